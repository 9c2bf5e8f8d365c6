//! Tests that what is read as losses is losses, and that no loss is read twice.

use std::collections::BTreeMap;

use super::Scenarios;
use super::columns::names_losses;
use crate::headings::{Words, two_perspectives};
use crate::profile::Profile;
use crate::sums::{Series, totals};
use crate::table::mentions_total;
use crate::{Result, Row, quoted};

/// The most scenarios that are kept as witnesses, beside the worst of each unit.
const MOST_WITNESSES: usize = 512;

/// Scenarios from all over a table, by which its units are compared.
#[derive(Default)]
pub(super) struct Witnesses {
    /// Every `stride`th of the scenarios that have any loss.
    spread: Vec<Vec<f64>>,
    stride: u64,
    seen: u64,
    /// By unit, the scenario in which it is furthest from 0.
    extremes: Vec<Vec<f64>>,
    /// By unit.
    pub(super) sums: Vec<f64>,
    least: Vec<f64>,
}

impl Witnesses {
    pub(super) fn add(&mut self, losses: &[f64]) {
        if self.extremes.is_empty() {
            (self.extremes, self.stride) = (vec![losses.to_vec(); losses.len()], 1);
            (self.sums, self.least) = (vec![0.0; losses.len()], losses.to_vec());
        }
        for (unit, &loss) in losses.iter().enumerate() {
            self.sums[unit] += loss;
            self.least[unit] = self.least[unit].min(loss);
            if loss.abs() > self.extremes[unit][unit].abs() {
                self.extremes[unit].copy_from_slice(losses);
            }
        }
        if losses.iter().any(|&loss| loss != 0.0) {
            self.spread.extend(self.seen.is_multiple_of(self.stride).then(|| losses.to_vec()));
            self.seen += 1;
        }
        if self.spread.len() == MOST_WITNESSES {
            self.spread = self.spread.iter().step_by(2).cloned().collect();
            self.stride *= 2;
        }
    }

    fn series(&self, names: &[String]) -> Vec<Series> {
        let of_unit = |(unit, name): (usize, &String)| Series {
            name: name.clone(),
            values: self.spread.iter().chain(&self.extremes).map(|losses| losses[unit]).collect(),
        };
        names.iter().enumerate().map(of_unit).collect()
    }

    fn largest(&self, unit: usize) -> f64 {
        self.extremes[unit][unit].abs()
    }
}

/// What stands beside losses in a model's output, and is no unit.
const NO_LOSSES: &str = "premium premiums exposure tiv count ratio rank sd stddev seed random rng code \
    aep oep max largest recoveries recovery cum cumulative running asof";

/// Whether one heading names the losses of `other` in another way, as `motor_disc` or `incurred` does.
fn is_version_of(words: &Words, other: &Words) -> bool {
    let (own, theirs): (Vec<&str>, Vec<&str>) = (words.all().collect(), other.all().collect());
    let is_variant = own.starts_with(&theirs)
        && words.has("after ri disc discounted undiscounted pv net gross ultimate");
    !theirs.is_empty() && own.len() > theirs.len() && is_variant
        || words.has("incurred ultimate") && other.has("paid")
}

fn adds_to_one(sum: f64) -> bool {
    (sum.abs() - 1.0).abs() < 1e-3
}

