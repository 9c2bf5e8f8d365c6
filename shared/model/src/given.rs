//! Figures from a file of scenarios. Path p has scenario p, counted round again when they run out.

use tailrace_math::simd::MAX_LANES;
use tailrace_math::{Isa, Real};
use tailrace_study::Grid;

/// A column's figure for the year with this index, if the file has it.
#[inline(always)]
pub(crate) fn of_paths<S: Isa>(
    grid: &Grid,
    column: usize,
    first_path: u64,
    index: usize,
) -> Option<Real<S>> {
    let values = &grid.columns[column];
    if values.is_empty() || index >= grid.years {
        return None;
    }
    let (mut lanes, mut scenario) =
        ([0.0; MAX_LANES], (first_path % grid.scenarios as u64) as usize);
    for lane in &mut lanes[..S::LANES] {
        *lane = values[scenario * grid.years + index];
        scenario = if scenario + 1 == grid.scenarios { 0 } else { scenario + 1 };
    }
    Some(Real::load(&lanes))
}

/// The first column's figure for the file's last year, in the scenario that each uniform picks.
#[inline(always)]
pub(crate) fn at_random<S: Isa>(grid: &Grid, uniform: Real<S>) -> Real<S> {
    uniform.map(|u| {
        grid.columns[0][((u * grid.scenarios as f64) as usize).min(grid.scenarios - 1) * grid.years
            + grid.years
            - 1]
    })
}
