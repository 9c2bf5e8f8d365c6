"""The CPU time of 20 strategies in one run, against that of a single run of the case study."""

import re
import statistics
import sys

from measure import ROOT, processor, run

PATHS, ROUNDS, TARGET = 2**18, 3, 4
CASE_STUDY = ROOT / "examples" / "dfaic.toml"
# With the base, they make 20.
STRATEGIES = """
[[strategy]]
name = "stock"
grid = [{ key = "asset_mix.common_stock", from = 0, to = 0.27, points = 10 }]
tables = "TABLES"

[[strategy]]
name = "aggregate"
grid = [{ key = "entity.treaty.aggregate.layers.excess", from = 0.75, to = 0.95, points = 9 }]
tables = "TABLES"

[strategy.set.entity.treaty.aggregate]
kind = "stop_loss"
terms = "loss_ratio"
layers = [{ limit = 0.2, excess = 0.8, share = 0.75, premium = 94_000 }]
"""


def cpu_seconds(binary: str, study: str) -> float:
    return run(
        binary, study, f"--paths={PATHS}", "--shard-paths=262144", "--detail=summary"
    ).cpu_seconds


def compare(binary: str, name: str, single: str) -> None:
    studies = [
        single,
        *(single + STRATEGIES.replace("TABLES", one) for one in ["all", "comparison"]),
    ]
    rounds = [[cpu_seconds(binary, study) for study in studies] for _ in range(ROUNDS)]
    one, whole, compared = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"  {name}: one run takes {one:.1f} s of CPU; 20 strategies take {whole / one:.1f} runs")
    print(f"    with all their tables, and {compared / one:.1f} with only the comparison")


def main() -> None:
    company = CASE_STUDY.read_text().split("# ---- The capital questions")[0]
    single = company + '[allocation]\nplayers = "company"\n'
    print(f"{PATHS:,} paths of the whole company, on {processor()}; the target is {TARGET} runs")
    compare(
        sys.argv[1],
        "Without the formulas",
        re.sub(r"(?m)^(factors|\[entity.formulas|rbc =).*", "", single),
    )
    compare(sys.argv[1], "With them", single)


if __name__ == "__main__":
    main()
