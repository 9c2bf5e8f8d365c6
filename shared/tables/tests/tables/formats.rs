//! The same triangle in each format of workbook, and compressed.

use flate2::write::GzEncoder;
use tailrace_tables::MAX_HELD_BYTES;

use crate::*;

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstandard(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

/// A record of a binary workbook, by Microsoft's [MS-XLSB]: its type and length, seven bits to a byte.
fn record(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let short = |number: u16| match number < 128 {
        true => vec![number as u8],
        false => vec![number as u8 | 128, (number >> 7) as u8],
    };
    [short(kind), short(parts.concat().len() as u16), parts.concat()].concat()
}

fn wide_string(text: &str) -> Vec<u8> {
    let units = text.encode_utf16().flat_map(u16::to_le_bytes);
    (text.len() as u32).to_le_bytes().into_iter().chain(units).collect()
}

/// The rows of a CSV text as an xlsb workbook.
pub(crate) fn binary_workbook(text: &str) -> Vec<u8> {
    let mut sheet = [record(0x81, &[]), record(0x94, &[&[0; 16]]), record(0x91, &[])].concat();
    for (row, line) in (0u32..).zip(text.lines()) {
        sheet.extend(record(0, &[&row.to_le_bytes(), &[0; 13]]));
        for (column, cell) in (0u32..).zip(line.split(',')) {
            let place = [column.to_le_bytes(), [0; 4]].concat();
            sheet.extend(match cell.parse::<f64>() {
                Ok(number) => record(5, &[&place, &number.to_le_bytes()]),
                Err(_) => record(6, &[&place, &wide_string(cell)]),
            });
        }
    }
    sheet.extend([record(0x92, &[]), record(0x82, &[])].concat());
    let listed =
        record(0x9c, &[&[0; 4], &1u32.to_le_bytes(), &wide_string("s1"), &wide_string("Paid")]);
    let book = [
        record(0x83, &[]),
        record(0x8f, &[]),
        listed,
        record(0x90, &[]),
        record(0x9d, &[&[0; 26]]),
        record(0x84, &[]),
    ]
    .concat();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: &str, of: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="{id}" Type="{kind}/{of}" Target="{target}"/></Relationships>"#
        )
    };
    zipped(&[
        ("_rels/.rels", link("w", "officeDocument", "xl/workbook.bin").as_bytes()),
        ("xl/workbook.bin", &book),
        ("xl/_rels/workbook.bin.rels", link("s1", "worksheet", "worksheets/sheet1.bin").as_bytes()),
        ("xl/worksheets/sheet1.bin", &sheet),
    ])
}

/// LibreOffice saved both from one table, with the valuations as dates.
pub(crate) const SAVED: [&[u8]; 2] =
    [include_bytes!("../data/raa.xls"), include_bytes!("../data/raa.ods")];

#[test]
fn every_format_of_workbook() {
    SAVED.into_iter().for_each(assert_raa);
    assert_raa(binary_workbook(RAA));
}

#[test]
fn compressed_files() {
    for plain in
        [RAA.as_bytes().to_vec(), workbook(&[("Paid", sheet(RAA))]), parquet(Compression::SNAPPY)]
    {
        assert_raa(gzip(&plain));
        assert_raa(zstandard(&plain));
        assert_raa(zipped(&[("paid", &plain), ("__MACOSX/._paid", b"x")]));
    }
    let (first, rest) = RAA.as_bytes().split_at(100);
    assert_raa([gzip(first), gzip(rest)].concat());
    assert_refused(gzip(&gzip(RAA.as_bytes())), "compressed twice");
    // A file that was cut short must not pass for a smaller one.
    for packed in [gzip(RAA.as_bytes()), zstandard(RAA.as_bytes())] {
        assert_refused(&packed[..packed.len() - 9], "it cannot be read");
    }
}

#[test]
fn a_file_that_unpacks_past_the_limit_is_refused() {
    let rows = "2001,12,100\n".repeat(90_000);
    let copies = MAX_HELD_BYTES as usize / rows.len() + 1;
    for part in [gzip(rows.as_bytes()), zstandard(rows.as_bytes())] {
        assert_refused(part.repeat(4 * copies), "it unpacks to more than 256 MiB");
    }
}

#[test]
fn an_ods_file_cannot_repeat_its_way_past_the_limits() {
    let ods = |rows: u32, columns: u32, text: &str| {
        let content = format!(
            r#"<office:document-content><table:table table:name="a"><table:table-row table:number-rows-repeated="{rows}">
            <table:table-cell table:number-columns-repeated="{columns}" office:value-type="string"><text:p>{text}</text:p></table:table-cell>
            </table:table-row></table:table></office:document-content>"#
        );
        zipped(&[
            ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
            ("content.xml", content.as_bytes()),
        ])
    };
    assert_refused(ods(1_000_000, 90, "1"), "the limit for ods of 5 million cells");
    assert_refused(ods(1000, 1000, &"x".repeat(1000)), "more than the limit of 256 MiB");
    assert_refused(
        ods(1000, 1000, r#"<text:s text:c="30000"/>"#),
        "more than the limit of 256 MiB",
    );
}
