//! The data files that a study reads: columns of observations, and triangles to bootstrap.

use tailrace_math::{Distribution, Law};
use tailrace_reserving::{Tail, Triangle, reserve_ratios, reserves_by_year};
use tailrace_tables::triangles::{self, Selection};
use tailrace_tables::{Input, Options, Table, month_ending};

use super::Resolver;
use crate::section::Section;
use crate::{DataFile, MAX_DATA_BYTES};

/// What a line takes from its triangle.
pub(super) struct Bootstrapped {
    pub(super) development: Distribution,
    /// The chain ladder's reserves by accident year, and the year of the latest valuation.
    pub(super) reserves: Vec<(i64, f64)>,
    pub(super) valued_in: i64,
}

fn text(table: &Section, key: &str) -> Option<String> {
    table.has(key).then(|| table.text(key).into())
}

/// The format has already checked each word, so none fails to parse.
fn word<T: std::str::FromStr>(table: &Section, key: &str) -> Option<T> {
    table.text(key).parse().ok()
}

/// A run keeps each file under its own name, so the name must stay within the study's folder.
fn is_within_folder(name: &str) -> bool {
    let is_plain = |part: &str| !matches!(part, "" | "." | "..") && !part.contains(['\\', ':']);
    name.split('/').all(is_plain) && !name.eq_ignore_ascii_case("study.toml")
}

fn selection(table: &Section) -> Result<Selection, String> {
    let only = table.get("where").list().iter().map(|item| triangles::condition(item.text()));
    Ok(Selection {
        value: text(table, "value"),
        only: only.collect::<Result<_, _>>()?,
        origin: text(table, "origin"),
        development: text(table, "development"),
        layout: word(table, "layout"),
        is_incremental: text(table, "amounts").map(|kind| kind == "incremental"),
        development_as: word(table, "development_as"),
        origin_period: word(table, "origin_period"),
        development_period: word(table, "development_period"),
        date_order: word(table, "date_order"),
        sum: table.flag("sum"),
        missing_is_zero: table.has("missing"),
        ..Selection::default()
    })
}

fn only_triangle(file: &Table, table: &Section) -> Result<Triangle, String> {
    let found = triangles::read(file, &selection(table)?).map_err(|error| error.0)?;
    let as_of = text(table, "as_of")
        .map(|date| month_ending(&date).ok_or("`as_of` must be a year, a quarter or a date"))
        .transpose()?;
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
    fn open(&mut self, table: &Section) -> Result<Table, String> {
        let name = table.text("file");
        if !is_within_folder(name) {
            return Err(
                "a file must be in the study's folder or below it, with `/` between names".into()
            );
        }
        let bytes = match self.files.iter().find(|file| file.name == name) {
            Some(file) => file.bytes.clone(),
            None => {
                let bytes =
                    (self.read)(name).map_err(|cause| format!("cannot read {name}: {cause}"))?;
                self.files.push(DataFile { name: name.into(), bytes: bytes.clone() });
                bytes
            }
        };
        if self.files.iter().map(|file| file.bytes.len()).sum::<usize>() > MAX_DATA_BYTES {
            return Err(format!("a study's files may be {} MiB in all", MAX_DATA_BYTES >> 20));
        }
        let options = Options {
            encoding: text(table, "encoding"),
            delimiter: word(table, "delimiter"),
            decimal: word(table, "decimal"),
            sheet: text(table, "sheet"),
            header_row: table.whole("header_row").map(|row| row as u64),
            last_row: table.whole("last_row").map(|row| row as u64),
            keep_totals: table.flag("keep_totals"),
        };
        Table::open(name, Input::Bytes(bytes), &options).map_err(|error| error.0)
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
        let result = self.open(table).and_then(|file| {
            let found = read(&file)?;
            self.detected.push((file.name().into(), file.detected()));
            Ok(found)
        });
        let report = |cause: &String| {
            let problem = self.problems.error(table.span_of("file"), cause);
            if cause.contains(" --") {
                problem.help("in a study, a flag such as --header-row is the key `header_row`");
            }
        };
        result.inspect_err(report).ok()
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
            self.problems.warning(table.span_of("file"), warning);
        }
        Some(found)
    }
}
