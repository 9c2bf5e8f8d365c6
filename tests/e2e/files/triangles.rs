//! Each reserve is the chain ladder's on the triangle that the file stands for.

use super::*;

fn fitted(place: &Place, line: &str) -> Value {
    place.json(&format!("reserve {line} --method chain-ladder"))
}

#[track_caller]
fn assert_reserve(place: &Place, line: &str, reserve: f64) {
    let found = fitted(place, line);
    assert_eq!(found["triangles"].as_array().unwrap().len(), 1);
    assert_rounds_to(&found["triangles"][0]["reserve"], reserve);
}

/// Each line's name and opening reserve in the study that `init` writes.
fn lines_of_study(place: &Place, flags: &str) -> Vec<(String, f64)> {
    let _ = std::fs::remove_dir_all(place.path("mine"));
    place.succeed(&format!("init mine --triangles {flags}"));
    let study =
        tailrace_study::Study::parse("study", place.read("mine/study.toml").as_bytes()).unwrap();
    study
        .entity
        .lines
        .iter()
        .map(|line| (line.name.clone(), line.opening_reserve().round()))
        .collect()
}

#[test]
fn labels_and_headers_in_any_usual_form() {
    let place = place();
    for (line, reserve) in [
        ("fiscal-years.csv", 154.42),
        ("r-columns.csv", 154.42),
        ("two-row-header.csv", 19_184.11),
        ("triangle.ods", 161.86),
        ("french-headings.csv", 161.86),
        ("sparse-lags.csv --missing zero", 136.24),
    ] {
        assert_reserve(&place, line, reserve);
    }
    place.refuses("reserve sparse-lags.csv", "--missing zero if nothing more was paid");
    place.write("words.csv", "AY,6 months,1 year,1 year 6 months\n2022,10,30,40\n2023,20\n");
    assert_eq!(fitted(&place, "words.csv")["triangles"][0]["ages"], json!([6, 12, 18]));
    assert_reserve(&place, "words.csv", 60.0);
}

/// By year, the payments are 100, 50, 15; 120, 60; and 140.
#[test]
fn a_listing_is_rolled_up_to_any_period() {
    let place = place();
    let flags = "--origin loss_date --development payment_date --origin-period year \
        --development-period year --sum --incremental --missing zero";
    assert_reserve(&place, &format!("dated-payments.csv {flags}"), 109.0);
    assert_reserve(&place, "dated-payments.csv", 109.0);
    let halves = fitted(&place, "dated-payments.csv --origin-period half");
    let origins = halves["triangles"][0]["origins"].as_array().unwrap().iter();
    assert_eq!(
        origins.map(|one| one["latest"].as_f64().unwrap()).collect::<Vec<_>>(),
        [80.0, 85.0, 95.0, 85.0, 80.0, 60.0]
    );
    let fiscal = fitted(&place, "dated-payments.csv --year-end June --as-of 2023-06");
    assert_eq!(fiscal["triangles"][0]["origins"][1]["origin"], "2021-07");
    assert_eq!(fiscal["triangles"][0]["origins"][1]["latest"], 40.0 + 30.0 + 15.0 + 70.0 + 25.0);
}

#[test]
fn a_listing_that_cannot_be_added_up_is_asked_about() {
    let place = place();
    let listing = |header: &str, last: usize, cells: &dyn Fn(usize, usize) -> String| {
        let row = |month: usize| {
            (0..3).map(move |claim| {
                format!(
                    "K{claim},2021-01-0{},{}-{:02}-1{claim},{}\n",
                    claim + 2,
                    2021 + month / 12,
                    month % 12 + 1,
                    cells(claim, month)
                )
            })
        };
        place.write(
            "listing.csv",
            format!("claim,loss date,date paid,{header}\n")
                + &(0..last).flat_map(row).collect::<String>(),
        );
    };
    listing("paid", 24, &|claim, month| (10 * month + claim).to_string());
    place.refuses("reserve listing.csv", "as a total to date does");
    listing("amount,type", 24, &|claim, month| {
        format!("{},{}", 50 - month, ["Payment", "Reserve change"][claim % 2])
    });
    place.refuses("reserve listing.csv", "different kinds of amount");
    let payments = fitted(&place, "listing.csv --where type=Payment");
    assert_eq!(payments["triangles"][0]["latest"], 2.0 * (27..=50).sum::<i32>() as f64);
    listing("paid", 21, &|_, month| (50 - month).to_string());
    place.refuses("reserve listing.csv", "cut that year off with --as-of 2021");
}

