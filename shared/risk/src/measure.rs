//! Risk measures of series, as figures that can be computed with.

use tailrace_math::simd::Level;

use crate::{Brief, Distortion, Figure, Outcomes, Part, Probability, Sampling, examine};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Statistic {
    Mean,
    Tvar(Probability),
    Var(Probability),
    StdDev,
    Variance,
    Distorted(Distortion),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Question {
    pub series: usize,
    pub statistic: Statistic,
    /// Whether the mean is taken off the statistic.
    pub less_mean: bool,
    /// Losses that add up to the series on every path, if the figure is to be split among them.
    pub parts: Vec<Part>,
}

impl Question {
    pub fn new(series: usize, statistic: Statistic) -> Question {
        Question { series, statistic, less_mean: false, parts: Vec::new() }
    }

    pub fn means(series: std::ops::Range<usize>) -> Vec<Question> {
        series.map(|at| Question::new(at, Statistic::Mean)).collect()
    }
}

/// Each list is by part.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Answer {
    pub figure: Figure,
    /// The figure's slope on the size of the part. They add up to the figure.
    pub euler: Vec<Figure>,
    /// With the whole.
    pub covariances: Vec<Figure>,
    pub means: Vec<Figure>,
}

/// Reads the outcomes once, or a few times more if they are weighted or sorted, or a distortion is asked for.
pub fn answer<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    questions: &[Question],
) -> Result<Vec<Answer>, O::Error> {
    Ok(examine(simd, outcomes, Brief::of(questions.into()), Sampling::GIVEN)?.answers)
}

/// The means of the first `count` series.
pub fn means<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    count: usize,
) -> Result<Vec<Figure>, O::Error> {
    Ok(answer(simd, outcomes, &Question::means(0..count))?
        .into_iter()
        .map(|one| one.figure)
        .collect())
}
