//! The study file: parse, validate, resolve.
//!
//! [`Study::parse`] turns a file's bytes into a [`Study`] that later code can trust, or into every
//! mistake in it. The format is defined once, in `format`; the checks of keys and ranges, the JSON
//! Schema and the reference page all come from there. This crate does no I/O and simulates nothing.

mod assumptions;
mod capital;
mod checked;
pub mod corrections;
mod decode;
mod document;
mod draft;
mod economy;
mod entity;
mod extremes;
mod format;
mod group;
mod include;
mod inputs;
mod opening;
mod players;
mod problems;
mod programme;
mod reference;
mod resolve;
mod sampling;
mod schema;
mod section;
mod strategies;
mod strategy;
mod study;
pub mod warnings;

pub use assumptions::Assumption;
pub use capital::*;
pub use corrections::{CORRECTIONS, Correction, Reach, Release, corrections_page};
pub use draft::{Company, Draft, DraftLine, draft};
pub use economy::*;
pub use entity::*;
pub use extremes::{RareLosses, Stair, YearTable};
pub use format::MAX_STRATEGIES;
pub use group::*;
pub use inputs::*;
pub use players::*;
pub use problems::Refusal;
pub use programme::Inuring;
pub use reference::reference_page;
pub use sampling::{Holdout, ScenarioOrder};
pub use schema::json_schema;
pub use strategy::*;
pub use study::*;
pub use warnings::{Warning, WarningKind, warnings_page};

use problems::{Problems, Text};
use resolve::Inputs;

/// The study format that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;
/// The largest study file accepted.
pub const MAX_BYTES: usize = 4 << 20;
/// The most that its data files may hold together.
pub const MAX_DATA_BYTES: usize = 2000 << 20;
pub const MAX_PATHS: u64 = 10_000_000_000;

/// The bytes of the file with this name in the study's folder, or why there are none. For a name that
/// ends in `/`, they are the names of that folder's files, one to a line.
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
        Self::parse_as(Release::current(), file, bytes, read)
    }

    /// The same by the rules of `release`, which may have accepted what is now refused.
    fn parse_as(
        release: Release,
        file: &str,
        bytes: &[u8],
        read: ReadFile,
    ) -> Result<Study, Refusal> {
        let mut texts = vec![Text { name: file.into(), start: 0, text: study_text(file, bytes)? }];
        let (mut problems, mut inputs) = (Problems::default(), Inputs::for_release(release));
        let document = include::document(&mut texts, read, &mut inputs, &mut problems);
        let study = document.and_then(|document| {
            let root = checked::study(&document, &mut problems);
            let base = resolve::study(&root, (read, &mut inputs), None, &mut problems)
                .filter(|_| !problems.has_errors())?;
            let mut all = Vec::new();
            assumptions::add(&root, "", &mut all);
            Some(Study {
                assumptions: all.into(),
                ..strategies::expand(&document, &root, base, (read, &mut inputs), &mut problems)
            })
        });
        inputs.corrections.extend(problems.settle(release));
        match study {
            Some(study) if !problems.has_errors() => Ok(Study {
                named_warnings: problems.sift_warnings(&study.accepted_warnings, &texts),
                warnings: problems.render(&texts),
                noted_corrections: inputs.corrections,
                files: inputs.files,
                detected: inputs
                    .readings
                    .iter()
                    .map(|one| (one.file.clone(), one.detected.clone()))
                    .collect(),
                readings: inputs.readings,
                ..study
            }),
            _ => Err(problems.refusal(&texts)),
        }
    }

    /// Reads the study in `bytes`, whose data files are among `files`.
    pub fn parse_among(file: &str, bytes: &[u8], files: &[DataFile]) -> Result<Study, Refusal> {
        Self::parse_stored(Release::current(), file, bytes, files)
    }

    /// The same for the study of a run that `release` made. It is read as that release read it.
    pub fn parse_stored(
        release: Release,
        file: &str,
        bytes: &[u8],
        files: &[DataFile],
    ) -> Result<Study, Refusal> {
        let read = |name: &str| {
            let within = files
                .iter()
                .filter_map(|file| file.name.strip_prefix(name))
                .filter(|rest| !rest.contains('/'));
            match files.iter().find(|file| file.name == name) {
                Some(file) => Ok(file.bytes.clone()),
                None if name.ends_with('/') => Ok(within.collect::<Vec<_>>().join("\n").into()),
                None => Err("it was not kept with the study".into()),
            }
        };
        Self::parse_as(release, file, bytes, &read)
    }
}
