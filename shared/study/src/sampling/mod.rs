//! How paths sample a study's files, and whether a run of some size samples them fairly.

mod order;
mod skew;
mod thin;

pub use order::{Holdout, ScenarioOrder};
pub(crate) use order::{mixing_stride, shuffled};
pub(crate) use skew::Figures;

use crate::{EventTable, Events, Grid, Peril, Study, Warning, warnings};

/// After this many rounds of a file, a part of one more no longer tilts the result.
const ENOUGH_ROUNDS: u64 = 100;

/// A file whose scenarios the paths take in turn.
pub(crate) struct TakenInTurn<'a> {
    /// The file, in words.
    pub(crate) label: String,
    order: &'a ScenarioOrder,
    source: Source<'a>,
}

pub(crate) enum Source<'a> {
    Grid(&'a Grid),
    Years(&'a EventTable),
}

impl TakenInTurn<'_> {
    /// How many scenarios it has.
    pub(crate) fn scenarios(&self) -> usize {
        match self.source {
            Source::Grid(grid) => grid.scenarios,
            Source::Years(table) => table.years().unwrap_or(1),
        }
    }

    /// How many of them are in use.
    pub(crate) fn used(&self) -> u64 {
        self.order.used(self.scenarios()) as u64
    }

    /// Whether the pilot goes through it in another order than the run.
    pub(crate) fn has_mixed_pilot(&self) -> bool {
        self.order.pilot_stride != self.order.stride
    }

    /// Whether paths go through it in an order of its own, whatever the order of its rows.
    pub(crate) fn is_shuffled(&self) -> bool {
        matches!(self.source, Source::Years(_))
    }

    /// Tells one loaded file from another.
    pub(crate) fn address(&self) -> usize {
        match self.source {
            Source::Grid(grid) => std::ptr::from_ref(grid).addr(),
            Source::Years(table) => std::ptr::from_ref(&*table.catalogue).addr(),
        }
    }

    /// Whether `test` holds of anything that the file may have been sorted by: the first year, the
    /// last year or the total of any column.
    pub(crate) fn any_figures(&self, test: impl Fn(&Figures) -> bool) -> bool {
        let turn = |path: u64| (path * (self.order.stride % self.used()) % self.used()) as usize;
        let scenarios =
            (0..self.used()).map(|path| self.order.scenario(turn(path), self.scenarios()));
        self.source.any_figures(&scenarios.collect::<Vec<_>>(), test)
    }
}

impl Source<'_> {
    /// The same for these of its `scenarios`, in this order.
    pub(crate) fn any_figures(&self, scenarios: &[usize], test: impl Fn(&Figures) -> bool) -> bool {
        let in_turn = |figure: &dyn Fn(usize) -> f64| {
            test(&Figures::new(scenarios.iter().map(|&at| figure(at)).collect()))
        };
        match *self {
            Source::Years(table) => {
                let totals = table.totals_by_year(&|_| 1.0);
                let samples = totals.len() / table.years().unwrap_or(1);
                in_turn(&|year| totals[year * samples..][..samples].iter().sum())
            }
            Source::Grid(grid) => grid.columns.iter().filter(|all| !all.is_empty()).any(|column| {
                let years = |scenario: usize| &column[scenario * grid.years..][..grid.years];
                in_turn(&|scenario| years(scenario)[0])
                    || grid.years > 1
                        && (in_turn(&|scenario| years(scenario)[grid.years - 1])
                            || in_turn(&|scenario| years(scenario).iter().sum()))
            }),
        }
    }
}

