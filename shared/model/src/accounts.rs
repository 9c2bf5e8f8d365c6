//! Income statements and balance sheets, from underwriting flows and a portfolio.
//!
//! Surplus is rolled forward through the income statement, while assets and liabilities are
//! added up from what is held and owed. That the two agree is a check, not a definition.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{DividendRule, Entity, Quantity, Study, Variable};

use crate::economy::Scenario;
use crate::investments::{Holdings, Portfolio, Valuation};
use crate::record::record;
use crate::underwriting::Flows;

record! {
    /// The accounts for a year, beyond the underwriting flows.
    struct Statement {
        /// Statutory assets: `bonds`, `stocks`, `cash`, `premium_receivable` and `other_assets`.
        total_assets: Money,
        /// Statutory liabilities: `loss_reserves`, `unearned_premium` and `other_liabilities`.
        total_liabilities: Money,
        /// Statutory surplus. It moves by `net_income` plus `unrealised_gains` less `dividends`.
        surplus: Money,
        /// `underwriting_income`, `investment_income` and `realised_gains`, less `tax`.
        net_income: Money,
        /// Net earned premium, less net incurred losses and expenses.
        underwriting_income: Money,
        /// Interest and dividends, with the amortisation of bonds.
        investment_income: Money,
        /// Gains on sales, less defaults and transaction costs.
        realised_gains: Money,
        /// Income tax for the year.
        tax: Money,
        /// The year's change in unrealised gains on stocks, which goes straight to surplus.
        unrealised_gains: Money,
        /// Dividends paid to owners, less any capital that a parent has paid in.
        dividends: Money,
        /// Asset: bonds at book value.
        bonds: Money,
        /// Asset: common and preferred stock at market value.
        stocks: Money,
        /// Asset: cash. It is negative when the company has had to borrow.
        cash: Money,
        /// Asset: everything else, as it opened. For an entity of a group, also its subsidiaries.
        other_assets: Money,
        /// Liability: everything else, as it opened.
        other_liabilities: Money,
        /// Bonds, stocks and cash at market value.
        market_value: Money,
        /// Tax losses not yet set against income.
        loss_carry_forward: Money,
        /// Surplus if this year's accounts had booked reserves at their true ultimate.
        ultimate_surplus: Money,
        /// Surplus with assets at market value and reserves discounted, less the tax deferred on both.
        economic_surplus: Money,
        /// The true ultimate net cost of the opening reserves and of all accident years so far.
        net_losses: Money,
    }
}

impl<S: Isa> Statement<S> {
    #[inline(always)]
    pub(crate) fn surplus_as(&self, quantity: Quantity) -> Real<S> {
        match quantity {
            Quantity::Surplus => self.surplus,
            Quantity::UltimateSurplus | Quantity::NetLosses => self.ultimate_surplus,
            Quantity::EconomicSurplus => self.economic_surplus,
        }
    }
}

record! {
    /// What the other two bases put in place of the statutory figures, in one year.
    struct Restated {
        /// The year's tax, with reserves at their true ultimate.
        ultimate_tax: Money,
        /// The year's dividends on that basis, less any capital that a parent has paid in.
        ultimate_dividends: Money,
        /// The bonds' market value, less their book value.
        bond_gains: Money,
        /// The tax that economic surplus sets aside.
        deferred_tax: Money,
    }
}

/// Room to keep one set of accounts in.
pub(crate) struct Accounts<S: Isa> {
    holdings: Holdings<S>,
    /// By year.
    pub(crate) statements: Vec<Statement<S>>,
    pub(crate) restated: Vec<Restated<S>>,
    /// By year and position, market value and unrealised gain. It is filled only if it has room.
    pub(crate) history: Vec<Vec<[Real<S>; 2]>>,
}

