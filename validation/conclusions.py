"""Whether example:strategies reaches each paper's conclusions."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from pages import ROOT, printed, table

Row = list[str]
HEADER = ["Conclusion", "Published", "Tailrace", "Reached"]


class Results:
    def __init__(self, binary: str, scratch: Path, name: str, *command: str) -> None:
        self.all = printed(binary, *command, f"--out={scratch / name}", "--detail=summary")

    def get(self, table_name: str, column: str = "value", **keys: object) -> Any:
        (row,) = [one for one in self.all[table_name] if keys.items() <= one.items()]
        return row[column]

    def compared(self, strategy: str, metric: str, column: str = "difference") -> Any:
        return self.get("comparison", column, strategy=strategy, metric=metric)

    def statistic(self, strategy: str, metric: str, year: int, name: str | float = "mean") -> Any:
        keys = (
            {"statistic": name}
            if isinstance(name, str)
            else {"statistic": "quantile", "level": name}
        )
        return self.get("statistics", "value", strategy=strategy, metric=metric, year=year, **keys)

    def trade_offs(self, strategies: list[str], year: int) -> list[float]:
        """Bohra and Weist's, on statutory surplus."""
        points = [
            [self.statistic(one, "surplus", year, name) for name in ["mean", "std_dev"]]
            for one in strategies
        ]
        return [(new[0] / old[0] - 1) / (new[1] / old[1] - 1) for old, new in pairwise(points)]


def row(conclusion: str, published: str, ours: str, is_reached: bool) -> Row:
    return [conclusion, published, ours, "yes" if is_reached else "**no**"]


def listed(figures: list[float], form: str) -> str:
    return ", ".join(format(figure, form) for figure in figures)


def reinsurance(run: Results) -> list[Row]:
    gross = [run.compared("no_reinsurance", metric) / 1000 for metric in ["reward", "risk"]]
    breaches = [
        run.compared(one, "rbc_breach", "value") for one in ["no_reinsurance", "base", "aggregate"]
    ]
    risk = run.compared("aggregate", "risk") / 1000
    quoted, repriced = (
        run.compared(one, "reward") / 1000 for one in ["aggregate", "aggregate_repriced"]
    )
    return [
        row(
            "No reinsurance has more reward and more risk",
            "",
            listed(gross, "+.0f"),
            min(gross) > 0,
        ),
        row(
            "The current treaties make a breach of RBC likelier than none do",
            "1.2%, 1.6%",
            listed(breaches[:2], ".2%"),
            breaches[1] > breaches[0],
        ),
        row(
            "The aggregate cover makes it least likely",
            "0.4%",
            f"{breaches[2]:.2%}",
            breaches[2] < min(breaches[:2]),
        ),
        row("It has less risk than the current treaties", "", f"{risk:+.0f}", risk < 0),
        row(
            "… for about the same reward, at its quote",
            "",
            f"{quoted:+.0f}",
            abs(quoted) < abs(risk),
        ),
        row(
            "… or at their ceded loss ratio of 80%",
            "",
            f"{repriced:+.0f}",
            abs(repriced) < abs(risk),
        ),
    ]


def frontiers(binary: str, scratch: Path) -> list[Row]:
    company = (ROOT / "examples/dfaic.toml").read_text().split("# ---- Capital targets")[0]
    covers = (ROOT / "examples/dfaic/strategies.toml").read_text().split("# B-W's three")[0]
    rows, gains = [], []
    for start in ["base", "aggregate_repriced"]:
        study = scratch / f"{start}.toml"
        search = f'[optimize]\nfrom = "{start}"\npoints = 2\npaths = 5000\n'
        study.write_text(company + covers.replace('"company"\n\n[[', '"comparison"\n\n[[') + search)
        run = Results(binary, scratch, start, "optimize", str(study), "--paths=5000")
        least, _, same = (point["asset_mix"] for point in run.all["optimization"]["points"])
        gains.append(run.compared("same_risk", "reward") / 1000)
        if start == "base":
            short = sum(least[name] for name in ["cash", "government_1_5", "corporate_1_5"])
            stocks = same["common_stock"] + same["preferred_stock"]
            exempt = sum(weight for name, weight in same.items() if name.startswith("municipal"))
            rows += [
                row(
                    "The least risk is in cash and short taxable bonds",
                    "",
                    f"{short:.0%}",
                    short > 0.9,
                ),
                row(
                    "Another mix gives more reward for the same risk",
                    "+68",
                    f"{gains[0]:+.0f}",
                    gains[0] > 0,
                ),
                row(
                    "… with more than today's 11% in stocks", "17%", f"{stocks:.0%}", stocks > 0.115
                ),
                row("… and some tax-exempt bonds", "8%", f"{exempt:.0%}", exempt > 0.01),
            ]
    return [
        *rows,
        row(
            "The aggregate cover adds to that gain", "+121", f"{gains[1]:+.0f}", gains[1] > gains[0]
        ),
    ]


