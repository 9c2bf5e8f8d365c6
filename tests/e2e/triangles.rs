//! From triangles to reserves, to the value of a run-off, and to a study.

use serde_json::{Value, json};

use crate::support::{Place, row};

const RAA: &str = include_str!("../../examples/triangles/raa.csv");
const GENINS: &str = include_str!("../../examples/triangles/genins.csv");
const DFAIC: &str = include_str!("../../examples/scheel/triangles.csv");

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((number(found) - expected).abs() <= tolerance, "{found} is not near {expected}");
}

/// Three of DFAIC's lines as company 7, and a company with no losses. With `later`, every year
/// runs to the tenth age.
fn schedule_p(later: bool) -> String {
    let mut text = String::from(
        "GRCODE,GRNAME,AccidentYear,DevelopmentYear,DevelopmentLag,IncurLoss,CumPaidLoss,EarnedPremDIR,EarnedPremNet,PostedReserve99,LOB\n",
    );
    let cells: Vec<Vec<&str>> = DFAIC.lines().map(|line| line.split(',').collect()).collect();
    let years = cells
        .chunk_by(|a, b| a[..2] == b[..2])
        .filter(|year| ["ppa", "wc", "cal"].contains(&year[0][0]));
    for year in years {
        for lag in 0..if later { 10 } else { year.len() } {
            let (cell, origin) =
                (&year[lag.min(year.len() - 1)], year[0][1].parse::<usize>().unwrap());
            let time = format!("{origin},{},{}", origin + lag, lag + 1);
            text += &format!(
                "7,\"A \"\"Mutual\"\", Inc\",{time},{},{},1,{},700000,{}\n",
                cell[4], cell[3], year[0][5], cell[0]
            );
            text += &format!("8,Idle,{time},0,0,0,0,0,{}\n", cell[0]);
        }
    }
    text
}

fn with_files() -> Place {
    let place = Place::new();
    place.write("raa.csv", RAA);
    place.write("dfaic.csv", DFAIC);
    place.write("filed.csv", schedule_p(false));
    place.write("later.csv", schedule_p(true));
    place
}

#[test]
fn reserve_prints_macks_figures_and_says_how_it_read_the_file() {
    let place = with_files();
    let found = &place.json("reserve raa.csv --method mack")["triangles"][0];
    assert_eq!(found["key"], json!({}));
    assert_near(&found["reserve"], 52_135.23, 0.005);
    assert_near(&found["std_error"], 26_909.01, 0.005);
    assert_near(&found["one_year_std_error"], 25_181.95, 0.005);
    let printed = place.start("reserve raa.csv").succeed();
    assert!(
        printed.stdout.contains("52,135")
            && printed.stderr.contains("amounts are cumulative (--incremental)")
    );
    place.fail("reserve raa.csv --method cape-cod", 2, "raa.csv has no premium");
    place.fail("reserve raa.csv --together", 2, "--together needs --method bootstrap");
    place.fail("reserve absent.csv", 2, "absent.csv");
}

#[test]
fn one_bad_triangle_does_not_stop_the_others() {
    let place = with_files();
    for method in
        ["mack", "chain-ladder", "cape-cod", "bf --loss-ratio 75%", "bootstrap --simulations 500"]
    {
        let found = place.json(&format!("reserve filed.csv --method {method} --by GRCODE,LOB"));
        let of = |code: &str| {
            row(&found, "triangles", json!({ "key": { "GRCODE": code, "LOB": "wc" } })).clone()
        };
        assert!(number(&of("7")["reserve"]) > 100_000.0);
        assert_eq!(
            (&of("8")["error"], of("8").get("reserve")),
            (&json!("every amount is 0"), None)
        );
    }
    place.fail("reserve filed.csv --where GRCODE=8", 2, "none of its triangles can be fitted");
    let together = &place.json("reserve filed.csv --method bootstrap --together")["together"];
    assert_eq!(together["correlations"].as_array().unwrap().len(), 3);
}

