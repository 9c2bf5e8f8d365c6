//! The crate `tailrace-results`.

use tailrace_math::simd::Level;
use tailrace_results::*;
use tailrace_risk::{Design, Digester, Findings, Game, Method};
use tailrace_store::tables::Results;
use tailrace_store::{Run, Sheet};
use tailrace_study::{Measure, Study};

fn functions() {
    let _: fn(&Ask, usize) -> Option<usize> = Ask::weights;
    let _: fn(&Ask, &[Vec<f64>]) -> Vec<Vec<f64>> = Ask::series;
    let _: fn(&Ask, Level, &Study) -> Digester = Ask::digester;
    let _: fn(&Measure, usize) -> Result<tailrace_risk::Measure, Error> = translated;
    let _: fn(Method, &Design) -> &'static str = method_name;
    let _: fn(&mut Results, &Measure, &[String], &Design, &Game) = add_game;
    let _: fn(&Run, &Sheet, Level) -> Result<Ask, Error> = ask;
    let _: fn(&Run, Level, fn(usize, &Ask) -> Result<Findings, Error>) -> Result<Results, Error> =
        results;
}

fn built_by_hand() {
    fields!(Replay: run, sheet, ask, simd);
}
