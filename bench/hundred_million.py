"""100,000,000 paths of all of example:dfaic at summary detail, on two worker processes."""

import sys

from measure import judge, processor
from scale import show

if __name__ == "__main__":
    print(f"A hundred million paths on {processor()}")
    done = show(sys.argv[1], "example:dfaic", 100_000_000, 2)
    capital = done.results["capital"][0]
    print(f"  {capital['measure']} is {capital['required']:,.0f} ± {capital['std_error']:,.0f}")
    judge("It keeps", done.stored_bytes / 1e8, most=100, unit="bytes a path")
    judge("A worker's peak", done.worker_megabytes, most=512, unit="MB")
    judge("The reducer's peak", done.usages[0].peak_megabytes, most=1000, unit="MB")
