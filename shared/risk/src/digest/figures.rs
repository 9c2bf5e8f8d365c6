//! The figures that follow from what was kept of a series.
//!
//! A standard error is the deviation of the statistic's influence function over √N. It comes from
//! exact sums where the paths are independent and equally likely, and otherwise from the trace.

use super::brief::Needs;
use super::halves;
use super::series::{Follower, Running};
use super::tail::{TIE, Tail};
use crate::euler::{Products, split};
use crate::quantile::Quantile;
use crate::tally::Mass;
use crate::unseen::UnseenTails;
use crate::{
    Answer, Estimate, FEWEST_FOR_TVAR, FEWEST_FOR_VAR, Figure, Probability, Question, Statistic,
};

/// With fewer outcomes than this beyond a VaR, its neighbours are too far off to stand for it.
const MANY_IN_TAIL: f64 = 100.0;

/// A series with all its paths seen.
pub(super) struct Seen<'a> {
    running: &'a Running,
    needs: &'a Needs,
    pub(super) mass: Mass<'a>,
    origin: f64,
    /// The mean's distance from the origin.
    offset: f64,
    pub(super) variance: f64,
    /// The third to sixth central moments, as far as they were wanted.
    pub(super) moments: [f64; 4],
    /// By level.
    quantiles: Vec<Quantile>,
    pub(super) unseen: UnseenTails,
}

