//! Large claims and catastrophe events, drawn one by one.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::Occurrences;

/// Losses go through the stages of a draw this many at a time, to stay in the fastest cache.
const BATCH: usize = 64;

#[derive(PartialEq)]
pub(super) struct Source {
    occurrences: Occurrences,
    /// A stream for each year, since paths use different numbers of draws.
    keys: Vec<StreamKey>,
}

/// One year of a source, in the plan's prices.
#[derive(Clone)]
pub(super) struct Drawn<S: Isa> {
    pub(super) count: Real<S>,
    pub(super) total: Real<S>,
    /// As many as the path with the most has. The others' are 0 from their count on.
    pub(super) sizes: Vec<Real<S>>,
}

impl<S: Isa> Drawn<S> {
    pub(super) fn empty() -> Self {
        Drawn { count: Real::zero(), total: Real::zero(), sizes: Vec::new() }
    }
}

impl Source {
    pub(super) fn new(occurrences: &Occurrences, parent: StreamKey, years: usize) -> Source {
        let key = parent.child(&occurrences.name);
        let keys = (1..=years).map(|year| key.numbered(year as u64)).collect();
        Source { occurrences: occurrences.clone(), keys }
    }

    pub(super) fn draw<S: Isa>(&self, first_path: u64, index: usize, drawn: &mut Drawn<S>) {
        vectorized!(S, {
            let mut stream = self.keys[index].stream::<S>(first_path);
            let count = self.occurrences.frequency.at(index).at_survival(stream.uniform());
            let counts = &count.to_array()[..S::LANES];
            let most = counts.iter().fold(0, |most, &one| most.max(one as u32));
            let fewest = counts.iter().fold(most, |fewest, &one| fewest.min(one as u32));
            drawn.sizes.resize(most as usize, Real::zero());
            for batch in drawn.sizes.chunks_mut(BATCH) {
                for size in batch.iter_mut() {
                    *size = stream.uniform();
                }
                self.occurrences.severity.at(index).at_survivals(batch);
            }
            for (number, size) in (fewest..most).zip(&mut drawn.sizes[fewest as usize..]) {
                *size = count.above(f64::from(number)).select(*size, 0.0);
            }
            let mut total = Real::zero();
            for size in &drawn.sizes {
                total += *size;
            }
            (drawn.count, drawn.total) = (count, total);
        })
    }
}
