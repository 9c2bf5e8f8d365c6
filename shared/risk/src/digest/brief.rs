//! What is asked of some series, and what each of them must then keep.

use crate::{Goal, Probability, Question, Request, Statistic, Target};

/// The paths of a run are digested this many at a time. It is part of the run format.
pub const SECTION_PATHS: u64 = 1 << 18;
/// The paths of a run that give a distortion's influences.
const LEAD_PATHS: u64 = 1 << 16;

/// Everything that is wanted of some series, which one pass over them then finds.
#[derive(Debug, Clone, Default)]
pub struct Brief {
    pub questions: Vec<Question>,
    /// Equally likely series, each with its levels.
    pub described: Vec<(usize, Request)>,
    pub targets: Vec<Target>,
    /// The questions whose answers are noted each time that the paths have doubled.
    pub followed: Vec<usize>,
    /// A series, and how many of its largest outcomes to name.
    pub worst: Option<(usize, usize)>,
}

impl Brief {
    pub fn of(questions: Vec<Question>) -> Brief {
        Brief { questions, ..Brief::default() }
    }
}

/// How outcomes came about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sampling {
    pub(super) section: u64,
    pub(super) lead: u64,
    pub(super) cycle: Option<u64>,
}

impl Sampling {
    /// In any order, and all in one place.
    pub const GIVEN: Sampling = Sampling { section: u64::MAX, lead: u64::MAX, cycle: None };

    /// Random paths, whose scenarios from files come round again every `cycle` of them.
    pub fn paths(cycle: Option<u64>) -> Sampling {
        Sampling { section: SECTION_PATHS, lead: LEAD_PATHS, cycle }
    }

    /// The same in sections of `chunks` times 1,024 paths, a power of 2, so that a test can have many.
    pub fn in_sections_of(self, chunks: u64) -> Sampling {
        Sampling { section: chunks << 10, lead: chunks << 10, ..self }
    }

    pub(super) fn independent(&self, count: u64) -> u64 {
        count.min(self.cycle.unwrap_or(count))
    }
}

/// What one series must keep.
#[derive(Clone, Default)]
pub(super) struct Needs {
    pub(super) weights: Option<usize>,
    /// How many of its powers are summed, and how many of those are traced.
    pub(super) powers: usize,
    pub(super) traced: usize,
    /// Each with whether the tail beyond it is wanted too.
    pub(super) levels: Vec<(Probability, bool)>,
    pub(super) questions: Vec<Question>,
}

impl Needs {
    fn add_level(&mut self, level: Probability, with_tail: bool) {
        match self.levels.iter_mut().find(|known| known.0 == level) {
            Some(known) => known.1 |= with_tail,
            None => self.levels.push((level, with_tail)),
        }
    }

    fn ask(&mut self, question: Question) {
        let is_spread = matches!(question.statistic, Statistic::StdDev | Statistic::Variance);
        self.powers = self.powers.max(if is_spread { 4 } else { 2 });
        self.traced = self.traced.max(if is_spread || !question.parts.is_empty() { 2 } else { 1 });
        if let Statistic::Tvar(level) | Statistic::Var(level) = question.statistic {
            self.add_level(level, true);
        }
        if !self.questions.contains(&question) {
            self.questions.push(question);
        }
    }

    pub(super) fn level(&self, statistic: Statistic) -> Option<usize> {
        let (Statistic::Tvar(level) | Statistic::Var(level)) = statistic else { return None };
        self.levels.iter().position(|known| known.0 == level)
    }

    /// By series.
    pub(super) fn all(
        brief: &Brief,
        sampling: Sampling,
        weights: &dyn Fn(usize) -> Option<usize>,
    ) -> Vec<Needs> {
        let series = brief
            .questions
            .iter()
            .map(|one| one.series)
            .chain(brief.described.iter().map(|one| one.0));
        let scales = brief.targets.iter().filter_map(|one| {
            if let Goal::ShortfallOverMean(at) = one.goal { Some(at) } else { None }
        });
        let count = series.chain(scales.clone()).max().map_or(0, |last| last + 1);
        let mut all: Vec<Needs> =
            (0..count).map(|at| Needs { weights: weights(at), ..Needs::default() }).collect();
        scales.for_each(|at| all[at].powers = 2);
        brief.questions.iter().for_each(|one| all[one.series].ask(one.clone()));
        for &(series, Request { ref quantiles, ref tails, is_only_mean }) in &brief.described {
            let needs = &mut all[series];
            needs.powers = needs.powers.max(if is_only_mean { 2 } else { 6 });
            quantiles.iter().for_each(|&level| needs.add_level(level, false));
            tails.iter().for_each(|&level| needs.add_level(level, true));
            // Where scenarios are used again, only traces tell the errors.
            if sampling.cycle.is_some() {
                needs.traced = needs.traced.max(if is_only_mean { 1 } else { 3 });
                let vars = quantiles.iter().chain(tails).map(|&level| Statistic::Var(level));
                vars.chain(tails.iter().map(|&level| Statistic::Tvar(level)))
                    .for_each(|one| needs.ask(Question::new(series, one)));
            }
        }
        all
    }
}
