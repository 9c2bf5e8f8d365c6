//! Adds up a triangle's origins into longer ones, and keeps fewer of its valuations.

use std::collections::BTreeMap;

use tailrace_reserving::{Calendar, Case, Month, Origin, Triangle};

use super::{Selection, Timing};
use crate::periods::period_name;

/// Periods of one length that fill each year.
#[derive(Debug, Clone, Copy)]
pub(super) struct Periods {
    pub(super) months: i32,
    /// The last month of a year, from 1.
    pub(super) year_end: i32,
}

impl Periods {
    /// The first month of the period that `month` is in.
    pub(super) fn start(self, month: Month) -> Month {
        month.plus(-(month.0 - self.year_end).rem_euclid(self.months))
    }

    /// Its last month.
    pub(super) fn end(self, month: Month) -> Month {
        self.start(month).plus(self.months - 1)
    }
}

/// Asks about a latest diagonal, at `latest`, that is less than a whole step after the one at `whole`.
pub(super) fn part_period(latest: Month, whole: Month, step: i32) -> String {
    format!(
        "the latest diagonal, at {}-{:02}, is {} months after the one before it, and the others are a {} apart; \
         it would make the development look too slow, so cut it off with --as-of {whole}",
        latest.year(),
        latest.of_year(),
        latest.0 - whole.0,
        period_name(step)
    )
}

/// Whether `selection` asks for longer periods than this calendar has.
pub(super) fn is_asked_for(calendar: Calendar, selection: &Selection) -> bool {
    selection.origin_period.is_some_and(|period| period.0 > calendar.origin_months)
        || selection.development_period.is_some_and(|period| period.0 > calendar.step)
}

/// The same losses in the periods that `selection` asks for.
pub(super) fn rolled_up(
    case: &Case,
    selection: &Selection,
    timing: &Timing,
) -> Result<Case, String> {
    let (fine, latest) = (case.triangle.calendar(), case.triangle.valuation());
    let months = selection.origin_period.map_or(0, |period| period.0).max(fine.origin_months);
    let step = selection.development_period.map_or(0, |period| period.0).max(fine.step);
    let first = case.triangle.origins()[0].start;
    let own_end = if fine.origin_months == months { first.plus(-1).of_year() } else { 12 };
    let origins = Periods { months, year_end: timing.year_end.map_or(own_end, |month| month.0) };
    let year_end = if step == fine.step { latest.of_year() } else { origins.year_end };
    let valuations = Periods { months: step, year_end };
    let last = valuations.start(latest.plus(1)).plus(-1);
    if step > months {
        return Err(format!(
            "origins of a {} cannot develop by the {}; give --origin-period too",
            period_name(months),
            period_name(step)
        ));
    } else if last < latest && timing.as_of.is_none_or(|as_of| as_of >= latest) {
        return Err(part_period(latest, last, step));
    }
    let first_age = valuations.end(origins.start(first)).0 + 1 - origins.start(first).0;
    let calendar = Calendar { origin_months: months, first_age, step };
    let amount_at = |part: &Origin, month: Month| {
        let since_first = month.0 - fine.valuation(part.start, 0).0;
        match usize::try_from(since_first / fine.step) {
            _ if month < part.start || since_first < 0 && selection.missing_is_zero => Some(0.0),
            Ok(column) if selection.missing_is_zero => part.at(column.min(part.amounts.len() - 1)),
            Ok(column) if since_first % fine.step == 0 => part.at(column),
            _ => None,
        }
    };
    let merge = |parts: &[Origin]| {
        let start = origins.start(parts[0].start);
        let months = (0..)
            .map(|column| calendar.valuation(start, column))
            .take_while(|&month| month <= last);
        let amounts = months.map(|month| parts.iter().map(|part| amount_at(part, month)).sum());
        Origin { start, amounts: amounts.collect() }
    };
    let groups =
        case.triangle.origins().chunk_by(|a, b| origins.start(a.start) == origins.start(b.start));
    let triangle = Triangle::new(calendar, groups.map(merge).collect()).map_err(|unfit| unfit.0)?;
    let mut premiums = BTreeMap::new();
    for &(start, premium) in &case.premiums {
        *premiums.entry(origins.start(start)).or_default() += premium;
    }
    Ok(Case { triangle, premiums: premiums.into_iter().collect() })
}
