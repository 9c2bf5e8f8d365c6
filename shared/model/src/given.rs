//! Figures from a file of scenarios. Paths take them in turn, and go round again when they run out.

use tailrace_math::simd::MAX_LANES;
use tailrace_math::{Isa, Real};
use tailrace_study::{Grid, ScenarioOrder};

/// No run reaches these path indices, so the pilot's streams are its own.
pub const FIRST_PILOT_PATH: u64 = 1 << 62;

/// The scenario of each path from `first_path` on, in a file that has this many `scenarios`.
#[inline(always)]
pub(crate) fn scenarios_of<S: Isa>(
    order: &ScenarioOrder,
    scenarios: usize,
    first_path: u64,
) -> [usize; MAX_LANES] {
    let stride = if first_path < FIRST_PILOT_PATH { order.stride } else { order.pilot_stride };
    let used = order.used(scenarios) as u64;
    let step = stride % used;
    let (mut lanes, mut turn) = ([0; MAX_LANES], first_path % used * step % used);
    for lane in &mut lanes[..S::LANES] {
        *lane = order.scenario(turn as usize, scenarios);
        turn += step;
        turn -= if turn >= used { used } else { 0 };
    }
    lanes
}

/// A column's figure for the year with this index, if the file has it.
#[inline(always)]
pub(crate) fn of_paths<S: Isa>(
    grid: &Grid,
    order: &ScenarioOrder,
    column: usize,
    first_path: u64,
    index: usize,
) -> Option<Real<S>> {
    let values = &grid.columns[column];
    if values.is_empty() || index >= grid.years {
        return None;
    }
    let (mut lanes, scenarios) =
        ([0.0; MAX_LANES], scenarios_of::<S>(order, grid.scenarios, first_path));
    for (lane, scenario) in lanes[..S::LANES].iter_mut().zip(scenarios) {
        *lane = values[scenario * grid.years + index];
    }
    Some(Real::load(&lanes))
}

/// The first column's figure for the file's last year, in the scenario that each uniform picks.
#[inline(always)]
pub(crate) fn at_random<S: Isa>(grid: &Grid, order: &ScenarioOrder, uniform: Real<S>) -> Real<S> {
    let used = order.used(grid.scenarios);
    uniform.map(|uniform| {
        let scenario =
            order.scenario(((uniform * used as f64) as usize).min(used - 1), grid.scenarios);
        grid.columns[0][(scenario + 1) * grid.years - 1]
    })
}
