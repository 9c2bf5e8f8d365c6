//! Scenarios from files: the economy's, and a line's losses.

use tailrace_math::Distribution;
use tailrace_tables::{GridChoice, Meaning, Meanings, NumberedGrid, Quote, SeriesKind, YearZero};

use super::files::{filter, opening, text, texts, word};
use super::{Resolver, rounded};
use crate::format::{LARGEST, SERIES};
use crate::sampling::Source;
use crate::section::Section;
use crate::{
    Economy, Grid, Loaded, ScenarioFile, Series, Simulations, Yearly, corrections, warnings,
};

/// The columns that only Tailrace's own `economy` table has, in the order of [`Series`].
const STATES: [&str; 4] = ["inflation_state", "rate_state", "spread_state", "municipal_state"];
const LEAST_RETURN: f64 = -0.999_999;
const LEAST_FACTOR: f64 = 1e-300;

/// A column that a study asks a file for.
#[derive(Clone)]
struct Wanted {
    name: String,
    is_optional: bool,
    least: f64,
    meaning: Meaning,
}

impl Wanted {
    fn required(name: &str, kind: SeriesKind, today: Option<f64>) -> Wanted {
        let least = match kind {
            SeriesKind::Level => LEAST_FACTOR,
            SeriesKind::Losses | SeriesKind::LossRatio | SeriesKind::Other => -LARGEST,
            _ => LEAST_RETURN,
        };
        Wanted { name: name.into(), is_optional: false, least, meaning: Meaning::of(kind, today) }
    }
}

/// What the series with this key is, and what the study has for it today.
fn meaning_of(key: &str, economy: &Economy, section: &Section) -> Meaning {
    let yield_at =
        |maturity: f64| section.has("interest").then(|| economy.government.curve.at(maturity));
    match key {
        "inflation" => Meaning::of(
            SeriesKind::Rate,
            section.has("inflation").then_some(economy.inflation.expected),
        ),
        "cash_return" => Meaning::of(SeriesKind::Rate, yield_at(1.0)),
        "ten_year_yield" => Meaning::of(SeriesKind::Yield(10.0), yield_at(10.0)),
        "common_stock_return" => Meaning::of(SeriesKind::StockReturn, None),
        "preferred_stock_return" => Meaning::of(SeriesKind::Return, None),
        _ => Meaning::of(SeriesKind::Level, Some(1.0)),
    }
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count().max(1) as f64
}

