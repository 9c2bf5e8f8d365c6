//! The rounds: which candidates to measure, and which to keep.

mod step;

use tailrace_math::convex::Unsolved;

use crate::domain::Domain;
use crate::model::{Difference, Model};
use crate::{Curvature, Point, Reading, Space};

/// The positions of a candidate's figures. Those after them are constraints, met at 0 or below.
const REWARD: usize = 0;
const RISK: usize = 1;
/// The share of the weights that is moved toward each, to find the slopes.
const WEIGHT_STEP: f64 = 0.02;
/// With a radius of 1, the weights may move freely and each value by this much of its range.
const VALUE_REACH: f64 = 0.125;

#[derive(Debug, Clone)]
pub struct Problem {
    pub space: Space,
    pub start: Point,
    /// Of the risk, and then of each constraint.
    pub curvatures: Vec<Curvature>,
    /// Of the frontier. With 1, only the least risk is sought.
    pub points: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub point: Point,
    /// The position, in the round, of the centre that it is a move from. A centre has its own.
    pub centre: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Aim {
    LeastRisk,
    MostReward,
    /// The most reward for a risk this far from the least to that of the most reward.
    Between(f64),
    /// The most reward for the risk that the base has.
    BaseRisk,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Choice {
    pub aim: Aim,
    pub point: Point,
    /// As measured in the search.
    pub reward: f64,
    pub risk: f64,
    pub meets_constraints: bool,
}

struct Measured {
    point: Point,
    figures: Vec<f64>,
    /// By figure. A point of the first round's scatter has none.
    models: Vec<Model>,
}

struct Goal {
    aim: Aim,
    cap: Option<f64>,
    radius: f64,
    /// Among the measured: the centre that it last asked for.
    latest: usize,
    has_just_failed: bool,
    is_done: bool,
}

/// A point of the round in hand, with the slopes that its moves give.
struct Pending {
    candidate: usize,
    slopes: Option<Vec<Difference>>,
}

pub struct Search {
    problem: Problem,
    domain: Domain,
    goals: Vec<Goal>,
    measured: Vec<Measured>,
    round: Vec<Candidate>,
    pending: Vec<Pending>,
    rounds: usize,
    base_risk: f64,
    /// By figure.
    scales: Vec<f64>,
}

impl Search {
    pub fn new(problem: Problem) -> Result<Search, Unsolved> {
        if problem.space.weights > 0 {
            problem.space.program().minimise(&vec![0.0; problem.space.weights])?;
        }
        let last = problem.points.saturating_sub(1);
        // Points lie closer together at low risk, where the frontier bends most.
        let between = (1..last).map(|at| Aim::Between(libm::pow(at as f64 / last as f64, 1.5)));
        let aims =
            [Aim::LeastRisk, Aim::MostReward].into_iter().chain(between).chain([Aim::BaseRisk]);
        let goal = |aim| Goal {
            aim,
            cap: None,
            radius: 1.0,
            latest: 0,
            has_just_failed: false,
            is_done: false,
        };
        let goals = aims.take(if last == 0 { 1 } else { usize::MAX }).map(goal).collect();
        Ok(Search {
            domain: Domain { space: problem.space.clone(), are_whole: Vec::new() },
            problem,
            goals,
            measured: Vec::new(),
            round: Vec::new(),
            pending: Vec::new(),
            rounds: 0,
            base_risk: 0.0,
            scales: Vec::new(),
        })
    }

    /// The same search, in which the values that `are_whole` marks are whole numbers.
    pub fn with_whole_values(self, are_whole: Vec<bool>) -> Search {
        Search { domain: Domain { are_whole, ..self.domain }, ..self }
    }

    /// The most candidates that a round can have.
    pub fn largest_round(&self) -> usize {
        let space = &self.domain;
        let moves = 1 + space.weights + 2 * space.ranges.len();
        (moves * self.goals.len()).max(moves + space.scattered().len())
    }

    /// Adds a centre and the moves from it to the round. Returns its position among the measured.
    fn add_centre(
        &mut self,
        point: Point,
        radius: f64,
        is_valid: &mut dyn FnMut(&[f64]) -> bool,
    ) -> usize {
        let (space, centre) = (&self.domain, self.round.len());
        let mut add = |point: Point| {
            self.round.push(Candidate { point, centre });
            self.round.len() - 1
        };
        add(point.clone());
        let mut slopes = Vec::new();
        for class in 0..space.weights {
            let moved = point
                .weights
                .iter()
                .enumerate()
                .map(|(at, weight)| weight + WEIGHT_STEP * (f64::from(at == class) - weight));
            let probe = add(Point { weights: moved.collect(), ..point.clone() });
            slopes.push(vec![(probe, 1.0 / WEIGHT_STEP), (centre, -1.0 / WEIGHT_STEP)]);
        }
        for (index, &place) in space.coordinates(&point)[space.weights..].iter().enumerate() {
            let [low, high] = [-0.25, 0.25].map(|side| {
                let moved = space.moved(&point, index, side * radius * VALUE_REACH);
                let reached = space.coordinates(&moved)[space.weights + index];
                if moved != point && is_valid(&moved.values) {
                    (add(moved), reached)
                } else {
                    (centre, place)
                }
            });
            let width = high.1 - low.1;
            slopes.push(if width > 0.0 {
                vec![(high.0, 1.0 / width), (low.0, -1.0 / width)]
            } else {
                Vec::new()
            });
        }
        self.pending.push(Pending { candidate: centre, slopes: Some(slopes) });
        self.measured.len() + self.pending.len() - 1
    }

    /// The candidates to measure next: none when the search is over. `is_valid` says whether some values can be.
    pub fn next_round(&mut self, is_valid: &mut dyn FnMut(&[f64]) -> bool) -> &[Candidate] {
        self.round.clear();
        if self.rounds == 0 {
            let start = self.problem.start.clone();
            let mut all = [start.values.clone()].into_iter().chain(self.domain.scattered());
            let valid: Vec<Vec<f64>> = all.by_ref().filter(|values| is_valid(values)).collect();
            for values in valid {
                let (point, centre) = (Point { values, ..start.clone() }, self.round.len());
                if centre == 0 {
                    self.add_centre(point, 1.0, is_valid);
                } else {
                    self.round.push(Candidate { point, centre });
                    self.pending.push(Pending { candidate: centre, slopes: None });
                }
            }
            return &self.round;
        }
        let mut ends = [0.0; 2];
        for number in 0..self.goals.len() {
            // The caps settle once the frontier's ends are roughly known.
            let is_settling = self.rounds <= 2;
            let goal = &mut self.goals[number];
            match goal.aim {
                Aim::Between(share) if is_settling => {
                    goal.cap = Some(ends[0] + share * (ends[1] - ends[0]))
                }
                Aim::BaseRisk => goal.cap = Some(self.base_risk),
                _ => {}
            }
            let step = if goal.is_done { None } else { self.advance(number) };
            if let Some(end) = ends.get_mut(number) {
                *end = step
                    .as_ref()
                    .map_or(&self.measured[self.goals[number].latest].figures, |step| &step.1)
                    [RISK];
            }
            let Some((mut point, _)) = step else {
                self.goals[number].is_done = true;
                continue;
            };
            if !is_valid(&point.values) {
                point.values.clone_from(&self.measured[self.goals[number].latest].point.values);
                self.goals[number].radius /= 2.0;
            }
            let waiting =
                self.pending.iter().position(|one| self.round[one.candidate].point == point);
            self.goals[number].latest = match waiting {
                Some(at) => self.measured.len() + at,
                None => self.add_centre(point, self.goals[number].radius, is_valid),
            };
        }
        &self.round
    }

    /// Takes in the round's figures: by candidate, the reward, the risk and each constraint.
    /// `covariance` is of the outcomes behind the figure at some position, between two candidates of one centre.
    pub fn learn(
        &mut self,
        readings: &[Vec<Reading>],
        covariance: &dyn Fn(usize, usize, usize) -> f64,
        base_risk: f64,
    ) {
        let curvatures = || {
            [Curvature::Deviations(0.0)]
                .into_iter()
                .chain(self.problem.curvatures.iter().copied())
                .enumerate()
        };
        if self.rounds == 0 {
            let scale = |(figure, curvature): (usize, Curvature)| {
                let sizes = match (figure, curvature) {
                    (REWARD | RISK, _) => {
                        [readings[0][RISK].value.abs(), 1e-3 * readings[0][REWARD].value.abs()]
                    }
                    (_, Curvature::Deviations(_)) => {
                        [covariance(figure, 0, 0).sqrt(), 1e-3 * readings[0][figure].value.abs()]
                    }
                    (_, Curvature::Proportional) => {
                        [covariance(figure, 0, 0).sqrt(), 0.1 * readings[0][figure].value.abs()]
                    }
                };
                Some(sizes[0].max(sizes[1])).filter(|&size| size > 0.0).unwrap_or(1.0)
            };
            (self.scales, self.base_risk) = (curvatures().map(scale).collect(), base_risk);
        }
        for Pending { candidate, slopes } in self.pending.drain(..) {
            let point = self.round[candidate].point.clone();
            let centre = (candidate, &self.domain.coordinates(&point)[..]);
            let fit = |slopes: &Vec<Difference>, (figure, curvature): (usize, Curvature)| {
                Model::fit(
                    centre,
                    slopes,
                    curvature,
                    |at| readings[at][figure],
                    |a, b| covariance(figure, a, b),
                )
            };
            let models = slopes
                .iter()
                .flat_map(|slopes| curvatures().map(move |one| fit(slopes, one)))
                .collect();
            self.measured.push(Measured {
                figures: readings[candidate].iter().map(|one| one.value).collect(),
                point,
                models,
            });
        }
        self.rounds += 1;
    }

    /// The best point for each aim, by rising risk and with the base's risk last. None is repeated.
    pub fn choices(&self) -> Vec<Choice> {
        let meets = |one: &Measured| one.figures[RISK + 1..].iter().all(|&excess| excess <= 0.0);
        let mut choices: Vec<Choice> = Vec::new();
        for goal in &self.goals {
            let Some(best) =
                self.best(goal, meets).or(self.best(goal, |_| true)).map(|at| &self.measured[at])
            else {
                continue;
            };
            let (reward, risk) = (best.figures[REWARD], best.figures[RISK]);
            let is_wanted = match goal.aim {
                Aim::BaseRisk => risk <= self.base_risk + 0.01 * self.scales[RISK],
                _ => choices.iter().all(|earlier| earlier.point != best.point),
            };
            choices.extend(is_wanted.then(|| Choice {
                aim: goal.aim,
                point: best.point.clone(),
                meets_constraints: meets(best),
                reward,
                risk,
            }));
        }
        choices.sort_by(|a, b| {
            (a.aim == Aim::BaseRisk).cmp(&(b.aim == Aim::BaseRisk)).then(a.risk.total_cmp(&b.risk))
        });
        choices
    }
}
