//! Large claims and catastrophe events, drawn one by one.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Occurrences, Peril};

use super::catalogue::{self, Lanes};

/// Losses go through the stages of a draw this many at a time, to stay in the fastest cache.
const BATCH: usize = 64;

#[derive(PartialEq)]
pub(super) struct Source {
    pub(super) name: String,
    pub(super) peril: Peril,
    /// A table has a column for each line that it hits. Otherwise lines share the only one.
    columns: usize,
    /// A stream for each year, since paths use different numbers of draws.
    keys: Vec<StreamKey>,
    /// Whether its events must be placed in the year, among other perils'.
    is_timed: bool,
}

/// One year of a source, in the plan's prices.
#[derive(Clone)]
pub(super) struct Drawn<S: Isa> {
    pub(super) columns: Vec<Sizes<S>>,
    /// The share of the year that has gone at each event, rising. Empty unless it is needed.
    pub(super) times: Vec<Real<S>>,
    /// Of a table's events, in its catalogue.
    pub(super) positions: Vec<Real<S>>,
    pub(super) lanes: Lanes,
}

#[derive(Clone)]
pub(super) struct Sizes<S: Isa> {
    pub(super) count: Real<S>,
    pub(super) total: Real<S>,
    /// As many as the path with the most has. The others' are 0 from their count on.
    pub(super) sizes: Vec<Real<S>>,
}

impl<S: Isa> Drawn<S> {
    pub(super) fn empty() -> Self {
        Drawn {
            columns: Vec::new(),
            times: Vec::new(),
            positions: Vec::new(),
            lanes: Lanes::default(),
        }
    }
}

/// The fewest and the most in any lane.
#[inline(always)]
pub(super) fn extremes<S: Isa>(count: Real<S>) -> (u32, u32) {
    let counts = &count.to_array()[..S::LANES];
    let most = counts.iter().fold(0, |most, &one| most.max(one as u32));
    (counts.iter().fold(most, |fewest, &one| fewest.min(one as u32)), most)
}

#[inline(always)]
fn draw_sizes<S: Isa>(
    occurrences: &Occurrences,
    key: StreamKey,
    (first_path, index): (u64, usize),
    drawn: &mut Sizes<S>,
) -> Real<S> {
    let mut stream = key.stream::<S>(first_path);
    let count = occurrences.frequency.at(index).at_survival(stream.uniform());
    let ((fewest, most), mut total) = (extremes(count), Real::zero());
    drawn.sizes.resize(most as usize, Real::zero());
    for (first, batch) in (0u32..).step_by(BATCH).zip(drawn.sizes.chunks_mut(BATCH)) {
        for size in batch.iter_mut() {
            *size = stream.uniform();
        }
        occurrences.severity.at(index).at_survivals(batch);
        let (certain, doubtful) =
            batch.split_at_mut((fewest.saturating_sub(first) as usize).min(batch.len()));
        for size in &*certain {
            total += *size;
        }
        for (number, size) in (fewest.max(first)..most).zip(doubtful) {
            *size = count.above(f64::from(number)).select(*size, 0.0);
            total += *size;
        }
    }
    (drawn.count, drawn.total) = (count, total);
    count
}

impl Source {
    pub(super) fn new(
        (name, peril): (&str, Peril),
        lines: usize,
        parent: StreamKey,
        years: usize,
        is_timed: bool,
    ) -> Source {
        let key = parent.child(name);
        let keys = (1..=years).map(|year| key.numbered(year as u64)).collect();
        let columns = if matches!(peril, Peril::Table(_)) { lines } else { 1 };
        Source { name: name.into(), peril, columns, keys, is_timed }
    }

    pub(super) fn draw<S: Isa>(&self, first_path: u64, index: usize, drawn: &mut Drawn<S>) {
        let empty = || Sizes { count: Real::zero(), total: Real::zero(), sizes: Vec::new() };
        drawn.columns.resize_with(drawn.columns.len().max(self.columns), empty);
        drawn.times.clear();
        drawn.positions.clear();
        let key = self.keys[index];
        vectorized!(S, {
            let count = match &self.peril {
                Peril::Drawn(occurrences) => {
                    draw_sizes(occurrences, key, (first_path, index), &mut drawn.columns[0])
                }
                Peril::Table(table) => {
                    catalogue::draw(table, index == 0, self.columns, key, first_path, drawn)
                }
            };
            if self.is_timed && drawn.times.is_empty() {
                // Each is the earliest of those that are left, which are uniform over the rest of the year.
                let (mut stream, mut rest) =
                    (key.child("times").stream::<S>(first_path), Real::splat(1.0));
                for number in 0..extremes(count).1 {
                    rest *= (stream.uniform().ln() / (count - f64::from(number)).max(1.0)).exp();
                    drawn.times.push(1.0 - rest);
                }
            }
        })
    }
}
