//! Each capital is the worst of four scenarios.

use super::*;

fn allocated(place: &Place, line: &str) -> Value {
    place.json(&format!("allocate {line} --measure tvar:0.75 --basis zero"))
}

#[test]
fn totals_labels_and_repeated_scenarios() {
    let place = place();
    for (file, capital, units) in [
        ("total-column.csv", 85.0, ["motor", "home"]),
        ("long-losses.csv", 85.0, ["motor", "home"]),
        ("event-rows.csv", 110.0, ["home", "motor"]),
    ] {
        let found = allocated(&place, file);
        assert_eq!((&found["capital"], &found["columns"]), (&json!(capital), &json!(units)));
    }
    assert_holds(&allocated(&place, "total-column.csv")["warnings"], "`Portfolio` is the sum");
}

#[test]
fn an_event_loss_table_is_refused_whatever_is_said_of_its_rates() {
    let place = place();
    for flags in ["", "--columns Loss", "--weight Rate"] {
        place.refuses(
            &format!("allocate event-rates.csv {flags}"),
            "An event loss table is no set of scenarios",
        );
    }
}

#[test]
fn each_reading_that_a_question_offers_gives_its_own_figure() {
    let place = place();
    let rows = (1..=4)
        .flat_map(|sim| (1..=2).map(move |year| format!("{sim},{year},{}\n", 10 * sim * year)));
    place.write("years.csv", "sim,year,loss\n".to_owned() + &rows.collect::<String>());
    place.refuses("allocate years.csv", "both `sim` and `year` repeat");
    for (flags, capital) in [("--scenario sim", 120.0), ("--scenario sim,year", 70.0)] {
        assert_eq!(allocated(&place, &format!("years.csv {flags}"))["capital"], capital);
    }
    assert_eq!(allocated(&place, "years.csv --where year=1")["capital"], 40.0);

    place.write("sides.csv", "sim,basis,loss\n1,gross,9\n1,net,5\n2,gross,30\n2,net,7\n");
    place.refuses("allocate sides.csv", "look like alternatives");
    assert_eq!(allocated(&place, "sides.csv --where basis=net")["capital"], 7.0);
    place.write("sides.csv", "Motor gross,Motor net\n9,5\n30,7\n");
    place.refuses("allocate sides.csv", "one loss from two sides");
}

#[test]
fn a_schedule_s_total_is_no_line() {
    let place = place();
    let cost = |text: &str| {
        place.write("capital.csv", text);
        place.json("financing capital.csv --investment-return 0.05 --return-on-equity 0.15")
    };
    let lines = "line,2001,2002,2003\na,100,50,10\nb,40,30,25\n";
    let with_total = cost(&format!("{lines}Acme,140,80,35\n"));
    assert_eq!(with_total["cost_of_capital"], cost(lines)["cost_of_capital"]);
    assert_holds(&with_total["warnings"], "row `Acme` is the sum of the others");
    place.write("capital.csv", "line,2001,2002,2003+\na,100,50,10\n".replace("2003+", "Later"));
    place.refuses(
        "financing capital.csv --investment-return 0.05 --return-on-equity 0.15",
        "its heading is no year",
    );
}

#[test]
fn what_is_no_unit_or_no_scenario_is_asked_about() {
    let place = Place::new();
    let losses = |at: u32| [f64::from(at * 37 % 101) + 0.5, f64::from(at * 53 % 89) + 0.25];
    let with = |header: &str, row: &dyn Fn(u32, [f64; 2]) -> String| {
        format!("{header}\n{}", (1..=30).map(|at| row(at, losses(at)) + "\n").collect::<String>())
    };
    let sum = |unit: usize| (1..=30).map(|at| losses(at)[unit]).sum::<f64>();
    for (text, cause) in [
        (
            with("home,motor,kennung", &|at, [a, b]| format!("{a},{b},{}", 7919 * at % 997 + 1000)),
            "`kennung` may hold no losses",
        ),
        (
            with("home,motor,outcome", &|_, [a, b]| format!("{a},{b},{}", 150.0 - a - b)),
            "may be the result of the others",
        ),
        (
            with("home,motor", &|_, [a, b]| format!("{a},{b}")) + &format!("{},{}", sum(0), sum(1)),
            "--last-row 31",
        ),
        (
            with("sim,event,loss", &|at, [a, b]| {
                format!("{at},{at}a,{a}\n{at},{at}b,{b}\n{at},{at}c,{}", a + b)
            }),
            "would count twice",
        ),
    ] {
        place.write("losses.csv", text);
        place.refuses("allocate losses.csv", cause);
    }
}

#[test]
fn a_unit_that_is_spelt_in_two_ways_is_a_warning() {
    let place = Place::new();
    for other in ["Sante", "Santé.", "Sante\u{301}", "Ｓａｎｔｅ"] {
        let rows = format!("1,Santé,10\n1,home,0\n2,{other},5\n2,home,20\n3,Santé,1\n3,home,2\n");
        place.write("long.csv", format!("scenario,line,loss\n{rows}"));
        assert_holds(&allocated(&place, "long.csv")["warnings"], "spell them alike");
    }
}
