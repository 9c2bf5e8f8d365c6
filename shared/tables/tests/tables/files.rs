//! Encodings, delimiters, stray rows, workbooks, Parquet and the limits.

use tailrace_tables::{MAX_COLUMNS, MAX_HELD_BYTES, MAX_ROW_BYTES};

use crate::*;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn any_encoding_line_ending_and_delimiter() {
    let marked = format!("\u{feff}{RAA}");
    assert_raa(&marked);
    for text in [&marked, &RAA.replace(',', "\t")] {
        assert_raa(utf16(text, u16::to_le_bytes));
        assert_raa(utf16(text, u16::to_be_bytes));
    }
    for (from, to) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\n\n"),
        ("\n", ",,\n,,,,\n"),
        (",", ";"),
        (",", "|"),
        (",", " , "),
        (",", ",\t"),
    ] {
        assert_raa(RAA.replace(from, to));
    }
    assert_raa(format!("sep=;\n{}", RAA.replace(',', ";")));
    assert_raa(RAA.to_uppercase().trim_end());
    assert_raa(long("\"origin\",\"lag\",\"paid\nto date\"", |year, lag, paid| {
        format!("\"{year}\", \"{lag}\",\"{paid}\"")
    }));
}

#[test]
fn a_code_page_is_guessed_aloud_and_can_be_given() {
    let text = long("line,origin,lag,paid", |year, lag, paid| format!("_,{year},{lag},{paid}"));
    let bytes: Vec<u8> = text.bytes().map(|byte| if byte == b'_' { 0xe8 } else { byte }).collect();
    let name = |options: &Options| {
        read_with(&bytes, options, &Selection::default()).unwrap().all[0].name()
    };
    assert_eq!(name(&Options::default()), "è");
    assert_eq!(name(&Options { encoding: Some("windows-1250".into()), ..Options::default() }), "č");
    assert!(
        open(&bytes, &Options::default()).unwrap().detected()[0].contains("taken as Windows-1252")
    );
}

#[test]
fn titles_notes_totals_and_repeated_headers_are_left_out_aloud() {
    let (first, rest) = RAA.split_at(RAA.find("1982,1981").unwrap());
    let header = RAA.lines().next().unwrap();
    let text = format!(
        "Paid losses, in $000\nCompany:,Acme\nAs of:,1990\n\n{first}{header}\n{rest}Total,,707622\n,Grand Total,707622\nSource: the books\n"
    );
    assert_raa(&text);
    let table = open(&text, &Options::default()).unwrap();
    assert_eq!(table.rows().unwrap().len(), 55);
    let said = table.detected().join("\n");
    assert!(
        said.contains("the header is row 5")
            && said.contains("row 62, a total")
            && said.contains("row 64, a note"),
        "{said}"
    );
}

#[test]
fn a_header_and_a_last_row_can_be_given() {
    let stacked = format!(
        "Incurred\n{}\nPaid\n{RAA}\nNotes\n1,2,3\n",
        long("origin,lag,paid", |y, l, _| format!("{y},{l},1"))
    );
    assert!(only(&stacked).is_err());
    let options = Options { header_row: Some(60), last_row: Some(115), ..Options::default() };
    assert_eq!(only_with(&stacked, &options, &Selection::default()), Ok(raa()));
    let named = |name: &str| Some(name.to_owned());
    let selection =
        Selection { origin: named("B"), development: named("A"), ..Selection::default() };
    let bare = RAA.split_once('\n').unwrap().1;
    assert_eq!(
        only_with(bare, &Options { header_row: Some(0), ..Options::default() }, &selection),
        Ok(raa())
    );
    assert_refused(bare, "--origin");
}

#[test]
fn shifted_cells_and_open_quotes_are_refused_at_their_line() {
    assert_refused(
        RAA.replace("\n", "\r\n\r\n").replace("3410.0", "3,410"),
        "row 7, column D: this is beyond the header",
    );
    assert_refused(RAA.replace("3410.0", "\"3410"), "a quote that opens in row 4 is not closed");
    let noted = long("origin,lag,paid,note", |year, lag, paid| {
        format!("{year},{lag},{paid},{}", if lag == 8 { "\"" } else { "" })
    });
    assert_refused(noted, "a quote that opens in row 10 is not closed");
    assert_refused(
        RAA.replace("3410.0", "#REF!"),
        "row 4, column C (`values`): `#REF!` is not a number",
    );
    assert_refused("", "it has no rows");
    assert_refused([0xd0, 0xcf, 0x11, 0xe0, 0], "save it as a plain .xlsx");
}

#[test]
fn workbooks() {
    let dated = long("origin,valuation,paid", |year, lag, paid| {
        format!("{year},@{},{paid}", 25_569 + year_end(year + lag))
    });
    assert_raa(workbook(&[("Cover", sheet("Acme\nYear,1990")), ("Paid", sheet(&dated))]));
    let two =
        workbook(&[("Paid", sheet(RAA)), ("Incurred", sheet("origin,lag,paid\n1,1,1\n1,2,2"))]);
    assert_refused(&two, "choose one of `Paid`, `Incurred` with --sheet");
    let options = Options { sheet: Some("PAID".into()), ..Options::default() };
    assert_eq!(only_with(&two, &options, &Selection::default()), Ok(raa()));
    let uncomputed = sheet(RAA).replace("<v>3410</v>", "<f>A1+1</f>");
    assert_refused(
        workbook(&[("Paid", uncomputed)]),
        "sheet `Paid`, row 6, column D (`values`): `a formula whose value was not saved`",
    );
    // One far cell must not make a grid of the whole sheet.
    let far = r#"<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>end</t></is></c></row>"#;
    assert_raa(workbook(&[("Paid", sheet(RAA) + far)]));
}

#[test]
fn parquet_in_the_usual_codecs() {
    let codecs = [
        Compression::SNAPPY,
        Compression::ZSTD(Default::default()),
        Compression::GZIP(Default::default()),
        Compression::LZ4_RAW,
    ];
    codecs.into_iter().for_each(|codec| assert_raa(parquet(codec)));
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_refused("9".repeat(MAX_ROW_BYTES + 1), "row 1 is longer than 1 MiB");
    assert_refused("1,".repeat(MAX_COLUMNS), "more than 16384 columns");
    assert_refused(
        "origin,lag,paid\n2001,1,1\n2001,2,1\n2001,700,1\n",
        "row 4, column B (`lag`): this is past the limit of 600 ages",
    );

    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("xl/sharedStrings.xml", SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    (0..=MAX_HELD_BYTES >> 20).for_each(|_| zip.write_all(&vec![b' '; 1 << 20]).unwrap());
    let mut bomb = zip.finish().unwrap().into_inner();
    assert_refused(&bomb, "it unpacks to more than 256 MiB");
    // The same, with its sizes understated.
    let size = ((MAX_HELD_BYTES + (1 << 20)) as u32).to_le_bytes();
    for at in (0..bomb.len() - 4).filter(|&at| bomb[at..at + 4] == size).collect::<Vec<_>>() {
        bomb[at..at + 4].copy_from_slice(&100u32.to_le_bytes());
    }
    let error = only(&bomb).unwrap_err();
    assert!(error.contains("unpacks to more") || error.contains("cannot be read"), "{error}");

    let wide_rows: String = (1..2000)
        .map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#))
        .collect();
    assert_refused(workbook(&[("Paid", wide_rows)]), "20 million cells");
}
