//! What a study's own distributions and tables say of losses too rare for a run to show.

mod coincidences;
mod net;
mod sources;

use tailrace_risk::Distortion;

use crate::{EventTable, Events, Measure, Statistic, Study};
use sources::{Kind, Sizes, Source};

/// A loss that is past every limit. What is still above [`STILL_BOUNDLESS`] of it has no limit either.
const BOUNDLESS: f64 = 1e60;
const STILL_BOUNDLESS: f64 = 1e-9;
/// At this index and below, even the error of a deviation is infinite.
const HEAVY_INDEX: f64 = 4.0;
/// A distribution's tail is followed in this many steps, each this many times rarer than the last.
const STEPS: usize = 60;
const RARER: f64 = 1.4;

/// A source of loss whose tail falls off as a power.
pub(crate) struct PowerTail {
    /// The source, in words.
    pub(crate) label: String,
    /// Moments of this order and above are infinite.
    pub(crate) index: f64,
}

impl PowerTail {
    /// Whether its moment of this order is infinite.
    pub(crate) fn lacks(&self, order: f64) -> bool {
        self.index <= order * (1.0 + 1e-12)
    }
}

/// A tail must have an index above this for the measure to be finite.
pub(crate) fn order_of(measure: &Measure) -> f64 {
    match measure.statistic {
        Statistic::StdDev | Statistic::Variance => 2.0,
        Statistic::Distorted(Distortion::ProportionalHazards(exponent)) => 1.0 / exponent,
        _ => 1.0,
    }
}

/// One step of a curve of exceedance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stair {
    /// The chance that the net loss reaches it.
    pub chance: f64,
    /// The net losses at its ends, in the group's currency.
    pub from: f64,
    pub to: f64,
}

/// The far tail of one source of loss, net of reinsurance.
#[derive(Debug, Clone, PartialEq)]
pub struct RareLosses {
    /// The source, in words.
    pub label: String,
    pub stairs: Vec<Stair>,
    /// If it is a table whose years could be taken in turn, their number.
    pub years: Option<usize>,
    /// Whether its tail falls off as a power, so that more paths help only slowly.
    pub is_heavy: bool,
}

/// A year-event table that is drawn at random.
#[derive(Debug, Clone, PartialEq)]
pub struct YearTable {
    /// The name of its catastrophe.
    pub name: String,
    pub years: usize,
    pub can_be_taken_in_turn: bool,
    /// The net loss of a year that is as rare as was asked, in the group's currency.
    pub loss: f64,
}

/// One year or event of a table.
struct Entry {
    chance: f64,
    /// In the group's currency.
    loss: f64,
}

fn has_equal_years(table: &EventTable) -> bool {
    matches!(&table.catalogue.events, Events::Years(years) if years.cumulative_chances.is_empty())
}

/// Each of the `sums` less the one before it.
fn differences(sums: &[f64]) -> impl Iterator<Item = f64> {
    [0.0].iter().chain(sums).zip(sums).map(|(before, sum)| sum - before)
}

impl Study {
    /// A table's years or events that have a loss, from the largest down. `lines` are those that it hits.
    fn entries(&self, table: &EventTable, lines: &[usize]) -> Vec<Entry> {
        let rate = |position: usize| self.rate(self.owner(lines[position]));
        let mut entries: Vec<Entry> = match &table.catalogue.events {
            Events::Years(years) => {
                let totals = table.totals_by_year(&rate);
                let sums = table.chances_in_use.as_deref().unwrap_or(&years.cumulative_chances);
                let (weights, all): (Vec<f64>, _) = (differences(sums).collect(), sums.last());
                let chance = |at: usize| match all {
                    Some(all) => weights[at / years.samples] / all / years.samples as f64,
                    None => 1.0 / totals.len() as f64,
                };
                totals
                    .iter()
                    .enumerate()
                    .map(|(at, &loss)| Entry { chance: chance(at), loss })
                    .collect()
            }
            Events::Rates(rates) => {
                let weights = table.segment_weights(&rate);
                let mean = |ends: &[u32]| {
                    let severities = rates.severities[ends[0] as usize..ends[1] as usize].iter();
                    severities.map(|one| one.mean() * weights[usize::from(one.segment)]).sum()
                };
                let events = differences(&rates.cumulative_rates).zip(rates.starts.windows(2));
                events.map(|(chance, ends)| Entry { chance, loss: mean(ends) }).collect()
            }
        };
        entries.retain(|entry| entry.chance > 0.0 && entry.loss > 0.0);
        entries
            .sort_unstable_by(|a, b| b.loss.total_cmp(&a.loss).then(a.chance.total_cmp(&b.chance)));
        entries
    }

