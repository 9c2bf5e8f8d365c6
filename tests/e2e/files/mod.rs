//! Files as actuaries really have them: each is read rightly, or asked about.
//!
//! The files are in `tests/data/files`, and every figure in them is invented.

mod events;
mod inspect;
mod readme;
mod scenarios;
mod simulations;
mod triangles;

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Place, number, row};

/// A folder with all the files.
fn place() -> Place {
    let place = Place::new();
    place.copy_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/files"), ".");
    place
}

impl Place {
    #[track_caller]
    fn change(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{from}");
        self.write(name, text.replacen(from, to, 1));
    }

    /// Adds `keys` to a study's table that names a file.
    fn add_keys(&self, study: &str, keys: &str) {
        self.change(study, ".csv\"\n", &format!(".csv\"\n{keys}\n"));
    }

    #[track_caller]
    fn results(&self, study: &str) -> Value {
        let _ = std::fs::remove_dir_all(self.path("run"));
        self.json(&format!("run {study} --out run --detail summary"))
    }

    #[track_caller]
    fn required(&self, study: &str) -> Value {
        self.results(study)["capital"][0]["required"].clone()
    }

    #[track_caller]
    fn refuses(&self, line: &str, message: &str) {
        self.fail(line, 2, message);
    }
}

/// A figure is what is given, to the two decimals that are given.
#[track_caller]
fn assert_rounds_to(ours: &Value, given: f64) {
    assert!(
        ours.as_f64().is_some_and(|ours| (ours - given).abs() <= 0.005),
        "{ours} against {given}"
    );
}

#[track_caller]
fn assert_holds(text: &impl ToString, words: &str) {
    assert!(text.to_string().contains(words), "`{words}` is not in:\n{}", text.to_string());
}
