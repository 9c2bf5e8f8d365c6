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

    /// The same, but it may stop once it has handed over this many.
    fn scan_first(
        &self,
        _count: u64,
        visit: &mut (dyn FnMut(&[Vec<f64>]) + Send),
    ) -> Result<(), Self::Error> {
        self.scan(visit)
    }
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

    fn scan_first(
        &self,
        count: u64,
        visit: &mut (dyn FnMut(&[Vec<f64>]) + Send),
    ) -> Result<(), Stopped> {
        self.0
            .scan_first(count, visit)
            .map_err(|error| self.1.set(Some(error)))
            .map_err(|()| Stopped)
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

/// Cuts batches of any length into stretches that start at multiples of [`CHUNK`].
#[derive(Default)]
pub(crate) struct Aligner(Vec<Vec<f64>>);

impl Aligner {
    pub(crate) fn push(&mut self, batch: &[&[f64]], visit: &mut dyn FnMut(&[&[f64]])) {
        self.0.resize(batch.len(), Vec::new());
        let Some((held, new)) =
            self.0.first().map(Vec::len).zip(batch.first().map(|one| one.len()))
        else {
            return;
        };
        let start = (held.next_multiple_of(CHUNK) - held).min(new);
        let end = start + (new - start) / CHUNK * CHUNK;
        self.0.iter_mut().zip(batch).for_each(|(held, new)| held.extend(&new[..start]));
        if held + start == CHUNK {
            self.flush(visit);
        }
        if end > start {
            visit(&batch.iter().map(|series| &series[start..end]).collect::<Vec<_>>());
        }
        self.0.iter_mut().zip(batch).for_each(|(held, new)| held.extend(&new[end..]));
    }

    pub(crate) fn flush(&mut self, visit: &mut dyn FnMut(&[&[f64]])) {
        if self.0.first().is_some_and(|held| !held.is_empty()) {
            visit(&self.0.iter().map(Vec::as_slice).collect::<Vec<_>>());
            self.0.iter_mut().for_each(Vec::clear);
        }
    }
}

/// Scans the first `count` outcomes, in stretches that start at multiples of [`CHUNK`].
pub(crate) fn scan_aligned(
    outcomes: &Erased,
    count: u64,
    mut visit: impl FnMut(&[&[f64]]) + Send,
) -> Result<(), Stopped> {
    let (mut aligner, mut left) = (Aligner::default(), count);
    outcomes.scan_first(count, &mut |batch| {
        let length = batch.first().map_or(0, |series| left.min(series.len() as u64));
        left -= length;
        aligner.push(
            &batch.iter().map(|series| &series[..length as usize]).collect::<Vec<_>>(),
            &mut visit,
        );
    })?;
    aligner.flush(&mut visit);
    Ok(())
}