#[test]
fn quarterly_origins_are_rolled_up_to_years() {
    let (place, mut text) = (place(), "origin,valuation,paid\n".to_owned());
    let name = |quarter: usize| format!("{}Q{}", 2021 + quarter / 4, quarter % 4 + 1);
    for origin in 0..8 {
        text.extend(
            (origin..8)
                .map(|at| format!("{},{},{}\n", name(origin), name(at), 10 * (at - origin + 1))),
        );
    }
    place.write("quarters.csv", text);
    // 2021 stands at 100 and then 260, and 2022 at 100.
    assert_reserve(&place, "quarters.csv --origin-period year --development-period year", 160.0);
}

#[test]
fn a_part_year_diagonal_is_named_and_can_be_cut_off() {
    let place = place();
    place.refuses("reserve stub-diagonal.csv", "at 2023-09, is 9 months after the one before it");
    assert_reserve(&place, "stub-diagonal.csv --as-of 2022", 133.58);
}

#[test]
fn lines_with_different_origins_are_each_fitted() {
    let found = fitted(&place(), "mixed-origins.csv");
    let reserve = 208.0 * (309.0 / 204.0 - 1.0) + 103.0 * (412.0 / 203.0 * 309.0 / 204.0 - 1.0);
    for line in ["a", "b"] {
        assert_rounds_to(
            &row(&found, "triangles", json!({"key": {"lob": line}}))["reserve"],
            reserve,
        );
    }
}

#[test]
fn each_block_is_a_triangle_and_paid_is_never_added_to_incurred() {
    let place = place();
    for flags in ["", "--sum"] {
        let found = fitted(&place, &format!("stacked-paid-incurred.xlsx {flags}"));
        assert_rounds_to(
            &row(&found, "triangles", json!({"key": {"block": "Paid losses"}}))["reserve"],
            19_184.11,
        );
    }
    assert_reserve(&place, "stacked-paid-incurred.xlsx --value paid", 19_184.11);
    assert_eq!(lines_of_study(&place, "stacked-paid-incurred.xlsx"), [("all".into(), 19_184.0)]);
    place.write(
        "both.csv",
        "kind,AY,12,24\nPaid,2001,1,2\nPaid,2002,1\nIncurred,2001,3,4\nIncurred,2002,3\n",
    );
    place.refuses("reserve both.csv --by AY --sum", "different kinds of amount");
}

#[test]
fn each_sheet_is_a_line_and_a_total_is_none() {
    let place = place();
    assert_eq!(
        lines_of_study(&place, "sheet-per-line.xlsx"),
        [("Motor".into(), 19_184.0), ("Home".into(), 8060.0)]
    );
    let rows = "line,AY,12,24\na,2001,10,20\na,2002,30\nb,2001,5,20\nb,2002,7\nAcme,2001,15,40\nAcme,2002,37\n";
    place.write("lines.csv", rows);
    assert_eq!(lines_of_study(&place, "lines.csv"), [("a".into(), 30.0), ("b".into(), 21.0)]);
    assert_holds(&place.read("mine/study.toml"), "triangle `Acme` is the sum of the others");
}

#[test]
fn a_row_of_prior_years_is_a_warning_in_the_result() {
    let place = place();
    assert_reserve(&place, "and-prior.csv", 16_924.77);
    let found = fitted(&place, "and-prior.csv");
    assert_holds(&found["warnings"], "`2018 & prior`");
    assert_holds(&found["triangles"][0]["warnings"], "`2018 & prior`");
    assert_holds(
        &place.succeed("reserve and-prior.csv"),
        "Warning: and-prior.csv: the prior years",
    );
}

