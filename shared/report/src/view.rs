//! A run's results as one company, group or entity sees them.

use tailrace_store::Run;
use tailrace_store::tables::{
    AdequacyRow, AllocationRow, BASE_STRATEGY, CoalitionRow, ComparisonRow, Results, StatisticRow,
};
use tailrace_study::{Measure, Quantity, Study};

use crate::charts::Bar;
use crate::numbers::{decimals_for, grouped};
use crate::words::main_method;

pub(crate) use tailrace_risk::CLEAR_ERRORS;

/// The unit of the whole's amounts, or of a member's. It may be empty.
pub fn unit(study: &Study, member: Option<usize>) -> String {
    let (label, own) = (study.unit.as_deref().unwrap_or(""), study.currency(member));
    // The study's unit may name the group's currency, which an entity's own then takes the place of.
    let rest = match study.currency(None).and_then(|name| {
        label
            .strip_prefix(name)
            .or(label.strip_suffix(name))
            .or(symbol(name).and_then(|sign| label.strip_prefix(sign)))
    }) {
        Some(_) if own == study.currency(None) => return label.into(),
        Some(rest) => rest.trim(),
        None => label,
    };
    own.into_iter().chain([rest]).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

fn symbol(currency: &str) -> Option<char> {
    match currency {
        "USD" | "CAD" | "AUD" => Some('$'),
        "EUR" => Some('€'),
        "GBP" => Some('£'),
        "JPY" => Some('¥'),
        _ => None,
    }
}

/// The opening surplus of the whole, or of a member, on the basis of `measure`. `None` if the measure is
/// not set against surplus.
pub fn held(
    study: &Study,
    results: &Results,
    member: Option<usize>,
    measure: &Measure,
) -> Option<f64> {
    let (name, statutory) = member
        .map_or((&study.entity.name, study.entity.opening.surplus), |at| {
            (&study.company(at).name, study.members()[at].surplus)
        });
    let is_opening = |row: &&AdequacyRow| {
        (&*row.strategy, &row.entity, &*row.metric, row.year)
            == (BASE_STRATEGY, name, "economic_surplus", 0)
    };
    // Run format 1 has no such row, and no groups.
    let economic = || {
        results
            .adequacy
            .iter()
            .find(is_opening)
            .map_or(study.opening_economic_surplus(), |row| row.value)
    };
    measure.is_capital().then(|| {
        if measure.variable.quantity == Quantity::EconomicSurplus { economic() } else { statutory }
    })
}

/// What is `held` over what is `required`, unless that is within its `error` of 0.
pub fn cover(held: f64, required: f64, error: Option<f64>) -> Option<f64> {
    (held > 0.0 && required > (CLEAR_ERRORS * error.unwrap_or(0.0)).max(1e-9 * held))
        .then(|| held / required)
}

pub(crate) struct View<'a> {
    pub(crate) run: &'a Run,
    pub(crate) study: &'a Study,
    /// Of every strategy, and of the base with this entity's own statistics.
    pub(crate) all: &'a Results,
    pub(crate) own: Results,
    /// `None` for the whole.
    pub(crate) member: Option<usize>,
    pub(crate) name: &'a str,
    pub(crate) held: f64,
    decimals: usize,
}

impl<'a> View<'a> {
    pub(crate) fn new(run: &'a Run, all: &'a Results, member: Option<usize>) -> View<'a> {
        let study = &run.study;
        let (name, held) = member
            .map_or((&study.entity.name, study.entity.opening.surplus), |at| {
                (&study.company(at).name, study.members()[at].surplus)
            });
        let own = all.of_entity(name);
        let scale =
            own.statistics.iter().filter(|row| row.metric == "surplus").map(|row| 10.0 * row.value);
        View {
            decimals: decimals_for(scale.chain([10.0 * held])),
            run,
            study,
            all,
            own,
            member,
            name,
            held,
        }
    }

    pub(crate) fn money(&self, value: f64) -> String {
        grouped(value, self.decimals)
    }

    /// With its standard error, if it has one.
    pub(crate) fn about(&self, value: f64, error: Option<f64>) -> String {
        // Both have the decimals that show the error's first figure.
        let both = |error: f64| {
            let decimals =
                self.decimals.max(decimals_for([1e4 * error].into_iter()).min(self.decimals + 2));
            format!("{} ±\u{a0}{}", grouped(value, decimals), grouped(error, decimals))
        };
        error.filter(|&error| error > 1e-9 * value.abs()).map_or(self.money(value), both)
    }

    /// A title with the unit of this entity's amounts.
    pub(crate) fn in_unit(&self, title: &str) -> String {
        match unit(self.study, self.member) {
            unit if unit.is_empty() => title.into(),
            unit => format!("{title}, {unit}"),
        }
    }

    /// Its whisker is two standard errors each way.
    pub(crate) fn bar(&self, colour: usize, value: f64, error: Option<f64>) -> Bar {
        let whisker = error
            .filter(|&error| error > 0.0)
            .map(|error| [value - CLEAR_ERRORS * error, value + CLEAR_ERRORS * error]);
        Bar {
            text: self.money(value),
            tip: self.in_unit(&self.about(value, error)),
            colour,
            value,
            whisker,
        }
    }

    pub(crate) fn statistic(
        &self,
        metric: &str,
        year: usize,
        statistic: &str,
        level: Option<f64>,
    ) -> Option<&StatisticRow> {
        self.own.statistics.iter().find(|row| {
            (&*row.metric, row.year, &*row.statistic, row.level)
                == (metric, year as i32, statistic, level)
        })
    }

    /// In the last year that has it.
    pub(crate) fn adequacy(&self, metric: &str) -> Option<&AdequacyRow> {
        self.own.adequacy.iter().rfind(|row| row.metric == metric)
    }

    /// The first that can be set against surplus, or else the first.
    pub(crate) fn measure(&self) -> &'a Measure {
        self.study.headline_measure()
    }

    /// This entity's opening surplus on the basis of `measure`.
    pub(crate) fn held_for(&self, measure: &Measure) -> f64 {
        held(self.study, self.all, self.member, measure).unwrap_or(self.held)
    }

    pub(crate) fn capital(&self, measure: &Measure) -> Option<&CoalitionRow> {
        self.own.coalition_values.iter().rfind(|row| row.measure == measure.name)
    }

    /// By Shapley's or Owen's value.
    pub(crate) fn allocation(&self, measure: &Measure) -> Vec<&AllocationRow> {
        self.own
            .allocations
            .iter()
            .filter(|row| row.measure == measure.name && row.method == main_method(self.study).0)
            .collect()
    }

    pub(crate) fn compared(&self, strategy: &str, metric: &str) -> Option<&'a ComparisonRow> {
        self.all.comparison.iter().find(|row| row.strategy == strategy && row.metric == metric)
    }
}
