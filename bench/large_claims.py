"""Runs example:large-claims on Tailrace and on the Proteus Actuarial Library, one core each.

Tailrace is charged for its whole process: start-up, gRPC, Parquet, checksums and the reducer.
Proteus is charged for simulating, applying the layer and taking the TVaR in memory, and not for
its imports. The two take turns, and each figure is the median of the rounds.
"""

import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

import numpy as np
from measure import processor, wait
from pal import config, distributions, set_random_seed
from pal.contracts import XoL
from pal.frequency_severity import FrequencySeverityModel

CLAIMS_A_PATH = 256
EXACT_RECOVERY = CLAIMS_A_PATH * 318.3735
TAILRACE_PATHS = 5_000_000
PROTEUS_PATHS = 100_000
ROUNDS = 5
TARGET = 15


@dataclass
class Trial:
    nanoseconds_a_claim: float
    mean_recovery: float
    paths: int


def tailrace(binary: str, detail: str, seed: int) -> Trial:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        options = {"out": folder, "paths": TAILRACE_PATHS, "seed": seed, "detail": detail}
        command = [binary, "run", "example:large-claims", "--json", "--workers=1", "--threads=1"]
        command += [f"--{name}={value}" for name, value in options.items()]
        usage = wait(subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL))
        output.seek(0)
        rows = json.load(output)["statistics"]
    means = {row["metric"]: row["value"] for row in rows if row["statistic"] == "mean"}
    recovery = means["accident_year_gross_losses"] - means["accident_year_net_losses"]
    return Trial(usage.cpu_seconds * 1e9 / TAILRACE_PATHS / CLAIMS_A_PATH, recovery, TAILRACE_PATHS)


def proteus(batch: int, seed: int) -> Trial:
    set_random_seed(seed)
    config.n_sims = batch
    start = time.process_time()
    model = FrequencySeverityModel(
        distributions.Poisson(CLAIMS_A_PATH), distributions.Pareto(shape=1.5, scale=250)
    )
    layer = XoL("per_risk", limit=50_000, excess=500, premium=0)
    gross, ceded = [], []
    for _ in range(PROTEUS_PATHS // batch):
        claims = model.generate()
        gross.append(claims.aggregate().values)
        ceded.append(layer.apply(claims).recoveries.aggregate().values)
    net = np.concatenate(gross) - np.concatenate(ceded)
    tail = PROTEUS_PATHS // 100
    np.partition(net, -tail)[-tail:].mean()
    seconds = time.process_time() - start
    recovery = float(np.concatenate(ceded).mean())
    return Trial(seconds * 1e9 / PROTEUS_PATHS / CLAIMS_A_PATH, recovery, PROTEUS_PATHS)


def recovery_deviation() -> float:
    """Of a year's recoveries: the root of 256 times a claim's second moment in the layer."""
    low, high = 500, 50_500
    second = 4 * 250**1.5 * (high**0.5 - low**0.5 + low * (high**-0.5 - low**-0.5))
    return math.sqrt(CLAIMS_A_PATH * second)


def main() -> None:
    binary = sys.argv[1]
    trials: dict[str, list[Trial]] = {}
    for seed in range(1, ROUNDS + 1):
        for name, trial in [
            ("Proteus, all paths at once", proteus(PROTEUS_PATHS, seed)),
            ("Tailrace, summary detail", tailrace(binary, "summary", seed)),
            ("Proteus, 1,000 paths at a time", proteus(1_000, seed)),
            ("Tailrace, company detail", tailrace(binary, "company", seed)),
        ]:
            trials.setdefault(name, []).append(trial)

    print(f"Large claims on {processor()}, median of {ROUNDS} rounds")
    costs = {n: statistics.median(t.nanoseconds_a_claim for t in ts) for n, ts in trials.items()}
    peers = {name: cost for name, cost in costs.items() if name.startswith("Proteus")}
    for name, rounds in trials.items():
        mean = statistics.mean(trial.mean_recovery for trial in rounds)
        error = recovery_deviation() / math.sqrt(sum(trial.paths for trial in rounds))
        print(f"  {name:32} {costs[name]:6.1f} ns a claim, recoveries {mean:,.0f} ± {error:.0f}")
        if abs(mean - EXACT_RECOVERY) > 4 * error:
            sys.exit(f"{name} disagrees with the exact mean, {EXACT_RECOVERY:,.0f}")
    for name in sorted(costs.keys() - peers.keys()):
        ratios = ", ".join(f"{cost / costs[name]:.1f} x {peer}" for peer, cost in peers.items())
        print(f"  {name}: {ratios} (target {TARGET})")


if __name__ == "__main__":
    main()
