//! The prices of the layers that have a load and no quote.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tailrace_risk::{Distortion, Question, Statistic, answer};
use tailrace_study::{Cover, Load, Role, Study, Yearly};

use super::{GROUP_PATHS, Pilot, Piloting, batches, group_starts, has_same_underwriting};
use crate::{Block, Engine, NotFinite, Output};

/// The columns of [`Output::Treaties`].
const RECOVERY: usize = 1;
const REINSTATED: usize = 3;
const GROUPS_AT_ONCE: usize = 32;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Price {
    pub treaty: usize,
    pub layer: usize,
    /// By year, before reinstatements.
    pub premiums: Vec<f64>,
    /// From the error of the mean recovery.
    pub std_errors: Vec<f64>,
}

impl Pilot {
    /// The study with these prices as its quotes.
    pub(crate) fn priced(&self, mut study: Study) -> Study {
        for price in &self.prices {
            let layer = study
                .entity
                .treaties
                .get_mut(price.treaty)
                .and_then(|one| one.cover.layers_mut().get_mut(price.layer));
            if let Some((layer, premiums)) = layer.zip(Yearly::new(price.premiums.clone())) {
                layer.premium = premiums;
            }
        }
        study
    }
}

/// By treaty, the pass that prices it. A stop loss on loss ratios must wait for the prices that its
/// subject premium is net of.
fn passes(study: &Study) -> Vec<Option<usize>> {
    let mut passes: Vec<Option<usize>> = Vec::new();
    for treaty in &study.entity.treaties {
        let waits = matches!(treaty.cover, Cover::StopLoss { on_loss_ratio: true, .. });
        let pass = passes.iter().flatten().max().filter(|_| waits).map_or(0, |last| last + 1);
        passes.push(treaty.cover.layers().iter().any(|layer| layer.load.is_some()).then_some(pass));
    }
    passes
}

/// One layer's recoveries in one year.
struct Sample {
    job: usize,
    treaty: usize,
    layer: usize,
    load: Load,
    /// Its row, among this many.
    row: (usize, usize),
    /// Of the recovery, its square, and the reinstatements.
    sums: [f64; 3],
    /// Kept only for a distortion.
    recoveries: Vec<f64>,
}

fn samples(job: usize, study: &Study, pass: usize) -> Vec<Sample> {
    let (mut samples, mut rows, all_rows) =
        (Vec::new(), 0.., Output::Treaties.rows_per_path(study));
    for ((treaty, given), own_pass) in study.entity.treaties.iter().enumerate().zip(passes(study)) {
        for layer in 0..given.cover.parts() {
            let load = given
                .cover
                .layers()
                .get(layer)
                .and_then(|one| one.load)
                .filter(|_| own_pass == Some(pass));
            for row in rows.by_ref().take(study.years) {
                samples.extend(load.map(|load| Sample {
                    job,
                    treaty,
                    layer,
                    load,
                    row: (row, all_rows),
                    sums: [0.0; 3],
                    recoveries: Vec::new(),
                }));
            }
        }
    }
    samples
}

impl Sample {
    fn is_distorted(&self) -> bool {
        matches!(self.load, Load::HazardsExponent(_))
    }

    fn observe(&mut self, block: &Block) {
        let column =
            |at: usize| block.column(Output::Treaties, at)[self.row.0..].iter().step_by(self.row.1);
        let sums: [f64; 3] = [
            column(RECOVERY).sum(),
            column(RECOVERY).map(|x| x * x).sum(),
            column(REINSTATED).sum(),
        ];
        self.sums = [0, 1, 2].map(|at| self.sums[at] + sums[at]);
        if self.is_distorted() {
            self.recoveries.extend(column(RECOVERY));
        }
    }
}

