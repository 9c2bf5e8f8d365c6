//! Income statements and balance sheets, from underwriting flows and a portfolio.
//!
//! Surplus is rolled forward through the income statement, while assets and liabilities are
//! added up from what is held and owed. That the two agree is a check, not a definition.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_study::{DividendRule, Entity, Quantity};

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
        /// Dividends paid to owners.
        dividends: Money,
        /// Asset: bonds at book value.
        bonds: Money,
        /// Asset: common and preferred stock at market value.
        stocks: Money,
        /// Asset: cash. It is negative when the company has had to borrow.
        cash: Money,
        /// Asset: everything else, as it opened.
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

/// Room to keep one set of accounts in.
pub(crate) struct Accounts<S: Isa> {
    holdings: Holdings<S>,
    /// By year.
    pub(crate) statements: Vec<Statement<S>>,
    /// By year and position, market and book value. It is filled only if it has room.
    pub(crate) history: Vec<Vec<(Real<S>, Real<S>)>>,
}

impl<S: Isa> Accounts<S> {
    pub(crate) fn new(years: usize) -> Self {
        let statements = vec![Statement::zero(); years + 1];
        Accounts { holdings: Holdings::empty(), statements, history: Vec::new() }
    }

    pub(crate) fn with_history(years: usize) -> Self {
        Accounts { history: vec![Vec::new(); years + 1], ..Self::new(years) }
    }
}

/// The loss that a measure is taken of, from statements by year.
#[inline(always)]
pub(crate) fn loss<S: Isa>(
    quantity: Quantity,
    year: usize,
    statements: &[Statement<S>],
) -> Real<S> {
    let (opening, closing) = (&statements[0], &statements[year]);
    match quantity {
        Quantity::Surplus => opening.surplus - closing.surplus,
        Quantity::UltimateSurplus => opening.surplus - closing.ultimate_surplus,
        Quantity::EconomicSurplus => opening.economic_surplus - closing.economic_surplus,
        Quantity::NetLosses => closing.net_losses,
    }
}

