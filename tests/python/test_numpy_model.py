"""The engine against a second model of DFAIC, written in NumPy from the documented equations."""

import json
import sys

import pytest
from support import ROOT, tailrace

sys.path.insert(0, str(ROOT / "bench"))

from numpy_dfaic import Unsupported, core_study, disagreements, engine_weights, gaps, simulate

PATHS = 40_000
SEED = 1
STUDY = core_study()


def edited(old, new):
    assert old in STUDY
    return STUDY.replace(old, new)


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dfaic")
    study = folder / "study.toml"
    study.write_text(STUDY, encoding="utf-8")
    flags = ["--paths", PATHS, "--seed", SEED, "--detail", "summary", "--json"]
    return json.loads(tailrace("run", study, "--out", folder / "run", *flags))


@pytest.fixture(scope="module")
def result(engine):
    return simulate(STUDY, PATHS, SEED, engine_weights(engine))


def test_every_figure_agrees(result, engine):
    assert len(gaps(result, engine)) == 2 * 63 + 2 * 6 + 6 * 5 * 2
    assert disagreements(result, engine) == []


def test_the_standard_errors_agree(result, engine):
    # Otherwise an inflated error on either side could hide a gap.
    for gap in gaps(result, engine):
        assert gap.numpy.std_error == pytest.approx(gap.engine.std_error, rel=0.25), gap.name


def test_an_assumption_moved_on_one_side_is_caught(engine):
    more_inflation_risk = edited("volatility = 0.02 ", "volatility = 0.022 ")
    found = disagreements(
        simulate(more_inflation_risk, PATHS, SEED, engine_weights(engine)), engine
    )
    assert any(line.startswith("std_dev of ultimate_surplus in year 1") for line in found)
    assert any(line.startswith("sd5 of coalition 31") for line in found)


def test_a_figure_that_the_engine_lacks_is_a_disagreement(result, engine):
    assert len(disagreements(result, engine | {"allocations": []})) == len(result.shapley)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[entity.tax]", "[entity.tax]\nminimum_rate = 0.2", "entity.tax.minimum_rate"),
        ("[allocation]", "[value]\nfriction = 0.3\n[allocation]", "`value`"),
        ('"gaussian"', '"student_t"', "student_t"),
        ('lines = ["property"]', 'lines = ["property", "workers_comp"]', "lines share"),
    ],
)
def test_what_is_not_modelled_is_refused(old, new, named):
    with pytest.raises(Unsupported, match=named):
        simulate(edited(old, new), PATHS, SEED)
