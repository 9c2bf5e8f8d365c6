"""Rolling up a listing of claims: time and memory at two lengths, and a file that is too large."""

import gzip
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

from measure import Usage, judge, processor, wait

ROWS = (500_000, 5_000_000)
ROUNDS = 2
FIRST_YEAR, YEARS = 2010, 15
LINES = ("motor", "property", "liability")


def write_listing(path: Path, rows: int) -> int:
    """Returns the total paid, in cents."""
    dice, total = random.Random(1), 0
    with path.open("w", encoding="utf-8") as file:
        file.write("claim,line,loss_date,payment_date,paid\n")
        for claim in range(rows):
            loss = dice.randrange(12 * YEARS)
            paid = min(loss + 1 + int(dice.expovariate(1 / 18)), 12 * YEARS - 1)
            dates = [
                f"{FIRST_YEAR + month // 12}-{month % 12 + 1:02}-{dice.randint(1, 28):02}"
                for month in (loss, paid)
            ]
            cents = dice.randrange(100, 1_000_000)
            total += cents
            file.write(f"C{claim:08},{dice.choice(LINES)},{','.join(dates)},{cents / 100}\n")
    return total


def reserve(binary: str, path: Path, total: int) -> Usage:
    with tempfile.TemporaryFile() as output:
        command = [binary, "reserve", str(path), "--method=chain-ladder", "--json"]
        usage = wait(subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL))
        output.seek(0)
        latest = sum(triangle["latest"] for triangle in json.load(output)["triangles"])
    if abs(latest - total / 100) > 1e-9 * latest:
        sys.exit(f"the triangles hold {latest}, and the listing {total / 100}")
    return usage


def refuse_bomb(binary: str, path: Path) -> None:
    """A few megabytes that would unpack to 8 GB, with 1 GB of memory for data."""
    path.write_bytes(gzip.compress(b"2001,12,100\n" * 700_000) * 1000)
    start = time.perf_counter()
    limited = ["sh", "-c", 'ulimit -d 1048576 && exec "$@"', "-", binary, "reserve", str(path)]
    done = subprocess.run(limited, capture_output=True, text=True, check=False)
    if done.returncode != 2 or "unpacks to more than" not in done.stderr:
        sys.exit(f"the file was not refused: {done.stderr}")
    print(f"  A file that unpacks to 8 GB is refused in {time.perf_counter() - start:.2f} s")


def main(binary: str) -> None:
    print(f"A listing of claims, on {processor()}")
    with tempfile.TemporaryDirectory() as name:
        files = [Path(name) / f"{rows}.csv" for rows in ROWS]
        totals = [write_listing(file, rows) for file, rows in zip(files, ROWS, strict=True)]
        short: list[Usage] = []
        long: list[Usage] = []
        # Each round reads as many rows from either file, so both meet the same noise.
        for _ in range(ROUNDS):
            short += [reserve(binary, files[0], totals[0]) for _ in range(ROWS[1] // ROWS[0])]
            long.append(reserve(binary, files[1], totals[1]))
        refuse_bomb(binary, Path(name) / "bomb.csv.gz")
    seconds = [fmean(usage.cpu_seconds for usage in usages) for usages in (short, long)]
    for rows, taken, usages in zip(ROWS, seconds, (short, long), strict=True):
        print(f"  {rows:,} rows: {taken:.2f} s, {usages[0].peak_megabytes:.0f} MB")
    judge("Time for ten times the rows", seconds[1] / seconds[0], most=11)


if __name__ == "__main__":
    main(sys.argv[1])