    /// The sizes of a source that are exceeded no more than once in 1 / `rarity` years, rising, each with
    /// the yearly chance of reaching it. The first is where they start.
    fn rare_sizes(&self, source: &Source, rarity: f64) -> Vec<Entry> {
        let nothing = Entry { chance: rarity, loss: 0.0 };
        match &source.sizes {
            &Sizes::Drawn(by_year, count) if count > 0.0 => {
                let chances =
                    std::iter::successors(Some((rarity / count).min(1.0 / RARER)), |chance| {
                        Some(chance / RARER)
                    });
                let sizes = chances.take(STEPS).map(|chance| Entry {
                    chance: chance * count * RARER.sqrt(),
                    loss: by_year[0].exceeded_with(chance),
                });
                (count <= rarity && source.kind != Kind::Core)
                    .then_some(nothing)
                    .into_iter()
                    .chain(sizes)
                    .collect()
            }
            Sizes::Drawn(..) => Vec::new(),
            Sizes::Table(table, lines) => {
                let (mut sizes, mut chance) = (Vec::new(), 0.0);
                for entry in self.entries(table, lines).into_iter().chain([nothing]) {
                    chance += entry.chance;
                    sizes.push(Entry { chance, loss: entry.loss });
                    if chance > rarity {
                        break;
                    }
                }
                sizes.reverse();
                sizes
            }
        }
    }

    /// For each source, the losses in the first `years` that a run of this many `paths` can expect to
    /// meet no more than `times` in all.
    /// They are the whole's, or those of the `member` with this index in its own currency.
    pub fn rare_losses(
        &self,
        member: Option<usize>,
        years: usize,
        paths: u64,
        times: f64,
    ) -> Vec<RareLosses> {
        let kept = |source: &Source, size: f64| {
            let passage = self.pass(source, size);
            member.map_or(passage.net, |at| passage.by_member[at] / self.rate(at))
        };
        let of_source = |source: &Source| {
            let table = if let Sizes::Table(table, _) = source.sizes { Some(table) } else { None };
            // Years that are taken in turn are scenarios, which have their own check.
            if table.is_some_and(|table| table.in_turn.is_some()) {
                return None;
            }
            let draws = if source.kind == Kind::Reserves { 1.0 } else { years as f64 };
            let sizes = self.rare_sizes(source, times / paths as f64 / draws);
            let net: Vec<f64> = sizes.iter().map(|size| kept(source, size.loss)).collect();
            let stair = |(ends, size): (&[f64], &Entry)| Stair {
                chance: (size.chance * draws).min(1.0),
                from: ends[0],
                to: ends[1],
            };
            let stairs = net
                .windows(2)
                .zip(sizes.iter().skip(1))
                .map(stair)
                .filter(|stair| stair.to > stair.from);
            let years = table.filter(|table| has_equal_years(table)).and_then(EventTable::years);
            Some(RareLosses {
                label: source.label.clone(),
                stairs: stairs.collect(),
                years,
                is_heavy: matches!(source.sizes, Sizes::Drawn(by_year, _) if by_year[0].tail_index() <= HEAVY_INDEX),
            })
        };
        let sources = self.sources();
        let is_borne = |source: &&Source| {
            member.is_none_or(|at| source.lines.iter().all(|line| self.owner(line.0) == at))
        };
        let together = sources.iter().filter(is_borne).flat_map(|source| {
            self.coincidences(
                source,
                years,
                times / paths as f64,
                member.map_or(1.0, |at| self.rate(at)),
            )
        });
        sources.iter().filter_map(of_source).chain(together).collect()
    }

