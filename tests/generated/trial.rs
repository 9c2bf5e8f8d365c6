//! One study that has been run, and the checks that it is put to.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use tailrace_store::tables::Results;

use crate::dice::Dice;
use crate::document::Document;
use crate::outcome::Outcome;

pub struct Trial {
    pub seed: u64,
    pub document: Document,
    pub outcome: Outcome,
    pub results: Results,
}

pub struct Check {
    pub name: &'static str,
    pub apply: fn(&Trial) -> Result<Verdict>,
}

/// Lists functions as checks, each under its own name.
macro_rules! checks {
    ($($module:ident::$function:ident),* $(,)?) => {
        &[$($crate::trial::Check { name: stringify!($function), apply: $module::$function }),*]
    };
}
pub(crate) use checks;

/// A study that fails this is refused, panics or overflows, and so never becomes a [`Trial`].
pub static IT_RUNS: Check = Check { name: "a_valid_study_runs", apply: |_| Ok(Verdict::Held) };

#[derive(Debug, Clone)]
pub enum Verdict {
    Held,
    /// The study lacks the features that the check is about.
    NotApplicable,
}

#[derive(Debug, Clone)]
pub struct Failure {
    pub message: String,
    pub document: Document,
}

impl Trial {
    pub fn new(seed: u64, document: Document) -> Result<Trial, Failure> {
        attempt(&document, || Trial::run(seed, document.clone()))
    }

    fn run(seed: u64, document: Document) -> Result<Trial> {
        let outcome = Outcome::of(&document)?;
        Ok(Trial { seed, document, results: outcome.results()?, outcome })
    }

    /// Another study, for which checks make the same choices.
    pub fn of_another(&self, document: Document) -> Result<Trial> {
        Trial::run(self.seed, document)
    }

    pub fn put_to(&self, check: &Check) -> Result<Verdict, Failure> {
        attempt(&self.document, || (check.apply)(self))
    }

    /// For a check's own choices. They do not depend on which other checks are made.
    pub fn dice(&self) -> Dice {
        Dice::new(!self.seed)
    }
}

/// Turns an error or a panic into a failure of this study.
fn attempt<T>(document: &Document, work: impl FnOnce() -> Result<T>) -> Result<T, Failure> {
    let message = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(done)) => return Ok(done),
        Ok(Err(error)) => format!("{error:#}"),
        Err(panic) => {
            format!("it panics ({})", panic.downcast_ref::<String>().map_or("", String::as_str))
        }
    };
    Err(Failure { message, document: document.clone() })
}

impl Failure {
    /// The message without its particulars, which is the same for failures of the same cause.
    pub fn kind(&self) -> String {
        let first_line = self.message.lines().next().unwrap_or_default();
        let claim = first_line.split(": ").next().unwrap_or_default();
        claim.replace(|character: char| character.is_ascii_digit(), "")
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}\n\n{}", self.message, self.document)
    }
}
