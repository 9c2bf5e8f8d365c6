//! Sums over paths that can be merged, and that end as [`Figure`]s.

use serde::{Deserialize, Serialize};
use tailrace_math::StreamKey;
use tailrace_math::simd::Scalar;

use crate::Figure;
use crate::sum::{CHUNK, Sum, total, total_of_pairs};

/// The sign and the slot of each of up to [`CHUNK`] paths. Paths that share a scenario share both.
pub(crate) struct Marks {
    signs: Vec<f64>,
    /// The first slot and the length of each run of paths whose slots rise by one.
    runs: Vec<(usize, usize)>,
}

/// One path's slot from 1, with its sign.
pub(crate) type Mark = i16;

impl Marks {
    /// Scenarios come round again every `cycle` paths.
    pub(crate) fn new(first_path: u64, count: usize, cycle: Option<u64>) -> Marks {
        let (key, cycle) = (StreamKey::new(0).child("signs"), cycle.unwrap_or(u64::MAX));
        let mut marks = Marks { signs: Vec::with_capacity(count), runs: Vec::new() };
        while marks.signs.len() < count {
            let first = (first_path + marks.signs.len() as u64) % cycle;
            let slot = first as usize % CHUNK;
            let length = ((count - marks.signs.len()).min(CHUNK - slot) as u64).min(cycle - first);
            for word in first / 32..(first + length).div_ceil(32) {
                let bits =
                    (key.stream::<Scalar>(word).uniform().get() * (1u64 << 32) as f64) as u64;
                let own = first.max(32 * word)..(first + length).min(32 * word + 32);
                marks.signs.extend(own.map(|at| (bits >> (at % 32) & 1) as f64 * 2.0 - 1.0));
            }
            marks.runs.push((slot, length as usize));
        }
        marks
    }

    #[inline(always)]
    pub(crate) fn of(&self, path: usize) -> Mark {
        let mut within = path;
        for &(slot, length) in &self.runs {
            if within < length {
                let mark = (slot + within + 1) as Mark;
                return std::hint::select_unpredictable(self.signs[path] > 0.0, mark, -mark);
            }
            within -= length;
        }
        unreachable!("the runs cover every path")
    }
}

/// Up to [`CHUNK`] paths, from a multiple of it.
pub(crate) struct Chunk<'a> {
    pub(crate) series: &'a [&'a [f64]],
    pub(crate) start: usize,
    pub(crate) marks: &'a Marks,
    pub(crate) weights: Option<usize>,
}

impl<'a> Chunk<'a> {
    #[inline(always)]
    pub(crate) fn of(&self, series: usize) -> &'a [f64] {
        &self.series[series][self.start..self.start + self.marks.signs.len()]
    }

    #[inline(always)]
    pub(crate) fn weight(&self, path: usize) -> f64 {
        self.weights.map_or(1.0, |series| self.of(series)[path])
    }
}

/// The weighted sum of a term, and its signed sums by slot.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) sum: Sum,
    /// Empty while all are 0, or if they are not wanted.
    #[serde(with = "halves")]
    slots: Vec<f64>,
}

impl Tally {
    /// Adds `term` of each of the chunk's `values`.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        chunk: &Chunk,
        values: &[f64],
        is_traced: bool,
        term: impl Fn(f64) -> f64,
    ) {
        let weights = chunk.weights.map(|series| chunk.of(series));
        self.sum.add(match weights {
            Some(weights) => total_of_pairs(values, weights, |x, w| w * term(x)),
            None => total(values, &term),
        });
        if !is_traced {
            return;
        }
        self.slots.resize(CHUNK, 0.0);
        let mut start = 0;
        for &(slot, length) in &chunk.marks.runs {
            let slots = self.slots[slot..slot + length].iter_mut();
            let paths = slots.zip(&chunk.marks.signs[start..]).zip(&values[start..]);
            match weights {
                Some(all) => paths
                    .zip(&all[start..])
                    .for_each(|(((slot, s), &x), w)| *slot += s * w * term(x)),
                None => paths.for_each(|((slot, sign), &x)| *slot += sign * term(x)),
            }
            start += length;
        }
    }

    /// Its signed sum in each of the [`CHUNK`] slots.
    pub(crate) fn slots(&self) -> Vec<f64> {
        if self.slots.is_empty() { vec![0.0; CHUNK] } else { self.slots.clone() }
    }

    /// Adds one path's term, already weighted.
    #[inline(always)]
    pub(crate) fn add_one(&mut self, mark: Mark, term: f64) {
        self.sum.add(term);
        if self.slots.is_empty() {
            self.slots = vec![0.0; CHUNK];
        }
        self.slots[usize::from(mark.unsigned_abs()) - 1] += f64::from(mark.signum()) * term;
    }

    pub(crate) fn merge(&mut self, other: &Tally) {
        self.sum.merge(other.sum);
        self.slots.resize(self.slots.len().max(other.slots.len()), 0.0);
        self.slots.iter_mut().zip(&other.slots).for_each(|(slot, more)| *slot += more);
    }

    /// Rounds the slots to six figures, which is more than an error needs, and halves their size.
    pub(crate) fn shorten(&mut self) {
        for slot in &mut self.slots {
            *slot = f64::from_bits(slot.to_bits().wrapping_add(1 << 31) >> 32 << 32);
        }
    }
}

pub(crate) fn merge_all(tallies: &mut [Tally], others: &[Tally]) {
    tallies.iter_mut().zip(others).for_each(|(own, other)| own.merge(other));
}

/// Stores the high halves of some floats, and the low halves only if any is not 0.
mod halves {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<S: Serializer>(values: &[f64], to: S) -> Result<S::Ok, S::Error> {
        let half =
            |shift: u32| values.iter().map(move |x| ((x.to_bits() >> shift) as u32).to_le_bytes());
        let kept = |shift: u32| {
            half(shift).any(|bytes| bytes != [0; 4]).then(|| half(shift).collect::<Vec<_>>())
        };
        (kept(32), kept(0)).serialize(to)
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<f64>, D::Error> {
        let halves = <[Option<Vec<[u8; 4]>>; 2]>::deserialize(from)?.map(Option::unwrap_or_default);
        let half = |which: usize, at: usize| {
            halves[which].get(at).map_or(0, |&bytes| u64::from(u32::from_le_bytes(bytes)))
        };
        let length = halves[0].len().max(halves[1].len());
        Ok((0..length).map(|at| f64::from_bits(half(0, at) << 32 | half(1, at))).collect())
    }
}

/// The tally of the weights themselves.
#[derive(Clone, Copy)]
pub(crate) struct Mass<'a> {
    pub(crate) ones: &'a Tally,
    pub(crate) count: u64,
    /// The paths, or the scenarios if they are fewer.
    pub(crate) independent: u64,
}

impl Mass<'_> {
    pub(crate) fn mean(&self, tally: &Tally) -> Figure {
        let (mass, count) = (self.ones.sum.get(), self.independent as f64);
        let (mean, scale) =
            (tally.sum.get() / mass, (count / (count - 1.0).max(1.0)).sqrt() / mass);
        let slot =
            |(at, one): (usize, &f64)| (tally.slots.get(at).unwrap_or(&0.0) - mean * one) * scale;
        Figure::traced(
            mean,
            self.ones.slots.iter().enumerate().map(slot).collect(),
            self.independent < 2,
        )
    }
}
