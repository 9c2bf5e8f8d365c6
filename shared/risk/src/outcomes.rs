//! Where outcomes come from.

use std::cell::Cell;
use std::convert::Infallible;

use crate::sum::CHUNK;

/// Several series of finite outcomes, all of the same length, that can be read more than once.
pub trait Outcomes {
    type Error;

    /// The length of each series: at least 1.
    fn count(&self) -> u64;

    /// The series that weighs this one's outcomes, if they are not equally likely. No weight is
    /// below 0, and some are above it.
    fn weights(&self, _series: usize) -> Option<usize> {
        None
    }

    /// Hands every outcome to `visit`, always in the same order. A batch has a stretch of each
    /// series, of any length.
    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Self::Error>;
}

impl Outcomes for [Vec<f64>] {
    type Error = Infallible;

    fn count(&self) -> u64 {
        self.first().map_or(0, |series| series.len() as u64)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Infallible> {
        visit(self);
        Ok(())
    }
}

/// A scan has failed, and [`erased`] has the reason.
pub(crate) struct Stopped;

pub(crate) type Erased<'a> = dyn Outcomes<Error = Stopped> + 'a;

struct Erasing<'a, O: Outcomes + ?Sized>(&'a O, Cell<Option<O::Error>>);

impl<O: Outcomes + ?Sized> Outcomes for Erasing<'_, O> {
    type Error = Stopped;

    fn count(&self) -> u64 {
        self.0.count()
    }

    fn weights(&self, series: usize) -> Option<usize> {
        self.0.weights(series)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Stopped> {
        self.0.scan(visit).map_err(|error| self.1.set(Some(error))).map_err(|()| Stopped)
    }
}

/// Hides the type of `outcomes` from `work`. The hot loops are then compiled once, and in this crate,
/// however little the caller's is optimised.
pub(crate) fn erased<O: Outcomes + ?Sized, T>(
    outcomes: &O,
    work: impl FnOnce(&Erased) -> Result<T, Stopped>,
) -> Result<T, O::Error> {
    let erasing = Erasing(outcomes, Cell::new(None));
    work(&erasing).map_err(|Stopped| erasing.1.take().expect("only a failed scan stops the work"))
}

/// Scans in stretches that start at multiples of [`CHUNK`], however the source batches them.
pub(crate) fn scan_aligned<O: Outcomes + ?Sized>(
    outcomes: &O,
    mut visit: impl FnMut(&[&[f64]]) + Send,
) -> Result<(), O::Error> {
    let mut pending: Vec<Vec<f64>> = Vec::new();
    let length = |series: &[Vec<f64>]| series.first().map_or(0, Vec::len);
    outcomes.scan(&mut |batch| {
        pending.resize(batch.len(), Vec::new());
        let start =
            (length(&pending).next_multiple_of(CHUNK) - length(&pending)).min(length(batch));
        let end = start + (length(batch) - start) / CHUNK * CHUNK;
        pending.iter_mut().zip(batch).for_each(|(held, new)| held.extend(&new[..start]));
        if length(&pending) == CHUNK {
            visit(&pending.iter().map(Vec::as_slice).collect::<Vec<_>>());
            pending.iter_mut().for_each(Vec::clear);
        }
        if end > start {
            visit(&batch.iter().map(|series| &series[start..end]).collect::<Vec<_>>());
        }
        pending.iter_mut().zip(batch).for_each(|(held, new)| held.extend(&new[end..]));
    })?;
    if length(&pending) > 0 {
        visit(&pending.iter().map(Vec::as_slice).collect::<Vec<_>>());
    }
    Ok(())
}
