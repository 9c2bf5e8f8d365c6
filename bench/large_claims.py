"""Runs example:large-claims on Tailrace, the Proteus Actuarial Library, NumPy and a bare kernel.

Tailrace is charged for its whole process: start-up, gRPC, every statistic and the report.
The peers are charged for simulating, applying the layer and taking the TVaR in memory, and not for
their imports. The kernel has no claim counts and no paths. All take turns on one thread, and each
figure is the median of the rounds.
"""

import math
import statistics
import sys
import time
from dataclasses import dataclass

import numpy as np
from measure import cargo_bench, judge, processor, run
from pal import config, distributions, set_random_seed
from pal.contracts import XoL
from pal.frequency_severity import FrequencySeverityModel

CLAIMS_A_PATH = 256
EXACT_RECOVERY = CLAIMS_A_PATH * 318.3735
TAILRACE_PATHS = 5_000_000
PROTEUS_PATHS = 100_000
ROUNDS = 5
NUMPY_PATHS = 500_000
# The claims of this many paths fit in the cache.
NUMPY_BLOCK = 100


@dataclass
class Trial:
    nanoseconds_a_claim: float
    mean_recovery: float
    paths: int


def tailrace(binary: str, detail: str, seed: int, paths: int, simd: str = "") -> Trial:
    flags = [f"--paths={paths}", f"--seed={seed}", f"--detail={detail}"]
    done = run(binary, "example:large-claims", *flags, simd=simd)
    rows = done.results["statistics"]
    means = {row["metric"]: row["value"] for row in rows if row["statistic"] == "mean"}
    recovery = means["accident_year_gross_losses"] - means["accident_year_net_losses"]
    return Trial(done.cpu_seconds * 1e9 / paths / CLAIMS_A_PATH, recovery, paths)


def numpy(seed: int) -> Trial:
    random, start = np.random.Generator(np.random.SFC64(seed)), time.process_time()
    gross, ceded = np.empty((2, NUMPY_PATHS))
    room = np.empty(2 * NUMPY_BLOCK * CLAIMS_A_PATH)
    for first in range(0, NUMPY_PATHS, NUMPY_BLOCK):
        counts = random.poisson(CLAIMS_A_PATH, NUMPY_BLOCK)
        claims, starts = room[: counts.sum()], counts.cumsum() - counts
        # Sizes are in units of the scale, which saves a pass.
        random.standard_exponential(out=claims)
        claims *= 1 / 1.5
        np.exp(claims, out=claims)
        gross[first : first + NUMPY_BLOCK] = 250 * np.add.reduceat(claims, starts)
        np.clip(claims, 2, 202, out=claims)
        ceded[first : first + NUMPY_BLOCK] = 250 * (np.add.reduceat(claims, starts) - 2 * counts)
    np.partition(gross - ceded, -NUMPY_PATHS // 100)[-NUMPY_PATHS // 100 :].mean()
    seconds = time.process_time() - start
    return Trial(seconds * 1e9 / NUMPY_PATHS / CLAIMS_A_PATH, float(ceded.mean()), NUMPY_PATHS)


def kernel(seed: int) -> Trial:
    words = cargo_bench("--workspace", "--bench=bare_kernel", "--", str(seed)).split()
    return Trial(float(words[0]), float(words[1]) * CLAIMS_A_PATH, int(words[2]) // CLAIMS_A_PATH)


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
            ("Proteus, at once", proteus(PROTEUS_PATHS, seed)),
            ("Proteus, in batches", proteus(1_000, seed)),
            ("NumPy", numpy(seed)),
            ("Tailrace", tailrace(binary, "summary", seed, TAILRACE_PATHS)),
            ("Bare kernel", kernel(seed)),
            ("Tailrace, company detail", tailrace(binary, "company", seed, TAILRACE_PATHS)),
            ("Tailrace, portable", tailrace(binary, "summary", seed, 2**19, "portable")),
        ]:
            trials.setdefault(name, []).append(trial)

    print(f"Large claims on {processor()}, median of {ROUNDS} rounds")
    costs = {n: statistics.median(t.nanoseconds_a_claim for t in ts) for n, ts in trials.items()}
    for name, rounds in trials.items():
        mean = statistics.mean(trial.mean_recovery for trial in rounds)
        error = recovery_deviation() / math.sqrt(sum(trial.paths for trial in rounds))
        print(f"  {name:26} {costs[name]:6.1f} ns a claim, recoveries {mean:,.0f} ± {error:.0f}")
        if abs(mean - EXACT_RECOVERY) > 4 * error:
            sys.exit(f"{name} disagrees with the exact mean, {EXACT_RECOVERY:,.0f}")
    ours = costs["Tailrace"]
    for name in ["Proteus, at once", "Proteus, in batches"]:
        judge(f"Speed against {name}", costs[name] / ours, least=25)
    judge("Speed against NumPy", costs["NumPy"] / ours, least=2.3)
    judge("Time against the bare kernel", ours / costs["Bare kernel"], most=1.6)
    judge("Speed against portable", costs["Tailrace, portable"] / ours, least=3)
    judge("Time at company detail", costs["Tailrace, company detail"] / ours, most=1.7)


if __name__ == "__main__":
    main()