impl Piloting {
    /// The premium and its error. With the expected reinstatements, it comes to the loaded recovery.
    fn premium(&self, sample: Sample, paths: f64) -> (f64, f64) {
        let [mean, square, reinstated] = sample.sums.map(|sum| sum / paths);
        let deviation = (square - mean * mean).max(0.0).sqrt();
        let loaded = match sample.load {
            Load::LossRatio(ratio) => mean / ratio,
            Load::Deviations(multiple) => mean + multiple * deviation,
            Load::HazardsExponent(exponent) => {
                let question = Question::new(
                    0,
                    Statistic::Distorted(Distortion::ProportionalHazards(exponent)),
                );
                let Ok(answers) = answer(self.level, &[sample.recoveries][..], &[question]);
                answers[0].figure.value
            }
        };
        let premium = loaded / (1.0 + reinstated);
        (premium, if mean == 0.0 { 0.0 } else { (premium / mean).abs() * deviation / paths.sqrt() })
    }

    fn price_batch(&mut self, batch: &[usize], pass: usize) -> Result<(), NotFinite> {
        let engine = Engine::new(self.jobs(batch, &[Output::Treaties]), self.seed);
        let mut all: Vec<Sample> = batch
            .iter()
            .enumerate()
            .flat_map(|(job, &at)| samples(job, &self.cases[at].study, pass))
            .collect();
        let starts = group_starts(self.size.pricing_paths);
        for some in starts.chunks(GROUPS_AT_ONCE) {
            let groups: Vec<_> = some
                .par_iter()
                .map(|&start| engine.simulate(self.level, start..start + GROUP_PATHS))
                .collect();
            for blocks in groups {
                let blocks = blocks?;
                all.iter_mut().for_each(|sample| sample.observe(&blocks[sample.job]));
            }
        }
        for sample in all {
            let (case, treaty, layer) = (batch[sample.job], sample.treaty, sample.layer);
            let (premium, std_error) =
                self.premium(sample, (starts.len() as u64 * GROUP_PATHS) as f64);
            let prices = &mut self.pilot(case).prices;
            let empty = Price { treaty, layer, premiums: Vec::new(), std_errors: Vec::new() };
            let at = crate::engine::shared(prices, empty, |a, b| {
                (a.treaty, a.layer) == (b.treaty, b.layer)
            });
            prices[at].premiums.push(premium);
            prices[at].std_errors.push(std_error);
        }
        Ok(())
    }

    fn take_prices(&mut self, case: usize, from: usize) {
        self.pilot(case).prices = self.cases[from].pilot.prices.clone();
        let case = &mut self.cases[case];
        if !case.pilot.prices.is_empty() {
            case.study = Arc::new(case.pilot.priced(case.study.alone()));
        }
    }

    /// A stress or a moved assumption is no news to the reinsurer, and keeps its baseline's prices.
    pub(super) fn price(&mut self, study: &Study) -> Result<(), NotFinite> {
        let keeps_prices = |(at, one): (usize, &tailrace_study::Strategy)| {
            let is_same =
                one.study.entity.treaties == self.cases[one.baseline].study.entity.treaties;
            (one.role != Role::Choice && is_same).then_some((at, one.baseline))
        };
        let kept: Vec<(usize, usize)> =
            (1..).zip(study.strategies.iter()).filter_map(keeps_prices).collect();
        let mut wanted = self.wanted(|study| passes(study).iter().any(Option::is_some));
        wanted.retain(|case| kept.iter().all(|one| one.0 != *case));
        let (likes, mut firsts) = self.distinct(wanted, has_same_underwriting);
        let mut pass = 0;
        while !firsts.is_empty() {
            let figures = |at: usize| {
                let study = &self.cases[at].study;
                let distorted =
                    samples(0, study, pass).iter().filter(|one| one.is_distorted()).count() as u64;
                distorted * self.size.pricing_paths
                    + GROUP_PATHS
                        * (GROUPS_AT_ONCE * 4 * Output::Treaties.rows_per_path(study)) as u64
            };
            for batch in batches(&firsts, figures) {
                self.price_batch(&batch, pass)?;
            }
            firsts.iter().for_each(|&case| self.take_prices(case, case));
            pass += 1;
            firsts.retain(|&at| passes(&self.cases[at].study).contains(&Some(pass)));
        }
        likes.into_iter().chain(kept).for_each(|(case, from)| self.take_prices(case, from));
        Ok(())
    }
}
