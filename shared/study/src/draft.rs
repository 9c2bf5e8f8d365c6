//! Writes a commented study from lines that were fitted to a company's triangles.

use std::fmt::Write;

use tailrace_reserving::calibration::{
    FEWEST_YEARS, History, LARGEST_CV, LineFit, LossRatio, ReserveRisk, loss_ratio_correlations,
    reserve_correlations,
};
use tailrace_reserving::{Tail, Triangle, reserve_ratios};

use crate::format::{LARGEST, MAX_NAME_CHARS};
use tailrace_risk::MAX_PLAYERS;

use crate::FORMAT_VERSION;

const EXPENSE_RATIO: f64 = 0.27;
const INTEREST_RATE: f64 = 0.04;
const STOCK_SHARE: f64 = 0.1;
const TAX_RATE: f64 = 0.21;
/// Of premium, and of reserves.
const SURPLUS_RATIOS: (f64, f64) = (0.5, 0.3);
const LOSS_RATIO: f64 = 0.7;
const LOSS_RATIO_CV: f64 = 0.25;
const RESERVE_CV: f64 = 0.3;
const PAYMENT_PATTERN: [f64; 5] = [0.3, 0.3, 0.2, 0.1, 0.1];

/// What the triangles cannot tell. Whatever is `None` gets a marked default.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Company {
    pub name: String,
    /// Where the data came from, for the heading.
    pub source: String,
    pub unit: Option<String>,
    pub surplus: Option<f64>,
    /// Invested assets.
    pub assets: Option<f64>,
    pub expense_ratio: Option<f64>,
    pub interest_rate: Option<f64>,
    pub stock_share: Option<f64>,
    pub tax_rate: Option<f64>,
    pub tail: Tail,
    /// Whether reserve risk is each triangle's bootstrap, where that is stable.
    pub is_bootstrapped: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct DraftLine {
    pub name: String,
    pub history: History,
    pub fit: LineFit,
    /// Reserves that no accident year of the triangle holds.
    pub earlier_reserves: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Draft {
    pub study: String,
    /// The files that it reads: each name, with its text.
    pub files: Vec<(String, String)>,
}

/// Text that a study takes as a name, and that cannot end a comment.
fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control() || c == '\u{fffd}');
    let joined = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    joined.chars().take(MAX_NAME_CHARS - 20).collect::<String>().trim_end().into()
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn to_decimals(value: f64, decimals: usize) -> f64 {
    format!("{value:.decimals$}").parse::<f64>().unwrap_or(value) + 0.0
}

/// With `_` between thousands.
fn amount(value: f64) -> String {
    let text = value.abs().to_string();
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}{fraction}", if value < 0.0 { "-" } else { "" }, groups.join("_"))
}

fn list(values: &[f64]) -> String {
    let rows =
        values.chunks(10).map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(", "));
    match rows.collect::<Vec<_>>().as_slice() {
        [only] => format!("[{only}]"),
        rows => format!("[\n    {},\n]", rows.join(",\n    ")),
    }
}

/// Rounded shares that still add up to 1, with room for a reserve of every age.
fn rounded_pattern(shares: &[f64], oldest_age: usize) -> Vec<f64> {
    let (mut paid, mut before) = (0.0, 0.0);
    let mut rounded = Vec::new();
    for share in shares {
        paid += share;
        let so_far = to_decimals(paid, 4);
        rounded.push(to_decimals(so_far - std::mem::replace(&mut before, so_far), 4));
    }
    let length = rounded.iter().rposition(|&share| share > 0.0).map_or(0, |last| last + 1);
    rounded.resize(length.max(oldest_age + 1), 0.0);
    rounded
}

fn as_table(triangle: &Triangle) -> String {
    let mut text = String::from("origin,age_months,cumulative_paid\n");
    for origin in triangle.origins() {
        for (column, paid) in origin.amounts.iter().enumerate() {
            let (year, age) =
                (triangle.calendar().label(origin.start), triangle.calendar().age(column));
            text.extend(paid.map(|paid| format!("{year},{age},{paid}\n")));
        }
    }
    text
}

