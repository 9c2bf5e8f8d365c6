//! No key of a study is silently ignored: changing it moves some result, or gives a message.
//!
//! The keys come from the JSON Schema. Each is changed in the studies that have it, until one of
//! them answers. Those are the studies in this folder, and then generated ones.

mod change;
mod effect;
mod schema;

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::document::Document;
use crate::generator::generate;
use effect::Effect;
use schema::{Occurrence, Schema};

const GENERATED_BASES: u64 = 400;
/// A key may have nothing to act on in one study, such as a limit that is never reached.
const MOST_TRIES: usize = 25;

/// These studies have the keys that the generator leaves out.
const WRITTEN_BASES: [&str; 4] = [
    include_str!("questions.toml"),
    include_str!("files.toml"),
    include_str!("frontier.toml"),
    include_str!("cheapest.toml"),
];

const DATA_FILES: [[&str; 2]; 5] = [
    ["more.toml", "[[shock]]\nname = \"more\"\nfactor = 1.1\nmembers = [\"motor.core\"]\n"],
    ["triangle.csv", include_str!("../../../examples/triangles/raa.csv")],
    [
        "scenarios.csv",
        "scenario,year,loss,cash_return\n1,1,50,0.01\n2,1,90,0.02\n3,1,70,0.05\n4,1,20,0.03\n",
    ],
    ["years.csv", "year,sample,event,loss\n1,1,7,30\n1,1,7,20\n2,2,8,60\n4,1,9,10\n"],
    ["events.csv", "event,rate,loss,std_dev,exposure\n1,0.5,30,60,50\n2,0.7,10,3,40\n"],
];

/// Keys that only label something. Every other name is in the results, or keys random numbers.
const LABELS: [&str; 3] = ["study.name", "study.unit", "pool.name"];

/// Keys that say how to read a file. They give the same figures whenever they are right, and the
/// tests of the readers cover them. A `*` stands for any table or any key.
const HOW_TO_READ: [&str; 35] = [
    "*.sheet",
    "*.encoding",
    "*.delimiter",
    "*.decimal",
    "*.header_row",
    "*.last_row",
    "*.keep_totals",
    "*.where",
    "*.ignore",
    "*.date_order",
    "*.step",
    "*.year_zero",
    "event_table.form",
    "event_table.columns",
    "event_columns.*",
    "scenarios.columns",
    "scenario_columns.*",
    "scenarios.in_decimals",
    "scenarios.in_percent",
    "scenarios.index_levels",
    "scenarios.growth_factors",
    "scenarios.bond_prices",
    "scenarios.rates_per",
    "simulations.sum",
    "triangle.value",
    "triangle.amounts",
    "triangle.layout",
    "triangle.origin",
    "triangle.development",
    "triangle.development_as",
    "triangle.origin_period",
    "triangle.development_period",
    "triangle.year_end",
    "triangle.missing",
    "triangle.sum",
];

fn matches(pattern: &str, key: &str) -> bool {
    pattern.split('.').zip(key.split('.')).all(|(wanted, part)| wanted == "*" || wanted == part)
}

struct Base {
    title: String,
    document: Document,
    effect: OnceCell<Effect>,
}

impl Base {
    fn all() -> Vec<Base> {
        let files: BTreeMap<String, String> =
            DATA_FILES.map(|[name, text]| (name.into(), text.into())).into();
        let written = WRITTEN_BASES
            .map(|text| Document { root: toml::from_str(text).unwrap(), files: files.clone() });
        let written =
            written.into_iter().map(|document| (document.root["name"].to_string(), document));
        let generated = (0..GENERATED_BASES).map(|seed| (format!("seed {seed}"), generate(seed)));
        let base = |(title, document): (String, Document)| Base {
            title,
            document: Document { root: document.plain(), ..document },
            effect: OnceCell::new(),
        };
        written.chain(generated).map(base).collect()
    }

    /// Whether some change to the key there moves a result or gives a message.
    fn answers_to(&self, occurrence: &Occurrence) -> bool {
        let usual = self.effect.get_or_init(|| {
            Effect::of(&self.document).unwrap_or_else(|error| panic!("{}: {error:#}", self.title))
        });
        let mut changed = change::copies(&self.document, occurrence).into_iter();
        changed
            .any(|document| Effect::of(&document).map_or(true, |effect| effect.differs_from(usual)))
    }
}

/// One study's use of a key.
struct Use<'a> {
    base: &'a Base,
    occurrence: Occurrence<'a>,
}

#[test]
fn changing_any_key_moves_a_result_or_gives_a_message() {
    let (schema, bases) = (Schema::current(), Base::all());
    let mut keys: BTreeSet<String> = schema.keys();
    for pattern in LABELS.into_iter().chain(HOW_TO_READ) {
        let before = keys.len();
        keys.retain(|key| !matches(pattern, key));
        assert!(keys.len() < before, "`{pattern}` is excused, and is no key");
    }
    let mut uses: BTreeMap<String, Vec<Use>> = BTreeMap::new();
    for base in &bases {
        for occurrence in schema.occurrences(&base.document.root) {
            uses.entry(occurrence.key.clone()).or_default().push(Use { base, occurrence });
        }
    }
    let mut faults = Vec::new();
    for key in keys {
        let Some(uses) = uses.get(&key) else {
            faults.push(format!("no study has `{key}`: add it to the generator, or to a study in tests/generated/keys"));
            continue;
        };
        if !uses.iter().take(MOST_TRIES).any(|one| one.base.answers_to(&one.occurrence)) {
            let Use { base, occurrence } = &uses[0];
            faults.push(format!(
                "`{key}` is silently ignored, as at {} of {}",
                occurrence.pointer, base.title
            ));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
