//! Files as people really save them.

mod damaged;
mod files;
mod formats;
mod layouts;
mod numbers;
mod triangles;

use std::io::{Cursor, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Date32Array, Float64Array, Int32Array, RecordBatch};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use tailrace_reserving::{Calendar, Month, Origin, Triangle};
use tailrace_tables::triangles::{Selection, Triangles};
use tailrace_tables::{Input, Options, Table};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const RAA: &str = include_str!("../../../../examples/triangles/raa.csv");

/// The origin, the lag from 0, and the cumulative amount.
fn raa_cells() -> Vec<(i32, i32, f64)> {
    let cell = |line: &str| {
        let numbers: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        (numbers[1] as i32, (numbers[0] - numbers[1]) as i32, numbers[2])
    };
    let mut cells: Vec<_> = RAA.lines().skip(1).map(cell).collect();
    cells.sort_by_key(|cell| (cell.0, cell.1));
    cells
}

fn raa() -> Triangle {
    let origin = |row: &[(i32, i32, f64)]| Origin {
        start: Month::new(row[0].0, 1),
        amounts: row.iter().map(|cell| Some(cell.2)).collect(),
    };
    Triangle::new(Calendar::YEARLY, raa_cells().chunk_by(|a, b| a.0 == b.0).map(origin).collect())
        .unwrap()
}

/// RAA in long form, with each row as `row` writes it.
fn long(header: &str, row: impl Fn(i32, i32, f64) -> String) -> String {
    let rows = raa_cells().into_iter().map(|cell| row(cell.0, cell.1, cell.2) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

fn open(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Table, String> {
    Table::open("file", Input::Bytes(bytes.as_ref().to_vec().into()), options)
        .map_err(|error| error.0)
}

fn read_with(
    bytes: impl AsRef<[u8]>,
    options: &Options,
    selection: &Selection,
) -> Result<Triangles, String> {
    tailrace_tables::triangles::read(&open(bytes, options)?, selection).map_err(|error| error.0)
}

fn only_with(
    bytes: impl AsRef<[u8]>,
    options: &Options,
    selection: &Selection,
) -> Result<Triangle, String> {
    let mut found = read_with(bytes, options, selection)?;
    assert_eq!(found.all.len(), 1);
    Ok(found.all.remove(0).case.map_err(|error| error.0)?.triangle)
}

fn only(bytes: impl AsRef<[u8]>) -> Result<Triangle, String> {
    only_with(bytes, &Options::default(), &Selection::default())
}

#[track_caller]
fn assert_raa(bytes: impl AsRef<[u8]>) {
    assert_eq!(only(&bytes), Ok(raa()), "{}", String::from_utf8_lossy(bytes.as_ref()));
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, message: &str) {
    let error = only(bytes).unwrap_err();
    assert!(error.starts_with("file") && error.contains(message), "{error}");
}

/// Each sheet is a name and the XML of its rows. Style 1 is a date.
fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    let each = |part: &dyn Fn(usize, &str) -> String| {
        sheets.iter().enumerate().map(|(at, one)| part(at, one.0)).collect::<String>()
    };
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let names = each(&|at, name| format!(r#"<sheet name="{name}" sheetId="{at}" r:id="s{at}"/>"#));
    let links = each(&|at, _| {
        format!(
            r#"<Relationship Id="s{at}" Type="{kind}/worksheet" Target="worksheets/{at}.xml"/>"#
        )
    });
    let root =
        format!(r#"<Relationship Id="w" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let mut parts = vec![
        ("_rels/.rels".to_owned(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{kind}"><sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml".into(), styles.into()),
    ];
    for (at, (_, rows)) in sheets.iter().enumerate() {
        parts.push((
            format!("xl/worksheets/{at}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The rows of a CSV text, from cell B3. A cell such as `@29951` is a date.
fn sheet(text: &str) -> String {
    let cell = |row: usize, column: usize, text: &str| {
        let place = format!("{}{row}", char::from(b'B' + column as u8));
        match (text.parse::<f64>(), text.strip_prefix('@')) {
            _ if text.is_empty() => String::new(),
            (Ok(number), _) => format!(r#"<c r="{place}"><v>{number}</v></c>"#),
            (_, Some(day)) => format!(r#"<c r="{place}" s="1"><v>{day}</v></c>"#),
            _ => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let row = |(number, line): (usize, &str)| {
        let cells: String =
            line.split(',').enumerate().map(|(at, text)| cell(number, at, text)).collect();
        format!(r#"<row r="{number}">{cells}</row>"#)
    };
    (3..).zip(text.lines()).map(row).collect()
}

/// Days from 1970 to the last of `year`.
fn year_end(year: i32) -> i32 {
    365 * (year - 1969) + (year - 1968) / 4 - 1
}

fn parquet(compression: Compression) -> Vec<u8> {
    let cells = raa_cells();
    let columns: [(&str, ArrayRef); 3] = [
        ("origin", Arc::new(Int32Array::from_iter_values(cells.iter().map(|cell| cell.0)))),
        (
            "valuation",
            Arc::new(Date32Array::from_iter_values(
                cells.iter().map(|cell| year_end(cell.0 + cell.1)),
            )),
        ),
        ("paid", Arc::new(Float64Array::from_iter_values(cells.iter().map(|cell| cell.2)))),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}
