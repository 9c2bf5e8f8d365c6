//! Tries a study out, starts a run, or takes one up where it stands.

use tailrace_math::simd::Level;
use tailrace_model::{BLOCK_PATHS, Model, Pilot};
use tailrace_store::tables::PathTable;
use tailrace_store::{Detail, Request, Run, Store};
use tailrace_study::Study;

use crate::{Error, compute};

/// A trial simulates one block, or fewer paths if they would fill more memory than this.
const TRIAL_BYTES: u64 = 16 << 20;

fn trial_paths(study: &Study, detail: Detail) -> u64 {
    (TRIAL_BYTES / detail.bytes_per_path(study)).clamp(1, BLOCK_PATHS)
}

/// Simulates a few paths and writes them to memory. Returns the Parquet bytes for each path.
pub fn trial(study: &Study, detail: Detail, simd: Level) -> Result<f64, Error> {
    let refused = |error: &dyn std::fmt::Display| Error::Refused(error.to_string());
    let (paths, outputs) = (trial_paths(study, detail), detail.outputs(study));
    let pilot = Pilot::rough(study, study.seed, simd);
    let block = Model::new(study, study.seed).simulate(simd, &pilot, 0..paths, &outputs);
    let mut block = block.map_err(|error| refused(&error))?;
    let mut bytes = 0;
    for table in outputs.into_iter().map(|output| PathTable::new(output, study)) {
        let file = table.pages(study, &mut block).and_then(|pages| table.file(vec![pages]));
        bytes += file.map_err(|error| refused(&error))?.len();
    }
    Ok(bytes as f64 / paths as f64)
}

/// Writes the plan, with its pilot simulation, unless the same run is already in `store`. A study
/// that overflows on its first paths is refused before anything is written.
pub async fn plan(store: &Store, request: &Request, simd: Level) -> Result<Run, Error> {
    let (study, seed, detail) = (request.study.clone(), request.seed, Detail::Company);
    let first_paths = 0..request.paths.min(trial_paths(&study, detail));
    let simulate = move || {
        let pilot = Pilot::simulate(&study, seed, simd);
        match Model::new(&study, seed).simulate(simd, &pilot, first_paths, &detail.outputs(&study))
        {
            Ok(_) if pilot.is_finite() => Ok(pilot),
            Ok(_) => Err("the study's figures overflow in the pilot simulation".to_owned()),
            Err(overflow) => Err(overflow.to_string()),
        }
    };
    let pilot = async || match compute(simulate).await {
        Ok(result) => result.map_err(tailrace_store::Error::Refused),
        Err(error) => Err(tailrace_store::Error::Inconsistent(error.to_string())),
    };
    Ok(Run::start(store, request, pilot).await?)
}
