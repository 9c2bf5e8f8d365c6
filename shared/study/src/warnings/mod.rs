//! Warnings: what is allowed, and may still mislead.
//!
//! Each kind has a name that never changes, so that a study can accept it under `accept_warnings`
//! and a program can look for it. The kinds are listed by subject in the files of this folder.

mod inputs;
mod model;
mod sampling;
mod value;

pub use inputs::*;
pub use model::*;
pub use sampling::*;
pub use value::*;

use crate::Study;

/// A kind of warning.
#[derive(Debug, PartialEq, Eq)]
pub struct WarningKind {
    /// The name by which studies and programs know it.
    pub name: &'static str,
    /// When it is raised, as a sentence.
    pub meaning: &'static str,
    /// What makes it go away, as a sentence.
    pub cure: &'static str,
}

/// One warning about one study or run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    pub kind: &'static WarningKind,
    /// The name of the line, treaty, entity or measure that it is about, if it is about one.
    pub subject: Option<String>,
    /// The strategy in which it arose as the study was read, unless that is the base.
    pub strategy: Option<String>,
    /// What is doubtful, and then the key or flag that cures it.
    pub message: String,
}

/// Declares kinds of warning, and a list `$all` of them.
macro_rules! kinds {
    ($all:ident; $($Kind:ident $name:literal $meaning:literal $cure:literal)*) => {
        $(
            #[doc = $meaning]
            pub static $Kind: super::WarningKind =
                super::WarningKind { name: $name, meaning: $meaning, cure: $cure };
        )*
        pub(super) static $all: &[&super::WarningKind] = &[$(&$Kind),*];
    };
}
use kinds;

impl WarningKind {
    /// Every kind, in the order of the manual.
    pub fn all() -> impl Iterator<Item = &'static WarningKind> {
        let lists = [model::OF_MODEL, sampling::OF_SAMPLING, value::OF_VALUE, inputs::OF_INPUTS];
        lists.into_iter().flatten().copied()
    }

    /// A warning of this kind about the whole study.
    pub fn raise(&'static self, message: impl Into<String>) -> Warning {
        Warning { kind: self, strategy: None, subject: None, message: message.into() }
    }

    /// A warning of this kind about the line, treaty, entity or measure called `subject`.
    pub fn about(&'static self, subject: &str, message: impl Into<String>) -> Warning {
        Warning {
            kind: self,
            strategy: None,
            subject: Some(subject.into()),
            message: message.into(),
        }
    }
}

/// Whether an entry of `accepted` is `name`, or `name:subject`.
pub(crate) fn is_accepted(accepted: &[String], name: &str, subject: Option<&str>) -> bool {
    accepted.iter().any(|entry| match entry.split_once(':') {
        Some((kind, about)) => kind.trim() == name && Some(about.trim()) == subject,
        None => entry == name,
    })
}

impl Study {
    /// Whether `accept_warnings` covers the warning with this name and subject.
    pub fn accepts(&self, name: &str, subject: Option<&str>) -> bool {
        is_accepted(&self.accepted_warnings, name, subject)
    }
}

/// Markdown with a row for each kind of warning.
pub fn warnings_page() -> String {
    let row =
        |kind: &WarningKind| format!("| `{}` | {} | {} |\n", kind.name, kind.meaning, kind.cure);
    let rows: String = WarningKind::all().map(row).collect();
    format!("\n| Name | Raised when | Cure |\n|---|---|---|\n{rows}")
}
