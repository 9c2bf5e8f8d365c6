//! A run's results as one company, group or entity sees them.

use tailrace_store::Run;
use tailrace_store::tables::{
    AdequacyRow, AllocationRow, CoalitionRow, ComparisonRow, Results, StatisticRow,
};
use tailrace_study::{Measure, Study};

use crate::charts::Bar;
use crate::numbers::{decimals_for, grouped};
use crate::words::main_method;

/// A difference of more than this many standard errors is taken as real.
pub(crate) const CLEAR_ERRORS: f64 = 2.0;

/// The unit of the whole's amounts, or of a member's. It may be empty.
pub fn unit(study: &Study, member: Option<usize>) -> String {
    study.currency(member).into_iter().chain(study.unit.as_deref()).collect::<Vec<_>>().join(" ")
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
        self.study.measures.iter().find(|one| one.is_capital()).unwrap_or(&self.study.measures[0])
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
