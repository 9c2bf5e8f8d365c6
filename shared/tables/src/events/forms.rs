//! Which column is which, in each vendor's form of table.

use super::Choice;
use crate::{Result, Table, quoted};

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
}

/// The roles' names in a column map.
pub const ROLES: [&str; 16] = [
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
];

pub const FORMS: [&str; 5] = ["oasis_periods", "oasis_moments", "rms", "verisk", "other"];

/// A form's columns. It is recognised by its first two, and needs its first three.
#[rustfmt::skip]
const COLUMNS: [&[(Role, &str)]; 5] = {
    use Role::*;
    [
        &[(Year, "Period"), (Sample, "SampleId"), (Loss, "Loss"), (Event, "EventId"), (Segment, "SummaryId"), (Weight, "PeriodWeight"),
          (Month, "Month"), (Day, "Day"), (Hour, "Hour"), (Minute, "Minute")],
        &[(Rate, "EventRate"), (Loss, "MeanLoss"), (Event, "EventId"), (Segment, "SummaryId"), (SampleType, "SampleType"),
          (StdDev, "SDLoss"), (Exposure, "MaxLoss")],
        &[(Rate, "RATE"), (Loss, "PERSPVALUE"), (Event, "EVENTID"), (StdDev, "STDDEVI"), (CorrelatedStdDev, "STDDEVC"), (Exposure, "EXPVALUE")],
        &[(Year, "YearID"), (Event, "EventID"), (Loss, "GrossLoss"), (Model, "ModelCode"), (Day, "Day")],
        // Any other table's columns have the roles' own names, unless the map gives others.
        &[(Event, "event"), (Event, "event_id"), (Model, "model"), (Segment, "segment"), (Loss, "loss"), (Loss, "mean"), (Rate, "rate"), (StdDev, "std_dev"),
          (CorrelatedStdDev, "correlated_std_dev"), (Exposure, "exposure"), (SampleType, "sample_type"), (Year, "year"), (Sample, "sample"),
          (Sample, "sample_id"), (Weight, "weight"), (Month, "month"), (Day, "day"), (Hour, "hour"), (Minute, "minute")],
    ]
};

/// By role.
pub(super) struct Columns([Option<usize>; ROLES.len()]);

impl Columns {
    pub(super) fn find(table: &Table, choice: &Choice) -> Result<Columns> {
        let is_like = |form: &usize| {
            COLUMNS[*form][..2].iter().all(|one| matches!(table.role(None, &[one.1]), Ok(Some(_))))
        };
        let named = FORMS.iter().position(|form| Some(*form) == choice.form.as_deref());
        let other = FORMS.len() - 1;
        let form = named.or((0..other).find(is_like)).unwrap_or(other);
        let mut columns = Columns([None; ROLES.len()]);
        for (role, name) in &choice.columns {
            if let Some(at) = ROLES.iter().position(|known| known == role) {
                columns.0[at] = Some(table.column(name)?);
            }
        }
        for (at, &(role, name)) in COLUMNS[form].iter().enumerate() {
            if columns.get(role).is_none() {
                let is_free = |found: &usize| {
                    role != Role::Year
                        || columns.get(Role::Rate).is_none() && !columns.0.contains(&Some(*found))
                };
                columns.0[role as usize] =
                    table.role((at < 3 && form != other).then_some(name), &[name])?.filter(is_free);
            }
        }
        let has = |role| columns.get(role).is_some();
        let fault = match (has(Role::Year), has(Role::Rate)) {
            _ if !has(Role::Loss) => Some("no column is known to hold the `loss`"),
            (false, false) => {
                Some("no column is known to hold each event's `rate`, or else its `year`")
            }
            (true, true) => Some("it cannot have both a `rate` and a `year`"),
            (false, _) if !has(Role::Event) => Some("no column is known to hold the `event`"),
            (false, _)
                if (has(Role::StdDev) || has(Role::CorrelatedStdDev)) && !has(Role::Exposure) =>
            {
                Some("a deviation needs the `exposure`, which is the most that can be lost")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(
                table.error(format!("{fault}; name it under `columns`; {}", table.header_text()))
            );
        }
        let roles = ROLES
            .iter()
            .zip(columns.0)
            .filter_map(|(role, at)| Some(format!("{role} {}", quoted(&table.columns()[at?]))));
        table.note(format!(
            "the form is `{}` (`form`), with {} (`columns`)",
            FORMS[form],
            roles.collect::<Vec<_>>().join(", ")
        ));
        Ok(columns)
    }

    pub(super) fn get(&self, role: Role) -> Option<usize> {
        self.0[role as usize]
    }

    /// Those that may have decimals.
    pub(super) fn amounts(&self) -> Vec<usize> {
        use Role::*;
        [Loss, Rate, StdDev, CorrelatedStdDev, Exposure, Weight]
            .into_iter()
            .filter_map(|role| self.get(role))
            .collect()
    }
}
