//! The data files that a study reads, each once: among them columns of observations, and triangles to bootstrap.

use std::any::Any;
use std::sync::Arc;

use bytes::Bytes;

use tailrace_math::{Distribution, Law};
use tailrace_reserving::{Tail, Triangle, reserve_ratios, reserves_by_year};
use tailrace_tables::triangles::{self, Role, Selection, Timing};
use tailrace_tables::{Filter, Input, Options, Reading, Table, month_ending};

use super::Resolver;
use crate::corrections::MISREAD_FILES;
use crate::section::Section;
use crate::{Correction, DataFile, Loaded, MAX_DATA_BYTES, Reach, ReadFile, Release, warnings};

/// The most files in a folder that is read as one table.
const MOST_PARTS: usize = 10_000;

/// What has been read so far, for the study and its strategies.
#[derive(Default)]
pub(crate) struct Inputs {
    /// The release whose rules the study is read by.
    pub(crate) release: Release,
    /// The corrections that were found to bear on the study as it was read.
    pub(crate) corrections: Vec<&'static Correction>,
    /// Those of them that change the paths of the strategy in hand.
    pub(crate) path_corrections: Vec<&'static Correction>,
    pub(crate) files: Vec<DataFile>,
    pub(crate) readings: Vec<Reading>,
    /// Each large input, with all that its reading depended on.
    loaded: Vec<(String, Arc<dyn Any + Send + Sync>)>,
}

impl Inputs {
    pub(crate) fn for_release(release: Release) -> Inputs {
        Inputs { release, ..Inputs::default() }
    }

    /// Notes that `correction` bears on the study, and returns whether it is to be made.
    pub(crate) fn applies(&mut self, correction: &'static Correction) -> bool {
        if !self.corrections.contains(&correction) {
            self.corrections.push(correction);
        }
        if correction.reach == Reach::Paths {
            self.path_corrections.push(correction);
        }
        !self.release.lacks(correction)
    }

    pub(crate) fn file(&mut self, read: ReadFile, name: &str) -> Result<Bytes, String> {
        if !is_within_folder(name) {
            return Err(OUTSIDE.into());
        } else if let Some(file) = self.files.iter().find(|file| file.name == name) {
            return Ok(file.bytes.clone());
        }
        let bytes = read(name).map_err(|cause| format!("cannot read {name}: {cause}"))?;
        if bytes.len() + self.files.iter().map(|file| file.bytes.len()).sum::<usize>()
            > MAX_DATA_BYTES
        {
            return Err(format!("a study's files may be {} MiB in all", MAX_DATA_BYTES >> 20));
        }
        self.files.push(DataFile { name: name.into(), bytes: bytes.clone() });
        Ok(bytes)
    }
}

const FLAGS_AS_KEYS: &str = "in a study, a flag such as --header-row is the key `header_row`, and --incremental is `amounts = \"incremental\"`";
const OUTSIDE: &str = "a file must be in the study's folder or below it, with `/` between names";

/// What a line takes from its triangle.
pub(super) struct Bootstrapped {
    pub(super) development: Distribution,
    /// The chain ladder's reserves by accident year, and the year of the latest valuation.
    pub(super) reserves: Vec<(i64, f64)>,
    pub(super) valued_in: i64,
}

pub(super) fn text(table: &Section, key: &str) -> Option<String> {
    table.has(key).then(|| table.text(key).into())
}

/// The format has already checked each word, so none fails to parse.
pub(super) fn word<T: std::str::FromStr>(table: &Section, key: &str) -> Option<T> {
    table.text(key).parse().ok()
}

/// A run keeps each file under its own name, so the name must stay within the study's folder.
fn is_within_folder(name: &str) -> bool {
    let is_plain = |part: &str| !matches!(part, "" | "." | "..") && !part.contains(['\\', ':']);
    name.split('/').all(is_plain) && !name.eq_ignore_ascii_case("study.toml")
}

pub(super) fn filter(table: &Section) -> Result<Filter, String> {
    table
        .get("where")
        .list()
        .iter()
        .map(|item| triangles::condition(item.text()))
        .collect::<Result<_, _>>()
        .map(Filter)
}

