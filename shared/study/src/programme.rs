//! How a study's treaties bear on each other: which inure to which, and the terms that follow.

use crate::{Cover, Layer, Study, Treaty, Yearly};

/// An earlier cover on totals whose recoveries change what a later one sees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Inuring {
    /// Its index among the study's treaties.
    pub treaty: usize,
    /// One unit of its recoveries takes this much off the later cover's losses, in that cover's
    /// currency. It is below 0 where the later cover's buyer is the one who pays them.
    pub factor: f64,
}

impl Treaty {
    /// Whether both belong to the same entity, or both to the group.
    pub fn has_cedant_of(&self, other: &Treaty) -> bool {
        let (own, theirs) = (self.parties, other.parties);
        own.is_of_group == theirs.is_of_group && (own.is_of_group || own.buyer == theirs.buyer)
    }

    /// Whether the two stand side by side, and so see the same losses and premium.
    pub fn is_alongside(&self, other: &Treaty) -> bool {
        self.panel == other.panel && self.has_cedant_of(other)
    }

    /// Whether `other` is ceded to this treaty's buyer, and this treaty covers what it pays.
    pub(crate) fn covers_cession(&self, other: &Treaty) -> bool {
        self.parties.covers_assumed
            && other.parties.assumer == Some(self.parties.buyer)
            && other.cover.is_retroactive() == self.cover.is_retroactive()
    }

    /// Whether this cover on totals sees losses net of the `earlier` one.
    fn is_net_of(&self, earlier: &Treaty) -> bool {
        // The group's own net is before anything that is ceded within it.
        let is_internal = self.parties.is_of_group && earlier.parties.assumer.is_some();
        let has_same_losses = earlier.lines.first().is_some_and(|line| self.lines.contains(line))
            || earlier.parties.covers_assumed
                && (self.parties.is_of_group || self.has_cedant_of(earlier));
        has_same_losses
            && earlier.cover.is_retroactive() == self.cover.is_retroactive()
            && !is_internal
            && !self.is_alongside(earlier)
    }

    /// Whether any of its terms is a ratio to the booked reserves that it covers.
    pub(crate) fn follows_reserves(&self) -> bool {
        let has_rate = self.as_written.layers().iter().any(|layer| *layer.rate.at(0) > 0.0);
        self.cover.is_retroactive() && (self.on_reserve_ratio || has_rate)
    }
}

impl Layer {
    /// The same cover, for nothing.
    pub(crate) fn without_price(&self) -> Layer {
        Layer {
            premium: Yearly::same(0.0),
            rate: Yearly::same(0.0),
            load: None,
            reinstatements: Vec::new(),
            ..self.clone()
        }
    }

    /// What it pays on one `loss`, or on a total, if it has paid nothing before.
    pub(crate) fn recovery(&self, loss: f64) -> f64 {
        let in_layer = (loss - self.excess).max(0.0).min(self.limit);
        (in_layer - self.aggregate_deductible).max(0.0).min(self.aggregate_limit) * self.share
    }
}

impl Study {
    /// What one unit of a treaty's currency is worth in the group's, at the opening.
    pub fn rate_of_treaty(&self, treaty: &Treaty) -> f64 {
        if treaty.parties.is_of_group { 1.0 } else { self.rate(treaty.parties.buyer) }
    }

    /// The earlier covers on totals that bear on the one with this index.
    pub fn inuring(&self, treaty: usize) -> Vec<Inuring> {
        let (earlier, own) = (&self.entity.treaties[..treaty], &self.entity.treaties[treaty]);
        let of_cover = |(at, other): (usize, &Treaty)| {
            let factor = self.rate_of_treaty(other) / self.rate_of_treaty(own);
            match other.cover.is_aggregate() {
                true if own.covers_cession(other) => Some(Inuring { treaty: at, factor: -factor }),
                true if own.is_net_of(other) => Some(Inuring { treaty: at, factor }),
                _ => None,
            }
        };
        earlier.iter().enumerate().filter_map(of_cover).collect()
    }

    /// The opening reserves of a treaty's own lines, in its currency.
    pub(crate) fn reserves_of_lines(&self, treaty: &Treaty) -> f64 {
        let booked = |&line: &usize| {
            self.entity.lines[line].opening_reserve() * self.treaty_rate(treaty, line)
        };
        treaty.lines.iter().map(booked).sum()
    }

