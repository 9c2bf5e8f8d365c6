//! What each goal is after, and its next centre.

use tailrace_math::convex::Affine;

use super::{Aim, Goal, Measured, REWARD, RISK, Search, VALUE_REACH};
use crate::Point;
use crate::model::Model;

const LEAST_RADIUS: f64 = 0.03;
/// These four are in units of a figure's scale: the cost of passing a limit, how far inside a cap on
/// risk and a constraint a step aims, and the least gain that is worth a round.
const PENALTY: f64 = 20.0;
const MARGINS: [f64; 2] = [0.0005, 0.005];
const TOLERANCE: f64 = 2e-4;
/// Breaks ties between points that have the same risk, or the same reward.
const TIE: f64 = 1e-3;

impl Search {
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
    pub(super) fn best(&self, goal: &Goal, is_wanted: impl Fn(&Measured) -> bool) -> Option<usize> {
        let allowed = self
            .measured
            .iter()
            .enumerate()
            .filter(|one| is_wanted(one.1) && self.domain.allows(&one.1.point));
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
        let space = &self.domain;
        let (mut program, centre) = (space.program(), space.coordinates(from));
        for at in 0..centre.len() {
            let reach = reach[usize::from(at >= space.weights)];
            program.bound(&[at], space.ends(from, at, reach));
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
                (self.measured[0].models.clone(), self.domain.coordinates(&tried.point));
            for (model, figure) in models.iter_mut().zip(&tried.figures) {
                let places = self.domain.coordinates(&self.measured[0].point);
                for part in model.vector.iter_mut().chain([&mut model.line]) {
                    let values = part.terms.split_off(self.domain.weights);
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
    pub(super) fn advance(&mut self, number: usize) -> Option<(Point, Vec<f64>)> {
        let goal = &self.goals[number];
        if self.rounds == 1 {
            return self.first_step(goal);
        }
        let merit = |at: usize| self.merit(goal, &self.measured[at].figures);
        let best = self.best(goal, |one| !one.models.is_empty()).unwrap_or(goal.latest);
        let has_failed = best != goal.latest;
        let radius = if has_failed { goal.radius / 2.0 } else { goal.radius };
        let gainful_step = |from: &Measured| {
            let step = self.step(goal, &from.models, &from.point, [radius, radius * VALUE_REACH]);
            step.filter(|step| {
                radius >= LEAST_RADIUS && self.merit(goal, &step.1) < merit(best) - TOLERANCE
            })
        };
        // One step from a centre that overshot usually lands well. After two, it goes back.
        let overshot = (has_failed && !goal.has_just_failed).then_some(goal.latest);
        let step =
            overshot.into_iter().chain([best]).find_map(|from| gainful_step(&self.measured[from]));
        let goal = &mut self.goals[number];
        (goal.radius, goal.has_just_failed) = (radius, has_failed && !goal.has_just_failed);
        step
    }
}
