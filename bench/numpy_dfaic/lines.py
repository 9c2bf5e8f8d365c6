"""A line's premium, expenses, losses and reserves, net of its treaties."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .claims import Claims, Layer
from .economy import Scenarios
from .reading import Array, Table, Unsupported

# The rows of a line's flows, each by year and path. All of them add up over lines.
INCOME = 0  # underwriting income
CASH = 1  # underwriting cash flow
BALANCE = 2  # premium receivable, less unearned premium and booked reserves
REDUNDANCY = 3  # booked less ultimate reserves
DISCOUNT = 4  # booked less discounted reserves
LOSSES = 5  # paid so far, plus ultimate reserves
FLOWS = 6


class Lognormal:
    def __init__(self, table: Table, years: int) -> None:
        table.choice("distribution", "lognormal")
        self.mean = table.by_year("mean", years)
        if "cv" in table:
            cv = table.by_year("cv", years)
        else:
            cv = table.by_year("std_dev", years) / self.mean
        self.sigma = np.sqrt(np.log1p(cv**2))

    def at(self, scores: Array) -> Array:
        return np.asarray(self.mean * np.exp(self.sigma * scores - self.sigma**2 / 2))


@dataclass
class Ageing:
    """What the pattern says in one year, with a column for each accident year so far."""

    paid: Array  # two rows: the share h of what is unpaid, and min(h, 1 - h)
    later: Array  # how what is then left falls on each later year


def _ageing(pattern: Array, ages: list[int]) -> Ageing:
    paid = np.ones(len(ages))
    later = np.zeros((len(pattern) - 1, len(ages)))
    for i, age in enumerate(ages):
        rest = pattern[age + 1 :]
        if rest.sum() > 0:
            paid[i] = pattern[age] / pattern[age:].sum()
            later[: len(rest), i] = rest / rest.sum()
    return Ageing(np.array([paid, np.minimum(paid, 1 - paid)]), later)


def _spread(written: Array, share: float, opening: float) -> Array:
    """Takes `share` of each year's premium in that year, and the rest in the next."""
    taken = share * written
    taken[0] += opening
    taken[1:] += (1 - share) * written[:-1]
    return taken


