//! One line of business: premium, expenses, core losses, reserves and their run-off.
//!
//! Amounts of loss are held in the plan's prices. Unexpected inflation is applied as they are paid.

mod flows;
mod net;
mod run_off;
mod within;

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Line, Risk, Study};

pub(crate) use flows::{AccidentYear, Flows, Losses, Projection, Shape};
pub(crate) use net::{Exposure, Terms};
pub(crate) use run_off::{Instalments, Standing, add_instalments, no_instalments};
pub(crate) use within::Within;

use crate::dependence::{Draw, Draws};
use crate::economy::Scenario;
use crate::given;
use run_off::{Conditions, Pattern, scale_instalments};

#[derive(PartialEq)]
pub(crate) struct LineModel {
    line: Line,
    position: usize,
    pattern: Pattern,
    speed_key: StreamKey,
    /// Of the scenarios for the years that a file of its losses lacks.
    file_key: StreamKey,
    reserve_keys: Vec<StreamKey>,
    /// By index, the mean of the common shocks on core losses.
    mean_shocks: Vec<f64>,
    /// By years elapsed, the share of a gap between true and booked losses still unrecognised.
    unrecognised: Vec<f64>,
    years: usize,
}

/// A line before reinsurance: everything that is the same in all coalitions.
pub(crate) struct Gross<S: Isa> {
    /// By year, with only premium and expenses filled in.
    pub(crate) premium: Vec<Flows<S>>,
    /// The opening reserves together, by year.
    reserves: Vec<Standing<S>>,
    reserve_instalments: Instalments<S>,
    /// Each of them, if some coalition parts one from its line.
    pub(crate) reserves_apart: Vec<Projection<S>>,
    /// By index.
    core: Vec<Estimate<S>>,
    /// One unit of each new accident year, by index and then year.
    units: Vec<Vec<Standing<S>>>,
    unit_instalments: Vec<Instalments<S>>,
    speeds: Vec<Real<S>>,
    /// Room to follow one opening reserve in.
    spare: Vec<Standing<S>>,
    spare_instalments: Instalments<S>,
}

impl<S: Isa> Gross<S> {
    /// Where the opening reserves stand at the end of `year`.
    #[inline(always)]
    pub(crate) fn opening_reserves(&self, year: usize) -> &Standing<S> {
        &self.reserves[year]
    }
}

/// A true amount, and by how much the company's first estimate falls short of it.
#[derive(Clone, Copy)]
struct Estimate<S: Isa> {
    amount: Real<S>,
    shortfall: Real<S>,
}

impl LineModel {
    pub(crate) fn new(study: &Study, position: usize, root: StreamKey, key: StreamKey) -> Self {
        let line = &study.entity.lines[position];
        let shocks =
            study.shocks.iter().filter(|shock| shock.members.contains(&Risk::Core(position)));
        let mean_shock =
            |index| shocks.clone().map(|shock| shock.factor.at(index).mean()).product();
        let reserve_key = |year: i64| key.child("accident_year").numbered(year as u64);
        let fading = std::iter::successors(Some(1.0), |left| Some(left * (1.0 - line.recognition)));
        LineModel {
            pattern: Pattern::new(&line.payment_pattern),
            speed_key: key.child("payment_speed"),
            file_key: root.child("simulations").child(
                line.core
                    .as_ref()
                    .and_then(|core| core.simulations.as_ref())
                    .map_or("", |all| &all.file),
            ),
            reserve_keys: line.reserves.iter().map(|r| reserve_key(r.accident_year)).collect(),
            mean_shocks: (0..study.years).map(mean_shock).collect(),
            unrecognised: fading.take(study.years + 1).collect(),
            years: study.years,
            line: line.clone(),
            position,
        }
    }

    pub(crate) fn run_off_years(&self) -> usize {
        self.line.payment_pattern.len()
    }

    /// Room for one vector of paths, with instalments for this many `terms`.
    pub(crate) fn gross<S: Isa>(&self, splits_lines: bool, terms: usize) -> Gross<S> {
        let by_year = vec![Standing::zero(); self.years + 1];
        let apart = if splits_lines { self.line.reserves.len() } else { 0 };
        Gross {
            reserves_apart: vec![
                Projection::new(
                    self.years,
                    Shape { has_retroactive: true, terms, ..Shape::default() }.of_reserve()
                );
                apart
            ],
            reserve_instalments: no_instalments(self.years, terms),
            unit_instalments: vec![no_instalments(self.years, terms); self.years],
            spare_instalments: no_instalments(self.years, terms),
            premium: vec![Flows::zero(); self.years + 1],
            core: vec![Estimate { amount: Real::zero(), shortfall: Real::zero() }; self.years],
            units: vec![by_year.clone(); self.years],
            speeds: vec![Real::zero(); self.years],
            reserves: by_year.clone(),
            spare: by_year,
        }
    }

    pub(crate) fn simulate<S: Isa>(
        &self,
        first_path: u64,
        scenario: &Scenario<S>,
        draws: &Draws<S>,
        gross: &mut Gross<S>,
    ) {
        vectorized!(S, {
            self.premium(scenario, &mut gross.premium);
            self.core(first_path, draws.of(Risk::Core(self.position)), &mut gross.core);
            if !self.line.payment_speed.is_constant() {
                let mut stream = self.speed_key.stream::<S>(first_path);
                for speed in &mut gross.speeds {
                    *speed = stream.uniform();
                }
                self.line.payment_speed.at_survivals(&mut gross.speeds);
            }
            let Gross { units, unit_instalments, speeds, .. } = &mut *gross;
            let conditions = self.conditions(scenario, speeds);
            for (index, (unit, instalments)) in units.iter_mut().zip(unit_instalments).enumerate() {
                self.pattern.follow(index, 0, &conditions, unit, instalments);
            }
            self.reserves(first_path, draws.of(Risk::Reserves(self.position))[0], scenario, gross);
        })
    }