#[test]
fn balances_and_factors_are_not_added_up_as_payments() {
    let place = place();
    place.refuses("reserve outstanding.csv", "they are balances");
    place.write(
        "wide.csv",
        "Case reserves\nAY,12,24,36\n2001,500,300,100\n2002,540,330\n2003,580\n",
    );
    place.refuses("reserve wide.csv", "they are balances");
    place.change("wide.csv", "Case reserves", "Motor");
    assert_holds(&fitted(&place, "wide.csv")["warnings"], "If they are balances");
    place.change("wide.csv", "Motor", "Cumulative paid");
    place.refuses("reserve wide.csv", "called cumulative, but they die away");
    place.write("wide.csv", "AY,12,24,36\n2001,2.9,1.25,1.04\n2002,2.6,1.2\n2003,3.1\n");
    place.refuses("reserve wide.csv", "as development factors do");
}

#[test]
fn triangles_with_no_premium_give_a_run_off_study() {
    let place = place();
    assert_holds(&place.succeed("init mine --triangles no-premium.csv"), "the study is a run-off");
    let study =
        tailrace_study::Study::parse("study", place.read("mine/study.toml").as_bytes()).unwrap();
    assert_rounds_to(&json!(study.entity.lines[0].opening_reserve()), 154.42);
    place.succeed("run mine --out run --paths 2000");
}

#[test]
fn init_gives_a_study_or_a_reason_for_any_degenerate_triangle() {
    let shapes = [
        "2001,5",
        "2001,5,9,12",
        "2001,5\n2002,7",
        "2001,5,9\n2002,7",
        "2001,5,5,5\n2002,5,5\n2003,5",
        "2001,0,0,0\n2002,0,0\n2003,0",
        "2001,0,0,9\n2002,0,4\n2003,0",
        "2001,9,8,7\n2002,9,8\n2003,9",
        "2001,-5,-9,-12\n2002,-5,-8\n2003,-6",
        "2001,10,20,30\n2002,10,20\n2003,10",
        "2001,1e-300,2e-300,4e-300\n2002,1e-300,3e-300\n2003,1e-300",
        "2001,1,1e9,1e18\n2002,1,1e10\n2003,1e17",
        "2001,5,,12\n2002,,8\n2009,6",
    ];
    let place = Place::new();
    let mut studies = 0;
    for (at, shape) in shapes.into_iter().enumerate() {
        for (premium, risk) in [("", "mack"), ("0", "mack"), ("20", "mack"), ("", "bootstrap")] {
            let rows = ["a", "b"].map(|line| {
                shape.lines().map(|row| format!("{line},{premium},{row}\n")).collect::<String>()
            });
            place.write(
                "paid.csv",
                format!("line,premium,AY,12,24,36\n{}", rows[..1 + at % 2].concat()),
            );
            let folder = format!("mine{at}{premium}{risk}");
            let done = place
                .start(&format!(
                    "init {folder} --triangles paid.csv --cumulative --reserve-risk {risk}"
                ))
                .finish();
            assert!(
                matches!(done.code, Some(0 | 2)) && !done.stderr.contains("the fitted study"),
                "{shape} with `{premium}`: {}",
                done.stderr
            );
            if done.code == Some(0) {
                place.succeed(&format!("check {folder}/study.toml --paths 100"));
                studies += 1;
            }
        }
    }
    assert!(studies >= 10, "only {studies} gave a study");
}

#[test]
fn a_line_s_name_is_not_taken_for_a_measure() {
    let place = Place::new();
    let names = ["Western Reserve", "Payment protection", "Premium finance", "Motor"];
    let rows = (1..)
        .zip(names)
        .map(|(at, name)| format!("{name},2001,10,{}\n{name},2002,10\n", 10 + at * at * 7));
    place.write("lines.csv", "line,AY,12,24\n".to_owned() + &rows.collect::<String>());
    let expected = names.into_iter().map(String::from).zip([7.0, 28.0, 63.0, 112.0]);
    assert_eq!(lines_of_study(&place, "lines.csv"), expected.collect::<Vec<_>>());
}

/// Two triangles of three years, under these titles. The first needs 80.
fn two_blocks(first: &str, second: &str) -> String {
    format!(
        "{first}\nAY,12,24,36\n2001,10,20,30\n2002,20,40\n2003,30\n\n{second}\nAY,12,24,36\n2001,50,75,90\n2002,60,90\n2003,48.75\n"
    )
}

