"""What the tables of the validation page share."""

import json
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def printed(binary: str, *arguments: str) -> Any:
    """What a command prints as JSON."""
    done = subprocess.run([binary, *arguments, "--json"], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def edited(study: str, pattern: str, replacement: str) -> str:
    changed, count = re.subn(pattern, replacement, study, flags=re.MULTILINE)
    if count == 0:
        sys.exit(f"the study no longer has {pattern!r}")
    return changed


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def verdict(*gaps_and_aims: tuple[float, float]) -> str:
    return "met" if all(abs(gap) <= aim for gap, aim in gaps_and_aims) else "**missed**"
