"""How a group's costs grow with its event table, its lines and its paths."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from measure import Usage, judge, processor, run, wait

ROUNDS = 3
EVENTS = """
format_version = 1
entity = [{ name = "c", line = [{ name = "homes", core.amount = 0 }] }]
[[catastrophe]]
name = "wind"
years = YEARS
table = [{ file = "events.csv", shares = [{ line = "homes" }] }]
"""
LINE = """
[[entity.line]]
name = "lineNUMBER"
payment_pattern = [0.4, 0.3, 0.2, 0.1]
premium.written = 100
core.loss_ratio = { distribution = "lognormal", mean = 0.6, cv = 0.2 }
reserves.development = { distribution = "lognormal", mean = 1, cv = 0.1 }
reserves.accident_years = [{ year = 2025, amount = 50 }, { year = 2024, amount = 20 }]
[[entity.line.large_claims]]
frequency = { distribution = "poisson", mean = 5 }
severity = { distribution = "pareto", shape = 2.5, scale = 1 }
"""


def write_events(folder: Path, rows: int) -> Path:
    """Ten events a year, in an order that must be sorted."""
    years = rows // 10
    folder.mkdir()
    (folder / "study.toml").write_text(EVENTS.replace("YEARS", str(years)))
    columns = f"1 + i * 7919 % {years} YearID, i EventID, 1 + hash(i) % 999983 GrossLoss"
    query = f"copy (select {columns} from range({rows}) t(i)) to ?"
    duckdb.connect(config={"threads": 1}).execute(query, [f"{folder}/events.csv"])
    return folder


def loading(binary: str) -> None:
    def load(folder: Path) -> Usage:
        quiet = subprocess.DEVNULL
        return wait(subprocess.Popen([binary, "check", folder], stdout=quiet, stderr=quiet))

    with tempfile.TemporaryDirectory() as name:
        small, large = (write_events(Path(name) / str(rows), rows) for rows in (10**6, 10**7))
        # They take turns for equally long, so that a busy spell of the machine weighs on both.
        loads = [
            (folder, load(folder)) for folder in ([small] * 5 + [large] + [small] * 5) * ROUNDS
        ]
    costs = []
    for folder in (small, large):
        usages = [usage for loaded, usage in loads if loaded == folder]
        seconds = statistics.mean(usage.cpu_seconds for usage in usages)
        costs.append(Usage(seconds, max(usage.peak_megabytes for usage in usages)))
        print(f"  {int(folder.name):,} rows: {seconds:.2f} s, {costs[-1].peak_megabytes:.0f} MB")
    judge("Time for ten times the rows", costs[1].cpu_seconds / costs[0].cpu_seconds, most=11)
    judge("Memory for them", costs[1].peak_megabytes / costs[0].peak_megabytes, most=11)


def whole_group(binary: str, lines: int) -> float:
    study = 'format_version = 1\nfirst_year = 2026\nyears = 3\nallocation.players = "company"\n'
    study += "economy.inflation = { expected = 0.02, volatility = 0.01 }\n"
    for entity in range(4):
        study += f'[[entity]]\nname = "entity{entity}"\nbalance_sheet.cash = {100 * lines}\n'
        study += "".join(LINE.replace("NUMBER", str(line)) for line in range(lines // 4))
    rounds = (run(binary, study, "--paths=100000", "--detail=summary") for _ in range(ROUNDS))
    seconds = statistics.median(one.cpu_seconds for one in rounds)
    print(f"  {lines} lines take {seconds:.1f} s of CPU for 100,000 paths")
    return seconds


def main() -> None:
    binary = sys.argv[1]
    print(f"Groups on {processor()}")
    loading(binary)
    few, many = (whole_group(binary, lines) for lines in (20, 200))
    judge("Time for ten times the lines", many / few, most=12)
    done = run(binary, "example:group", "--paths=1000000", "--detail=summary", workers=2)
    print(f"  1,000,000 paths of example:group take {done.seconds:.0f} s on two workers")
    print(f"  They keep {done.stored_bytes / 1e6:.0f} bytes a path")
    peak = max(usage.peak_megabytes for usage in done.usages)
    judge("The highest peak of any process", peak, most=1000, unit="MB")


if __name__ == "__main__":
    main()