#[test]
fn later_outcomes_need_as_of_and_are_then_a_back_test() {
    let place = with_files();
    place.fail("reserve later.csv", 2, "includes later outcomes; give --as-of 1999");
    place.fail("init mine --schedule-p later.csv --company 7", 2, "give --as-of 1999");
    let (cut, filed) =
        (place.json("reserve later.csv --as-of 1999"), place.json("reserve filed.csv"));
    let (cut, filed) = (&cut["triangles"][0], &filed["triangles"][0]);
    assert_eq!((&cut["reserve"], &cut["std_error"]), (&filed["reserve"], &filed["std_error"]));
    // Nothing more was ever paid in this file, which no forecast should think likely.
    assert_eq!(cut["back_test"]["actual"], 0.0);
    assert!(number(&cut["back_test"]["percentile"]) < 1e-6 && filed.get("back_test").is_none());
    assert!(place.succeed("reserve dfaic.csv --as-of 1996").contains("Percentile"));
}

/// The first paper's tables 1 and 2. `docs/validation.md` explains what differs.
#[test]
fn scheels_example_is_near_his_figures() {
    let place = with_files();
    let found = place.json("runoff example:scheel --trials 10000 --limit USTB<=0.5@2-");
    for (line, link, paid) in [(0, 1.0353, 0.8822), (1, 0.9935, 0.5829), (3, 0.9585, 0.4345)] {
        assert_near(&found["links"][0]["means"][line], link, 0.003);
        assert_near(&found["links"][0]["paid_ratio_means"][line], paid, 0.003);
    }
    assert_near(
        &found["periods"][0]["present_value"]["mean"]["value"],
        1_798_921.0,
        0.1 * 1_798_921.0,
    );
    assert_near(&found["periods"][1]["portfolio"]["weights"]["USTB"], 0.5, 1e-6);
    let minimum =
        |valuation: &Value| number(&valuation["periods"][0]["minimum_sufficiency_level"]["value"]);
    assert!(minimum(&found["without_correlation"]) < minimum(&found));
    let parts =
        5_534_719.0 - 952.0 - minimum(&found) + number(&found["expected_releases"]["value"]);
    assert_near(&found["value"]["value"], parts, 1e-6);

    let own = place.succeed("runoff filed.csv --where GRCODE=7 --assets 2e6 --trials 1000");
    assert!(
        own.contains("3 lines") && own.contains("Value in run-off") && own.contains("no --returns")
    );
    place.fail("runoff example:scheel --limit gold<=0.1", 2, "there is no class `gold`");
    place.fail("runoff raa.csv", 2, "no column was found for ultimate losses");
}

#[test]
fn init_fits_a_study_that_agrees_with_the_filing_and_runs() {
    let place = with_files();
    place.succeed("init mine --schedule-p later.csv --company 7 --as-of 1999");
    let found = place.json("run mine --out run --paths 2000 --detail full");
    assert_eq!(
        (&found["study"], &found["players"]),
        (&json!("A \"Mutual\", Inc"), &json!(["ppa", "cal", "wc", "assets"]))
    );
    // Incurred less paid on the latest diagonal, and the latest year's premium.
    assert!(place.succeed("check mine").contains("liabilities 1,326,006"));
    let sheets = &place.tables("run")["balance_sheets"];
    let figure = |column: &str, row: usize| sheets[column][row].parse::<f64>().unwrap();
    let premium = DFAIC
        .lines()
        .filter(|l| ["ppa,1999", "wc,1999", "cal,1999"].iter().any(|start| l.starts_with(start)));
    assert_eq!(
        figure("gross_earned_premium", 0),
        premium.map(|l| l.rsplit(',').next().unwrap().parse::<f64>().unwrap()).sum::<f64>()
    );
    assert!((0..6000).all(|row| {
        (figure("total_assets", row) - figure("total_liabilities", row) - figure("surplus", row))
            .abs()
            < 1e-6
    }));

    let has_default =
        |run: &Value, key: &str| run["defaults"].as_array().unwrap().contains(&json!(key));
    assert!(
        has_default(&found, "entity.tax.rate")
            && has_default(&found, "entity.balance_sheet.surplus")
    );
    assert!(place.succeed("reduce run").contains("these are still defaults"));
    place.write(
        "mine/study.toml",
        place.read("mine/study.toml").replace("rate = 0.21", "rate = 0.25"),
    );
    assert!(!has_default(&place.json("run mine --out edited --paths 10"), "entity.tax.rate"));

    place.succeed(
        "init posted --schedule-p filed.csv --company 007 --posted --surplus 9e5 --assets 3.1e6",
    );
    assert!(
        place
            .succeed("check posted")
            .contains("assets 3,100,000, liabilities 2,200,000, surplus 900,000")
    );
    place.fail("init none --schedule-p filed.csv --company 9", 2, "no company has the GRCODE `9`");
    place.fail("init none --schedule-p filed.csv --company 8", 2, "no line has any reserves");
    assert!(!place.path("none").exists());
}

