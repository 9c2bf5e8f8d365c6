//! Opens users' files as the flags say, and tells what was detected in them.

use std::path::Path;

use anyhow::Result;
use tailrace_reserving::{Case, Tail, Triangle};
use tailrace_tables::triangles::{self, Keyed, Role, Selection, Triangles};
use tailrace_tables::{Input, Options, Table};

use crate::args::{PremiumArgs, TableArgs, TailArgs, TriangleArgs, UltimateArgs};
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
            missing_is_zero: self.missing.is_some(),
            ..Selection::default()
        }
    }

    /// The triangle as of the date asked for.
    pub(super) fn cut(&self, triangle: &Triangle) -> Result<Triangle, String> {
        self.as_of
            .map_or(Ok(triangle.clone()), |month| triangle.as_of(month))
            .map_err(|unfit| unfit.0)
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
pub(super) fn open(file: &Path, kind: &str, options: &Options) -> Result<Table> {
    let name = file.display().to_string();
    let input = match name.strip_prefix("example:") {
        Some(example) => Input::Bytes(examples::table(example, kind)?.as_bytes().into()),
        None if name == "-" => Input::File("/dev/stdin".into()),
        None => Input::File(file.into()),
    };
    Ok(Table::open(&name, input, options)?)
}

/// A file of triangles, with the flags that it is read by.
pub(super) struct Source<'a> {
    file: &'a Path,
    arguments: &'a TriangleArgs,
    pub(super) table: Table,
    pub(super) selection: Selection,
}

/// What was detected is told whether or not the reading then fails: it may be the cause.
impl Drop for Source<'_> {
    fn drop(&mut self) {
        logging::detected(self.table.name(), &self.table.detected());
    }
}

impl<'a> Source<'a> {
    pub(super) fn open(file: &'a Path, arguments: &'a TriangleArgs) -> Result<Source<'a>> {
        let table = open(file, "triangles", &arguments.table.options())?;
        Ok(Source { file, arguments, table, selection: arguments.selection() })
    }

    fn read(&self, table: &Table, selection: &Selection) -> Result<Triangles> {
        let found = triangles::read(table, selection)?;
        if self.arguments.as_of.is_none() {
            found.refuse_later_outcomes(table)?;
        }
        Ok(found)
    }

    /// With premiums, if `premium` is given and there are any.
    pub(super) fn triangles(&self, premium: Option<&PremiumArgs>) -> Result<Triangles> {
        let is_apart =
            |premium: &&PremiumArgs| premium.premiums.is_some() || premium.premiums_sheet.is_some();
        let apart = premium.filter(is_apart);
        let selection = Selection {
            with_premium: premium.is_some() && apart.is_none(),
            premium: premium.and_then(|premium| premium.premium.clone()),
            ..self.selection.clone()
        };
        let mut found = self.read(&self.table, &selection)?;
        if let Some(apart) = apart {
            let options = self.arguments.table.options_of_other(&apart.premiums_sheet);
            let table = open(apart.premiums.as_deref().unwrap_or(self.file), "premiums", &options)?;
            triangles::add_premiums(&mut found, &table, &selection)?;
            logging::detected(table.name(), &table.detected());
        }
        Ok(found)
    }

    /// The triangles of ultimate losses.
    pub(super) fn ultimates(&self, ultimate: &UltimateArgs) -> Result<Triangles> {
        let selection = Selection {
            value: ultimate.ultimate.clone(),
            role: Role::Incurred,
            ..self.selection.clone()
        };
        if ultimate.ultimate_file.is_none() && ultimate.ultimate_sheet.is_none() {
            return self.read(&self.table, &selection);
        }
        let options = self.arguments.table.options_of_other(&ultimate.ultimate_sheet);
        let table =
            open(ultimate.ultimate_file.as_deref().unwrap_or(self.file), "triangles", &options)?;
        let found = self.read(&table, &Selection { role: Role::Only, ..selection });
        logging::detected(table.name(), &table.detected());
        found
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
