"""Shared by the tests that need Python. `.ci/run` installs their tools and sets the variables."""

import os
import subprocess
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
CHART = ROOT / "deploy" / "chart"
# At 99%, the tail then ends part of the way through a path.
DFAIC_PATHS = 30_050
HOSTILE = ["<script>alert(1)</script>", "=1+1", "a'; DROP TABLE x;--"]


def call(*command, **options):
    command = [str(word) for word in command]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def tailrace(*arguments):
    return call(os.environ["TAILRACE"], *arguments)


def helm_values(values, folder):
    file = folder / "values.yaml"
    file.write_text(yaml.safe_dump(values))
    return ["--values", file, "--kube-version", "1.33.0"]


def render(values, folder, *flags):
    """The chart's objects for a release called `night`, by kind and name."""
    text = call("helm", "template", "night", CHART, *helm_values(values, folder), *flags)
    (folder / "rendered.yaml").write_text(text)
    return {(one["kind"], one["metadata"]["name"]): one for one in yaml.safe_load_all(text) if one}
