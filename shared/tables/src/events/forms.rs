//! Which column is which, in each vendor's form of table.

use super::Choice;
use crate::headings::{Words, YEAR};
use crate::{Result, Table};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Event,
    Model,
    Segment,
    Loss,
    Rate,
    StdDev,
    CorrelatedStdDev,
    Exposure,
    SampleType,
    Year,
    Sample,
    Weight,
    Month,
    Day,
    Hour,
    Minute,
    Date,
}

/// The roles' names in a column map.
pub const ROLES: [&str; 17] = [
    "event",
    "model",
    "segment",
    "loss",
    "rate",
    "std_dev",
    "correlated_std_dev",
    "exposure",
    "sample_type",
    "year",
    "sample",
    "weight",
    "month",
    "day",
    "hour",
    "minute",
    "date",
];

pub const FORMS: [&str; 6] =
    ["oasis_periods", "oasis_moments", "rms", "verisk", "oasis_moment_periods", "other"];

/// A form's columns. It is recognised by its first two, and needs its first three.
#[rustfmt::skip]
const COLUMNS: [&[(Role, &str)]; 6] = {
    use Role::*;
    [
        &[(Year, "Period"), (Sample, "SampleId"), (Loss, "Loss"), (Event, "EventId"), (Segment, "SummaryId"), (Weight, "PeriodWeight"),
          (Month, "Month"), (Day, "Day"), (Hour, "Hour"), (Minute, "Minute")],
        &[(Rate, "EventRate"), (Loss, "MeanLoss"), (Event, "EventId"), (Segment, "SummaryId"), (SampleType, "SampleType"),
          (StdDev, "SDLoss"), (Exposure, "MaxLoss")],
        &[(Rate, "RATE"), (Loss, "PERSPVALUE"), (Event, "EVENTID"), (StdDev, "STDDEVI"), (CorrelatedStdDev, "STDDEVC"), (Exposure, "EXPVALUE")],
        &[(Year, "YearID"), (Event, "EventID"), (Loss, "GrossLoss"), (Model, "ModelCode"), (Day, "Day")],
        &[(Year, "Period"), (Loss, "MeanLoss"), (Event, "EventId"), (Segment, "SummaryId"), (SampleType, "SampleType"), (Weight, "PeriodWeight"),
          (StdDev, "SDLoss"), (Exposure, "MaxLoss"), (Month, "Month"), (Day, "Day"), (Hour, "Hour"), (Minute, "Minute")],
        // Any other table's columns have the roles' own names, unless the map gives others.
        &[(Event, "event"), (Event, "event_id"), (Model, "model"), (Segment, "segment"), (Loss, "loss"), (Loss, "mean"), (Rate, "rate"), (StdDev, "std_dev"),
          (CorrelatedStdDev, "correlated_std_dev"), (Exposure, "exposure"), (SampleType, "sample_type"), (Year, "year"), (Sample, "sample"),
          (Sample, "sample_id"), (Weight, "weight"), (Month, "month"), (Day, "day"), (Hour, "hour"), (Minute, "minute")],
    ]
};

/// The forms that Oasis writes, whose `Year` is of the calendar and has no bearing on a period.
pub(super) fn is_oasis(form: &str) -> bool {
    form.starts_with("oasis")
}

pub(super) struct Columns {
    pub(super) form: &'static str,
    by_role: [Option<usize>; ROLES.len()],
}

impl Columns {
    pub(super) fn find(table: &Table, choice: &Choice) -> Result<Columns> {
        let has = |one: &(Role, &str)| matches!(table.role(None, &[one.1]), Ok(Some(_)));
        let is_given =
            |role: Role| choice.columns.iter().any(|given| given.0 == ROLES[role as usize]);
        let is_like = |&form: &usize| match FORMS[form] {
            "oasis_moment_periods" => COLUMNS[form][..3].iter().all(has) && table.corrects(),
            "oasis_periods" => {
                COLUMNS[form][..3].iter().all(has)
                    || is_given(Role::Loss) && COLUMNS[form][..2].iter().all(has)
            }
            _ => COLUMNS[form][..2].iter().all(has),
        };
        let named = FORMS.iter().position(|form| Some(*form) == choice.form.as_deref());
        let other = FORMS.len() - 1;
        let form = named.or_else(|| (0..other).find(is_like)).unwrap_or(other);
        let mut columns = Columns { form: FORMS[form], by_role: [None; ROLES.len()] };
        for (role, name) in &choice.columns {
            if let Some(at) = ROLES.iter().position(|known| known == role) {
                columns.by_role[at] = Some(table.column(name)?);
            }
        }
        for (at, &(role, name)) in COLUMNS[form].iter().enumerate() {
            if columns.get(role).is_none() {
                let is_free = |found: &usize| {
                    role != Role::Year
                        || columns.get(Role::Rate).is_none() && !columns.has_column(*found)
                };
                columns.by_role[role as usize] =
                    table.role((at < 3 && form != other).then_some(name), &[name])?.filter(is_free);
            }
        }
        columns.add_by_words(table);
        Ok(columns)
    }

