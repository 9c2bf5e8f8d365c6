//! Finds how a series is written, by what is known of it today, and turns it into yearly decimals.

use super::records::Records;
use super::steps::{Steps, deviation, mean};
use super::{Meaning, Meanings, Quote, SeriesKind};
use crate::{Result, plain, quoted};

/// A rate this far from today's cannot be meant.
const ABSURD_GAP: f64 = 0.25;
/// A rate within this of today's is what would be expected.
const USUAL_GAP: f64 = 0.02;
/// A file's opening yield may differ from the study's by this much.
const OPENING_GAP: f64 = 0.0025;
/// No return's mean is this high, unless it is written in another way.
const HIGHEST_MEAN_RETURN: f64 = 0.6;

/// One series of a file.
pub(super) struct Series<'a> {
    pub(super) records: &'a Records<'a>,
    pub(super) steps: &'a Steps,
    /// Its position among those that are asked for.
    pub(super) number: usize,
    pub(super) name: &'a str,
    pub(super) meaning: Meaning,
}

fn percent(rate: f64) -> String {
    format!("{}%", (rate * 1e5).round() / 1e3)
}

impl Series<'_> {
    /// The position of the first time after today.
    fn first(&self) -> usize {
        usize::from(self.steps.has_today())
    }

    fn at(&self, time: usize) -> impl Iterator<Item = f64> + Clone {
        self.records.at(self.number, time)
    }

    fn figures(&self) -> impl Iterator<Item = f64> + Clone {
        (self.first()..self.steps.months.len()).flat_map(|time| self.at(time))
    }

    fn opening(&self) -> Option<f64> {
        self.at(0).next().filter(|_| self.steps.has_today())
    }

    /// The line of a study that says so.
    fn key(&self, quote: Quote) -> String {
        let key = Quote::KEYS.iter().find(|one| one.0 == quote).map_or("", |one| one.1);
        format!("`{key} = [\"{}\"]`", plain(self.name))
    }

    /// One figure as a decimal. An index's level stays as it is.
    fn decimal(&self, quote: Quote, figure: f64) -> f64 {
        match (quote, self.meaning.kind) {
            (Quote::Percent, _) => figure / 100.0,
            (Quote::Factor, _) => figure - 1.0,
            (Quote::Price, SeriesKind::Yield(maturity)) => {
                libm::pow(if figure > 3.0 { figure / 100.0 } else { figure }, -1.0 / maturity) - 1.0
            }
            _ => figure,
        }
    }

    /// Takes the only reading that is left, and says so.
    fn settle(&self, quote: Quote, what: &str) -> Quote {
        if !self.records.table().corrects() {
            return Quote::Decimal;
        }
        self.records.table().warn(format!(
            "{} is read as {what}, since no other reading fits; {} confirms it.",
            quoted(self.name),
            self.key(quote)
        ));
        quote
    }

    /// Asks which of these readings is meant, each with what it gives.
    fn ask(&self, doubt: &str, readings: &[(Quote, String)]) -> Result<Quote> {
        let options: Vec<String> = readings
            .iter()
            .map(|(quote, what)| format!("{} for {what}", self.key(*quote)))
            .collect();
        let table = self.records.table();
        table.ask(table.error(format!(
            "{} {doubt}; give {}",
            quoted(self.name),
            if options.is_empty() {
                "it as decimals, percentages, prices or an index from year 0".into()
            } else {
                options.join(", or ")
            }
        )))?;
        Ok(Quote::Decimal)
    }

    /// Whether it is an index, which opens at one round level and stays of that size.
    fn is_index(&self) -> bool {
        let Some(opening) = self.opening().filter(|&opening| opening == 1.0 || opening >= 10.0)
        else {
            return false;
        };
        let reach = if self.meaning.kind == SeriesKind::Rate { 0.15 } else { 0.5 };
        let is_level = self.figures().all(|level| level > 0.0)
            && (mean(self.at(1)) / opening - 1.0).abs() < reach;
        let is_named = crate::headings::Words::of(self.name).holds("index level tri cum");
        // From an opening of 1, each step's growth looks like a level.
        is_level && (opening > 1.0 || self.steps.months.len() == 2 || is_named || self.remembers())
    }

    /// Whether each figure carries on from the one before it, as levels do and stocks' returns do not.
    fn remembers(&self) -> bool {
        let later = self.first() + 1..self.steps.months.len();
        let growth = later.clone().flat_map(|time| {
            self.at(time).zip(self.at(time - 1)).map(|(now, before)| now / before)
        });
        growth.clone().count() >= 30
            && deviation(growth) < 0.85 * deviation(later.flat_map(|time| self.at(time)))
    }

    /// Whether these are the levels of a stock index, and so no single steps' growth.
    fn has_stock_levels(&self) -> bool {
        self.meaning.kind == SeriesKind::StockReturn && self.remembers()
    }

    /// The reading of a yield or a rate that puts it near today's.
    fn near_today(&self, today: f64) -> Result<Quote> {
        let is_yield = matches!(self.meaning.kind, SeriesKind::Yield(_));
        let time = if is_yield && self.opening().is_some() { 0 } else { self.first() };
        let centre = |quote: Quote| mean(self.at(time).map(|figure| self.decimal(quote, figure)));
        let per_step = if is_yield { today } else { today * self.steps.length(time) };
        let gap =
            |quote: Quote| (centre(quote) - today).abs().min((centre(quote) - per_step).abs());
        let others = [Quote::Percent, Quote::Price, Quote::Factor].into_iter();
        let mut others: Vec<Quote> = others
            .filter(|quote| quote.suits(self.meaning.kind) && gap(*quote) < ABSURD_GAP)
            .collect();
        others.sort_by(|a, b| gap(*a).total_cmp(&gap(*b)));
        let could_be_prices = self
            .figures()
            .all(|figure| (0.0..1.2).contains(&figure) || (3.0..120.0).contains(&figure));
        others.retain(|quote| *quote != Quote::Price || could_be_prices);
        // Today's own row must match today's rate closely, and next year's need not.
        let margin = if is_yield && self.opening().is_some() { 0.0005 } else { USUAL_GAP / 2.0 };
        let (own, is_far) =
            (gap(Quote::Decimal), |quote: &Quote| gap(*quote) > margin + 3.0 * gap(others[0]));
        let is_near = |quote: &Quote| gap(*quote) < 0.005 + 0.25 * today.abs();
        match others.split_first() {
            Some((&best, rest))
                if own > ABSURD_GAP
                    && is_near(&best)
                    && rest.iter().all(is_far)
                    && best != Quote::Factor =>
            {
                return Ok(self.settle(
                    best,
                    if best == Quote::Percent { "percentages" } else { "bond prices" },
                ));
            }
            Some((&best, _))
                if own > USUAL_GAP && 20.0 * gap(best) < own && (today != 0.0 || own > 0.1) => {}
            _ if own <= ABSURD_GAP => return Ok(Quote::Decimal),
            _ => {}
        }
        let mut readings: Vec<_> = others
            .into_iter()
            .chain((own < 2.0).then_some(Quote::Decimal))
            .map(|quote| (quote, percent(centre(quote))))
            .collect();
        readings.extend(
            (!is_yield && self.opening().is_some())
                .then(|| (Quote::Index, "an index's levels".into())),
        );
        self.ask(
            &format!(
                "starts at about {}, and the study has {} today",
                (centre(Quote::Decimal) * 1e6).round() / 1e6,
                percent(today)
            ),
            &readings,
        )
    }

    /// The reading of a total return that gives it a return's size.
    fn of_return(&self) -> Result<Quote> {
        let (centre, count) = (mean(self.figures()), self.figures().count());
        let is_positive = self.figures().all(|figure| figure > 0.0);
        if 10 * self.figures().filter(|&figure| figure < -1.0).count() >= count
            && deviation(self.figures()) > 1.0
        {
            return Ok(self.settle(Quote::Percent, "percentages"));
        } else if centre <= HIGHEST_MEAN_RETURN
            && deviation(self.figures()) < 1.0
            && !crate::headings::Words::of(self.name).has("log ln cum cumulative")
        {
            return Ok(Quote::Decimal);
        }
        let mut readings =
            vec![(Quote::Percent, format!("a mean return of {}", percent(centre / 100.0)))];
        readings.extend((is_positive && centre < 2.0 && !self.has_stock_levels()).then(|| {
            (
                Quote::Factor,
                format!("one of {}, if each is a single step's growth", percent(centre - 1.0)),
            )
        }));
        readings.extend(is_positive.then(|| (Quote::Index, "an index's levels".into())));
        readings.push((Quote::Decimal, format!("one of {}", percent(centre))));
        self.ask(
            &format!(
                "has a mean of {}, and rates are decimals unless the study says otherwise",
                (centre * 1e6).round() / 1e6
            ),
            &readings,
        )
    }

    fn quote(&self) -> Result<Quote> {
        match (self.meaning.quote, self.meaning.kind, self.meaning.today) {
            (Some(Quote::Factor), ..) if self.has_stock_levels() => {
                self.records.table().warn(format!(
                    "{} is read as each step's growth, but each figure carries on from the last, as an index's levels do. If they are levels, give {} and a row for year 0.",
                    quoted(self.name),
                    self.key(Quote::Index)
                ));
                Ok(Quote::Factor)
            }
            (Some(given), ..) => Ok(given),
            (None, kind, _)
                if Quote::Index.suits(kind)
                    && self.is_index()
                    && self.records.table().corrects() =>
            {
                self.records.table().note(format!(
                    "{} holds an index's levels (`index_levels`)",
                    quoted(self.name)
                ));
                Ok(Quote::Index)
            }
            (None, SeriesKind::Yield(_) | SeriesKind::Rate, Some(today)) => self.near_today(today),
            (None, SeriesKind::StockReturn | SeriesKind::Return | SeriesKind::Rate, _) => {
                self.of_return()
            }
            _ => Ok(Quote::Decimal),
        }
    }

    /// Warns if the file starts from another place than the study, since year 1 then has the jump.
    fn compare_opening(&self, quote: Quote) {
        let Some(today) = self.meaning.today else { return };
        let opening = self.opening().map(|figure| self.decimal(quote, figure));
        let first = mean(self.at(self.first()).map(|figure| self.decimal(quote, figure)));
        let (verb, own) =
            opening.map_or(("starts at about", first), |opening| ("opens at", opening));
        let [own, today] = match self.meaning.kind {
            SeriesKind::Yield(_)
                if (own - today).abs()
                    > if opening.is_some() { OPENING_GAP } else { USUAL_GAP } =>
            {
                [own, today].map(percent)
            }
            SeriesKind::Level
                if own.max(today)
                    > own.min(today) * if opening.is_some() { 1.01 } else { 1.15 } =>
            {
                [own, today].map(|level| ((level * 1e4).round() / 1e4).to_string())
            }
            _ => return,
        };
        self.records.table().warn(format!(
            "{} {verb} {own}, and the study at {today}, so every path has that jump in year 1. If they are of one date, make them agree.",
            quoted(self.name)
        ));
    }

    /// Warns if steps that were compounded give year 1 a `mean` return that no market has.
    pub(super) fn compare_size(&self, mean: f64) {
        let is_return = matches!(self.meaning.kind, SeriesKind::StockReturn | SeriesKind::Return);
        if is_return && self.steps.length(self.first()) < 1.0 && mean > ABSURD_GAP {
            self.records.table().warn(format!(
                "{} compounds to a mean of {} in year 1. Each step's return must be for that step, and not for a year.",
                quoted(self.name),
                percent(mean)
            ));
        }
    }

    /// Whether a rate is for a whole year at each step, and not for the step itself.
    fn is_yearly_rate(&self, quote: Quote, meanings: &Meanings) -> Result<bool> {
        let length = self.steps.length(self.first());
        if self.meaning.kind != SeriesKind::Rate || length == 1.0 || quote == Quote::Index {
            return Ok(false);
        }
        let centre = mean(self.at(self.first()).map(|figure| self.decimal(quote, figure)));
        let is_near = |rate: f64| {
            self.meaning.today.is_some_and(|today| (0.6..1.6).contains(&(rate / today)))
        };
        match meanings.are_rates_yearly {
            Some(given) => Ok(given),
            None if self.figures().all(|figure| figure == 0.0) => Ok(false),
            None if is_near(centre) != is_near(centre / length) => {
                let per = if is_near(centre) { "year" } else { "step" };
                self.records.table().note(format!("{} is a rate for a {per} (`rates_per`)", quoted(self.name)));
                Ok(is_near(centre))
            }
            None => Err(self.records.table().error(format!(
                "{} may be {} a year or {}; give `rates_per = \"year\"` for the first, or `\"step\"`",
                quoted(self.name),
                percent(centre),
                percent(centre / length)
            ))),
        }
    }

    /// Its yearly figures by scenario and year, none of which may be below `least`.
    pub(super) fn yearly(&self, meanings: &Meanings, least: f64) -> Result<Vec<f64>> {
        let (records, steps, quote) = (self.records, self.steps, self.quote()?);
        let is_yearly_rate = self.is_yearly_rate(quote, meanings)?;
        self.compare_opening(quote);
        let (times, mut all) = (steps.months.len(), Vec::new());
        for (scenario, figures) in records.columns[self.number].chunks(times).enumerate() {
            let checked = |time: usize| match self.decimal(quote, figures[time]) {
                level if quote == Quote::Index && level > 0.0 => Ok(level),
                figure if quote != Quote::Index && figure >= least && figure.is_finite() => {
                    Ok(figure)
                }
                figure if figure.is_nan() => Err(records.error(
                    self.number,
                    scenario * times + time,
                    "a number is missing, or is no price".into(),
                )),
                figure => Err(records.error(
                    self.number,
                    scenario * times + time,
                    format!(
                        "{figure} is below {}",
                        if quote == Quote::Index { 0.0 } else { least }
                    ),
                )),
            };
            for index in 0..steps.years() {
                let own = steps.of_year(index);
                let (last, parts) = (
                    checked(own.end - 1)?,
                    own.clone().map(|time| Ok((checked(time)?, steps.length(time)))),
                );
                all.push(match self.meaning.kind {
                    _ if quote == Quote::Index => match own.start.checked_sub(1) {
                        Some(before) => last / checked(before)? - 1.0,
                        None => return Err(records.table().error(format!(
                            "{} holds an index's levels, so it needs a row for today, as year 0",
                            quoted(self.name)
                        ))),
                    },
                    _ if own.len() == 1 => last,
                    SeriesKind::Losses => {
                        parts.map(|part| part.map(|part| part.0)).sum::<Result<f64>>()?
                    }
                    SeriesKind::LossRatio => parts
                        .map(|part| part.map(|(ratio, length)| ratio * length))
                        .sum::<Result<f64>>()?,
                    SeriesKind::StockReturn | SeriesKind::Return | SeriesKind::Rate => {
                        let growth = |(rate, length): (f64, f64)| {
                            libm::pow(1.0 + rate, if is_yearly_rate { length } else { 1.0 })
                        };
                        parts.map(|part| part.map(growth)).product::<Result<f64>>()? - 1.0
                    }
                    _ => last,
                });
            }
        }
        match all.iter().position(|figure| !(least..=1e18).contains(figure)) {
            Some(at) => Err(records.table().error(format!(
                "{} comes to {} in a year of scenario {}",
                quoted(self.name),
                all[at],
                records.scenarios[at / steps.years()]
            ))),
            None => Ok(all),
        }
    }
}
