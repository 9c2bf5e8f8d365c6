//! Risk measures of series, as figures that can be computed with.

use tailrace_math::simd::Level;

use crate::distortion::Distorted;
use crate::euler::{Part, Split};
use crate::outcomes::{Erased, Stopped, erased};
use crate::sum::CHUNK;
use crate::survey::{Survey, Wanted, survey};
use crate::tally::{Chunk, Mass, Observer, Tally, observe};
use crate::{Distortion, Figure, Outcomes, Probability};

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

/// A question, with what the first pass found of its series.
pub(crate) struct Surveyed<'a> {
    pub(crate) question: &'a Question,
    pub(crate) survey: &'a Survey,
    pub(crate) distorted: Option<Distorted>,
    pub(crate) count: u64,
}

impl Surveyed<'_> {
    /// Fills `influence`, up to a constant.
    #[inline(always)]
    fn influence(&self, losses: &[f64], influence: &mut [f64]) {
        let survey = self.survey;
        let (mean, of_mean) = (survey.mean, if self.question.less_mean { 1.0 } else { 0.0 });
        macro_rules! fill {
            (|$x:ident| $formula:expr) => {
                for (out, &$x) in influence.iter_mut().zip(losses) {
                    *out = $formula - of_mean * ($x - mean);
                }
            };
        }
        match (self.question.statistic, &self.distorted) {
            (_, Some(distorted)) => fill!(|x| distorted.at(x).1),
            (Statistic::Mean | Statistic::Distorted(_), _) => fill!(|x| x - mean),
            (Statistic::Tvar(level), _) => {
                let (var, scale) = (survey.quantile(level).value, 1.0 / (1.0 - level.get()));
                fill!(|x| if x > var { (x - var) * scale } else { 0.0 });
            }
            (Statistic::Var(level), _) => {
                let var = survey.quantile(level);
                fill!(|x| if x > var.value { var.slope } else { 0.0 });
            }
            (Statistic::StdDev, _) if survey.variance > 0.0 => {
                let scale = 0.5 / survey.variance.sqrt();
                fill!(|x| (x - mean) * (x - mean) * scale);
            }
            (Statistic::StdDev | Statistic::Variance, _) => fill!(|x| (x - mean) * (x - mean)),
        }
    }

    fn figure(&self, influences: Figure) -> Figure {
        let (survey, statistic) = (self.survey, self.question.statistic);
        let value = match (statistic, &self.distorted) {
            (_, Some(distorted)) => distorted.value,
            (Statistic::Mean | Statistic::Distorted(_), _) => survey.mean,
            (Statistic::Tvar(level), _) => survey.quantile(level).tvar(self.count).value,
            (Statistic::Var(level), _) => survey.quantile(level).value,
            (Statistic::StdDev, _) => survey.variance.sqrt(),
            (Statistic::Variance, _) => survey.variance,
        };
        influences
            .valued(if self.question.less_mean { value - survey.mean } else { value })
            .rough_if(matches!(statistic, Statistic::Tvar(at) if at.tail_size(self.count) <= 1.0))
    }
}

/// The second pass for one question.
struct Pass<'a> {
    surveyed: Surveyed<'a>,
    weights: Option<usize>,
    influences: Tally,
    split: Option<Box<Split>>,
}

impl Observer for Pass<'_> {
    fn weights(&self) -> Option<usize> {
        self.weights
    }

    #[inline(always)]
    fn observe(&mut self, chunk: &Chunk) {
        let losses = chunk.of(self.surveyed.question.series);
        let influence = &mut [0.0; CHUNK][..losses.len()];
        self.surveyed.influence(losses, influence);
        self.influences.add(chunk, influence);
        if let Some(split) = &mut self.split {
            split.observe(&self.surveyed, chunk);
        }
    }
}

impl Pass<'_> {
    fn finish(self, mass: &Mass) -> Answer {
        let figure = self.surveyed.figure(mass.mean(&self.influences));
        match self.split {
            Some(split) => split.finish(&self.surveyed, mass, figure),
            None => Answer { figure, ..Answer::default() },
        }
    }
}

/// Reads the outcomes twice, or a few times more if they are weighted or sorted.
pub fn answer<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    questions: &[Question],
) -> Result<Vec<Answer>, O::Error> {
    erased(outcomes, |outcomes| answer_erased(simd, outcomes, questions))
}

fn answer_erased(
    simd: Level,
    outcomes: &Erased,
    questions: &[Question],
) -> Result<Vec<Answer>, Stopped> {
    let series = questions.iter().map(|question| question.series + 1).max().unwrap_or(0);
    let mut wanted = vec![Wanted::default(); series];
    for Question { series, statistic, .. } in questions {
        match *statistic {
            Statistic::Tvar(level) => wanted[*series].add(level, true),
            Statistic::Var(level) => wanted[*series].add(level, false),
            Statistic::Distorted(_) => wanted[*series].ladder = true,
            Statistic::Mean | Statistic::StdDev | Statistic::Variance => {}
        }
    }
    let surveys = survey(simd, outcomes, &wanted)?;
    let mut passes = Vec::new();
    for question in questions {
        let survey = &surveys[question.series];
        let distorted = match question.statistic {
            Statistic::Distorted(distortion) => Some(Distorted::new(distortion, &survey.rungs)),
            _ => None,
        };
        passes.push(Pass {
            surveyed: Surveyed { question, survey, distorted, count: outcomes.count() },
            weights: outcomes.weights(question.series),
            influences: Tally::default(),
            split: (!question.parts.is_empty()).then(|| Box::new(Split::new(question.parts.len()))),
        });
    }
    let masses = observe(simd, outcomes, &mut passes)?;
    let finish = |pass: Pass| {
        let mass = &masses[&pass.weights];
        pass.finish(mass)
    };
    Ok(passes.into_iter().map(finish).collect())
}
