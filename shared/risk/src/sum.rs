//! Sums whose rounding depends only on the terms and their order.
//!
//! Terms are added in chunks that start at multiples of [`CHUNK`], in one fixed pattern. The chunks'
//! totals are then added in order, with compensation.

pub(crate) const CHUNK: usize = 1024;
const STRANDS: usize = 16;

/// The sum of `term` over one chunk.
#[inline(always)]
pub(crate) fn total(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    total_of_pairs(values, values, |value, _| term(value))
}

/// The sum of `term` over one chunk of each of two series.
#[inline(always)]
pub(crate) fn total_of_pairs(first: &[f64], second: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<STRANDS>(), second.as_chunks::<STRANDS>());
    let mut strands = [0.0; STRANDS];
    for (a, b) in first.iter().zip(second) {
        for strand in 0..STRANDS {
            strands[strand] += term(a[strand], b[strand]);
        }
    }
    let rest = first_rest.iter().zip(second_rest).fold(0.0, |sum, (&a, &b)| sum + term(a, b));
    strands.iter().fold(rest, |sum, strand| sum + strand)
}

/// The mean of a chunk, which is exact if it is constant. Sums about it lose nothing when they are
/// moved to the true mean.
#[inline(always)]
pub(crate) fn centre(chunk: &[f64]) -> f64 {
    chunk[0] + total(chunk, |x| x - chunk[0]) / chunk.len() as f64
}

/// A running total with Neumaier's compensation.
#[derive(Debug, Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sum {
    total: f64,
    lost: f64,
}

impl Sum {
    pub(crate) fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut sum = Sum::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum.get()
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, term: f64) {
        let total = self.total + term;
        let (large, small) =
            if self.total.abs() >= term.abs() { (self.total, term) } else { (term, self.total) };
        self.lost += (large - total) + small;
        self.total = total;
    }

    pub(crate) fn merge(&mut self, other: Sum) {
        self.add(other.total);
        self.lost += other.lost;
    }

    pub(crate) fn get(self) -> f64 {
        self.total + self.lost
    }
}
