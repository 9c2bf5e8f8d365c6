//! Turns checked tables into a [`Study`], and finds the mistakes that involve several values.
//!
//! Resolving goes on after a mistake, with stand-in values, so that all are reported at once. The
//! result is used only if there were none.

mod adequacy;
mod assets;
mod balance_sheet;
mod catastrophes;
mod comparison;
mod defaults;
mod dependence;
mod distributions;
mod doubts;
mod economy;
mod files;
mod formulas;
mod group;
mod infinite;
mod layers;
mod lines;
mod measures;
mod panels;
mod players;
mod pricing;
mod programme;
mod sampling;
mod scenarios;
mod treaties;
mod value_doubts;

pub(crate) use doubts::{GREAT_CHANGE, fixed_losses};
pub(crate) use files::Inputs;

use crate::problems::{Problems, Span};
use crate::section::{Item, Section};
use crate::{
    Catastrophe, DividendRule, Dividends, Entity, MinimumTax, NonMembers, ReadFile, Scope, Study,
    Yearly, warnings,
};

struct Resolver<'a> {
    problems: &'a mut Problems,
    root: &'a Section,
    entities: Vec<&'a Section>,
    /// What is in hand: one entity, or the group as a whole. Its lines are named by `line_names`.
    entity: &'a Section,
    lines: Vec<&'a Section>,
    line_names: Vec<String>,
    years: usize,
    read: ReadFile<'a>,
    inputs: &'a mut Inputs,
    /// The study as written, if this is a strategy. What it has resolved already is not done again.
    base: Option<(&'a Section, &'a Study)>,
}

pub(crate) fn study(
    root: &Section,
    (read, inputs): (ReadFile, &mut Inputs),
    base: Option<(&Section, &Study)>,
    problems: &mut Problems,
) -> Option<Study> {
    let entities = root.tables("entity");
    if entities.is_empty() && root.get("entity").is_sound() {
        problems.error(root.span_of("entity"), "a study needs an entity");
    }
    let (entity, years) = (*entities.first()?, root.whole("years").unwrap_or(1) as usize);
    let (lines, line_names) = Default::default();
    Resolver { problems, root, entities, entity, lines, line_names, years, read, inputs, base }
        .study()
}

