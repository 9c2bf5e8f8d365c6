//! Running means that end as [`Figure`]s.

use std::collections::BTreeMap;

use rayon::prelude::*;
use tailrace_math::StreamKey;
use tailrace_math::simd::{Level, Scalar};

use crate::outcomes::{Erased, Stopped, erased, scan_aligned};
use crate::sum::{CHUNK, Sum, centre, total, total_of_pairs};
use crate::{Estimate, Figure, Outcomes};

/// Up to [`CHUNK`] paths, from a multiple of it.
pub(crate) struct Chunk<'a> {
    series: &'a [&'a [f64]],
    start: usize,
    signs: &'a [f64],
    weights: Option<usize>,
}

impl<'a> Chunk<'a> {
    #[inline(always)]
    pub(crate) fn of(&self, series: usize) -> &'a [f64] {
        &self.series[series][self.start..self.start + self.signs.len()]
    }
}

/// Sums of a term's distance from an origin, d, with the paths' weights w.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    origin: Option<f64>,
    /// Of w d, w² d and w² d².
    sums: [Sum; 3],
    slots: Vec<f64>,
}

impl Tally {
    #[inline(always)]
    pub(crate) fn add(&mut self, chunk: &Chunk, terms: &[f64]) {
        let origin = *self.origin.get_or_insert_with(|| centre(terms));
        self.slots.resize(CHUNK, 0.0);
        let slots = self.slots.iter_mut().zip(chunk.signs).zip(terms);
        let sums = if let Some(weights) = chunk.weights.map(|series| chunk.of(series)) {
            slots.zip(weights).for_each(|(((slot, s), x), w)| *slot += s * w * (x - origin));
            [
                total_of_pairs(terms, weights, |x, w| w * (x - origin)),
                total_of_pairs(terms, weights, |x, w| w * w * (x - origin)),
                total_of_pairs(terms, weights, |x, w| w * (x - origin) * w * (x - origin)),
            ]
        } else {
            slots.for_each(|((slot, sign), x)| *slot += sign * (x - origin));
            let sum = total(terms, |x| x - origin);
            [sum, sum, total(terms, |x| (x - origin) * (x - origin))]
        };
        self.sums.iter_mut().zip(sums).for_each(|(sum, term)| sum.add(term));
    }
}

/// The tally of the weights themselves.
pub(crate) struct Mass {
    ones: Tally,
    count: u64,
}

impl Mass {
    pub(crate) fn mean(&self, tally: &Tally) -> Figure {
        let [mass, _, mass_squares] = self.ones.sums.map(Sum::get);
        let [sum, twice_weighted, squares] = tally.sums.map(Sum::get);
        let (mean, count) = (sum / mass, self.count as f64);
        let spread = squares - mean * (2.0 * twice_weighted - mean * mass_squares);
        let value = tally.origin.unwrap_or(0.0) + mean;
        let estimate = Estimate::new(value, spread * count / (mass * mass), self.count);
        let scale = (count / (count - 1.0).max(1.0)).sqrt() / mass;
        let slots = tally.slots.iter().zip(&self.ones.slots);
        Figure::measured(estimate, slots.map(|(slot, one)| (slot - mean * one) * scale).collect())
    }
}

/// Something that tallies terms of its own over the paths.
pub(crate) trait Observer: Send {
    /// The series that weighs its paths, if one does.
    fn weights(&self) -> Option<usize>;
    /// It must be `#[inline(always)]`, to be compiled for the machine's vectors.
    fn observe(&mut self, chunk: &Chunk);
}

fn signs(first_path: usize, count: usize) -> Vec<f64> {
    let key = StreamKey::new(0).child("signs");
    let of_word = |word: usize| {
        let bits = key.stream::<Scalar>(word as u64).uniform().get() * (1u64 << 32) as f64;
        (0..32).map(move |bit| if bits as u64 >> bit & 1 == 1 { 1.0 } else { -1.0 })
    };
    (first_path / 32..).flat_map(of_word).take(count).collect()
}

/// Shows every path to every observer. Returns the mass under each of their weights.
pub(crate) fn observe<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    observers: &mut [impl Observer],
) -> Result<BTreeMap<Option<usize>, Mass>, O::Error> {
    let empty =
        || Mass { ones: Tally { origin: Some(0.0), ..Tally::default() }, count: outcomes.count() };
    let mut masses: BTreeMap<_, _> = observers.iter().map(|one| (one.weights(), empty())).collect();
    let mut seen = 0;
    scan_aligned(outcomes, |series| {
        let all = signs(seen, series[0].len());
        seen += all.len();
        let chunks = |weights| {
            let starts = (0..).step_by(CHUNK).zip(all.chunks(CHUNK));
            starts.map(move |(start, signs)| Chunk { series, start, signs, weights })
        };
        for (&weights, mass) in &mut masses {
            chunks(weights).for_each(|one| mass.ones.add(&one, &[1.0; CHUNK][..one.signs.len()]));
        }
        observers.par_iter_mut().for_each(|observer| {
            for chunk in chunks(observer.weights()) {
                simd.accelerate(
                    #[inline(always)]
                    || observer.observe(&chunk),
                );
            }
        });
    })?;
    Ok(masses)
}

struct Mean {
    series: usize,
    weights: Option<usize>,
    tally: Tally,
}

impl Observer for Mean {
    fn weights(&self) -> Option<usize> {
        self.weights
    }

    #[inline(always)]
    fn observe(&mut self, chunk: &Chunk) {
        self.tally.add(chunk, chunk.of(self.series));
    }
}

/// The means of the first `count` series, in one pass.
pub fn means<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    count: usize,
) -> Result<Vec<Figure>, O::Error> {
    erased(outcomes, |outcomes| means_erased(simd, outcomes, count))
}

fn means_erased(simd: Level, outcomes: &Erased, count: usize) -> Result<Vec<Figure>, Stopped> {
    let start =
        |series| Mean { series, weights: outcomes.weights(series), tally: Tally::default() };
    let mut all: Vec<Mean> = (0..count).map(start).collect();
    let masses = observe(simd, outcomes, &mut all)?;
    Ok(all.iter().map(|one| masses[&one.weights].mean(&one.tally)).collect())
}
