//! Where to find what each of a company's treaties takes from each line.

use tailrace_study::{Cover, Study};

use super::Premiums;
use super::claims::PoolUse;
use crate::underwriting::{Exposure, Terms};

pub(crate) struct Programme {
    pub(crate) premiums: Premiums,
    /// By line, for large claims and then events: the treaty and layer of each cut in its row.
    cuts: Vec<[Vec<(usize, usize)>; 2]>,
    /// By line and treaty, the share of core losses that it takes.
    core_shares: Vec<Vec<f64>>,
}

impl Programme {
    pub(crate) fn new(study: &Study, premiums: Premiums, pools: &[PoolUse]) -> Programme {
        let lines = 0..study.entity.lines.len();
        let cuts = |line: usize| {
            [false, true].map(|kind| {
                let own = pools
                    .iter()
                    .find(|pool| pool.is_of_events == kind && pool.lines.contains(&line));
                own.map_or(Vec::new(), |pool| pool.cuts.clone())
            })
        };
        let core_shares = |line: usize| {
            let mut kept = 1.0;
            let taken = study.entity.treaties.iter().map(|treaty| match treaty.cover {
                Cover::QuotaShare { share, .. } if treaty.lines.contains(&line) => {
                    let taken = kept * share;
                    kept *= 1.0 - share;
                    taken
                }
                _ => 0.0,
            });
            taken.collect()
        };
        Programme {
            cuts: lines.clone().map(cuts).collect(),
            core_shares: lines.map(core_shares).collect(),
            premiums,
        }
    }

    /// A layer's position among the cuts of the line's large claims, and of its events.
    #[inline(always)]
    pub(crate) fn cuts(&self, line: usize, treaty: usize, layer: usize) -> [Option<usize>; 2] {
        self.cuts[line].each_ref().map(|cuts| cuts.iter().position(|&cut| cut == (treaty, layer)))
    }

    #[inline(always)]
    pub(crate) fn core_share(&self, line: usize, treaty: usize) -> f64 {
        self.core_shares[line][treaty]
    }

    pub(crate) fn terms(&self, study: &Study, line: usize) -> Terms {
        let treaties = &study.entity.treaties;
        let exposure = |reinsurer: usize| {
            let is_own = |treaty: usize| {
                let one = &treaties[treaty];
                one.reinsurer == Some(reinsurer)
                    && one.lines.contains(&line)
                    && !one.cover.is_aggregate()
            };
            let own = (0..treaties.len()).filter(|&treaty| is_own(treaty));
            own.clone().next().map(|_| Exposure {
                cuts: self.cuts[line]
                    .each_ref()
                    .map(|cuts| (0..cuts.len()).filter(|&at| is_own(cuts[at].0)).collect()),
                core_share: own.map(|treaty| self.core_shares[line][treaty]).sum(),
                reinsurer,
            })
        };
        let exposures = (0..study.entity.reinsurers.len()).filter_map(exposure).collect();
        Terms { cessions: self.premiums.cessions[line].clone(), exposures }
    }
}
