//! A distortion measure in one pass.
//!
//! Its influences need the distribution, which a guide gives: all the outcomes if they are few or
//! given, and otherwise the leading paths. Past those, its value comes from sums in narrow buckets.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Distortion;
use crate::distortion::Distorted;
use crate::ladder::Rung;
use crate::sum::{CHUNK, Sum, total};
use crate::tally::{Chunk, Tally, merge_all};

/// A bucket's width is 2⁻⁹ of its distance from the origin, or of the guide's spread if that is more.
const IGNORED_BITS: u32 = 52 - 9;

pub(super) struct Guide {
    distorted: Distorted,
    spread: f64,
    /// Whether it has seen every outcome.
    is_whole: bool,
}

impl Guide {
    pub(super) fn new(distortion: Distortion, rungs: &[Rung], is_whole: bool) -> Guide {
        let mass = Sum::of(rungs.iter().map(|rung| rung.mass));
        let mean = Sum::of(rungs.iter().map(|rung| rung.mass * rung.mean())) / mass;
        let spread =
            Sum::of(rungs.iter().map(|rung| rung.mass * (rung.mean() - mean).abs())) / mass;
        Guide { distorted: Distorted::new(distortion, rungs), spread, is_whole }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Bent {
    /// The measure itself, if the guide has seen every outcome.
    exact: Option<f64>,
    pub(super) influence: Tally,
    pub(super) squares: Sum,
    /// If it is split: with ω the weight of a rank and d the outcome's distance from its origin, the
    /// sums of ω t and ω t d, for t equal to 1, to d and to each part.
    pub(super) products: Vec<Tally>,
    /// Sums of 1, of d and of each part.
    buckets: BTreeMap<i32, Vec<f64>>,
}

impl Bent {
    pub(super) fn new(guide: &Guide, parts: usize) -> Bent {
        Bent {
            exact: guide.is_whole.then_some(guide.distorted.value),
            influence: Tally::default(),
            squares: Sum::default(),
            products: vec![Tally::default(); if parts == 0 { 0 } else { 2 * (2 + parts) }],
            buckets: BTreeMap::new(),
        }
    }

    /// `parts` are the chunk's, each from its origin.
    #[inline(always)]
    pub(super) fn observe(
        &mut self,
        guide: &Guide,
        (origin, less_mean): (f64, bool),
        chunk: &Chunk,
        outcomes: &[f64],
        parts: &[Vec<f64>],
    ) {
        let [distances, weights, terms] = &mut [[0.0; CHUNK]; 3];
        let (terms, at_origin) = (&mut terms[..outcomes.len()], guide.distorted.at(origin).1);
        for (path, &outcome) in outcomes.iter().enumerate() {
            let ((weight, influence), distance) = (guide.distorted.at(outcome), outcome - origin);
            (distances[path], weights[path]) = (distance, weight);
            terms[path] = influence - at_origin - if less_mean { distance } else { 0.0 };
        }
        self.influence.add(chunk, terms, true, |term| term);
        self.squares.add(total(terms, |term| term * term));
        for (at, tally) in self.products.iter_mut().enumerate() {
            for (path, term) in terms.iter_mut().enumerate() {
                let own = match at / 2 {
                    0 => 1.0,
                    1 => distances[path],
                    later => parts[later - 2][path],
                };
                *term = weights[path] * own * if at % 2 == 0 { 1.0 } else { distances[path] };
            }
            // Of the products with d, only the values are used.
            tally.add(chunk, terms, at % 2 == 0, |term| term);
        }
        for (path, &distance) in
            distances[..outcomes.len()].iter().enumerate().filter(|_| !guide.is_whole)
        {
            let step = |width: f64| (width.to_bits() >> IGNORED_BITS) as i32;
            let number = 1 + step(distance.abs() + guide.spread) - step(guide.spread);
            let key = if distance == 0.0 { 0 } else { number * distance.signum() as i32 };
            let sums = self.buckets.entry(key).or_insert_with(|| vec![0.0; 2 + parts.len()]);
            let (weight, own) = (
                chunk.weight(path),
                [1.0, distance].into_iter().chain(parts.iter().map(|part| part[path])),
            );
            sums.iter_mut().zip(own).for_each(|(sum, term)| *sum += weight * term);
        }
    }

    pub(super) fn merge(&mut self, other: Bent) {
        self.influence.merge(&other.influence);
        self.squares.merge(other.squares);
        merge_all(&mut self.products, &other.products);
        for (key, more) in other.buckets {
            let sums = self.buckets.entry(key).or_insert_with(|| vec![0.0; more.len()]);
            sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        }
    }

    pub(super) fn tallies(&mut self) -> impl Iterator<Item = &mut Tally> {
        self.products.iter_mut().chain([&mut self.influence])
    }

    /// The measure. With it come the parts' distorted means, from their origins, unless the
    /// `products` have them exactly.
    pub(super) fn values(&self, distortion: Distortion, origin: f64) -> (f64, Vec<f64>) {
        if let Some(value) = self.exact {
            return (value, Vec::new());
        }
        let filled: Vec<&Vec<f64>> = self.buckets.values().filter(|sums| sums[0] > 0.0).collect();
        let mass = Sum::of(filled.iter().map(|sums| sums[0]));
        let (mut above, mut before) = (Sum::default(), 0.0);
        let mut means = vec![Sum::default(); filled.first().map_or(1, |sums| sums.len() - 1)];
        for (at, sums) in filled.iter().enumerate().rev() {
            above.add(sums[0]);
            let reached = distortion.at(if at == 0 { 1.0 } else { above.get() / mass });
            means
                .iter_mut()
                .zip(&sums[1..])
                .for_each(|(mean, sum)| mean.add((reached - before) * sum / sums[0]));
            before = reached;
        }
        (origin + means[0].get(), means[1..].iter().map(|mean| mean.get()).collect())
    }
}
