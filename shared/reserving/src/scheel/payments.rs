//! The two-stage simulation of claim payments.
//!
//! The first stage draws multinormal links and applies them to the latest ultimates. The second
//! draws a bootstrap sample of paid-to-ultimate ratios, which turns those into payments.

use rayon::prelude::*;
use tailrace_math::StreamKey;
use tailrace_math::simd::{Level, Scalar};

use super::links::{Line, Link, LinkStatistics};
use crate::{Unfit, total};

const TRIALS_AT_ONCE: usize = 1024;

pub(super) struct Simulation<'a> {
    lines: &'a [Line],
    links: &'a [Link],
    statistics: &'a [LinkStatistics],
    /// By link and line.
    loadings: Vec<Vec<Vec<f64>>>,
    key: StreamKey,
}

impl<'a> Simulation<'a> {
    pub(super) fn new(
        (lines, links): (&'a [Line], &'a [Link]),
        statistics: &'a [LinkStatistics],
        is_correlated: bool,
        key: StreamKey,
    ) -> Result<Self, Unfit> {
        let loadings = statistics.iter().map(|link| link.loadings(is_correlated));
        Ok(Simulation {
            lines,
            links,
            statistics,
            loadings: loadings.collect::<Result<_, _>>()?,
            key,
        })
    }

    /// The years until the youngest accident year has left its triangle and been paid in full.
    fn periods(&self) -> usize {
        let of_line = |line: &Line| {
            let youngest = line.ultimate.origins().iter().map(|origin| origin.last()).min();
            line.ultimate.columns() - youngest.unwrap_or(0)
        };
        self.lines.iter().map(of_line).max().unwrap_or(1)
    }

    /// Adds one line's payments by period, from its link and paid ratio at each column. What is
    /// unpaid at the last age develops by the last link once more, and is paid a year later.
    #[inline(always)]
    fn pay(line: &Line, steps: &[(f64, f64)], payments: &mut [f64]) {
        let steps = &steps[..line.ultimate.columns() - 1];
        let closing = (steps.last().map_or(1.0, |step| step.0), 1.0);
        for (origin, paid) in line.ultimate.origins().iter().zip(line.paid.origins()) {
            let (mut ultimate, mut paid) = (origin.latest(), paid.latest());
            let ahead = steps[origin.last()..].iter().chain([&closing]);
            for ((link, paid_ratio), payment) in ahead.zip(&mut *payments) {
                ultimate *= link;
                *payment += ultimate * paid_ratio - paid;
                paid = ultimate * paid_ratio;
            }
        }
    }

    #[inline(always)]
    fn trials(&self, first: u64, payments: &mut [f64]) {
        let keys = ["links", "patterns"].map(|name| self.key.child(name));
        let (mut picks, mut scores) = (Vec::new(), vec![0.0; self.lines.len()]);
        let mut steps = vec![vec![(1.0, 1.0); self.links.len()]; self.lines.len()];
        for (trial, payments) in (first..).zip(payments.chunks_mut(self.periods())) {
            let (mut normals, mut patterns) =
                (keys[0].stream::<Scalar>(trial), keys[1].stream(trial));
            for (column, link) in self.links.iter().enumerate() {
                for score in &mut scores {
                    *score = normals.normal().get();
                }
                link.sample(&mut patterns, &mut picks);
                for (line, steps) in steps.iter_mut().enumerate() {
                    let weighted =
                        self.loadings[column][line].iter().zip(&scores).map(|(a, b)| a * b);
                    let drawn = self.statistics[column].means[line] + total(weighted);
                    steps[column] = (drawn, link.paid_ratios[line].of(&picks));
                }
            }
            for (line, steps) in self.lines.iter().zip(&steps) {
                Self::pay(line, steps, payments);
            }
        }
    }

    /// All lines' payments, by period and then trial.
    pub(super) fn payments(&self, simd: Level, trials: u64) -> Vec<Vec<f64>> {
        let periods = self.periods();
        let mut by_trial = vec![0.0; trials as usize * periods];
        by_trial.par_chunks_mut(TRIALS_AT_ONCE * periods).enumerate().for_each(
            |(block, payments)| {
                simd.accelerate(
                    #[inline(always)]
                    || self.trials((block * TRIALS_AT_ONCE) as u64, payments),
                );
            },
        );
        (0..periods).map(|at| by_trial[at..].iter().step_by(periods).copied().collect()).collect()
    }
}
