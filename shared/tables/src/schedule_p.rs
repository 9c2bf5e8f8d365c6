//! What the CAS Schedule P database says of a company, beside its triangles.

use tailrace_reserving::Month;

use crate::row::{folded, label};
use crate::triangles::Keyed;
use crate::{Result, Table};

/// In a file of one line, the amounts' columns end in the letter of its part of Schedule P.
const PARTS: [(&str, &str); 6] = [
    ("b", "ppauto"),
    ("c", "comauto"),
    ("d", "wkcomp"),
    ("f2", "medmal"),
    ("h1", "othliab"),
    ("r1", "prodliab"),
];

/// One company's filing.
#[derive(Debug, Clone, PartialEq)]
pub struct ScheduleP {
    pub name: String,
    code: String,
    /// The line of a file that has only one.
    only_line: String,
    /// Each line's label with its posted reserve, and the last two digits of their year.
    posted: (Vec<(String, f64)>, Option<i32>),
}

impl ScheduleP {
    /// `None` if no company has that GRCODE. A file of one company needs none.
    pub fn of_company(table: &Table, code: Option<&str>) -> Result<Option<ScheduleP>> {
        let (codes, paid, mut rows) =
            (table.column("GRCODE")?, table.column("CumPaidLoss")?, table.rows()?);
        let plain = |text: &str| label(text).trim_start_matches('0').to_owned();
        let wanted = plain(code.unwrap_or(&rows[0].cell(codes).text()));
        let all = rows.len();
        rows.retain(|row| plain(&row.cell(codes).text()) == wanted);
        if code.is_none() && rows.len() < all {
            return Err(table.error("it has several companies; choose one with --company GRCODE"));
        }
        let Some(first) = rows.first() else { return Ok(None) };
        let text = |row: &crate::Row, name: &str| {
            table.column(name).ok().map(|at| row.cell(at).text().into_owned())
        };

        let mut posted = (Vec::new(), None);
        if let Some(column) =
            table.columns().iter().position(|name| folded(name).starts_with("postedreserve"))
        {
            let stem = table.columns()[column]
                .split('_')
                .find(|part| part.contains(|c: char| c.is_ascii_digit()));
            posted.1 = stem.and_then(|stem| {
                stem.trim_matches(|c: char| !c.is_ascii_digit()).parse::<i32>().ok()
            });
            let numbers = table.numbers(&[column, paid])?;
            for row in &rows {
                posted.0.extend(
                    numbers
                        .get(row, column)?
                        .map(|amount| (label(&text(row, "LOB").unwrap_or_default()), amount)),
                );
            }
        }
        let suffix =
            table.columns()[paid].rsplit_once('_').map_or(String::new(), |parts| folded(parts.1));
        let code = first.cell(codes).text().into_owned();
        Ok(Some(ScheduleP {
            name: text(first, "GRNAME").unwrap_or(code.clone()),
            only_line: PARTS
                .iter()
                .find(|part| part.0 == suffix)
                .map_or(String::new(), |part| part.1.into()),
            code,
            posted,
        }))
    }

    /// What picks the company's rows.
    pub fn condition(&self) -> (String, String) {
        ("GRCODE".into(), self.code.clone())
    }

    fn line_in_key(keyed: &Keyed) -> Option<&str> {
        keyed.key.iter().find(|part| folded(&part.0) != "grcode").map(|part| part.1.as_str())
    }

    pub fn line(&self, keyed: &Keyed) -> String {
        Self::line_in_key(keyed).unwrap_or(&self.only_line).into()
    }

    /// The line's reserve for all years, if it was posted at `valuation`.
    pub fn posted(&self, keyed: &Keyed, valuation: Month) -> Option<f64> {
        let line = label(Self::line_in_key(keyed).unwrap_or(""));
        let is_then = self.posted.1.is_some_and(|year| year % 100 == valuation.year() % 100);
        self.posted.0.iter().find(|one| is_then && one.0 == line).map(|one| one.1)
    }
}
