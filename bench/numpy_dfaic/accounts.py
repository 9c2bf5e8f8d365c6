"""Tax and surplus, for one coalition at a time."""

import numpy as np

from .investments import Asset, Holdings
from .lines import BALANCE, CASH, DISCOUNT, INCOME, LOSSES, REDUNDANCY
from .reading import Array, Table, Unsupported

METRICS = (
    "surplus",
    "ultimate_surplus",
    "economic_surplus",
    "net_income",
    "investment_income",
    "net_losses",
)


class Company:
    def __init__(self, entity: Table, lines_balance: float) -> None:
        self.assets = [Asset(asset) for asset in entity.tables("asset")]
        if not any(asset.market for asset in self.assets):
            raise Unsupported("a company without investments")
        self.tax_rate = entity.table("tax", optional=True).number("rate", 0)
        sheet = entity.table("balance_sheet", optional=True)
        sheet.skip("surplus", "total_assets", "total_liabilities")  # They only check the parts.
        self.other = sheet.number("other_assets", 0) - sheet.number("other_liabilities", 0)
        self.surplus = sum(asset.statutory for asset in self.assets) + self.other + lines_balance


class Accounts:
    """Room for one coalition's accounts on a block of paths. `close` overwrites it."""

    flows: Array
    holdings: Holdings

    def __init__(self, company: Company, years: int, paths: int) -> None:
        self.company = company
        self.funds = np.empty((years + 1, paths))  # at market value, from year 0
        self.taxable = np.empty((years, paths))  # negative if there is a loss to carry forward
        self.tax = np.empty((years, paths))

    def close(self, flows: Array, holdings: Holdings) -> None:
        """The income and cash of `flows` must include the half year's interest on that cash."""
        self.flows, self.holdings = flows, holdings
        funds = self.funds
        funds[0] = holdings.portfolio.funds
        for t, (taxable, tax) in enumerate(zip(self.taxable, self.tax, strict=True)):
            if t:
                holdings.advance(t, funds[t])
            np.add(holdings.taxable[t], flows[INCOME, t], out=taxable)
            if t:
                taxable += np.minimum(self.taxable[t - 1], 0.0, out=tax)
            np.maximum(taxable, 0.0, out=tax)
            tax *= self.company.tax_rate
            closing = np.add(funds[t], holdings.earned[t], out=funds[t + 1])
            closing += flows[CASH, t]
            closing -= tax

    def surplus(self, t: int, ultimate: bool = False) -> Array:
        surplus: Array = self.funds[t + 1] - self.holdings.unrealised[t, 1]
        surplus += self.flows[BALANCE, t]
        surplus += self.company.other
        if ultimate:
            redundancy = self.flows[REDUNDANCY, t]
            tax = self.company.tax_rate * np.maximum(self.taxable[t] + redundancy, 0.0)
            surplus += redundancy + self.tax[t] - tax
        return surplus

    def report(self, half_year_interest: Array) -> Array:
        """The `METRICS`, by year and path."""
        years, holdings, flows = range(len(self.tax)), self.holdings, self.flows
        surplus = np.array([self.surplus(t) for t in years])
        ultimate = np.array([self.surplus(t, ultimate=True) for t in years])
        gains, bond_gains = holdings.unrealised[:, 0], holdings.unrealised[:, 1]
        deferred = np.maximum(gains + flows[DISCOUNT] + np.minimum(self.taxable, 0), 0)
        economic = surplus + bond_gains + flows[DISCOUNT] - self.company.tax_rate * deferred
        new_gains = np.diff(gains, axis=0, prepend=holdings.portfolio.opening_gain)
        net_income = flows[INCOME] + holdings.earned - new_gains - self.tax
        investment = holdings.income(self.funds[:-1]) + half_year_interest
        return np.array([surplus, ultimate, economic, net_income, investment, flows[LOSSES]])
