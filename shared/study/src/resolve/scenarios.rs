//! Scenarios from files: the economy's, and a line's losses.

use tailrace_math::Distribution;
use tailrace_tables::{GridChoice, NumberedGrid};

use super::files::{filter, options, text};
use super::{Resolver, rounded};
use crate::format::{LARGEST, SERIES};
use crate::sampling::Source;
use crate::section::Section;
use crate::{Grid, Loaded, ScenarioFile, Series, Simulations, Yearly, corrections, warnings};

/// The columns that only Tailrace's own `economy` table has, in the order of [`Series`].
const STATES: [&str; 4] = ["inflation_state", "rate_state", "spread_state", "municipal_state"];
const LEAST_RETURN: f64 = -0.999_999;
const LEAST_FACTOR: f64 = 1e-300;
/// No rate's mean is this high unless it is in percent.
const HIGHEST_MEAN_RATE: f64 = 0.6;

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count().max(1) as f64
}

impl<'a> Resolver<'a> {
    /// With `may_be_sparse`, a scenario with no loss may have no row.
    fn grid(
        &mut self,
        table: &Section,
        columns: Vec<(String, bool, f64)>,
        may_be_sparse: bool,
    ) -> Option<Loaded<Grid>> {
        let choice = GridChoice {
            scenario: text(table, "scenario"),
            year: text(table, "year"),
            first_year: self.root.whole("first_year"),
            filter: self.reported(table, filter(table)).filter(|_| table.is_sound())?,
            most: table.whole("scenarios").map(|count| count as usize),
            columns,
        };
        let key = format!("{:?}", (table.text("file"), options(table), &choice, may_be_sparse));
        self.loaded(key, |this| {
            let result = this.open_parts(table).and_then(|parts| {
                let all = NumberedGrid::read(&parts, &choice).map_err(|error| error.0)?;
                let is_sparse = may_be_sparse && all.has_gaps();
                if is_sparse && choice.most.is_none() {
                    this.ask_for_count(table, &all.numbers);
                }
                if let Some(count) = choice.most.filter(|&count| count < all.grid.scenarios) {
                    this.warn_of_unfair_cut(table, &all.grid, count);
                }
                let grid = match choice.most {
                    Some(count) if is_sparse && count > all.grid.scenarios => all.filled(count),
                    count => all.grid.first(count),
                };
                let grid = grid.map_err(|cause| parts[0].error(cause).0)?;
                parts[0].note(format!(
                    "there are {} scenarios of {} year(s)",
                    grid.scenarios, grid.years
                ));
                this.note_detected(&parts[0]);
                Ok(grid)
            });
            this.reported(table, result)
        })
    }

    /// Warns if the first `count` scenarios of a file are no fair sample of it.
    fn warn_of_unfair_cut(&mut self, table: &Section, grid: &Grid, count: usize) {
        let all: Vec<usize> = (0..grid.scenarios).collect();
        if Source::Grid(grid)
            .any_figures(&all, |figures| figures.is_skewed(count) || figures.hides_outliers(count))
        {
            let message = format!(
                "the first {count} of the {} scenarios of {} are no fair sample of it: it seems to be sorted, or has its extremes elsewhere",
                grid.scenarios,
                table.text("file")
            );
            self.problems
                .warning(&warnings::SKEWED_FILE, table.span_of("scenarios"), message)
                .help("leave out `scenarios`, or shuffle the file");
        }
    }

    /// Refuses a file of losses whose scenarios have these `numbers`, with gaps among them.
    fn ask_for_count(&mut self, table: &Section, numbers: &[i64]) {
        let (count, last) = (numbers.len(), numbers[numbers.len() - 1]);
        let message = format!(
            "{} has rows for {count} scenarios, numbered up to {last}, so those with no loss may have been left out",
            table.text("file")
        );
        self.problems.new_error(&corrections::ABSENT_SCENARIOS, table.span_of("file"), message).help(format!(
            "give their true number as `scenarios`, such as `scenarios = {last}`, and the absent ones count as 0; \
             or give `scenarios = {count}` if these are all"
        ));
    }

    /// With their means by year.
    pub(super) fn simulations(
        &mut self,
        table: &Section,
        are_ratios: bool,
    ) -> Option<(Yearly<Distribution>, Simulations)> {
        let (grid, scale) = (
            self.grid(table, vec![(table.text("column").into(), false, -LARGEST)], true)?,
            table.number("scale"),
        );
        let of_year = |index: usize| {
            scale * mean(grid.columns[0][index..].iter().step_by(grid.years).copied())
        };
        let means: Vec<f64> = (0..grid.years).map(of_year).collect();
        if means[0] < 0.0 || are_ratios && means[0] > 10.0 {
            let message = format!("these losses have a mean of {}", rounded(means[0]));
            self.problems
                .error(table.span_of("column"), message)
                .help("losses are positive, and ratios are decimals; see `scale`");
        }
        Some((
            Yearly(means.into_iter().map(Distribution::constant).collect()),
            Simulations { grid, file: table.text("file").into(), scale, order: Default::default() },
        ))
    }