struct Writer<'a> {
    company: &'a Company,
    first_year: i32,
    /// Of amounts.
    decimals: usize,
    text: String,
    defaults: Vec<(&'static str, f64)>,
    files: Vec<(String, String)>,
}

macro_rules! put {
    ($writer:expr, $($text:tt)*) => {{
        let line = format!($($text)*);
        let _ = writeln!($writer.text, "{line}");
    }};
}

impl Writer<'_> {
    fn money(&self, value: f64) -> f64 {
        to_decimals(value, self.decimals)
    }

    /// The value to write, and its mark if it is the default.
    fn or_default(
        &mut self,
        key: &'static str,
        given: Option<f64>,
        default: f64,
    ) -> (f64, &'static str) {
        if given.is_none() && !self.defaults.contains(&(key, default)) {
            self.defaults.push((key, default));
        }
        given.map_or((default, " # DEFAULT"), |given| (given, ""))
    }

    fn economy(&mut self) {
        let (rate, mark) =
            self.or_default("economy.interest.yields", self.company.interest_rate, INTEREST_RATE);
        put!(
            self,
            "# There is no [economy.inflation]: the fitted volatilities include past inflation."
        );
        put!(self, "[economy.interest]\nmaturities = [1]\nyields = [{rate}]{mark}");
        let (volatility, mark) = self.or_default("economy.interest.volatility", None, 0.01);
        put!(self, "volatility = {volatility}{mark}\n");
        if self.company.stock_share != Some(0.0) {
            let (premium, mark) = self.or_default("economy.common_stock.risk_premium", None, 0.04);
            let (volatility, _) = self.or_default("economy.common_stock.volatility", None, 0.18);
            put!(
                self,
                "[economy.common_stock]\nrisk_premium = {premium}{mark}\nvolatility = {volatility}{mark}\n"
            );
        }
    }

    fn balance_sheet(&mut self, reserves: f64, premium: f64) -> Result<(), String> {
        let Company { surplus, assets, stock_share, tax_rate, .. } = *self.company;
        let usual = self.money(SURPLUS_RATIOS.0 * premium + SURPLUS_RATIOS.1 * reserves.abs());
        let given =
            surplus.or(assets.map(|assets| assets - reserves)).map(|surplus| self.money(surplus));
        let (surplus, mark) = self.or_default("entity.balance_sheet.surplus", given, usual);
        let invested = self.money(assets.unwrap_or(reserves + surplus));
        if invested <= 0.0 {
            return Err(
                "reserves and surplus leave nothing to invest; give a larger surplus".into()
            );
        }
        put!(
            self,
            "# Assets must equal reserves of {}, plus surplus. Change them together.",
            amount(reserves)
        );
        put!(self, "[entity.balance_sheet]\nsurplus = {}{mark}", amount(surplus));
        match self.money(invested - reserves - surplus) {
            0.0 => {}
            rest if rest > 0.0 => {
                put!(self, "other_liabilities = {} # what the assets leave", amount(rest))
            }
            rest => put!(self, "other_assets = {} # what the surplus needs", amount(-rest)),
        }
        let (rate, mark) = self.or_default("entity.tax.rate", tax_rate, TAX_RATE);
        put!(self, "\n[entity.tax]\nrate = {rate}{mark}\n");
        let stocks = self.money(invested * stock_share.unwrap_or(STOCK_SHARE));
        let (bonds, mark) = (self.money(invested - stocks), " # DEFAULT mix");
        let mark = if stock_share.is_none() { mark } else { "" };
        self.or_default("entity.asset.market_value", stock_share.map(|_| stocks), stocks);
        put!(
            self,
            "[[entity.asset]]\nname = \"bonds\"\nkind = \"government_bond\"\nmaturity = 5 # DEFAULT"
        );
        self.or_default("entity.asset.maturity", None, 5.0);
        put!(self, "market_value = {}{mark}\n", amount(bonds));
        if stocks > 0.0 {
            put!(self, "[[entity.asset]]\nname = \"stocks\"\nkind = \"common_stock\"");
            put!(self, "market_value = {}{mark}\n", amount(stocks));
        }
        Ok(())
    }

    fn premium(&self, line: &DraftLine) -> f64 {
        self.money(line.fit.premium.unwrap_or(0.0).max(0.0))
    }

    /// Oldest first, without those that are 0.
    fn reserves(&self, line: &DraftLine) -> Vec<(i32, f64)> {
        let valued = line.history.paid().valuation();
        let year =
            |start: tailrace_reserving::Month| self.first_year - (valued.0 + 1 - start.0) / 12;
        let own = line.fit.reserves.iter().map(|&(start, amount)| (year(start), amount));
        let earlier = own.clone().next().map(|oldest| (oldest.0 - 1, line.earlier_reserves));
        let all = earlier.into_iter().chain(own).map(|(year, amount)| (year, self.money(amount)));
        all.filter(|one| one.1 != 0.0).collect()
    }

    fn new_business(&mut self, line: &DraftLine) {
        let premium = self.premium(line);
        if premium == 0.0 {
            return put!(self, "# It has no premium in the latest year, so it is in run-off.");
        }
        put!(self, "premium.written = {} # the latest year's earned premium", amount(premium));
        let (ratio, mark) = self.or_default(
            "entity.line.expenses.variable",
            self.company.expense_ratio,
            EXPENSE_RATIO,
        );
        put!(self, "expenses.variable = {ratio}{mark}");
        let fitted = line.fit.loss_ratio.as_ref();
        if let Some(LossRatio { by_year, .. }) = fitted {
            let ratios: Vec<String> = by_year.iter().map(|year| format!("{:.2}", year.1)).collect();
            put!(self, "# Ultimate loss ratios from {}: {}", by_year[0].0.year(), ratios.join(" "));
        }
        let mean = fitted.map(|ratio| to_decimals(ratio.mean.clamp(0.0001, 10.0), 4));
        let (mean, mean_mark) =
            self.or_default("entity.line.core.loss_ratio.mean", mean, LOSS_RATIO);
        let cv = fitted.and_then(|ratio| Some(to_decimals(ratio.std_dev? / ratio.mean, 4)));
        let (cv, mark) = self.or_default("entity.line.core.loss_ratio.cv", cv, LOSS_RATIO_CV);
        let why = match (mean_mark, mark) {
            ("", "") => String::new(),
            ("", _) => format!("{mark} cv: it has fewer than {FEWEST_YEARS} years of premium"),
            _ => format!("{mark}: it has no losses to fit"),
        };
        put!(
            self,
            "core.loss_ratio = {{ distribution = \"lognormal\", mean = {mean}, cv = {cv} }}{why}"
        );
    }

    fn reserve_risk(&mut self, line: &DraftLine, number: usize) {
        let (paid, tail) = (line.history.paid(), self.company.tail);
        if self.company.is_bootstrapped {
            match reserve_ratios(paid, tail, 10_000, 1) {
                Ok((_, warnings)) if warnings.is_empty() => {
                    let file = format!("paid_{number}.csv");
                    let tail =
                        format!("tail = {}, tail_std_error = {}", tail.factor, tail.std_error);
                    put!(self, "triangle = {{ file = \"{file}\", decimal = \"point\", {tail} }}");
                    return self.files.push((file, as_table(paid)));
                }
                Ok((_, warnings)) => put!(self, "# No bootstrap: {}.", warnings[0]),
                Err(unfit) => put!(self, "# No bootstrap: {unfit}."),
            }
        }
        let (cv, source) = match line.fit.reserve_risk {
            ReserveRisk::Paid(cv) => {
                (Some(cv), "Mack's error on the paid triangle, over its reserve")
            }
            ReserveRisk::Incurred(cv) => {
                (Some(cv), "Mack's error on the incurred triangle, over the booked reserve")
            }
            ReserveRisk::TooThin => (None, "DEFAULT: Mack's error is larger than the reserve"),
            ReserveRisk::Unknown => (None, "DEFAULT: the triangles give no standard error"),
        };
        let default =
            if line.fit.reserve_risk == ReserveRisk::TooThin { LARGEST_CV } else { RESERVE_CV };
        let (cv, _) = self.or_default(
            "entity.line.reserves.development.cv",
            cv.map(|cv| to_decimals(cv, 4)),
            default,
        );
        put!(
            self,
            "# {source}\ndevelopment = {{ distribution = \"lognormal\", mean = 1, cv = {cv} }}"
        );
    }

    fn line(&mut self, line: &DraftLine, name: &str, number: usize) {
        let reserves = self.reserves(line);
        let oldest_age = reserves.first().map_or(0, |oldest| self.first_year - oldest.0) as usize;
        let fitted = line.fit.payment_pattern.as_deref();
        let (_, mark) =
            self.or_default("entity.line.payment_pattern", fitted.map(|_| 0.0), PAYMENT_PATTERN[0]);
        let pattern = rounded_pattern(fitted.unwrap_or(&PAYMENT_PATTERN), oldest_age);
        put!(
            self,
            "[[entity.line]]\nname = {}\npayment_pattern = {}{mark}",
            string(name),
            list(&pattern)
        );
        self.new_business(line);
        if !reserves.is_empty() {
            let total = amount(self.money(reserves.iter().map(|one| one.1).sum()));
            put!(self, "");
            match line.fit.chain_ladder_reserve.map(|reserve| amount(reserve.round())) {
                _ if !line.fit.is_booked => {
                    put!(self, "# {total} in all, by the paid chain ladder.")
                }
                Some(indicated) => put!(
                    self,
                    "# {total} in all, as booked. The paid chain ladder gives {indicated}."
                ),
                None => put!(self, "# {total} in all, as booked."),
            }
            put!(self, "[entity.line.reserves]");
            self.reserve_risk(line, number);
            put!(self, "accident_years = [");
            for (year, reserve) in reserves {
                put!(self, "    {{ year = {year}, amount = {} }},", amount(reserve));
            }
            put!(self, "]");
        }
        put!(self, "");
    }

    fn copula(
        &mut self,
        (name, risk): (&str, &str),
        lines: &[&str],
        rows: &[Vec<f64>],
        source: &str,
    ) {
        if lines.len() > 1 {
            let members: Vec<String> =
                lines.iter().map(|line| string(&format!("{line}.{risk}"))).collect();
            put!(self, "# {source}\n[[copula]]\nname = \"{name}\"\nfamily = \"gaussian\"");
            put!(self, "members = [{}]\ncorrelation = [", members.join(", "));
            for (at, row) in rows.iter().enumerate() {
                put!(self, "    {},", list(&row[..=at]).replace("\n    ", " ").replace(",\n", " "));
            }
            put!(self, "]\n");
        }
    }

    fn dependence(&mut self, lines: &[(&DraftLine, String)]) {
        let writing = lines.iter().filter(|line| self.premium(line.0) > 0.0);
        let (names, ratios): (Vec<&str>, Vec<&LossRatio>) = writing
            .filter_map(|(line, name)| Some((name.as_str(), line.fit.loss_ratio.as_ref()?)))
            .unzip();
        let source =
            "From the years' loss ratios. So few years leave a correlation in doubt by about 0.3.";
        self.copula(("loss_ratios", "core"), &names, &loss_ratio_correlations(&ratios), source);
        let reserved = lines.iter().filter(|line| !self.reserves(line.0).is_empty());
        let (names, histories): (Vec<&str>, Vec<&History>) =
            reserved.map(|(line, name)| (name.as_str(), &line.history)).unzip();
        let source = "From the residuals of the paid triangles.";
        self.copula(("reserves", "reserves"), &names, &reserve_correlations(&histories), source);
    }
}

