"""The over-dispersed Poisson bootstrap of Taylor and Ashe's triangle, beside chainladder-python.

    python bench/bootstrap.py BINARY

Both use hat-adjusted residuals and gamma process error. Tailrace is charged for its whole process,
with the one-year view and every origin's quantiles. The peer is charged only for its simulation.
"""

import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

import chainladder
import numpy as np
from measure import ROOT, processor, wait

TRIANGLE = ROOT / "examples" / "triangles" / "genins.csv"
ROUNDS = 5
SIMULATIONS = 1_000_000
PEER_SIMULATIONS = 10_000
TARGET = 30


@dataclass
class Trial:
    microseconds: float
    mean: float
    deviation: float


def tailrace(binary: str, seed: int) -> Trial:
    options = ["--simulations", str(SIMULATIONS), "--seed", str(seed), "--threads", "1", "--json"]
    with tempfile.TemporaryFile() as output:
        command = [binary, "reserve", str(TRIANGLE), "--method", "bootstrap", *options]
        usage = wait(subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL))
        output.seek(0)
        found = json.load(output)["triangles"][0]
    return Trial(usage.cpu_seconds * 1e6 / SIMULATIONS, found["reserve"], found["std_error"])


def peer(seed: int) -> Trial:
    triangle = chainladder.load_sample("genins")
    start = time.process_time()
    sampler = chainladder.BootstrapODPSample(n_sims=PEER_SIMULATIONS, random_state=2 * seed)
    model = chainladder.Chainladder().fit(sampler.fit_transform(triangle))
    reserves = np.nansum(model.ibnr_.values, axis=(1, 2, 3))
    seconds = time.process_time() - start
    return Trial(seconds * 1e6 / PEER_SIMULATIONS, float(reserves.mean()), float(reserves.std()))


def main() -> None:
    peer(ROUNDS + 1)  # Its first call compiles code.
    rounds = [(tailrace(sys.argv[1], seed), peer(seed)) for seed in range(1, ROUNDS + 1)]
    ours, theirs = (
        Trial(
            statistics.median(trial.microseconds for trial in trials),
            statistics.mean(trial.mean for trial in trials),
            statistics.mean(trial.deviation for trial in trials),
        )
        for trials in zip(*rounds, strict=True)
    )
    error = ours.deviation * math.sqrt((1 / SIMULATIONS + 1 / PEER_SIMULATIONS) / ROUNDS)
    print(f"The bootstrap on {processor()}, median of {ROUNDS} rounds")
    for name, one in [("Tailrace", ours), ("chainladder-python", theirs)]:
        figures = f"mean {one.mean:,.0f}, deviation {one.deviation:,.0f}"
        print(f"  {name:20} {one.microseconds:7.2f} µs a simulation, {figures}")
    print(f"  {theirs.microseconds / ours.microseconds:.0f} x (target {TARGET})")
    # At this kurtosis, a deviation's standard error is 0.77 of a mean's.
    gaps = [(ours.mean - theirs.mean) / error, (ours.deviation - theirs.deviation) / (0.77 * error)]
    print(f"  The means differ by {gaps[0]:+.1f} standard errors, the deviations by {gaps[1]:+.1f}")
    if max(map(abs, gaps)) > 4:
        sys.exit("the two disagree")


if __name__ == "__main__":
    main()
