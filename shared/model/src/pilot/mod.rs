//! The pilot simulation: what a run must know of the distribution before it starts.
//!
//! Strategies share its draws as they share the run's, and each gets the figures that it would alone.

mod flows;
mod portfolios;
mod prices;
mod recoveries;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tailrace_math::simd::{Level, MAX_LANES};
use tailrace_math::{Isa, Real};
use tailrace_risk::pricing::friction::cost_curve;
use tailrace_risk::{Sampling, examine};
use tailrace_study::{PilotSize, Study};

pub use prices::Price;

use crate::coalitions::Underwriting;
use crate::given::FIRST_PILOT_PATH;
use crate::{Case, Engine, NotFinite, Output, solved_targets, target_brief};

/// Sums are taken over groups of this many paths, and then over the groups in order.
const GROUP_PATHS: u64 = 1024;

/// The figures that are held at once, unless one strategy has more.
const HELD_FIGURES: u64 = 1 << 24;

/// It is computed once for a run and stored with its plan.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Pilot {
    /// By line, and then by opening reserve if lines are split. Empty if no coalition needs them.
    expected_flows: Vec<Vec<f64>>,
    /// By year, the corners of the frictional cost as a function of profit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) frictions: Vec<Vec<[f64; 2]>>,
    /// By target, roughly the capital that meets it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    anchors: Vec<f64>,
    /// Of the layers whose prices follow from their recoveries.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub prices: Vec<Price>,
    /// The weights of the minimum-variance portfolio for each underwriting that is held without the assets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    portfolios: Vec<(Underwriting, Vec<f64>)>,
}

/// A pilot under way.
struct Piloting {
    cases: Vec<Case>,
    size: PilotSize,
    seed: u64,
    level: Level,
}

/// A sum over paths that does not depend on how many a vector holds.
#[derive(Clone)]
struct Sums<S: Isa>(Vec<Real<S>>);

impl<S: Isa> Sums<S> {
    const VECTORS: usize = MAX_LANES / S::LANES;

    fn new(count: usize) -> Self {
        Sums(vec![Real::zero(); count * Self::VECTORS])
    }

    /// One for each sum, to add this vector of paths to.
    #[inline(always)]
    fn slots(&mut self, first_path: u64) -> &mut [Real<S>] {
        let count = self.0.len() / Self::VECTORS;
        &mut self.0[first_path as usize % MAX_LANES / S::LANES * count..][..count]
    }

    fn totals(&self) -> Vec<f64> {
        let count = self.0.len() / Self::VECTORS;
        let lanes = |at: usize| {
            self.0[at..]
                .iter()
                .step_by(count)
                .flat_map(|sum| sum.to_array().into_iter().take(S::LANES))
        };
        (0..count).map(|at| lanes(at).sum()).collect()
    }
}

fn group_starts(paths: u64) -> Vec<u64> {
    (0..paths.div_ceil(GROUP_PATHS)).map(|group| FIRST_PILOT_PATH + group * GROUP_PATHS).collect()
}

/// `sums` gives, for the group of paths from some start, several lists of sums. Returns their means.
fn means(paths: u64, sums: impl Fn(u64) -> Vec<Vec<f64>> + Sync) -> Vec<Vec<f64>> {
    let (starts, mut totals) = (group_starts(paths), Vec::<Vec<f64>>::new());
    for some in starts.chunks(4 * rayon::current_num_threads()) {
        for group in some.par_iter().map(|&start| sums(start)).collect::<Vec<_>>() {
            match totals.is_empty() {
                true => totals = group,
                false => totals
                    .iter_mut()
                    .flatten()
                    .zip(group.iter().flatten())
                    .for_each(|(total, sum)| *total += sum),
            }
        }
    }
    totals
        .iter_mut()
        .flatten()
        .for_each(|total| *total /= (starts.len() as u64 * GROUP_PATHS) as f64);
    totals
}

/// Cuts `all` into runs that hold no more than [`HELD_FIGURES`], given what each one holds.
fn batches(all: &[usize], figures: impl Fn(usize) -> u64) -> Vec<Vec<usize>> {
    let (mut batches, mut held) = (Vec::<Vec<usize>>::new(), 0);
    for &one in all {
        held += figures(one);
        match batches.last_mut().filter(|_| held <= HELD_FIGURES) {
            Some(batch) => batch.push(one),
            None => {
                held = figures(one);
                batches.push(vec![one]);
            }
        }
    }
    batches
}

fn has_same_underwriting(a: &Study, b: &Study) -> bool {
    let (own, other) = (&a.entity, &b.entity);
    (&own.treaties, &own.reinsurers, &a.economy, &own.lines)
        == (&other.treaties, &other.reinsurers, &b.economy, &other.lines)
        && a.group == b.group
        && (&a.catastrophes, &a.dependences, &a.shocks)
            == (&b.catastrophes, &b.dependences, &b.shocks)
}

impl Piloting {
    fn pilot(&mut self, case: usize) -> &mut Pilot {
        Arc::make_mut(&mut self.cases[case].pilot)
    }

    /// The cases whose study `is_wanted`.
    fn wanted(&self, is_wanted: impl Fn(&Study) -> bool) -> Vec<usize> {
        (0..self.cases.len()).filter(|&at| is_wanted(&self.cases[at].study)).collect()
    }

