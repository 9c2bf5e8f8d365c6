//! The order in which paths take the scenarios of the study's files, and any half that is held out.

use super::Resolver;
use crate::sampling::{Figures, TakenInTurn, mixing_stride, shuffled};
use crate::{EventTable, Events, Holdout, Peril, ScenarioOrder, Study, warnings};

/// Every size of pilot is a multiple of this, so it goes round a file whose count divides it evenly.
const PILOT_STEP: u64 = 1024;

/// By year, the sums so far of the chances of the years in this half of a table.
fn chances_of_half(table: &EventTable, holdout: Holdout) -> Option<Vec<f64>> {
    let Events::Years(years) = &table.catalogue.events else { return None };
    let mut chances = vec![0.0; table.years()?];
    for year in holdout.half_of(chances.len()).into_iter().map(|year| year as usize) {
        chances[year] = match &years.cumulative_chances[..] {
            [] => 1.0,
            sums => sums[year] - year.checked_sub(1).map_or(0.0, |last| sums[last]),
        };
    }
    (1..chances.len()).for_each(|year| chances[year] += chances[year - 1]);
    Some(chances)
}

fn set_order(study: &mut Study, order: &ScenarioOrder) {
    let lines = study.entity.lines.iter_mut();
    let tables = study.catastrophes.iter_mut().filter_map(|one| match &mut one.peril {
        Peril::Table(table) => table.in_turn.as_mut(),
        Peril::Drawn(_) => None,
    });
    lines
        .filter_map(|line| Some(&mut line.core.as_mut()?.simulations.as_mut()?.order))
        .chain(study.economy.scenarios.iter_mut().map(|file| &mut file.order))
        .chain(tables)
        .for_each(|own| own.clone_from(order));
}

impl Resolver<'_> {
    pub(super) fn sample_files(&mut self, study: &mut Study) {
        let holdout = match self.root.text("holdout") {
            "search" => Some(Holdout::Search),
            "check" => Some(Holdout::Check),
            _ => None,
        };
        // A line that a strategy leaves alone comes with the base's order.
        set_order(study, &ScenarioOrder::default());
        let least = self.check_counts(study);
        self.warn_of_sorted_pairs(study);
        let mut order = match holdout.zip(least) {
            Some((holdout, period)) => ScenarioOrder::of_half(holdout, period),
            None => ScenarioOrder::default(),
        };
        set_order(study, &order);
        let counts: Vec<u64> = study.scenario_counts().collect();
        if holdout.is_some() || self.root.text("scenario_order") == "mixed" {
            order.stride = mixing_stride(&counts);
            order.pilot_stride = order.stride;
        } else if self.would_skew_pilot(study) {
            order.pilot_stride = mixing_stride(&counts);
        }
        set_order(study, &order);
        self.shuffle_tables(study);
        holdout.into_iter().for_each(|holdout| self.hold_out_years(study, holdout));
        for (key, is_used) in
            [("scenario_order", !counts.is_empty()), ("holdout", study.has_finite_files())]
        {
            if self.root.is_given(key)
                && !is_used
                && self.base.is_none()
                && !self.root.has("strategy")
            {
                let message = "this is not used, since the study takes no scenarios from a file";
                self.problems.warning(&warnings::UNUSED_KEY, self.root.span_of(key), message);
            }
        }
    }

    /// Catastrophes are independent of each other and of any file, so each goes through its years in an
    /// order of its own.
    fn shuffle_tables(&mut self, study: &mut Study) {
        for one in &mut study.catastrophes {
            let Peril::Table(table) = &mut one.peril else { continue };
            let years = table.years().unwrap_or(1);
            let Some(order) = &mut table.in_turn else { continue };
            let (count, name) = (order.used(years), &one.name);
            order.shuffle =
                self.loaded(format!("turns {count} of {name}"), |_| Some(shuffled(count, name)));
        }
    }

    fn is_ordered(&mut self, file: &TakenInTurn) -> bool {
        let is_ordered = |_: &mut Self| Some(file.any_figures(Figures::is_ordered));
        self.loaded(format!("order of {}", file.address()), is_ordered).is_some_and(|is| *is)
    }

    /// A path takes the same scenario of every file, so files that are each sorted have their worst together.
    fn warn_of_sorted_pairs(&mut self, study: &Study) {
        let mut files = study.taken_in_turn();
        files.retain(|file| !file.is_shuffled());
        files.sort_by(|a, b| a.label.cmp(&b.label));
        files.dedup_by(|a, b| a.label == b.label);
        if files.len() < 2 {
            return;
        }
        files.retain(|file| self.is_ordered(file));
        if let [first, second, ..] = &files[..] {
            let message = format!(
                "{} and {} both seem to be sorted, and each path takes the same scenario of both, so their extremes come together",
                first.label, second.label
            );
            let span = self
                .lines
                .iter()
                .find_map(|line| Some(line.table("core")?.table("simulations")?.span_of("file")));
            self.problems.warning(&warnings::SORTED_TOGETHER, span.unwrap_or(self.root.span_of("economy")), message)
            .help("unless that is meant, shuffle one file, or draw from it at random as an `empirical` distribution");
        }
    }

    fn would_skew_pilot(&mut self, study: &Study) -> bool {
        let mut uneven = study.taken_in_turn();
        uneven.retain(|file| !PILOT_STEP.is_multiple_of(file.used()));
        uneven.iter().any(|file| !file.is_shuffled() && self.is_ordered(file))
    }

    fn hold_out_years(&mut self, study: &mut Study, holdout: Holdout) {
        for one in &mut study.catastrophes {
            let Peril::Table(table) = &mut one.peril else { continue };
            let key = format!("half of {:p}", &*table.catalogue);
            table.chances_in_use = self.loaded(key, |_| chances_of_half(table, holdout));
            if table.chances_in_use.as_ref().is_some_and(|sums| sums.last() == Some(&0.0)) {
                let message = format!("no year in this half of `{}` has any weight", one.name);
                self.problems.error(self.root.span_of("holdout"), message);
            }
        }
    }

    /// Paths that share one file's scenario must share the smallest file's, or their errors could not
    /// allow for it. Returns that file's count.
    fn check_counts(&mut self, study: &Study) -> Option<usize> {
        let studies = [study].into_iter().chain(self.base.map(|base| base.1));
        let counts: Vec<usize> =
            studies.flat_map(Study::taken_in_turn).map(|file| file.scenarios()).collect();
        let least = counts.iter().copied().min()?;
        if let Some(other) = counts.iter().find(|count| !count.is_multiple_of(least)) {
            let files =
                self.lines.iter().filter_map(|line| line.table("core")?.table("simulations"));
            let tables =
                self.root.tables("catastrophe").into_iter().filter(|one| one.is_given("draw"));
            let span = (files.map(|file| file.span_of("file")))
                .chain(tables.map(|one| one.span_of("draw")))
                .next_back()
                .unwrap_or(self.root.span_of("economy"));
            let message = format!(
                "one file has {least} scenarios and another {other}, which is no multiple of that"
            );
            self.problems.error(span, message).help("use fewer of one with `scenarios`");
        }
        Some(least)
    }
}