/// Enough to keep booked amounts as they are, and the largest of any others to six figures.
fn decimals(lines: &[DraftLine]) -> usize {
    let amounts = |line: &DraftLine| {
        line.fit.reserves.iter().map(|one| one.1).chain(line.fit.premium).collect::<Vec<_>>()
    };
    let largest = lines.iter().flat_map(amounts).fold(0.0, |most, amount| amount.abs().max(most));
    let booked: Vec<f64> =
        lines.iter().filter(|line| line.fit.is_booked).flat_map(amounts).collect();
    let is_enough = |&decimals: &usize| match booked.is_empty() {
        true => largest * 10u32.pow(decimals as u32) as f64 >= 1e5,
        false => booked
            .iter()
            .all(|&amount| (to_decimals(amount, decimals) - amount).abs() <= 1e-10 * largest),
    };
    (0..9).find(is_enough).unwrap_or(9)
}

/// Names that are distinct, and that a study accepts.
fn named(lines: Vec<&DraftLine>) -> Vec<(&DraftLine, String)> {
    let mut all: Vec<(&DraftLine, String)> = Vec::new();
    for line in lines {
        let name =
            Some(one_line(&line.name)).filter(|name| !name.is_empty()).unwrap_or("all".into());
        let is_taken = name == "assets" || all.iter().any(|other| other.1 == name);
        all.push((line, if is_taken { format!("{name} {}", all.len() + 1) } else { name }));
    }
    all
}