impl<'a> Seen<'a> {
    /// A `weighted` series' quantiles are given. `None` if a window has missed one of another's.
    pub(super) fn new(
        running: &'a mut Running,
        needs: &'a Needs,
        mass: Mass<'a>,
        origin: f64,
        weighted: &[Quantile],
        is_last_try: bool,
    ) -> Option<Seen<'a>> {
        let mut quantiles = weighted.to_vec();
        for (at, window) in
            running.windows.iter_mut().enumerate().filter(|_| needs.weights.is_none())
        {
            let found = Quantile::within(window, mass.count, mass.count)
                .or(is_last_try.then(|| Quantile::overflowed(window.level)))?;
            let early = running
                .early_slopes
                .get(at)
                .copied()
                .flatten()
                .filter(|_| mass.independent < mass.count);
            quantiles.push(Quantile { slope: early.unwrap_or(found.slope), ..found });
        }
        let mut moments = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        moments[1..]
            .iter_mut()
            .zip(&running.powers)
            .for_each(|(m, power)| *m = power.sum.get() / mass.ones.sum.get());
        // Moves the moments from the origin to the mean, by the binomial theorem.
        let offset = moments[1];
        for lowest in 1..moments.len() {
            (lowest..moments.len())
                .rev()
                .for_each(|order| moments[order] -= offset * moments[order - 1]);
        }
        let [_, _, variance, moments @ ..] = moments;
        running.extremes.trim();
        Some(Seen {
            unseen: running.extremes.tails(origin + offset, mass.count),
            variance: variance.clamp(0.0, f64::INFINITY),
            running,
            needs,
            mass,
            origin,
            offset,
            moments,
            quantiles,
        })
    }

    pub(super) fn mean(&self) -> f64 {
        self.origin + self.offset
    }

    pub(super) fn is_plain(&self) -> bool {
        self.needs.weights.is_none() && self.mass.independent == self.mass.count
    }

    /// The mean of this power of the distance from the mean, with the mean taken as known.
    pub(super) fn centred(&self, power: usize) -> Figure {
        let (raw, offset) = (|at: usize| self.mass.mean(&self.running.powers[at - 1]), self.offset);
        match power {
            1 => raw(1) - offset,
            2 => raw(2) - raw(1) * (2.0 * offset) + offset * offset,
            _ => {
                raw(3) - raw(2) * (3.0 * offset) + raw(1) * (3.0 * offset * offset)
                    - offset * offset * offset
            }
        }
    }

    pub(super) fn quantile(&self, level: Probability) -> Quantile {
        *self
            .quantiles
            .iter()
            .find(|one| one.level == level)
            .expect("every level in use has a window")
    }

    /// The statistic with its influences, and then their variance and their covariance with the outcome.
    fn statistic(&self, statistic: Statistic, follower: Option<&Follower>) -> (Figure, [f64; 2]) {
        let (count, variance, [third, fourth, ..]) =
            (self.mass.count as f64, self.variance, self.moments);
        let (tail, bent) = (
            follower.and_then(|one| one.tail.as_ref()),
            follower.and_then(|one| one.bent.as_ref()),
        );
        match (statistic, tail, bent) {
            (Statistic::Distorted(distortion), _, Some(bent)) => {
                let influences = self.mass.mean(&bent.influence);
                let spread = bent.squares.get() / count - influences.value * influences.value;
                (influences.valued(bent.values(distortion, self.origin).0), [spread, 0.0])
            }
            (Statistic::Tvar(level) | Statistic::Var(level), Some(tail), _) => {
                let found = self.quantile(level);
                let beyond = tail.means(self.mass, |x| x > found.value);
                let [chance, excess, squares] =
                    [found.excesses.count, found.excesses.sum.get(), found.excesses.squares.get()]
                        .map(|sum| sum / count);
                let (height, slope, scale) =
                    (found.value - self.mean(), found.slope, 1.0 / (1.0 - level.get()));
                if statistic == Statistic::Var(level) {
                    let spread = slope * slope * chance * (1.0 - chance);
                    return (
                        (&beyond[0] * slope).valued(found.value),
                        [spread, slope * (excess + height * chance)],
                    );
                }
                let influences = (&beyond[1] - &beyond[0] * (found.value - self.origin)) * scale;
                let figure = influences
                    .valued(found.tvar(self.mass.count).value)
                    .rough_if(level.tail_size(self.mass.count) <= 1.0);
                (
                    figure,
                    [
                        scale * scale * (squares - excess * excess),
                        scale * (squares + height * excess),
                    ],
                )
            }
            (Statistic::StdDev | Statistic::Variance, ..) => {
                let is_root = statistic == Statistic::StdDev && variance > 0.0;
                let (value, scale) = if is_root {
                    (variance.sqrt(), 0.5 / variance.sqrt())
                } else {
                    (variance, 1.0)
                };
                (
                    (self.centred(2) * scale).valued(value),
                    [scale * scale * (fourth - variance * variance), scale * third],
                )
            }
            _ => (self.centred(1).valued(self.mean()), [variance, variance]),
        }
    }

    fn follower(&self, question: &Question) -> Option<&Follower> {
        self.needs
            .questions
            .iter()
            .position(|known| known == question)
            .map(|at| &self.running.followers[at])
    }

    /// What outcomes beyond all those seen may add to a statistic.
    pub(super) fn unseen(&self, statistic: Statistic) -> f64 {
        let UnseenTails { high, low } = &self.unseen;
        match statistic {
            Statistic::Mean => high.in_moment(1) - low.in_moment(1),
            Statistic::Var(_) => 0.0,
            Statistic::Tvar(level) => high.in_mean(|chance| (chance / level.tail_size(1)).min(1.0)),
            Statistic::Distorted(distortion) => high.in_mean(|chance| distortion.at(chance)),
            Statistic::Variance => high.in_moment(2) + low.in_moment(2),
            Statistic::StdDev => {
                (self.variance + self.unseen(Statistic::Variance)).sqrt() - self.variance.sqrt()
            }
        }
    }

    /// Whether too few independent outcomes lie beyond a statistic's level for it to have an error.
    pub(super) fn is_thin(&self, statistic: Statistic, tail: Option<&Tail>) -> bool {
        let count = self.mass.count;
        let (level, in_tail, fewest) = match statistic {
            Statistic::Tvar(level) => (level, level.tail_size(count), FEWEST_FOR_TVAR),
            Statistic::Var(level) => {
                (level, level.tail_size(count).min(level.rank(count) as f64), FEWEST_FOR_VAR)
            }
            _ => return false,
        };
        let mut repeats = 1.0;
        if let Some(tail) = tail.filter(|_| self.mass.independent < count) {
            // Paths that share a scenario are worth as many as would give their chance the same error.
            let var = self.quantile(level).value;
            let chance = self.mass.mean(&tail.sums(|outcome| outcome > var)[0]);
            let plain = chance.value * (1.0 - chance.value) / count as f64;
            let most = count as f64 / self.mass.independent as f64;
            // That error is itself rough, so it has the benefit of the doubt.
            repeats = if plain > 0.0 {
                (0.8 * chance.scatter() * chance.scatter() / plain).clamp(1.0, most)
            } else {
                most
            };
        }
        self.variance > 0.0 && in_tail < fewest * repeats
    }

    /// With `is_combined`, its trace is fit to be combined with those of other series.
    pub(super) fn figure(&self, question: &Question, is_combined: bool) -> Figure {
        let tail = self.follower(question).and_then(|follower| follower.tail.as_ref());
        let mut unseen = self.unseen(question.statistic);
        let (mut figure, [mut spread, covariance]) =
            self.statistic(question.statistic, self.follower(question));
        if let (Statistic::Var(level), Some(tail), true) =
            (question.statistic, tail, is_combined && self.variance > 0.0)
        {
            figure = figure.retraced(halves::trace(tail, self.mass, self.quantile(level)));
        }
        if question.less_mean {
            let value = figure.value - self.mean();
            unseen -= self.unseen(Statistic::Mean);
            // A distortion's influences have had the mean's taken off already.
            if !matches!(question.statistic, Statistic::Distorted(_)) {
                (figure, spread) =
                    (figure - self.centred(1), spread - 2.0 * covariance + self.variance);
            }
            figure = figure.valued(value);
        }
        figure.with_unseen(unseen).rough_if(self.is_thin(question.statistic, tail)).measured(
            Estimate::new(0.0, spread, self.mass.count).std_error.filter(|_| self.is_plain()),
        )
    }

    /// For 1, the whole from its mean, and each part from its origin.
    fn products(&self, question: &Question, follower: &Follower) -> Vec<Products> {
        let (mass, offset) = (self.mass, self.offset);
        let centre = |mut means: Vec<Figure>| {
            means[1] = &means[1] - &means[0] * offset;
            means
        };
        let mut all = vec![
            Products::plain(1.0.into(), self.centred(1)),
            Products::plain(self.centred(1), self.centred(2)),
        ];
        all.extend(follower.parts.chunks(2).map(|sums| {
            let part = mass.mean(&sums[0]);
            Products::plain(part.clone(), mass.mean(&sums[1]) - part * offset)
        }));
        if let (Statistic::Tvar(level) | Statistic::Var(level), Some(tail)) =
            (question.statistic, &follower.tail)
        {
            let (var, is_tail) =
                (self.quantile(level), question.statistic == Statistic::Tvar(level));
            let has_neighbours = is_tail || level.tail_size(mass.count) >= MANY_IN_TAIL;
            let ([low, high], slack) = (
                if has_neighbours { var.neighbours } else { [var.value; 2] },
                TIE * var.value.abs(),
            );
            let near = centre(tail.means(mass, |x| low - slack <= x && x <= high + slack));
            // A split of VaR by one outcome, or a few that tie, has no scatter to give its error.
            let is_rough = !is_tail && near[0].value * (mass.count as f64) < FEWEST_FOR_TVAR;
            let tied = centre(tail.means(mass, |x| (x - var.value).abs() <= slack));
            let beyond = centre(tail.means(mass, |x| x - var.value > slack));
            for (((own, near), tied), beyond) in all.iter_mut().zip(near).zip(tied).zip(beyond) {
                own.weighted = if is_tail {
                    beyond * (1.0 / level.tail_size(1))
                } else {
                    near.clone().rough_if(is_rough)
                };
                (own.near, own.tied) = (near.value, tied);
            }
        } else if let Some(bent) = &follower.bent {
            let column = |first: usize| {
                centre(
                    bent.products[first..].iter().step_by(2).map(|sums| mass.mean(sums)).collect(),
                )
            };
            for ((own, weighted), with_whole) in all.iter_mut().zip(column(0)).zip(column(1)) {
                (own.near, own.regressed) =
                    (weighted.value, [weighted.value, with_whole.value - weighted.value * offset]);
                own.weighted = weighted;
            }
        }
        all
    }

    /// `origins` are by series.
    pub(super) fn answer(&self, question: &Question, origins: &[f64]) -> Answer {
        let figure = self.figure(question, true);
        let Some(follower) = self.follower(question).filter(|_| !question.parts.is_empty()) else {
            return Answer { figure, ..Answer::default() };
        };
        let origin = |part: &crate::Part| {
            part.iter().map(|&(series, coefficient)| coefficient * origins[series]).sum()
        };
        let origins: Vec<f64> = question.parts.iter().map(origin).collect();
        let mut answer =
            split(question, &self.products(question, follower), (self.mean(), &origins), figure);
        if let (Statistic::Distorted(distortion), Some(bent)) = (question.statistic, &follower.bent)
        {
            let parts = answer.euler.iter_mut().zip(&answer.means).zip(origins);
            for (((euler, mean), origin), distorted) in
                parts.zip(bent.values(distortion, self.origin).1)
            {
                euler.value =
                    origin + distorted - if question.less_mean { mean.value } else { 0.0 };
            }
        }
        answer
    }
}
