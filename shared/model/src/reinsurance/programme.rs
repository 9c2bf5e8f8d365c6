//! Where to find what each of a company's treaties takes from each line.

use tailrace_study::{Cover, Study, Treaty};

use super::claims::PoolUse;
use super::{Linear, Premiums};
use crate::underwriting::{Exposure, Terms, Within};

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
                own.map_or(Vec::new(), |pool| {
                    pool.cuts[pool.lines.partition_point(|&other| other < line)].clone()
                })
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

    /// What these treaties, which all have one `reinsurer`, take of the line.
    fn exposure(&self, line: usize, reinsurer: usize, treaties: &[usize]) -> Exposure {
        Exposure {
            cuts: self.cuts[line]
                .each_ref()
                .map(|cuts| (0..cuts.len()).filter(|&at| treaties.contains(&cuts[at].0)).collect()),
            core_share: treaties.iter().map(|&treaty| self.core_shares[line][treaty]).sum(),
            defaults_over_run_off: false,
            reinsurer,
        }
    }

    fn within(&self, study: &Study, line: usize, assumer: usize) -> Within {
        let treaties = on_losses(study, line, |treaty| treaty.parties.assumer == Some(assumer));
        let exposure = self.exposure(line, assumer, &treaties);
        let prices = |index: usize| {
            let [mut premium, mut commission] = [Linear::NOTHING; 2];
            for &treaty in &treaties {
                let at = study.entity.treaties[treaty].lines.partition_point(|&other| other < line);
                let returned = self.premiums.commissions[treaty][index]
                    .get(at)
                    .copied()
                    .unwrap_or(Linear::NOTHING);
                premium = self.premiums.prices[treaty][index]
                    .iter()
                    .fold(premium, |sum, layer| sum.plus(1.0, layer[at]))
                    .plus(1.0, returned);
                commission = commission.plus(1.0, returned);
            }
            [premium, commission]
        };
        let deposits = |index: usize| {
            let deposit = |(treaty, layer)| self.premiums.deposit(treaty, index, layer);
            [0, 1].map(|kind| {
                exposure.cuts[kind].iter().map(|&cut| deposit(self.cuts[line][kind][cut])).collect()
            })
        };
        Within {
            prices: (0..study.years).map(prices).collect(),
            deposits: (0..study.years).map(deposits).collect(),
            exposure,
        }
    }

    pub(crate) fn terms(&self, study: &Study, line: usize) -> Terms {
        let exposure = |reinsurer: usize| {
            let own = on_losses(study, line, |treaty| treaty.reinsurer == Some(reinsurer));
            let defaults_over_run_off = study.entity.reinsurers[reinsurer].defaults_over_run_off;
            (!own.is_empty())
                .then(|| Exposure { defaults_over_run_off, ..self.exposure(line, reinsurer, &own) })
        };
        Terms {
            cessions: self.premiums.cessions[line].clone(),
            exposures: (0..study.entity.reinsurers.len()).filter_map(exposure).collect(),
            within: assumers(study, line)
                .into_iter()
                .map(|assumer| self.within(study, line, assumer))
                .collect(),
        }
    }
}

/// The line's treaties that pass `test`, other than covers on totals.
fn on_losses(study: &Study, line: usize, test: impl Fn(&Treaty) -> bool) -> Vec<usize> {
    let is_own = |treaty: &Treaty| {
        test(treaty) && !treaty.cover.is_aggregate() && treaty.lines.contains(&line)
    };
    study.entity.treaties.iter().enumerate().filter(|one| is_own(one.1)).map(|one| one.0).collect()
}

/// The entities that assume some of the line by those treaties, rising.
pub(crate) fn assumers(study: &Study, line: usize) -> Vec<usize> {
    let treaties = on_losses(study, line, |treaty| treaty.parties.assumer.is_some());
    let mut all: Vec<usize> =
        treaties.into_iter().filter_map(|at| study.entity.treaties[at].parties.assumer).collect();
    all.sort_unstable();
    all.dedup();
    all
}
