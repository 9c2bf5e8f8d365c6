//! Opens users' files as the flags say, and tells what was detected in them.

use std::cell::RefCell;
use std::path::Path;

use anyhow::Result;
use tailrace_reserving::{Case, Tail, Triangle};
use tailrace_tables::triangles::{self, Keyed, Role, Selection, Timing, Triangles};
use tailrace_tables::{Choice, Filter, Grouping, Input, Options, Table};

use crate::args::{
    LossArgs, MissingAmount, PremiumArgs, TableArgs, TailArgs, TriangleArgs, UltimateArgs,
};
use crate::exit::bad_input;
use crate::{examples, logging};

impl TableArgs {
    pub(super) fn options(&self) -> Options {
        Options {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter,
            decimal: self.decimal,
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            last_row: self.last_row,
            keep_totals: self.keep_totals,
        }
    }

    /// For a second table, which is saved as the first is and laid out in its own way.
    pub(super) fn options_of_other(&self, sheet: &Option<String>) -> Options {
        Options { sheet: sheet.clone(), header_row: None, last_row: None, ..self.options() }
    }
}

impl TriangleArgs {
    pub(super) fn selection(&self) -> Selection {
        Selection {
            value: self.value.clone(),
            by: self.by.clone(),
            only: self.only.clone(),
            origin: self.origin.clone(),
            development: self.development.clone(),
            layout: self.layout,
            is_incremental: (self.cumulative || self.incremental).then_some(self.incremental),
            development_as: self.development_as,
            origin_period: self.origin_period,
            development_period: self.development_period,
            date_order: self.date_order,
            sum: self.sum,
            missing_is_zero: self.missing == Some(MissingAmount::Zero),
            ..Selection::default()
        }
    }

    pub(super) fn timing(&self) -> Timing {
        let mut timing = Timing::default();
        (timing.as_of, timing.year_end) = (self.as_of, self.year_end);
        timing.missing_is_unknown = self.missing == Some(MissingAmount::Unknown);
        timing
    }

    /// The triangle as of the date asked for.
    pub(super) fn cut(&self, triangle: &Triangle) -> Result<Triangle, String> {
        self.as_of
            .map_or(Ok(triangle.clone()), |month| triangle.as_of(month))
            .map_err(|unfit| unfit.0)
    }
}

impl LossArgs {
    pub(super) fn choice(&self) -> Choice {
        Choice {
            columns: self.columns.clone(),
            weight: self.weight.clone(),
            scenarios: self.scenarios,
            are_profits: self.profits,
            missing_is_zero: false,
        }
    }

    pub(super) fn grouping(&self, filter: Filter) -> Grouping {
        let mut grouping = Grouping::default();
        (grouping.scenario, grouping.unit) = (self.scenario.clone(), self.unit.clone());
        grouping.filter = filter;
        grouping
    }
}

impl TailArgs {
    pub(super) fn get(&self) -> Tail {
        Tail { factor: self.tail, std_error: self.tail_std_error }
    }
}

impl UltimateArgs {
    pub(super) fn is_given(&self) -> bool {
        self.ultimate.is_some() || self.ultimate_file.is_some() || self.ultimate_sheet.is_some()
    }
}

/// `kind` says which of a built-in example's tables `example:NAME` stands for.
fn input(file: &Path, kind: &str) -> Result<Input> {
    let name = file.display().to_string();
    Ok(match name.strip_prefix("example:") {
        Some(example) => Input::Bytes(examples::table(example, kind)?.as_bytes().into()),
        None if name == "-" => Input::File("/dev/stdin".into()),
        None => Input::File(file.into()),
    })
}

pub(super) fn open(file: &Path, kind: &str, options: &Options) -> Result<Table> {
    Ok(Table::open(&file.display().to_string(), input(file, kind)?, options)?)
}

/// The table, less those of the `ignored` columns that it has.
fn ignoring_any(table: Table, ignored: &[String]) -> Result<Table> {
    let own: Vec<String> =
        ignored.iter().filter(|name| table.column(name).is_ok()).cloned().collect();
    Ok(table.ignoring(&own)?)
}

/// The file, or each of its sheets that holds numbers. An ignored column must be in one of them.
pub(super) fn open_sheets(file: &Path, kind: &str, flags: &TableArgs) -> Result<Vec<Table>> {
    let sheets =
        Table::open_sheets(&file.display().to_string(), input(file, kind)?, &flags.options())?;
    for name in &flags.ignore {
        if !sheets.iter().any(|sheet| sheet.column(name).is_ok()) {
            sheets[0].column(name)?;
        }
    }
    sheets.into_iter().map(|sheet| ignoring_any(sheet, &flags.ignore)).collect()
}

/// A file of triangles, with the flags that it is read by.
pub(super) struct Source<'a> {
    file: &'a Path,
    arguments: &'a TriangleArgs,
    /// There is at least one.
    sheets: Vec<Table>,
    /// The tables of premiums and of ultimate losses that have been read beside it.
    others: RefCell<Vec<Table>>,
    pub(super) selection: Selection,
}

/// What was detected is told whether or not the reading then fails: it may be the cause.
impl Drop for Source<'_> {
    fn drop(&mut self) {
        for table in self.sheets.iter().chain(self.others.get_mut().iter()) {
            logging::detected(table.name(), &table.detected());
        }
    }
}

