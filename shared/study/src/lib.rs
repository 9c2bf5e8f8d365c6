//! The study file: parse, validate, resolve.
//!
//! [`Study::parse`] turns a file's bytes into a [`Study`] that later code can trust, or into every
//! mistake in it. The format is defined once, in `format`; the checks of keys and ranges, the JSON
//! Schema and the reference page all come from there. This crate does no I/O and simulates nothing.

mod capital;
mod checked;
mod decode;
mod document;
mod draft;
mod economy;
mod entity;
mod format;
mod players;
mod problems;
mod reference;
mod resolve;
mod schema;
mod section;
mod strategies;
mod strategy;
mod study;

pub use capital::*;
pub use draft::{Company, Draft, DraftLine, draft};
pub use economy::*;
pub use entity::*;
pub use format::MAX_STRATEGIES;
pub use players::*;
pub use problems::Refusal;
pub use reference::reference_page;
pub use schema::json_schema;
pub use strategy::*;
pub use study::*;

use problems::Problems;

/// The study format that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;
/// The largest study file accepted.
pub const MAX_BYTES: usize = 4 << 20;
/// The most that its data files may hold together.
pub const MAX_DATA_BYTES: usize = 256 << 20;
pub const MAX_PATHS: u64 = 10_000_000_000;

/// The bytes of the file with this name in the study's folder, or why there are none.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Result<bytes::Bytes, String>;

/// A study file's bytes as text, as [`Study::parse`] reads them.
pub fn study_text(file: &str, bytes: &[u8]) -> Result<String, Refusal> {
    decode::text(bytes).map_err(|cause| Refusal::whole_file(file, &cause))
}

impl Study {
    /// Reads a study that names no data file. `file` names it in messages.
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Study, Refusal> {
        Self::parse_with(file, bytes, &|_| Err("this study has no folder".into()))
    }

    /// Reads the study in `bytes`, and asks `read` for each data file that it names.
    pub fn parse_with(file: &str, bytes: &[u8], read: ReadFile) -> Result<Study, Refusal> {
        let text = study_text(file, bytes)?;
        let mut problems = Problems::default();
        let study = checked::document(&text, &mut problems).and_then(|document| {
            let root = checked::study(&document, &mut problems);
            let base = resolve::study(&root, read, None, &mut problems)
                .filter(|_| !problems.has_errors())?;
            Some(strategies::expand(&document, &root, base, read, &mut problems))
        });
        match study {
            Some(study) if !problems.has_errors() => {
                Ok(Study { warnings: problems.render(file, &text), ..study })
            }
            _ => Err(problems.refusal(file, &text)),
        }
    }
}
