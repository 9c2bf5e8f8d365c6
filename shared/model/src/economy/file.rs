//! An economy from a file, as states of the generator's own processes.
//!
//! The generator then goes on from those states wherever the file is silent: for the yields between its
//! maturities, for the company's forecasts, and for inflation after its last year.

use tailrace_math::{Isa, Real};
use tailrace_study::{Economy, ScenarioFile, Series};

use crate::given::{self, FIRST_PILOT_PATH};

/// A state this near to the one that its figure implies has not been edited.
const ROUNDING: f64 = 1e-11;

/// The file on one vector of paths. With none, it has no figure.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    file: Option<&'a ScenarioFile>,
    first_path: u64,
}

impl<'a> Reading<'a> {
    /// Nothing is read for a part of the economy that is held calm.
    pub(super) fn new(economy: &'a Economy, first_path: u64, is_live: bool) -> Reading<'a> {
        let is_used =
            |file: &&ScenarioFile| is_live && (file.serves_pilot || first_path < FIRST_PILOT_PATH);
        Reading { file: economy.scenarios.as_ref().filter(is_used), first_path }
    }

    pub(super) fn is_used(&self) -> bool {
        self.file.is_some()
    }

    #[inline(always)]
    pub(super) fn column<S: Isa>(&self, column: Option<usize>, year: usize) -> Option<Real<S>> {
        let file = self.file?;
        given::of_paths(&file.grid, &file.order, column?, self.first_path, year - 1)
    }

    #[inline(always)]
    pub(super) fn get<S: Isa>(&self, series: Series, year: usize) -> Option<Real<S>> {
        self.column(Some(series as usize), year)
    }

    /// The `implied` state. Tailrace's own table has it to the last bit, as the series `kept`.
    #[inline(always)]
    pub(super) fn state<S: Isa>(&self, implied: Real<S>, kept: Series, year: usize) -> Real<S> {
        match self.get::<S>(kept, year) {
            Some(exact) => (exact - implied).abs().below(ROUNDING).select(exact, implied),
            None => implied,
        }
    }

    /// Fills `ln_prices` by term, if the file has a curve.
    #[inline(always)]
    pub(super) fn curve<S: Isa>(&self, year: usize, ln_prices: &mut [Real<S>]) -> Option<()> {
        let curve = &self.file?.curve;
        for (term, ln_price) in ln_prices.iter_mut().enumerate() {
            let next = curve
                .partition_point(|point| point.0 < term as f64)
                .min(curve.len().checked_sub(1)?);
            let (before, after) = (curve[next.saturating_sub(1)], curve[next]);
            let weight = if next == 0 {
                0.0
            } else {
                ((term as f64 - before.0) / (after.0 - before.0)).min(1.0)
            };
            let (low, high) =
                (self.column::<S>(Some(before.1), year)?, self.column::<S>(Some(after.1), year)?);
            *ln_price = (low + (high - low) * weight).ln_1p() * -(term as f64);
        }
        Some(())
    }
}