/// What is known of a year before its tax and dividends.
struct Unclosed<S: Isa> {
    index: usize,
    /// Last year's, with this year's unrealised gains.
    surplus: Real<S>,
    exempt_income: Real<S>,
    carried: Carried<S>,
    net_written_premium: Real<S>,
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

struct Closed<S: Isa> {
    tax: Real<S>,
    carried: Carried<S>,
    dividends: Real<S>,
    surplus: Real<S>,
}

impl<S: Isa> Unclosed<S> {
    #[inline(always)]
    fn close(&self, entity: &Entity, income_before_tax: Real<S>) -> Closed<S> {
        let taxable = income_before_tax - self.exempt_income - self.carried.losses;
        let mut tax = taxable.max(0.0) * entity.tax_rate;
        let mut carried = Carried { losses: (0.0 - taxable).max(0.0), ..self.carried };
        if let Some(minimum) = entity.minimum_tax {
            let taxable = income_before_tax
                - self.exempt_income * (1.0 - minimum.exempt_share)
                - carried.minimum_losses;
            let due = (tax - carried.credit).max(taxable.max(0.0) * minimum.rate);
            (carried.minimum_losses, carried.credit) =
                ((0.0 - taxable).max(0.0), carried.credit + due - tax);
            tax = due;
        }
        let net_income = income_before_tax - tax;
        let surplus = self.surplus + net_income;
        let wanted = match &entity.dividends.rule {
            DividendRule::Fixed(amounts) => Real::splat(*amounts.at(self.index)),
            DividendRule::ShareOfIncome(share) => net_income * *share,
            DividendRule::ExcessSurplus { surplus_to_premium } => {
                surplus - self.net_written_premium * *surplus_to_premium
            }
        };
        let dividends = wanted.min(surplus - entity.dividends.minimum_surplus).max(0.0);
        Closed { tax, carried, dividends, surplus: surplus - dividends }
    }
}

#[inline(always)]
fn economic_surplus<S: Isa>(
    entity: &Entity,
    surplus: Real<S>,
    loss_carry_forward: Real<S>,
    investments: &Valuation<S>,
    flows: &Flows<S>,
) -> Real<S> {
    let discount = flows.loss_reserves - flows.discounted_reserves;
    let untaxed = investments.market - investments.book + discount - loss_carry_forward;
    surplus + (investments.market - investments.statutory()) + discount
        - untaxed.max(0.0) * entity.tax_rate
}

/// Fills the statements for as many years as there are `flows`; of year 0, only the surpluses and
/// the totals of assets. `extra_capital` is paid in as cash at the opening.
pub(crate) fn keep<S: Isa>(
    entity: &Entity,
    portfolio: &Portfolio,
    scenario: &Scenario<S>,
    flows: &[Flows<S>],
    extra_capital: Option<Real<S>>,
    Accounts { holdings, statements, history }: &mut Accounts<S>,
) {
    vectorized!(S, {
        let extra_capital = extra_capital.unwrap_or(Real::zero());
        portfolio.open(holdings);
        holdings.cash += extra_capital;
        if let Some(values) = history.first_mut() {
            values.clone_from(&holdings.values);
        }
        let opening = portfolio.value(holdings);
        let mut surplus = extra_capital + entity.opening.surplus;
        let losses = Real::splat(entity.loss_carry_forward);
        let mut carried = Carried { losses, minimum_losses: losses, credit: Real::zero() };
        let mut unrealised = opening.statutory() - opening.book;
        let mut paid = Real::zero();
        statements[0].surplus = surplus;
        statements[0].market_value = opening.market;
        statements[0].total_assets = extra_capital + entity.opening.total_assets;
        statements[0].economic_surplus =
            economic_surplus(entity, surplus, losses, &opening, &flows[0]);

        for (index, (flows, out)) in flows[1..].iter().zip(&mut statements[1..]).enumerate() {
            let cash_return = scenario.years[index].cash_return;
            let earnings = portfolio.invest(&scenario.returns[index], cash_return, holdings);
            // Underwriting cash moves at mid-year, on average.
            let interest = flows.underwriting_cash_flow * ((cash_return + 1.0).sqrt() - 1.0);
            holdings.cash += flows.underwriting_cash_flow + interest;
            let investment_income = earnings.income + interest;
            let underwriting_income = flows.underwriting_income();
            let income_before_tax =
                underwriting_income + investment_income + earnings.realised_gains;

            let mut investments = portfolio.value(holdings);
            let unrealised_gains = investments.statutory() - investments.book - unrealised;
            unrealised += unrealised_gains;
            let unclosed = Unclosed {
                index,
                surplus: surplus + unrealised_gains,
                exempt_income: earnings.exempt,
                carried,
                net_written_premium: flows.net_written_premium(),
            };
            let closed = unclosed.close(entity, income_before_tax);
            let deficiency = flows.ultimate_reserves - flows.loss_reserves;
            let ultimate_surplus = unclosed.close(entity, income_before_tax - deficiency).surplus;
            (surplus, carried) = (closed.surplus, closed.carried);
            let loss_carry_forward = carried.losses;
            holdings.cash -= closed.tax + closed.dividends;
            investments.pay(closed.tax + closed.dividends);
            paid += flows.net_paid_losses;
            if let Some(values) = history.get_mut(index + 1) {
                values.clone_from(&holdings.values);
            }

            let other_assets = Real::splat(entity.opening.other_assets);
            let other_liabilities = Real::splat(entity.opening.other_liabilities);
            *out = Statement {
                total_assets: investments.statutory() + flows.premium_receivable + other_assets,
                total_liabilities: flows.loss_reserves + flows.unearned_premium + other_liabilities,
                surplus,
                net_income: income_before_tax - closed.tax,
                underwriting_income,
                investment_income,
                realised_gains: earnings.realised_gains,
                tax: closed.tax,
                unrealised_gains,
                dividends: closed.dividends,
                bonds: investments.bonds,
                stocks: investments.stocks,
                cash: investments.cash,
                other_assets,
                other_liabilities,
                market_value: investments.market,
                loss_carry_forward,
                ultimate_surplus,
                economic_surplus: economic_surplus(
                    entity,
                    surplus,
                    loss_carry_forward,
                    &investments,
                    flows,
                ),
                net_losses: paid + flows.ultimate_reserves,
            };
        }
    })
}
