"""A portfolio that is brought back to fixed weights each year.

Every class then holds its weight times the same funds. So the only state that a class needs is
its unrealised gain for each unit of weight, and every total over classes is a matrix product.
"""

from collections.abc import Mapping

import numpy as np

from .economy import STOCKS, Scenarios
from .reading import Array, Table

BONDS = ("government_bond", "corporate_bond", "municipal_bond")


class Asset:
    def __init__(self, table: Table) -> None:
        self.name: str = table.get("name")
        self.kind = table.choice("kind", "cash", *BONDS, *STOCKS)
        self.maturity = int(table.number("maturity")) if self.kind in BONDS else 0
        self.market = self.book = table.number("market_value", 0)
        self.cost = self.exempt = self.turnover = 0.0
        if self.kind != "cash":
            self.book = table.number("book_value", self.market)
            self.cost = table.number("transaction_cost", 0)
            self.exempt = table.number("tax_exempt", 0)
            self.turnover = table.number("turnover", 0)
        self.statutory = self.book if self.kind in BONDS else self.market


class Returns:
    """What a block's returns do to each class, by year, class and path. Portfolios share it."""

    def __init__(self, assets: list[Asset], durations: Array, economy: Scenarios) -> None:
        surviving = 1 - economy.default_loss
        unrealised = surviving * np.array([1 - asset.turnover for asset in assets])[:, None]
        self.cash = economy.cash_return
        self.income = economy.income
        self.growth = (1 + economy.price_change) * surviving
        self.shrinkage = 1 / self.growth
        self.above_cash = self.growth + self.income - (1 + self.cash[:, None])
        self.old_gain_kept = unrealised * (1 - 1 / durations)[:, None]
        self.new_gain = unrealised * economy.price_change


class Portfolio:
    """Cash is whatever the other classes leave, so only they have rows, and only if held."""

    def __init__(
        self, assets: list[Asset], durations: Array, mix: Mapping[str, float] | None = None
    ) -> None:
        """The company's own holdings, or with `mix` their statutory value bought afresh."""
        if mix is None:
            self.funds = sum(asset.market for asset in assets)
            weights = np.array([asset.market / self.funds for asset in assets])
            gains = np.array([asset.market - asset.book for asset in assets])
        else:
            if unknown := mix.keys() - {asset.name for asset in assets}:
                raise ValueError(f"there is no asset class `{min(unknown)}`")
            self.funds = sum(asset.statutory for asset in assets)
            weights = np.array([mix.get(asset.name, 0.0) for asset in assets])
            if mix and (weights.min() < 0 or abs(weights.sum() - 1) > 1e-6):
                raise ValueError("a coalition's weights must be 0 or more, and add up to 1")
            gains = np.zeros(len(assets))
        self.weights = weights * [asset.kind != "cash" for asset in assets]
        self.held = np.flatnonzero(self.weights)
        self.exempt_weights = self.weights * [asset.exempt for asset in assets]
        self.opening_gains = (gains[self.held] / self.weights[self.held])[:, None]
        self.opening_gain = float(gains.sum())
        self.costs = (self.weights * [asset.cost for asset in assets])[self.held]
        both = np.array([self.weights, self.exempt_weights])
        self.amortisation = np.ascontiguousarray((both / durations)[:, self.held])
        bonds = self.weights * [asset.kind in BONDS for asset in assets]
        self.totals = np.ascontiguousarray(np.array([self.weights, bonds])[:, self.held])


class Holdings:
    """A portfolio on a block of paths. The coalitions that hold it take turns with it."""

    def __init__(self, portfolio: Portfolio, returns: Returns) -> None:
        self.portfolio, self.returns = portfolio, returns
        self.above_cash = portfolio.weights @ returns.above_cash
        self.exempt_yield = portfolio.exempt_weights @ returns.income
        self.growth, self.shrinkage, self.old_gain_kept, self.new_gain = (
            np.take(part, portfolio.held, axis=1)
            for part in (returns.growth, returns.shrinkage, returns.old_gain_kept, returns.new_gain)
        )
        years, held, paths = self.growth.shape
        self.gains, self.spare = np.empty((2, held, paths))
        self.invested, self.costs, self.earned, self.taxable = np.empty((4, years, paths))
        self.amortised = np.empty((years, 2, paths))  # all of it, and the exempt part
        self.unrealised = np.empty((years, 2, paths))  # all of it, and the bonds' part

        # No underwriting cash has been invested yet, so the first year suits every coalition.
        self.invested[0], self.costs[0] = portfolio.funds, 0
        self.gains[:] = portfolio.opening_gains
        self._hold(0, self.invested[0], portfolio.opening_gain)
        self.first_gains = self.gains.copy()

    def advance(self, t: int, funds: Array) -> None:
        """Invests `funds` for row `t`, from 1. Row 1 starts afresh, as for another coalition."""
        # A company in debt holds nothing. The sliver keeps next year's ratio finite.
        invested = np.maximum(funds, 1e-100, out=self.invested[t])
        ratio, spare = invested / self.invested[t - 1], self.spare
        np.subtract(ratio, self.growth[t - 1], out=spare)
        np.dot(self.portfolio.costs, np.abs(spare, out=spare), out=self.costs[t])
        self.costs[t] *= self.invested[t - 1]
        np.multiply(ratio, self.shrinkage[t - 1], out=spare)
        unsold = np.minimum(spare, 1.0, out=spare)
        np.multiply(self.first_gains if t == 1 else self.gains, unsold, out=self.gains)
        self._hold(t, funds, self.unrealised[t - 1, 0])

    def _hold(self, t: int, funds: Array, unrealised_before: Array | float) -> None:
        invested, gains, costs = self.invested[t], self.gains, self.costs[t]
        np.matmul(self.portfolio.amortisation, gains, out=self.amortised[t])
        gains *= self.old_gain_kept[t]
        gains += np.multiply(self.new_gain[t], invested, out=self.spare)
        np.matmul(self.portfolio.totals, gains, out=self.unrealised[t])

        # The return at market value. Costs leave cash at the start, and so forgo its interest.
        earned = np.subtract(funds, costs, out=self.earned[t])
        earned *= self.returns.cash[t]
        earned -= costs
        earned += invested * self.above_cash[t]
        # Whatever part of it is not unrealised is either income or a realised gain.
        taxable = np.subtract(earned, self.unrealised[t, 0], out=self.taxable[t])
        taxable += unrealised_before
        taxable -= self.amortised[t, 1]
        taxable -= invested * self.exempt_yield[t]

    def income(self, opening_funds: Array) -> Array:
        """Interest, dividends and amortisation, by year."""
        weights, returns = self.portfolio.weights, self.returns
        cash = opening_funds - self.costs - weights.sum() * self.invested
        coupons = self.invested * (weights @ returns.income)
        return np.asarray(cash * returns.cash + coupons + self.amortised[:, 0])