    /// Each of `cases` with the first of them that is like it, and then those firsts.
    fn distinct(
        &self,
        cases: Vec<usize>,
        is_like: impl Fn(&Study, &Study) -> bool,
    ) -> (Vec<(usize, usize)>, Vec<usize>) {
        let (mut firsts, study) = (Vec::new(), |at: &usize| &*self.cases[*at].study);
        let first_like = |case: usize| {
            let at = crate::engine::shared(&mut firsts, case, |a, b| is_like(study(a), study(b)));
            (case, firsts[at])
        };
        (cases.into_iter().map(first_like).collect(), firsts)
    }

    fn jobs(&self, cases: &[usize], outputs: &[Output]) -> Vec<crate::Job> {
        cases.iter().map(|&at| (self.cases[at].clone(), outputs.into())).collect()
    }

    /// Hands `learn` each case that has the table, with a series for each of its rows and then columns.
    fn study_table(
        &mut self,
        output: Output,
        paths: u64,
        learn: impl Fn(&Study, &mut Pilot, &[Vec<f64>]),
    ) -> Result<(), NotFinite> {
        let rows = |study: &Study| output.rows_per_path(study);
        let figures = |at: usize| {
            paths
                * (rows(&self.cases[at].study) * output.column_names(&self.cases[at].study).len())
                    as u64
        };
        for batch in batches(&self.wanted(|study| rows(study) > 0), figures) {
            let engine = Engine::new(self.jobs(&batch, &[output]), self.seed);
            let groups = group_starts(paths)
                .into_par_iter()
                .map(|start| engine.simulate(self.level, start..start + GROUP_PATHS));
            let mut groups: Vec<_> =
                groups.collect::<Vec<_>>().into_iter().collect::<Result<_, _>>()?;
            for (job, case) in batch.into_iter().enumerate() {
                let blocks: Vec<Vec<Vec<f64>>> =
                    groups.iter_mut().map(|blocks| blocks[job].take(output)).collect();
                let (study, columns) = (self.cases[case].study.clone(), blocks[0].len());
                let series = |at: usize| {
                    let cells = blocks.iter().flat_map(|block| {
                        block[at % columns][at / columns..].iter().step_by(rows(&study))
                    });
                    cells.copied().collect()
                };
                learn(
                    &study,
                    self.pilot(case),
                    &(0..rows(&study) * columns).map(series).collect::<Vec<_>>(),
                );
            }
        }
        Ok(())
    }

    fn run(
        study: &Study,
        size: PilotSize,
        seed: u64,
        level: Level,
    ) -> Result<Vec<Pilot>, NotFinite> {
        let mut this = Piloting { cases: Case::all(study, []), size, seed, level };
        this.price(study)?;
        this.find_expected_flows();
        this.find_portfolios();
        this.study_table(Output::Frictions, size.paths, |study, pilot, series| {
            let years = series.chunks(series.len() / study.years);
            pilot.frictions = years
                .map(|year| cost_curve(&year[1], &year[0], study.friction.unwrap_or(0.0)))
                .collect();
        })?;
        this.study_table(Output::Margins, size.paths / 4, |study, pilot, series| {
            let Ok(found) = examine(level, series, target_brief(study, pilot), Sampling::GIVEN);
            let solved = solved_targets(study, &found);
            let anchor = |(at, one): (usize, crate::Solved)| {
                one.required.map_or(pilot.anchor(study, at), |capital| capital.value)
            };
            pilot.anchors = solved.into_iter().enumerate().map(anchor).collect();
        })?;
        Ok(this.cases.into_iter().map(|case| Arc::unwrap_or_clone(case.pilot)).collect())
    }
}

impl Pilot {
    /// Of the study as written and then each of its strategies.
    pub fn all(study: &Study, seed: u64, level: Level) -> Result<Vec<Pilot>, NotFinite> {
        Piloting::run(study, study.pilot, seed, level)
    }

    /// The same on few paths: enough to try a study out, and not to run it.
    pub fn all_rough(study: &Study, seed: u64, level: Level) -> Result<Vec<Pilot>, NotFinite> {
        Piloting::run(
            study,
            PilotSize { paths: GROUP_PATHS, pricing_paths: GROUP_PATHS },
            seed,
            level,
        )
    }

    /// Of the study without its strategies. One that overflows gives a pilot that is not finite.
    pub fn simulate(study: &Study, seed: u64, level: Level) -> Pilot {
        Self::only(Self::all(&study.alone(), seed, level))
    }

    pub fn rough(study: &Study, seed: u64, level: Level) -> Pilot {
        Self::only(Self::all_rough(&study.alone(), seed, level))
    }

    fn only(pilots: Result<Vec<Pilot>, NotFinite>) -> Pilot {
        pilots.map_or(Pilot { anchors: vec![f64::NAN], ..Pilot::default() }, |mut all| {
            all.swap_remove(0)
        })
    }

    pub fn is_finite(&self) -> bool {
        let lists = self
            .expected_flows
            .iter()
            .chain([&self.anchors])
            .chain(self.portfolios.iter().map(|one| &one.1));
        let lists =
            lists.chain(self.prices.iter().flat_map(|price| [&price.premiums, &price.std_errors]));
        lists.flatten().chain(self.frictions.iter().flatten().flatten()).all(|x| x.is_finite())
    }

    /// The capital that the margins of the target with this index are taken at.
    pub(crate) fn anchor(&self, study: &Study, target: usize) -> f64 {
        self.anchors.get(target).copied().unwrap_or(study.entity.opening.surplus.max(0.0))
    }

    pub(crate) fn portfolios(&self) -> BTreeMap<&Underwriting, &Vec<f64>> {
        self.portfolios.iter().map(|(held, weights)| (held, weights)).collect()
    }
}