impl<S: Isa> Accounts<S> {
    pub(crate) fn new(years: usize) -> Self {
        let statements = vec![Statement::zero(); years + 1];
        Accounts {
            holdings: Holdings::empty(),
            statements,
            restated: vec![Restated::zero(); years + 1],
            history: Vec::new(),
        }
    }

    pub(crate) fn with_history(years: usize) -> Self {
        Accounts { history: vec![Vec::new(); years + 1], ..Self::new(years) }
    }

    /// The dividends of a year, where `horizon` is the year whose surplus is taken as `quantity`. Only
    /// that last year is closed again at ultimate.
    #[inline(always)]
    pub(crate) fn dividends(
        &self,
        year: usize,
        Variable { quantity, year: horizon }: Variable,
    ) -> Real<S> {
        match quantity {
            Quantity::UltimateSurplus if year == horizon => self.restated[year].ultimate_dividends,
            Quantity::NetLosses => Real::zero(),
            _ => self.statements[year].dividends,
        }
    }

    /// All the dividends that are part of the loss in `variable`.
    #[inline(always)]
    pub(crate) fn all_dividends(&self, variable: Variable) -> Real<S> {
        let mut all = Real::zero();
        for year in 1..=variable.year {
            all += self.dividends(year, variable);
        }
        all
    }

    /// The fall in the surplus that `variable` names, or its net losses.
    #[inline(always)]
    pub(crate) fn loss(&self, variable: Variable) -> Real<S> {
        let (opening, closing) = (&self.statements[0], &self.statements[variable.year]);
        match variable.quantity {
            Quantity::Surplus => opening.surplus - closing.surplus,
            Quantity::UltimateSurplus => opening.surplus - closing.ultimate_surplus,
            Quantity::EconomicSurplus => opening.economic_surplus - closing.economic_surplus,
            Quantity::NetLosses => closing.net_losses,
        }
    }

    /// That loss as the study's measures take it.
    #[inline(always)]
    pub(crate) fn measured_loss(&self, study: &Study, variable: Variable) -> Real<S> {
        match study.measures_before_dividends {
            true => self.loss(variable) - self.all_dividends(variable),
            false => self.loss(variable),
        }
    }
}

/// What one year's tax leaves to the next.
#[derive(Clone, Copy)]
struct Carried<S: Isa> {
    losses: Real<S>,
    /// Under the minimum tax.
    minimum_losses: Real<S>,
    /// Minimum tax paid beyond the regular tax, and not yet credited.
    credit: Real<S>,
}

/// What one year's accounts leave to the next.
#[derive(Clone, Copy)]
pub(crate) struct Books<S: Isa> {
    surplus: Real<S>,
    carried: Carried<S>,
    unrealised: Real<S>,
    paid: Real<S>,
}

/// A year after its tax, and before its dividends.
#[derive(Clone, Copy)]
pub(crate) struct Taxed<S: Isa> {
    tax: Real<S>,
    carried: Carried<S>,
    pub(crate) net_income: Real<S>,
    pub(crate) surplus: Real<S>,
}

/// What is known of a year before its dividends.
pub(crate) struct Earned<S: Isa> {
    investments: Valuation<S>,
    underwriting_income: Real<S>,
    investment_income: Real<S>,
    realised_gains: Real<S>,
    unrealised_gains: Real<S>,
    /// With reserves as booked, and at their true ultimate.
    pub(crate) taxed: [Taxed<S>; 2],
}

/// Of the year with this index.
#[inline(always)]
pub(crate) fn dividends<S: Isa>(
    entity: &Entity,
    index: usize,
    flows: &Flows<S>,
    net_income: Real<S>,
    surplus: Real<S>,
) -> Real<S> {
    let wanted = match &entity.dividends.rule {
        DividendRule::Fixed(amounts) => Real::splat(*amounts.at(index)),
        DividendRule::ShareOfIncome(share) => net_income * *share,
        DividendRule::ExcessSurplus { surplus_to_premium } => {
            surplus - flows.net_written_premium() * *surplus_to_premium
        }
    };
    wanted.min(surplus - entity.dividends.minimum_surplus).max(0.0)
}

