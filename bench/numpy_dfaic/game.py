"""Simulates a study in blocks of paths, and keeps every coalition's accounts on each block."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from .accounts import METRICS, Accounts
from .economy import Scenarios
from .investments import Holdings, Portfolio, Returns
from .lines import CASH, DISCOUNT, FLOWS, INCOME
from .measures import Figure, mean, std_dev
from .reading import Array
from .study import Study

# Smaller blocks pay more for Python's calls, and larger ones fall out of the cache.
BLOCK = 4_000

Weights = Mapping[int, Mapping[str, float]]


@dataclass
class Result:
    coalition_values: dict[tuple[str, int], Figure]  # by measure and mask
    shapley: dict[tuple[str, str], Figure]  # by measure and player
    statistics: dict[tuple[str, int, str], Figure]  # by metric, year, and `mean` or `std_dev`


def simulate(study_text: str, paths: int, seed: int, weights: Weights | None = None) -> Result:
    """`weights` has the mix, by class, of coalitions without the assets. The rest hold cash."""
    if paths < 2:
        raise ValueError("a simulation needs at least 2 paths")
    study = Study(study_text)
    pilot, random = (Generator(SFC64(child)) for child in SeedSequence(seed).spawn(2))
    game = Game(study, weights or {}, _expected_flows(study, pilot))
    losses = np.empty((len(study.measures), 2 ** len(study.players) - 1, paths))
    metrics = np.empty((len(METRICS), study.years, paths))
    for block, economy, flows in _blocks(study, random, paths):
        metrics[..., block] = game.play(economy, flows, losses[..., block])

    result = Result({}, {}, {})
    for measure, outcomes in zip(study.measures, losses, strict=True):
        values, shares = measure.allocate(outcomes)
        for mask, figure in enumerate(values, 1):
            result.coalition_values[measure.name, mask] = figure
        for player, figure in zip(study.players, shares, strict=True):
            result.shapley[measure.name, player] = figure
    for metric, by_year in zip(METRICS, metrics, strict=True):
        for year, x in enumerate(by_year, 1):
            result.statistics[metric, year, "mean"] = mean(x)
            result.statistics[metric, year, "std_dev"] = std_dev(x)
    return result


def _blocks(
    study: Study, random: Generator, paths: int
) -> Iterator[tuple[slice, Scenarios, Array]]:
    """Each block's place, its economy, and its flows by line, kind, year and path."""
    lines, years = len(study.lines), study.years
    for first in range(0, paths, BLOCK):
        size = min(BLOCK, paths - first)
        economy = study.economy.draw(random, size)
        scores = study.copula @ random.standard_normal((lines, years * size))
        flows = np.empty((lines, FLOWS, years, size))
        for line, own, out in zip(study.lines, scores, flows, strict=True):
            line.flows(random, economy, own.reshape(years, size), out)
        yield slice(first, first + size), economy, flows


def _expected_flows(study: Study, random: Generator) -> Array:
    blocks = _blocks(study, random, study.pilot_paths)
    sums = [flows.sum(axis=-1, keepdims=True) for _, _, flows in blocks]
    return np.asarray(np.sum(sums, axis=0) / study.pilot_paths)


class Game:
    def __init__(self, study: Study, weights: Weights, expected: Array) -> None:
        self.study, self.expected = study, expected
        self.assets_bit = 1 << len(study.lines)
        if strays := [mask for mask in weights if not 0 < mask < self.assets_bit]:
            raise ValueError(f"mask {strays[0]} is not a coalition without the assets")
        classes = study.company.assets, study.economy.durations
        self.own = Portfolio(*classes)
        self.cash = Portfolio(*classes, {})
        self.mixes = {mask: Portfolio(*classes, mix) for mask, mix in weights.items()}

    def play(self, economy: Scenarios, flows: Array, losses: Array) -> Array:
        """Fills `losses` by measure and coalition, and returns the whole company's metrics."""
        study = self.study
        returns = Returns(study.company.assets, study.economy.durations, economy)
        own, cash = Holdings(self.own, returns), Holdings(self.cash, returns)
        accounts = Accounts(study.company, study.years, flows.shape[-1])
        half_year = np.sqrt(1 + economy.cash_return) - 1

        def add_interest(to: Array) -> Array:
            interest = to[CASH] * half_year
            to[INCOME] += interest
            to[CASH] += interest
            return np.asarray(interest)

        def close(mask: int, totals: Array, holdings: Holdings) -> None:
            accounts.close(totals, holdings)
            for measure, out in zip(study.measures, losses, strict=True):
                surplus = accounts.surplus(measure.year - 1, measure.ultimate)
                np.subtract(study.company.surplus, surplus, out=out[mask - 1])

        whole = flows.sum(axis=0)
        interest = add_interest(whole)
        close(2 * self.assets_bit - 1, whole, own)
        metrics = accounts.report(interest)

        # No measure needs the later kinds of flow.
        risks = flows[:, :DISCOUNT] - self.expected[:, :DISCOUNT]
        totals = np.repeat(self.expected[:, :DISCOUNT].sum(axis=0), flows.shape[-1], axis=-1)
        for part in (totals, *risks):
            add_interest(part)
        close(self.assets_bit, totals, own)
        # In Gray's order each set of lines differs from the one before by a single line.
        lines = 0
        for step in range(1, self.assets_bit):
            bit = step & -step
            lines ^= bit
            (np.add if lines & bit else np.subtract)(
                totals, risks[bit.bit_length() - 1], out=totals
            )
            mix = self.mixes.get(lines)
            close(lines, totals, Holdings(mix, returns) if mix else cash)
            if lines != self.assets_bit - 1:
                close(lines | self.assets_bit, totals, own)
        return metrics
