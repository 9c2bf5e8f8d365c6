//! From the digest of all the paths to the figures, reading the outcomes again if it has missed any.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use super::figures::Seen;
use super::{Brief, Digest, Digester, Feed, Sampling};
use crate::outcomes::{Erased, Stopped, erased};
use crate::quantile::find_neighbours;
use crate::sum::CHUNK;
use crate::tally::Mass;
use crate::{Answer, Description, Estimate, Figure, Outcomes, Question, weighted};

/// What a [`Brief`] asked for, in its order.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Findings {
    pub answers: Vec<Answer>,
    pub descriptions: Vec<Description>,
    /// By target, the least capital from 0 up that meets it: to within a ten-millionth of itself, and
    /// never short. `None` if no capital does.
    pub capitals: Vec<Option<Figure>>,
    /// Outcomes with their paths, from the largest down.
    pub worst: Vec<(f64, u64)>,
    /// Numbers of paths, doubling from 1,024, with each followed question's answer on that many.
    pub milestones: Vec<(u64, Vec<Option<Estimate>>)>,
}

impl Digester {
    fn mass<'a>(&self, ones: &'a crate::tally::Tally, count: u64) -> Mass<'a> {
        Mass { ones, count, independent: self.sampling.independent(count) }
    }

    pub(super) fn note_milestone(&self, digest: &mut Digest) {
        let count = digest.count;
        if self.brief.followed.is_empty()
            || digest.first_path > 0
            || count < CHUNK as u64
            || !count.is_power_of_two()
        {
            return;
        }
        let estimate = |&at: &usize| {
            let Question { series, .. } = self.brief.questions[at];
            let needs = &self.needs[series];
            let mass = self.mass(&digest.masses[&needs.weights], count);
            let seen = Seen::new(
                &mut digest.series[series],
                needs,
                mass,
                digest.origins[series],
                &[],
                false,
            )?;
            // Until the end, a distortion has only its guide's value.
            let is_known =
                !matches!(self.brief.questions[at].statistic, crate::Statistic::Distorted(_));
            is_known
                .then(|| seen.answer(&self.brief.questions[at], &digest.origins).figure.estimate())
        };
        let estimates = self.brief.followed.iter().map(estimate).collect();
        digest.milestones.push((count, estimates));
    }

    /// `None` if the digest has missed a quantile or a capital.
    fn findings(&self, digest: &mut Digest) -> Option<Findings> {
        let targets = digest.targets(&self.brief);
        let Digest { count, origins, masses, series, margins, worst, milestones, .. } = digest;
        let (count, origins, masses) = (*count, &*origins, &*masses);
        let seen =
            series.par_iter_mut().zip(&self.needs).enumerate().map(|(at, (running, needs))| {
                Seen::new(
                    running,
                    needs,
                    self.mass(&masses[&needs.weights], count),
                    origins[at],
                    &self.weighted[at],
                    self.is_second_reading,
                )
            });
        let seen: Vec<Seen> = seen.collect::<Option<_>>()?;
        let capitals = margins.par_iter().zip(&targets).map(|(margins, target)| {
            margins.least_capital(self.simd, target, self.mass(&masses[&None], count))
        });
        Some(Findings {
            capitals: capitals.collect::<Option<_>>()?,
            answers: self
                .brief
                .questions
                .par_iter()
                .map(|one| seen[one.series].answer(one, origins))
                .collect(),
            descriptions: self
                .brief
                .described
                .iter()
                .map(|(at, request)| seen[*at].description(*at, request))
                .collect(),
            worst: worst.clone(),
            milestones: milestones.clone(),
        })
    }

    fn digest_all(&self, outcomes: &Erased) -> Result<Option<Digest>, Stopped> {
        let mut feed = Feed::new(0);
        outcomes.scan(&mut |batch| self.feed(&mut feed, batch))?;
        Ok(self.finish(feed))
    }

    /// Weighted outcomes have no windows, so their quantiles are found first.
    fn find_weighted(&mut self, outcomes: &Erased) -> Result<(), Stopped> {
        let series = self.needs.iter().enumerate().filter(|one| one.1.weights.is_some());
        let wanted: Vec<_> = series
            .flat_map(|(at, needs)| needs.levels.iter().map(move |level| (at, level.0)))
            .collect();
        for (&(at, _), found) in wanted.iter().zip(weighted::quantiles(outcomes, &wanted)?) {
            let [low, high] = found.neighbours;
            self.known[at].ends.push([low.min(found.value), high.max(found.value)]);
            self.weighted[at].push(found);
        }
        Ok(())
    }

    fn conclude_erased(
        mut self,
        digest: Option<Digest>,
        outcomes: &Erased,
    ) -> Result<Findings, Stopped> {
        let mut digest = match digest {
            Some(digest) => digest,
            None => {
                self.find_guides(outcomes)?;
                self.find_weighted(outcomes)?;
                let Some(digest) = self.digest_all(outcomes)? else {
                    return Ok(Findings::default());
                };
                digest
            }
        };
        if let Some(findings) = self.findings(&mut digest) {
            return Ok(findings);
        }
        if self.known.is_empty() {
            self.find_guides(outcomes)?;
        }
        let unweighted =
            digest.series.iter_mut().enumerate().filter(|one| self.needs[one.0].weights.is_none());
        let windows: Vec<_> = unweighted
            .flat_map(|(at, running)| running.windows.iter_mut().map(move |window| (at, window)))
            .collect();
        let series: Vec<usize> = windows.iter().map(|one| one.0).collect();
        for (at, ends) in series.into_iter().zip(find_neighbours(outcomes, windows.into_iter())?) {
            self.known[at].ends.push(ends);
        }
        self.is_second_reading = true;
        let mut again = self.digest_all(outcomes)?;
        let findings = again.as_mut().and_then(|again| self.findings(again));
        Ok(Findings {
            milestones: digest.milestones,
            ..findings.expect("outcomes are the same each time that they are read")
        })
    }

    /// `digest` is that of all the `outcomes`, or they are digested here.
    pub fn conclude<O: Outcomes + ?Sized>(
        self,
        digest: Option<Digest>,
        outcomes: &O,
    ) -> Result<Findings, O::Error> {
        erased(outcomes, |outcomes| self.conclude_erased(digest, outcomes))
    }
}

/// Finds all that `brief` asks.
pub fn examine<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    brief: Brief,
    sampling: Sampling,
) -> Result<Findings, O::Error> {
    Digester::new(simd, brief, sampling, &|series| outcomes.weights(series))
        .conclude(None, outcomes)
}
