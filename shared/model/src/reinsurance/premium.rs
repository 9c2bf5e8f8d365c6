//! What each line pays for its treaties, other than stop losses and reinstatements.

use tailrace_math::{Isa, Real};
use tailrace_study::{Cover, Study, Treaty};

/// An amount that is `fixed + rate × gross earned premium`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Linear {
    fixed: f64,
    rate: f64,
}

impl Linear {
    #[inline(always)]
    pub(crate) fn at<S: Isa>(self, earned: Real<S>) -> Real<S> {
        earned * self.rate + self.fixed
    }

    /// The same at a planned volume.
    pub(crate) fn planned(self, earned: f64) -> f64 {
        earned * self.rate + self.fixed
    }

    pub(super) const NOTHING: Linear = Linear { fixed: 0.0, rate: 0.0 };

    pub(super) fn plus(self, factor: f64, other: Linear) -> Linear {
        Linear { fixed: self.fixed + factor * other.fixed, rate: self.rate + factor * other.rate }
    }
}

/// One line's cessions in one year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cession {
    pub(crate) net_premium: Linear,
    /// Received from quota shares.
    pub(crate) commission: Linear,
    /// The share of core losses that quota shares leave.
    pub(crate) kept: f64,
}

pub(crate) struct Premiums {
    /// By line, then index.
    pub(crate) cessions: Vec<Vec<Cession>>,
    /// Each layer's premium at the planned volume, by treaty, index and layer. Reinstatements are
    /// priced on it.
    pub(super) deposits: Vec<Vec<Vec<f64>>>,
    /// The same and then by the treaty's lines: what each pays, less commission.
    pub(crate) prices: Vec<Vec<Vec<Vec<Linear>>>>,
    /// By treaty, index and the treaty's lines. Empty unless it is a quota share.
    pub(super) commissions: Vec<Vec<Vec<Linear>>>,
}

impl Premiums {
    #[inline(always)]
    pub(crate) fn deposit(&self, treaty: usize, index: usize, layer: usize) -> f64 {
        self.deposits[treaty][index].get(layer).copied().unwrap_or(0.0)
    }

    pub(crate) fn new(study: &Study) -> Premiums {
        let entity = &study.entity;
        let none = Cession {
            net_premium: Linear { fixed: 0.0, rate: 1.0 },
            commission: Linear::NOTHING,
            kept: 1.0,
        };
        let mut cessions = vec![vec![none; study.years]; entity.lines.len()];
        let mut deposits = vec![vec![Vec::new(); study.years]; entity.treaties.len()];
        let mut prices: Vec<_> = entity
            .treaties
            .iter()
            .map(|one| vec![vec![Vec::new(); one.cover.parts()]; study.years])
            .collect();
        let mut commissions = vec![vec![Vec::new(); study.years]; entity.treaties.len()];
        // By line and index, the cessions as they stood before the panel in hand.
        let (mut before_panel, mut last) = (cessions.clone(), None::<&Treaty>);
        for (((treaty, deposits), prices), commissions) in
            entity.treaties.iter().zip(&mut deposits).zip(&mut prices).zip(&mut commissions)
        {
            if !treaty.cover.is_aggregate()
                && !last.replace(treaty).is_some_and(|last| last.is_alongside(treaty))
            {
                treaty
                    .lines
                    .iter()
                    .for_each(|&line| before_panel[line].clone_from(&cessions[line]));
            }
            let rate = |line: usize| study.treaty_rate(treaty, line);
            for (index, (deposits, prices)) in deposits.iter_mut().zip(prices).enumerate() {
                let planned = |line: usize| entity.lines[line].premium.planned_earned(index);
                let volume: f64 = treaty.lines.iter().map(|&line| planned(line) * rate(line)).sum();
                match &treaty.cover {
                    Cover::PerRisk(layers) | Cover::Catastrophe(layers) => {
                        deposits.resize(layers.len(), 0.0);
                        for &line in &treaty.lines {
                            let weight = match volume > 0.0 {
                                true => planned(line) / volume,
                                false => 1.0 / treaty.lines.len() as f64 / rate(line),
                            };
                            let net = &mut cessions[line][index].net_premium;
                            let subject = before_panel[line][index].net_premium;
                            for ((layer, deposit), prices) in
                                layers.iter().zip(&mut *deposits).zip(&mut *prices)
                            {
                                let flat =
                                    Linear { fixed: layer.premium.at(index) * weight, rate: 0.0 };
                                let price = flat.plus(*layer.rate.at(index), subject);
                                *deposit += (price.fixed + price.rate * planned(line)) * rate(line);
                                prices.push(price);
                                *net = net.plus(-1.0, price);
                            }
                        }
                    }
                    &Cover::QuotaShare { share, commission } => {
                        for &line in &treaty.lines {
                            let cession = &mut cessions[line][index];
                            let subject = cession.net_premium;
                            cession.commission =
                                cession.commission.plus(share * commission, subject);
                            cession.net_premium = subject.plus(-share, subject);
                            prices[0]
                                .push(none.commission.plus(share * (1.0 - commission), subject));
                            commissions[index]
                                .push(Linear::NOTHING.plus(share * commission, subject));
                            cession.kept *= 1.0 - share;
                        }
                    }
                    Cover::StopLoss { .. } | Cover::Retroactive(_) => {}
                }
            }
        }
        Premiums { cessions, deposits, prices, commissions }
    }
}
