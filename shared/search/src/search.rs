//! The rounds: which candidates to measure, and which to keep.

use tailrace_math::convex::{Affine, Unsolved};

use crate::model::{Difference, Model};
use crate::{Curvature, Point, Reading, Space};

/// The positions of a candidate's figures. Those after them are constraints, met at 0 or below.
const REWARD: usize = 0;
const RISK: usize = 1;
/// The share of the weights that is moved toward each, to find the slopes.
const WEIGHT_STEP: f64 = 0.02;
/// With a radius of 1, the weights may move freely and each value by this much of its range.
const VALUE_REACH: f64 = 0.125;
const LEAST_RADIUS: f64 = 0.03;
/// These four are in units of a figure's scale: the cost of passing a limit, how far inside a cap on
/// risk and a constraint a step aims, and the least gain that is worth a round.
const PENALTY: f64 = 20.0;
const MARGINS: [f64; 2] = [0.0005, 0.005];
const TOLERANCE: f64 = 2e-4;
/// Breaks ties between points that have the same risk, or the same reward.
const TIE: f64 = 1e-3;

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

    /// The most candidates that a round can have.
    pub fn largest_round(&self) -> usize {
        let space = &self.problem.space;
        let moves = 1 + space.weights + 2 * space.ranges.len();
        (moves * self.goals.len()).max(moves + space.scattered().len())
    }

    /// The weights of the reward and of the risk in what a goal makes least.
    fn costs(&self, goal: &Goal) -> [f64; 2] {
        let tie = if self.goals.len() == 1 { 0.0 } else { TIE };
        let [reward, risk] = if goal.aim == Aim::LeastRisk { [tie, 1.0] } else { [1.0, tie] };
        [-reward / self.scales[REWARD], risk / self.scales[RISK]]
    }

    /// Each figure that has a limit for the goal, with that limit and the margin that a step leaves.
    fn limits(&self, goal: &Goal) -> impl Iterator<Item = (usize, f64, f64)> + use<> {
        let constraints = (RISK + 1..self.scales.len()).map(|figure| (figure, 0.0, MARGINS[1]));
        goal.cap.map(|cap| (RISK, cap, MARGINS[0])).into_iter().chain(constraints)
    }

    /// Lower is better.
    fn merit(&self, goal: &Goal, figures: &[f64]) -> f64 {
        let excess: f64 = self
            .limits(goal)
            .map(|(at, limit, _)| (figures[at] - limit).max(0.0) / self.scales[at])
            .sum();
        self.costs(goal).iter().zip(figures).map(|(cost, figure)| cost * figure).sum::<f64>()
            + PENALTY * excess
    }

    /// The best that has been measured, among those that `is_wanted`.
    fn best(&self, goal: &Goal, is_wanted: impl Fn(&Measured) -> bool) -> Option<usize> {
        let allowed = self
            .measured
            .iter()
            .enumerate()
            .filter(|one| is_wanted(one.1) && self.problem.space.allows(&one.1.point));
        allowed
            .map(|(at, one)| (at, self.merit(goal, &one.figures)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|best| best.0)
    }

    /// The best point by the `models` within `reach` of the weights and of the values of `from`, with its predicted figures.
    fn step(
        &self,
        goal: &Goal,
        models: &[Model],
        from: &Point,
        reach: [f64; 2],
    ) -> Option<(Point, Vec<f64>)> {
        let space = &self.problem.space;
        let (mut program, centre) = (space.program(), space.coordinates(from));
        for (at, &place) in centre.iter().enumerate() {
            let reach = reach[usize::from(at >= space.weights)];
            program.bound(&[at], [(place - reach).max(0.0), (place + reach).min(1.0)]);
        }
        // After the coordinates come each figure over its scale, and then each limit's excess.
        let figure = |at: usize| centre.len() + at;
        let mut costs = vec![0.0; figure(models.len())];
        for (at, (model, scale)) in models.iter().zip(&self.scales).enumerate() {
            let scaled = |part: &Affine, by: f64| {
                Affine::new(part.constant * by, part.terms.iter().map(|term| (term.0, term.1 * by)))
            };
            let mut above_line = scaled(&model.line, -1.0 / scale);
            above_line.terms.push((figure(at), 1.0));
            match at {
                REWARD => program.zeros.push(above_line),
                _ if model.vector.is_empty() => program.floors.push(above_line),
                _ => program.cones.push(
                    [above_line]
                        .into_iter()
                        .chain(model.vector.iter().map(|part| scaled(part, 1.0 / scale)))
                        .collect(),
                ),
            }
            // A slight cost keeps a figure that has room to spare from drifting up.
            costs[figure(at)] = self.costs(goal).get(at).map_or(1e-6, |cost| cost * scale);
        }
        for (at, limit, margin) in self.limits(goal) {
            program.floors.push(Affine::new(
                limit / self.scales[at] - margin,
                [(figure(at), -1.0), (costs.len(), 1.0)],
            ));
            program.floors.push(Affine::new(0.0, [(costs.len(), 1.0)]));
            costs.push(PENALTY);
        }
        let mut point = space.point(&program.minimise(&costs).ok()?);
        if reach[1] == 0.0 {
            point.values.clone_from(&from.values);
        }
        let coordinates = space.coordinates(&point);
        Some((point, models.iter().map(|model| model.at(&coordinates)).collect()))
    }

    /// After the first round: the best weights for each set of values that was tried, as if the two did not interact.
    fn first_step(&self, goal: &Goal) -> Option<(Point, Vec<f64>)> {
        let with_values = |tried: &Measured| {
            let (mut models, coordinates) =
                (self.measured[0].models.clone(), self.problem.space.coordinates(&tried.point));
            for (model, figure) in models.iter_mut().zip(&tried.figures) {
                let places = self.problem.space.coordinates(&self.measured[0].point);
                for part in model.vector.iter_mut().chain([&mut model.line]) {
                    let values = part.terms.split_off(self.problem.space.weights);
                    part.constant +=
                        values.iter().map(|&(at, slope)| slope * places[at]).sum::<f64>();
                }
                model.line.constant += figure - model.at(&coordinates);
            }
            self.step(goal, &models, &tried.point, [1.0, 0.0])
        };
        self.measured
            .iter()
            .filter_map(with_values)
            .min_by(|a, b| self.merit(goal, &a.1).total_cmp(&self.merit(goal, &b.1)))
    }

    /// The goal's next centre and its predicted figures, unless it has nothing more to gain.
    fn advance(&mut self, number: usize) -> Option<(Point, Vec<f64>)> {
        let goal = &self.goals[number];
        if self.rounds == 1 {
            return self.first_step(goal);
        }
        let merit = |at: usize| self.merit(goal, &self.measured[at].figures);
        let best = self.best(goal, |one| !one.models.is_empty()).unwrap_or(goal.latest);
        let has_failed = best != goal.latest;
        // One step from a centre that overshot usually lands well. After two, it goes back.
        let from =
            &self.measured[if has_failed && goal.has_just_failed { best } else { goal.latest }];
        let radius = if has_failed { goal.radius / 2.0 } else { goal.radius };
        let step = self.step(goal, &from.models, &from.point, [radius, radius * VALUE_REACH]);
        let step = step.filter(|step| {
            radius >= LEAST_RADIUS
                && (has_failed && !goal.has_just_failed
                    || self.merit(goal, &step.1) < merit(best) - TOLERANCE)
        });
        let goal = &mut self.goals[number];
        (goal.radius, goal.has_just_failed) = (radius, has_failed && !goal.has_just_failed);
        step
    }

    /// Adds a centre and the moves from it to the round. Returns its position among the measured.
    fn add_centre(
        &mut self,
        point: Point,
        radius: f64,
        is_valid: &mut dyn FnMut(&[f64]) -> bool,
    ) -> usize {
        let (space, centre) = (&self.problem.space, self.round.len());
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
                let mut moved = point.clone();
                moved.values[index] = space.value(index, place + side * radius * VALUE_REACH);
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
            let mut all = [start.values.clone()].into_iter().chain(self.problem.space.scattered());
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
            let centre = (candidate, &self.problem.space.coordinates(&point)[..]);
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
