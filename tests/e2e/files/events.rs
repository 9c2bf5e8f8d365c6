//! Catastrophe models' tables.

use super::*;
use crate::support::assert_within_four_errors;

/// Writes `study.toml`, with one line that has the losses in `file`.
fn write_study(place: &Place, file: &str, years: Option<u64>) {
    let years = years.map_or(String::new(), |years| format!("years = {years}"));
    let study = format!(
        "format_version = 1\npaths = 40_000\n[[entity]]\nname = 'co'\nline = [{{ name = 'homes' }}]\n\
         [[catastrophe]]\nname = 'wind'\n{years}\n[[catastrophe.table]]\nfile = \"{file}\"\nshares = [{{ line = 'homes' }}]\n"
    );
    place.write("study.toml", study);
}

#[track_caller]
fn assert_losses(results: &Value, statistic: &str, exact: f64) {
    let keys = json!({"metric": "net_losses", "year": 1, "statistic": statistic});
    assert_within_four_errors(row(results, "statistics", keys), ["value", "std_error"], exact);
}

#[test]
fn oasis_s_moment_periods_have_one_sample_type_with_weights_and_deviations() {
    let place = place();
    write_study(&place, "oasis-mplt.csv", Some(2));
    let results = place.results("study.toml");
    let square: f64 = 0.9 * (100.0 * 100.0 + 80.0 * 80.0) + 0.1 * (1e6 + 800.0 * 800.0);
    assert_losses(&results, "mean", 190.0);
    assert_losses(&results, "std_dev", (square - 190.0 * 190.0).sqrt());
    let tables = place.reference("study.toml --paths 700");
    place.succeed("TAILRACE_SIMD=portable run study.toml --paths 700 --shard-paths 333 --out cut");
    place.assert_same_tables("cut", &tables);
}

#[test]
fn a_table_with_no_rates_says_what_to_use() {
    let place = place();
    write_study(&place, "oasis-melt-no-rates.csv", None);
    place.refuses(
        "check study.toml",
        "Oasis writes `nan` here when the model has no event rates; use its period table",
    );
}

#[test]
fn only_the_stochastic_catalogue_is_read() {
    let place = place();
    write_study(&place, "verisk-catalogues.csv", Some(2));
    let results = place.results("study.toml");
    assert_losses(&results, "mean", 200.0);
    assert_holds(&row(&results, "warnings", json!({"name": "doubtful_data"}))["message"], "`STC`");
    place.refuses("check study.toml --strict", "doubtful_data");
    place.change("verisk-catalogues.csv", "HIST", "50K");
    place.refuses("check study.toml", "may be different catalogues");
}

#[test]
fn deviations_under_other_names_are_used_or_asked_about() {
    let place = place();
    write_study(&place, "renamed-deviations.csv", None);
    let renamed = place.reference("study.toml --paths 500");
    place.change("renamed-deviations.csv", "StdDev_Ind,StdDev_Corr", "STDDEVI,STDDEVC");
    assert!(
        place.reference("study.toml --paths 500")["balance_sheets"] == renamed["balance_sheets"]
    );
    place.change("renamed-deviations.csv", "STDDEVI,STDDEVC", "Streuung,STDDEVC");
    place.refuses("check study.toml", "column `Streuung` may hold deviations");
    place.add_keys("study.toml", "ignore = ['Streuung']");
    assert!(
        place.reference("study.toml --paths 500")["balance_sheets"] != renamed["balance_sheets"]
    );
}

/// The event of 60 comes first and uses up the layer, so the one of 100 is kept whole.
#[test]
fn events_meet_a_treaty_in_the_order_of_their_dates() {
    let results = place().results("event-dates.toml");
    let keys = json!({"curve": "occurrence", "basis": "net", "return_period": null});
    assert_eq!(number(&results, "exceedance", keys, "loss"), 100.0);
}

#[test]
fn days_may_have_fractions_and_samples_may_count_from_0() {
    let place = place();
    assert_losses(&place.results("fractional-day.toml"), "mean", 120.0);
    place.write("samples.csv", "year,sample,event,loss\n1,0,7,100\n1,1,7,300\n2,1,8,40\n");
    write_study(&place, "samples.csv", Some(2));
    assert_losses(&place.results("study.toml"), "mean", 110.0);
}

#[test]
fn subtotals_among_loss_types_are_asked_about() {
    let place = place();
    let advice = r#"where = ["loss_type=structural+contents"]"#;
    place.refuses("check loss-types.toml", advice);
    place.add_keys("loss-types.toml", advice);
    assert_losses(&place.results("loss-types.toml"), "mean", 150.0);
}

#[test]
fn weights_must_agree_with_the_years_to_the_figures_that_they_have() {
    let place = place();
    place.refuses(
        "check small-weights.toml",
        "every year weighs 0.00000125, and `years` is 1000000",
    );
    place.change("small-weights.toml", "1000000", "800000");
    place.succeed("check small-weights.toml");
}

#[test]
fn a_table_with_no_rows_has_no_losses() {
    let place = place();
    for (header, years) in
        [("YearID,EventID,Day,GrossLoss", Some(10)), ("EVENTID,RATE,PERSPVALUE", None)]
    {
        place.write("empty.csv", header);
        write_study(&place, "empty.csv", years);
        let results = place.results("study.toml");
        assert_eq!(results["capital"][0]["required"], 0.0);
        assert_holds(&results["warnings"], "it has no rows");
    }
}
