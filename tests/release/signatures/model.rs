//! The crate `tailrace-model`.

use std::collections::BTreeMap;
use std::ops::Range;

use tailrace_math::simd::Level;
use tailrace_model::*;
use tailrace_risk::{Brief, Coalition, Findings};
use tailrace_study::Study;

fn functions() {
    let _: fn(&Study, &Pilot) -> Brief = target_brief;
    let _: fn(&Study, &Findings) -> Vec<Solved> = solved_targets;
    let _: fn(&str, &Study, Pilot) -> Case = Case::new;
    let _: fn(&Study, Vec<Pilot>) -> Vec<Case> = Case::all;
    let _: fn(Vec<Job>, u64) -> Engine = Engine::new;
    let _: fn(&Engine, Level, Range<u64>) -> Result<Vec<Block>, NotFinite> = Engine::simulate;
    let _: fn(&Study, u64) -> Model = Model::new;
    let _: fn(&Model, Level, &Pilot, Range<u64>, &[Output]) -> Result<Block, NotFinite> =
        Model::simulate;
    let _: fn(&Study, Level) -> Result<Vec<BTreeMap<String, f64>>, NotFinite> = opening;
    let _: fn(&Study) -> Vec<Option<f64>> = durations;
    let _: fn(Output) -> Vec<Column> = Output::columns;
    let _: fn(Output) -> Option<Column> = Output::numbered;
    let _: fn(Output, &Study) -> Vec<String> = Output::column_names;
    let _: fn(Output, &Study) -> usize = Output::rows_per_path;
    let _: fn(&mut Block, Output) -> Vec<Vec<f64>> = Block::take;
    let _: fn(&Block, Output) -> &[Vec<f64>] = Block::columns;
    let _: fn(&Block, Output, usize) -> &[f64] = Block::column;
    let _: fn(&Study, u64, Level) -> Result<Vec<Pilot>, NotFinite> = Pilot::all;
    let _: fn(&Study, u64, Level) -> Result<Vec<Pilot>, NotFinite> = Pilot::all_rough;
    let _: fn(&Study, u64, Level) -> Pilot = Pilot::simulate;
    let _: fn(&Study, u64, Level) -> Pilot = Pilot::rough;
    let _: fn(&Pilot) -> bool = Pilot::is_finite;
    let _: fn(&Pilot, &Study) -> Vec<(Coalition, Vec<f64>)> = Pilot::minimum_variance;
}
