//! The treaties of all entities together: their order, and terms that depend on other treaties.

use super::Resolver;
use crate::section::Section;
use crate::{Study, Treaty, corrections, warnings};

/// Whether `treaty`, a cover on totals, can be worked out only after `other`, which another entity cedes.
fn waits_for_cession(treaty: &Treaty, other: &Treaty) -> bool {
    // A price that the pilot has yet to find is part of the premium that is assumed.
    let is_unpriced = other.cover.layers().iter().any(|layer| layer.load.is_some());
    let is_on_ratio = matches!(treaty.cover, crate::Cover::StopLoss { on_loss_ratio: true, .. });
    treaty.covers_cession(other) && (other.cover.is_aggregate() || is_unpriced && is_on_ratio)
}

impl<'a> Resolver<'a> {
    /// The table that a resolved treaty came from.
    pub(super) fn table_of(&self, treaty: &Treaty) -> Option<&'a Section> {
        let cedant = match treaty.parties.is_of_group {
            true => self.root.table("group")?,
            false => *self.entities.get(treaty.parties.buyer)?,
        };
        cedant.tables("treaty").into_iter().find(|table| table.text("name") == treaty.name)
    }

    /// The entities' `treaties` in their own order, except that a cover on totals comes after all
    /// that it covers.
    pub(super) fn in_working_order(&mut self, mut treaties: Vec<Treaty>) -> Vec<Treaty> {
        let is_affected = treaties.iter().enumerate().any(|(at, one)| {
            let is_missed = |(place, other): (usize, &Treaty)| {
                waits_for_cession(one, other) && (place > at || other.cover.is_aggregate())
            };
            treaties.iter().enumerate().any(is_missed)
        });
        if !is_affected || !self.inputs.applies(&corrections::ASSUMED_COVERS) {
            return treaties;
        }
        let mut ordered = Vec::new();
        while !treaties.is_empty() {
            let is_ready = |&at: &usize| {
                let own = &treaties[at];
                let inures = |other: &Treaty| {
                    own.has_cedant_of(other)
                        && own.cover.is_retroactive() == other.cover.is_retroactive()
                };
                !own.cover.is_aggregate()
                    || !treaties[..at].iter().any(inures)
                        && !treaties.iter().any(|other| waits_for_cession(own, other))
            };
            let next = (0..treaties.len()).find(is_ready).unwrap_or_else(|| {
                self.refuse_circle(&treaties[0]);
                0
            });
            ordered.push(treaties.remove(next));
        }
        ordered
    }

    fn refuse_circle(&mut self, treaty: &Treaty) {
        let Some(table) = self.table_of(treaty) else { return };
        let message =
            "this covers what its entity assumes, and that depends in a circle on such a cover";
        self.problems
            .error(table.span.clone(), message)
            .help("give one of the covers `lines`, so that it covers only those");
    }

    /// Settles the terms that follow from other treaties, and checks what needs them all.
    pub(super) fn settle_programme(&mut self, study: &mut Study) {
        study.settle_terms();
        for (treaty, booked) in study.entity.treaties.iter().zip(study.covered_reserves()) {
            let Some(table) = self.table_of(treaty) else { continue };
            let gross = study.reserves_of_lines(treaty);
            if treaty.follows_reserves() && booked <= 1e-12 * gross.max(0.0) {
                let cause =
                    if gross > 0.0 { "earlier covers leave none" } else { "its lines have none" };
                let message = format!("this treaty's terms are ratios to reserves, and {cause}");
                self.problems
                    .new_error(&corrections::TREATY_TERMS, table.span.clone(), message)
                    .help("give its terms and its `premium` as amounts");
            }
            self.warn_of_uncovered_cessions(table, treaty, study);
        }
    }

    /// Only a cover on totals can reach what its entity assumes.
    fn warn_of_uncovered_cessions(&mut self, table: &Section, treaty: &Treaty, study: &Study) {
        if treaty.parties.is_of_group || treaty.cover.is_aggregate() || table.has("lines") {
            return;
        }
        let is_missed = |other: &&Treaty| {
            other.parties.assumer == Some(treaty.parties.buyer) && !other.cover.is_retroactive()
        };
        if let Some(other) = study.entity.treaties.iter().find(is_missed) {
            let (entity, cedant) = (study.cedant(treaty), study.cedant(other));
            let message = format!(
                "`{}` covers only the lines that `{entity}` writes, and not what it assumes from `{cedant}`",
                treaty.name
            );
            self.problems
                .warning(&warnings::ASSUMED_NOT_COVERED, table.span_of("name"), message)
                .about(&treaty.name)
                .help(
                    "name its `lines` if that is meant, or use a stop loss or a `[[group.treaty]]`",
                );
        }
    }
}
