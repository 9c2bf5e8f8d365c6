//! Tests that a listing's rows can be added up, and that its last period is whole.

use std::collections::{BTreeMap, BTreeSet};

use tailrace_reserving::Month;

use super::{Listing, Sums};
use crate::dates::Date;
use crate::headings::Words;
use crate::periods::period_name;
use crate::profile::Profile;
use crate::triangles::rollup::Periods;
use crate::triangles::{Measure, added};
use crate::{Result, Row};

/// With fewer successive rows of one claim than this, they may all rise by chance.
const STEPS_TO_TELL: usize = 10;

impl Listing<'_> {
    /// Refuses to add up rows that differ in this column, if it could mark different kinds of amount.
    pub(super) fn account_for(&self, column: usize, profile: &Profile) -> Result<()> {
        let (table, words) = (self.table, self.table.words(column));
        if let Some(labels) = profile.labels().filter(|_| profile.is_category()) {
            let has = |marks: &str| labels.iter().any(|label| Words::of(label).is_just(marks));
            let is_of_claims =
                words.has("claim cause loss peril region state cover coverage class");
            let is_of_rows = words.is_just("type kind typ art code flag")
                || words.holds("trans movement record entry buchung")
                    && !profile.is_numeric()
                    && !profile.is_dated()
                || words.suggests_kind()
                    && !is_of_claims
                    && labels.iter().all(|label| label.len() <= 3)
                || has("res rsv void voided reversed reversal cancelled dr cr debit credit");
            let is_all_paid =
                labels.iter().all(|label| Measure::named(label) == Some(Measure::Paid));
            if let Some(cause) = added::conflict(table, column, labels) {
                return Err(table.error(cause));
            } else if is_of_rows && !is_all_paid {
                let question =
                    added::question(table, column, labels, "which may not all be payments");
                return Err(table.error(format!(
                    "{question}; if they all are, give --ignore {}",
                    table.shown(column)
                )));
            }
        }
        table.leaves_out(column, "rows are added up over it");
        Ok(())
    }

    /// Refuses amounts that only ever rise from one row of a claim to its next, as totals to date do.
    pub(super) fn refuse_running_totals(&self, sample: &[Row], others: &[usize]) -> Result<()> {
        for &claim in others.iter().chain([&self.origin]) {
            let mut by_claim: BTreeMap<_, Vec<(Date, f64)>> = BTreeMap::new();
            for row in sample {
                let step = Date::of_cell(row.cell(self.development), self.order)
                    .zip(row.cell(self.value).number());
                by_claim
                    .entry((row.cell(claim).text(), row.cell(self.origin).text()))
                    .or_default()
                    .extend(step);
            }
            by_claim.values_mut().for_each(|steps| steps.sort_by_key(|step| step.0));
            let rises: Vec<f64> = by_claim
                .values()
                .flat_map(|steps| steps.windows(2).map(|pair| pair[1].1 - pair[0].1))
                .collect();
            let count = |test: fn(&&f64) -> bool| rises.iter().filter(test).count();
            if count(|rise| **rise > 0.0) >= STEPS_TO_TELL
                && 20 * count(|rise| **rise < 0.0) <= rises.len()
            {
                return Err(self.table.error(format!(
                    "{} rises from each row of a claim to its next, as a total to date does, and those cannot be added up; \
                     give each payment by itself, or --incremental if these are",
                    self.table.shown(self.value)
                )));
            }
        }
        Ok(())
    }

    /// Refuses totals to date if a valuation lists fewer of an origin's claims than the one before.
    pub(super) fn refuse_dropped_claims(&self, sums: &Sums) -> Result<()> {
        let cells = || sums.cells.iter();
        let has_fewer = cells().zip(cells().skip(1)).find(|((before, earlier), (after, later))| {
            (before.triangle, before.origin) == (after.triangle, after.origin)
                && later.rows < earlier.rows
        });
        has_fewer.map_or(Ok(()), |(_, (cell, _))| {
            Err(self.table.error(format!(
                "the valuation of {} lists fewer claims of an origin than the one before; \
                 if the amounts are totals to date, list closed claims too, and if they are payments, give --incremental",
                cell.valuation
            )))
        })
    }

    /// Tests that the payments go back as far as the losses. Earlier ones would be taken as 0.
    pub(super) fn check_start(&self, sums: &Sums, valuations: Periods) -> Result<()> {
        let Some(&first) = sums.months.first() else { return Ok(()) };
        let early: BTreeSet<Month> = sums
            .cells
            .keys()
            .map(|cell| cell.origin)
            .filter(|&origin| valuations.end(origin) < first)
            .collect();
        let Some(oldest) = early.first() else { return Ok(()) };
        let gap = format!(
            "the losses go back to {}, and the first payment is in {}-{:02}",
            oldest.year(),
            first.year(),
            first.of_year()
        );
        if early.len() > 1 && self.origins.months == 12 && !self.selection.missing_is_zero {
            return Err(self.table.error(format!("{gap}; list the earlier payments or leave out those losses, or give --missing zero if there were none")));
        }
        self.table.warn(format!(
            "{gap}. If earlier payments are missing, the development is overstated."
        ));
        Ok(())
    }

    /// The end of the last period that the payments in these `months` cover.
    pub(super) fn diagonal(&self, months: &BTreeSet<Month>, valuations: Periods) -> Result<Month> {
        let (table, latest) = (self.table, months.last().copied().unwrap_or(Month(0)));
        let (end, whole) = (valuations.end(latest), valuations.start(latest).plus(-1));
        let longest_gap =
            months.iter().zip(months.iter().skip(1)).map(|(a, b)| b.0 - a.0 - 1).max();
        let (last, period) =
            (format!("{}-{:02}", latest.year(), latest.of_year()), period_name(valuations.months));
        match self.timing.as_of {
            _ if latest == end => Ok(end),
            Some(as_of) if as_of < end => Ok(whole),
            // Where payments are few, a quiet month or two at the end is no sign of a cut.
            as_of if as_of.is_some() || Some(end.0 - latest.0) <= longest_gap => {
                table.warn(format!("the last payment is in {last}, and its {period} is taken as whole. If the listing stops there, give --as-of {whole}."));
                Ok(end)
            }
            _ => Err(table.error(format!(
                "the last payment is in {last}, before its {period} is over, which would make the development look too slow; \
                 cut that {period} off with --as-of {whole}, or end the years there with --year-end {}",
                latest.of_year()
            ))),
        }
    }
}
