//! Tries a study out, starts a run, or takes one up where it stands.

use tailrace_math::simd::Level;
use tailrace_model::{BLOCK_PATHS, Block, Case, Engine, NotFinite, Pilot};
use tailrace_store::tables::{PathTable, WarningRow};
use tailrace_store::{Detail, Request, Run, Sheet, Store};
use tailrace_study::Study;

use crate::{Error, compute};

/// A trial simulates one block, or fewer paths if they would fill more memory than this.
const TRIAL_BYTES: u64 = 16 << 20;

fn trial_paths(study: &Study, detail: Detail) -> u64 {
    (TRIAL_BYTES / detail.bytes_per_path(study)).clamp(1, BLOCK_PATHS)
}

type Tables = Vec<(Sheet, PathTable)>;

/// The first few paths of every strategy, with the sheets that they fill.
fn first_blocks(
    study: &Study,
    pilots: &[Pilot],
    (seed, paths): (u64, u64),
    detail: Detail,
    simd: Level,
) -> Result<(Tables, Vec<Block>), NotFinite> {
    let (sheets, cases) = (detail.sheets(study), Case::all(study, pilots.iter().cloned()));
    let blocks = Engine::new(Sheet::jobs(&sheets, &cases), seed)
        .simulate(simd, 0..paths.min(trial_paths(study, detail)))?;
    Ok((
        sheets.iter().map(|sheet| (sheet.clone(), PathTable::new(sheet, &cases))).collect(),
        blocks,
    ))
}

/// Simulates a few paths and writes them to memory. Returns the Parquet bytes for each path.
pub fn trial(study: &Study, detail: Detail, simd: Level) -> Result<f64, Error> {
    let refused = |error: &dyn std::fmt::Display| Error::Refused(error.to_string());
    let pilots = Pilot::all_rough(study, study.seed, simd).map_err(|error| refused(&error))?;
    let (tables, mut blocks) =
        first_blocks(study, &pilots, (study.seed, BLOCK_PATHS), detail, simd)
            .map_err(|error| refused(&error))?;
    let mut bytes = 0;
    for (sheet, table) in tables {
        let file = table
            .pages(blocks[0].paths.clone(), sheet.take(&mut blocks))
            .and_then(|pages| table.file(vec![pages]));
        bytes += file.map_err(|error| refused(&error))?.len();
    }
    Ok(bytes as f64 / trial_paths(study, detail) as f64)
}

/// The warnings that a run of this many `paths` can be seen to raise, beyond those of reading the study.
pub fn foresee(study: &Study, paths: u64, simd: Level) -> Result<Vec<WarningRow>, Error> {
    let pilots = Pilot::all_rough(study, study.seed, simd)
        .map_err(|error| Error::Refused(error.to_string()))?;
    Ok(tailrace_results::foreseen_warnings(study, &Case::all(study, pilots), paths, simd))
}

/// Writes the plan, with its pilot simulation, unless the same run is already in `store`. A study
/// that overflows on its first paths is refused before anything is written.
pub async fn plan(store: &Store, request: &Request, simd: Level) -> Result<Run, Error> {
    let (study, size) = (request.study.clone(), (request.seed, request.paths));
    let simulate = move || {
        let pilots = Pilot::all(&study, size.0, simd).map_err(|overflow| overflow.to_string())?;
        first_blocks(&study, &pilots, size, Detail::Company, simd)
            .map_err(|overflow| overflow.to_string())?;
        let is_finite = pilots.iter().all(Pilot::is_finite);
        is_finite
            .then_some(pilots)
            .ok_or_else(|| "the study's figures overflow in the pilot simulation".to_owned())
    };
    let pilots = async || match compute(simulate).await {
        Ok(result) => result.map_err(tailrace_store::Error::Refused),
        Err(error) => Err(tailrace_store::Error::Inconsistent(error.to_string())),
    };
    Ok(Run::start(store, request, pilots).await?)
}
