//! Catastrophe models' tables.

use super::*;

const PATHS: u64 = 100_000;
const TO_A: &str = "shares = [{ line = 'a' }]";
const BY_SEGMENT: &str = "shares = [{ segment = '1', line = 'a' }, { segment = '2', line = 'b' }]";
const PERIODS: &str = "Period,PeriodWeight,EventId,Year,Month,Day,Hour,Minute,SummaryId,SampleId,Loss,ImpactedExposure\n";
const MOMENTS: &str =
    "EventId,SummaryId,SampleType,EventRate,ChanceOfLoss,MeanLoss,SDLoss,MaxLoss\n";
const RMS: &str = "EVENTID,RATE,PERSPVALUE,STDDEVI,STDDEVC,EXPVALUE\n";

/// Two lines, and a peril with these keys whose table has those.
fn text(peril: &str, table: &str) -> String {
    format!(
        "[[catastrophe]]\nname = 'wind'\n{peril}\n[[catastrophe.table]]\nfile = 'events.csv'\n{table}\n\
         [[entity]]\nname = 'c'\nline = [{{ name = 'a', core.amount = 0 }}, {{ name = 'b', core.amount = 0 }}]\n"
    )
}

fn run(text: &str, file: &str, output: Output) -> Table {
    simulate_with(text, &[("events.csv", file)], PATHS, output)
}

fn over(losses: &[f64], point: f64) -> impl Iterator<Item = f64> {
    losses.iter().map(move |&loss| f64::from(loss > point))
}

#[test]
fn an_event_loss_table_has_its_average_loss_and_occurrence_curve() {
    // Beta(1, 1), Beta(2, 1) and Beta(½, 1), whose distribution functions are powers, and a certain loss.
    let events = [(0.3, 100.0, 1.0), (0.1, 300.0, 2.0), (0.5, 200.0, 0.5)];
    let mut file = format!("{RMS}9,0.05,150,0,0,150\n");
    for (id, (rate, most, power)) in events.into_iter().enumerate() {
        let mean: f64 = most * power / (power + 1.0);
        let deviation = (most * most * power / (power + 2.0) - mean * mean).sqrt();
        file += &format!("{id},{rate},{mean},{},{},{most}\n", 0.3 * deviation, 0.7 * deviation);
    }
    let year = run(&text("", TO_A), &file, Output::Events);
    assert_mean(
        year.series("gross_aggregate", 0),
        0.05 * 150.0 + 0.3 * 50.0 + 0.1 * 200.0 + 0.5 * 200.0 / 3.0,
    );
    for point in [0.0, 10.0, 60.0, 140.0, 160.0, 280.0] {
        let beyond = events.iter().map(|&(rate, most, power): &(f64, f64, f64)| {
            rate * (1.0 - libm::pow(point / most, power)).max(0.0)
        });
        let rate = beyond.sum::<f64>() + if point < 150.0 { 0.05 } else { 0.0 };
        assert_mean(over(&year.series("gross_occurrence", 0), point), -libm::expm1(-rate));
    }
}

#[test]
fn an_events_segments_come_together_with_the_correlation_asked_for() {
    let file = format!("{MOMENTS}1,1,2,0.5,1,50,20,100\n1,2,2,0.5,1,50,20,100\n");
    for (correlation, product) in [(0, 2500.0), (1, 2900.0)] {
        let lines = run(
            &text(&format!("correlation = {correlation}"), BY_SEGMENT),
            &file,
            Output::LineResults,
        );
        assert_eq!(lines.series("catastrophe_count", 0), lines.series("catastrophe_count", 1));
        let [a, b] = [0, 1].map(|line| lines.series("gross_catastrophe_losses", line));
        assert_mean(products(&a, &b), 0.5 * product + 25.0 * 25.0);
    }
}

#[test]
fn a_year_event_table_counts_its_loss_free_years() {
    let file = "YearID,EventID,ModelCode,GroundUpLoss,GrossLoss\n2,7,1,99,40\n2,7,2,99,30\n5,8,1,999,200\n9,7,1,99,10\n";
    assert_refused(&text("", TO_A), &[("events.csv", file)], "needs `years`");
    assert_refused(
        &text("years = 5", TO_A),
        &[("events.csv", file)],
        "year 9 is outside the table's 5 `years`",
    );
    let year = run(&text("years = 10", TO_A), file, Output::Events);
    assert_mean(year.series("gross_aggregate", 0), 28.0);
    for (point, occurrence, aggregate) in
        [(0.0, 0.3, 0.3), (20.0, 0.2, 0.2), (50.0, 0.1, 0.2), (200.0, 0.0, 0.0)]
    {
        assert_mean(over(&year.series("gross_occurrence", 0), point), occurrence);
        assert_mean(over(&year.series("gross_aggregate", 0), point), aggregate);
    }
}

#[test]
fn analytical_rows_are_not_added_to_sampled_ones() {
    let rows = |samples: &[(i32, u32)]| {
        samples.iter().fold(PERIODS.to_owned(), |file, (sample, loss)| {
            format!("{file}1,0.5,4,1,3,9,0,0,1,{sample},{loss},999\n")
        })
    };
    for (samples, mean) in
        [(&[(-1, 70), (-5, 900), (1, 60), (2, 100)][..], 40.0), (&[(-1, 70), (-5, 900)], 35.0)]
    {
        assert_mean(
            run(&text("years = 2", TO_A), &rows(samples), Output::Events)
                .series("gross_aggregate", 0),
            mean,
        );
    }
    for (rows, mean) in
        [("1,1,1,0.2,1,70,0,100\n1,1,2,0.2,1,50,10,100\n", 10.0), ("1,1,1,0.2,1,70,0,100\n", 14.0)]
    {
        assert_mean(
            run(&text("", TO_A), &format!("{MOMENTS}{rows}"), Output::Events)
                .series("gross_aggregate", 0),
            mean,
        );
    }
}

