"""Large claims and catastrophes, one by one, net of their excess-of-loss layers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .reading import Array, Table

# Few enough that the passes over a batch stay in the second-level cache.
CLAIMS_IN_A_BATCH = 20_000


@dataclass
class Layer:
    bottom: float
    top: float
    share: float


class Claims:
    """A Poisson number of Parbull sizes."""

    def __init__(self, table: Table) -> None:
        table.skip("name")
        frequency, severity = table.table("frequency"), table.table("severity")
        frequency.choice("distribution", "poisson")
        severity.choice("distribution", "parbull")
        self.mean = frequency.number("mean")
        self.shape, self.scale = severity.number("shape"), severity.number("scale")
        self.tail_hazard = self.shape * math.log(severity.number("tail_start") / self.scale)

    def _sizes(self, random: Generator, count: int) -> Array:
        """In units of the scale. An exponential draw is -ln S(x), which saves a logarithm."""
        x = random.standard_exponential(count)
        tail = np.flatnonzero(x > self.tail_hazard)
        x[tail] = self.tail_hazard + np.log1p(x[tail] - self.tail_hazard)
        x *= math.log2(math.e) / self.shape
        return np.exp2(x, out=x)

    def net(self, random: Generator, prices: Array, layers: list[Layer]) -> Array:
        """A year's net total for each of `prices`, at those prices."""
        counts = random.poisson(self.mean, prices.size)
        # `reduceat` cannot sum an empty run, so years without a claim are left out.
        hit = np.flatnonzero(counts)
        counts, scales = counts[hit], self.scale * prices.ravel()[hit]
        totals = np.zeros(prices.size)
        step = max(1, int(CLAIMS_IN_A_BATCH / (1 + self.mean)))
        for first in range(0, len(hit), step):
            batch = slice(first, first + step)
            count = counts[batch]
            ends = np.cumsum(count)
            starts = ends - count
            sizes = self._sizes(random, int(ends[-1]))
            spare = np.repeat(scales[batch], count)
            sizes *= spare
            total = np.add.reduceat(sizes, starts)
            for layer in layers:
                sizes.clip(layer.bottom, layer.top, out=spare)
                total -= layer.share * (np.add.reduceat(spare, starts) - layer.bottom * count)
            totals[hit[batch]] = total
        return totals.reshape(prices.shape)