#[test]
fn init_adds_up_only_paid_losses_of_one_side_and_one_currency() {
    let place = Place::new();
    for (first, second) in [
        ("Paid losses\nAs at 2003\nUSD 000", "Incurred losses\nAs at 2003\nUSD 000"),
        ("Paid", "Claims settled"),
        ("Paid", "Paid + O/S"),
    ] {
        place.write("blocks.csv", two_blocks(first, second));
        assert_eq!(lines_of_study(&place, "blocks.csv"), [("all".into(), 80.0)], "{second}");
    }
    for (first, second, cause) in [
        ("Direct", "Ceded", "different sides of reinsurance"),
        ("Motor GBP", "Home EUR", "different currencies"),
        ("Motor", "All lines", "is named as a total"),
    ] {
        place.write("blocks.csv", two_blocks(first, second));
        place.refuses("init other --triangles blocks.csv", cause);
    }
}

#[test]
fn each_triangle_is_cumulative_or_incremental_by_itself() {
    let place = Place::new();
    let rows = "kind,AY,12,24,36,48\nCumulative,2001,40,60,70,75\nCumulative,2002,40\nIncremental,2001,40,20,10,5\nIncremental,2002,40\n";
    place.write("both.csv", rows);
    let found = fitted(&place, "both.csv --missing unknown");
    assert!(
        found["triangles"].as_array().unwrap().iter().all(|one| one["reserve"] == 35.0),
        "{found}"
    );
    place.write(
        "both.csv",
        rows.replace("Cumulative,2001,40,60,70,75", "a,2001,400,600,700,750")
            .replace("Cumulative", "a")
            .replace("Incremental", "b"),
    );
    assert_holds(
        &fitted(&place, "both.csv")["triangles"][1]["error"],
        "those of one triangle die away",
    );
}

#[test]
fn totals_to_date_are_not_added_up_once_closed_claims_drop_out() {
    let place = Place::new();
    place.write(
        "claims.csv",
        "claim,AY,age,paid_to_date\nA,2001,12,10\nB,2001,12,5\nA,2001,24,30\nC,2002,12,12\n",
    );
    place.refuses("reserve claims.csv --by AY --sum --where AY=2001", "list closed claims too");
}

#[test]
fn a_claims_development_table_counts_years_later() {
    let place = Place::new();
    place.write("ifrs.csv", "Accident year,At end of accident year,One year later,Two years later\n2001,10,20,30\n2002,20,40\n2003,30\n");
    assert_reserve(&place, "ifrs.csv", 80.0);
}

#[test]
fn a_header_may_have_measures_under_each_age_or_quarters_under_each_year() {
    let place = Place::new();
    let amounts = "2001,10,20,20,30,30,33\n2002,20,40,40,60,,\n2003,30,60,,,,\n";
    for header in [
        ",12,,24,,36,\nAY,Paid,Incurred,Paid,Incurred,Paid,Incurred\n",
        "AY,Paid 12,Incurred 12,Paid 24,Incurred 24,Paid 36,Incurred 36\n",
    ] {
        place.write("turns.csv", format!("{header}{amounts}"));
        assert_reserve(&place, "turns.csv --value paid", 80.0);
        assert_reserve(&place, "turns.csv --value incurred", 45.0);
        assert_eq!(lines_of_study(&place, "turns.csv").len(), 1);
    }
    place.write(
        "quarters.csv",
        ",2021,,,,2022,,,\nOrigin,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\n2021,10,20,30,40,50,60,70,80\n2022,,,,,10,20,30,40\n",
    );
    assert_reserve(&place, "quarters.csv", 40.0);
}

#[test]
fn sub_headings_part_triangles_and_rows_of_factors_are_left_out() {
    let place = Place::new();
    let motor = "2001,10,20,30\n2002,20,40,\n2003,30,,\n";
    let home = "2001,100,300,300\n2002,200,600,\n2003,50,,\n";
    place.write(
        "lines.csv",
        format!("AY,12,24,36\nMotor,,,\n{motor}Home,,,\n{home}A footnote,,,\n"),
    );
    assert_reserve(&place, "lines.csv --where block=Motor", 80.0);
    assert_reserve(&place, "lines.csv --where block=Home", 100.0);
    let factors = "Selected,2.1,1.5,\nCumulative factor,3.0,1.5,1.0\n";
    place.write("worked.csv", format!("AY,12,24,36\n{motor},,,\n{factors}"));
    assert_reserve(&place, "worked.csv", 80.0);
}
