//! A figure near a centre.
//!
//! Each path's outcome Y is nearly linear in the coordinates. A measure of its tail is then close to
//! a straight line plus some multiple κ of Y's deviation, which is the length of a vector:
//!
//! f(x) = f₀ + g′δ + κ (‖L (1, δ)‖ − ‖L (1, 0)‖),  with δ = x − centre
//!
//! L comes from the covariances of the candidates' outcomes, and g makes the slopes the measured ones.

use tailrace_math::convex::{Affine, square_root};

/// One figure of one candidate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    pub value: f64,
    /// A figure that moves as it does, but smoothly.
    pub smooth: f64,
}

/// How many deviations of its outcome a figure behaves like.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Curvature {
    Deviations(f64),
    /// As many as it is at the centre.
    Proportional,
}

/// A slope as a sum of candidates' figures, each with its coefficient.
pub(crate) type Difference = Vec<(usize, f64)>;

#[derive(Debug, Clone)]
pub(crate) struct Model {
    /// The straight part, less κ times the deviation at the centre.
    pub(crate) line: Affine,
    /// κ L (1, δ).
    pub(crate) vector: Vec<Affine>,
}

impl Model {
    /// `slopes` has one for each coordinate of the candidate `centre`, which is at `coordinates`.
    pub(crate) fn fit(
        (centre, coordinates): (usize, &[f64]),
        slopes: &[Difference],
        curvature: Curvature,
        reading: impl Fn(usize) -> Reading,
        covariance: impl Fn(usize, usize) -> f64,
    ) -> Model {
        let deviation = |at: usize| covariance(at, at).max(0.0).sqrt();
        let multiple = match curvature {
            Curvature::Deviations(multiple) => multiple,
            Curvature::Proportional if deviation(centre) > 0.0 => {
                (reading(centre).value / deviation(centre)).max(0.0)
            }
            Curvature::Proportional => 0.0,
        };
        let about_centre = |constant: f64, slopes: &[f64]| {
            let offset: f64 = slopes.iter().zip(coordinates).map(|(slope, at)| slope * at).sum();
            Affine::new(constant - offset, slopes.iter().copied().enumerate())
        };
        let straight = |slope: &Difference| {
            slope.iter().map(|&(at, by)| by * (reading(at).smooth - multiple * deviation(at))).sum()
        };
        let line = about_centre(
            reading(centre).value - multiple * deviation(centre),
            &slopes.iter().map(straight).collect::<Vec<f64>>(),
        );

        let columns: Vec<Difference> =
            [vec![(centre, 1.0)]].into_iter().chain(slopes.iter().cloned()).collect();
        let between = |a: &Difference, b: &Difference| -> f64 {
            a.iter().flat_map(|i| b.iter().map(|j| i.1 * j.1 * covariance(i.0, j.0))).sum::<f64>()
                * multiple
                * multiple
        };
        let matrix: Vec<Vec<f64>> =
            columns.iter().map(|a| columns.iter().map(|b| between(a, b)).collect()).collect();
        Model {
            line,
            vector: square_root(&matrix)
                .iter()
                .map(|row| about_centre(row[0], &row[1..]))
                .collect(),
        }
    }

    pub(crate) fn at(&self, coordinates: &[f64]) -> f64 {
        let squares = self.vector.iter().map(|part| part.at(coordinates)).map(|part| part * part);
        self.line.at(coordinates) + squares.sum::<f64>().sqrt()
    }
}
