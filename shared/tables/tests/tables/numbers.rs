//! Numbers in their local dress.

use tailrace_tables::Mark;

use crate::*;

fn values(cells: &[&str], delimiter: char, decimal: Option<Mark>) -> Result<Vec<f64>, String> {
    let rows: String = cells.iter().map(|cell| format!("1{delimiter}\"{cell}\"\n")).collect();
    let table =
        open(format!("id{delimiter}x\n{rows}"), &Options { decimal, ..Options::default() })?;
    table.values("x").map_err(|error| error.0)
}

#[test]
fn every_usual_spelling() {
    let positive = [
        "1234567.5",
        "1,234,567.5",
        "1.234.567,5",
        "1 234 567,5",
        "1\u{202f}234\u{a0}567,5",
        "1'234'567.50",
        "12,34,567.5",
        "$1,234,567.50",
        "1.234.567,50 €",
        "USD 1234567.5",
        "+1234567,5",
        "1.2345675E+06",
        "123456750%",
        "'1234567.5",
    ];
    for text in positive {
        assert_eq!(values(&[text], ';', None), Ok(vec![1_234_567.5]), "{text}");
    }
    for text in [
        "-1234.5",
        "(1,234.50)",
        "$ (1,234.50)",
        "($1,234.50)",
        "-$1,234.5",
        "£-1,234.5",
        "−1 234,5",
        "1.234,5-",
    ] {
        assert_eq!(values(&[text], ';', None), Ok(vec![-1234.5]), "{text}");
    }
    assert_eq!(values(&["$ -", "NA", "", "#N/A", "7"], ',', None), Ok(vec![0.0, 7.0]));
}

#[test]
fn what_is_no_number_is_refused() {
    for text in [
        "1,23,4.5", "12 34", "1.2.3", "inf", "1e999", "5k", "1.5m", "(-5)", "--5", "0x10", "$",
        "1-2", ".",
    ] {
        let error = values(&["0.5", text], ',', None).unwrap_err();
        assert!(
            error.contains("row 3, column B (`x`)") && error.contains("is not a number"),
            "{text}: {error}"
        );
    }
}

#[test]
fn the_decimal_mark_comes_from_evidence_or_a_flag() {
    assert_eq!(values(&["1.234", "2,5"], ';', None), Ok(vec![1234.0, 2.5]));
    assert_eq!(values(&["1.234", "0.125"], '\t', None), Ok(vec![1.234, 0.125]));
    assert_eq!(values(&["1,234", "1,234,567"], '\t', None), Ok(vec![1234.0, 1_234_567.0]));
    assert_eq!(values(&["1,234", "56"], ',', None), Ok(vec![1234.0, 56.0]));
    assert_eq!(values(&["1.234", "56"], ';', Some(Mark::Comma)), Ok(vec![1234.0, 56.0]));
    let doubtful = values(&["56", "1.234"], ';', None).unwrap_err();
    assert!(
        doubtful.contains("`1.234` in row 3, column B (`x`) may have three decimals")
            && doubtful.contains("--decimal")
    );
    let mixed = values(&["2,5", "3.25"], ';', None).unwrap_err();
    assert!(mixed.contains("row 3") && mixed.contains("set by `2,5` in row 2"), "{mixed}");
}
