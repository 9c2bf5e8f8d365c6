//! Euler's and the covariance allocation, among parts that add up on every path.
//!
//! A tail or distortion measure is the mean of ω x, for weights ω that depend on the rank of the
//! whole x. A part y gets the mean of ω y. Since the ranks are estimated too, its influence is
//! ω (y − α − β x) plus β times the whole's, where α + β x is y's regression on x wherever ω changes.

use crate::measure::Surveyed;
use crate::sum::CHUNK;
use crate::tally::{Chunk, Mass, Tally};
use crate::{Answer, Figure, Statistic};

/// A sum of series, each with its coefficient.
pub type Part = Vec<(usize, f64)>;

/// Totals that differ by less than this share of VaR differ only by the rounding of their sums.
const TIE: f64 = 1e-13;
/// With fewer outcomes than this beyond a VaR, its neighbours are too far off to stand for it.
const MANY_IN_TAIL: f64 = 100.0;

/// The means of a term times each of the factors: 1, x, ω, ω x, and whether x is near and at VaR.
type Products<T> = [T; 6];

pub(crate) struct Split {
    /// Of the term 1, of the whole, and then of each part.
    tallies: Vec<Products<Tally>>,
    factors: Products<[f64; CHUNK]>,
}

impl Split {
    pub(crate) fn new(parts: usize) -> Split {
        Split { tallies: vec![Default::default(); 2 + parts], factors: [[1.0; CHUNK]; 6] }
    }

    /// The whole is taken from its mean.
    #[inline(always)]
    fn fill_factors(&mut self, of: &Surveyed, losses: &[f64]) {
        let [_, centred, weight, weighted, near, tied] = &mut self.factors;
        if let Statistic::Tvar(level) | Statistic::Var(level) = of.question.statistic {
            let (var, is_tail) =
                (of.survey.quantile(level), matches!(of.question.statistic, Statistic::Tvar(_)));
            let has_neighbours = is_tail || level.tail_size(of.count) >= MANY_IN_TAIL;
            let [low, high] = if has_neighbours { var.neighbours } else { [var.value; 2] };
            let (slack, scale) = (TIE * var.value.abs(), 1.0 / level.tail_size(1));
            for (at, &x) in losses.iter().enumerate() {
                near[at] = f64::from((low - slack <= x) & (x <= high + slack));
                tied[at] = f64::from((x - var.value).abs() <= slack);
                weight[at] =
                    if is_tail { f64::from(x - var.value > slack) * scale } else { near[at] };
            }
        } else if let Some(distorted) = &of.distorted {
            weight.iter_mut().zip(losses).for_each(|(weight, &x)| *weight = distorted.at(x).0);
            *near = *weight;
        }
        for (at, &x) in losses.iter().enumerate() {
            centred[at] = x - of.survey.mean;
            weighted[at] = weight[at] * centred[at];
        }
    }

    #[inline(always)]
    pub(crate) fn observe(&mut self, of: &Surveyed, chunk: &Chunk) {
        let losses = chunk.of(of.question.series);
        self.fill_factors(of, losses);
        let [term, product] = &mut [[0.0; CHUNK]; 2];
        let (term, product) = (&mut term[..losses.len()], &mut product[..losses.len()]);
        // A deviation or a variance needs only the covariances.
        let is_spread = matches!(of.question.statistic, Statistic::StdDev | Statistic::Variance);
        for (at, tallies) in self.tallies.iter_mut().enumerate() {
            if at < 2 {
                term.copy_from_slice(&self.factors[at][..losses.len()]);
            } else {
                term.fill(0.0);
                for &(series, coefficient) in &of.question.parts[at - 2] {
                    term.iter_mut().zip(chunk.of(series)).for_each(|(y, x)| *y += coefficient * x);
                }
            }
            let wanted = if is_spread { 2 } else { tallies.len() };
            for (tally, factor) in tallies.iter_mut().zip(&self.factors).take(wanted) {
                product.iter_mut().zip(&*term).zip(factor).for_each(|((out, y), f)| *out = y * f);
                tally.add(chunk, product);
            }
        }
    }

    pub(crate) fn finish(&self, of: &Surveyed, mass: &Mass, figure: Figure) -> Answer {
        let all: Vec<Products<Figure>> =
            self.tallies.iter().map(|of| of.each_ref().map(|tally| mass.mean(tally))).collect();
        let (one, whole, parts) = (&all[0], &all[1], &all[2..]);
        let covariances: Vec<Figure> = parts.iter().map(|y| &y[1] - &y[0] * &one[1]).collect();
        let euler = |(part, covariance): (&Products<Figure>, &Figure)| match of.question.statistic {
            Statistic::Variance => covariance.clone(),
            Statistic::StdDev if figure.value > 0.0 => covariance / &figure,
            Statistic::StdDev => figure.clone(),
            _ => {
                let slope = slope(of, [one, whole, part]).unwrap_or(1.0 / parts.len() as f64);
                contribution(of, [one, whole, part], slope, &figure)
            }
        };
        Answer {
            euler: parts.iter().zip(&covariances).map(euler).collect(),
            means: parts.iter().map(|part| part[0].clone()).collect(),
            covariances,
            figure,
        }
    }
}

/// β: under a distortion's own weights, and otherwise over all paths. `None` if x does not vary.
fn slope(of: &Surveyed, terms: [&Products<Figure>; 3]) -> Option<f64> {
    let first = if of.distorted.is_some() { 2 } else { 0 };
    let [one, whole, part] = terms.map(|term| [term[first].value, term[first + 1].value]);
    let covariance = |term: [f64; 2]| term[1] - term[0] * one[1] / one[0];
    (covariance(whole) > 1e-12 * whole[1]).then(|| covariance(part) / covariance(whole))
}

fn contribution(
    of: &Surveyed,
    [one, whole, part]: [&Products<Figure>; 3],
    slope: f64,
    figure: &Figure,
) -> Figure {
    // Outcomes tied at VaR share whatever weight those above it leave.
    let is_tail = matches!(of.question.statistic, Statistic::Tvar(_));
    let tied = if is_tail { (1.0 - one[2].value) / one[5].value } else { 0.0 };
    let weighted = |term: &Products<Figure>| &term[2] + &term[5] * tied;
    let intercept = (part[4].value - slope * whole[4].value) / one[4].value;
    let residual = weighted(part) - weighted(whole) * slope - weighted(one) * intercept;
    let own = residual / weighted(one).value + intercept;
    match of.question.less_mean {
        true => own + (figure + &whole[0]) * slope - &part[0],
        false => own + (figure - of.survey.mean) * slope,
    }
}