pub(super) fn texts(table: &Section, key: &str) -> Vec<String> {
    table.get(key).list().iter().map(|item| item.text().into()).collect()
}

/// All that the opening of a file depends on, to tell one reading of it from another.
pub(super) fn opening(table: &Section) -> String {
    format!(
        "{:?}",
        (table.text("file"), options(table), texts(table, "ignore"), text(table, "date_order"))
    )
}

/// The keys that say how a file is read.
fn options(table: &Section) -> Options {
    Options {
        encoding: text(table, "encoding"),
        delimiter: word(table, "delimiter"),
        decimal: word(table, "decimal"),
        sheet: text(table, "sheet"),
        header_row: table.whole("header_row").map(|row| row as u64),
        last_row: table.whole("last_row").map(|row| row as u64),
        keep_totals: table.flag("keep_totals"),
    }
}

fn selection(table: &Section) -> Result<Selection, String> {
    Ok(Selection {
        value: text(table, "value"),
        only: filter(table)?.0,
        origin: text(table, "origin"),
        development: text(table, "development"),
        layout: word(table, "layout"),
        is_incremental: text(table, "amounts").map(|kind| kind == "incremental"),
        development_as: word(table, "development_as"),
        origin_period: word(table, "origin_period"),
        development_period: word(table, "development_period"),
        date_order: word(table, "date_order"),
        sum: table.flag("sum"),
        missing_is_zero: table.text("missing") == "zero",
        ..Selection::default()
    })
}

fn only_triangle(file: &Table, table: &Section) -> Result<Triangle, String> {
    let as_of = text(table, "as_of")
        .map(|date| month_ending(&date).ok_or("`as_of` must be a year, a quarter or a date"))
        .transpose()?;
    let mut timing = Timing::default();
    timing.as_of = as_of;
    timing.year_end = table.whole("year_end").and_then(|month| month.to_string().parse().ok());
    timing.missing_is_unknown = table.text("missing") == "unknown";
    let mut found = triangles::read_sheets(std::slice::from_ref(file), &selection(table)?, &timing)
        .map_err(|error| error.0)?;
    found.keep_measure(file, Role::Paid);
    if as_of.is_none() {
        found.refuse_later_outcomes(file).map_err(|error| error.0)?;
    }
    let [only] = &found.all[..] else {
        let count = found.all.len();
        return Err(format!("{} holds {count} triangles; pick one with `where`", file.name()));
    };
    let whole = only.case.clone().map_err(|error| error.0)?.triangle;
    as_of.map_or(Ok(whole.clone()), |month| whole.as_of(month)).map_err(|unfit| file.error(unfit).0)
}

