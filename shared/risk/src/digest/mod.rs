//! All that a [`Brief`] needs of some paths, in far less room than the paths themselves.
//!
//! A run's paths are cut into sections at fixed places. Each section is digested by itself, wherever
//! it was simulated, and the digests are merged in order. So the figures depend on neither the shards
//! nor the machines. A digest holds sums, and the few outcomes that lie near each quantile. Its counts
//! prove whether the whole run's quantile is among those. If it is not, the outcomes are read again.

mod brief;
mod conclusion;
mod description;
mod distorted;
mod figures;
mod halves;
mod series;
mod tail;

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tailrace_math::simd::Level;

use brief::Needs;
pub use brief::{Brief, SECTION_PATHS, Sampling};
pub use conclusion::{Findings, examine};
use distorted::Guide;
use series::{Known, Running, Showing};

use crate::outcomes::{Aligner, Erased, Stopped, erased, scan_aligned};
use crate::quantile::Quantile;
use crate::solve::Margins;
use crate::sum::{CHUNK, centre};
use crate::tally::{Chunk, Marks, Tally};
use crate::{Estimate, Outcomes, Statistic, weighted};

#[derive(Serialize, Deserialize)]
pub struct Digest {
    first_path: u64,
    count: u64,
    /// By series, the mean of the run's first paths. Sums are taken about it.
    origins: Vec<f64>,
    /// By the series that weighs the paths, if one does.
    masses: BTreeMap<Option<usize>, Tally>,
    series: Vec<Running>,
    /// By target.
    margins: Vec<Margins>,
    /// Outcomes with their paths, from the largest down.
    worst: Vec<(f64, u64)>,
    /// Paths so far, with the answer then to each question that is followed.
    milestones: Vec<(u64, Vec<Option<Estimate>>)>,
}

impl Digest {
    /// Each target, with any mean in it as it stands.
    fn targets(&self, brief: &Brief) -> Vec<crate::Target> {
        let mean =
            |at: usize| self.origins[at] + self.series[at].powers[0].sum.get() / self.count as f64;
        brief.targets.iter().map(|target| target.given(mean)).collect()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("every list in a digest knows its length")
    }
}

/// Digests sections for one brief.
pub struct Digester {
    simd: Level,
    brief: Brief,
    sampling: Sampling,
    /// By series.
    needs: Vec<Needs>,
    known: Vec<Known>,
    /// By series and level, the quantiles of weighted series.
    weighted: Vec<Vec<Quantile>>,
    origins: Vec<f64>,
    /// Whether a first digest missed an answer. Each target's margins are then all kept.
    is_second_reading: bool,
}

/// Consecutive paths on their way into a digest.
pub struct Feed {
    next_path: u64,
    aligner: Aligner,
    /// The sections that have ended, merged, and the one in hand.
    ended: Option<Digest>,
    open: Option<Digest>,
}

impl Feed {
    /// `first_path` is where a section starts.
    pub fn new(first_path: u64) -> Feed {
        Feed { next_path: first_path, aligner: Aligner::default(), ended: None, open: None }
    }
}

fn origins_of(series: &[&[f64]]) -> Vec<f64> {
    series.iter().map(|values| centre(&values[..values.len().min(CHUNK)])).collect()
}

impl Digester {
    /// It can merge and conclude. To digest, it must first be [prepared](Self::prepare).
    pub fn new(
        simd: Level,
        brief: Brief,
        sampling: Sampling,
        weights: &dyn Fn(usize) -> Option<usize>,
    ) -> Digester {
        let needs = Needs::all(&brief, sampling, weights);
        let (known, origins) = (Vec::new(), Vec::new());
        Digester {
            weighted: vec![Vec::new(); needs.len()],
            is_second_reading: false,
            simd,
            brief,
            sampling,
            needs,
            known,
            origins,
        }
    }

    /// Reads as many of the first outcomes as any later section needs to know of.
    pub fn prepare<O: Outcomes + ?Sized>(&mut self, outcomes: &O) -> Result<(), O::Error> {
        erased(outcomes, |outcomes| {
            self.find_guides(outcomes)?;
            scan_aligned(outcomes, CHUNK as u64, |series| self.origins = origins_of(series))
        })
    }

