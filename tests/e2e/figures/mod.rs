//! Small studies in which two features meet, each against an answer that is worked out beside it.
//!
//! The studies are in `tests/data/figures`, and every figure in them is invented. There is a file of
//! tests for each kind of fault.

mod allocations;
mod bases;
mod costs;
mod errors;
mod files;
mod keys;
mod misleading;
mod treaties;
mod verdicts;

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Finished, Place, number, row};

/// The mean of a standard normal variable beyond its 99% point.
const NORMAL_TVAR: f64 = 2.665_214;

/// One study, in a folder of its own with its data.
struct Case {
    place: Place,
}

/// What a command left: its JSON, and the case whose folder has the run.
struct Ran {
    case: Case,
    results: Value,
}

impl Case {
    fn named(name: &str) -> Case {
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/figures");
        let case = Case::of(&std::fs::read_to_string(data.join(format!("{name}.toml"))).unwrap());
        if let Ok(table) = std::fs::read(data.join(format!("{name}.csv"))) {
            case.place.write(&format!("{name}.csv"), table);
        }
        case
    }

    fn of(study: &str) -> Case {
        let place = Place::new();
        place.write("study.toml", study);
        Case { place }
    }

    /// With these keys at the top of the study.
    fn with(self, keys: &str) -> Case {
        self.place.write("study.toml", format!("{keys}\n{}", self.place.read("study.toml")));
        self
    }

    /// With these tables at the end of the study.
    fn and(self, tables: &str) -> Case {
        self.place.write("study.toml", format!("{}\n{tables}\n", self.place.read("study.toml")));
        self
    }

    #[track_caller]
    fn changed(self, from: &str, to: &str) -> Case {
        let study = self.place.read("study.toml");
        assert!(study.contains(from), "{from}");
        self.place.write("study.toml", study.replacen(from, to, 1));
        self
    }

    #[track_caller]
    fn run(self, flags: &str) -> Ran {
        let line = format!("run study.toml --out run --detail summary {flags}");
        Ran { results: self.place.json(&line), case: self }
    }

    #[track_caller]
    fn optimize(self) -> Ran {
        self.place.succeed("optimize study.toml --out run");
        Ran { results: self.place.json("reduce run"), case: self }
    }

    /// `check` refuses it with a message that has these words.
    #[track_caller]
    fn assert_refused(&self, words: &str) -> Finished {
        self.place.fail("check study.toml", 2, words)
    }
}

impl Ran {
    #[track_caller]
    fn row(&self, table: &str, keys: Value) -> &Value {
        row(&self.results, table, keys)
    }

    #[track_caller]
    fn value(&self, table: &str, keys: Value) -> f64 {
        number(&self.results, table, keys, "value")
    }

    fn rows<'a>(&'a self, table: &str) -> impl Iterator<Item = &'a Value> {
        self.results[table].as_array().unwrap().iter()
    }

    /// The first measure, with what is held against it.
    fn capital(&self) -> &Value {
        &self.results["capital"][0]
    }

    fn required(&self) -> f64 {
        self.capital()["required"].as_f64().unwrap()
    }

    #[track_caller]
    fn compared(&self, strategy: &str, metric: &str) -> &Value {
        self.row("comparison", json!({"strategy": strategy, "metric": metric}))
    }

    /// An item of a whole treaty in year 1.
    #[track_caller]
    fn treaty(&self, name: &str, item: &str) -> f64 {
        self.value("treaties", json!({"treaty": name, "layer": null, "year": 1, "item": item}))
    }

    /// The message of the first warning with this name.
    fn warning(&self, name: &str) -> Option<&str> {
        self.rows("warnings").find(|one| one["name"] == name)?["message"].as_str()
    }

    fn summary(&self) -> String {
        self.case.place.succeed("reduce run")
    }

    /// The report's words, without its markup.
    fn report(&self) -> String {
        let page = self.case.place.read("run/report.html");
        let body = page.split_once("<body").unwrap().1;
        let texts = body.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
        texts.collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[track_caller]
fn assert_exact(ours: f64, exact: f64) {
    assert!((ours - exact).abs() <= 1e-8 * exact.abs().max(1.0), "{ours} against {exact}");
}

/// The `column` of a `row` is within four errors of `exact`. The error must be under a tenth of that,
/// or the test could not fail.
#[track_caller]
fn assert_near(row: &Value, column: &str, exact: f64) {
    let own = format!("{column}_std_error");
    let error = row.get(&own).unwrap_or(&row["std_error"]).as_f64();
    let is_near = row[column].as_f64().zip(error).is_some_and(|(value, error)| {
        (value - exact).abs() <= 4.0 * error && error < 0.1 * exact.abs()
    });
    assert!(is_near, "{row} against {exact}");
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in:\n{text}");
}
