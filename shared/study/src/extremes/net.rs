//! One loss through the treaties, as if it were the year's only one.

use super::sources::{Kind, Source};
use crate::{Cover, Layer, Study, Treaty};

/// Where one loss ends up, in the group's currency.
pub(super) struct Passage {
    /// What the company or the group keeps.
    pub(super) net: f64,
    /// The same, by the member that has it.
    pub(super) by_member: Vec<f64>,
    /// By reinsurer, what would be lost if it defaulted. It is 0 for one that never does.
    pub(super) at_risk: Vec<f64>,
    /// By treaty and layer, what each pays.
    pub(super) recoveries: Vec<Vec<f64>>,
}

fn sees(cover: &Cover, kind: Kind) -> bool {
    match cover {
        Cover::PerRisk(_) => kind == Kind::Claim,
        Cover::Catastrophe(_) => kind == Kind::Event,
        Cover::QuotaShare { .. } | Cover::StopLoss { .. } => kind != Kind::Reserves,
        Cover::Retroactive(_) => kind == Kind::Reserves,
    }
}

/// A part of the loss, and who has it.
struct Holding {
    line: usize,
    /// The member that has assumed it, unless it is still with its line.
    assumer: Option<usize>,
    amount: f64,
}

impl Holding {
    fn is_covered_by(&self, treaty: &Treaty) -> bool {
        match self.assumer {
            Some(member) if !treaty.parties.is_of_group => {
                treaty.parties.covers_assumed && member == treaty.parties.buyer
            }
            _ => treaty.lines.contains(&self.line),
        }
    }
}

impl Study {
    /// What each of a treaty's layers pays on a `subject` loss, in the group's currency.
    fn recoveries(&self, treaty: &Treaty, subject: f64) -> Vec<f64> {
        let unit = match treaty.cover {
            Cover::StopLoss { on_loss_ratio: true, .. } => {
                let earned = |&line: &usize| {
                    self.entity.lines[line].premium.planned_earned(0) * self.rate(self.owner(line))
                };
                treaty.lines.iter().map(earned).sum::<f64>().max(1e-9)
            }
            _ => self.rate_of_treaty(treaty),
        };
        let of_layer = |layer: &Layer| layer.recovery(subject / unit) * unit;
        match &treaty.as_written {
            Cover::QuotaShare { share, .. } => vec![subject * share],
            _ => treaty.cover.layers().iter().map(of_layer).collect(),
        }
    }

    pub(super) fn pass(&self, source: &Source, size: f64) -> Passage {
        let holding =
            |&(line, unit): &(usize, f64)| Holding { line, assumer: None, amount: unit * size };
        let mut holdings: Vec<Holding> = source.lines.iter().map(holding).collect();
        let (mut at_risk, mut recoveries) =
            (vec![0.0; self.entity.reinsurers.len()], vec![Vec::new(); self.entity.treaties.len()]);
        let (mut last, mut subject) = (None::<&Treaty>, 0.0);
        for (treaty, paid) in self.entity.treaties.iter().zip(&mut recoveries) {
            let left: f64 =
                holdings.iter().filter(|one| one.is_covered_by(treaty)).map(|one| one.amount).sum();
            if !sees(&treaty.cover, source.kind) || left <= 0.0 {
                continue;
            }
            if !last.replace(treaty).is_some_and(|last| last.is_alongside(treaty)) {
                subject = left;
            }
            *paid = self.recoveries(treaty, subject);
            let (share, mut assumed) = ((paid.iter().sum::<f64>() / left).min(1.0), Vec::new());
            for holding in holdings.iter_mut().filter(|one| one.is_covered_by(treaty)) {
                let (assumer, amount) = (treaty.parties.assumer, holding.amount * share);
                assumed.extend(assumer.map(|_| Holding { line: holding.line, assumer, amount }));
                holding.amount -= amount;
            }
            holdings.extend(assumed);
            if let Some(at) = treaty.reinsurer {
                let reinsurer = &self.entity.reinsurers[at];
                if reinsurer.default_probability > 0.0
                    || reinsurer.stress.is_some_and(|stress| stress.1 > 0.0)
                {
                    at_risk[at] += left * share * (1.0 - reinsurer.recovery_rate);
                }
            }
        }
        let mut by_member = vec![0.0; self.companies().count()];
        for holding in &holdings {
            by_member[holding.assumer.unwrap_or(self.owner(holding.line))] += holding.amount;
        }
        Passage { net: by_member.iter().sum(), by_member, at_risk, recoveries }
    }
}