    fn find_guides(&mut self, outcomes: &Erased) -> Result<(), Stopped> {
        let is_distorted = |needs: &Needs| {
            needs.questions.iter().any(|one| matches!(one.statistic, Statistic::Distorted(_)))
        };
        let distorted: Vec<usize> =
            (0..self.needs.len()).filter(|&at| is_distorted(&self.needs[at])).collect();
        let mut ladders = weighted::ladders(outcomes, self.sampling.lead, &distorted)?.into_iter();
        let is_whole = outcomes.count() <= self.sampling.lead;
        let known = |needs: &Needs| {
            let rungs =
                if is_distorted(needs) { ladders.next().unwrap_or_default().0 } else { Vec::new() };
            let guides = needs.questions.iter().map(|question| match question.statistic {
                Statistic::Distorted(distortion) => Some(Guide::new(distortion, &rungs, is_whole)),
                _ => None,
            });
            Known { guides: guides.collect(), ends: Vec::new() }
        };
        self.known = self.needs.iter().map(known).collect();
        Ok(())
    }

    fn start(&self, first_path: u64, origins: Vec<f64>) -> Digest {
        let running = |((needs, known), &origin)| Running::new(needs, known, origin);
        let weights = self.needs.iter().map(|needs| needs.weights).chain([None]);
        Digest {
            series: self.needs.iter().zip(&self.known).zip(&origins).map(running).collect(),
            masses: weights.map(|weights| (weights, Tally::default())).collect(),
            margins: self.brief.targets.iter().map(|_| Margins::default()).collect(),
            count: 0,
            worst: Vec::new(),
            milestones: Vec::new(),
            first_path,
            origins,
        }
    }

    /// `series` must not run past the end of the section.
    fn observe(&self, digest: &mut Digest, series: &[&[f64]]) {
        let (first_path, length) = (digest.first_path + digest.count, series[0].len());
        let marks_from = |start: usize| {
            Marks::new(first_path + start as u64, CHUNK.min(length - start), self.sampling.cycle)
        };
        let marks: Vec<Marks> = (0..length).step_by(CHUNK).map(marks_from).collect();
        let chunks = |weights| {
            (0..).step_by(CHUNK).zip(&marks).map(move |(start, marks)| Chunk {
                series,
                start,
                marks,
                weights,
            })
        };
        for (&weights, ones) in &mut digest.masses {
            chunks(weights).for_each(|chunk| ones.add(&chunk, chunk.of(0), true, |_| 1.0));
        }
        let origins = &digest.origins;
        digest.series.par_iter_mut().enumerate().for_each(|(at, running)| {
            let needs = &self.needs[at];
            if needs.powers > 0 {
                let (series, chunks) = ((at, needs, &self.known[at]), chunks(needs.weights));
                self.simd.run(Showing { running, series, origins, chunks });
            }
        });
        for (margins, target) in digest.margins.iter_mut().zip(&self.brief.targets) {
            chunks(None).for_each(|chunk| margins.observe(target, &chunk));
        }
        if let Some((at, most)) = self.brief.worst {
            let floor = digest.worst.get(most - 1).map_or(f64::MIN, |last| last.0);
            digest
                .worst
                .extend(series[at].iter().copied().zip(first_path..).filter(|one| one.0 > floor));
            self.rank_worst(digest);
        }
        digest.count += length as u64;
    }

    fn rank_worst(&self, digest: &mut Digest) {
        digest.worst.sort_by(|a, b| b.0.total_cmp(&a.0));
        digest.worst.truncate(self.brief.worst.map_or(0, |worst| worst.1));
    }

    /// Where the quantile functions' slopes are noted, if scenarios come round again.
    fn end_of_cycle(&self) -> Option<u64> {
        self.sampling.cycle.map(|cycle| cycle.min(self.sampling.section))
    }

    /// The next count of paths at which something is noted, or a section ends.
    fn next_stop(&self, path: u64) -> u64 {
        let section = self.sampling.section;
        let doubled = (!self.brief.followed.is_empty())
            .then(|| (path + 1).next_power_of_two().max(CHUNK as u64));
        let cycled = self
            .end_of_cycle()
            .map(|end| end.next_multiple_of(CHUNK as u64))
            .filter(|&end| end > path);
        doubled.into_iter().chain(cycled).fold((path / section + 1) * section, u64::min)
    }