impl Resolver<'_> {
    fn is_group(&self) -> bool {
        self.entities.len() > 1 || self.root.is_given("group")
    }

    /// Takes in hand the entity with this index, or else all of them.
    fn turn_to(&mut self, entity: Option<usize>) {
        let entities = entity.map_or(&self.entities[..], |at| &self.entities[at..=at]);
        self.entity = self
            .root
            .table("group")
            .filter(|_| entity.is_none() && self.is_group())
            .unwrap_or(entities[0]);
        let lines = entities
            .iter()
            .flat_map(|owner| owner.tables("line").into_iter().map(move |line| (owner, line)));
        let name = |(owner, line): (&&Section, &Section)| match line.text("name") {
            name if entities.len() > 1 && !name.is_empty() => {
                format!("{}.{name}", owner.text("name"))
            }
            name => name.into(),
        };
        (self.line_names, self.lines) =
            (lines.clone().map(name).collect(), lines.map(|one| one.1).collect());
    }

    /// The entity with this index, whose first line is the study's `first_line`.
    fn company(
        &mut self,
        (index, first_line): (usize, usize),
        catastrophes: &[Catastrophe],
    ) -> Entity {
        self.turn_to(Some(index));
        let (assets, lines) = (self.assets(), self.lines());
        let minimum_tax = self.entity.table("tax").filter(|tax| tax.number("minimum_rate") > 0.0);
        Entity {
            name: self.entity.text("name").into(),
            opening: self.balance_sheet(&assets, &lines),
            tax_rate: self.entity.nested_number("tax", "rate"),
            loss_carry_forward: self.entity.nested_number("tax", "loss_carry_forward"),
            minimum_tax: minimum_tax.map(|tax| MinimumTax {
                rate: tax.number("minimum_rate"),
                exempt_share: tax.number("minimum_exempt_share"),
            }),
            dividends: self.dividends(),
            reinsurers: self.reinsurers(),
            treaties: self.treaties(&lines, (first_line, catastrophes)),
            assets,
            lines,
        }
    }

    fn study(mut self) -> Option<Study> {
        let root = self.root;
        self.turn_to(None);
        let economy = self.economy();
        let (catastrophes, measures) = (self.catastrophes(), self.measures());
        let (entity, group) = match self.is_group() {
            true => {
                self.group(&catastrophes, &measures).map(|(whole, group)| (whole, Some(group)))?
            }
            false => (self.single_company(&catastrophes), None),
        };
        let (dependences, shocks) = (self.dependences(), self.shocks());
        let (players, design) = self.players(&entity, group.as_ref());
        let [quantiles, tail_levels, return_periods] =
            ["quantiles", "tail_levels", "return_periods"]
                .map(|key| self.levels("statistics", key));
        let cash_yield = economy.government.curve.at(1.0);
        let mut study = Study {
            adequacy: self.adequacy(),
            analysis: self.analysis(),
            comparison: self.comparison(&entity, &measures)?,
            minimum_variance_year: self.minimum_variance_year(&entity),
            pilot: self.pilot()?,
            strategies: Default::default(),
            scope: Scope::All,
            optimization: Default::default(),
            meets_constraints: None,
            formulas: self.formulas(&entity.assets),
            pricing: self.pricing(&entity, &measures, cash_yield),
            equilibrium: self.equilibrium(&entity.lines, cash_yield),
            friction: self.friction(&economy),
            valuation: self.valuation(),
            name: root.text("name").into(),
            measures_before_dividends: root.flag("measure_before_dividends"),
            unit: root.has("unit").then(|| root.text("unit").into()),
            first_year: root.whole("first_year"),
            years: self.years,
            paths: root.whole("paths")? as u64,
            seed: root.whole("seed")? as u64,
            non_members: match root.table("allocation")?.text("non_members") {
                "removed" => NonMembers::Removed,
                _ => NonMembers::Expected,
            },
            warnings: Vec::new(),
            named_warnings: Vec::new(),
            accepted_warnings: self.accepted_warnings(),
            noted_corrections: Vec::new(),
            path_corrections: Vec::new(),
            defaults: defaults::remaining(root),
            assumptions: Default::default(),
            files: Vec::new(),
            detected: Vec::new(),
            readings: Vec::new(),
            economy,
            entity,
            catastrophes,
            dependences,
            shocks,
            measures,
            players,
            design,
            quantiles,
            tail_levels,
            return_periods,
            group,
        };
        self.settle_programme(&mut study);
        study.path_corrections = std::mem::take(&mut self.inputs.path_corrections);
        self.sample_files(&mut study);
        // Stand-ins for refused values would only raise false doubts.
        if !self.problems.has_errors() {
            self.choose_finite_risk(&mut study);
            self.refuse_infinite_figures(&study);
            self.warn_of_doubts(&study);
        }
        Some(study)
    }

    fn accepted_warnings(&mut self) -> Vec<String> {
        let names: Vec<&str> = warnings::WarningKind::all().map(|kind| kind.name).collect();
        let entries = self.root.get("accept_warnings").list();
        for entry in entries.iter().filter(|entry| entry.is_sound()) {
            let name = entry.text().split(':').next().unwrap_or_default().trim();
            if !names.contains(&name) {
                let message = format!("there is no warning `{name}`");
                self.problems.error(entry.span.clone(), message).suggest(name, &names);
            }
        }
        entries.iter().map(|entry| entry.text().into()).collect()
    }

    fn dividends(&self) -> Dividends {
        let Some(table) = self.entity.table("dividends") else {
            return Dividends { rule: DividendRule::ShareOfIncome(0.0), minimum_surplus: 0.0 };
        };
        let rule = match table.text("rule") {
            "fixed" => DividendRule::Fixed(self.yearly(table.get("amount"))),
            "share_of_income" => DividendRule::ShareOfIncome(table.number("share")),
            _ => DividendRule::ExcessSurplus {
                surplus_to_premium: table.number("surplus_to_premium"),
            },
        };
        Dividends { rule, minimum_surplus: table.number("minimum_surplus") }
    }

    fn yearly(&self, item: &Item) -> Yearly<f64> {
        Yearly((0..self.years).map(|index| in_year(item, index)).collect())
    }

    /// Reports the second use of a name among `tables`.
    fn unique_names(&mut self, what: &str, tables: &[&Section]) {
        for (index, table) in tables.iter().enumerate() {
            let name = table.text("name");
            if !name.is_empty() && tables[..index].iter().any(|other| other.text("name") == name) {
                let message = format!("there is already {what} named `{name}`");
                self.problems.error(table.span_of("name"), message);
            }
        }
    }

    fn at_most(&mut self, most: usize, what: &str, tables: &[&Section]) {
        if let Some(extra) = tables.get(most) {
            self.problems
                .error(extra.span.clone(), format!("a study can have {most} {what} at most"));
        }
    }

    /// Warns of the first of `tables` that has `key`, which only the missing `section` would use.
    fn unused(&mut self, tables: &[&Section], key: &str, section: &str) {
        if let Some(table) = tables.iter().find(|table| table.is_given(key)) {
            self.problems.warning(
                &warnings::UNUSED_KEY,
                table.span_of(key),
                format!("this is not used without `{section}`"),
            );
        }
    }

    /// The index among `names` of the text at `key`.
    fn named(&mut self, table: &Section, key: &str, names: &[&str]) -> Option<usize> {
        let name = table.text(key);
        let index = names.iter().position(|known| *known == name && !name.is_empty());
        if index.is_none() && !name.is_empty() {
            let message = format!("there is no {key} `{name}`");
            self.problems.error(table.span_of(key), message).suggest(name, names);
        }
        index
    }

    /// Which of two alternative keys the table has. It must have exactly one.
    fn either<'k>(&mut self, table: &Section, first: &'k str, second: &'k str) -> Option<&'k str> {
        self.one_of(table, &[first, second])
    }

    fn one_of<'k>(&mut self, table: &Section, keys: &[&'k str]) -> Option<&'k str> {
        let given: Vec<&str> = keys.iter().copied().filter(|key| table.has(key)).collect();
        let (span, message) = match given[..] {
            [only] => return Some(only),
            _ if given.iter().any(|key| table.get(key).is_refused()) => return None,
            [first, second, ..] => {
                (table.span_of(second), format!("give `{first}` or `{second}`, not both"))
            }
            [] => (table.span.clone(), format!("give `{}` here", keys.join("` or `"))),
        };
        self.problems.error(span, message);
        None
    }

    /// The index of the line called `name`.
    fn line_index(&mut self, name: &str, span: Span) -> Option<usize> {
        let names = &self.line_names;
        // If a name was refused, this may well be it.
        let all_named = !names.contains(&String::new())
            && self.entities.iter().all(|one| !one.get("line").is_refused());
        let index = names.iter().position(|known| !name.is_empty() && *known == name);
        if index.is_none() && all_named && !name.is_empty() {
            self.problems.error(span, format!("there is no line `{name}`")).suggest(name, names);
        }
        index
    }

    /// Checks that `shares` add up to 1 but for rounding, and scales the rounding away.
    fn whole_shares(&mut self, what: &str, shares: &[f64], span: Span) -> Vec<f64> {
        let total = shares.iter().fold(0.0, |total, share| total + share);
        if (total - 1.0).abs() > 1e-6 {
            self.problems.error(span, format!("{what} add up to {}, not 1", rounded(total)));
        }
        shares.iter().map(|share| share / total).collect()
    }
}

/// The value for the year with this index, of a number or a list by year.
fn in_year(item: &Item, index: usize) -> f64 {
    item.list().get(index).unwrap_or(item).number()
}

/// A computed figure for a message, without the noise of binary fractions.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}