impl<'a> Resolver<'a> {
    /// With `may_be_sparse`, a scenario with no loss may have no row.
    fn grid(
        &mut self,
        table: &Section,
        wanted: &[Wanted],
        may_be_sparse: bool,
    ) -> Option<Loaded<Grid>> {
        let choice = GridChoice {
            scenario: text(table, "scenario"),
            year: text(table, "year"),
            first_year: self.root.whole("first_year"),
            filter: self.reported(table, filter(table)).filter(|_| table.is_sound())?,
            most: table.whole("scenarios").map(|count| count as usize),
            columns: wanted
                .iter()
                .map(|one| (one.name.clone(), one.is_optional, one.least))
                .collect(),
        };
        let mut meanings = Meanings::default();
        meanings.columns = wanted.iter().map(|one| one.meaning).collect();
        (meanings.years, meanings.step, meanings.adds_rows) =
            (self.years, word(table, "step"), table.flag("sum"));
        meanings.year_zero = text(table, "year_zero")
            .map(|word| if word == "today" { YearZero::Today } else { YearZero::FirstYear });
        meanings.are_rates_yearly = text(table, "rates_per").map(|word| word == "year");
        let key = format!("{:?}", (opening(table), &choice, &meanings, may_be_sparse));
        self.loaded(key, |this| {
            let result = this.open_parts(table).and_then(|parts| {
                let all =
                    NumberedGrid::read_as(&parts, &choice, &meanings).map_err(|error| error.0)?;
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
                this.note_reading(table, &parts[0]);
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
        let kind = if are_ratios { SeriesKind::LossRatio } else { SeriesKind::Losses };
        let wanted = Wanted::required(table.text("column"), kind, None);
        let (grid, scale) = (self.grid(table, &[wanted], true)?, table.number("scale"));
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

    /// The currencies and asset classes that name a column, each with what that must hold.
    fn named_columns(&self) -> Vec<(&'a Section, Meaning)> {
        let of_class = |class: &'a Section| {
            let is_stock = class.text("kind") == "common_stock";
            (
                class,
                Meaning::of(
                    if is_stock { SeriesKind::StockReturn } else { SeriesKind::Return },
                    None,
                ),
            )
        };
        let of_currency = |currency: &'a Section| {
            (currency, Meaning::of(SeriesKind::Level, Some(currency.number("rate"))))
        };
        let classes = self.entities.iter().flat_map(|entity| entity.tables("asset")).map(of_class);
        let all = self.root.tables("currency").into_iter().map(of_currency).chain(classes);
        all.filter(|one| one.0.has("scenario_column")).collect()
    }

    /// Each series, then the states, the columns that are named elsewhere, and the curve.
    fn wanted_series(
        &mut self,
        today: &Economy,
        economy: &Section,
        table: &Section,
    ) -> Vec<Wanted> {
        let of_key = |key: &crate::format::Key| {
            let given = table.table("columns").and_then(|columns| text(columns, key.name));
            let Meaning { kind, today, .. } = meaning_of(key.name, today, economy);
            Wanted {
                is_optional: given.is_none(),
                ..Wanted::required(given.as_deref().unwrap_or(key.name), kind, today)
            }
        };
        let mut all: Vec<Wanted> = SERIES.keys.iter().map(of_key).collect();
        all.extend(STATES.map(|name| Wanted {
            is_optional: true,
            ..Wanted::required(name, SeriesKind::Other, None)
        }));
        for (owner, meaning) in self.named_columns() {
            all.push(Wanted::required(owner.text("scenario_column"), meaning.kind, meaning.today));
        }
        for point in table.tables("curve") {
            let maturity = point.number("maturity");
            let now = economy.has("interest").then(|| today.government.curve.at(maturity));
            all.push(Wanted::required(point.text("column"), SeriesKind::Yield(maturity), now));
        }
        Quote::KEYS
            .into_iter()
            .for_each(|(quote, key)| self.set_quotes(table, key, quote, &mut all));
        all
    }

    /// Marks the columns that are listed under `key` as written in this way.
    fn set_quotes(&mut self, table: &Section, key: &str, quote: Quote, all: &mut [Wanted]) {
        let names: Vec<String> =
            all.iter().filter(|one| !one.is_optional).map(|one| one.name.clone()).collect();
        for name in texts(table, key) {
            let mut own =
                all.iter_mut().filter(|one| one.name.eq_ignore_ascii_case(&name)).peekable();
            if own.peek().is_none() {
                self.problems
                    .error(table.span_of(key), format!("the study reads no column `{name}`"))
                    .suggest(&name, &names);
            }
            for wanted in own {
                if !quote.suits(wanted.meaning.kind) || wanted.meaning.quote.is_some() {
                    self.problems.error(table.span_of(key), format!("`{name}` cannot be among `{key}`"))
                        .help("a column is listed once, and only a yield can be a price, and only a return or inflation an index or a factor");
                }
                (wanted.meaning.quote, wanted.is_optional) = (Some(quote), false);
            }
        }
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
        today: &Economy,
        economy: &Section,
        table: &Section,
    ) -> Option<ScenarioFile> {
        let (wanted, points) = (self.wanted_series(today, economy, table), table.tables("curve"));
        let curve: Vec<(f64, usize)> = points
            .iter()
            .map(|point| point.number("maturity"))
            .zip(wanted.len() - points.len()..)
            .collect();
        if curve.windows(2).any(|pair| pair[0].0 >= pair[1].0) {
            self.problems.error(table.span_of("curve"), "the maturities must rise");
        }

        let (grid, span) = (self.grid(table, &wanted, false)?, table.span_of("file"));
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
