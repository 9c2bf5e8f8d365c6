//! Copulas and common shocks.

use tailrace_math::{Copula, Correlation, CorrelationError, Family, nearest_correlation};

use super::Resolver;
use crate::section::{Item, Section};
use crate::{Dependence, Risk, Shock, warnings};

/// The whole matrix from one number, a lower triangle, or itself.
fn matrix(given: &Item, size: usize) -> Vec<Vec<f64>> {
    let rows: Vec<Vec<f64>> = given.list().iter().map(Item::numbers).collect();
    let square = |size: usize, entry: &dyn Fn(usize, usize) -> f64| {
        (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
    };
    if !given.number().is_nan() {
        square(size, &|i, j| if i == j { 1.0 } else { given.number() })
    } else if rows.iter().enumerate().all(|(index, row)| row.len() == index + 1) {
        square(rows.len(), &|i, j| rows[i.max(j)][i.min(j)])
    } else {
        rows
    }
}

impl Resolver<'_> {
    pub(super) fn dependences(&mut self) -> Vec<Dependence> {
        let tables = self.root.tables("copula");
        self.unique_names("a copula", &tables);
        let mut taken = Vec::new();
        let mut dependences = Vec::new();
        for table in tables {
            let members = self.members(table, &mut taken, "is already in a copula");
            let size = table.get("members").list().len();
            if size < 2 && table.get("members").is_sound() {
                self.problems
                    .error(table.span_of("members"), "a copula needs at least two members");
            }
            for member in &members {
                if let Risk::Core(line) = *member
                    && self.lines[line].table("core").is_some_and(|core| core.has("simulations"))
                {
                    let message = format!(
                        "a copula has no hold on `{}`, whose losses come from a file",
                        self.line_names[line]
                    );
                    self.problems.error(table.span_of("members"), message);
                }
                if let Risk::Reserves(line) = *member
                    && self.lines[line].nested_number("reserves", "correlation") == 0.0
                {
                    let message = format!(
                        "a copula has no hold on the reserves of `{}`, whose `correlation` is 0",
                        self.line_names[line]
                    );
                    self.problems.error(table.span_of("members"), message);
                }
            }
            if size < 2 || !table.is_sound() {
                continue;
            }
            match self.family(table, size).map(Copula::new) {
                Some(Ok(copula)) => {
                    dependences.push(Dependence {
                        name: table.text("name").into(),
                        members,
                        copula,
                    });
                }
                Some(Err(error)) => drop(self.problems.error(table.span.clone(), error.0)),
                None => {}
            }
        }
        dependences
    }

    pub(super) fn shocks(&mut self) -> Vec<Shock> {
        let tables = self.root.tables("shock");
        self.unique_names("a shock", &tables);
        let shock = |table: &Section| Shock {
            name: table.text("name").into(),
            members: self.members(table, &mut Vec::new(), "is named twice"),
            factor: self.ratio(table, "factor"),
        };
        tables.into_iter().map(shock).collect()
    }

    fn members(&mut self, table: &Section, taken: &mut Vec<Risk>, if_taken: &str) -> Vec<Risk> {
        let before = taken.len();
        for item in table.get("members").list() {
            let Some(risk) = self.risk(item) else { continue };
            if taken.contains(&risk) {
                self.problems.error(item.span.clone(), format!("`{}` {if_taken}", item.text()));
            }
            taken.push(risk);
        }
        taken[before..].to_vec()
    }

    fn risk(&mut self, item: &Item) -> Option<Risk> {
        let (text, span) = (item.text(), item.span.clone());
        let Some((line, part @ ("core" | "reserves"))) = text.rsplit_once('.') else {
            if item.is_sound() {
                self.refuse_risk(item);
            }
            return None;
        };
        if line.is_empty() {
            self.refuse_risk(item);
        }
        let index = self.line_index(line, span.clone())?;
        let given = self.lines[index].get(part);
        let exists = match given.table() {
            Some(core) if part == "core" => {
                ["loss_ratio", "amount", "simulations"].iter().any(|key| core.has(key))
            }
            _ => self.lines[index].has(part),
        };
        if !exists {
            self.problems.error(span, format!("the line `{line}` has no `{part}`"));
        }
        Some(if part == "core" { Risk::Core(index) } else { Risk::Reserves(index) })
    }

    fn refuse_risk(&mut self, item: &Item) {
        let names = self.line_names.iter();
        let known: Vec<String> =
            names.flat_map(|name| [format!("{name}.core"), format!("{name}.reserves")]).collect();
        let message = format!("`{}` must be `LINE.core` or `LINE.reserves`", item.text());
        self.problems.error(item.span.clone(), message).suggest(item.text(), &known);
    }

    fn family(&mut self, table: &Section, size: usize) -> Option<Family> {
        let flipped = table.flag("flipped");
        let tau = table.optional_number("kendall_tau");
        let theta = |from_tau: fn(f64) -> f64| tau.map_or(table.number("theta"), from_tau);
        Some(match table.text("family") {
            "gaussian" => Family::Gaussian(self.correlation(table, size)?),
            "student_t" => Family::StudentT {
                correlation: self.correlation(table, size)?,
                degrees_of_freedom: table.number("degrees_of_freedom"),
            },
            family => {
                self.either(table, "kendall_tau", "theta")?;
                match family {
                    "clayton" => Family::Clayton { theta: theta(|t| 2.0 * t / (1.0 - t)), flipped },
                    _ => Family::Gumbel { theta: theta(|t| 1.0 / (1.0 - t)), flipped },
                }
            }
        })
    }

    pub(super) fn correlation(&mut self, table: &Section, size: usize) -> Option<Correlation> {
        let (rows, span) = (matrix(table.get("correlation"), size), table.span_of("correlation"));
        if rows.len() != size {
            self.problems.error(span, format!("there are {} rows for {size} members", rows.len()));
            return None;
        }
        let result = match Correlation::new(&rows) {
            Err(error @ CorrelationError::Impossible(_)) if table.flag("repair") => {
                nearest_correlation(&rows).and_then(|repaired| {
                    let pairs = rows.iter().flatten().zip(repaired.iter().flatten());
                    let moved = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                    self.problems.warning(&warnings::REPAIRED_MATRIX, span.clone(), error.to_string()).help(format!(
                        "the nearest valid matrix is used; no entry moves by more than {moved:.4}"
                    ));
                    Correlation::new(&repaired)
                })
            }
            result => result,
        };
        if let Err(error) = &result {
            let problem = self.problems.error(span, error.to_string());
            if matches!(error, CorrelationError::Impossible(_)) {
                problem.help("set `repair = true` to use the nearest valid matrix");
            }
        }
        result.ok()
    }
}
