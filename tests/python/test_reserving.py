"""Real filings, from the CAS Loss Reserve Database as chainladder-python ships it."""

import json
import math
from pathlib import Path

import chainladder
import duckdb
import numpy as np
import pandas as pd
import polars
import pytest
from support import ROOT, tailrace

DATA = Path(chainladder.__file__).parent / "utils" / "data"
CLRD = DATA / "clrd.csv"
FILINGS = pd.read_csv(CLRD)
LATEST = FILINGS[FILINGS.DevelopmentYear == 1997]
DEFAULT_EXPENSE_RATIO = 0.27
LARGEST = LATEST[LATEST.AccidentYear == 1997].groupby("GRCODE").EarnedPremNet.sum().nlargest(20)


def reserve(file, *flags):
    return json.loads(tailrace("reserve", file, "--json", *flags))


@pytest.mark.parametrize("value", ["CumPaidLoss", "IncurLoss"])
@pytest.mark.parametrize(
    "method", ["mack", "mack --average simple", "cape-cod", "bootstrap --simulations 200"]
)
def test_every_triangle_has_finite_figures_or_a_reason(value, method):
    triangles = reserve(CLRD, "--value", value, "--method", *method.split())["triangles"]
    assert len({tuple(one["key"].values()) for one in triangles}) == 779
    figures = ["reserve"] + ([] if method == "cape-cod" else ["std_error", "one_year_std_error"])
    for one in triangles:
        assert one.get("error") or all(math.isfinite(one[name]) for name in figures), one
    assert sum("error" in one for one in triangles) < 200


@pytest.mark.parametrize("average", ["volume", "simple"])
def test_mack_is_the_peers_on_every_positive_paid_triangle(average):
    positive = FILINGS.groupby(["GRCODE", "LOB"]).filter(lambda one: (one.CumPaidLoss > 0).all())
    triangles = chainladder.Triangle(
        positive,
        origin="AccidentYear",
        development="DevelopmentYear",
        columns="CumPaidLoss",
        index=["GRCODE", "LOB"],
        cumulative=True,
    )
    factors = chainladder.Development(average=average, sigma_interpolation="mack")
    model = chainladder.MackChainladder().fit(factors.fit_transform(triangles))
    reserves = np.nansum(model.ibnr_.set_backend("numpy").values, axis=(1, 2, 3))
    errors = np.nan_to_num(model.total_mack_std_err_.to_numpy().ravel())
    ours = {tuple(t["key"].values()): t for t in reserve(CLRD, "--average", average)["triangles"]}
    assert len(reserves) > 300
    for (code, line), theirs, error in zip(triangles.index.values, reserves, errors, strict=True):
        found = ours[str(code), line]
        assert found["reserve"] == pytest.approx(theirs, rel=1e-6, abs=1e-6), (code, line)
        assert found["std_error"] == pytest.approx(error, rel=1e-6, abs=1e-6), (code, line)


def test_quarterly_development_is_the_peers():
    theirs = chainladder.Chainladder().fit(chainladder.load_sample("quarterly")["paid"]).ibnr_.sum()
    ours = reserve(ROOT / "examples" / "triangles" / "quarterly.csv")["triangles"][0]
    assert ours["reserve"] == pytest.approx(theirs, rel=1e-9)


def test_a_later_edition_is_cut_and_back_tested():
    with pytest.raises(AssertionError, match="--as-of 2007"):
        reserve(DATA / "clrd2025.csv")
    found = reserve(DATA / "clrd2025.csv", "--as-of", "2007")
    assert sum(found["back_test"]["tenths"]) > 500


@pytest.mark.parametrize("code", LARGEST.index)
def test_a_large_company_opens_as_it_filed_and_its_accounts_balance(code, tmp_path):
    tailrace("init", tmp_path, "--schedule-p", CLRD, "--company", code)
    run = json.loads(tailrace("run", tmp_path, "--out", tmp_path / "r", "--paths", 4000, "--json"))
    filed = LATEST[LATEST.GRCODE == code]
    premium = filed[filed.AccidentYear == 1997].EarnedPremNet.clip(lower=0).sum()
    reserves = (filed.IncurLoss - filed.CumPaidLoss).sum()
    opening, earned, gap = duckdb.sql(f"""
        select avg(loss_reserves + net_paid_losses - gross_incurred_losses) filter (year = 1),
               avg(gross_earned_premium) filter (year = 1),
               max(abs(total_assets - total_liabilities - surplus) / total_assets)
        from '{tmp_path}/r/tables/balance_sheets/*.parquet'""").fetchall()[0]
    assert (opening, earned) == pytest.approx((reserves, premium), rel=1e-9)
    assert gap < 1e-9
    assert 0.02 < run["capital"][0]["required"] / (reserves + premium) < 0.6
    ratio = next(s for s in run["statistics"] if s["metric"] == "combined_ratio")
    lines = filed.groupby("LOB")[["IncurLoss", "EarnedPremNet"]].sum()
    mix = filed[filed.AccidentYear == 1997].set_index("LOB").EarnedPremNet.clip(lower=0) / premium
    history = (mix * lines.IncurLoss / lines.EarnedPremNet).sum()
    assert ratio["value"] == pytest.approx(history + DEFAULT_EXPENSE_RATIO, abs=0.01)


def test_files_that_other_programs_write(tmp_path):
    source = ROOT / "examples" / "triangles" / "raa.csv"
    long = pd.read_csv(source)
    wide = long.assign(age=12 * (long.development - long.origin + 1))
    wide = wide.pivot(index="origin", columns="age", values="values")
    dated = long.assign(development=pd.to_datetime(long.development.astype(str) + "-12-31"))
    dated.to_excel(tmp_path / "long.xlsx")
    wide.to_excel(tmp_path / "wide.xlsx", startrow=3, startcol=1)
    wide.to_csv(tmp_path / "wide.txt", sep=";", decimal=",", encoding="utf-16", float_format="%.2f")
    polars.read_csv(source).write_parquet(tmp_path / "polars.parquet")
    duckdb.sql(f"""copy (select origin, make_date(development, 12, 31) as valuation,
        "values"::decimal(18, 2) as paid from '{source}') to '{tmp_path}/duckdb.parquet'""")
    for file in tmp_path.iterdir():
        assert reserve(file) == reserve(source), file
