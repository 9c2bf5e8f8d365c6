"""The tables of Meyers's company and of DFAIC."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
from pages import ROOT, edited, table, verdict

LINES = ["workers_comp", "auto_liability", "property", "auto_damage", "general_liability"]
PLAYERS = [*LINES, "assets"]
# Philbrick and Painter, table 2B: each class's mean annual return and its deviation.
RETURNS = {
    "cash": (5.9, 1.9),
    "government_1_5": (6.5, 3.5),
    "government_5_10": (6.9, 6.7),
    "government_10_30": (7.4, 10.7),
    "corporate_1_5": (7.2, 3.6),
    "corporate_5_10": (7.6, 6.8),
    "corporate_10_30": (8.0, 10.8),
    "municipal_1_5": (4.9, 3.2),
    "municipal_5_10": (6.1, 7.8),
    "municipal_10_30": (7.0, 11.8),
    "common_stock": (10.8, 20.0),
    "preferred_stock": (8.3, 12.6),
}
# Their table 5.
TCE_SHARES = [38, 24, 9, 1, 18, 10]
TCE_LAST_IN_SHARES = [43, 28, 5, -5, 20, 9]
SD5_SHARES = [14, 34, 15, 15, 11, 11]

COMBINED_RATIO = """100 * avg(
    (gross_incurred_losses - ceded_incurred_losses) / (gross_earned_premium - ceded_premium)
    + expenses / (gross_written_premium - ceded_premium))"""
WHOLE = '\n[allocation]\nplayers = "company"\n'
AGGREGATE_COVER = """
[[entity.treaty]]
name = "aggregate"
kind = "stop_loss"
terms = "loss_ratio"
layers = [{ limit = 0.2, excess = 0.8, share = 0.75, premium = 94_000 }]
"""


class Run:
    """A finished run, with each table as a DuckDB view."""

    def __init__(self, binary: str, scratch: Path, study: str, *options: str) -> None:
        folder = Path(tempfile.mkdtemp(dir=scratch))
        (folder / "study.toml").write_text(study)
        command = [binary, "run", str(folder), f"--out={folder / 'run'}", *options]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        self.database = duckdb.connect()
        for files in (folder / "run" / "tables").iterdir():
            self.database.read_parquet(f"{files}/*.parquet").create_view(files.name)

    def row(self, query: str, *parameters: object) -> tuple[Any, ...]:
        found = self.database.execute(query, parameters).fetchall()
        if len(found) != 1:
            sys.exit(f"{len(found)} rows from: {query}")
        return found[0]

    def statistic(self, metric: str, year: int, name: str, level: float | None = None) -> Any:
        where = "metric = ? and year = ? and statistic = ? and level is not distinct from ?"
        query = f"select value, std_error from statistics where {where}"
        return self.row(query, metric, year, name, level)

    def capital(self, measure: str) -> tuple[Any, ...]:
        query = "select value, std_error from coalition_values where measure = ?"
        return self.row(f"{query} order by mask desc limit 1", measure)

    def shares(self, measure: str, method: str = "shapley") -> list[tuple[Any, ...]]:
        query = """select 100 * share, 100 * share_std_error from allocations
            where measure = ? and method = ? and player = ?"""
        return [self.row(query, measure, method, player) for player in PLAYERS]

    def combined_ratio(self, line: str) -> float:
        query = f"select {COMBINED_RATIO} from line_results where year = 1 and line = ?"
        return float(self.row(query, line)[0])

    def inflation(self) -> tuple[Any, ...]:
        """The five-year compound rate: on all paths, and on the worst 1% for the TCE."""
        return self.row("""
            with rates as (select path, 100 * (product(1 + inflation) ^ 0.2 - 1) as rate
                           from economy group by path),
                 worst as (select path from coalitions where variable = 'ultimate_surplus_y1'
                           order by c63 desc limit 1000)
            select avg(rate), avg(rate) filter (path in (select path from worst)) from rates""")


def abc(binary: str, scratch: Path) -> dict[str, str]:
    study = (ROOT / "examples" / "abc.toml").read_text()
    reinsured = study + (ROOT / "examples" / "abc" / "50m.toml").read_text()
    rows = []
    for name, text, exact in [
        ("No reinsurance", study, [477_000_000, 89_888_369, 776_061_737, 15_652_425]),
        ("Catastrophe kept to 50m", reinsured, [473_000_000, 83_089_824, 654_542_163, 11_582_757]),
    ]:
        run = Run(binary, scratch, text + WHOLE, "--paths=2000000", "--detail=summary")
        whole = "select value, std_error from prices where line is null and item = ?"
        figures = {
            "Mean": run.statistic("net_losses", 1, "mean"),
            "Deviation": run.statistic("net_losses", 1, "std_dev"),
            "TVaR": run.statistic("net_losses", 1, "tvar", 0.99),
            "Cost of financing": run.row(whole, "cost_of_financing"),
        }
        for (label, (value, error)), known in zip(figures.items(), exact, strict=True):
            gap = f"{(value - known) / error:+.1f}"
            rows.append([name, label, f"{known:,}", f"{value:,.0f} ± {error:,.0f}", gap])
    return {"abc": table(["Case", "Figure", "Exact", "Tailrace", "Gap, in errors"], rows)}


def headlines(base: Run) -> str:
    def near(name: str, published: float, ours: float, aim: float) -> list[str]:
        return [
            name,
            f"{published:g}",
            f"{ours:.1f}",
            f"±{aim:g}",
            verdict((ours - published, aim)),
        ]

    def within(name: str, published: float, ours: float, percent: int) -> list[str]:
        met = verdict((100 * (ours / published - 1), percent))
        return [name, f"{published:,}", f"{ours:,.0f}", f"±{percent}%", met]

    whole = 100 * base.statistic("combined_ratio", 1, "mean")[0]
    rows = [near("Combined ratio, year 1", 107, whole, 2)]
    for line, published in zip(LINES, [113, 120, 106, 94, 96], strict=True):
        rows.append(near(f"… of `{line}`", published, base.combined_ratio(line), 3))
    rows.append(within("TCE capital (calibrated)", 805_000, base.capital("tce")[0], 15))
    query = "select quantile_disc(largest_net_catastrophe, 0.99) from line_results"
    event = base.row(f"{query} where line = 'property' and year = 1")[0]
    rows.append(within("Net 100-year catastrophe (calibrated)", 160_000, event, 10))
    mean, worst = base.inflation()
    rows.append(["Five-year inflation, mean", "2.4%", f"{mean:.1f}%", "", ""])
    rows.append(["… in the worst 1% of paths", "9%", f"{worst:.1f}%", "", ""])
    return table(["Figure", "Published", "Tailrace", "Aim", ""], rows)


def returns(base: Run) -> str:
    query = "select 100 * avg(total_return), 100 * stddev(total_return) from asset_returns"
    rows = []
    for name, (mean, deviation) in RETURNS.items():
        our_mean, our_deviation = base.row(f"{query} where asset_class = ?", name)
        met = verdict((our_mean - mean, 1), (our_deviation / deviation - 1, 0.25))
        rows.append([f"`{name}`", mean, f"{our_mean:.1f}", deviation, f"{our_deviation:.1f}", met])
    return table(["Class", "Mean", "Tailrace", "Deviation", "Tailrace", ""], rows)


def shares(base: Run) -> str:
    columns: list[Sequence[object]] = [[f"`{player}`" for player in PLAYERS]]
    for measure, published in [("tce", TCE_SHARES), ("sd5", SD5_SHARES)]:
        ours = base.shares(measure)
        columns += [published, [f"{share:.1f} ± {error:.2f}" for share, error in ours]]
        columns.append([verdict((o[0] - p, 10)) for o, p in zip(ours, published, strict=True)])
    header = ["Player", "TCE", "Tailrace", "", "Year-5 deviation", "Tailrace", ""]
    return table(header, zip(*columns, strict=True))


def adequacy(base: Run) -> str:
    def percent(metric: str, threshold: float | None = None) -> str:
        where = "metric = ? and year = 1 and threshold is not distinct from ?"
        value = base.row(f"select 100 * value from adequacy where {where}", metric, threshold)[0]
        return f"{value:.{max(0, 2 - math.floor(math.log10(value)))}f}%"

    rbc, best, sp = (
        base.statistic(one, 1, "mean")[0] for one in ["rbc", "best_required", "sp_ratio"]
    )
    rows = [
        ["RBC", "494,000", f"{rbc:,.0f}", "±15%: " + verdict((rbc / 494_000 - 1, 0.15))],
        ["Best's net required capital", "1,223,000", f"{best:,.0f}", ""],
        ["S&P ratio", "265%", f"{sp:.0%}", ""],
        ["Ruin (Bohra and Weist, as are the next five)", "0.01%", percent("ruin"), ""],
        ["Policyholder deficit", "0.5%", percent("policyholder_deficit"), ""],
        ["Default loss rate", "2.66%", percent("default_loss"), ""],
        ["Any decline", "8.12%", percent("decline", 0), ""],
        ["… of more than 10%", "1.20%", percent("decline", 0.1), ""],
        ["… of more than 25%", "0.36%", percent("decline", 0.25), ""],
    ]
    return table(["Year 1", "Published", "Tailrace", "Aim"], rows)


def decomposition(base: Run) -> str:
    factors = ["underwriting", "inflation", "discount_rates", "asset_returns"]
    query = "select share from decomposition where year = ? and factor = ?"
    rows = [[year, *(f"{base.row(query, year, one)[0]:.0%}" for one in factors)] for year in [1, 5]]
    return table(["Year", *(f"`{factor}`" for factor in factors)], rows)


def share_row(name: str, run: Run, method: str = "shapley") -> list[str]:
    figures = [f"{share:.1f}" for share, _ in run.shares("tce", method)]
    return [name, f"{run.capital('tce')[0]:,.0f}", *figures]


def dfaic(binary: str, scratch: Path) -> dict[str, str]:
    def run(text: str, detail: str = "summary") -> Run:
        return Run(binary, scratch, text, f"--detail={detail}")

    study = (ROOT / "examples" / "dfaic.toml").read_text()
    base = run(study, "full")
    # The variants need only the game.
    study = edited(
        study.split("[adequacy]")[0], r"^(market\.|factors|\[entity.formulas|rbc =).*\n", ""
    )
    game = '\n[allocation]\nnon_member_assets = "minimum_variance"\n'
    treaty = r'^\[\[entity.treaty\]\]\nname = ".*"\nkind = "{}"\n(.+\n)+'
    no_cover = edited(study, treaty.format("catastrophe"), "")
    no_catastrophes = run(edited(no_cover, r"^\[\[catastrophe\]\]\n(.+\n)+", "") + WHOLE, "full")
    capped = edited(study, "tail_start = 300_000", "tail_start = 300_000, limit = 300_000")
    lasting = edited(capped, r"^volatility = 0.02 .*\n.*", "volatility = 0.013\nreversion = 0.01")
    removed = game + 'non_members = "removed"\n'
    zero = run(edited(study, "^level = 0.99", 'level = 0.99\nbasis = "zero"') + removed)
    aggregate = run(edited(study, treaty.format("per_risk"), "") + AGGREGATE_COVER + WHOLE)

    header = ["", "TCE", *(f"`{player}`" for player in PLAYERS)]
    causes = [
        ["Published", "805,000", *map(str, TCE_SHARES)],
        share_row("The example", base),
        share_row("Events capped near the 100-year one", run(capped + game)),
        share_row("… and inflation that persists", run(lasting + game)),
    ]
    bases = [
        ["Published, last in", "805,000", *map(str, TCE_LAST_IN_SHARES)],
        share_row("Basis `mean`, last in", base, "marginal"),
        share_row("Basis `zero`, last in", zero, "marginal"),
        share_row("Basis `zero`, Shapley", zero),
    ]
    ratios = [f"{one.combined_ratio('property'):.1f}" for one in [base, no_catastrophes]]
    deviations = [
        [name, f"{published:,}", f"{one.statistic(metric, 2, 'std_dev')[0]:,.0f}"]
        for name, published, one, metric in [
            ("None", 136_172, base, "accident_year_gross_losses"),
            ("Current", 118_807, base, "accident_year_net_losses"),
            ("Aggregate cover", 91_027, aggregate, "accident_year_net_losses"),
        ]
    ]
    return {
        "headlines": headlines(base),
        "decomposition": decomposition(base),
        "adequacy": adequacy(base),
        "returns": returns(base),
        "shares": shares(base),
        "causes": table(header, causes),
        "bases": table(header, bases),
        "property": table(["Published", "The example", "No catastrophes"], [["106", *ratios]]),
        "reinsurance": table(["Reinsurance", "Published", "Tailrace"], deviations),
    }


def tables(binary: str, scratch: Path) -> dict[str, str]:
    return abc(binary, scratch) | dfaic(binary, scratch)
