//! The prices of the layers that have a load and no quote.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use tailrace_study::{Cover, Role, Study, Treaty, Yearly};

use super::recoveries::Recoveries;
use super::{GROUP_PATHS, Pilot, Piloting, batches, group_starts, has_same_underwriting};
use crate::{Engine, NotFinite, Output};

const GROUPS_AT_ONCE: usize = 32;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Price {
    pub treaty: usize,
    pub layer: usize,
    /// By year, before reinstatements.
    pub premiums: Vec<f64>,
    /// By year, their standard errors.
    pub std_errors: Vec<f64>,
    /// By year, each error in parts that come from separate batches of the pilot's paths. They tell how
    /// the errors of different prices move together. An earlier release's pilot has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub error_parts: Vec<Vec<f32>>,
    /// Whether too few paths reached the layer, or its tail is too heavy, for those errors to be trusted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_rough: bool,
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
/// subject premium is net of. In a group, those of what it assumes may be listed after it.
fn passes(study: &Study) -> Vec<Option<usize>> {
    let waits =
        |treaty: &Treaty| matches!(treaty.cover, Cover::StopLoss { on_loss_ratio: true, .. });
    let is_priced =
        |treaty: &Treaty| treaty.cover.layers().iter().any(|layer| layer.load.is_some());
    let treaties = &study.entity.treaties;
    let mut next = usize::from(treaties.iter().any(|one| is_priced(one) && !waits(one)));
    let mut passes = Vec::new();
    for treaty in treaties {
        passes.push(is_priced(treaty).then_some(if waits(treaty) { next } else { 0 }));
        next += usize::from(is_priced(treaty) && waits(treaty));
    }
    passes
}

/// One layer's recoveries in one year, under one job.
struct Sample {
    job: usize,
    treaty: usize,
    layer: usize,
    recoveries: Recoveries,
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
                    recoveries: Recoveries::new(load, row, all_rows),
                }));
            }
        }
    }
    samples
}

impl Piloting {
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
                all.iter_mut().for_each(|sample| sample.recoveries.observe(&blocks[sample.job]));
            }
        }
        for sample in all {
            let (case, treaty, layer) = (batch[sample.job], sample.treaty, sample.layer);
            let found = sample.recoveries.premium(self.level);
            let prices = &mut self.pilot(case).prices;
            let empty = Price {
                treaty,
                layer,
                premiums: Vec::new(),
                std_errors: Vec::new(),
                error_parts: Vec::new(),
                is_rough: false,
            };
            let at = crate::engine::shared(prices, empty, |a, b| {
                (a.treaty, a.layer) == (b.treaty, b.layer)
            });
            prices[at].premiums.push(found.premium);
            prices[at].std_errors.push(found.std_error);
            prices[at].error_parts.push(found.error_parts);
            // A cover on the opening reserves is priced only in year 1.
            let is_bought = prices[at].premiums.len() == 1 || found.premium != 0.0;
            prices[at].is_rough |= found.is_rough && is_bought;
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
                let distorted = samples(0, study, pass)
                    .iter()
                    .filter(|one| one.recoveries.is_distorted())
                    .count() as u64;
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
