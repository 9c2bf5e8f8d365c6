//! The result tables as a workbook. Text is always written as text, so none becomes a formula.

use rust_xlsxwriter::{Color, Format, FormatBorder, Workbook, Worksheet, XlsxError};
use serde_json::Value;
use tailrace_store::Run;
use tailrace_store::tables::Results;

use crate::view::unit;
use crate::{Exported, exported, headlines, notes};

/// The rows of a sheet below its header. A longer table goes on in another.
const MOST_ROWS: usize = 1_048_575;
/// A float holds whole numbers exactly up to here, but a spreadsheet shows only 15 digits.
const LARGEST_WHOLE: u64 = 999_999_999_999_999;

struct Formats {
    header: Format,
    money: Format,
    ratio: Format,
    /// For a column whose rows have different units.
    either: Format,
}

fn header(
    sheet: &mut Worksheet,
    row: u32,
    names: &[&str],
    formats: &Formats,
) -> Result<(), XlsxError> {
    (0..).zip(names).try_for_each(|(column, name)| {
        sheet.write_string_with_format(row, column, *name, &formats.header).map(drop)
    })
}

fn summary(
    sheet: &mut Worksheet,
    run: &Run,
    results: &Results,
    formats: &Formats,
) -> Result<(), XlsxError> {
    let (plan, money) = (&run.plan, unit(&run.study, None));
    sheet
        .set_name("Summary")?
        .set_screen_gridlines(false)
        .set_column_width(0, 56)?
        .set_column_range_width(1, 2, 18)?;
    sheet.write_string_with_format(
        0,
        0,
        &run.study.name,
        &Format::new().set_bold().set_font_size(15),
    )?;
    let facts = [
        ("Unit", money),
        ("Paths", plan.paths.to_string()),
        ("Seed", plan.seed.to_string()),
        ("Tailrace", plan.engine_version.clone()),
        ("Study's SHA-256", plan.study_hash.clone()),
    ];
    for (row, (name, value)) in (1..).zip(facts) {
        sheet.write_string(row, 0, name)?.write_string(row, 1, value)?;
    }
    header(sheet, 7, &["Figure", "Value", "Standard error"], formats)?;
    let all = headlines(run, results);
    for (row, one) in (8..).zip(&all) {
        let format = if one.is_ratio { &formats.ratio } else { &formats.money };
        sheet
            .write_string(row, 0, &one.name)?
            .write_number_with_format(row, 1, one.value, format)?;
        one.std_error
            .map(|error| sheet.write_number_with_format(row, 2, error, format))
            .transpose()?;
    }
    (9 + all.len() as u32..)
        .zip(notes::cautions(run, results))
        .try_for_each(|(row, note)| sheet.write_string(row, 0, format!("Note: {note}")).map(drop))
}

fn dictionary(
    sheet: &mut Worksheet,
    tables: &[Exported],
    money: &str,
    formats: &Formats,
) -> Result<(), XlsxError> {
    sheet
        .set_name("Columns")?
        .set_freeze_panes(1, 0)?
        .set_column_range_width(0, 2, 26)?
        .set_column_width(3, 110)?;
    header(sheet, 0, &["Sheet", "Column", "Unit", "Meaning"], formats)?;
    for (row, (table, column)) in (1..).zip(
        tables
            .iter()
            .flat_map(|table| table.columns.iter().map(move |column| (table.name, column))),
    ) {
        for (at, text) in (0..).zip([table, column.name(), &column.unit(money), column.doc]) {
            sheet.write_string(row, at, text)?;
        }
    }
    Ok(())
}

fn table(
    sheet: &mut Worksheet,
    table: &Exported,
    rows: &[Vec<Value>],
    formats: &Formats,
) -> Result<(), XlsxError> {
    header(
        sheet,
        0,
        &table.columns.iter().map(|column| column.name()).collect::<Vec<_>>(),
        formats,
    )?;
    sheet.set_freeze_panes(1, 0)?.autofilter(
        0,
        0,
        rows.len() as u32,
        table.columns.len() as u16 - 1,
    )?;
    for (at, column) in table.columns.iter().enumerate() {
        let longest = rows
            .iter()
            .filter_map(|row| row[at].as_str())
            .map(|text| text.chars().count())
            .max()
            .unwrap_or(12);
        sheet.set_column_width(
            at as u16,
            longest.max(column.name().len() + 2).min(50) as f64 + 2.0,
        )?;
        let format = if column.is_ratio() {
            &formats.ratio
        } else if column.unit("") == "money" {
            &formats.money
        } else {
            &formats.either
        };
        for (number, row) in (1..).zip(rows) {
            match &row[at] {
                Value::String(text) => sheet.write_string(number, at as u16, text)?,
                Value::Number(figure) if figure.is_f64() => sheet.write_number_with_format(
                    number,
                    at as u16,
                    figure.as_f64().unwrap_or_default(),
                    format,
                )?,
                Value::Number(whole)
                    if whole.as_u64().is_some_and(|whole| whole > LARGEST_WHOLE) =>
                {
                    sheet.write_string(number, at as u16, whole.to_string())?
                }
                Value::Number(whole) => {
                    sheet.write_number(number, at as u16, whole.as_f64().unwrap_or_default())?
                }
                _ => continue,
            };
        }
    }
    Ok(())
}

/// A summary, a sheet for each table, and the meaning of every column.
pub fn workbook(run: &Run, results: &Results) -> Result<Vec<u8>, XlsxError> {
    let formats = Formats {
        header: Format::new()
            .set_bold()
            .set_font_color(Color::White)
            .set_background_color(Color::RGB(0x1b2430))
            .set_border_bottom(FormatBorder::Thin),
        money: Format::new().set_num_format("[>=1000]#,##0;[<=-1000]-#,##0;0.00"),
        ratio: Format::new().set_num_format("0.00#%"),
        either: Format::new().set_num_format("[>=1000]#,##0;[<=-1000]-#,##0;0.00###"),
    };
    let (mut book, tables) = (Workbook::new(), exported(results));
    summary(book.add_worksheet(), run, results, &formats)?;
    for one in &tables {
        for (number, rows) in (1..).zip(one.rows.chunks(MOST_ROWS)) {
            let name = if number == 1 { one.name.into() } else { format!("{} {number}", one.name) };
            table(book.add_worksheet().set_name(name)?, one, rows, &formats)?;
        }
    }
    dictionary(book.add_worksheet(), &tables, run.study.unit.as_deref().unwrap_or(""), &formats)?;
    book.save_to_buffer()
}
