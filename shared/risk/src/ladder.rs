//! A series in order of size, with its weights, in bounded memory.
//!
//! Each distinct outcome has a rung of its own while there is room. After that, outcomes whose
//! distances from the series' centre agree in their leading binary digits share one. Rungs are
//! closest where outcomes are densest, so the far tails stay one to a rung.

use crate::select::ordinal;
use crate::sum::centre;

/// The rungs of all the ladders that are built at once, and the least and most of one.
const ALL_RUNGS: usize = 1 << 22;
const RUNGS: (usize, usize) = (1 << 10, 1 << 20);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rung {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) mass: f64,
    /// The weighted sum of the outcomes' distances from `low`.
    pub(crate) excess: f64,
}

impl Rung {
    pub(crate) fn mean(&self) -> f64 {
        self.low + self.excess / self.mass
    }

    /// `other` must start no lower.
    fn absorb(&mut self, other: &Rung) {
        self.excess += other.excess + other.mass * (other.low - self.low);
        self.mass += other.mass;
        self.high = self.high.max(other.high);
    }
}

pub(crate) struct Ladder {
    rungs: Vec<Rung>,
    /// Outcomes and weights that are not yet on a rung.
    waiting: Vec<(f64, f64)>,
    room: usize,
    origin: Option<f64>,
    /// How many trailing binary digits are ignored.
    shift: u32,
    /// Outcomes outside it are ignored.
    range: (f64, f64),
}

impl Ladder {
    /// One of this many that are built at once.
    pub(crate) fn among(ladders: usize) -> Ladder {
        Ladder {
            rungs: Vec::new(),
            waiting: Vec::new(),
            room: (ALL_RUNGS / ladders.max(1)).clamp(RUNGS.0, RUNGS.1),
            origin: None,
            shift: 0,
            range: (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// Of the outcomes on one rung of a coarser ladder.
    pub(crate) fn within(self, rung: &Rung) -> Ladder {
        Ladder { origin: Some(rung.low), range: (rung.low, rung.high), ..self }
    }

    pub(crate) fn observe(&mut self, chunk: &[f64], weights: Option<&[f64]>) {
        self.origin.get_or_insert_with(|| centre(chunk));
        for (at, &value) in chunk.iter().enumerate() {
            let weight = weights.map_or(1.0, |weights| weights[at]);
            if weight > 0.0 && self.range.0 <= value && value <= self.range.1 {
                self.waiting.push((value + 0.0, weight));
                if self.waiting.len() == self.room {
                    self.settle();
                }
            }
        }
    }

    fn settle(&mut self) {
        self.waiting.sort_unstable_by_key(|&(value, weight)| (ordinal(value), weight.to_bits()));
        let alone = |(value, mass)| Rung { low: value, high: value, mass, excess: 0.0 };
        let mut rungs = Vec::with_capacity(self.rungs.len() + self.waiting.len());
        rungs.extend(self.rungs.iter().copied().chain(self.waiting.drain(..).map(alone)));
        // This sort merges the two runs.
        rungs.sort_by_key(|rung| ordinal(rung.low));
        let origin = self.origin.unwrap_or(0.0);
        loop {
            let key = |rung: &Rung| match self.shift {
                0 => ordinal(rung.low),
                shift => ordinal(rung.low - origin) >> shift,
            };
            rungs.dedup_by(|next, rung| {
                (key(next) == key(rung)).then(|| rung.absorb(next)).is_some()
            });
            if rungs.len() <= self.room {
                break;
            }
            self.shift += 1;
        }
        rungs.shrink_to_fit();
        self.rungs = rungs;
    }

    /// From the lowest up.
    pub(crate) fn finish(mut self) -> Vec<Rung> {
        self.settle();
        self.rungs
    }
}
