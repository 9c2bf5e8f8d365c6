//! Simulates one triangle's future, on a vector of simulations at a time.

use std::ops::Range;

use tailrace_math::simd::Kernel;
use tailrace_math::{GammaNoise, Isa, Real, StreamKey, vectorized};

use super::fit::{Fit, FittedOrigin};

/// The series of each origin, and of the total.
pub(super) const RESERVE: usize = 0;
/// The next year's payments, plus the reserve that the chain ladder then sets.
pub(super) const ONE_YEAR: usize = 1;
/// The development that a back-test can see.
pub(super) const TESTED: usize = 2;
pub(super) const SERIES: usize = 3;

pub(super) struct Sampler<'a> {
    pub(super) fit: &'a Fit,
    /// Triangles that are resampled together have the same cell in the same place.
    pub(super) pool: Vec<f64>,
    pub(super) noise: GammaNoise,
    pub(super) key: StreamKey,
}

/// Sums of the later and the earlier amounts of each link.
type Sums<S> = Vec<(Real<S>, Real<S>)>;

struct State<S: Isa> {
    sums: Sums<S>,
    factors: Vec<Real<S>>,
    /// By origin: the resampled latest amount, and later the real one a year on.
    amounts: Vec<Real<S>>,
    rows: Vec<[Real<S>; SERIES]>,
}

/// Expected increments, as the sum of those above 0 and the size of the sum of those below.
#[derive(Clone, Copy)]
struct Means<S: Isa>([Real<S>; 2]);

impl<S: Isa> Means<S> {
    #[inline(always)]
    fn none() -> Self {
        Means([Real::zero(); 2])
    }

    #[inline(always)]
    fn plus(self, mean: Real<S>) -> Self {
        Means([self.0[0] + mean.max(0.0), self.0[1] + (-mean).max(0.0)])
    }
}