    /// The currencies and asset classes that name a column, each with the least that it may hold.
    fn named_columns(&self) -> Vec<(&'a Section, f64)> {
        let classes = self
            .entities
            .iter()
            .flat_map(|entity| entity.tables("asset"))
            .map(|class| (class, LEAST_RETURN));
        let all = self
            .root
            .tables("currency")
            .into_iter()
            .map(|currency| (currency, LEAST_FACTOR))
            .chain(classes);
        all.filter(|one| one.0.has("scenario_column")).collect()
    }

    /// The position of the column that a currency or an asset class names.
    pub(super) fn scenario_column(&mut self, table: &Section) -> Option<usize> {
        let at = self.named_columns().iter().position(|known| std::ptr::eq(known.0, table))?;
        if self.root.table("economy").is_some_and(|economy| !economy.has("scenarios")) {
            self.problems
                .error(table.span_of("scenario_column"), "this needs `[economy.scenarios]`");
        }
        Some(SERIES.keys.len() + STATES.len() + at)
    }

    pub(super) fn scenario_file(
        &mut self,
        economy: &Section,
        table: &Section,
    ) -> Option<ScenarioFile> {
        let is_factor = |name: &str| name.ends_with("multiplier") || name == "deflator";
        let series = SERIES.keys.iter().map(|key| {
            let given = table.table("columns").and_then(|columns| text(columns, key.name));
            (
                given.clone().unwrap_or(key.name.into()),
                given.is_none(),
                if is_factor(key.name) { LEAST_FACTOR } else { LEAST_RETURN },
            )
        });
        let mut columns: Vec<_> =
            series.chain(STATES.map(|name| (name.into(), true, -LARGEST))).collect();
        columns.extend(
            self.named_columns()
                .iter()
                .map(|(owner, least)| (owner.text("scenario_column").into(), false, *least)),
        );
        let points = table.tables("curve");
        let curve: Vec<(f64, usize)> =
            points.iter().map(|point| point.number("maturity")).zip(columns.len()..).collect();
        columns
            .extend(points.iter().map(|point| (point.text("column").into(), false, LEAST_RETURN)));
        if curve.windows(2).any(|pair| pair[0].0 >= pair[1].0) {
            self.problems.error(table.span_of("curve"), "the maturities must rise");
        }

        let (grid, span) = (self.grid(table, columns.clone(), false)?, table.span_of("file"));
        let has = |series: Series| !grid.columns[series as usize].is_empty();
        if grid.years < self.years {
            self.problems.error(
                span.clone(),
                format!("its scenarios have {} year(s), and `years` is {}", grid.years, self.years),
            );
        } else if grid.columns.iter().all(Vec::is_empty) {
            let names: Vec<&str> = SERIES.keys.iter().map(|key| key.name).collect();
            self.problems
                .error(span.clone(), "none of its columns is known; name them under `columns`")
                .suggest("", &names);
        }
        for ((name, _, _), values) in
            columns.iter().zip(&grid.columns).filter(|one| one.0.2 == LEAST_RETURN)
        {
            if mean(values.iter().copied()) > HIGHEST_MEAN_RATE {
                let message =
                    format!("`{name}` has a mean of {}", rounded(mean(values.iter().copied())));
                self.problems.error(span.clone(), message).help("rates are decimals, such as 0.03 or 3%, and a return leaves out what was invested");
            }
        }
        let has_rates = has(Series::TenYearYield) || !curve.is_empty();
        for (market, is_in_file) in [
            ("inflation", has(Series::Inflation)),
            ("interest", has_rates),
            ("corporate", has(Series::SpreadMultiplier)),
            ("municipal", has(Series::MunicipalMultiplier)),
            ("common_stock", has(Series::CommonStockReturn)),
            ("preferred_stock", has(Series::PreferredStockReturn)),
        ] {
            let classes: Vec<&Section> = self
                .entities
                .iter()
                .flat_map(|one| one.tables("asset"))
                .filter(|class| class.text("kind") == market)
                .collect();
            let has_own_columns =
                !classes.is_empty() && classes.iter().all(|class| class.has("scenario_column"));
            if !is_in_file && !has_own_columns && economy.nested_number(market, "volatility") > 0.0
            {
                let message = format!(
                    "the file has no column for `{market}`, so the generator draws that, independently of the file"
                );
                self.problems
                    .warning(&warnings::MISSING_SERIES, span.clone(), message)
                    .help("name its column under `columns`");
            }
        }
        let is_own = has(Series::RateState);
        if has(Series::Inflation) && !economy.has("inflation") && !is_own {
            self.problems.error(span.clone(), "this needs `[economy.inflation]`, for the `expected` rate that the study's amounts include");
        }
        let mut yields = curve.iter().map(|point| point.1).chain([Series::TenYearYield as usize]);
        if !economy.has("interest")
            && yields.any(|at| grid.columns[at].iter().any(|&rate| rate != 0.0))
        {
            let message = "this needs `[economy.interest]`, for today's curve: without it the study would open at yields of 0 and close at the file's";
            self.problems.new_error(&corrections::NO_OPENING_CURVE, span.clone(), message);
        }
        if self.root.has("value") && !has(Series::Deflator) {
            self.problems.error(span, "`[value]` needs the scenarios' own `deflator`");
        }
        let serves_pilot = text(table, "pilot").map_or(!is_own, |word| word == "file");
        Some(ScenarioFile { grid, curve, serves_pilot, order: Default::default() })
    }
}