def bohra_weist(run: Results) -> list[Row]:
    covers = ["base", "stop_loss_10", "stop_loss_20", "stop_loss_30"]
    of_covers = run.trade_offs(covers, 1)
    declines = [
        run.get("adequacy", strategy=one, metric="decline", year=1, threshold=0) for one in covers
    ]
    ladder = run.trade_offs(["base", *(f"common_stock[0.{n}3]" for n in range(10, 31, 5))], 5)
    return [
        row(
            "The first stop loss has the best trade-off in year 1",
            "26%, 46%, 35%",
            listed(of_covers, ".0%"),
            of_covers[0] > 0 and all(not 0 <= later <= of_covers[0] for later in of_covers[1:]),
        ),
        row(
            "Only the first makes a decline less likely",
            "8.1%, 6.8%, 8.5%, 9.8%",
            listed(declines, ".1%"),
            declines[1] < declines[0] < min(declines[2:]),
        ),
        row(
            "Each step into stocks has a worse trade-off by year 5",
            "403%, 140%, 85%, 61%, 50%",
            listed(ladder, ".0%"),
            ladder == sorted(ladder, reverse=True),
        ),
        row("The first two steps are above 100%", "", "", min(ladder[:2]) > 1),
    ]


def madsen(run: Results) -> list[Row]:
    mixes = ["madsen_base", "madsen_1", "madsen_2"]
    ratios = [run.statistic(one, "rbc_ratio", 1) / 2 for one in mixes]
    means, worst = (
        [run.statistic(one, "surplus", 5, name) / 1000 for one in mixes]
        for name in list[str | float](["mean", 0.01])
    )
    return [
        row(
            "In year 1, surplus over RBC is lowest for mix 1 and highest for mix 2",
            "3.31, 3.15, 3.57",
            listed(ratios, ".2f"),
            ratios[1] < ratios[0] < ratios[2],
        ),
        row(
            "Yet mix 1 has the most surplus by year 5",
            "108, 118, 96",
            listed(means, ",.0f"),
            means[1] == max(means),
        ),
        row(
            "… even at the 1% point",
            "19.7, 22.4, 22.1",
            listed(worst, ",.0f"),
            worst[1] == max(worst),
        ),
    ]


def christofides_smith(run: Results) -> dict[str, str]:
    names = [f"cs_{number}" for number in range(1, 9)]

    def whole(item: str) -> list[float]:
        return [
            run.get("valuation", strategy=one, item=item, account=None, year=None) / 5000
            for one in names
        ]

    value = [0.0, *whole("value_added")]
    before, after = (
        [0.0, *(run.statistic(one, f"lowest_solvency_ratio{which}", 5, 0.01) for one in names)]
        for which in ["", "_after_friction"]
    )
    figures: list[list[object]] = [
        ["Value added a year, published", 110, 180, 189, 192, 73, 124, 154, 186],
        ["… Tailrace", *(f"{one:.0f}" for one in value[1:])],
        ["Frictional cost a year, published", 47, 49, 53, 47, 80, 34, 86, 35],
        ["… Tailrace", *(f"{one:.0f}" for one in whole("frictional_cost"))],
        [
            "Lowest solvency ratio at 1%, published",
            *(f"{n}%" for n in [43, 46, 38, 48, 25, 48, 29, 43]),
        ],
        ["… Tailrace", *(f"{one:.0%}" for one in after[1:])],
        ["… Tailrace, before frictional costs", *(f"{one:.0%}" for one in before[1:])],
    ]
    conclusions = [
        ("Less reinsurance (2, 3), or cheaper (4), adds value", min(value[2:5]) > value[1]),
        ("The whole surplus in stocks (5) adds the least", value[5] == min(value[1:])),
        ("Matched bonds (6) add value", value[6] > value[1]),
        ("Without its class treaties (2) the company is no less safe", after[2] >= after[1]),
        ("Without its catastrophe cover too (3) it is less safe", after[3] < after[2]),
        ("Scenarios 5 and 7 are the least safe", max(after[5], after[7]) <= sorted(after[1:])[1]),
        (
            "Scenario 8 adds value, and is as safe on less capital",
            value[8] > value[1] and after[8] >= after[1],
        ),
    ]
    return {
        "scenarios": table(["Scenario", *map(str, range(1, 9))], figures),
        "christofides-smith": table(
            ["Conclusion", "Reached"],
            ([text, row("", "", "", is_so)[-1]] for text, is_so in conclusions),
        ),
    }


def tables(binary: str, scratch: Path) -> dict[str, str]:
    run = Results(binary, scratch, "strategies", "run", "example:strategies")
    return christofides_smith(run) | {
        "burkett": table(HEADER, reinsurance(run) + frontiers(binary, scratch)),
        "bohra-weist": table(HEADER, bohra_weist(run)),
        "madsen": table(HEADER, madsen(run)),
    }