    /// Each year-event table that is drawn at random, with its net loss at this `chance` of being exceeded.
    pub fn year_tables(&self, chance: f64) -> Vec<YearTable> {
        let of_source = |source: &Source| {
            let Sizes::Table(table, _) = source.sizes else { return None };
            let years = table.years().filter(|_| table.in_turn.is_none())?;
            // A TVaR rests on the years beyond its level, so the loss is taken in the midst of them.
            let size = self.rare_sizes(source, chance / 2.0).first()?.loss;
            Some(YearTable {
                name: source.name.clone(),
                can_be_taken_in_turn: has_equal_years(table),
                loss: self.pass(source, size).net,
                years,
            })
        };
        self.sources().iter().filter_map(of_source).collect()
    }

    /// The heaviest tail, in the first `years`, among the sources of which `share` picks a part that has no limit.
    fn heaviest(&self, years: usize, share: impl Fn(&net::Passage) -> f64) -> Option<PowerTail> {
        let of_source = |source: &Source| {
            let Sizes::Drawn(by_year, count) = source.sizes else { return None };
            let index = by_year
                .iter()
                .take(years)
                .map(|one| one.tail_index())
                .fold(f64::INFINITY, f64::min);
            let gross = BOUNDLESS * source.lines.iter().map(|line| line.1).sum::<f64>();
            let is_boundless =
                || gross > 0.0 && share(&self.pass(source, BOUNDLESS)) > STILL_BOUNDLESS * gross;
            (count > 0.0 && index.is_finite() && is_boundless())
                .then(|| PowerTail { label: source.label.clone(), index })
        };
        self.sources().iter().filter_map(of_source).min_by(|a, b| a.index.total_cmp(&b.index))
    }

    /// The heaviest tail that the company or group keeps, or gets back when a reinsurer defaults.
    pub(crate) fn retained_tail(&self, years: usize) -> Option<PowerTail> {
        self.heaviest(years, |passage| passage.net + passage.at_risk.iter().sum::<f64>())
    }

    /// The heaviest tail that is left in the own accounts of the member with this index.
    pub(crate) fn tail_of_member(&self, member: usize, years: usize) -> Option<PowerTail> {
        self.heaviest(years, |passage| passage.by_member[member])
    }

    /// The heaviest tail that one layer of one treaty takes.
    pub(crate) fn ceded_tail(&self, treaty: usize, layer: usize) -> Option<PowerTail> {
        self.heaviest(self.years, |passage| {
            passage.recoveries[treaty].get(layer).copied().unwrap_or(0.0)
        })
    }

    /// The moments of the whole's net results are infinite from this order up.
    pub fn net_tail_index(&self) -> f64 {
        self.retained_tail(self.years).map_or(f64::INFINITY, |tail| tail.index)
    }

    /// Whether the whole's `measure` is infinite in theory.
    pub fn is_infinite(&self, measure: &Measure) -> bool {
        self.retained_tail(measure.variable.year).is_some_and(|tail| tail.lacks(order_of(measure)))
    }

    /// The study as far as its losses go, without the treaty that has this index.
    pub fn without_treaty(&self, treaty: usize) -> Study {
        let mut study = self.alone();
        study.entity.treaties.remove(treaty);
        study
    }

    /// The same for its losses before reinsurance.
    pub fn gross_tail_index(&self) -> f64 {
        self.heaviest(self.years, |_| f64::INFINITY).map_or(f64::INFINITY, |tail| tail.index)
    }
}
