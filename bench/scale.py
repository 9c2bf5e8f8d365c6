"""More workers and more paths: the core DFAIC study at summary detail, in separate processes."""

import sys

from measure import Run, judge, processor, run
from numpy_dfaic import core_study


def show(binary: str, study: str, paths: int, workers: int) -> Run:
    done = run(binary, study, f"--paths={paths}", "--detail=summary", workers=workers)
    print(
        f"  {paths:,} paths on {workers} worker(s): {done.seconds:,.0f} s, "
        f"{done.cpu_seconds:,.0f} s of CPU ({done.usages[0].cpu_seconds:.1f} the coordinator's); "
        f"peaks of {done.worker_megabytes:.0f} MB "
        f"in a worker and {done.usages[0].peak_megabytes:.0f} MB in the coordinator; "
        f"{done.stored_bytes / paths:.0f} bytes a path in {done.stored_files:,} files",
        flush=True,
    )
    return done


def main() -> None:
    binary, study = sys.argv[1], core_study()
    print(f"Scaling on {processor()}")
    one, two = (show(binary, study, 2**22, workers) for workers in (1, 2))
    if one.results["allocations"] != two.results["allocations"]:
        sys.exit("the number of workers has changed a result")
    judge("Speed of two workers against one", one.seconds / two.seconds, least=1.8)
    small, large = (show(binary, study, paths, 2) for paths in (1_000_000, 10_000_000))
    judge("Time for ten times the paths", large.seconds / small.seconds, most=10.5)
    judge("A worker's memory for them", large.worker_megabytes / small.worker_megabytes, most=1.1)


if __name__ == "__main__":
    main()
