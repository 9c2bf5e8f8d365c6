//! One layer's recoveries on the pilot's paths, and the premium and error that follow from them.

use tailrace_math::simd::Level;
use tailrace_risk::{Distortion, PILOT_SLOTS, Question, Statistic, answer};
use tailrace_study::Load;

use crate::{Block, Output};

/// The columns of [`Output::Treaties`].
const RECOVERY: usize = 1;
const REINSTATED: usize = 3;
/// A price that rests on fewer paths with a recovery has no error to speak of.
const FEWEST_HITS: f64 = 30.0;

/// The figures of a path that a price is a function of: its recovery, the square of that, and its
/// reinstatements.
type Terms = [f64; 3];

pub(super) struct Recoveries {
    load: Load,
    /// Its row among each path's, and their number.
    row: usize,
    rows: usize,
    paths: f64,
    hits: f64,
    sums: Terms,
    /// The sums of each term times each other.
    products: [Terms; 3],
    /// The sums over every [`PILOT_SLOTS`]th path.
    batches: [Terms; PILOT_SLOTS],
    /// Kept only for a distortion.
    each: Vec<f64>,
}

pub(super) struct Premium {
    pub(super) premium: f64,
    pub(super) std_error: f64,
    pub(super) error_parts: Vec<f32>,
    pub(super) is_rough: bool,
}

fn dot(a: Terms, b: Terms) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Recoveries {
    pub(super) fn new(load: Load, row: usize, rows: usize) -> Recoveries {
        let (sums, each) = ([0.0; 3], Vec::new());
        Recoveries {
            load,
            row,
            rows,
            paths: 0.0,
            hits: 0.0,
            sums,
            products: [sums; 3],
            batches: [sums; PILOT_SLOTS],
            each,
        }
    }

    pub(super) fn is_distorted(&self) -> bool {
        matches!(self.load, Load::HazardsExponent(_))
    }

    pub(super) fn observe(&mut self, block: &Block) {
        let column =
            |at: usize| block.column(Output::Treaties, at)[self.row..].iter().step_by(self.rows);
        let mut sums = [0.0; 3];
        let paths = column(RECOVERY).zip(column(REINSTATED)).enumerate();
        for (path, (&recovery, &reinstated)) in
            paths.filter(|one| *one.1.0 != 0.0 || *one.1.1 != 0.0)
        {
            let terms = [recovery, recovery * recovery, reinstated];
            for (at, term) in terms.into_iter().enumerate() {
                sums[at] += term;
                self.batches[path % PILOT_SLOTS][at] += term;
                self.products[at]
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(sum, other)| *sum += term * other);
            }
            self.hits += 1.0;
        }
        self.paths += column(RECOVERY).len() as f64;
        self.sums = [0, 1, 2].map(|at| self.sums[at] + sums[at]);
        if self.is_distorted() {
            self.each.extend(column(RECOVERY));
        }
    }

    /// With the expected reinstatements, the premium comes to the loaded recovery.
    pub(super) fn premium(self, level: Level) -> Premium {
        let means @ [mean, square, reinstated] = self.sums.map(|sum| sum / self.paths);
        let (deviation, mut distorted) = ((square - mean * mean).max(0.0).sqrt(), None);
        // The slopes are those of the loaded recovery on the means of the first two terms.
        let (loaded, slopes) = match self.load {
            Load::LossRatio(ratio) => (mean / ratio, [1.0 / ratio, 0.0]),
            Load::Deviations(multiple) => {
                let on_square =
                    if deviation > 1e-6 * mean { multiple / (2.0 * deviation) } else { 0.0 };
                (mean + multiple * deviation, [1.0 - 2.0 * mean * on_square, on_square])
            }
            Load::HazardsExponent(exponent) => {
                let question = Question::new(
                    0,
                    Statistic::Distorted(Distortion::ProportionalHazards(exponent)),
                );
                let Ok(mut answers) = answer(level, std::slice::from_ref(&self.each), &[question]);
                let figure = distorted.insert(answers.swap_remove(0).figure);
                // Its error is known, and is taken to move with that of the mean.
                let of_mean = deviation / self.paths.sqrt();
                (
                    figure.value,
                    [if of_mean > 0.0 { figure.rough_error() / of_mean } else { 0.0 }, 0.0],
                )
            }
        };
        let premium = loaded / (1.0 + reinstated);
        let on_reinstated = if distorted.is_some() { 0.0 } else { -premium };
        let slopes = [slopes[0], slopes[1], on_reinstated].map(|slope| slope / (1.0 + reinstated));
        let (centre, squares) = (
            dot(slopes, means),
            dot(slopes, self.products.map(|row| dot(slopes, row))) / self.paths,
        );
        let variance = squares - centre * centre;
        let std_error =
            if variance > 1e-12 * squares { (variance / self.paths).sqrt() } else { 0.0 };
        let parts =
            self.batches.map(|sums| dot(slopes, sums) - centre * self.paths / PILOT_SLOTS as f64);
        let length = parts.iter().map(|part| part * part).sum::<f64>().sqrt();
        let scale = if length > 0.0 { std_error / length } else { 0.0 };
        Premium {
            error_parts: parts
                .iter()
                .filter(|_| scale > 0.0)
                .map(|part| (part * scale) as f32)
                .collect(),
            is_rough: self.hits < FEWEST_HITS
                || distorted.is_some_and(|figure| figure.doubt().is_some()),
            premium,
            std_error,
        }
    }
}