    #[inline(always)]
    fn premium<S: Isa>(&self, scenario: &Scenario<S>, flows: &mut [Flows<S>]) {
        let premium = &self.line.premium;
        let rate_level = &scenario.prices.index(premium.inflation_sensitivity).actual;
        let price_level = &scenario.prices.index(1.0).actual;
        flows[0].unearned_premium = premium.unearned.into();
        flows[0].premium_receivable = premium.receivable.into();
        for index in 0..self.years {
            // Rates are set at the start of the year, on last year's prices.
            let written = rate_level[index] * *premium.written.at(index);
            let earned = flows[index].unearned_premium + written * premium.earned_in_year;
            let collected = flows[index].premium_receivable + written * premium.collected_in_year;
            let expenses = written * *self.line.expense_rate.at(index)
                + price_level[index + 1] * *self.line.fixed_expenses.at(index);
            flows[index + 1] = Flows {
                gross_written_premium: written,
                gross_earned_premium: earned,
                unearned_premium: written * (1.0 - premium.earned_in_year),
                premium_receivable: written * (1.0 - premium.collected_in_year),
                underwriting_cash_flow: collected - expenses,
                expenses,
                ..Flows::zero()
            };
        }
    }

    /// Philbrick and Painter's mean-reverting walk with momentum (appendix A).
    #[inline(always)]
    fn core<S: Isa>(&self, first_path: u64, draws: &[Draw<S>], losses: &mut [Estimate<S>]) {
        let Some(core) = &self.line.core else { return };
        let (mut last, mut before_last) = (Real::zero(), Real::zero());
        for (index, (draw, out)) in draws.iter().zip(losses).enumerate() {
            let distribution = core.distribution.at(index);
            let carried = last * (1.0 - core.reversion) + (last - before_last) * core.momentum;
            let drawn = match &core.simulations {
                Some(all) => {
                    let later = || {
                        given::at_random(
                            &all.grid,
                            &all.order,
                            self.file_key.numbered(index as u64).stream::<S>(first_path).uniform(),
                        )
                    };
                    given::of_paths(&all.grid, &all.order, 0, first_path, index)
                        .unwrap_or_else(later)
                        * all.scale
                }
                None => distribution.at_score(draw.score),
            };
            let value = drawn + carried;
            (last, before_last) = (value - distribution.mean(), last);

            let exposure = if core.is_loss_ratio {
                self.line.premium.planned_earned(index)
            } else {
                self.line.exposure(index)
            };
            let amount = value * draw.shock * exposure;
            let expected = (carried + distribution.mean()) * (self.mean_shocks[index] * exposure);
            *out = Estimate { amount, shortfall: amount - expected };
        }
    }

    #[inline(always)]
    fn conditions<'a, S: Isa>(
        &self,
        scenario: &'a Scenario<S>,
        speeds: &'a [Real<S>],
    ) -> Conditions<'a, S> {
        let prices = scenario.prices.index(self.line.inflation_sensitivity);
        Conditions { prices, discount: &scenario.discount, speeds }
    }

    #[inline(always)]
    fn reserves<S: Isa>(
        &self,
        first_path: u64,
        draw: Draw<S>,
        scenario: &Scenario<S>,
        gross: &mut Gross<S>,
    ) {
        let Gross {
            reserves: total,
            reserve_instalments,
            reserves_apart: apart,
            speeds,
            spare: unit,
            spare_instalments: instalments,
            ..
        } = gross;
        let conditions = &self.conditions(scenario, speeds);
        for all in reserve_instalments.iter_mut() {
            all.fill(Standing::zero());
        }
        let correlation = self.line.reserve_correlation;
        total.fill(Standing::zero());
        for (at, (reserve, key)) in self.line.reserves.iter().zip(&self.reserve_keys).enumerate() {
            let mut score = draw.score * correlation.sqrt();
            if correlation < 1.0 {
                score += key.stream::<S>(first_path).normal() * (1.0 - correlation).sqrt();
            }
            let amount = reserve.development.at_score(score) * draw.shock * reserve.amount;
            self.pattern.follow(0, reserve.age, conditions, unit, instalments);
            for (year, (unit, &left)) in unit.iter_mut().zip(&self.unrecognised).enumerate() {
                let booked = amount * (1.0 - left) + reserve.amount * left;
                *unit = unit.scaled(amount, booked);
                total[year].add(unit);
                for (all, own) in reserve_instalments[year].iter_mut().zip(&mut instalments[year]) {
                    *own = own.scaled(amount, booked);
                    all.add(own);
                }
            }
            if let Some(own) = apart.get_mut(at) {
                for (year, flows) in own.flows.iter_mut().enumerate() {
                    *flows = Flows::of_reserve(&unit[year], &unit[year.saturating_sub(1)]);
                    own.opening_instalments[year].copy_from_slice(&instalments[year]);
                }
            }
        }
    }
}
