//! The paths about and beyond a quantile that is not yet known.
//!
//! Those above the quantile's window are only summed, and those within it are kept one by one. When
//! the window narrows, the paths that it lets go are summed or dropped.

use serde::{Deserialize, Serialize};
use tailrace_math::Isa;

use super::halves::{Step, Weight};
use crate::Figure;
use crate::sides::{GROUP, all_of, beyond, count, positions};
use crate::sum::CHUNK;
use crate::tally::{Chunk, Mark, Mass, Tally, merge_all};

/// Totals that differ by less than this share of themselves differ only by the rounding of their sums.
pub(crate) const TIE: f64 = 1e-13;
/// Outcomes at the window's ends are summed too, once there are this many.
const MANY_TIES: usize = 256;

/// Sums over some paths: of 1, of the outcome's distance from its origin, and of each part's.
type Band = Vec<Tally>;

#[derive(Serialize, Deserialize)]
pub(super) struct Tail {
    ends: [f64; 2],
    origin: f64,
    /// How many of a band's sums are wanted.
    terms: usize,
    is_weighted: bool,
    /// At the lower end, at the upper end, and above it.
    bands: [Band; 3],
    marks: Vec<Mark>,
    /// For each of those paths: its outcome, its parts, and any weight.
    rows: Vec<f64>,
}

#[inline(always)]
fn slack(end: f64) -> f64 {
    if end.is_finite() { TIE * end.abs() } else { 0.0 }
}

#[inline(always)]
fn add(band: &mut Band, mark: Mark, row: &[f64], origin: f64, weight: f64) {
    band[0].add_one(mark, weight);
    for (at, (tally, &figure)) in band[1..].iter_mut().zip(row).enumerate() {
        tally.add_one(mark, weight * if at == 0 { figure - origin } else { figure });
    }
}

impl Tail {
    pub(super) fn new(ends: [f64; 2], origin: f64, terms: usize, is_weighted: bool) -> Tail {
        let bands = [(); 3].map(|()| vec![Tally::default(); terms]);
        Tail { ends, origin, terms, is_weighted, bands, marks: Vec::new(), rows: Vec::new() }
    }

    #[inline(always)]
    fn width(&self) -> usize {
        self.terms.max(2) - 1 + usize::from(self.is_weighted)
    }

    #[inline(always)]
    fn weight(&self, row: &[f64]) -> f64 {
        if self.is_weighted { row[row.len() - 1] } else { 1.0 }
    }

    /// `parts` are the chunk's, each from its origin.
    #[inline(always)]
    pub(super) fn observe<S: Isa>(&mut self, chunk: &Chunk, outcomes: &[f64], parts: &[Vec<f64>]) {
        let (floor, ceiling) =
            (self.ends[0] - slack(self.ends[0]), self.ends[1] + slack(self.ends[1]));
        let (mut sides, mut above) = ([[0; 2]; CHUNK / GROUP], 0);
        for (sides, some) in sides.iter_mut().zip(outcomes.chunks(GROUP)) {
            let [under, over] = beyond::<S>(some, floor, ceiling);
            *sides = [all_of(some) & !under, over];
            above += count(over);
        }
        // Where many lie above the window, it is quicker to add up all the paths than to pick those out.
        let is_dense = parts.is_empty() && 16 * above > outcomes.len() as u64;
        let origin = self.origin;
        if let (true, [count, rest @ ..]) = (is_dense, &mut self.bands[2][..]) {
            count.add(chunk, outcomes, true, |x| if x > ceiling { 1.0 } else { 0.0 });
            if let Some(sum) = rest.first_mut() {
                sum.add(chunk, outcomes, true, |x| if x > ceiling { x - origin } else { 0.0 });
            }
        }
        for (group, [reached, over]) in sides.into_iter().enumerate() {
            for at in positions(if is_dense { reached & !over } else { reached }) {
                let path = GROUP * group + at;
                let outcome = outcomes[path];
                let (start, mark, weight) =
                    (self.rows.len(), chunk.marks.of(path), chunk.weight(path));
                self.rows.push(outcome);
                self.rows.extend(parts.iter().map(|part| part[path]));
                if outcome > ceiling {
                    add(&mut self.bands[2], mark, &self.rows[start..], self.origin, weight);
                    self.rows.truncate(start);
                } else {
                    self.rows.extend(self.is_weighted.then_some(weight));
                    self.marks.push(mark);
                }
            }
        }
    }

