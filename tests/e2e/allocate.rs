//! `allocate`, on losses from another model.

use serde_json::{Value, json};

use crate::support::Place;

fn with_file(text: &str) -> Place {
    let place = Place::new();
    place.write("losses.csv", text);
    place
}

fn capital(text: &str, flags: &str) -> Value {
    with_file(text).json(&format!("allocate losses.csv {flags}"))["capital"].clone()
}

const TIED: &str = "Scenario,motor,home\n1,9,1\n2,0,10\n3,5,5\n4,20,4\n5,0,0\n";

#[test]
fn the_tail_has_exactly_its_size() {
    assert_eq!(capital("loss\n0\n1\n2\n3\n4\n", "--measure tvar:0.75 --basis zero"), 3.8);
    let ten: String = (1..=10).map(|loss| format!("{loss}\n")).collect();
    for (flags, exact) in [
        ("tvar:0.9 --basis zero", 10.0),
        ("tvar:0.8 --basis zero", 9.5),
        ("tvar:80%", 4.0),
        ("var:0.9 --basis zero", 9.0),
    ] {
        assert_eq!(capital(&format!("x\n{ten}"), &format!("--measure {flags}")), exact);
    }
}

#[test]
fn ties_at_the_var_are_shared_in_any_order_of_rows() {
    let (header, rows) = TIED.split_once('\n').unwrap();
    let mut rows: Vec<&str> = rows.lines().collect();
    for _ in 0..rows.len() {
        rows.rotate_left(1);
        let found = with_file(&format!("{header}\n{}", rows.join("\n")))
            .json("allocate losses.csv --measure tvar:0.6 --basis zero");
        assert_eq!(found["capital"], 17.0);
        for (method, motor) in
            [("euler", 37.0 / 3.0), ("shapley", 12.0), ("marginal", 17.0 * 9.5 / 12.0)]
        {
            let ours = &found["allocations"][method];
            assert!(
                (ours["motor"].as_f64().unwrap() - motor).abs()
                    + (ours["home"].as_f64().unwrap() + motor - 17.0).abs()
                    < 1e-12
            );
        }
    }
}

#[test]
fn the_same_losses_however_they_are_laid_out() {
    let allocated = |text: &str, flags: &str| {
        let found =
            with_file(text).json(&format!("allocate losses.csv --measure tvar:0.5 {flags}"));
        let of_method = |method: &Value| {
            method
                .as_object()
                .unwrap()
                .values()
                .map(|x| (1e9 * x.as_f64().unwrap()).round())
                .collect::<Vec<_>>()
        };
        found["allocations"].as_object().unwrap().values().map(of_method).collect::<Vec<_>>()
    };
    for (text, flags) in [
        (",motor,home,Total\n0,9,1,10\n1,0,10,10\n2,5,5,10\n3,20,4,24\n4,0,0,0\n", ""),
        ("Run 7\nname;motor;home\na;9,0;1\nb;-;10\nc;5;5\nd;€20;4\ne;0;0\nTotal;34;20\n", ""),
        ("motor,home,p\n9,1,2\n0,10,2\n5,5,1\n5,5,1\n20,4,2\n0,0,2\n99,99,0\n", "--weight p"),
        (
            "year,motor,home,other\n1,9,1,3\n2,,10,3\n3,5,5,3\n5,20,4,3\n",
            "--scenarios 5 --missing zero --columns motor,home",
        ),
        ("motor,home\n(9),-1\n0,-10\n-5,-5\n-20,-4\n0,0\n", "--profits"),
    ] {
        assert_eq!(allocated(text, flags), allocated(TIED, ""), "{text}");
    }
    assert!(
        with_file(TIED).succeed("allocate losses.csv").contains("`Scenario` numbers the scenarios")
    );
    assert!(
        with_file("year,a\n1,5\n9,7\n").succeed("allocate losses.csv").contains("give --scenarios")
    );
}

#[test]
fn a_doubtful_file_is_refused_with_its_cause() {
    let wide = format!(
        "{}\n{}\n",
        (0..51).map(|at| format!("u{at},")).collect::<String>(),
        "1,".repeat(51)
    );
    for (text, flags, message) in [
        ("1,2\n3,4\n", "", "--header-row 0"),
        ("a,b\n1,2\n3,\n", "", "row 3, column B (`b`): a number is missing"),
        ("a,b\n1,2\n3,NaN\n", "", "row 3, column B"),
        ("a,b\n1,2\n3,inf\n", "", "`inf` is not a number"),
        ("a,b\n1,2\n3,1e19\n", "", "beyond the limit"),
        ("a,a\n1,2\n", "", "comes twice"),
        ("a,Probability\n1,0.5\n3,0.5\n", "", "give --weight"),
        ("a,b,total\n1,2,7\n", "", "not the sum"),
        (
            "sim,a\n1,2\n2,4\nMean,3\n",
            "",
            "row 4, column A (`sim`): this row does not look like a scenario",
        ),
        ("a,w\n1,-1\n", "--weight w", "cannot be negative"),
        ("a,w\n1,0\n", "--weight w", "every weight is 0"),
        ("a\n1\n2\n", "--scenarios 1", "more than --scenarios"),
        ("a\n1\n", "--measure tvar:99", "between 0 and 1"),
        ("a\n1\n", "--measure ph:1.6", "0.625 for 1.6"),
        (&wide, "", "the limit is 50"),
    ] {
        with_file(text).fail(&format!("allocate losses.csv {flags}"), 2, message);
    }
}

/// Meyers, "The Cost of Financing Insurance", section 4.
#[test]
fn the_examples_of_the_coherence_axioms() {
    let place = Place::new();
    let values = |table: &str, measure: &str| -> Vec<Value> {
        let found = place
            .json(&format!("allocate example:meyers-{table} --basis zero --measure {measure}"));
        found["coalitions"].as_array().unwrap().iter().map(|row| row["value"].clone()).collect()
    };
    assert_eq!(values("4.1", "tvar:0.9"), [4.0, 4.0, 5.0]);
    assert_eq!(values("4.2", "var:0.85"), [0.0, 0.0, 1.0]);
    let found = place.json("allocate example:meyers-4.3 --measure std_dev:2");
    let assets = |unit: &str| {
        found["means"][unit].as_f64().unwrap()
            + found["unscaled"]["stand_alone"][unit].as_f64().unwrap()
    };
    assert_eq!(["x1", "x2"].map(|unit| format!("{:.2}", assets(unit))), ["5.83", "5.00"]);
}

/// Bohra and Weist. The two variances are 1.84, and their covariance is −0.56.
#[test]
fn under_variance_shapley_is_the_variance_plus_the_covariance() {
    let found = Place::new().json("allocate example:meyers-4.1 --measure variance");
    assert!((found["allocations"]["shapley"]["x1"].as_f64().unwrap() - 1.28).abs() < 1e-12);
}

/// It has more numbers than are held.
#[test]
fn a_large_file_is_streamed() {
    let rows: String = (0..400_000u64)
        .map(|at| format!("{}{}\n", at * 247_213 % 400_000 + 1, ",0".repeat(41)))
        .collect();
    let place =
        with_file(&format!("a{}\n{rows}", (0..41).map(|at| format!(",u{at}")).collect::<String>()));
    let found = place.json("allocate losses.csv --basis zero --orders 8");
    assert_eq!((&found["capital"], &found["scenarios"]), (&json!(398_000.5), &json!(400_000)));
    assert!((found["allocations"]["shapley"]["a"].as_f64().unwrap() - 398_000.5).abs() < 1e-6);
}