impl Resolver<'_> {
    pub(super) fn open(&mut self, name: &str, table: &Section) -> Result<Table, String> {
        let bytes = self.inputs.file(self.read, name)?;
        let file = Table::open(name, Input::Bytes(bytes), &options(table))
            .and_then(|file| file.ignoring(&texts(table, "ignore")))
            .map_err(|error| error.0)?
            .with_date_order(word(table, "date_order"));
        Ok(if self.inputs.release.lacks(&MISREAD_FILES) { file.unchecked() } else { file })
    }

    /// The file that `table` names, or each file of the folder that it names.
    pub(super) fn open_parts(&mut self, table: &Section) -> Result<Vec<Table>, String> {
        let name = table.text("file");
        let Some(folder) = name.strip_suffix('/') else { return Ok(vec![self.open(name, table)?]) };
        if !is_within_folder(folder) {
            return Err(OUTSIDE.into());
        }
        let listing = (self.read)(name).map_err(|cause| format!("cannot read {name}: {cause}"))?;
        let listing = String::from_utf8_lossy(&listing);
        // Other programs leave files such as `_SUCCESS` and `.DS_Store` beside a table's.
        let mut parts: Vec<&str> =
            listing.lines().filter(|part| !part.starts_with(['.', '_', '~'])).collect();
        parts.sort_unstable();
        if !(1..=MOST_PARTS).contains(&parts.len()) {
            return Err(format!(
                "{name} has {} files, and must have from 1 to {MOST_PARTS}",
                parts.len()
            ));
        }
        parts.into_iter().map(|part| self.open(&format!("{name}{part}"), table)).collect()
    }

    /// Keeps how `file` was read, and raises its warnings at the `file` of `table`.
    pub(super) fn note_reading(&mut self, table: &Section, file: &Table) {
        let reading = file.reading();
        if file.is_corrected() {
            self.inputs.applies(&MISREAD_FILES);
        }
        for warning in &reading.warnings {
            let message = format!("{}: {}", file.name(), warning.trim_end_matches('.'));
            let problem =
                self.problems.warning(&warnings::DOUBTFUL_DATA, table.span_of("file"), message);
            problem.about(table.text("file"));
            if warning.contains(" --") {
                problem.help(FLAGS_AS_KEYS);
            }
        }
        if !self.inputs.readings.contains(&reading) {
            self.inputs.readings.push(reading);
        }
    }

    /// `None` once the cause has been reported, at the `file` of `table`.
    pub(super) fn reported<T>(&mut self, table: &Section, result: Result<T, String>) -> Option<T> {
        let report = |cause: &String| {
            let problem = self.problems.error(table.span_of("file"), cause);
            if cause.contains(" --") {
                problem.help(FLAGS_AS_KEYS);
            }
        };
        result.inspect_err(report).ok()
    }

    /// What `load` gives, unless something with this `key` has been loaded already.
    pub(super) fn loaded<T: Any + Send + Sync>(
        &mut self,
        key: String,
        load: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<Loaded<T>> {
        if let Some((_, known)) = self.inputs.loaded.iter().find(|known| known.0 == key) {
            return known.clone().downcast().ok().map(Loaded);
        }
        let found = Arc::new(load(self)?);
        self.inputs.loaded.push((key, found.clone()));
        Some(Loaded(found))
    }

    /// Reads the file that `table` names. `None` once a mistake has been reported.
    fn with_file<T>(
        &mut self,
        table: &Section,
        read: impl FnOnce(&Table) -> Result<T, String>,
    ) -> Option<T> {
        if !table.is_sound() {
            return None;
        }
        let result = self.open(table.text("file"), table).and_then(|file| {
            let found = read(&file)?;
            self.note_reading(table, &file);
            Ok(found)
        });
        self.reported(table, result)
    }

    pub(super) fn observations(&mut self, table: &Section) -> Option<Vec<f64>> {
        self.with_file(table, |file| {
            let values = file.values(table.text("column")).map_err(|error| error.0)?;
            let is_valid = values.iter().all(|value| value.abs() <= crate::format::LARGEST);
            is_valid
                .then_some(values)
                .ok_or_else(|| file.error("it has a number that is too large").0)
        })
    }

    pub(super) fn bootstrapped(&mut self, table: &Section) -> Option<Bootstrapped> {
        let tail = Tail { factor: table.number("tail"), std_error: table.number("tail_std_error") };
        let (simulations, seed) = (table.whole("simulations")? as u64, table.whole("seed")? as u64);
        let (found, warnings) = self.with_file(table, |file| {
            let unfit = |cause: tailrace_reserving::Unfit| file.error(cause).0;
            let triangle = only_triangle(file, table)?;
            let (ratios, warnings) =
                reserve_ratios(&triangle, tail, simulations, seed).map_err(unfit)?;
            let development =
                Distribution::new(Law::empirical(&ratios), None).map_err(|error| error.0)?;
            let by_year = reserves_by_year(&triangle, tail).map_err(unfit)?;
            let reserves =
                by_year.into_iter().map(|(year, amount)| (year.into(), amount)).collect();
            let valued_in = triangle.valuation().year().into();
            Ok((Bootstrapped { development, reserves, valued_in }, warnings))
        })?;
        for warning in warnings {
            self.problems.warning(&warnings::DOUBTFUL_TRIANGLE, table.span_of("file"), warning);
        }
        Some(found)
    }
}
