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


def loading(binary: str, rows: int) -> Usage:
    """Ten events a year, in an order that must be sorted."""
    with tempfile.TemporaryDirectory() as folder:
        years = rows // 10
        (Path(folder) / "study.toml").write_text(EVENTS.replace("YEARS", str(years)))
        columns = f"1 + i * 7919 % {years} YearID, i EventID, 1 + hash(i) % 999983 GrossLoss"
        query = f"copy (select {columns} from range({rows}) t(i)) to ?"
        duckdb.execute(query, [f"{folder}/events.csv"])
        quiet = subprocess.DEVNULL
        rounds = [
            wait(subprocess.Popen([binary, "check", folder], stdout=quiet, stderr=quiet))
            for _ in range(ROUNDS)
        ]
    usage = sorted(rounds, key=lambda one: one.cpu_seconds)[ROUNDS // 2]
    print(f"  {rows:,} rows load in {usage.cpu_seconds:.2f} s and {usage.peak_megabytes:.0f} MB")
    return usage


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
    small, large = (loading(binary, rows) for rows in (1_000_000, 10_000_000))
    judge("Time for ten times the rows", large.cpu_seconds / small.cpu_seconds, most=11)
    judge("Memory for them", large.peak_megabytes / small.peak_megabytes, most=11)
    few, many = (whole_group(binary, lines) for lines in (20, 200))
    judge("Time for ten times the lines", many / few, most=12)
    done = run(binary, "example:group", "--paths=1000000", "--detail=summary", workers=2)
    print(f"  1,000,000 paths of example:group take {done.seconds:.0f} s on two workers")
    print(f"  They keep {done.stored_bytes / 1e6:.0f} bytes a path")
    peak = max(usage.peak_megabytes for usage in done.usages)
    judge("The highest peak of any process", peak, most=1000, unit="MB")


if __name__ == "__main__":
    main()