    fn note_slopes(&self, digest: &mut Digest) {
        let (count, independent) = (digest.count, self.sampling.independent(digest.count));
        if digest.first_path == 0 && self.end_of_cycle().is_some_and(|end| end <= count) {
            for running in digest.series.iter_mut().filter(|one| one.early_slopes.is_empty()) {
                let slope =
                    |window| Quantile::within(window, count, independent).map(|found| found.slope);
                running.early_slopes = running.windows.iter_mut().map(slope).collect();
            }
        }
    }

    fn take(&self, Feed { next_path, ended, open, .. }: &mut Feed, series: &[&[f64]]) {
        let mut start = 0;
        while start < series[0].len() {
            let length =
                (self.next_stop(*next_path) - *next_path).min((series[0].len() - start) as u64);
            let digest = open.get_or_insert_with(|| {
                let origins = ended.as_ref().map_or(&self.origins, |ended| &ended.origins);
                self.start(
                    *next_path,
                    if origins.is_empty() { origins_of(series) } else { origins.clone() },
                )
            });
            self.observe(
                digest,
                &series
                    .iter()
                    .map(|values| &values[start..][..length as usize])
                    .collect::<Vec<_>>(),
            );
            (start, *next_path) = (start + length as usize, *next_path + length);
            self.note_slopes(digest);
            self.note_milestone(digest);
            if next_path.is_multiple_of(self.sampling.section) {
                self.end_section(ended, open);
            }
        }
    }

    fn end_section(&self, ended: &mut Option<Digest>, open: &mut Option<Digest>) {
        let Some(mut digest) = open.take() else { return };
        digest
            .series
            .par_iter_mut()
            .zip(&self.needs)
            .for_each(|(running, needs)| running.close(needs));
        // A run of less than one section has nothing to merge, and keeps every bit.
        let is_one_of_many = digest.first_path + digest.count >= self.sampling.section;
        if is_one_of_many && !self.is_second_reading {
            let targets = digest.targets(&self.brief);
            let targets = digest.margins.par_iter_mut().zip(&targets);
            targets.for_each(|(margins, target)| margins.close(self.simd, target, digest.count));
        }
        if digest.first_path > 0 {
            let tallies = digest.series.iter_mut().flat_map(Running::tallies);
            tallies.chain(digest.masses.values_mut()).for_each(Tally::shorten);
        }
        self.merge(ended, digest);
    }

    /// Takes the next paths: a stretch of each series.
    pub fn feed(&self, feed: &mut Feed, batch: &[Vec<f64>]) {
        let mut aligner = std::mem::take(&mut feed.aligner);
        aligner.push(&batch.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut |series| {
            self.take(feed, series)
        });
        feed.aligner = aligner;
    }

    /// `None` if it was fed nothing.
    pub fn finish(&self, mut feed: Feed) -> Option<Digest> {
        std::mem::take(&mut feed.aligner).flush(&mut |series| self.take(&mut feed, series));
        self.end_section(&mut feed.ended, &mut feed.open);
        feed.ended
    }

    /// The digest in `bytes`, if it is of these `paths` and for a brief of this shape.
    pub fn read(&self, bytes: &[u8], paths: std::ops::Range<u64>) -> Option<Digest> {
        postcard::from_bytes(bytes).ok().filter(|digest: &Digest| {
            (digest.first_path, digest.count) == (paths.start, paths.end - paths.start)
                && (digest.series.len(), digest.margins.len())
                    == (self.needs.len(), self.brief.targets.len())
        })
    }

    /// Adds the digest of the next section to that of all before it.
    pub fn merge(&self, all: &mut Option<Digest>, next: Digest) {
        let Some(digest) = all else { return *all = Some(next) };
        digest.count += next.count;
        digest
            .masses
            .values_mut()
            .zip(next.masses.values())
            .for_each(|(own, more)| own.merge(more));
        let series = digest.series.par_iter_mut().zip(next.series).zip(&self.needs);
        series.for_each(|((own, more), needs)| own.merge(needs, more));
        for ((own, more), target) in
            digest.margins.iter_mut().zip(next.margins).zip(&self.brief.targets)
        {
            own.merge(target, more);
        }
        digest.worst.extend(next.worst);
        self.rank_worst(digest);
        self.note_milestone(digest);
    }
}