#[inline(always)]
fn deferred_tax<S: Isa>(
    entity: &Entity,
    loss_carry_forward: Real<S>,
    investments: &Valuation<S>,
    flows: &Flows<S>,
) -> Real<S> {
    let untaxed =
        investments.bond_gains + investments.other_gains + flows.discount() - loss_carry_forward;
    untaxed.max(0.0) * entity.tax_rate
}

#[inline(always)]
fn economic_surplus<S: Isa>(surplus: Real<S>, restated: &Restated<S>, flows: &Flows<S>) -> Real<S> {
    surplus + restated.bond_gains + flows.discount() - restated.deferred_tax
}

impl<S: Isa> Books<S> {
    /// Fills the surpluses and the totals of assets of year 0. `extra_capital` is paid in as cash.
    #[inline(always)]
    pub(crate) fn open(
        entity: &Entity,
        portfolio: &Portfolio,
        flows: &Flows<S>,
        extra_capital: Real<S>,
        accounts: &mut Accounts<S>,
    ) -> Self {
        let Accounts { holdings, statements, restated, history } = accounts;
        portfolio.open(holdings);
        holdings.cash += extra_capital;
        if let Some(values) = history.first_mut() {
            values.clone_from(&holdings.values);
        }
        let (opening, surplus) = (holdings.value(), extra_capital + entity.opening.surplus);
        let losses = Real::splat(entity.loss_carry_forward);
        statements[0].surplus = surplus;
        statements[0].market_value = opening.market();
        statements[0].total_assets = extra_capital + entity.opening.total_assets;
        restated[0].bond_gains = opening.bond_gains;
        restated[0].deferred_tax = deferred_tax(entity, losses, &opening, flows);
        statements[0].economic_surplus = economic_surplus(surplus, &restated[0], flows);
        let carried = Carried { losses, minimum_losses: losses, credit: Real::zero() };
        Books { surplus, carried, unrealised: opening.other_gains, paid: Real::zero() }
    }

    #[inline(always)]
    fn tax(
        &self,
        entity: &Entity,
        income_before_tax: Real<S>,
        exempt_income: Real<S>,
        unrealised_gains: Real<S>,
    ) -> Taxed<S> {
        let taxable = income_before_tax - exempt_income - self.carried.losses;
        let mut tax = taxable.max(0.0) * entity.tax_rate;
        let mut carried = Carried { losses: (0.0 - taxable).max(0.0), ..self.carried };
        if let Some(minimum) = entity.minimum_tax {
            let taxable = income_before_tax
                - exempt_income * (1.0 - minimum.exempt_share)
                - carried.minimum_losses;
            let due = (tax - carried.credit).max(taxable.max(0.0) * minimum.rate);
            (carried.minimum_losses, carried.credit) =
                ((0.0 - taxable).max(0.0), carried.credit + due - tax);
            tax = due;
        }
        let net_income = income_before_tax - tax;
        Taxed { tax, carried, net_income, surplus: self.surplus + unrealised_gains + net_income }
    }

    /// The year with this index, up to its tax.
    #[inline(always)]
    pub(crate) fn earn(
        &mut self,
        (entity, portfolio): (&Entity, &Portfolio),
        scenario: &Scenario<S>,
        index: usize,
        flows: &Flows<S>,
        accounts: &mut Accounts<S>,
    ) -> Earned<S> {
        let (holdings, cash_return) = (&mut accounts.holdings, scenario.years[index].cash_return);
        let earnings = portfolio.invest(&scenario.returns[index], cash_return, holdings);
        // Underwriting cash moves at mid-year, on average.
        let interest = flows.underwriting_cash_flow * ((cash_return + 1.0).sqrt() - 1.0);
        holdings.cash += flows.underwriting_cash_flow + interest;
        let (investment_income, underwriting_income) =
            (earnings.income + interest, flows.underwriting_income());
        let income = underwriting_income + investment_income + earnings.realised_gains;
        let investments = holdings.value();
        let unrealised_gains = investments.other_gains - self.unrealised;
        self.unrealised = investments.other_gains;
        let deficiency = flows.ultimate_reserves - flows.loss_reserves;
        let taxed = [
            self.tax(entity, income, earnings.exempt, unrealised_gains),
            self.tax(entity, income - deficiency, earnings.exempt, unrealised_gains),
        ];
        Earned {
            investments,
            underwriting_income,
            investment_income,
            realised_gains: earnings.realised_gains,
            unrealised_gains,
            taxed,
        }
    }

