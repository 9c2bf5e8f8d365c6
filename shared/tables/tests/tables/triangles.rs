//! Layouts, labels of time, and several triangles in a file.

use tailrace_tables::triangles::{Role, add_premiums};
use tailrace_tables::{DateOrder, month_ending};

use crate::*;

const QUARTERLY: &str = include_str!("../../../../examples/triangles/quarterly.csv");

/// RAA with origins down. `cell` gives the text at an origin and column, from 0.
fn wide(
    corner: &str,
    heading: impl Fn(i32) -> String,
    cell: impl Fn(i32, i32) -> String,
) -> String {
    let line = |first: String, rest: &dyn Fn(i32) -> String| {
        format!("{first},{}\n", (0..10).map(rest).collect::<Vec<_>>().join(","))
    };
    let rows =
        (0..10).map(|origin| line((1981 + origin).to_string(), &|column| cell(origin, column)));
    line(corner.into(), &heading) + &rows.collect::<String>()
}

fn amount(origin: i32, lag: i32) -> Option<f64> {
    raa().origins()[origin as usize].at(usize::try_from(lag).ok()?)
}

fn or(filler: &str) -> impl Fn(i32, i32) -> String {
    move |origin, lag| amount(origin, lag).map_or(filler.into(), |amount| amount.to_string())
}

