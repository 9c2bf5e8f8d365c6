//! What underwriting hands to the accounts.

use std::ops::Range;

use tailrace_math::{Isa, Real};

use super::{Instalments, Standing, no_instalments};
use crate::record::record;

record! {
    /// A year's underwriting, and its balances at the year's end. Flows add across lines.
    struct Flows {
        /// Premium written, before reinsurance.
        gross_written_premium: Money,
        /// Premium earned, before reinsurance.
        gross_earned_premium: Money,
        /// Reinsurance premium, with reinstatements. It is written, earned and paid in the year.
        ceded_premium: Money,
        /// Losses paid plus the change in booked reserves, before this study's treaties.
        gross_incurred_losses: Money,
        /// The treaties' part of the incurred losses.
        ceded_incurred_losses: Money,
        /// Commission and other underwriting expenses, less commission from reinsurers.
        expenses: Money,
        /// Losses paid, less recoveries.
        net_paid_losses: Money,
        /// Premium collected, less ceded premium, expenses and net losses paid.
        underwriting_cash_flow: Money,
        /// Asset: premium not yet collected.
        premium_receivable: Money,
        /// Liability: premium not yet earned.
        unearned_premium: Money,
        /// Liability: booked loss reserves, net of reinsurance and undiscounted.
        loss_reserves: Money,
        /// What those reserves will really cost, with the path's future inflation.
        ultimate_reserves: Money,
        /// The booked reserves, discounted on the government curve.
        discounted_reserves: Money,
        /// The true ultimate cost of this year's accidents, before reinsurance.
        accident_year_gross_losses: Money,
        /// The true ultimate cost of this year's accidents, after reinsurance and before any default on it.
        accident_year_net_losses: Money,
    }
}

impl<S: Isa> Flows<S> {
    #[inline(always)]
    pub(crate) fn net_written_premium(&self) -> Real<S> {
        self.gross_written_premium - self.ceded_premium
    }

    #[inline(always)]
    pub(crate) fn underwriting_income(&self) -> Real<S> {
        self.gross_earned_premium
            - self.ceded_premium
            - (self.gross_incurred_losses - self.ceded_incurred_losses)
            - self.expenses
    }

    /// The funds that are held for policyholders.
    #[inline(always)]
    pub(crate) fn funds_held(&self) -> Real<S> {
        self.loss_reserves + self.unearned_premium - self.premium_receivable
    }

    /// What discounting takes off the booked reserves.
    #[inline(always)]
    pub(crate) fn discount(&self) -> Real<S> {
        self.loss_reserves - self.discounted_reserves
    }

    /// Fills `totals` by year with the sum of these `lines`.
    #[inline(always)]
    pub(crate) fn add_up<'a>(
        lines: Range<usize>,
        line: &impl Fn(usize) -> &'a Projection<S>,
        totals: &mut [Self],
    ) {
        if lines.is_empty() {
            return totals.fill(Flows::zero());
        }
        let (years, mut next) = (totals.len(), lines.start + 1);
        let flows = |at: usize| &line(at).flows[..years];
        totals.copy_from_slice(flows(lines.start));
        while next + 4 <= lines.end {
            let [a, b, c, d] = [flows(next), flows(next + 1), flows(next + 2), flows(next + 3)];
            for (year, total) in totals.iter_mut().enumerate() {
                total.add_four([&a[year], &b[year], &c[year], &d[year]]);
            }
            next += 4;
        }
        for at in next..lines.end {
            for (total, own) in totals.iter_mut().zip(flows(at)) {
                total.add(own);
            }
        }
    }

    /// Of a reserve that no treaty covers, from where it stood a year before.
    #[inline(always)]
    pub(super) fn of_reserve(now: &Standing<S>, last: &Standing<S>) -> Self {
        Flows {
            gross_incurred_losses: now.incurred_since(last),
            net_paid_losses: now.paid - last.paid,
            underwriting_cash_flow: last.paid - now.paid,
            loss_reserves: now.booked,
            ultimate_reserves: now.ultimate,
            discounted_reserves: now.discounted,
            ..Flows::zero()
        }
    }
}

record! {
    /// What made up a line's accident year, in that year's prices.
    struct Losses {
        /// Core losses, before reinsurance.
        core_losses: Money,
        /// The number of large claims.
        large_claim_count: Count,
        /// Large claims, before reinsurance.
        gross_large_claims: Money,
        /// Recoveries on large claims.
        ceded_large_claims: Money,
        /// The number of catastrophe events that hit the line.
        catastrophe_count: Count,
        /// Catastrophe losses, before reinsurance.
        gross_catastrophe_losses: Money,
        /// Recoveries on catastrophe losses.
        ceded_catastrophe_losses: Money,
        /// The line's largest loss from one event, after reinsurance.
        largest_net_catastrophe: Money,
        /// The part of the ceded premium that paid for reinstatements.
        reinstatement_premium: Money,
    }
}