    /// Ends that year with these `dividends`, on each of its two bases.
    #[inline(always)]
    pub(crate) fn close(
        &mut self,
        (entity, index): (&Entity, usize),
        earned: &Earned<S>,
        dividends: [Real<S>; 2],
        flows: &Flows<S>,
        accounts: &mut Accounts<S>,
    ) {
        let ([taxed, ultimate], mut investments) = (earned.taxed, earned.investments);
        (self.surplus, self.carried) = (taxed.surplus - dividends[0], taxed.carried);
        accounts.holdings.cash -= taxed.tax + dividends[0];
        investments.cash -= taxed.tax + dividends[0];
        self.paid += flows.net_paid_losses;
        if let Some(values) = accounts.history.get_mut(index + 1) {
            values.clone_from(&accounts.holdings.values);
        }
        let other_assets = Real::splat(entity.opening.other_assets);
        let other_liabilities = Real::splat(entity.opening.other_liabilities);
        let restated = Restated {
            ultimate_tax: ultimate.tax,
            ultimate_dividends: dividends[1],
            bond_gains: investments.bond_gains,
            deferred_tax: deferred_tax(entity, self.carried.losses, &investments, flows),
        };
        accounts.restated[index + 1] = restated;
        accounts.statements[index + 1] = Statement {
            total_assets: investments.statutory() + flows.premium_receivable + other_assets,
            total_liabilities: flows.loss_reserves + flows.unearned_premium + other_liabilities,
            surplus: self.surplus,
            net_income: taxed.net_income,
            underwriting_income: earned.underwriting_income,
            investment_income: earned.investment_income,
            realised_gains: earned.realised_gains,
            tax: taxed.tax,
            unrealised_gains: earned.unrealised_gains,
            dividends: dividends[0],
            bonds: investments.bonds,
            stocks: investments.stocks,
            cash: investments.cash,
            other_assets,
            other_liabilities,
            market_value: investments.market(),
            loss_carry_forward: self.carried.losses,
            ultimate_surplus: ultimate.surplus - dividends[1],
            economic_surplus: economic_surplus(self.surplus, &restated, flows),
            net_losses: self.paid + flows.ultimate_reserves,
        };
    }
}

/// A single company's statements, for as many years as there are `flows`.
pub(crate) fn keep<S: Isa>(
    entity: &Entity,
    portfolio: &Portfolio,
    scenario: &Scenario<S>,
    flows: &[Flows<S>],
    extra_capital: Option<Real<S>>,
    accounts: &mut Accounts<S>,
) {
    vectorized!(S, {
        let mut books = Books::open(
            entity,
            portfolio,
            &flows[0],
            extra_capital.unwrap_or(Real::zero()),
            accounts,
        );
        for (index, flows) in flows[1..].iter().enumerate() {
            let earned = books.earn((entity, portfolio), scenario, index, flows, accounts);
            let [booked, ultimate] = &earned.taxed;
            let paid = [
                dividends(entity, index, flows, booked.net_income, booked.surplus),
                dividends(entity, index, flows, ultimate.net_income, ultimate.surplus),
            ];
            books.close((entity, index), &earned, paid, flows, accounts);
        }
    })
}
