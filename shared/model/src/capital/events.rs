//! Single losses: the first year's catastrophes by entity, and every claim and event of a replayed path.

use serde::Serialize;
use tailrace_math::{Isa, Real, vectorized};

use super::{Company, Workings};
use crate::record::record;
use crate::{Block, Output};

record! {
    /// Year 1's catastrophes, in that year's prices. An entity's include what it assumes by treaty.
    struct Exceeded {
        /// The largest loss from one event, over all lines.
        gross_occurrence: Money,
        /// The largest after catastrophe covers and quota shares.
        net_occurrence: Money,
        /// The total of all events.
        gross_aggregate: Money,
        /// That total after those treaties.
        net_aggregate: Money,
    }
}

/// One line's loss from one large claim or event, in its own currency and that year's prices.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Loss {
    pub year: usize,
    /// Among the study's.
    pub line: usize,
    pub is_event: bool,
    /// The name of its peril or group of claims, and its number in the year from 1.
    pub source: String,
    pub number: usize,
    /// Its id in a catastrophe model's table.
    pub event: Option<String>,
    pub gross: f64,
    pub net: f64,
}

impl<S: Isa> Company<'_, S> {
    pub(super) fn events(&self, work: &mut Workings<S>, block: &mut Block) {
        let (study, capital) = (&self.model.study, &self.model.capital);
        vectorized!(S, {
            for (row, lines) in capital.lines_hit.iter().enumerate() {
                let (member, mut all) = (row.checked_sub(1), Exceeded::zero());
                for &source in &capital.perils {
                    work.events.clear();
                    for &line in lines {
                        let owner = study.owner(line);
                        let rate = study.rate(owner) / member.map_or(1.0, |at| study.rate(at));
                        for kept in
                            self.rows(line)[1].losses.iter().take(1).flat_map(|year| year.all())
                        {
                            if kept.source != source
                                || member.is_some_and(|at| at != kept.assumer.unwrap_or(owner))
                            {
                                continue;
                            }
                            // To the group, what one entity assumes is still net, and is not gross twice.
                            let of_gross =
                                if member.is_none() && kept.assumer.is_some() { 0.0 } else { rate };
                            work.events.resize(kept.losses.len(), [Real::zero(); 2]);
                            for (sum, loss) in work.events.iter_mut().zip(&kept.losses) {
                                *sum = [sum[0] + loss[0] * of_gross, sum[1] + loss[1] * rate];
                            }
                        }
                    }
                    for &[gross, net] in &work.events {
                        all = Exceeded {
                            gross_occurrence: all.gross_occurrence.max(gross),
                            net_occurrence: all.net_occurrence.max(net),
                            gross_aggregate: all.gross_aggregate + gross,
                            net_aggregate: all.net_aggregate + net,
                        };
                    }
                }
                block.put(Output::Events, self.first_path, row, 0, &all.fields());
            }
        })
    }

    /// Of the first of its paths.
    pub(super) fn losses(&self) -> Vec<Loss> {
        let (first, mut all) = (|figure: &Real<S>| figure.to_array()[0], Vec::new());
        for (line, kind) in (0..self.model.lines.len()).flat_map(|line| [(line, 0), (line, 1)]) {
            for (year, kept) in (1..).zip(&self.rows(line)[kind].losses) {
                for own in kept.all().iter().filter(|one| one.assumer.is_none()) {
                    for (at, [gross, net]) in
                        own.losses.iter().enumerate().filter(|one| first(&one.1[0]) > 0.0)
                    {
                        let (source, event) = self.stages.claims.names(
                            own.source,
                            own.positions.get(at).map(|position| first(position) as usize),
                        );
                        all.push(Loss {
                            is_event: kind == 1,
                            source: source.into(),
                            number: at + 1,
                            gross: first(gross),
                            net: first(net),
                            year,
                            line,
                            event,
                        });
                    }
                }
            }
        }
        all.sort_by_key(|loss| loss.year);
        all
    }
}
