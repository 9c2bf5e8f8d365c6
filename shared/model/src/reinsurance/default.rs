//! Reinsurers' defaults, and what the company then fails to collect.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Reinsurer, Study};

use super::Row;
use crate::underwriting::Standing;

/// A company's reinsurers. They default in the same years for every coalition.
#[derive(PartialEq)]
pub(crate) struct Panel {
    reinsurers: Vec<(StreamKey, Reinsurer)>,
    /// The rows of the whole company's catastrophe losses, if a default depends on them.
    /// Each has its line's opening exchange rate.
    event_rows: Vec<(usize, f64)>,
    /// The years past the horizon in which a default can still cost something.
    run_off: usize,
}

impl Panel {
    pub(crate) fn new(
        study: &Study,
        key: StreamKey,
        event_rows: impl Iterator<Item = (usize, f64)>,
    ) -> Panel {
        let entity = &study.entity;
        let keyed = |one: &Reinsurer| (key.child("reinsurer").child(&one.name), one.clone());
        let is_needed = entity.reinsurers.iter().any(|one| one.stress.is_some());
        Panel {
            reinsurers: entity.reinsurers.iter().map(keyed).collect(),
            event_rows: event_rows.filter(|_| is_needed).collect(),
            run_off: if study.counts_later_defaults() { study.run_off_years() } else { 0 },
        }
    }

    pub(crate) fn room<S: Isa>(&self, years: usize) -> Vec<Vec<Real<S>>> {
        vec![vec![Real::zero(); years + self.run_off]; self.reinsurers.len()]
    }

    /// Fills, by reinsurer and index, the share of what it owes that it fails to pay.
    pub(crate) fn simulate<S: Isa>(
        &self,
        first_path: u64,
        rows: &[Row<S>],
        losses: &mut [Vec<Real<S>>],
    ) {
        vectorized!(S, {
            for ((key, reinsurer), losses) in self.reinsurers.iter().zip(losses) {
                let mut stream = key.stream::<S>(first_path);
                for (index, loss) in losses.iter_mut().enumerate() {
                    let mut chance = Real::splat(reinsurer.default_probability);
                    if let Some((threshold, stressed)) = reinsurer.stress {
                        let mut events = Real::zero();
                        for &(row, rate) in &self.event_rows {
                            // No catastrophe is simulated past the horizon.
                            if let Some(outcome) = rows[row].outcomes.get(index) {
                                events += outcome.gross * rate;
                            }
                        }
                        chance = events.above(threshold).select(stressed, chance);
                    }
                    *loss =
                        stream.uniform().below(chance).select(1.0 - reinsurer.recovery_rate, 0.0);
                }
            }
        })
    }
}

/// Follows what is lost of one accident year's recoveries, from one year's end to the next.
pub(crate) struct Uncollected<S: Isa> {
    share: Real<S>,
    due: Real<S>,
    lost: Real<S>,
}

impl<S: Isa> Uncollected<S> {
    #[inline(always)]
    pub(crate) fn none() -> Self {
        Uncollected { share: Real::zero(), due: Real::zero(), lost: Real::zero() }
    }

    /// The part of `owed` that is lost, if the year's default loses this share.
    #[inline(always)]
    pub(crate) fn next(&mut self, owed: &Standing<S>, loss: Real<S>) -> Standing<S> {
        self.share = self.share.max(loss);
        self.lost += (owed.paid - self.due) * self.share;
        self.due = owed.paid;
        Standing { paid: self.lost, ..owed.scaled(self.share, self.share) }
    }

    /// What more is lost in the end of the `instalments` that are still owed, given the `losses` of
    /// each later year's default.
    #[inline(always)]
    pub(crate) fn later(&self, instalments: &[Standing<S>], losses: &[Real<S>]) -> Real<S> {
        let (mut share, mut lost) = (self.share, Real::zero());
        for (instalment, &loss) in instalments.iter().zip(losses) {
            share = share.max(loss);
            lost += instalment.ultimate * (share - self.share);
        }
        lost
    }
}
