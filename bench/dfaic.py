"""The case study with 63 coalitions, beside the NumPy model, on one thread.

Both sides run the core study: example:dfaic without its formulas, targets, prices and analyses.
Tailrace is charged for its whole process. The model is handed the minimum-variance portfolios.
"""

import statistics
import sys
import time

from measure import judge, processor, run
from numpy_dfaic import core_study, disagreements, engine_weights, largest_gap, simulate

PATHS, ROUNDS = 2**19, 3
SMALL_PATHS = 2**18


def main() -> None:
    binary, study = sys.argv[1], core_study()
    size = [f"--paths={PATHS}", "--shard-paths=262144"]
    print(f"{PATHS:,} paths of the core DFAIC study on {processor()}, median of {ROUNDS} rounds")
    rounds = []
    for seed in range(1, ROUNDS + 1):
        summary = run(binary, study, *size, f"--seed={seed}", "--detail=summary")
        start = time.process_time()
        model = simulate(study, PATHS, seed, engine_weights(summary.results))
        seconds = time.process_time() - start
        company = run(binary, study, *size, f"--seed={seed}")
        if found := disagreements(model, summary.results):
            sys.exit("\n".join(found))
        if any(
            company.results[name] != summary.results[name] for name in ["allocations", "statistics"]
        ):
            sys.exit("the detail has changed a result")
        print(f"  The widest gap is {largest_gap(model, summary.results).errors:.1f} errors")
        rounds.append(
            [1e6 * one / PATHS for one in (summary.cpu_seconds, seconds, company.cpu_seconds)]
        )
    ours, peer, detailed = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"  µs a path: Tailrace {ours:.1f}, NumPy {peer:.1f}, company detail {detailed:.1f}")
    kept = company.stored_bytes / PATHS
    print(f"  Company detail keeps {kept:,.0f} bytes a path, in {company.stored_files} files")
    judge("Speed against NumPy", peer / ours, least=4)
    judge("Time at company detail", detailed / ours, most=1.7)
    judge("Summary detail keeps", summary.stored_bytes / PATHS, most=100, unit="bytes a path")

    small = [f"--paths={SMALL_PATHS}", "--shard-paths=262144", "--detail=summary"]
    best, portable = (run(binary, study, *small, simd=level) for level in ["", "portable"])
    judge("Speed against portable", portable.cpu_seconds / best.cpu_seconds, least=3)
    whole = run(binary, "example:dfaic", f"--paths={PATHS}", "--detail=summary")
    print(f"  All of example:dfaic takes {1e6 * whole.cpu_seconds / PATHS:.0f} µs a path")
    judge("It keeps", whole.stored_bytes / PATHS, most=100, unit="bytes a path")


if __name__ == "__main__":
    main()