#[test]
fn periods_come_by_their_weights() {
    let file = format!("{PERIODS}1,0.1,4,1,3,9,0,0,1,1,100,0\n2,0.6,5,2,3,9,0,0,1,1,10,0\n");
    assert_mean(
        run(&text("years = 3", TO_A), &file, Output::Events).series("gross_aggregate", 0),
        16.0,
    );
}

#[test]
fn an_event_that_no_beta_fits_is_named() {
    let file = format!("{RMS}11,0.1,10,1,1,100\n4711,0.1,50,30,30,100\n");
    assert_refused(
        &text("", TO_A),
        &[("events.csv", &file)],
        "no beta distribution fits event `4711`",
    );
    assert_mean(
        run(&text("cap_deviations = true", TO_A), &file, Output::Events)
            .series("gross_aggregate", 0),
        6.0,
    );
}

#[test]
fn events_meet_the_treaties_in_the_order_of_their_dates() {
    let treaty = "treaty = [{ name = 't', kind = 'catastrophe', layers = [{ limit = 50, excess = 10, aggregate_limit = 70, premium = 0 }] }]";
    for ([a, b], expected) in [([3, 9], [50.0, 20.0]), ([9, 3], [30.0, 40.0])] {
        let file = format!("{PERIODS}1,1,4,1,{a},1,0,0,1,1,80,0\n1,1,5,1,{b},1,0,0,2,1,50,0\n");
        let lines = run(&(text("years = 1", BY_SEGMENT) + treaty), &file, Output::LineResults);
        assert_eq!([0, 1].map(|line| lines.first("ceded_catastrophe_losses", line)), expected);
    }
}

#[test]
fn each_layer_of_a_tower_sees_the_same_event() {
    let treaty = "treaty = [{ name = 't', kind = 'catastrophe', layers = [{ limit = 30, excess = 20, premium = 0 }, { limit = 50, excess = 50, premium = 0 }] }]";
    let layers = run(
        &(text("years = 1", TO_A) + treaty),
        "year,event,loss\n1,1,84\n1,2,100\n1,3,52\n",
        Output::Treaties,
    );
    assert_eq!([0, 1].map(|layer| layers.first("recovery", layer)), [90.0, 86.0]);
}

#[test]
fn a_column_map_and_another_way_of_saving_change_nothing() {
    let plain = run(
        &text("", TO_A),
        &format!("{RMS}1,0.25,1500.5,100,0,9000\n2,0.5,20,5,0,100\n"),
        Output::Events,
    );
    let map = format!(
        "{TO_A}\nwhere = ['view=gross']\ncolumns = {{ event = 'Nr', rate = 'Frequenz', loss = 'Mittel', std_dev = 'Streuung', correlated_std_dev = 'Rest', exposure = 'Summe' }}"
    );
    let saved = "\u{feff}Sturm\r\n\r\nView;Nr;Frequenz;Mittel;Streuung;Rest;Summe\r\nGross;2;0,5;20;5;0;100\r\nNet;2;0,5;9;1;0;100\r\nGROSS;1;0,25;1.500,5;100;0;9.000\r\n";
    assert!(run(&text("", &map), saved, Output::Events) == plain);
}

#[test]
fn a_table_that_could_be_misread_says_why() {
    for (peril, table, file, cause) in [
        ("", TO_A, format!("{RMS}1,0.1,5,0,0,9\n1,0.1,6,0,0,9\n"), "comes twice"),
        ("", TO_A, format!("{RMS}1,0.1,-5,0,0,9\n"), "row 2"),
        ("", TO_A, format!("{RMS}1,,5,0,0,9\n2,0.1,5,0,0,9\n"), "row 2"),
        ("", TO_A, "a,b\n1,2\n".into(), "name it under `columns`"),
        (
            "",
            BY_SEGMENT,
            format!("{MOMENTS}1,1,2,0.1,1,5,0,9\n1,2,2,0.2,1,5,0,9\n"),
            "has the rates 0.1 and 0.2",
        ),
        (
            "",
            BY_SEGMENT,
            format!("{MOMENTS}1,1,2,0.1,1,5,0,9\n1,2,2,0.1,1,5,0,9\n1,3,2,0.1,1,5,0,9\n"),
            "no share is of segment `3`",
        ),
        (
            "years = 3",
            TO_A,
            "year,event,loss\n1,1,5\n1,1,6\n".into(),
            "rows 2 and 3 are both event",
        ),
        (
            "years = 3",
            TO_A,
            format!("{PERIODS}1,0.1,4,1,3,9,0,0,1,1,100,0\n"),
            "every year weighs 0.1",
        ),
    ] {
        assert_refused(&text(peril, table), &[("events.csv", &file)], cause);
    }
}

#[test]
fn every_vector_level_and_every_start_draws_the_same_events() {
    let rates =
        format!("{MOMENTS}1,1,2,1.5,1,50,45,100\n1,2,2,1.5,1,5,2,100\n2,2,2,0.5,1,7,0,100\n");
    for (peril, file) in [
        ("correlation = 0.5", &*rates),
        ("years = 3", "year,event,segment,loss\n1,1,1,5\n1,2,2,6\n3,1,1,7\n"),
    ] {
        let study = with_files(&text(peril, BY_SEGMENT), &[("events.csv", file)]).unwrap();
        let totals = |level, paths| {
            simulate_at(level, &study, &Pilot::default(), paths, Output::Events)
                .series("gross_aggregate", 0)
        };
        for level in Level::available() {
            assert_eq!(totals(level, 3..500), totals(Level::best(), 0..500)[3..]);
        }
    }
}
