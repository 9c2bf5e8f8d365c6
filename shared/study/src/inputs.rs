//! What a resolved study has taken from other models' files.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

pub use tailrace_tables::Grid;
pub use tailrace_tables::events::{Catalogue, EventRates, EventYears, Events};

use crate::{Occurrences, Study};

/// Something large that is read once, however many strategies have it.
pub struct Loaded<T>(pub(crate) Arc<T>);

impl<T> Clone for Loaded<T> {
    fn clone(&self) -> Self {
        Loaded(self.0.clone())
    }
}

impl<T: PartialEq> PartialEq for Loaded<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl<T> fmt::Debug for Loaded<T> {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        to.write_str(std::any::type_name::<T>())
    }
}

impl<T> Deref for Loaded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Catastrophe {
    pub name: String,
    pub peril: Peril,
    /// The index of each line hit. A drawn peril's losses are multiplied by the factor, into the line's
    /// currency; a table's have that done already.
    pub shares: Vec<(usize, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Peril {
    Drawn(Occurrences),
    Table(EventTable),
}

#[derive(Debug, Clone, PartialEq)]
pub struct EventTable {
    pub catalogue: Loaded<Catalogue>,
    /// Of an event loss table: how many events a year has.
    pub frequency: Option<tailrace_math::Count>,
    /// By segment: each line hit, by its position among the `shares`, with the factor on the segment's loss.
    pub factors: Vec<Vec<(usize, f64)>>,
}

/// The first columns of a file of economic scenarios. Each has the name of its column in `economy`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Series {
    Inflation,
    CashReturn,
    TenYearYield,
    SpreadMultiplier,
    MunicipalMultiplier,
    CommonStockReturn,
    PreferredStockReturn,
    Deflator,
    InflationState,
    RateState,
    SpreadState,
    MunicipalState,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ScenarioFile {
    /// Its columns are each [`Series`], and then those that are named elsewhere by their positions.
    pub grid: Loaded<Grid>,
    /// Zero-coupon yields by rising maturity: each maturity with its column.
    pub curve: Vec<(f64, usize)>,
    /// Whether the pilot uses it too, and not the generator.
    pub serves_pilot: bool,
}

/// A line's losses from another model.
#[derive(Debug, Clone, PartialEq)]
pub struct Simulations {
    /// It has one column.
    pub grid: Loaded<Grid>,
    /// It keys the draws for years that the file lacks, which all its lines then share.
    pub file: String,
    pub scale: f64,
}

impl Study {
    /// How many scenarios each of its files has.
    pub(crate) fn scenario_counts(&self) -> impl Iterator<Item = u64> {
        let lines = self
            .entity
            .lines
            .iter()
            .filter_map(|line| Some(&line.core.as_ref()?.simulations.as_ref()?.grid));
        let grids = self.economy.scenarios.iter().map(|file| &file.grid).chain(lines);
        // One scenario is no sample.
        grids.map(|grid| grid.scenarios as u64).filter(|&count| count > 1)
    }

    /// After this many paths, some file's scenarios come round again. It is the same for all strategies.
    pub fn cycle(&self) -> Option<u64> {
        self.cases().flat_map(|case| case.1.scenario_counts()).min()
    }
}
