"""Cuts examples/dfaic.toml down to what this model covers, so that both sides do the same work."""

import re
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "dfaic.toml"
OTHER_TABLES = re.compile(r"\[+(entity\.formulas|adequacy|pricing|value|market|analysis)[].]")
OTHER_KEYS = re.compile(r"(factors|market)[ .]")


def core_study() -> str:
    kept = []
    wanted = True
    for line in EXAMPLE.read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            wanted = not OTHER_TABLES.match(line)
        if wanted and not line.startswith("#") and not OTHER_KEYS.match(line):
            kept.append(line)
    return "\n".join(kept).strip() + "\n"
