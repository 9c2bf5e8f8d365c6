//! A table's series, simulated again from the plan.

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_model::{BLOCK_PATHS, Engine, NotFinite};
use tailrace_risk::Outcomes;
use tailrace_store::{Run, Sheet};

use crate::Ask;

pub struct Replay<'a> {
    pub run: &'a Run,
    pub sheet: &'a Sheet,
    pub ask: &'a Ask,
    pub simd: Level,
}

impl Outcomes for Replay<'_> {
    type Error = NotFinite;

    fn count(&self) -> u64 {
        self.run.plan.paths
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.ask.weights(series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), NotFinite> {
        self.scan_first(self.count(), visit)
    }

    fn scan_first(
        &self,
        count: u64,
        visit: &mut (dyn FnMut(&[Vec<f64>]) + Send),
    ) -> Result<(), NotFinite> {
        let (cases, count) = (&self.run.cases[self.sheet.cases.clone()], count.min(self.count()));
        let own = Sheet { output: self.sheet.output, cases: 0..cases.len() };
        let engine =
            Engine::new(Sheet::jobs(std::slice::from_ref(&own), cases), self.run.plan.seed);
        let series = |start: u64| {
            Ok(self.ask.series(
                &own.take(&mut engine.simulate(self.simd, start..count.min(start + BLOCK_PATHS))?),
            ))
        };
        let at_once = 2 * rayon::current_num_threads() as u64 * BLOCK_PATHS;
        for first in (0..count).step_by(at_once as usize) {
            let starts: Vec<u64> =
                (first..count.min(first + at_once)).step_by(BLOCK_PATHS as usize).collect();
            let blocks: Result<Vec<_>, NotFinite> =
                starts.into_par_iter().map(series).collect::<Vec<_>>().into_iter().collect();
            blocks?.iter().for_each(|block| visit(block));
        }
        Ok(())
    }
}