impl Study {
    pub(crate) fn taken_in_turn(&self) -> Vec<TakenInTurn<'_>> {
        let economy = self.economy.scenarios.iter().map(|file| TakenInTurn {
            label: "the file of economic scenarios".into(),
            order: &file.order,
            source: Source::Grid(&file.grid),
        });
        let simulations =
            self.entity.lines.iter().filter_map(|line| line.core.as_ref()?.simulations.as_ref());
        let lines = simulations.map(|all| TakenInTurn {
            label: all.file.clone(),
            order: &all.order,
            source: Source::Grid(&all.grid),
        });
        let tables = self.catastrophes.iter().filter_map(|one| {
            let Peril::Table(table) = &one.peril else { return None };
            Some(TakenInTurn {
                label: format!("the table of `{}`", one.name),
                order: table.in_turn.as_ref()?,
                source: Source::Years(table),
            })
        });
        // One scenario is no sample.
        economy.chain(lines).chain(tables).filter(|file| file.scenarios() > 1).collect()
    }

    /// How many scenarios are in use in each of its files.
    pub(crate) fn scenario_counts(&self) -> impl Iterator<Item = u64> {
        self.taken_in_turn().into_iter().map(|file| file.used())
    }

    /// After this many paths, some file's scenarios come round again. It is the same for all strategies.
    pub fn cycle(&self) -> Option<u64> {
        self.cases().flat_map(|case| case.1.scenario_counts()).min()
    }

    /// After this many paths, every scenario of every file has been used.
    pub fn scenarios_to_cover(&self) -> Option<u64> {
        self.cases().flat_map(|case| case.1.scenario_counts()).max()
    }

    /// Whether it draws on a fixed set of scenarios or years, so that fresh paths are no fresh sample.
    pub fn has_finite_files(&self) -> bool {
        let has_years = |peril: &Peril| matches!(peril, Peril::Table(table) if matches!(table.catalogue.events, Events::Years(_)));
        self.cases().any(|(_, study)| {
            !study.taken_in_turn().is_empty()
                || study.catastrophes.iter().any(|one| has_years(&one.peril))
        })
    }

    /// A warning for each file whose held-out half has the extremes that the half in use lacks.
    pub fn unfair_halves(&self) -> Vec<Warning> {
        let in_turn = self.taken_in_turn().into_iter().map(|file| {
            let used =
                (0..file.used() as usize).map(|turn| file.order.scenario(turn, file.scenarios()));
            (file.label.clone(), file.scenarios(), used.collect::<Vec<_>>(), file.source)
        });
        let at_random = self.catastrophes.iter().filter_map(|one| {
            let Peril::Table(table) = &one.peril else { return None };
            let sums = table.chances_in_use.as_deref().filter(|_| table.in_turn.is_none())?;
            let is_used =
                |year: &usize| sums[*year] > year.checked_sub(1).map_or(0.0, |last| sums[last]);
            let used = (0..sums.len()).filter(is_used).collect();
            Some((format!("the table of `{}`", one.name), sums.len(), used, Source::Years(table)))
        });
        let mut all = Vec::new();
        for (label, count, mut scenarios, source) in
            in_turn.chain(at_random).filter(|file| file.2.len() < file.1)
        {
            let (used, mut is_used) = (scenarios.len(), vec![false; count]);
            scenarios.iter().for_each(|&at| is_used[at] = true);
            scenarios.extend((0..count).filter(|&at| !is_used[at]));
            if source.any_figures(&scenarios, |figures| figures.hides_outliers(used)) {
                all.push(warnings::SKEWED_FILE.raise(format!(
                "this run uses half of {label}, and the other half has its largest figures; run the strategies on the whole file, with no `holdout`"
            )));
            }
        }
        all
    }

    /// The least number of paths, from this many up, that samples each file fairly.
    pub fn fair_size(&self, paths: u64) -> u64 {
        let whole_rounds =
            self.scenarios_to_cover().filter(|_| !self.skewed_files(paths).is_empty());
        whole_rounds.map_or(paths, |round| paths.next_multiple_of(round))
    }

    /// A warning for each file of which a run of this many `paths` gives an unfair picture.
    pub fn skewed_files(&self, paths: u64) -> Vec<Warning> {
        let mut files: Vec<TakenInTurn> =
            self.cases().flat_map(|case| case.1.taken_in_turn()).collect();
        files.sort_by_key(TakenInTurn::address);
        files.dedup_by_key(|file| file.address());
        files.sort_by(|a, b| a.label.cmp(&b.label));
        let warning = |file: &TakenInTurn| {
            let (count, label) = (file.used(), &file.label);
            let (rounds, part) = (paths / count, (paths % count) as usize);
            let is_unfair = |figures: &Figures| {
                figures.is_skewed(part) || rounds == 0 && figures.hides_outliers(part)
            };
            if part == 0 || rounds >= ENOUGH_ROUNDS || !file.any_figures(is_unfair) {
                return None;
            }
            let uses = if rounds == 0 { "uses only" } else { "gives extra weight to" };
            let mixed =
                if file.order.stride == 1 { ", or set `scenario_order = \"mixed\"`" } else { "" };
            Some(warnings::SKEWED_FILE.raise(format!(
                "a run of {paths} paths {uses} {part} of the {count} scenarios of {label}, and \
                 they are no fair sample of it: it seems to be sorted, or has its extremes \
                 elsewhere; make `paths` a multiple of {count}{mixed}"
            )))
        };
        let mut all: Vec<Warning> = files.iter().filter_map(warning).collect();
        all.dedup();
        all
    }
}