    /// Finds the columns without which the table would be refused, where just one heading has the word.
    fn add_by_words(&mut self, table: &Table) {
        let only = |columns: &Columns, test: &dyn Fn(&Words) -> bool| {
            let mut found =
                table.heeded().filter(|&at| !columns.has_column(at) && test(&table.words(at)));
            found.next().filter(|_| found.next().is_none())
        };
        let lacks_time = |columns: &Columns| !columns.has(Role::Year) && !columns.has(Role::Rate);
        if !self.has(Role::Loss) {
            let is_loss = |words: &Words| {
                words.has("loss losses")
                    && !words.has("sd std dev stddev type id max date ratio pct")
            };
            self.set(Role::Loss, only(self, &is_loss));
        }
        if lacks_time(self) {
            let is_rate = |words: &Words| {
                words.is_just("rate freq frequency lambda annual event") && words.suggests_rate()
            };
            self.set(Role::Rate, only(self, &is_rate));
        }
        if lacks_time(self) {
            self.set(
                Role::Year,
                only(self, &|words| words.is_just(&format!("{YEAR} period sim simulation trial"))),
            );
        }
        if self.has(Role::Rate) && !self.has(Role::Event) {
            self.set(Role::Event, only(self, &|words| words.is_just("event")));
        }
    }

    /// Refuses a table that lacks a column which its kind needs, and records the use of the rest.
    pub(super) fn check(&self, table: &Table) -> Result<()> {
        let has = |role| self.has(role);
        let lacks_exposure =
            (has(Role::StdDev) || has(Role::CorrelatedStdDev)) && !has(Role::Exposure);
        let fault = match (has(Role::Year), has(Role::Rate)) {
            _ if !has(Role::Loss) => Some("no column is known to hold the `loss`"),
            (false, false) => {
                Some("no column is known to hold each event's `rate`, or else its `year`")
            }
            (true, true) => Some("it cannot have both a `rate` and a `year`"),
            (false, _) if !has(Role::Event) => Some("no column is known to hold the `event`"),
            (has_years, _) if lacks_exposure && (!has_years || table.corrects()) => {
                Some("a deviation needs the `exposure`, which is the most that can be lost")
            }
            _ if has(Role::Date) && (has(Role::Month) || has(Role::Day)) => {
                Some("it cannot have both a `date` and a `month` or `day`")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(
                table.error(format!("{fault}; name it under `columns`; {}", table.header_text()))
            );
        }
        let mut roles = Vec::new();
        for (role, at) in ROLES.iter().zip(self.by_role).filter_map(|(role, at)| Some((role, at?)))
        {
            table.uses(at, format!("`{role}`"));
            roles.push(format!("{role} {}", table.shown(at)));
        }
        table.note(format!(
            "the form is `{}` (`form`), with {} (`columns`)",
            self.form,
            roles.join(", ")
        ));
        Ok(())
    }

    pub(super) fn get(&self, role: Role) -> Option<usize> {
        self.by_role[role as usize]
    }

    pub(super) fn set(&mut self, role: Role, column: Option<usize>) {
        self.by_role[role as usize] = column;
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    pub(super) fn has_column(&self, column: usize) -> bool {
        self.by_role.contains(&Some(column))
    }

    pub(super) fn has_dates(&self) -> bool {
        [Role::Month, Role::Day, Role::Date].into_iter().any(|role| self.has(role))
    }

    /// Those that may have decimals.
    pub(super) fn amounts(&self) -> Vec<usize> {
        use Role::*;
        [Loss, Rate, StdDev, CorrelatedStdDev, Exposure, Weight, Day]
            .into_iter()
            .filter_map(|role| self.get(role))
            .collect()
    }
}
