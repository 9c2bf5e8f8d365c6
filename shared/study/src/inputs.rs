//! What a resolved study has taken from other models' files.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

pub use tailrace_tables::Grid;
pub use tailrace_tables::events::{Catalogue, EventRates, EventYears, Events, Severity};

use crate::{Occurrences, ScenarioOrder};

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
    /// If paths take a year-event table's years in turn, their order.
    pub in_turn: Option<ScenarioOrder>,
    /// If only some of its years are in use, the sums of their chances so far, in place of the table's own.
    pub chances_in_use: Option<Loaded<Vec<f64>>>,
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
    pub order: ScenarioOrder,
}

/// A line's losses from another model.
#[derive(Debug, Clone, PartialEq)]
pub struct Simulations {
    /// It has one column.
    pub grid: Loaded<Grid>,
    /// It keys the draws for years that the file lacks, which all its lines then share.
    pub file: String,
    pub scale: f64,
    pub order: ScenarioOrder,
}

impl EventTable {
    /// How many years it has, if it is a year-event table.
    pub fn years(&self) -> Option<usize> {
        let Events::Years(years) = &self.catalogue.events else { return None };
        Some((years.starts.len() - 1) / years.samples)
    }

    /// What one unit of each segment's loss comes to, given the `weight` of each line that it hits.
    pub fn segment_weights(&self, weight: &dyn Fn(usize) -> f64) -> Vec<f64> {
        let of_segment = |factors: &Vec<(usize, f64)>| {
            factors.iter().map(|&(line, factor)| factor * weight(line)).sum()
        };
        self.factors.iter().map(of_segment).collect()
    }

    /// The total loss of each year and sample of a year-event table, with those weights.
    pub fn totals_by_year(&self, weight: &dyn Fn(usize) -> f64) -> Vec<f64> {
        let Events::Years(years) = &self.catalogue.events else { return Vec::new() };
        let weights = self.segment_weights(weight);
        let first_row = |occurrence: u32| match occurrence.checked_sub(1) {
            Some(last) => years.occurrences[last as usize].end as usize,
            None => 0,
        };
        let total = |ends: &[u32]| {
            let rows = first_row(ends[0])..first_row(ends[1]);
            rows.map(|row| years.losses[row] * weights[usize::from(years.segments[row])]).sum()
        };
        years.starts.windows(2).map(total).collect()
    }
}