fn transposed(text: &str) -> String {
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    (0..rows[0].len())
        .map(|at| rows.iter().map(|row| row[at]).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

fn months(lag: i32) -> String {
    (12 * lag + 12).to_string()
}

#[test]
fn long_by_age_lag_or_date() {
    type Form<'a> = (&'a str, &'a dyn Fn(i32, i32) -> String);
    let forms: [Form; 11] = [
        ("AY,Age", &|year, lag| format!("{year},{}", months(lag))),
        ("Accident Year,Dev Lag", &|year, lag| format!("AY {year},{}", lag + 1)),
        ("year,dev", &|year, lag| format!("{year}.0,{lag}")),
        ("UW Year,maturity", &|year, lag| format!("\"1,{}\",{} months", year - 1000, months(lag))),
        ("origin,age_months", &|year, lag| format!("{year},{}", 12 * lag)),
        ("origin,valuation", &|year, lag| format!("{year}-01-01,{}-12-31 23:59:59", year + lag)),
        ("origin,valuation", &|year, lag| format!("{year}-01-01,{}-01-01T00:00:00Z", year + lag)),
        ("origin,valuation", &|year, lag| format!("01/01/{year},01/01/{}", year + lag + 1)),
        ("origin,as of", &|year, lag| format!("12/31/{year},31.12.{}", year + lag)),
        ("origin,Eval Date", &|year, lag| format!("{year},Dec-{}", (year + lag) % 100)),
        ("origin,calendar period", &|year, lag| format!("{year}12,{}12", year + lag)),
    ];
    for (header, labels) in forms {
        assert_raa(long(&format!("{header},Amount"), |year, lag, paid| {
            format!("{},{paid}", labels(year, lag))
        }));
    }
}

#[test]
fn wide_and_transposed_with_any_filler() {
    for filler in ["", "0", "-", "NA"] {
        let by_age = wide("", months, or(filler));
        let by_date = wide(
            "Origin",
            |at| (1981 + at).to_string(),
            |origin, at| or(filler)(origin, at - origin),
        );
        for text in [by_age, by_date, wide("AY", |lag| format!("Dev {lag}"), or(filler))] {
            assert_raa(&text);
            assert_raa(transposed(&text));
        }
    }
    let ragged: String = wide("AY", months, or(""))
        .lines()
        .map(|line| format!("{}\n", line.trim_end_matches(',')))
        .collect();
    assert_raa(format!(
        "RAA\n,Age in months\n{}Total all years,1,2,3\n",
        ragged.replacen("1981,", "Prior,0,5,9\n1981,", 1)
    ));
    assert_raa(workbook(&[("Paid", sheet(&ragged))]));
    assert_refused(
        ragged.replace(",36,", ",thirty-six,"),
        "row 1, column D: this column holds amounts",
    );
    assert_raa(format!("{ragged}Average,2.9,1.6\n"));
    assert_refused(
        format!("{ragged}Other,2.9,1.6\n"),
        "row 12, column A (`AY`): `Other` is not an origin",
    );
}

#[test]
fn increments_are_told_from_cumulative_amounts() {
    let increment =
        |origin, lag| Some(amount(origin, lag)? - amount(origin, lag - 1).unwrap_or(0.0));
    let text = |origin, lag| {
        increment(origin, lag).map_or(String::new(), |one| {
            if one < 0.0 { format!("({})", -one) } else { one.to_string() }
        })
    };
    let increments = wide("AY", months, text);
    assert_raa(&increments);
    let forced = Selection { is_incremental: Some(false), ..Selection::default() };
    assert_eq!(
        only_with(&increments, &Options::default(), &forced).unwrap().origins()[0].latest(),
        172.0
    );
    assert_eq!(
        only("origin,lag,incremental\n1,1,5\n1,2,6\n2,1,7\n").unwrap().origins()[0].latest(),
        11.0
    );
    assert_refused(
        "AY,1,2,3\n2001,100,50,60\n2002,100,55\n2003,100\n",
        "row 2, column C (`2`): amounts fall too far",
    );

    let gap = increments.replace(",2638,", ",,");
    assert_refused(
        &gap,
        "row 2, column E (`48`): the increment at 36 months, before this one, is missing",
    );
    let zero = Selection { missing_is_zero: true, ..Selection::default() };
    assert_eq!(
        only_with(&gap, &Options::default(), &zero).unwrap().origins()[0].latest(),
        18_834.0 - 2638.0
    );
}

#[test]
fn zeros_blanks_and_dashes_within_a_cumulative_row() {
    let rows = |text: &str| {
        only(format!("AY,12,24,36\n{text}\n2002,50,100,\n2003,10,,\n"))
            .map(|t| t.origins()[0].amounts.clone())
    };
    assert_eq!(rows("2001,0,100,110"), Ok(vec![Some(0.0), Some(100.0), Some(110.0)]));
    assert_eq!(rows("2001,-,100,110"), rows("2001,0,100,110"));
    assert_eq!(rows("2001,,100,110"), Ok(vec![None, Some(100.0), Some(110.0)]));
    assert_eq!(rows("2001,40,,110"), Ok(vec![Some(40.0), None, Some(110.0)]));
    assert!(rows("2001,40,-,110").unwrap_err().contains("a dash may be 0 or missing"));
}

#[test]
fn annual_origins_by_quarter_however_the_quarters_are_named() {
    let expected = only(QUARTERLY).unwrap();
    assert_eq!(expected.calendar(), Calendar { origin_months: 12, first_age: 3, step: 3 });
    assert_eq!(
        (expected.valuation(), expected.origins()[0].latest()),
        (Month::new(2006, 3), 1100.0)
    );
    let labels: [&dyn Fn(i32, Month, usize) -> String; 7] = [
        &|age, _, _| age.to_string(),
        &|_, _, column| (column + 1).to_string(),
        &|age, _, _| (f64::from(age) / 12.0).to_string(),
        &|_, month, _| format!("{}Q{}", month.year(), month.of_year() / 3),
        &|_, month, _| format!("{}-{:02}", month.year(), month.of_year()),
        &|_, month, _| format!("01/{:02}/{}", month.of_year() - 2, month.year()),
        &|_, month, _| format!("{}/1/{}", month.of_year() - 2, month.year()),
    ];
    for label in labels {
        let mut text = String::from("origin,development,paid\n");
        for origin in expected.origins() {
            for (column, paid) in origin.amounts.iter().enumerate() {
                let (age, month) = (
                    expected.calendar().age(column),
                    expected.calendar().valuation(origin.start, column),
                );
                text += &format!(
                    "{},{},{}\n",
                    origin.start.year(),
                    label(age, month, column),
                    paid.unwrap()
                );
            }
        }
        assert_eq!(only(&text).as_ref(), Ok(&expected), "{}", &text[..100]);
    }
}

#[test]
fn quarterly_and_monthly_origins() {
    for (labels, months) in [
        (["2020Q3", "Q4 2020", "2021-Q1"], 3),
        (["Jul 2020", "2020-08", "09/2020"], 1),
        (["2020-09-30", "2020-12-31", "2021-03-31"], 3),
    ] {
        let [a, b, c] = labels;
        let found = only(format!("origin,1,2,3\n{a},1,2,3\n{b},1,2\n{c},1\n")).unwrap();
        assert_eq!(
            found.calendar(),
            Calendar { origin_months: months, first_age: months, step: months }
        );
        assert_eq!(found.origins()[0].start, Month::new(2020, 7));
    }
}

#[test]
fn a_date_that_could_be_either_is_refused() {
    let text = "origin,valuation,paid\n2001,03/06/2001,1\n2001,06/03/2002,2\n";
    assert_refused(
        text,
        "row 2, column B (`valuation`): `03/06/2001` may have its day or its month first",
    );
    let selection = Selection { date_order: Some(DateOrder::DayFirst), ..Selection::default() };
    assert_eq!(
        only_with(text, &Options::default(), &selection).unwrap().valuation(),
        Month::new(2002, 3)
    );
    let ends = ["1997", "1997Q2", "1997-06", "30/06/1997", "03/06/1997", "soon"].map(month_ending);
    assert_eq!(
        ends,
        [Some(12), Some(6), Some(6), Some(6), None, None]
            .map(|month| month.map(|month| Month::new(1997, month)))
    );
}

fn two_lines() -> String {
    long("book,origin,lag,paid,incurred,premium", |year, lag, paid| {
        format!("Motor,{year},{lag},{paid},1,{year}\nHome,{year},{lag},{},2,", 2.0 * paid)
    })
}

#[test]
fn triangles_are_told_apart_picked_and_added() {
    let read = |text: &str, selection: Selection| read_with(text, &Options::default(), &selection);
    let found = read(
        &two_lines().replacen("Motor", "MOTOR ", 1),
        Selection { with_premium: true, ..Selection::default() },
    )
    .unwrap();
    assert_eq!(found.all.iter().map(|one| one.name()).collect::<Vec<_>>(), ["MOTOR", "Home"]);
    let motor = found.all[0].case.as_ref().unwrap();
    assert_eq!((&motor.triangle, motor.premiums[9]), (&raa(), (Month::new(1990, 1), 1990.0)));

    let latest = |selection| {
        only_with(two_lines(), &Options::default(), &selection).map(|one| one.origins()[9].latest())
    };
    let home = vec![("BOOK".to_owned(), "home".to_owned())];
    assert_eq!(latest(Selection { only: home.clone(), ..Selection::default() }), Ok(4126.0));
    assert_eq!(
        latest(Selection { only: home, role: Role::Incurred, ..Selection::default() }),
        Ok(2.0)
    );
    assert_eq!(
        latest(Selection { by: Some(vec![]), sum: true, ..Selection::default() }),
        Ok(6189.0)
    );
    let repeated = latest(Selection { by: Some(vec![]), ..Selection::default() }).unwrap_err();
    assert!(
        repeated.contains("row 3")
            && repeated.contains("in row 2")
            && repeated.contains("add `book` to --by"),
        "{repeated}"
    );

    let spoilt =
        read(&two_lines().replace("Home,1990,0,4126", "Home,1990,0,tbc"), Selection::default())
            .unwrap();
    assert!(
        spoilt.all[0].case.is_ok()
            && spoilt.all[1].case.as_ref().unwrap_err().0.contains("`tbc` is not a number")
    );
}

#[test]
fn a_pivot_tables_labels_continue_downward() {
    let text = "Measure,Line,AY,12,24,Total\nPaid,Motor,2001,1,2,3\n,,2002,3,,3\n,Motor Total,,4,2,6\n,Home,2001,5,6,11\n,,2002,7,,7\nIncurred,Motor,2001,8,9,17\n";
    let selection = Selection { value: Some("paid".into()), ..Selection::default() };
    let found = read_with(text, &Options::default(), &selection).unwrap();
    let latest = found
        .all
        .iter()
        .map(|one| (one.name(), one.case.as_ref().unwrap().triangle.origins()[1].latest()));
    assert_eq!(latest.collect::<Vec<_>>(), [("Motor".into(), 3.0), ("Home".into(), 7.0)]);
}

#[test]
fn premiums_from_a_table_of_their_own() {
    let with = |premiums: &str| {
        let mut found = read_with(two_lines(), &Options::default(), &Selection::default()).unwrap();
        let added =
            add_premiums(&mut found, &open(premiums, &Options::default())?, &Selection::default());
        added.map_err(|error| error.0).map(|()| found.all.remove(1).case.unwrap().premiums)
    };
    let table = "Book;Year;Gross earned premium;Net earned premium\nhome;prior;;\nhome;1990;9;7,5\nmotor;1990;4;3\n";
    assert_eq!(with(table), Ok(vec![(Month::new(1990, 1), 7.5)]));
    assert!(with("year,premium\n1990,5\n").unwrap_err().contains("no column `book`"));
    assert!(with(&table.replace("motor", "home")).unwrap_err().contains("already has a premium"));
}

#[test]
fn a_first_age_that_is_not_understood_is_not_dropped() {
    let text = wide("AY", months, or(""));
    for heading in ["", "NaN", "about 12", "１２", "twelve"] {
        let spoilt = text.replacen(",12,", &format!(",{heading},"), 1);
        assert_refused(spoilt, "row 1, column B: this column holds amounts");
    }
    let with_exposure = text
        .lines()
        .enumerate()
        .map(|(at, line)| line.replacen(',', if at == 0 { ",Exposure," } else { ",7," }, 1) + "\n");
    assert_raa(with_exposure.collect::<String>());
}

#[test]
fn units_rules_and_fences_are_no_data() {
    let row = |year, lag, paid| format!("{year},{lag},{paid}");
    for between in ["-,-,-", ",,-", "(year),(years),(USD)", "year,years,$000", "----,---,----"] {
        assert_raa(long(&format!("origin,lag,paid\n{between}"), row));
    }
    assert_raa(format!("```csv\n{}```\n", long("origin,lag,paid", row)));
    assert_raa(format!("```\n{}```\n", wide("AY", months, or(""))));
    let serials =
        long("origin,lag,paid", |year, lag, paid| row(year_end(year) + 25_569, lag, paid));
    assert_raa(serials);
}
