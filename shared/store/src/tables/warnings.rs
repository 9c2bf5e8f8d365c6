//! The rows of the table of warnings.

use tailrace_study::{Study, Warning};

use super::rows::row;
use super::{BASE_STRATEGY, Results};

const RAISED: &str = "raised";
const ACCEPTED: &str = "accepted";

row! {
    struct WarningRow {
        /// The strategy's name; `base` is the study as written. A warning that several have is given only for the first.
        strategy: String,
        /// The warning's name, which never changes.
        name: String,
        /// The line, treaty, entity or measure that it is about, if it is about one.
        subject: Option<String>,
        /// What is doubtful, and the key or flag that cures it.
        message: String,
        /// `accepted` if the study's `accept_warnings` covers it, and otherwise `raised`.
        status: String,
    }
}

impl WarningRow {
    pub fn is_accepted(&self) -> bool {
        self.status == ACCEPTED
    }
}

impl Results {
    /// Adds a warning about the strategy that it names, or else about the one whose rows these are.
    pub fn warn(&mut self, warning: Warning) {
        self.warn_of(&warning.strategy.clone().unwrap_or(BASE_STRATEGY.into()), warning);
    }

    /// Adds a warning about the strategy with this name.
    pub fn warn_of(&mut self, strategy: &str, Warning { kind, subject, message, .. }: Warning) {
        self.warnings.push(WarningRow {
            strategy: strategy.into(),
            name: kind.name.into(),
            status: RAISED.into(),
            subject,
            message,
        });
    }

    /// Marks the warnings that `study` accepts, and drops those that an earlier strategy has too.
    pub fn settle_warnings(&mut self, study: &Study) {
        let (of_base, others): (Vec<_>, Vec<_>) =
            self.warnings.drain(..).partition(|row| row.strategy == BASE_STRATEGY);
        // Of the strategies that share a warning, the first stands for all.
        for row in [of_base, others].concat() {
            let is_known = |known: &WarningRow| {
                (&known.name, &known.subject) == (&row.name, &row.subject)
                    && (known.strategy != row.strategy || known.message == row.message)
            };
            if !self.warnings.iter().any(is_known) {
                self.warnings.push(row);
            }
        }
        for row in &mut self.warnings {
            if study.accepts(&row.name, row.subject.as_deref()) {
                row.status = ACCEPTED.into();
            }
        }
    }
}
