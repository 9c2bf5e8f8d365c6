"""Writes quantiles.csv: exact quantiles from mpmath at 60 digits.

Each is found by bisection on the survival function, so that it shares no formula with the
quantile functions under test. Run it with no arguments.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import mpmath as mp

Survival = Callable[[Any], Any]
mp.mp.dps = 60
# Powers of two are exact as doubles, and so are their complements.
TAILS = [mp.mpf(2) ** -power for power in (52, 30, 10, 3)]
SURVIVALS = [*TAILS, mp.mpf("0.5"), *(1 - tail for tail in reversed(TAILS))]


def lognormal(mean: float, std_dev: float) -> Survival:
    variance = mp.log(1 + (mp.mpf(std_dev) / mean) ** 2)
    return lambda x: mp.ncdf((mp.log(mean) - variance / 2 - mp.log(x)) / mp.sqrt(variance))


def gamma(mean: float, std_dev: float) -> Survival:
    shape = (mp.mpf(mean) / std_dev) ** 2
    return lambda x: mp.gammainc(shape, x * shape / mean, mp.inf, regularized=True)


def beta(a: float, b: float) -> Survival:
    return lambda x: 1 - mp.betainc(a, b, 0, min(x, 1), regularized=True)


def parbull(shape: float, scale: float, start: float) -> Survival:
    def survival(x: Any) -> Any:
        if x <= start:
            return (scale / x) ** shape
        return (mp.mpf(scale) / start) ** shape * mp.exp(1 - (x / start) ** shape)

    return survival


def generalised_pareto(shape: float, scale: float, threshold: float) -> Survival:
    def survival(x: Any) -> Any:
        excess = max(x - threshold, mp.mpf(0)) / scale
        if shape == 0:
            return mp.exp(-excess)
        return max(1 + shape * excess, mp.mpf(0)) ** (-1 / mp.mpf(shape))

    return survival


FAMILIES: dict[str, tuple[Callable[..., Survival], list[tuple[float, ...]]]] = {
    "normal": (lambda mean, std_dev: lambda x: mp.ncdf((mean - x) / std_dev), [(100, 10)]),
    "lognormal": (lognormal, [(100, 20), (5, 40)]),
    "gamma": (gamma, [(100, 2), (100, 50), (3, 3), (10, 40)]),
    "beta": (beta, [(2, 5), (0.5, 0.5), (0.1, 3), (60, 60), (300, 2)]),
    "pareto": (lambda shape, scale: lambda x: (scale / x) ** shape, [(1.5, 250)]),
    "generalised_pareto": (generalised_pareto, [(0.4, 100, 500), (0, 2, 0), (-0.3, 10, 0)]),
    "weibull": (lambda k, scale: lambda x: mp.exp(-((x / scale) ** k)), [(0.5, 9), (3, 1000)]),
    "parbull": (parbull, [(1.5, 250, 15000)]),
}


def quantile(survival: Survival, target: Any) -> Any:
    low, high = mp.mpf(-700), mp.mpf(40)
    for _ in range(90):
        middle = (low + high) / 2
        low, high = (middle, high) if survival(mp.exp(middle)) > target else (low, middle)
    return mp.exp(low)


def main() -> None:
    rows = ["family,parameters,survival,quantile"]
    for name, (family, cases) in FAMILIES.items():
        for parameters in cases:
            for target in SURVIVALS:
                value = float(quantile(family(*parameters), target))
                rows.append(f"{name},{' '.join(map(str, parameters))},{float(target)!r},{value!r}")
    Path(__file__).with_name("quantiles.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
