//! Losses that reinsurance usually takes, and that come back when two things happen in one year: a loss
//! and its reinsurer's default, or more losses than a layer's aggregate limit allows for.

use super::sources::{Kind, Source};
use super::{Entry, RARER, RareLosses, Stair};
use crate::{Layer, Study};

/// A rate of losses that every size is within.
const EVERY_SIZE: f64 = 1e12;
/// A layer that pays for more full losses than this runs out only by degrees.
const MOST_LOSSES: f64 = 10.0;

/// The stairs of the `entries`, which rise in size, that are no more likely than `rarity`.
fn rare_stairs(entries: impl Iterator<Item = Entry>, rarity: f64) -> Vec<Stair> {
    let (mut stairs, mut from) = (Vec::new(), 0.0);
    for Entry { chance, loss } in entries {
        if loss > from && chance > 0.0 {
            stairs.extend((chance <= rarity).then_some(Stair { chance, from, to: loss }));
            from = loss;
        }
    }
    stairs
}

/// The chance that a Poisson count with this `mean` is at least `count`.
fn at_least(count: u32, mean: f64) -> f64 {
    let next = |term: &mut f64, at: u32| {
        *term *= mean / f64::from(at);
        Some(*term)
    };
    let terms = (1..count + 40).scan(libm::exp(-mean), next).skip(count as usize - 1);
    if mean > f64::from(count) { 1.0 } else { terms.sum() }
}

impl Study {
    /// A source's sizes, rising, each with how many losses reach it in a year.
    fn sizes_in_steps(&self, source: &Source) -> Vec<Entry> {
        let (mut sizes, mut last) = (self.rare_sizes(source, EVERY_SIZE), f64::INFINITY);
        sizes.retain(|size| {
            let is_step = size.loss > 0.0 && size.chance * RARER.sqrt() < last;
            last = if is_step { size.chance } else { last };
            is_step
        });
        sizes
    }

    /// The coincidences that bring back a `source`'s losses within the first `years`, with a chance of no
    /// more than `rarity`. Their amounts are divided by the exchange `rate`.
    pub(super) fn coincidences(
        &self,
        source: &Source,
        years: usize,
        rarity: f64,
        rate: f64,
    ) -> Vec<RareLosses> {
        let treaties = &self.entity.treaties;
        let can_run_out = |layer: &Layer| layer.aggregate_limit.is_finite();
        let is_single = matches!(source.kind, Kind::Claim | Kind::Event);
        let has_limits =
            is_single && treaties.iter().any(|one| one.cover.layers().iter().any(can_run_out));
        if !has_limits && self.entity.reinsurers.is_empty() {
            return Vec::new();
        }
        let sizes = self.sizes_in_steps(source);
        let passages: Vec<_> = sizes.iter().map(|size| self.pass(source, size.loss)).collect();
        let rare = |label: String, entry: &dyn Fn(&Entry, &super::net::Passage) -> Entry| {
            let entries = sizes.iter().zip(&passages).map(|(size, passage)| {
                let Entry { chance, loss } = entry(size, passage);
                Entry { chance: chance * years as f64, loss: loss / rate }
            });
            RareLosses { label, stairs: rare_stairs(entries, rarity), years: None, is_heavy: false }
        };
        let mut all = Vec::new();
        for (at, reinsurer) in self.entity.reinsurers.iter().enumerate() {
            let exposure = if reinsurer.defaults_over_run_off { self.run_off_years() } else { 1 };
            let label = format!("{} with a default of `{}`", source.label, reinsurer.name);
            all.push(rare(label, &|size, passage| {
                let stress = reinsurer
                    .stress
                    .filter(|stress| source.kind == Kind::Event && size.loss > stress.0);
                let default = stress.map_or(reinsurer.default_probability, |stress| stress.1);
                Entry {
                    chance: default * exposure as f64 * size.chance.min(1.0),
                    loss: passage.at_risk[at] * size.chance.max(1.0),
                }
            }));
        }
        let outside = treaties.iter().enumerate().filter(|(_, one)| {
            has_limits && one.parties.assumer.is_none() && !one.cover.is_aggregate()
        });
        for (at, treaty) in outside {
            for (number, layer) in
                treaty.cover.layers().iter().enumerate().filter(|one| can_run_out(one.1))
            {
                let most = layer.aggregate_limit * layer.share * self.rate_of_treaty(treaty);
                let label = format!("{} once `{}` is used up", source.label, treaty.name);
                all.push(rare(label, &|size, passage| {
                    let loss = passage.recoveries[at].get(number).copied().unwrap_or(0.0);
                    let covered = (most / loss - 1e-9).ceil().max(1.0);
                    let is_near = covered <= MOST_LOSSES;
                    Entry {
                        chance: if is_near {
                            at_least(covered as u32 + 1, size.chance)
                        } else {
                            0.0
                        },
                        loss,
                    }
                }));
            }
        }
        all
    }
}
