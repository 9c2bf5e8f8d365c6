"""Reducing `coalitions` beside NumPy and DuckDB, and writing Parquet beside pyarrow, on one core.

The peers find each coalition's TVaR and deviation. Tailrace also checks each file, and finds the
standard errors and the Euler and covariance allocations.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import pyarrow
import pyarrow.parquet
from measure import cargo_bench, judge, processor
from numpy_dfaic import core_study

PATHS, ROUNDS = 1_000_000, 3
TAIL = PATHS // 100
COLUMNS = [f"c{mask}" for mask in range(1, 64)]


def by_numpy(folder: Path) -> list[float]:
    losses, sums, at = np.empty((63, PATHS)), np.zeros((2, 63)), 0
    for file in folder.iterdir():
        table = pyarrow.parquet.ParquetFile(file).read(COLUMNS, use_threads=False)
        for mask, column in enumerate(table.columns):
            first, later = column.to_numpy().reshape(-1, 2).T
            losses[mask, at : at + len(first)] = first
            sums[:, mask] += later.sum(), np.einsum("i,i", later, later)
        at += len(table) // 2
    losses.partition(-TAIL)
    tails = losses[:, -TAIL:].mean(axis=1) - losses.mean(axis=1)
    return [*tails, *np.sqrt(sums[1] / PATHS - (sums[0] / PATHS) ** 2)]


def by_duckdb(folder: Path) -> list[float]:
    def query(formula: str, variable: str) -> list[float]:
        columns = ", ".join(formula.replace("X", name) for name in COLUMNS)
        text = f"select {columns} from read_parquet(?) where variable = '{variable}'"
        return list(database.execute(text, [f"{folder}/*.parquet"]).fetchall()[0])

    database = duckdb.connect(config={"threads": 1})
    tails = query(f"list_avg(max(X, {TAIL})) - avg(X)", "ultimate_surplus_y1")
    return tails + query("stddev_pop(X)", "surplus_y5")


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def reducing(binary: str, folder: Path) -> None:
    (folder / "study.toml").write_text(core_study(), encoding="utf-8")
    # Shards of this size have no digests, so the reducer must read the files.
    flags = [f"--out={folder}/run", f"--paths={PATHS}", "--shard-paths=100000", "--json"]
    results = json.loads(subprocess.check_output([binary, "run", folder, *flags]))
    expected = [row["value"] for row in results["coalition_values"]]
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    def peer(reduce: Callable[[Path], list[float]]) -> float:
        files = folder / "run" / "tables" / "coalitions"
        return timed(lambda: np.testing.assert_allclose(reduce(files), expected, rtol=1e-9))

    def tailrace() -> float:
        (folder / "run" / "results.json").unlink()
        command = [binary, "reduce", f"{folder}/run", "--threads=1", "--log-format=json"]
        environment = os.environ | {"TAILRACE_LOG": "debug"}
        log = subprocess.run(command, env=environment, capture_output=True, check=True).stderr
        events = (json.loads(line) for line in log.splitlines())
        fields = (event.get("fields", event) for event in events)
        return float(next(one["seconds"] for one in fields if one.get("table") == "coalitions"))

    rounds = [(tailrace(), peer(by_numpy), peer(by_duckdb)) for _ in range(ROUNDS)]
    ours, *peers = (1e9 * statistics.median(one) / PATHS for one in zip(*rounds, strict=True))
    print(f"  ns a path: Tailrace {ours:,.0f}, NumPy {peers[0]:,.0f}, DuckDB {peers[1]:,.0f}")
    judge("Reducing, against the faster", min(peers) / ours, least=3)


def writing(file: Path, nanoseconds: float) -> None:
    table = pyarrow.parquet.read_table(file, read_dictionary=["strategy", "entity", "variable"])
    labels = [field.name for field in table.schema if pyarrow.types.is_dictionary(field.type)]

    def write() -> None:
        options = {"compression": "snappy", "use_dictionary": labels, "write_statistics": ["path"]}
        pyarrow.parquet.write_table(table, pyarrow.BufferOutputStream(), **options)

    values = table.num_rows * table.num_columns
    ours, peer = (
        nanoseconds / values,
        1e9 * statistics.median(timed(write) for _ in range(9)) / values,
    )
    print(f"  ns a value of {file.name}: Tailrace {ours:.1f}, pyarrow {peer:.1f}")
    judge("Writing, against pyarrow", peer / ours, least=1)


def main() -> None:
    print(f"Tables of the case study on {processor()}")
    with tempfile.TemporaryDirectory() as name:
        for line in cargo_bench("--workspace", "--bench=parquet_writing", "--", name).splitlines():
            table, nanoseconds = line.split()
            writing(Path(name) / table, float(nanoseconds))
        reducing(sys.argv[1], Path(name))


if __name__ == "__main__":
    main()