impl Scenarios<'_> {
    fn rates_question(&self, column: usize) -> String {
        format!(
            "column {} may hold each event's yearly rate. An event loss table is no set of scenarios: give it to a study, as a `[[catastrophe.table]]`",
            self.table.shown(column)
        )
    }

    /// Asks about a column of numbers that may say how likely each row is. `is_small` tells whether
    /// it is from 0 to 1 and far smaller than the losses.
    fn refuse_chances(&self, column: usize, sum: f64, is_small: bool, is_unit: bool) -> Result<()> {
        let (table, words, name) = (self.table, self.table.words(column), self.table.shown(column));
        let otherwise = if is_unit {
            "and otherwise --columns".into()
        } else {
            format!("and otherwise --ignore {name}")
        };
        let question = if words.suggests_rate() && !adds_to_one(sum) {
            format!(
                "{}. If it tells how often each scenario came up, give --weight, and if it holds something else, --ignore {name}",
                self.rates_question(column)
            )
        } else if self.columns.weight.is_some() {
            return Ok(());
        } else if words.suggests_weight() || is_small && adds_to_one(sum) {
            format!("column {name} may hold weights; give --weight if it does, {otherwise}")
        } else if is_small && is_unit {
            format!(
                "{}. If it holds losses, name it in --columns, and otherwise give --ignore {name}",
                self.rates_question(column)
            )
        } else {
            return Ok(());
        };
        Err(table.error(question))
    }

    /// Tests the columns that were taken as losses only because they hold numbers.
    pub(super) fn refuse_other_amounts(&self, witnesses: &Witnesses, sample: &[Row]) -> Result<()> {
        let (table, units) = (self.table, &self.columns.amounts);
        let largest = (0..units.len()).map(|unit| witnesses.largest(unit)).fold(0.0, f64::max);
        let profiles: Vec<Profile> = units.iter().map(|&at| Profile::of(sample, at)).collect();
        let has_decimals =
            profiles.iter().any(|profile| profile.is_numeric() && !profile.is_whole());
        for (unit, &column) in units.iter().enumerate().filter(|_| units.len() > 1) {
            let (own, sum, words) =
                (witnesses.largest(unit), witnesses.sums[unit], table.words(column));
            let is_chance = witnesses.least[unit] * sum >= 0.0 && 0.0 < own && own < 1.0;
            // Every event has a rate above 0, and a small line has scenarios with no loss.
            let is_rate =
                100.0 * own <= largest && profiles[unit].least > 0.0 && !names_losses(&words);
            self.refuse_chances(
                column,
                sum,
                is_chance && (is_rate || adds_to_one(sum) && largest > 1.0),
                true,
            )?;
            // Beside amounts in cents, whole numbers that are never 0 or round are ids, codes or counts.
            let is_odd =
                |row: &Row| row.cell(column).number().is_some_and(|number| number % 10.0 != 0.0);
            let is_code = has_decimals
                && profiles[unit].is_whole()
                && profiles[unit].least > 0.0
                && sample.len() >= 20
                && sample.iter().any(is_odd)
                && !names_losses(&words);
            let is_version =
                |&other: &usize| other != column && is_version_of(&words, &table.words(other));
            let is_other = words.has(NO_LOSSES)
                || words.suggests_rank()
                || words.has("n num") && words.has("claims events");
            if is_other || is_code || units.iter().any(is_version) {
                return Err(table.error(format!(
                    "column {} may hold no losses of its own; name the units with --columns, or give --ignore {0}, or --weight if it tells how likely each row is",
                    table.shown(column)
                )));
            }
        }
        Ok(())
    }

    /// Tests the columns of numbers that are not read.
    pub(super) fn refuse_unread_chances(&self, profiles: &BTreeMap<usize, Profile>) -> Result<()> {
        for &column in &self.columns.others {
            if let Some(profile) = profiles.get(&column).filter(|profile| profile.varies()) {
                self.refuse_chances(column, profile.sum, profile.is_like_chances(), false)?;
            }
            self.table.leaves_out(column, "it is not among --columns");
        }
        Ok(())
    }

    /// Tests the weights, which add up to `sum`.
    pub(super) fn check_weights(&self, column: usize, sum: f64, heaviest: f64) -> Result<()> {
        self.table.total("sum of the weights", sum);
        if adds_to_one(sum) {
            return Ok(());
        } else if self.table.words(column).suggests_rate() && heaviest < 1.0 {
            return Err(self.table.error(self.rates_question(column)));
        } else if heaviest < 1.0 {
            self.table.warn(format!(
                "the weights add up to {sum:.6}, and are scaled to 1. That is wrong if they are events' rates, or if scenarios with no loss are absent."
            ));
        }
        Ok(())
    }

    /// The positions of the units that are totals of others, falling. `noun` says what a unit is.
    pub(super) fn totals_among(&self, witnesses: &Witnesses, noun: &str) -> Result<Vec<usize>> {
        let (table, all) = (self.table, witnesses.series(&self.names));
        let mut found = Vec::new();
        for sum in totals(&all) {
            table.warn(sum.warning(&all, noun, "leave it out"));
            found.extend(sum.is_certain.then_some(sum.total));
        }
        let left: Vec<usize> = (0..all.len()).filter(|at| !found.contains(at)).collect();
        if let Some(&named) =
            left.iter().find(|&&at| left.len() > 1 && mentions_total(&all[at].name))
        {
            let rest = |place: usize| {
                left.iter().filter(|&&at| at != named).map(|&at| all[at].values[place]).sum::<f64>()
            };
            let gaps: f64 = all[named]
                .values
                .iter()
                .enumerate()
                .map(|(place, own)| (own - rest(place)).abs())
                .sum();
            let name = quoted(&all[named].name);
            if gaps <= 1e-3 * all[named].values.iter().map(|own| own.abs()).sum::<f64>() {
                table.warn(format!("{noun} {name} is the sum of the others, and is left out."));
                found.push(named);
            } else if left.iter().any(|&at| !mentions_total(&all[at].name)) {
                return Err(table.error(format!("{noun} {name} is named as a total, and is not the sum of the others; give --columns")));
            }
        }
        // A column of results moves against the losses, so that with it they come to the same in every scenario.
        let sums: Vec<f64> = (0..all[0].values.len())
            .map(|place| left.iter().map(|&at| all[at].values[place]).sum())
            .collect();
        let spread =
            |values: &[f64]| values.iter().map(|value| (value - values[0]).abs()).sum::<f64>();
        let widest = left.iter().map(|&at| spread(&all[at].values)).fold(0.0, f64::max);
        if left.len() > 2 && sums.len() >= 10 && spread(&sums) < 1e-3 * widest {
            return Err(table.error("its units add up to the same in every scenario, so one of them may be the result of the others; name the units with --columns"));
        }
        if let Some([first, second]) = two_perspectives(&self.names) {
            let [first, second] = [first, second].map(quoted);
            return Err(table.error(format!("{first} and {second} look like one loss from two sides, and would be added up; pick the units with --columns")));
        }
        found.sort_unstable_by(|a, b| b.cmp(a));
        Ok(found)
    }
}
