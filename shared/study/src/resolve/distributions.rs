//! Distributions and claim counts, year by year.

use std::borrow::Cow;

use tailrace_math::{Count, Distribution, Law, ParameterError};

use super::{Resolver, in_year, rounded};
use crate::section::{Item, Section, Value};
use crate::{Line, Occurrences, Yearly, warnings};

/// Keys whose lists are not by year.
const VALUE_LISTS: [&str; 2] = ["values", "probabilities"];

/// Whether the distribution, or the number in its place, changes from year to year.
fn varies(item: &Item) -> bool {
    let by_year =
        |(key, item): &(&str, Item)| !VALUE_LISTS.contains(key) && !item.list().is_empty();
    item.table().map_or(!item.list().is_empty(), |table| table.entries.iter().any(by_year))
}

fn law(table: &Section, index: usize) -> Result<Law, ParameterError> {
    let get = |key: &str| in_year(table.get(key), index);
    let (mean, shape, scale) = (get("mean"), get("shape"), get("scale"));
    let std_dev = if table.has("cv") { get("cv") * mean.abs() } else { get("std_dev") };
    Ok(match table.text("distribution") {
        "normal" => Law::Normal { mean, std_dev },
        "lognormal" => Law::Lognormal { mean, std_dev },
        "gamma" => Law::Gamma { mean, std_dev },
        "beta" => Law::beta_with_moments(mean, std_dev, get("min"), get("max"))?,
        "pareto" => Law::Pareto { shape, scale },
        "generalised_pareto" => {
            Law::GeneralisedPareto { shape, scale, threshold: get("threshold") }
        }
        "weibull" => Law::Weibull { shape, scale },
        "parbull" => Law::Parbull { shape, scale, tail_start: get("tail_start") },
        "empirical" => Law::empirical(&table.numbers("values")),
        _ => {
            let (values, chances) = (table.numbers("values"), table.numbers("probabilities"));
            if values.len() != chances.len() {
                let (values, chances) = (values.len(), chances.len());
                return Err(ParameterError(format!(
                    "there are {values} values and {chances} probabilities"
                )));
            }
            Law::Discrete(values.into_iter().zip(chances).collect())
        }
    })
}

fn distribution(item: &Item, index: usize) -> Result<Distribution, ParameterError> {
    let Some(table) = item.table() else {
        return Ok(Distribution::constant(in_year(item, index)));
    };
    let limit = table.has("limit").then(|| in_year(table.get("limit"), index));
    Distribution::new(law(table, index)?, limit)
}

/// With an `exposure`, the mean is that many times the one given, and any contagion stays the same.
fn count(item: &Item, index: usize, exposure: Option<f64>) -> Result<Count, ParameterError> {
    if exposure.is_some()
        && item.table().is_none_or(|table| table.text("distribution") == "binomial")
    {
        return Err(ParameterError(
            "under `losses_at_premium`, a count must be Poisson or negative binomial".into(),
        ));
    }
    let Some(table) = item.table() else {
        let fixed = in_year(item, index);
        if fixed.fract() != 0.0 {
            return Err(ParameterError(format!(
                "a fixed count must be whole; for an average of {fixed}, write \
                 {{ distribution = \"poisson\", mean = {fixed} }}"
            )));
        }
        return Count::binomial(fixed as u32, 1.0);
    };
    let get = |key: &str| in_year(table.get(key), index);
    let (mean, std_dev) = (get("mean"), get("std_dev"));
    let exposed = mean * exposure.unwrap_or(1.0);
    match table.text("distribution") {
        "poisson" => Count::poisson(exposed),
        "binomial" => {
            Count::binomial(table.whole("trials").unwrap_or(0) as u32, get("probability"))
        }
        _ if table.has("contagion") => Count::negative_binomial(exposed, get("contagion")),
        _ if mean == 0.0 => Count::poisson(0.0),
        _ => Count::negative_binomial(exposed, (std_dev * std_dev - mean) / (mean * mean)),
    }
}

