//! Cuts a failing study down, so that the cause can be seen.

use serde_json::Value;

use crate::document::{Document, is_marked};
use crate::trial::{Check, Failure, IT_RUNS, Trial};

/// Without these a study would be slow, or would not be the same test.
const ALWAYS_KEPT: [&str; 4] = ["paths", "pilot", "seed", "statistics"];

/// Takes out every key and entry without which `check` still fails in the same way.
pub fn smallest(seed: u64, check: &Check, failure: Failure) -> Failure {
    // Taking a key out can give any study the same refusal, which would show nothing.
    if check.name == IT_RUNS.name && failure.message.contains("refused") {
        return failure;
    }
    let mut shrinker = Shrinker { seed, check, failure };
    loop {
        let before = shrinker.failure.document.root.clone();
        shrinker.cut_within("");
        if shrinker.failure.document.root == before {
            return shrinker.failure;
        }
    }
}

struct Shrinker<'a> {
    seed: u64,
    check: &'a Check,
    /// The smallest so far.
    failure: Failure,
}

impl Shrinker<'_> {
    /// Tries to do without each part of the table or list at this JSON pointer, and then goes into it.
    fn cut_within(&mut self, pointer: &str) {
        let parts: Vec<String> = match self.failure.document.root.pointer(pointer) {
            Some(table @ Value::Object(members)) if !is_marked(table) => {
                members.keys().cloned().collect()
            }
            Some(Value::Array(entries)) => {
                (0..entries.len()).rev().map(|at| at.to_string()).collect()
            }
            _ => Vec::new(),
        };
        for part in
            parts.iter().filter(|part| !pointer.is_empty() || !ALWAYS_KEPT.contains(&part.as_str()))
        {
            let smaller =
                self.failure.document.edited(|copy| match copy.root.pointer_mut(pointer) {
                    Some(Value::Object(members)) => drop(members.remove(part)),
                    Some(Value::Array(entries)) => drop(entries.remove(part.parse().unwrap())),
                    _ => {}
                });
            match self.same_failure(smaller) {
                Some(failure) => self.failure = failure,
                None => self.cut_within(&format!("{pointer}/{part}")),
            }
        }
    }

    fn same_failure(&self, document: Document) -> Option<Failure> {
        let failure =
            Trial::new(self.seed, document).and_then(|trial| trial.put_to(self.check)).err();
        failure.filter(|failure| failure.kind() == self.failure.kind())
    }
}