/// Which covers on totals a line has, and how many entities of its group assume some of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    pub(crate) has_stop_loss: bool,
    pub(crate) has_retroactive: bool,
    pub(crate) assumers: usize,
    /// For how many later years those covers follow its instalments.
    pub(crate) terms: usize,
}

impl Shape {
    /// The shape of one of the line's opening reserves, when a coalition parts it from the line.
    pub(crate) fn of_reserve(self) -> Shape {
        Shape {
            has_retroactive: self.has_retroactive && self.terms > 0,
            terms: self.terms,
            ..Shape::default()
        }
    }
}

/// One line's future, net of all treaties but covers on totals.
#[derive(Clone)]
pub(crate) struct Projection<S: Isa> {
    /// By year. Year 0 has only the opening balances.
    pub(crate) flows: Vec<Flows<S>>,
    /// By index. Empty unless a stop loss covers the line.
    pub(crate) accident_years: Vec<AccidentYear<S>>,
    /// By year, the booked reserves before this study's treaties. A stand-in has none.
    pub(crate) gross_reserves: Vec<Real<S>>,
    /// By year. Empty unless a retroactive cover has the line.
    pub(crate) opening_reserves: Vec<Standing<S>>,
    pub(crate) opening_instalments: Instalments<S>,
    /// Room to work out, by year, what defaults have cost.
    pub(super) uncollected: Vec<Standing<S>>,
    /// By entity that assumes some of it: what those treaties add to `flows`, and the accident years that they take.
    pub(crate) assumed: Vec<Projection<S>>,
}

/// What a stop loss needs to know of one accident year.
#[derive(Clone)]
pub(crate) struct AccidentYear<S: Isa> {
    /// Net earned premium, before any reinstatement.
    pub(crate) subject_premium: Real<S>,
    /// Net losses, by year.
    pub(crate) standings: Vec<Standing<S>>,
    pub(crate) instalments: Instalments<S>,
}

impl<S: Isa> AccidentYear<S> {
    pub(crate) fn new(years: usize, terms: usize) -> Self {
        AccidentYear {
            subject_premium: Real::zero(),
            standings: vec![Standing::zero(); years + 1],
            instalments: no_instalments(years, terms),
        }
    }
}

impl<S: Isa> Projection<S> {
    pub(crate) fn new(
        years: usize,
        Shape { has_stop_loss, has_retroactive, assumers, terms }: Shape,
    ) -> Self {
        Projection {
            assumed: (0..assumers)
                .map(|_| Projection::new(years, Shape { has_stop_loss, terms, ..Shape::default() }))
                .collect(),
            flows: vec![Flows::zero(); years + 1],
            opening_reserves: vec![Standing::zero(); if has_retroactive { years + 1 } else { 0 }],
            opening_instalments: no_instalments(years, if has_retroactive { terms } else { 0 }),
            uncollected: vec![Standing::zero(); years + 1],
            gross_reserves: vec![Real::zero(); years + 1],
            accident_years: vec![
                AccidentYear::new(years, terms);
                if has_stop_loss { years } else { 0 }
            ],
        }
    }

    /// The figures that one of this shape has, in the order that [`Projection::set`] takes them.
    #[inline(always)]
    pub(crate) fn visit(&self, shape: Shape, mut visit: impl FnMut(&[Real<S>])) {
        for own in [self].into_iter().chain(&self.assumed[..shape.assumers]) {
            for flows in &own.flows {
                visit(&flows.fields());
            }
            for year in own.accident_years.iter().filter(|_| shape.has_stop_loss) {
                visit(&[year.subject_premium]);
                for standing in &year.standings {
                    visit(&standing.fields());
                }
                for instalments in &year.instalments {
                    for instalment in &instalments[..shape.terms] {
                        visit(&instalment.fields());
                    }
                }
            }
        }
        for standing in self.opening_reserves.iter().filter(|_| shape.has_retroactive) {
            visit(&standing.fields());
        }
        for instalments in self.opening_instalments.iter().filter(|_| shape.has_retroactive) {
            for instalment in &instalments[..shape.terms] {
                visit(&instalment.fields());
            }
        }
    }

    /// Gives every path the same figures.
    pub(crate) fn set(&mut self, figures: &[f64]) {
        let figures = &mut figures.iter().copied();
        self.set_years(figures);
        self.assumed.iter_mut().for_each(|part| part.set_years(figures));
        self.opening_reserves.fill_with(|| Standing::constant(figures));
        self.opening_instalments
            .iter_mut()
            .flatten()
            .for_each(|one| *one = Standing::constant(figures));
    }

    fn set_years(&mut self, figures: &mut impl Iterator<Item = f64>) {
        self.flows.fill_with(|| Flows::constant(figures));
        for year in &mut self.accident_years {
            year.subject_premium = figures.next().unwrap_or(f64::NAN).into();
            year.standings.fill_with(|| Standing::constant(figures));
            year.instalments
                .iter_mut()
                .flatten()
                .for_each(|one| *one = Standing::constant(figures));
        }
    }
}