#[test]
fn init_from_plain_triangles_and_premiums() {
    let place = with_files();
    let premiums: String = (1981..=1990).map(|year| format!("{year};30.000,00\n")).collect();
    place.write("premiums.csv", format!("Year;Earned premium\n{premiums}"));
    let said = place.succeed("init mine --triangles raa.csv --premiums premiums.csv");
    // Mack's ultimates add up to 213,122.
    assert!(said.contains("52,135") && said.contains("71.0%"), "{said}");
    place.succeed("run mine --out mine/run --paths 100");
    place.succeed("init all --triangles dfaic.csv --ultimate ultimate --reserve-risk bootstrap");
    assert!(place.read("all/study.toml").contains("triangle = { file = \"paid_2.csv\""));
    place.succeed("run all --out all/run --paths 100");
}

const FROM_FILES: &str = r#"format_version = 1
first_year = 2011
[[entity]]
name = "insurer"
[[entity.line]]
name = "old"
payment_pattern = [0.5, 0.5]
reserves.triangle = { file = "data/paid.csv" }
[[entity.line]]
name = "new"
core.amount = { distribution = "empirical", from = { file = "years.csv", column = "loss" } }
[[measure]]
name = "spread"
variable = "net_losses"
statistic = "std_dev"
"#;

#[test]
fn a_study_takes_its_risk_from_files_and_a_run_keeps_them() {
    let place = Place::new();
    place.write("mine/study.toml", FROM_FILES);
    place.write("mine/data/paid.csv", GENINS);
    place.write("mine/years.csv", "year;loss\n2009;1,5\n2010;4,5\n");
    place.succeed("plan mine --out run --paths 50000");
    std::fs::rename(place.path("mine"), place.path("moved")).unwrap();
    place.succeed("worker --run run --index 0 --of 1");
    let found = place.json("reduce run");
    let alone = |mask: u32| &row(&found, "coalition_values", json!({ "mask": mask }))["value"];
    // The bootstrap's coefficient of variation, as chainladder-python finds it, on Mack's reserve.
    assert_near(alone(1), 18_680_856.0 * 2_957_488.0 / 18_834_903.0, 4.0 * 18_000.0);
    assert_near(alone(2), 1.5, 0.001);

    place.succeed("run run/study --out run --paths 50000");
    place.write("moved/years.csv", "year;loss\n2009;1,5\n2010;4,6\n");
    place.fail("run moved --out run --paths 50000", 2, "or read other data");
    place.write("run/study/years.csv", "loss\n1\n");
    place.fail("reduce run", 2, "or a file beside it, has been changed");
    place.write("moved/years.csv", "year;loss\n2009;x\n2010;4\n");
    place.fail("check moved", 2, "years.csv, row 2, column B (`loss`): `x` is not a number");
    place.write("moved/study.toml", FROM_FILES.replace("years.csv", "../run/run.json"));
    place.fail("check moved", 2, "must be in the study's folder");
}
