"""DuckDB recomputes a run's results with no code of Tailrace."""

import itertools
import json
import math
import re
import tomllib

import duckdb
import jsonschema
import pytest
from support import DFAIC_PATHS as PATHS
from support import ROOT, tailrace

EVERYTHING = (ROOT / "tests/data/everything.toml").read_text()


@pytest.fixture
def run(dfaic):
    return dfaic


def query(run, text):
    return duckdb.sql(re.sub(r"\{(\w+)\}", rf"'{run}/tables/\1/*.parquet'", text)).fetchall()


def tvar(losses):
    """SQL for the mean of exactly the worst 1% of the column `loss` of `losses`, by `mask`."""
    tail = PATHS / 100
    return f"""
        select mask, sum(loss * greatest(0, least(1, {tail} - rank + 1))) / {tail}, avg(loss)
        from (select *, row_number() over (partition by mask order by loss desc) as rank
              from ({losses}))
        group by mask"""


def coalition_losses(variable):
    return f"""
        select substr(name, 2)::int as mask, loss
        from (unpivot (from {{coalitions}} where variable = '{variable}')
              on columns('^c[0-9]+$') into name name value loss)"""


@pytest.mark.parametrize("measure", ["tce", "sd5"])
def test_duckdb_recomputes_the_63_values_and_the_allocations(run, measure):
    if measure == "tce":
        rows = query(run, tvar(coalition_losses("ultimate_surplus_y1")))
        values = {mask: tail - mean for mask, tail, mean in rows}
    else:
        losses = coalition_losses("surplus_y5")
        values = dict(query(run, f"select mask, stddev_pop(loss) from ({losses}) group by mask"))
    where = f"where measure = '{measure}'"
    stored = dict(query(run, "select mask, value from {coalition_values} " + where))
    assert len(values) == 63
    assert stored == pytest.approx(values, rel=1e-9)

    values[0] = 0
    players = json.loads((run / "run.json").read_text())["players"]
    shapley = dict.fromkeys(players, 0)
    for order in itertools.permutations(range(6)):
        mask = 0
        for bit in order:
            shapley[players[bit]] += (values[mask | 1 << bit] - values[mask]) / 720
            mask |= 1 << bit
    for method, figures in {
        "shapley": shapley,
        "marginal": {name: values[63] - values[63 ^ 1 << bit] for bit, name in enumerate(players)},
        "stand_alone": {name: values[1 << bit] for bit, name in enumerate(players)},
    }.items():
        scale = values[63] / sum(figures.values())
        for column, factor in [("unscaled_capital", 1), ("capital", scale)]:
            text = f"select player, {column} from {{allocations}} {where} and method = '{method}'"
            expected = {name: factor * figure for name, figure in figures.items()}
            assert dict(query(run, text)) == pytest.approx(expected, rel=1e-9)


def test_duckdb_recomputes_the_statistics(run):
    def stored(metric, statistic, level="null"):
        where = f"metric = '{metric}' and statistic = '{statistic}'"
        where += f" and level is not distinct from {level}"
        return dict(query(run, "select year, value from {statistics} where " + where))

    def computed(formula):
        by_year = dict(query(run, f"select year, {formula} from {{balance_sheets}} group by year"))
        return pytest.approx(by_year, rel=1e-9)

    assert stored("surplus", "mean") == computed("avg(surplus)")
    assert stored("surplus", "std_dev") == computed("stddev_pop(surplus)")
    # DuckDB's skewness has a small-sample correction.
    uncorrected = (PATHS - 2) / (PATHS * (PATHS - 1)) ** 0.5
    assert stored("net_income", "skewness") == computed(f"skewness(net_income) * {uncorrected}")
    for level in [0.005, 0.5, 0.99]:
        assert stored("surplus", "quantile", level) == computed(f"quantile_disc(surplus, {level})")
    falls = "select year as mask, 1604297 - surplus as loss from {balance_sheets}"
    tails = {year: tail for year, tail, _ in query(run, tvar(falls))}
    assert stored("surplus_fall", "tvar", 0.99) == pytest.approx(tails, rel=1e-9)


def test_duckdb_recomputes_euler_and_covariance(run):
    players = json.loads((run / "run.json").read_text())["players"]

    def part(bit):
        def weight(mask):
            size = mask.bit_count()
            return (
                1 / 6 / math.comb(5, size - 1) if mask >> bit & 1 else -1 / 6 / math.comb(5, size)
            )

        return " + ".join(f"({weight(mask):.17e}) * c{mask}" for mask in range(1, 64))

    tail = PATHS / 100
    ranked = f"""(select *, row_number() over (order by c63 desc) as rank,
            greatest(0, least(1, {tail} + 1 - rank)) as w
        from {{coalitions}} where variable = 'ultimate_surplus_y1')"""
    for method, formula in {
        "euler": f"sum(w * (X)) / {tail} - avg(X)",
        "covariance": "covar_pop(X, c63)",
    }.items():
        columns = ", ".join(formula.replace("X", part(bit)) for bit in range(6))
        expected = dict(zip(players, query(run, f"select {columns} from {ranked}")[0], strict=True))
        where = f"where measure = 'tce' and method = '{method}'"
        stored = dict(query(run, "select player, unscaled_capital from {allocations} " + where))
        assert stored == pytest.approx(expected, rel=1e-9)


def test_duckdb_recomputes_the_adequacy(run):
    so_far = """(select *, min(surplus) over w as lowest,
            min(surplus / (gross_written_premium - ceded_premium)) over w as solvency
        from {balance_sheets} window w as (partition by path order by year))"""
    for metric, formula in {
        "ruin": "avg((lowest < 0)::int)",
        "impairment": "avg((solvency < 0.43)::int)",
        "policyholder_deficit": "avg(greatest(-surplus, 0)) / avg(net_losses)",
        "default_loss": "avg(greatest(1604297 - surplus, 0)) / 1604297",
    }.items():
        stored = dict(query(run, f"select year, value from {{adequacy}} where metric = '{metric}'"))
        expected = dict(query(run, f"select year, {formula} from {so_far} group by year"))
        assert stored == pytest.approx(expected, rel=1e-9)


def test_the_json_schema_takes_every_study_and_refuses_a_slip():
    schema = json.loads(tailrace("schema"))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    everything = ROOT / "tests/data/everything.toml"
    for study in [*(ROOT / "examples").glob("*.toml"), everything, ROOT / "tests/data/group.toml"]:
        validator.validate(tomllib.loads(study.read_text()))
    strategies = (ROOT / "examples/dfaic/strategies.toml").read_text()
    validator.validate(tomllib.loads(EVERYTHING.split("[pilot]")[0] + strategies))
    for right, wrong in [("recognition", "recogniton"), ("0.25", "25"), ('"gamma"', '"pareto"')]:
        assert not validator.is_valid(tomllib.loads(everything.read_text().replace(right, wrong)))