    /// The band of an outcome, or else whether it is to be kept alone.
    fn place(&self, outcome: f64) -> Result<usize, bool> {
        let [low, high] = self.ends;
        match outcome {
            _ if outcome > high + slack(high) => Ok(2),
            _ if outcome >= high - slack(high) => Ok(1),
            _ if outcome > low + slack(low) => Err(true),
            _ if outcome >= low - slack(low) => Ok(0),
            _ => Err(false),
        }
    }

    /// Follows its window, which has these `ends` and holds `inside` outcomes between them.
    pub(super) fn follow(&mut self, ends: [f64; 2], inside: usize) {
        if ends == self.ends && self.marks.len() <= 2 * inside + 4 * MANY_TIES {
            return;
        }
        for (at, end) in std::mem::replace(&mut self.ends, ends).into_iter().enumerate().rev() {
            let old = std::mem::replace(&mut self.bands[at], vec![Tally::default(); self.terms]);
            if let Ok(band) = self.place(end) {
                merge_all(&mut self.bands[band], &old);
            }
        }
        let (marks, rows) = (std::mem::take(&mut self.marks), std::mem::take(&mut self.rows));
        let is_tied = |row: &&[f64]| matches!(self.place(row[0]), Ok(0 | 1));
        let keeps_ties = rows.chunks(self.width()).filter(is_tied).count() < MANY_TIES;
        for (mark, row) in marks.into_iter().zip(rows.chunks(self.width())) {
            match self.place(row[0]) {
                Ok(band) if band == 2 || !keeps_ties => {
                    let weight = self.weight(row);
                    add(&mut self.bands[band], mark, row, self.origin, weight);
                }
                Err(false) => {}
                _ => {
                    self.marks.push(mark);
                    self.rows.extend(row);
                }
            }
        }
    }

    /// Their merged window has these `ends`, and holds `inside` outcomes between them.
    pub(super) fn merge(&mut self, mut other: Tail, ends: [f64; 2], inside: usize) {
        self.follow(ends, inside);
        other.follow(ends, inside);
        self.bands.iter_mut().zip(&other.bands).for_each(|(own, more)| merge_all(own, more));
        self.marks.extend(other.marks);
        self.rows.extend(other.rows);
    }

    pub(super) fn tallies(&mut self) -> impl Iterator<Item = &mut Tally> {
        self.bands.iter_mut().flatten()
    }

    /// The mean of each of a band's terms, taken as 0 on the paths whose outcome fails `test`. That
    /// must be the same for all outcomes above the window, and fail for all below it.
    pub(super) fn means(&self, mass: Mass, test: impl Fn(f64) -> bool) -> Vec<Figure> {
        self.sums(test).iter().map(|tally| mass.mean(tally)).collect()
    }

    /// Every outcome in the window, in rising order.
    pub(super) fn steps(&self) -> Vec<Step> {
        let alone = self.marks.iter().zip(self.rows.chunks(self.width())).map(|(&mark, row)| {
            Step { outcome: row[0], weight: Weight::Path(mark, self.weight(row)) }
        });
        let ties = self.bands.iter().zip(self.ends).filter(|(band, _)| band[0].sum.get() > 0.0);
        let mut steps: Vec<Step> = alone
            .chain(ties.map(|(band, outcome)| Step { outcome, weight: Weight::of_ties(&band[0]) }))
            .collect();
        steps.sort_by(|a, b| a.outcome.total_cmp(&b.outcome));
        steps
    }

    /// The sums behind [`Self::means`].
    pub(super) fn sums(&self, test: impl Fn(f64) -> bool) -> Vec<Tally> {
        let mut sums = vec![Tally::default(); self.terms];
        for (band, outcome) in self.bands.iter().zip([self.ends[0], self.ends[1], f64::MAX]) {
            if test(outcome) {
                merge_all(&mut sums, band);
            }
        }
        for (&mark, row) in
            self.marks.iter().zip(self.rows.chunks(self.width())).filter(|one| test(one.1[0]))
        {
            add(&mut sums, mark, row, self.origin, self.weight(row));
        }
        sums
    }
}
