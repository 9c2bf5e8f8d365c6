"""Runs that several files of tests read."""

import pytest
from support import DFAIC_PATHS, HOSTILE, tailrace


@pytest.fixture(scope="session")
def dfaic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dfaic") / "runs" / "dfaic"
    tailrace("run", "example:dfaic", "--out", folder, "--paths", DFAIC_PATHS)
    return folder


@pytest.fixture(scope="session")
def group(tmp_path_factory):
    folder = tmp_path_factory.mktemp("group") / "runs" / "group"
    tailrace("run", "example:group", "--out", folder, "--paths", 3000, "--detail", "summary")
    return folder


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """Its lines, its name, its unit and its folder would all be code if they were not escaped."""
    folder = tmp_path_factory.mktemp("hostile") / "it's; a run"
    study = f'format_version = 1\nname = "{HOSTILE[0]}"\nunit = "{HOSTILE[2]}"\npaths = 2000\n'
    study += f'[[entity]]\nname = "{HOSTILE[1]}"\nbalance_sheet.cash = 20\n'
    for name in HOSTILE:
        study += f'[[entity.line]]\nname = "{name}"\npremium.written = 9\n'
        study += 'core.amount = { distribution = "normal", mean = 8, cv = 0.2 }\n'
    (folder.parent / "study.toml").write_text(study)
    tailrace("run", folder.parent, "--out", folder)
    return folder