impl Sampler<'_> {
    /// A gamma variable with this mean, and φ times it as its variance. Such variables add up to
    /// another, so a run of increments needs only one draw.
    #[inline(always)]
    fn process<S: Isa>(&self, key: StreamKey, first: u64, mean: Real<S>) -> Real<S> {
        let scale = self.fit.scale;
        if scale < 1e-100 { mean } else { self.noise.draw(key, first, mean / scale) * scale }
    }

    /// Where resampling leaves no positive sum to divide by, the data's own factor stands.
    #[inline(always)]
    fn refit<S: Isa>(&self, state: &mut State<S>) {
        for ((factor, &(to, from)), link) in
            state.factors.iter_mut().zip(&state.sums).zip(&self.fit.links)
        {
            *factor = from.above(0.0).select(to / from, link.0);
        }
    }

    #[inline(always)]
    fn resample<S: Isa>(&self, key: StreamKey, first: u64, state: &mut State<S>) {
        state.sums.fill((Real::zero(), Real::zero()));
        let (pool, size) = (&self.pool[..], self.pool.len() as f64);
        for (origin, amount) in self.fit.origins.iter().zip(&mut state.amounts) {
            let mut picks = key.numbered(origin.start.0 as u64).stream::<S>(first);
            *amount = Real::zero();
            for (column, cell) in origin.cells.iter().enumerate() {
                let residual = (picks.uniform() * size).map(
                    #[inline(always)]
                    |place| pool[(place as u32 as usize).min(pool.len() - 1)],
                );
                let next = *amount + residual.mul_add(cell.spread, cell.mean);
                if cell.ends_link {
                    let sums = &mut state.sums[column - 1];
                    *sums = (sums.0 + next, sums.1 + *amount);
                }
                *amount = next;
            }
        }
        self.refit(state);
    }

    /// One origin's future. Its next year goes into the sums that the factors are then taken from.
    #[inline(always)]
    fn develop<S: Isa>(
        &self,
        (key, first): (StreamKey, u64),
        (at, origin): (usize, &FittedOrigin),
        tail: Real<S>,
        state: &mut State<S>,
    ) {
        let key = key.numbered(origin.start.0 as u64);
        let (last, links) = (origin.cells.len() - 1, state.factors.len());
        let year_end = links.min(last + self.fit.steps_a_year);
        let tested_until = origin.outcome.map_or(last, |outcome| outcome.column);
        let (mut expected, mut paid, mut tested) = (state.amounts[at], Real::zero(), Real::zero());
        let (mut seen, mut unseen) = (Means::none(), Means::none());
        for column in last..links {
            let mean = expected * (state.factors[column] - 1.0);
            expected += mean;
            if column < year_end {
                let size = self.process(key.numbered(column as u64), first, mean.abs());
                let (before, sums) = (paid + origin.latest, &mut state.sums[column]);
                paid += mean.below(0.0).select(-size, size);
                *sums = (sums.0 + (paid + origin.latest), sums.1 + before);
                tested = if column < tested_until { paid } else { tested };
            } else {
                unseen = unseen.plus(mean);
                seen = if column < tested_until { unseen } else { seen };
            }
        }
        let all = unseen.plus(expected * (tail - 1.0));
        let mut reserve = paid;
        for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
            let key = key.numbered(u64::MAX - side as u64);
            let drawn = self.process(key, first, all.0[side]) * sign;
            reserve += drawn;
            if tested_until > year_end {
                // A part of a gamma sum is an independent beta share of it, so a back-test leaves
                // the reserves as they were.
                let part = self.process(key.child("seen"), first, seen.0[side]);
                let rest = self.process(key.child("unseen"), first, all.0[side] - seen.0[side]);
                tested += drawn * part.share_of(part + rest);
            }
        }
        state.amounts[at] = paid + origin.latest;
        state.rows[at] = [reserve, Real::zero(), tested];
    }

    /// Fills the state's rows: one for each origin, and then the total.
    fn simulate<S: Isa>(&self, keys: [StreamKey; 3], first: u64, state: &mut State<S>) {
        let Fit { origins, links, tail, steps_a_year, .. } = self.fit;
        vectorized!(S, {
            self.resample(keys[0], first, state);
            let mut tail_factor = Real::splat(tail.factor);
            if tail.std_error > 0.0 {
                tail_factor += keys[2].stream::<S>(first).normal() * tail.std_error;
            }
            for (sums, link) in state.sums.iter_mut().zip(links) {
                *sums = (link.1.into(), link.2.into());
            }
            for origin in origins.iter().enumerate() {
                self.develop((keys[1], first), origin, tail_factor, state);
            }
            self.refit(state);
            let mut to_ultimate = Real::splat(tail.factor);
            for factor in state.factors.iter_mut().rev() {
                to_ultimate *= *factor;
                *factor = to_ultimate;
            }
            let mut total = [Real::zero(); SERIES];
            for ((origin, row), amount) in origins.iter().zip(&mut state.rows).zip(&state.amounts) {
                let rest = state.factors.get(origin.cells.len() - 1 + steps_a_year);
                row[ONE_YEAR] = *amount * *rest.unwrap_or(&tail.factor.into()) - origin.latest;
                for series in 0..SERIES {
                    total[series] += row[series];
                }
            }
            state.rows[origins.len()] = total;
        })
    }
}

/// Some simulations of one triangle.
pub(super) struct Block<'a>(pub(super) &'a Sampler<'a>, pub(super) Range<u64>);

impl Kernel for Block<'_> {
    /// By row, then series.
    type Output = Vec<Vec<f64>>;

    fn run<S: Isa>(self) -> Vec<Vec<f64>> {
        let Block(sampler, simulations) = self;
        let (origins, links) = (sampler.fit.origins.len(), sampler.fit.links.len());
        let mut state = State::<S> {
            sums: vec![(Real::zero(), Real::zero()); links],
            factors: vec![Real::zero(); links],
            amounts: vec![Real::zero(); origins],
            rows: vec![[Real::zero(); SERIES]; origins + 1],
        };
        let keys = ["residuals", "process", "tail"].map(|name| sampler.key.child(name));
        let count = (simulations.end - simulations.start) as usize;
        let mut series = vec![vec![0.0; count.next_multiple_of(S::LANES)]; SERIES * (origins + 1)];
        for (first, at) in simulations.step_by(S::LANES).zip((0..).step_by(S::LANES)) {
            sampler.simulate(keys, first, &mut state);
            vectorized!(S, {
                for (series, value) in series.iter_mut().zip(state.rows.iter().flatten()) {
                    series[at..at + S::LANES].copy_from_slice(&value.to_array()[..S::LANES]);
                }
            });
        }
        series.iter_mut().for_each(|series| series.truncate(count));
        series
    }
}