class Line:
    def __init__(self, table: Table, first_year: int, years: int) -> None:
        self.name: str = table.get("name")
        self.years = years

        premium = table.table("premium")
        growth = np.cumprod(1 + premium.by_year("growth", years, 0), axis=0)
        self.written = premium.by_year("written", years, 0) * growth
        self.earning = premium.number("earned_in_year", 1), premium.number("unearned", 0)
        self.collection = premium.number("collected_in_year", 1), premium.number("receivable", 0)
        self.sensitivity = premium.number("inflation_sensitivity", 0)
        self.exposure = _spread(self.written, *self.earning)
        expenses = table.table("expenses", optional=True)
        self.expense_rate = expenses.by_year("commission", years, 0)
        self.expense_rate = self.expense_rate + expenses.by_year("variable", years, 0)
        self.fixed = expenses.by_year("fixed", years, 0)

        core = table.table("core")
        self.loss_ratio = Lognormal(core.table("loss_ratio"), years)
        kept, momentum = 1 - core.number("reversion", 1), core.number("momentum", 0)
        # The walk is linear, so one matrix gives what is carried from all the earlier draws.
        step = (kept + momentum) * np.eye(years, k=-1) - momentum * np.eye(years, k=-2)
        self.carry = step @ np.linalg.inv(np.eye(years) - step)

        self.claims: dict[str, list[Claims]] = {"per_risk": [], "catastrophe": []}
        self.layers: dict[str, list[Layer]] = {}
        self.ceded_rate, self.ceded_flat = np.zeros((years, 1)), np.zeros((years, 1))
        for claims in table.tables("large_claims"):
            self.add_claims("per_risk", claims)

        reserves = table.table("reserves")
        self.development = Lognormal(reserves.table("development"), 1)
        opening = reserves.tables("accident_years")
        self.booked = np.array([one.number("amount") for one in opening])[:, None]
        self.opening_balance = self.collection[1] - self.earning[1] - float(self.booked.sum())
        self.unrecognised = 1 - table.number("recognition", 1)
        self.payment_volatility = table.number("payment_volatility", 0)
        pattern = np.array(table.get("payment_pattern", [1]), float)
        self.run_off = len(pattern) - 1
        origins = [int(one.number("year")) - first_year for one in opening]
        self.ageing = [
            _ageing(pattern, [t - origin for origin in [*origins, *range(t + 1)]])
            for t in range(years)
        ]

    def add_claims(self, treaty_kind: str, table: Table) -> None:
        self.claims[treaty_kind].append(Claims(table))

    def add_treaty(self, kind: str, treaty: Table) -> None:
        if kind in self.layers:
            raise Unsupported(f"a second `{kind}` treaty on `{self.name}`")
        self.layers[kind] = []
        # A rate is on premium net of the earlier treaties.
        net_rate, net_flat = 1 - self.ceded_rate, -self.ceded_flat
        for layer in treaty.tables("layers"):
            bottom = layer.number("excess")
            top = bottom + layer.number("limit", math.inf)
            self.layers[kind].append(Layer(bottom, top, layer.number("share", 1)))
            rate = layer.by_year("rate", self.years, 0)
            self.ceded_rate += rate * net_rate
            self.ceded_flat += rate * net_flat + layer.by_year("premium", self.years, 0)

    def flows(self, random: Generator, economy: Scenarios, scores: Array, out: Array) -> None:
        """Fills `out`, given the normal scores of the core losses."""
        years, gamma = self.years, self.sensitivity
        prices = economy.prices[1 : years + 1]
        lagged = gamma * economy.surprises[:years]
        written = self.written * np.exp(lagged - gamma**2 / 2 * economy.surprise_variance[:years])
        earned = _spread(written, *self.earning)
        outgo = self.expense_rate * written + self.fixed * prices
        outgo += self.ceded_rate * earned + self.ceded_flat

        paid, booked, discounted, ultimate = self._losses(random, economy, scores)
        outgo += paid
        np.subtract(_spread(written, *self.collection), outgo, out=out[CASH])
        np.subtract(earned, outgo, out=out[INCOME])
        out[INCOME] -= booked
        out[INCOME, 0] += self.booked.sum()
        out[INCOME, 1:] += booked[:-1]
        np.multiply(written, self.earning[0] - self.collection[0], out=out[BALANCE])
        out[BALANCE] -= booked
        np.subtract(booked, ultimate, out=out[REDUNDANCY])
        np.subtract(booked, discounted, out=out[DISCOUNT])
        np.add(np.tri(years) @ paid, ultimate, out=out[LOSSES])

    def _accident_years(
        self, random: Generator, economy: Scenarios, scores: Array
    ) -> tuple[Array, Array]:
        """Each one's true net cost at planned prices, and its first estimate less that."""
        paths, opening = scores.shape[1], len(self.booked)
        true, error = np.empty((2, opening + self.years, paths))
        development = self.development.at(random.standard_normal((1, paths)))
        np.multiply(self.booked, development, out=true[:opening])
        np.subtract(self.booked, true[:opening], out=error[:opening])

        ratio = self.loss_ratio.at(scores)
        surprise = ratio - self.loss_ratio.mean
        np.multiply(ratio + self.carry @ surprise, self.exposure, out=true[opening:])
        np.multiply(surprise, -self.exposure, out=error[opening:])
        prices = economy.prices[1 : self.years + 1]
        for kind, sources in self.claims.items():
            for claims in sources:
                true[opening:] += claims.net(random, prices, self.layers.get(kind, [])) / prices
        return true, error

    def _speeds(self, random: Generator, paths: int) -> Array:
        if not self.payment_volatility:
            return np.zeros((self.years, paths))
        shape = (self.payment_volatility**-2 - 1) / 2
        return 2 * random.beta(shape, shape, (self.years, paths)) - 1

    def _losses(self, random: Generator, economy: Scenarios, scores: Array) -> Array:
        """By year: what is paid, and the booked, discounted and ultimate reserves."""
        paths = scores.shape[1]
        all_true, all_error = self._accident_years(random, economy, scores)
        out = np.empty((4, self.years, paths))
        paid, booked, discounted, ultimate = out
        speed = np.ones((2, paths))
        for t, (ageing, u) in enumerate(zip(self.ageing, self._speeds(random, paths), strict=True)):
            so_far = ageing.paid.shape[1]
            true, error = all_true[:so_far], all_error[:so_far]
            speed[1] = u
            np.einsum("ip,ip->p", ageing.paid @ true, speed, out=paid[t])
            left = ageing.paid.T @ speed
            np.subtract(1, left, out=left)
            true *= left
            error *= left
            error *= self.unrecognised

            n = self.run_off
            due = ageing.later @ true
            np.einsum("np,np->p", due, economy.prices[t + 2 : t + 2 + n], out=ultimate[t])
            np.matmul(ageing.later, np.add(true, error, out=left), out=due)
            np.einsum("np,np->p", due, economy.expected_prices[t][:n], out=booked[t])
            np.einsum("np,np->p", due, economy.discounted_prices[t][:n], out=discounted[t])
        paid *= economy.prices[1 : self.years + 1]
        return out
