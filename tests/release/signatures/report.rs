//! The crate `tailrace-report`.

use tailrace_report::sql::Dialect;
use tailrace_report::*;
use tailrace_risk::Design;
use tailrace_store::Run;
use tailrace_store::tables::{Definition, Results};
use tailrace_study::{Measure, Study, Variable};

fn functions() {
    let _: fn(&Results) -> Vec<Exported> = exported;
    let _: fn(&Exported) -> String = Exported::csv;
    let _: fn(&Run, &Results) -> Vec<Headline> = headlines;
    let _: fn(&Study) -> Option<String> = notes::defaults_note;
    let _: fn(&Measure, u64, &str) -> Option<String> = notes::measure_notes;
    let _: fn(&Design) -> Option<String> = notes::sampling_note;
    let _: fn(&Run) -> Vec<String> = notes::notes;
    let _: fn(f64, usize) -> String = numbers::grouped;
    let _: fn(std::vec::IntoIter<f64>) -> usize = numbers::decimals_for;
    let _: fn(f64, usize) -> String = numbers::percent;
    let _: fn(String) -> String = numbers::signed;
    let _: fn(f64) -> String = numbers::level;
    let _: fn(u64, &str) -> String = numbers::counted;
    let _: fn(f64) -> String = numbers::chance;
    let _: fn(&Run, &Results) -> String = page;
    let _: fn(Dialect) -> Option<&'static str> = Dialect::scheme;
    let _: fn(Dialect, &str) -> String = Dialect::schema;
    let _: fn(Dialect, Option<&str>, (&str, &str, &[Definition]), &str) -> String = Dialect::table;
    let _: fn(&Study, Option<usize>) -> String = unit;
    let _: fn(&Study) -> (&'static str, &'static str) = words::main_method;
    let _: fn(&Study, usize) -> String = words::year_name;
    let _: fn(&str) -> String = words::titled;
    let _: fn(&Measure, &str) -> String = words::definition;
    let _: fn(Variable) -> String = words::loss_name;
}
