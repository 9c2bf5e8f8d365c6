"""Statistics and Shapley values, with standard errors from their influences."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .reading import Array, Table


class Figure(NamedTuple):
    value: float
    std_error: float


def _figure(value: float, influence: Array) -> Figure:
    """Centres `influence` in place."""
    influence -= influence.mean()
    return Figure(float(value), math.sqrt(influence @ influence) / len(influence))


def mean(x: Array) -> Figure:
    return _figure(x.mean(), x.copy())


def std_dev(x: Array) -> Figure:
    """Leaves the influence in `x`."""
    x -= x.mean()
    x *= x
    deviation = math.sqrt(x.mean())
    if deviation:
        x *= 0.5 / deviation
    return _figure(deviation, x)


def tvar_above_mean(x: Array, level: float) -> Figure:
    """Leaves the influence in `x`."""
    rank = math.ceil(Fraction(str(level)) * len(x)) - 1
    var = np.partition(x, rank)[rank]
    tail = np.flatnonzero(x > var)
    beyond = (x[tail] - var) / (1 - level)
    np.negative(x, out=x)
    x[tail] += beyond
    return _figure(var + x.mean(), x)


class Measure:
    def __init__(self, table: Table) -> None:
        self.name: str = table.get("name")
        ultimate = "ultimate_surplus"
        self.ultimate = table.choice("variable", "surplus", ultimate, default=ultimate) == ultimate
        self.year = int(table.number("year", 1))
        self.level = None
        if table.choice("statistic", "tvar", "std_dev") == "tvar":
            table.choice("basis", "mean", default="mean")
            self.level = table.number("level")

    def allocate(self, losses: Array) -> tuple[list[Figure], list[Figure]]:
        """Coalitions' values and players' Shapley values. Row i is mask i + 1, and is used up."""
        level = self.level
        values = [std_dev(x) if level is None else tvar_above_mean(x, level) for x in losses]
        weights = _shapley_weights(len(losses).bit_length())
        shares = weights @ np.array([figure.value for figure in values])
        return values, [_figure(*pair) for pair in zip(shares, weights @ losses, strict=True)]


def _shapley_weights(players: int) -> Array:
    """Each player's Shapley value, as a linear function of the coalitions' values."""
    weights = np.zeros((players, 2**players))
    for player in range(players):
        for mask in range(2**players):
            if not mask >> player & 1:
                chance = 1 / (players * math.comb(players - 1, mask.bit_count()))
                weights[player, mask | 1 << player] += chance
                weights[player, mask] -= chance
    return weights[:, 1:]
