//! Values every coalition under a measure, and allocates the whole.
//!
//! To first order a coalition's value is the mean of an influence function over the paths. An
//! allocation is a weighted sum of values, so its influence on a path is the same weighted sum.
//! Its standard error thus allows in full for the correlation between coalitions.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use crate::outcomes::scan_aligned;
use crate::sum::{CHUNK, Sum, total, total_of_pairs};
use crate::survey::{Survey, Wanted, survey};
use crate::{Coalition, Estimate, Method, Outcomes, Probability};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Statistic {
    Tvar(Probability),
    Var(Probability),
    StdDev,
    Variance,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measure {
    pub statistic: Statistic,
    /// Whether the expected loss is taken off the statistic.
    pub less_mean: bool,
    /// Which group of series it is taken of. A group has a series for each coalition, by rising mask.
    pub variable: usize,
}

/// The results for one measure.
#[derive(Debug, Clone, PartialEq)]
pub struct Game {
    /// By rising mask, so the whole is last.
    pub values: Vec<Estimate>,
    pub allocations: Vec<Allocation>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Allocation {
    pub method: Method,
    /// By player.
    pub shares: Vec<Share>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    /// The method's own figure. Only Shapley values add up to the whole by themselves.
    pub unscaled: Estimate,
    /// The figure over the sum of all players'. `None` if that sum is 0.
    pub share: Option<Estimate>,
    /// That share of the whole. `None` if there is something to share out and no share.
    pub capital: Option<Estimate>,
}

/// The second pass for one measure.
struct Pass<'a> {
    measure: Measure,
    players: usize,
    count: u64,
    /// By coalition.
    surveys: &'a [Survey],
    /// By coalition, the rows of the combined influences that it enters, with its weights.
    weights: &'a [Vec<(usize, f64)>],
}

/// Sums over some paths.
#[derive(Clone)]
struct Sums<T> {
    /// By coalition: the influence, and its square.
    coalitions: Vec<[T; 2]>,
    /// By method, over the players' influences and then the whole's: each alone, then each pair.
    methods: Vec<Vec<T>>,
}

impl Pass<'_> {
    fn zero<T: Default + Copy>(&self) -> Sums<T> {
        let size = self.players + 1;
        Sums {
            coalitions: vec![[T::default(); 2]; self.surveys.len()],
            methods: vec![vec![T::default(); size + size * size]; Method::ALL.len()],
        }
    }

    /// Fills `influence`, up to a constant.
    #[inline(always)]
    fn influence(&self, survey: &Survey, losses: &[f64], influence: &mut [f64]) {
        let (mean, of_mean) = (survey.mean, if self.measure.less_mean { 1.0 } else { 0.0 });
        macro_rules! fill {
            (|$x:ident| $formula:expr) => {
                for (out, &$x) in influence.iter_mut().zip(losses) {
                    *out = $formula - of_mean * ($x - mean);
                }
            };
        }
        match self.measure.statistic {
            Statistic::Tvar(level) => {
                let (var, scale) = (survey.quantile(level).value, 1.0 / (1.0 - level.get()));
                fill!(|x| if x > var { (x - var) * scale } else { 0.0 });
            }
            Statistic::Var(level) => {
                let var = survey.quantile(level);
                fill!(|x| if x > var.value { var.slope } else { 0.0 });
            }
            Statistic::StdDev if survey.variance > 0.0 => {
                let scale = 0.5 / survey.variance.sqrt();
                fill!(|x| ((x - mean) * (x - mean) - survey.variance) * scale);
            }
            Statistic::StdDev | Statistic::Variance => {
                fill!(|x| (x - mean) * (x - mean) - survey.variance);
            }
        }
    }

    /// The sums over the chunk of `series` that begins at `start`.
    #[inline(always)]
    fn chunk(&self, series: &[&[f64]], start: usize) -> Sums<f64> {
        let length = CHUNK.min(series[0].len() - start);
        let mut sums = self.zero();
        let mut influence = vec![0.0; length];
        let mut combined = vec![vec![0.0; length]; Method::ALL.len() * self.players];
        for (at, survey) in self.surveys.iter().enumerate() {
            self.influence(survey, &series[at][start..start + length], &mut influence);
            sums.coalitions[at] = [total(&influence, |x| x), total(&influence, |x| x * x)];
            for &(row, weight) in &self.weights[at] {
                combined[row].iter_mut().zip(&influence).for_each(|(sum, x)| *sum += weight * x);
            }
        }
        // The last influence computed is the whole's.
        let size = self.players + 1;
        for (of_players, sums) in combined.chunks(self.players).zip(&mut sums.methods) {
            let row = |i: usize| of_players.get(i).unwrap_or(&influence);
            for i in 0..size {
                sums[i] = total(row(i), |x| x);
                for j in 0..=i {
                    let product = total_of_pairs(row(i), row(j), |a, b| a * b);
                    (sums[size + i * size + j], sums[size + j * size + i]) = (product, product);
                }
            }
        }
        sums
    }

    fn estimate(&self, value: f64, variance: f64) -> Estimate {
        let is_empty_tail = matches!(self.measure.statistic, Statistic::Tvar(at) if at.tail_size(self.count) <= 1.0);
        Estimate::new(value, variance, self.count).with_error_if(!is_empty_tail)
    }

    fn finish(&self, sums: &Sums<Sum>) -> Game {
        let n = self.count as f64;
        let value = |(survey, [sum, squares]): (&Survey, &[Sum; 2])| {
            let statistic = match self.measure.statistic {
                Statistic::Tvar(level) => survey.quantile(level).tvar(self.count).value,
                Statistic::Var(level) => survey.quantile(level).value,
                Statistic::StdDev => survey.variance.sqrt(),
                Statistic::Variance => survey.variance,
            };
            let value = if self.measure.less_mean { statistic - survey.mean } else { statistic };
            self.estimate(value, squares.get() / n - (sum.get() / n) * (sum.get() / n))
        };
        let values: Vec<Estimate> = self.surveys.iter().zip(&sums.coalitions).map(value).collect();
        let plain: Vec<f64> = values.iter().map(|estimate| estimate.value).collect();
        let allocation = |(&method, sums): (&Method, &Vec<Sum>)| {
            let moments: Vec<f64> = sums.iter().map(|sum| sum.get() / n).collect();
            Allocation { method, shares: self.shares(method, &plain, &moments) }
        };
        Game {
            allocations: Method::ALL.iter().zip(&sums.methods).map(allocation).collect(),
            values,
        }
    }

    fn shares(&self, method: Method, values: &[f64], moments: &[f64]) -> Vec<Share> {
        let (players, size) = (self.players, self.players + 1);
        let figures: Vec<f64> = (0..players).map(|i| method.apply(players, i, values)).collect();
        let whole = values[values.len() - 1];
        let sum = if method == Method::Shapley { whole } else { figures.iter().sum() };
        // A sum this small beside the values that it came from is only their rounding.
        let has_shares = sum.abs() > 1e-12 * values.iter().fold(0.0, |most, v| v.abs().max(most));

        // The delta method, from the slopes on the players' figures and on the whole.
        let estimate = |value: f64, on_player: &dyn Fn(usize) -> f64, on_whole: f64| {
            let slope = |i: usize| if i < players { on_player(i) } else { on_whole };
            let covariance =
                |i: usize, j: usize| moments[size + i * size + j] - moments[i] * moments[j];
            let row =
                |i: usize| (0..size).map(|j| slope(i) * slope(j) * covariance(i, j)).sum::<f64>();
            self.estimate(value, (0..size).map(row).sum())
        };
        let share = |(player, &figure): (usize, &f64)| {
            let own = |i: usize| if i == player { 1.0 } else { 0.0 };
            let unscaled = estimate(figure, &own, 0.0);
            let fraction = figure / sum;
            let on_player = |i: usize| (own(i) - fraction) / sum;
            let capital = if method == Method::Shapley
                || !has_shares && whole == 0.0 && figure == 0.0
            {
                Some(unscaled)
            } else {
                has_shares.then(|| estimate(fraction * whole, &|i| whole * on_player(i), fraction))
            };
            Share {
                unscaled,
                share: has_shares.then(|| estimate(fraction, &on_player, 0.0)),
                capital,
            }
        };
        figures.iter().enumerate().map(share).collect()
    }
}

