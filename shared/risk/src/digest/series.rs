//! What is kept of one series as its outcomes go by.

use serde::{Deserialize, Serialize};
use tailrace_math::simd::Kernel;
use tailrace_math::{Isa, vectorized};

use super::brief::Needs;
use super::distorted::{Bent, Guide};
use super::tail::Tail;
use crate::select::{Observation, Window};
use crate::sum::CHUNK;
use crate::tally::{Chunk, Tally, merge_all};
use crate::unseen::Extremes;
use crate::{Question, Statistic};

#[derive(Serialize, Deserialize)]
pub(super) struct Running {
    /// Of the distances from the origin, from the first power on.
    pub(super) powers: Vec<Tally>,
    /// By level. A weighted series' windows see nothing, and only hold their ends.
    pub(super) windows: Vec<Window>,
    /// By level, the quantile function's slope before any scenario was used again.
    pub(super) early_slopes: Vec<Option<f64>>,
    /// By question.
    pub(super) followers: Vec<Follower>,
    /// A weighted series keeps none.
    pub(super) extremes: Extremes,
}

/// What one question needs beyond its series' sums.
#[derive(Serialize, Deserialize)]
pub(super) struct Follower {
    pub(super) tail: Option<Tail>,
    pub(super) bent: Option<Bent>,
    /// For each part y and the whole's d, both from their origins: y, and y d.
    pub(super) parts: Vec<Tally>,
}

/// What is known of a series before its outcomes go by.
#[derive(Default)]
pub(super) struct Known {
    /// By question.
    pub(super) guides: Vec<Option<Guide>>,
    /// By level: empty, or the ends of its window.
    pub(super) ends: Vec<[f64; 2]>,
}

/// Shows some chunks to one series.
pub(super) struct Showing<'a, C> {
    pub(super) running: &'a mut Running,
    /// With its number.
    pub(super) series: (usize, &'a Needs, &'a Known),
    pub(super) origins: &'a [f64],
    pub(super) chunks: C,
}

impl<'a, C: Iterator<Item = Chunk<'a>>> Kernel for Showing<'_, C> {
    type Output = ();

    fn run<S: Isa>(self) {
        let mut parts = Vec::new();
        for chunk in self.chunks {
            self.running.observe::<S>(self.series, self.origins, &chunk, &mut parts);
        }
    }
}

#[inline(always)]
fn is_all(outcomes: &[f64], value: f64) -> bool {
    outcomes[0] == value && outcomes.iter().fold(true, |all, &x| all & (x == value))
}

impl Follower {
    #[inline(always)]
    fn observe<S: Isa>(
        &mut self,
        question: &Question,
        guide: Option<&Guide>,
        origins: &[f64],
        chunk: &Chunk,
        parts: &mut Vec<Vec<f64>>,
    ) {
        let (outcomes, origin) = (chunk.of(question.series), origins[question.series]);
        parts.resize(question.parts.len(), Vec::new());
        for ((part, terms), tallies) in
            question.parts.iter().zip(&mut *parts).zip(self.parts.chunks_mut(2))
        {
            terms.clear();
            terms.resize(outcomes.len(), 0.0);
            for &(series, coefficient) in part {
                let origin = origins[series];
                terms
                    .iter_mut()
                    .zip(chunk.of(series))
                    .for_each(|(y, x)| *y += coefficient * (x - origin));
            }
            let products = &mut [0.0; CHUNK][..outcomes.len()];
            products
                .iter_mut()
                .zip(&*terms)
                .zip(outcomes)
                .for_each(|((out, y), x)| *out = y * (x - origin));
            tallies[0].add(chunk, terms, true, |term| term);
            tallies[1].add(chunk, products, true, |term| term);
        }
        if let Some(tail) = &mut self.tail {
            tail.observe::<S>(chunk, outcomes, parts);
        }
        if let Some((bent, guide)) = self.bent.as_mut().zip(guide) {
            bent.observe(guide, (origin, question.less_mean), chunk, outcomes, parts);
        }
    }
}

