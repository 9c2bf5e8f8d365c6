"""Interest, inflation and the classes' returns. Paths are the last axis of every array."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .reading import Array, Table

STOCKS = ("common_stock", "preferred_stock")


class Process:
    """x(t) = k x(t-1) + σ ε(t), with the B and W of docs/model.md for terms up to `length`."""

    def __init__(self, table: Table, length: int) -> None:
        self.sigma = table.number("volatility", 0)
        self.k = 1 - table.number("reversion", 0.2)
        powers = self.k ** np.arange(length)
        self.b = np.append(0, np.cumsum(powers))
        # The last entry is there to be read as W(-1).
        self.w = np.append(self.sigma**2 * np.cumsum(self.b**2), 0)
        self.variance = np.append(0, self.sigma**2 * np.cumsum(powers**2))
        lags = np.subtract.outer(np.arange(length + 1), np.arange(1, length + 1))
        self.response: Array = np.where(lags >= 0, self.sigma * self.k ** np.abs(lags), 0)

    def walk(self, shocks: Array) -> Array:
        """x(0), x(1), ... from the shocks of years 1, 2, ..."""
        return self.response[: len(shocks) + 1, : len(shocks)] @ shocks

    def multiplier(self, shocks: Array) -> Array:
        log: Array = self.walk(shocks) - self.variance[: len(shocks) + 1, None] / 2
        return np.exp(log, out=log)


@dataclass
class Scenarios:
    """A block of paths. A row or list entry is a year from 1, unless it says otherwise."""

    surprises: Array  # Q, from year 0 to the end of the run-off
    surprise_variance: Array  # W, likewise
    prices: Array  # I, likewise
    expected_prices: list[Array]  # E_t I(t+n), for n from 1
    discounted_prices: list[Array]  # the same, discounted from the middle of year t+n
    cash_return: Array
    income: Array  # by year and class, as are the next two
    price_change: Array
    default_loss: Array


class Economy:
    def __init__(
        self, table: Table, years: int, run_off: int, classes: list[tuple[str, int]]
    ) -> None:
        self.years, self.run_off, self.classes = years, run_off, classes
        self.longest = {kind: max(n for k, n in classes if k == kind) for kind, _ in classes}
        self.terms = max(run_off, *self.longest.values(), 1)
        length = years + self.terms
        interest, inflation = table.table("interest"), table.table("inflation")
        corporate, municipal = table.table("corporate"), table.table("municipal")
        common, preferred = (table.table(kind) for kind in STOCKS)
        inflation.skip("expected")  # The study's amounts include it.
        self.rates, self.inflation, self.spreads, self.ratios = (
            Process(part, length) for part in (interest, inflation, corporate, municipal)
        )

        terms = np.arange(length + 1)
        government, risky, exempt = (
            np.log1p(np.interp(terms, interest.get("maturities", [1]), part.get("yields")))
            for part in (interest, corporate, municipal)
        )
        self.log_spread = (terms * (government - risky))[1:, None]
        self.ratio = (exempt / government)[1:, None]
        self.default_loss = corporate.number("default_rate", 0) * (
            1 - corporate.number("recovery_rate", 0.5)
        )
        today, b, w = -terms * government, self.rates.b, self.rates.w
        drift = interest.number("price_of_risk", 0) * self.rates.sigma
        t, n = np.arange(years + 1)[:, None], np.arange(1, self.terms + 1)
        convexity = (w[n - 1] + w[t - 1] - w[t + n - 1]) / 2
        self.log_price_at_normal = today[t + n] - today[t] + b[n] * drift * b[t] + convexity

        self.stocks = {
            kind: (s.number("risk_premium"), s.number("volatility"), s.number("dividend_yield", 0))
            for kind, s in zip(STOCKS, (common, preferred), strict=True)
        }
        self.loadings = _loadings(inflation, corporate, common, preferred)
        opening = self._curves(0, np.zeros(1), np.ones(1), np.ones(1))
        self.opening_coupons = [
            _par(opening[kind][:n]) if n else np.zeros(1) for kind, n in classes
        ]
        self.durations = np.array(
            [_duration(opening[kind][:n]) if n else math.inf for kind, n in classes]
        )

    def _curves(self, t: int, x: Array, spread: Array, ratio: Array) -> dict[str, Array]:
        """P(t, n) for n from 1, by kind of bond."""
        log = np.multiply.outer(-self.rates.b[1 : self.terms + 1], x)
        log += self.log_price_at_normal[t, :, None]
        n = self.longest.get("corporate_bond", 0)
        corporate = self.log_spread[:n] * spread
        corporate += log[:n]
        n = self.longest.get("municipal_bond", 0)
        municipal = self.ratio[:n] * ratio
        municipal *= log[:n]
        logs = {"government_bond": log, "corporate_bond": corporate, "municipal_bond": municipal}
        return {kind: np.exp(values, out=values) for kind, values in logs.items()}

    def draw(self, random: Generator, paths: int) -> Scenarios:
        years, run_off, inflation = self.years, self.run_off, self.inflation
        shocks = self.loadings @ random.standard_normal((6, years * paths))
        rate, common, preferred, price, spread, ratio = shocks.reshape(6, years, paths)
        x = self.rates.walk(rate)
        spread, ratio = self.spreads.multiplier(spread), self.ratios.multiplier(ratio)
        log_cash = x[:-1] - self.log_price_at_normal[:-1, :1]

        excess = inflation.walk(np.vstack([price, random.standard_normal((run_off, paths))]))
        surprises = np.tri(len(excess)) @ excess
        variance = inflation.w[: len(excess), None]
        shape = (years, len(self.classes), paths)
        out = Scenarios(
            surprises=surprises,
            surprise_variance=variance,
            prices=np.exp(surprises - variance / 2),
            expected_prices=[],
            discounted_prices=[],
            cash_return=np.expm1(log_cash),
            income=np.empty(shape),
            price_change=np.zeros(shape),
            default_loss=np.zeros(shape),
        )

        coupons = list(self.opening_coupons)
        n = np.arange(1, run_off + 1)
        for t in range(1, years + 1):
            curves = self._curves(t, x[t], spread[t], ratio[t])
            for i, (kind, maturity) in enumerate(self.classes):
                if maturity:
                    # A year on, the bond is a year shorter and has just paid a coupon.
                    curve = curves[kind]
                    annuity = curve[: maturity - 1].sum(axis=0)
                    principal = curve[maturity - 2] if maturity > 1 else 1
                    out.income[t - 1, i] = coupons[i]
                    out.price_change[t - 1, i] = coupons[i] * annuity + principal - 1
                    coupons[i] = (1 - curve[maturity - 1]) / (annuity + curve[maturity - 1])

            expected = np.multiply.outer(inflation.k * inflation.b[n], excess[t])
            expected += surprises[t]
            expected += (variance[n] - variance[t + n]) / 2
            out.expected_prices.append(np.exp(expected, out=expected))
            discounted = curves["government_bond"][:run_off].copy()
            discounted[1:] *= curves["government_bond"][: run_off - 1]
            np.sqrt(discounted, out=discounted)
            discounted *= expected
            out.discounted_prices.append(discounted)

        stock_shocks = dict(zip(STOCKS, (common, preferred), strict=True))
        for i, (kind, _) in enumerate(self.classes):
            if kind == "cash":
                out.income[:, i] = out.cash_return
            elif kind == "corporate_bond":
                out.default_loss[:, i] = self.default_loss * spread[1:]
            elif kind in STOCKS:
                premium, sigma, dividend = self.stocks[kind]
                total = np.exp(log_cash + (premium - sigma**2 / 2) + sigma * stock_shocks[kind])
                closing = total / (1 + dividend)
                out.income[:, i] = dividend * closing
                out.price_change[:, i] = closing - 1
        return out


def _loadings(inflation: Table, corporate: Table, common: Table, preferred: Table) -> Array:
    """Mixes six normals into shocks to rates, the two stocks, prices, spreads and ratios."""
    a, b = common.number("rate_correlation", 0), preferred.number("rate_correlation", 0)
    c = preferred.number("stock_correlation", 0)
    loadings = np.eye(6)
    loadings[:3, :3] = np.linalg.cholesky(np.array([[1, a, b], [a, 1, c], [b, c, 1]]))
    for row, leader, rho in [
        (3, 0, inflation.number("rate_correlation", 0)),
        (4, 1, corporate.number("stock_correlation", 0)),
    ]:
        loadings[row] = rho * loadings[leader] + math.sqrt(1 - rho**2) * loadings[row]
    return loadings


def _par(curve: Array) -> Array:
    return np.asarray((1 - curve[-1]) / curve.sum(axis=0))


def _duration(curve: Array) -> float:
    """Macaulay's, for the par bond that matures at the end of a curve of one path."""
    terms = np.arange(1, len(curve) + 1)
    return float((_par(curve) * (terms @ curve) + len(curve) * curve[-1])[0])
