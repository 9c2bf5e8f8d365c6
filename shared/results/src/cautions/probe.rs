//! A few paths of a study, simulated to see whether it misleads.

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_model::{Engine, FIRST_PILOT_PATH, Job, NotFinite};

/// Enough to tell a difference of a quarter in a 99% tail.
pub(super) const PATHS: u64 = 4096;
/// Few, since a large group's balance sheets take much room.
const PATHS_AT_ONCE: u64 = 256;

pub(super) struct Probe {
    pub(super) seed: u64,
    pub(super) simd: Level,
}

impl Probe {
    /// The series that `read` makes of the blocks of the `jobs`, on all the probe's paths. Those are the
    /// pilot's, which spread evenly over a sorted file.
    pub(super) fn series(
        &self,
        jobs: Vec<Job>,
        read: impl Fn(&[tailrace_model::Block]) -> Vec<Vec<f64>> + Sync,
    ) -> Result<Vec<Vec<f64>>, NotFinite> {
        let engine = Engine::new(jobs, self.seed);
        let of_block = |block: u64| {
            let first = FIRST_PILOT_PATH + block * PATHS_AT_ONCE;
            Ok(read(&engine.simulate(self.simd, first..first + PATHS_AT_ONCE)?))
        };
        let blocks: Vec<Vec<Vec<f64>>> = (0..PATHS / PATHS_AT_ONCE)
            .into_par_iter()
            .map(of_block)
            .collect::<Result<_, NotFinite>>()?;
        Ok((0..blocks[0].len())
            .map(|at| blocks.iter().flat_map(|block| &block[at]).copied().collect())
            .collect())
    }
}
