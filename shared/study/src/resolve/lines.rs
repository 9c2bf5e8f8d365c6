//! Lines of business.

use tailrace_math::{Distribution, Law};

use super::Resolver;
use super::files::Bootstrapped;
use crate::section::Section;
use crate::{Core, Line, Premium, Reserve, Yearly, warnings};

const LONGEST_PATTERN: usize = 100;

impl Resolver<'_> {
    pub(super) fn lines(&mut self) -> Vec<Line> {
        let tables = self.lines.clone();
        self.unique_names("a line", &tables);
        tables
            .into_iter()
            .map(|table| self.unchanged_line(table).unwrap_or_else(|| self.line(table)))
            .collect()
    }

    fn unchanged_line(&self, table: &Section) -> Option<Line> {
        let (root, base) = self.base?;
        let at = root
            .tables("entity")
            .iter()
            .flat_map(|one| one.tables("line"))
            .position(|old| old == table)?;
        base.entity.lines.get(at).cloned()
    }

    fn line(&mut self, table: &Section) -> Line {
        if table.text("name") == "assets" {
            let message =
                "`assets` is the name of the investments' player; call this line otherwise";
            self.problems.error(table.span_of("name"), message);
        }
        let premium = self.premium(table);
        let expenses = |key: &str| self.nested_yearly(table, "expenses", key);
        let (commission, variable, fixed_expenses) =
            (expenses("commission"), expenses("variable"), expenses("fixed"));
        let groups = table.tables("large_claims");
        self.unique_names("a group of large claims", &groups);
        let mut line = Line {
            name: table.text("name").into(),
            losses_at_premium: table.optional_number("losses_at_premium"),
            payment_pattern: self.payment_pattern(table),
            payment_speed: self.payment_speed(table),
            inflation_sensitivity: table.number("inflation_sensitivity"),
            recognition: table.number("recognition"),
            expense_rate: Yearly(
                commission.0.iter().zip(&variable.0).map(|(a, b)| a + b).collect(),
            ),
            fixed_expenses,
            core: table.table("core").and_then(|core| self.core(core, &premium)),
            large_claims: Vec::new(),
            reserves: table
                .table("reserves")
                .map_or(Vec::new(), |given| self.reserves(table, given)),
            reserve_correlation: table.nested_number("reserves", "correlation"),
            premium,
        };
        line.large_claims =
            groups.into_iter().filter_map(|group| self.large_claims(group, &line)).collect();
        line
    }

    fn nested_yearly(&self, line: &Section, table: &str, key: &str) -> Yearly<f64> {
        self.yearly(line.table(table).map_or(line.get(table), |table| table.get(key)))
    }

    fn premium(&self, line: &Section) -> Premium {
        let mut written = self.nested_yearly(line, "premium", "written");
        let mut grown = 1.0;
        for (amount, growth) in
            written.0.iter_mut().zip(self.nested_yearly(line, "premium", "growth").0)
        {
            grown *= 1.0 + growth;
            *amount *= grown;
        }
        let get = |key: &str| line.nested_number("premium", key);
        Premium {
            written,
            earned_in_year: get("earned_in_year"),
            collected_in_year: get("collected_in_year"),
            unearned: get("unearned"),
            receivable: get("receivable"),
            inflation_sensitivity: get("inflation_sensitivity"),
        }
    }

    fn payment_pattern(&mut self, line: &Section) -> Vec<f64> {
        let (shares, span) = (line.numbers("payment_pattern"), line.span_of("payment_pattern"));
        if !line.get("payment_pattern").is_sound() {
            return Vec::new();
        }
        if shares.len() > LONGEST_PATTERN {
            self.problems.error(span, format!("a pattern can run {LONGEST_PATTERN} years at most"));
        } else if shares.is_sorted() && shares.iter().sum::<f64>() > 1.0 && shares.ends_with(&[1.0])
        {
            self.problems
                .error(span, "this payment pattern looks cumulative")
                .help("give the share paid in each year, so that the shares add up to 1");
        } else {
            return self.whole_shares("the shares of the payment pattern", &shares, span);
        }
        Vec::new()
    }

    /// A symmetric beta variable, as in Bohra and Weist.
    fn payment_speed(&mut self, line: &Section) -> Distribution {
        let volatility = line.number("payment_volatility");
        if volatility.is_nan() || volatility == 0.0 {
            return Distribution::constant(0.0);
        }
        let law = Law::beta_with_moments(0.0, volatility, -1.0, 1.0);
        law.and_then(|law| Distribution::new(law, None)).unwrap_or_else(|_| {
            let message = "`payment_volatility` must be 0, or at least 0.001";
            self.problems.error(line.span_of("payment_volatility"), message);
            Distribution::constant(0.0)
        })
    }

    fn core(&mut self, core: &Section, premium: &Premium) -> Option<Core> {
        if ["loss_ratio", "amount", "simulations"].iter().all(|key| !core.has(key)) {
            // The format fills in a table that was left out.
            if core.number("reversion") < 1.0 || core.number("momentum") > 0.0 {
                self.either(core, "loss_ratio", "amount");
            }
            return None;
        }
        let key = self.one_of(core, &["loss_ratio", "amount", "simulations"])?;
        let file = core.table("simulations");
        let is_loss_ratio =
            key == "loss_ratio" || file.is_some_and(|file| file.flag("are_loss_ratios"));
        if is_loss_ratio && (0..self.years).all(|index| premium.planned_earned(index) == 0.0) {
            let message = "a loss ratio needs premium, and this line earns none";
            self.problems.error(core.span_of(key), message);
        }
        let (distribution, simulations) = match file {
            Some(file) => {
                self.simulations(file, is_loss_ratio).map(|(means, all)| (means, Some(all)))?
            }
            None if is_loss_ratio => (self.ratio(core, key), None),
            None => (self.distribution(core.get(key)), None),
        };
        Some(Core {
            distribution,
            simulations,
            is_loss_ratio,
            reversion: core.number("reversion"),
            momentum: core.number("momentum"),
        })
    }

    fn reserves(&mut self, line: &Section, table: &Section) -> Vec<Reserve> {
        if !self.root.has("first_year") {
            let message = "reserves need `first_year` at the top of the study, to tell their age";
            self.problems.error(table.span.clone(), message);
        }
        let mut usual = self.single_ratio(table, "development");
        if let Some(triangle) = table.table("triangle") {
            if table.number("development") != 1.0 || table.number("correlation") < 1.0 {
                let message = "a `triangle` takes the place of `development` and `correlation`";
                self.problems.error(triangle.span.clone(), message);
            }
            let Some(found) = self.bootstrapped(triangle) else { return Vec::new() };
            if !table.has("accident_years") {
                return self.indicated_reserves(line, triangle, found);
            }
            usual = found.development;
        }
        let pattern_years = line.get("payment_pattern").list().len() as i64;
        let mut reserves: Vec<Reserve> = Vec::new();
        for entry in table.tables("accident_years") {
            let development = match entry.has("development") {
                true => self.single_ratio(entry, "development"),
                false => usual.clone(),
            };
            let (Some(year), Some(first)) = (entry.whole("year"), self.root.whole("first_year"))
            else {
                continue;
            };
            let (age, span) = (first - year, entry.span_of("year"));
            if age < 1 {
                let message = format!("an opening reserve must be for a year before {first}");
                self.problems.error(span, message);
            } else if reserves.iter().any(|other| other.accident_year == year) {
                self.problems.error(span, format!("accident year {year} is given twice"));
            } else if pattern_years > 0 && age >= pattern_years {
                let message = format!("the payment pattern has run out for accident year {year}");
                self.problems
                    .warning(&warnings::PAID_AT_ONCE, span, message)
                    .help("its reserve is all paid in year 1");
            }
            let (age, amount) = (age.max(1) as usize, entry.number("amount"));
            reserves.push(Reserve { accident_year: year, age, amount, development });
        }
        reserves
    }

    /// The chain ladder's reserves, for a line that books none of its own.
    fn indicated_reserves(
        &mut self,
        line: &Section,
        triangle: &Section,
        found: Bootstrapped,
    ) -> Vec<Reserve> {
        let Some(first) = self.root.whole("first_year") else { return Vec::new() };
        if found.valued_in != first - 1 {
            let message = format!(
                "this triangle was last valued in {}, and `first_year` is {first}",
                found.valued_in
            );
            self.problems
                .error(triangle.span_of("file"), message)
                .help("give `as_of` or `accident_years`");
            return Vec::new();
        }
        if line.get("payment_pattern").list().len() == 1 {
            let message = "with no `payment_pattern`, these reserves are all paid in year 1";
            self.problems.warning(&warnings::PAID_AT_ONCE, triangle.span.clone(), message);
        }
        let reserve = |&(accident_year, amount): &(i64, f64)| {
            let (age, development) = ((first - accident_year) as usize, found.development.clone());
            Reserve { accident_year, age, amount, development }
        };
        found.reserves.iter().map(reserve).collect()
    }
}