impl<'a> Source<'a> {
    /// The sheets that are named in `apart` hold something else, and are left out.
    pub(super) fn open(
        file: &'a Path,
        arguments: &'a TriangleArgs,
        apart: &[&Option<String>],
    ) -> Result<Source<'a>> {
        let mut sheets = open_sheets(file, "triangles", &arguments.table)?;
        let is_apart = |sheet: &Table| {
            apart
                .iter()
                .filter_map(|name| name.as_deref().zip(sheet.sheet()))
                .any(|(name, own)| name.eq_ignore_ascii_case(own))
        };
        if !sheets.iter().all(is_apart) {
            sheets.retain(|sheet| !is_apart(sheet));
        }
        Ok(Source {
            file,
            arguments,
            sheets,
            others: RefCell::default(),
            selection: arguments.selection(),
        })
    }

    /// The file's only table, or its first sheet.
    pub(super) fn table(&self) -> &Table {
        &self.sheets[0]
    }

    /// The file's name in messages, with its sheet if only one is read.
    pub(super) fn name(&self) -> String {
        if self.sheets.len() == 1 {
            self.table().name().into()
        } else {
            tailrace_tables::plain(&self.file.display().to_string())
        }
    }

    /// The doubts about the data that has been read, each with its table's name.
    pub(super) fn warnings(&self) -> Vec<String> {
        let others = self.others.borrow();
        let of_table = |table: &Table| {
            let name = table.name().to_owned();
            table.warnings().into_iter().map(move |warning| format!("{name}: {warning}"))
        };
        self.sheets.iter().chain(others.iter()).flat_map(of_table).collect()
    }

    fn read(&self, sheets: &[Table], selection: &Selection) -> Result<Triangles> {
        let found = triangles::read_sheets(sheets, selection, &self.arguments.timing())?;
        if self.arguments.as_of.is_none() {
            found.refuse_later_outcomes(&sheets[0])?;
        }
        Ok(found)
    }

    /// What `read` finds in another file, or in another sheet of this one.
    fn in_other<T>(
        &self,
        file: Option<&Path>,
        sheet: &Option<String>,
        kind: &str,
        read: impl FnOnce(&[Table]) -> Result<T>,
    ) -> Result<T> {
        let (flags, file) = (&self.arguments.table, file.unwrap_or(self.file));
        let sheets = Table::open_sheets(
            &file.display().to_string(),
            input(file, kind)?,
            &flags.options_of_other(sheet),
        )?;
        let sheets: Vec<Table> = sheets
            .into_iter()
            .map(|sheet| ignoring_any(sheet, &flags.ignore))
            .collect::<Result<_>>()?;
        let found = read(&sheets);
        self.others.borrow_mut().extend(sheets);
        found
    }

    /// With premiums, if `premium` is given and there are any. With a `role`, there is one for each line.
    fn with_premiums(
        &self,
        premium: Option<&PremiumArgs>,
        role: Option<Role>,
    ) -> Result<Triangles> {
        let apart = premium
            .filter(|premium| premium.premiums.is_some() || premium.premiums_sheet.is_some());
        let selection = Selection {
            with_premium: premium.is_some() && apart.is_none(),
            premium: premium.and_then(|premium| premium.premium.clone()),
            ..self.selection.clone()
        };
        let mut found = self.read(&self.sheets, &selection)?;
        role.map_or(Ok(()), |role| found.keep_lines(self.table(), role))?;
        if let Some(apart) = apart {
            self.in_other(
                apart.premiums.as_deref(),
                &apart.premiums_sheet,
                "premiums",
                |sheets| match sheets {
                    [only] => Ok(triangles::add_premiums(&mut found, only, &selection)?),
                    _ => Err(sheets[0]
                        .error("several sheets hold numbers; choose one with --premiums-sheet")
                        .into()),
                },
            )?;
        }
        Ok(found)
    }

    /// Every triangle that the file holds.
    pub(super) fn triangles(&self, premium: Option<&PremiumArgs>) -> Result<Triangles> {
        self.with_premiums(premium, None)
    }

    /// The paid triangle of each line, and no total.
    pub(super) fn lines(&self, premium: Option<&PremiumArgs>) -> Result<Triangles> {
        self.with_premiums(premium, Some(Role::Paid))
    }

    /// The triangles of ultimate losses.
    pub(super) fn ultimates(&self, ultimate: &UltimateArgs) -> Result<Triangles> {
        let read = |sheets: &[Table], role: Role| {
            let selection =
                Selection { value: ultimate.ultimate.clone(), role, ..self.selection.clone() };
            let mut found = self.read(sheets, &selection)?;
            found.keep_measure(&sheets[0], role);
            Ok(found)
        };
        match (&ultimate.ultimate_file, &ultimate.ultimate_sheet) {
            (None, None) => read(&self.sheets, Role::Incurred),
            (file, sheet) => self
                .in_other(file.as_deref(), sheet, "triangles", |sheets| read(sheets, Role::Only)),
        }
    }
}

/// A line's triangle, which must have been read.
pub(super) fn case_of(keyed: &Keyed) -> Result<&Case> {
    Ok(keyed.case.as_ref().map_err(Clone::clone)?)
}

/// The triangle among `ultimates` that has the key of `paid`.
pub(super) fn counterpart<'a>(paid: &Keyed, ultimates: &'a Triangles) -> Result<&'a Triangle> {
    let found = ultimates.all.iter().find(|other| other.matches(paid));
    let found =
        found.ok_or_else(|| bad_input(format!("`{}` has no ultimate losses", paid.name())))?;
    Ok(&case_of(found)?.triangle)
}
