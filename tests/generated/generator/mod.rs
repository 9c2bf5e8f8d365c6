//! Makes a small valid study from a seed. Any feature can meet any other that the format allows.

mod distributions;
mod economy;
mod entities;
mod lines;
mod perils;
mod questions;
mod strategies;
mod treaties;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::dice::Dice;
use crate::document::{self, Document, HOME_CURRENCY, each_table, list, name, with};

pub const PATHS: usize = 48;
/// Lists by year and files of scenarios have this many years, which is one more than any study.
const LONGEST_HORIZON: usize = 4;
const FIRST_YEAR: usize = 2030;
const ENTITY_NAMES: [&str; 3] = ["north", "south", "west"];
const FOREIGN_CURRENCIES: [&str; 2] = ["EUR", "JPY"];

struct Generator {
    dice: Dice,
    years: usize,
    entity_count: usize,
    /// The currencies that entities and perils may have. The first is the group's.
    currencies: Vec<&'static str>,
    /// The currency of the amounts that are being drawn.
    currency: Cell<&'static str>,
    files: RefCell<BTreeMap<String, String>>,
}

/// A line, as the parts of a study that are outside its entity see it.
#[derive(Clone)]
struct KnownLine {
    entity: usize,
    /// Its name within its entity.
    name: String,
    /// Its name outside its entity.
    label: String,
    /// Whether its core losses come from a distribution, and not from a file.
    has_drawn_core: bool,
    has_large_claims: bool,
    has_reserves: bool,
    has_catastrophes: bool,
}

pub fn generate(seed: u64) -> Document {
    let dice = Dice::new(seed);
    let entity_count = dice.pick(&[1, 1, 1, 2, 2, 3]);
    let foreign = if entity_count > 1 { dice.whole(0, 2) } else { 0 };
    let generator = Generator {
        years: dice.whole(1, LONGEST_HORIZON - 1),
        entity_count,
        currencies: [&[HOME_CURRENCY], &FOREIGN_CURRENCIES[..foreign]].concat(),
        currency: Cell::new(HOME_CURRENCY),
        files: RefCell::default(),
        dice,
    };
    let root = generator.study();
    Document { root, files: generator.files.into_inner() }
}

impl Generator {
    fn study(&self) -> Value {
        let economy = self.economy();
        let mut entities: Vec<Value> =
            (0..self.entity_count).map(|index| self.entity(index, &economy)).collect();
        self.limit_support(&mut entities);
        let mut lines = self.known_lines(&entities);
        let catastrophes = self.catastrophes(&mut lines);
        for (index, entity) in entities.iter_mut().enumerate() {
            self.turn_to(entity);
            *entity = with(entity.take(), self.programme(Some(index), &lines));
        }
        self.currency.set(HOME_CURRENCY);
        let mut root = json!({
            "format_version": 1,
            "first_year": FIRST_YEAR,
            "years": self.years,
            "paths": PATHS,
            "seed": self.dice.whole(1, 1000),
            "pilot": { "paths": 1024, "pricing_paths": 1024 },
            "statistics": { "quantiles": [0.9], "tail_levels": [0.9], "return_periods": [5] },
            "currency": self.foreign_currencies(&economy),
            "group": self.is_group().then(|| self.group(&lines)),
            "economy": economy,
            "entity": entities,
            "catastrophe": catastrophes,
            "copula": self.copulas(&lines),
            "shock": self.shocks(&lines),
            "measure_before_dividends": self.dice.maybe(0.25, true),
        });
        if !self.files.borrow().is_empty() {
            root["scenario_order"] = self.dice.maybe(0.3, "mixed");
            root["holdout"] = self.dice.maybe(0.2, self.dice.pick(&["search", "check"]));
        }
        tidy(&mut root);
        self.add_questions(&mut root);
        self.add_strategies(&mut root, &lines);
        tidy(&mut root);
        root
    }

    fn is_group(&self) -> bool {
        self.entity_count > 1
    }

    /// From now on, amounts are in this entity's currency.
    fn turn_to(&self, entity: &Value) {
        let own = self.currencies.iter().find(|currency| entity["currency"] == **currency);
        self.currency.set(own.unwrap_or(&HOME_CURRENCY));
    }

    /// A whole amount from `low` to `high`.
    fn amount(&self, low: usize, high: usize) -> Value {
        document::amount(self.dice.whole(low, high) as f64, self.currency.get())
    }

    /// One value for all years, or sometimes one for each year.
    fn yearly(&self, value: impl Fn() -> Value) -> Value {
        match self.dice.chance(0.25) {
            true => document::by_year((0..LONGEST_HORIZON).map(|_| value()).collect()),
            false => value(),
        }
    }

    fn year(&self) -> usize {
        self.dice.whole(1, self.years)
    }

    /// Keeps a CSV file beside the study, and returns its name.
    fn file(&self, subject: &str, header: &str, rows: Vec<String>) -> String {
        let mut files = self.files.borrow_mut();
        let name = format!("{subject}{}.csv", files.len() + 1);
        files.insert(name.clone(), format!("{header}\n{}\n", rows.join("\n")));
        name
    }

    /// The numbers of a file's scenarios. Each count is a multiple of the smallest, as it must be.
    fn scenario_numbers(&self) -> std::ops::RangeInclusive<usize> {
        1..=self.dice.pick(&[PATHS / 4, PATHS / 2, PATHS])
    }

    fn known_lines(&self, entities: &[Value]) -> Vec<KnownLine> {
        let mut lines = Vec::new();
        for (index, entity) in entities.iter().enumerate() {
            let prefix = if self.is_group() { format!("{}.", name(entity)) } else { String::new() };
            lines.extend(list(&entity["line"]).iter().map(|line| KnownLine {
                entity: index,
                name: name(line).into(),
                label: format!("{prefix}{}", name(line)),
                has_drawn_core: line["core"]["simulations"].is_null(),
                has_large_claims: !line["large_claims"].is_null(),
                has_reserves: !line["reserves"].is_null(),
                has_catastrophes: false,
            }));
        }
        lines
    }
}

/// Leaves out the keys that were not chosen, and the lists of tables that came out empty.
fn tidy(root: &mut Value) {
    each_table(root, &mut |table| {
        table.as_object_mut().unwrap().retain(|key, value| {
            !value.is_null() && (*value != json!([]) || key == "reinstatements")
        });
    });
}
