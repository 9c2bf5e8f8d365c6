//! Corrections: the ways in which this release's figures differ from an earlier one's.
//!
//! A stored run is opened under the rules of the release that made it, so that no later check locks
//! its user out. The corrections that bear on its study are then reported beside its figures.

mod list;

pub use list::*;

use crate::Study;

/// A version of Tailrace, by its major, minor and patch numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release(pub [u32; 3]);

impl Release {
    pub const FIRST: Release = Release([0, 1, 0]);

    /// From text such as `0.3.0`. Anything else is taken as before the first release.
    pub fn named(version: &str) -> Release {
        let mut numbers = version.split(['.', '-', '+']).map(|part| part.parse().unwrap_or(0));
        Release(std::array::from_fn(|_| numbers.next().unwrap_or(0)))
    }

    pub fn current() -> Release {
        Release::named(env!("CARGO_PKG_VERSION"))
    }

    /// Whether this release gave the figures that `correction` mends.
    pub fn lacks(self, correction: &Correction) -> bool {
        self < correction.since
    }
}

impl Default for Release {
    fn default() -> Release {
        Release::current()
    }
}

impl std::fmt::Display for Release {
    fn fmt(&self, to: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [major, minor, patch] = self.0;
        write!(to, "{major}.{minor}.{patch}")
    }
}

/// How far a correction reaches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The simulated paths are different, so an earlier run cannot be replayed.
    Paths,
    /// The paths are the same, and some result tables are different.
    Results,
    /// The study is now refused.
    Refusal,
}

/// One wrong figure that a release mended.
#[derive(Debug)]
pub struct Correction {
    /// The name by which the upgrade page and a stored run's messages know it.
    pub name: &'static str,
    /// The first release that has it.
    pub since: Release,
    pub reach: Reach,
    /// What was wrong, as a sentence.
    pub fault: &'static str,
    /// Which studies it bears on, as a sentence.
    pub affects: &'static str,
    /// The same as a test of one strategy's study. Where only the document can tell, the test is
    /// false, and the correction is noted as the study is resolved.
    pub(crate) bears_on: fn(&Study) -> bool,
}

impl PartialEq for Correction {
    fn eq(&self, other: &Correction) -> bool {
        self.name == other.name
    }
}

impl Study {
    /// The corrections since `release` that bear on this study or on any of its strategies.
    pub fn corrections_since(&self, release: Release) -> Vec<&'static Correction> {
        let applies = |correction: &&Correction| {
            let bears = self.noted_corrections.contains(correction)
                || self.cases().any(|case| (correction.bears_on)(case.1));
            release.lacks(correction) && bears
        };
        CORRECTIONS.iter().copied().filter(applies).collect()
    }

    /// Those that bear on the paths of the one case at this position among [`Study::cases`].
    pub fn corrections_to_case(
        &self,
        release: Release,
        position: usize,
    ) -> Vec<&'static Correction> {
        let Some((_, case)) = self.cases().nth(position) else { return Vec::new() };
        let applies = |correction: &&Correction| {
            release.lacks(correction)
                && (case.path_corrections.contains(correction) || (correction.bears_on)(case))
        };
        CORRECTIONS.iter().copied().filter(applies).collect()
    }
}

/// Markdown with a row for each correction.
pub fn corrections_page() -> String {
    let row = |one: &&Correction| {
        let reach = match one.reach {
            Reach::Paths => "Paths and results",
            Reach::Results => "Results",
            Reach::Refusal => "Now refused",
        };
        format!("| `{}` | {} | {} | {} | {reach} |\n", one.name, one.since, one.fault, one.affects)
    };
    let rows: String = CORRECTIONS.iter().map(row).collect();
    format!(
        "\n| Correction | Since | What was wrong | Studies affected | What changes |\n|---|---|---|---|---|\n{rows}"
    )
}