impl Running {
    pub(super) fn new(needs: &Needs, known: &Known, origin: f64) -> Running {
        let window = |(at, &(level, with_tail))| {
            Window::new(level, with_tail, known.ends.get::<usize>(at).copied())
        };
        let windows: Vec<Window> = needs.levels.iter().enumerate().map(window).collect();
        let follower = |(question, guide): (&Question, &Option<Guide>)| {
            let parts = question.parts.len();
            let terms = if parts == 0 && matches!(question.statistic, Statistic::Var(_)) {
                1
            } else {
                2 + parts
            };
            let tail =
                |at: usize| Tail::new(windows[at].ends(), origin, terms, needs.weights.is_some());
            Follower {
                tail: needs.level(question.statistic).map(tail),
                bent: guide.as_ref().map(|guide| Bent::new(guide, parts)),
                parts: vec![Tally::default(); 2 * parts],
            }
        };
        Running {
            powers: vec![Tally::default(); needs.powers],
            followers: needs.questions.iter().zip(&known.guides).map(follower).collect(),
            early_slopes: Vec::new(),
            extremes: Extremes::default(),
            windows,
        }
    }

    #[inline(always)]
    fn add_powers(&mut self, traced: usize, origin: f64, chunk: &Chunk, outcomes: &[f64]) {
        if is_all(outcomes, origin) {
            return;
        }
        let square = |x: f64| (x - origin) * (x - origin);
        let cube = |x: f64| square(x) * (x - origin);
        macro_rules! add {
            ($($at:literal: $term:expr),*) => {$(
                if let Some(tally) = self.powers.get_mut($at) {
                    tally.add(chunk, outcomes, traced > $at, $term);
                }
            )*};
        }
        add!(0: |x| x - origin, 1: square, 2: cube, 3: |x| square(x) * square(x), 4: |x| cube(x) * square(x), 5: |x| cube(x) * cube(x));
    }

    /// `parts` is room to work in.
    fn observe<S: Isa>(
        &mut self,
        (series, needs, known): (usize, &Needs, &Known),
        origins: &[f64],
        chunk: &Chunk,
        parts: &mut Vec<Vec<f64>>,
    ) {
        let outcomes = chunk.of(series);
        if needs.weights.is_none() && !self.windows.is_empty() {
            let (value, count) = (outcomes[0], outcomes.len() as u64);
            let is_settled = self.windows.iter().all(|window| window.ends() == [value; 2]);
            match is_settled && vectorized!(S, { is_all(outcomes, value) }) {
                true => self.windows.iter_mut().for_each(|window| window.repeat(count)),
                false => Observation(&mut self.windows, outcomes).run::<S>(),
            }
            self.follow(needs);
        }
        vectorized!(S, {
            self.add_powers(needs.traced, origins[series], chunk, outcomes);
            if needs.weights.is_none() {
                self.extremes.observe::<S>(outcomes);
            }
            for ((follower, question), guide) in
                self.followers.iter_mut().zip(&needs.questions).zip(&known.guides)
            {
                follower.observe::<S>(question, guide.as_ref(), origins, chunk, parts);
            }
        });
    }

    fn follow(&mut self, needs: &Needs) {
        for (follower, question) in self.followers.iter_mut().zip(&needs.questions) {
            if let Some((tail, at)) = follower.tail.as_mut().zip(needs.level(question.statistic)) {
                tail.follow(self.windows[at].ends(), self.windows[at].len());
            }
        }
    }

    pub(super) fn close(&mut self, needs: &Needs) {
        self.windows.iter_mut().for_each(Window::close);
        self.extremes.trim();
        self.follow(needs);
    }

    pub(super) fn merge(&mut self, needs: &Needs, other: Running) {
        merge_all(&mut self.powers, &other.powers);
        self.extremes.merge(other.extremes);
        self.windows.iter_mut().zip(other.windows).for_each(|(own, more)| own.merge(more));
        for ((own, more), question) in
            self.followers.iter_mut().zip(other.followers).zip(&needs.questions)
        {
            merge_all(&mut own.parts, &more.parts);
            if let Some(((tail, more), at)) =
                own.tail.as_mut().zip(more.tail).zip(needs.level(question.statistic))
            {
                tail.merge(more, self.windows[at].ends(), self.windows[at].len());
            }
            own.bent.iter_mut().zip(more.bent).for_each(|(bent, more)| bent.merge(more));
        }
    }

    pub(super) fn tallies(&mut self) -> impl Iterator<Item = &mut Tally> {
        let others = self.followers.iter_mut().flat_map(|Follower { tail, bent, parts }| {
            tail.iter_mut()
                .flat_map(Tail::tallies)
                .chain(bent.iter_mut().flat_map(Bent::tallies))
                .chain(parts)
        });
        self.powers.iter_mut().chain(others)
    }
}