    /// By treaty, the booked reserves that a retroactive cover sees: its lines' and any that its
    /// buyer assumes, net of the covers before it.
    pub(crate) fn covered_reserves(&self) -> Vec<f64> {
        let (treaties, mut all) = (&self.entity.treaties, Vec::<f64>::new());
        for (at, treaty) in treaties.iter().enumerate() {
            let mut booked = self.reserves_of_lines(treaty);
            for Inuring { treaty: earlier, factor } in self.inuring(at) {
                let layers = treaties[earlier].as_written.layers().iter();
                let settled =
                    layers.map(|layer| in_amounts(&treaties[earlier], layer, all[earlier]));
                booked -= factor * settled.map(|layer| layer.recovery(all[earlier])).sum::<f64>();
            }
            all.push(booked);
        }
        all
    }

    /// Works out each treaty's terms from those that are written. A price from the pilot is kept.
    pub(crate) fn settle_terms(&mut self) {
        for (at, booked) in self.covered_reserves().into_iter().enumerate() {
            let (earlier, treaty) = (&self.entity.treaties[..at], &self.entity.treaties[at]);
            let settled = match treaty.as_written {
                Cover::Retroactive(ref written) => {
                    let layer = |(written, now): (&Layer, &Layer)| match in_amounts(
                        treaty, written, booked,
                    ) {
                        layer if layer.load.is_some() => {
                            Layer { premium: now.premium.clone(), ..layer }
                        }
                        layer => layer,
                    };
                    Cover::Retroactive(
                        written.iter().zip(treaty.cover.layers()).map(layer).collect(),
                    )
                }
                // Beside other quota shares, its share of the whole is a larger one of what they leave.
                Cover::QuotaShare { share, commission } => {
                    let beside = earlier.iter().filter(|other| treaty.is_alongside(other));
                    let left = beside.fold(1.0, |left, other| left - other.as_written.quota());
                    Cover::QuotaShare {
                        share: share / left.max(share).max(f64::MIN_POSITIVE),
                        commission,
                    }
                }
                _ => continue,
            };
            self.entity.treaties[at].cover = settled;
        }
    }

    /// Takes out the treaty with this index, as if it had not been written.
    pub fn remove_treaty(&mut self, treaty: usize) {
        self.entity.treaties.remove(treaty);
        self.settle_terms();
    }

    /// Whether a treaty pays a later part of its losses than the company does, where that changes
    /// what its recoveries are worth today.
    pub fn times_recoveries(&self, treaty: &Treaty) -> bool {
        let is_proportional = |layer: &Layer| layer.excess == 0.0 && layer.limit.is_infinite();
        // After a year, a pattern of two years has only one payment left.
        let is_paid_slowly = |line: usize| {
            (treaty.parties.covers_assumed || treaty.lines.contains(&line))
                && self.entity.lines[line].payment_pattern.len() > 2
        };
        treaty.cover.is_aggregate()
            && !treaty.cover.layers().iter().all(is_proportional)
            && self.economy.has_interest()
            && (0..self.entity.lines.len()).any(is_paid_slowly)
    }

    /// Whether true reserves allow for any reinsurer's defaults in later years.
    pub fn counts_later_defaults(&self) -> bool {
        self.entity.reinsurers.iter().any(|one| one.defaults_over_run_off)
    }

    /// The years of the longest payment pattern.
    pub fn run_off_years(&self) -> usize {
        self.entity.lines.iter().map(|line| line.payment_pattern.len()).max().unwrap_or(1)
    }
}

impl Cover {
    /// A quota share's share. Any other cover has none.
    pub(crate) fn quota(&self) -> f64 {
        if let Cover::QuotaShare { share, .. } = *self { share } else { 0.0 }
    }
}

/// A retroactive cover's `layer`, with its ratios to the `booked` reserves turned into amounts.
fn in_amounts(treaty: &Treaty, layer: &Layer, booked: f64) -> Layer {
    let scale = if treaty.on_reserve_ratio { booked.max(f64::MIN_POSITIVE) } else { 1.0 };
    Layer {
        premium: Yearly::same(layer.premium.at(0) + layer.rate.at(0) * booked),
        rate: Yearly::same(0.0),
        excess: layer.excess * scale,
        limit: layer.limit * scale,
        ..layer.clone()
    }
}