impl Resolver<'_> {
    /// Builds one value for each year that differs. `None` once a mistake has been reported.
    fn each_year<T>(
        &mut self,
        item: &Item,
        is_by_year: bool,
        build: impl Fn(&Item, usize) -> Result<T, ParameterError>,
    ) -> Option<Yearly<T>> {
        if !item.is_sound() {
            return None;
        }
        if let Some(table) = item.table() {
            match table.text("distribution") {
                "normal" | "lognormal" | "gamma" | "beta" => self.either(table, "std_dev", "cv")?,
                "negative_binomial" => self.either(table, "contagion", "std_dev")?,
                _ => "",
            };
        }
        let years = if is_by_year { self.years } else { 1 };
        let mut built = Vec::new();
        for index in 0..years {
            match build(item, index) {
                Ok(one) => built.push(one),
                Err(error) => {
                    let when =
                        if years > 1 { format!("in year {}, ", index + 1) } else { "".into() };
                    self.problems.error(item.span.clone(), format!("{when}{error}"));
                    return None;
                }
            }
        }
        Some(Yearly(built))
    }

    /// The same distribution, with any column of a file read into its `values`.
    fn with_observations<'i>(&mut self, item: &'i Item) -> Option<Cow<'i, Item>> {
        let Some((table, from)) =
            item.table().and_then(|table| Some((table, table.table("from")?)))
        else {
            return Some(Cow::Borrowed(item));
        };
        self.either(table, "values", "from")?;
        let number = |value: f64| Item {
            span: from.span.clone(),
            value: Value::Number(value * from.number("scale")),
        };
        let values = Value::List(self.observations(from)?.into_iter().map(number).collect());
        let mut table = table.clone();
        table.entries.insert(0, ("values", Item { span: from.span.clone(), value: values }));
        Some(Cow::Owned(Item { span: item.span.clone(), value: Value::Table(table) }))
    }

    pub(super) fn distribution(&mut self, item: &Item) -> Yearly<Distribution> {
        let built = self
            .with_observations(item)
            .and_then(|item| self.each_year(&item, varies(&item), distribution));
        let built = built.unwrap_or_else(|| Yearly::same(Distribution::constant(f64::NAN)));
        if !built.values().iter().all(Distribution::has_finite_variance) {
            self.problems
                .warning(
                    &warnings::INFINITE_VARIANCE,
                    item.span.clone(),
                    "with this shape the variance is infinite",
                )
                .help(
                    "standard deviations and standard errors are unreliable for any figure that \
                     keeps this tail; a `limit` cures that",
                );
        }
        built
    }

    /// The distribution of a ratio or factor, whose mean must be plausible as a decimal.
    pub(super) fn ratio(&mut self, table: &Section, key: &str) -> Yearly<Distribution> {
        let built = self.distribution(table.get(key));
        let mut means = built.values().iter().map(Distribution::mean);
        if let Some(mean) = means.find(|mean| (mean - 5.0).abs() > 5.0) {
            let message =
                format!("the mean of `{key}` must be from 0 to 10, not {}", rounded(mean));
            let problem = self.problems.error(table.span_of(key), message);
            problem.help("if this is a percentage, write it as a decimal: 0.65 for 65%");
        }
        built
    }

    /// The same, for something that is drawn only once.
    pub(super) fn single_ratio(&mut self, table: &Section, key: &str) -> Distribution {
        if varies(table.get(key)) {
            let message = format!("`{key}` is drawn once, so it takes no list by year");
            self.problems.error(table.span_of(key), message);
        }
        self.ratio(table, key).at(0).clone()
    }

    pub(super) fn occurrences(&mut self, table: &Section) -> Option<Occurrences> {
        self.exposed_occurrences(table, None)
    }

    pub(super) fn large_claims(&mut self, table: &Section, line: &Line) -> Option<Occurrences> {
        self.exposed_occurrences(table, line.losses_at_premium.map(|_| line))
    }

    /// With a `line`, their number follows its premium.
    fn exposed_occurrences(&mut self, table: &Section, line: Option<&Line>) -> Option<Occurrences> {
        let severity = self.distribution(table.get("severity"));
        if severity.values().iter().any(|distribution| distribution.least() < 0.0) {
            self.problems.error(table.span_of("severity"), "this severity can be negative");
        }
        let given = table.get("frequency");
        let in_year =
            |item: &Item, index: usize| count(item, index, line.map(|line| line.exposure(index)));
        let frequency = self.each_year(given, varies(given) || line.is_some(), in_year)?;
        Some(Occurrences { name: table.text("name").into(), frequency, severity })
    }
}