/// Plays the game of each measure. `outcomes` has `variables` groups of series.
pub fn allocate<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    players: usize,
    variables: usize,
    measures: &[Measure],
) -> Result<Vec<Game>, O::Error> {
    let coalitions = Coalition::all(players).count();
    let group = |variable: usize| variable * coalitions..(variable + 1) * coalitions;
    let mut wanted = vec![Wanted::default(); variables * coalitions];
    for measure in measures {
        for wanted in &mut wanted[group(measure.variable)] {
            match measure.statistic {
                Statistic::Tvar(level) => wanted.add(level, true),
                Statistic::Var(level) => wanted.add(level, false),
                Statistic::StdDev | Statistic::Variance => {}
            }
        }
    }
    let surveys = survey(simd, outcomes, &wanted)?;

    let weights_of = |coalition: Coalition| {
        let all = Method::ALL.iter().flat_map(|method| {
            (0..players).map(move |player| method.weight(players, player, coalition))
        });
        all.enumerate().filter(|weight| weight.1 != 0.0).collect()
    };
    let weights: Vec<Vec<(usize, f64)>> = Coalition::all(players).map(weights_of).collect();
    let start = |&measure: &Measure| {
        let (count, surveys) = (outcomes.count(), &surveys[group(measure.variable)]);
        let pass = Pass { measure, players, count, surveys, weights: &weights };
        (pass.zero::<Sum>(), pass)
    };
    let mut passes: Vec<(Sums<Sum>, Pass)> = measures.iter().map(start).collect();
    scan_aligned(outcomes, |series| {
        passes.par_iter_mut().for_each(|(totals, pass)| {
            let series = &series[group(pass.measure.variable)];
            let sums_from = |start: usize| {
                simd.accelerate(
                    #[inline(always)]
                    || pass.chunk(series, start),
                )
            };
            let starts = (0..series[0].len()).into_par_iter().step_by(CHUNK);
            for sums in starts.map(sums_from).collect::<Vec<_>>() {
                let new = sums.coalitions.iter().flatten().chain(sums.methods.iter().flatten());
                let old = totals
                    .coalitions
                    .iter_mut()
                    .flatten()
                    .chain(totals.methods.iter_mut().flatten());
                old.zip(new).for_each(|(sum, &term)| sum.add(term));
            }
        });
    })?;
    Ok(passes.iter().map(|(totals, pass)| pass.finish(totals)).collect())
}