/// Lines with neither reserves nor premium are left out. All must be valued at the same date.
pub fn draft(company: &Company, lines: &[DraftLine]) -> Result<Draft, String> {
    let valued =
        lines.iter().map(|line| line.history.paid().valuation()).max().ok_or("there is no line")?;
    let (text, defaults, files) = Default::default();
    let mut out = Writer {
        company,
        first_year: valued.plus(1).year(),
        decimals: decimals(lines),
        text,
        defaults,
        files,
    };
    if let Some(stale) = lines.iter().find(|line| line.history.paid().valuation() != valued) {
        return Err(format!(
            "the line {} has no amounts at {valued}, as others do",
            string(&one_line(&stale.name))
        ));
    }
    let lines = named(
        lines
            .iter()
            .filter(|line| out.premium(line) > 0.0 || !out.reserves(line).is_empty())
            .collect(),
    );
    if lines.is_empty() {
        return Err("no line has any reserves, or premium in the latest year".into());
    }
    let name = string(
        Some(one_line(&company.name))
            .as_deref()
            .filter(|name| !name.is_empty())
            .unwrap_or("insurer"),
    );
    out.economy();
    put!(out, "[[entity]]\nname = {name}\n");
    let reserves =
        lines.iter().flat_map(|line| out.reserves(line.0)).map(|one| one.1).sum::<f64>() + 0.0;
    let sizes = lines.iter().flat_map(|line| out.reserves(line.0)).map(|one| one.1.abs());
    if !(0.0..LARGEST / 2.0).contains(&sizes.sum::<f64>()) {
        return Err(format!("its development gives reserves past the limit of {LARGEST:e}"));
    }
    out.balance_sheet(out.money(reserves), lines.iter().map(|line| out.premium(line.0)).sum())?;
    (1..).zip(&lines).for_each(|(number, (line, name))| out.line(line, name, number));
    out.dependence(&lines);
    if lines.len() >= MAX_PLAYERS {
        put!(
            out,
            "# There are too many lines to share capital among.\n[allocation]\nplayers = \"company\"\n"
        );
    }
    put!(
        out,
        "[[measure]]\nname = \"tvar\"\nvariable = \"ultimate_surplus\"\nstatistic = \"tvar\"\nlevel = 0.99"
    );

    let unit = company
        .unit
        .as_ref()
        .map_or(String::new(), |unit| format!("unit = {}\n", string(&one_line(unit))));
    let defaults = out
        .defaults
        .iter()
        .map(|(key, value)| format!("    {{ key = \"{key}\", value = {} }},\n", amount(*value)));
    let heading = format!(
        "# Fitted to {}, as of {valued}. Premium and losses are on the basis of that data,\n\
         # so there are no treaties, and catastrophes count only as far as its years show them.\n\
         # Figures marked DEFAULT are not from the data. Replace them with your own.\n\n\
         format_version = {FORMAT_VERSION}\nname = {name}\n{unit}first_year = {}\nyears = 3\n\n\
         # A run's summary names each of these for as long as its key still has this value.\n\
         defaults = [\n{}]\n\n",
        one_line(&company.source),
        out.first_year,
        defaults.collect::<String>(),
    );
    Ok(Draft { study: heading + &out.text, files: out.files })
}
