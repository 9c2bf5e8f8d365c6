//! Euler's and the covariance allocation, among parts that add up on every path.
//!
//! A tail or distortion measure is the mean of ω x, for weights ω that depend on the rank of the
//! whole x. A part y gets the mean of ω y. Since the ranks are estimated too, its influence is
//! ω (y − α − β x) plus β times the whole's, where α + β x is y's regression on x wherever ω changes.

use crate::{Answer, Figure, Question, Statistic};

/// A sum of series, each with its coefficient.
pub type Part = Vec<(usize, f64)>;

/// The means of a term times several factors. The whole x is taken from its mean.
pub(crate) struct Products {
    mean: Figure,
    with_whole: Figure,
    /// Times ω.
    pub(crate) weighted: Figure,
    /// Times whether x is near VaR, or else ω.
    pub(crate) near: f64,
    /// Times whether x is at VaR.
    pub(crate) tied: Figure,
    /// Times 1 and x, and under a distortion also ω: what β is found from.
    pub(crate) regressed: [f64; 2],
}

impl Products {
    pub(crate) fn plain(mean: Figure, with_whole: Figure) -> Products {
        let regressed = [mean.value, with_whole.value];
        Products {
            weighted: Figure::default(),
            near: 0.0,
            tied: Figure::default(),
            mean,
            with_whole,
            regressed,
        }
    }
}

/// `all` are of 1, of the whole, and then of each part from its origin. `mean` is the whole's.
pub(crate) fn split(
    question: &Question,
    all: &[Products],
    (mean, origins): (f64, &[f64]),
    figure: Figure,
) -> Answer {
    let (one, whole, parts) = (&all[0], &all[1], &all[2..]);
    let covariances: Vec<Figure> =
        parts.iter().map(|y| &y.with_whole - &y.mean * &one.with_whole).collect();
    let euler =
        |((part, covariance), &origin): ((&Products, &Figure), &f64)| match question.statistic {
            Statistic::Variance => covariance.clone(),
            Statistic::StdDev if figure.value > 0.0 => covariance / &figure,
            Statistic::StdDev => figure.clone(),
            Statistic::Mean if question.less_mean => Figure::default(),
            Statistic::Mean => &part.mean + origin,
            _ => {
                let slope = slope([one, whole, part]).unwrap_or(1.0 / parts.len() as f64);
                let own = own_term(question.statistic, [one, whole, part], slope);
                match question.less_mean {
                    true => own + (&figure + &whole.mean) * slope - &part.mean,
                    false => own + (&figure - mean) * slope + origin,
                }
            }
        };
    Answer {
        euler: parts.iter().zip(&covariances).zip(origins).map(euler).collect(),
        means: parts.iter().zip(origins).map(|(part, &origin)| &part.mean + origin).collect(),
        covariances,
        figure,
    }
}

/// β. `None` if x does not vary.
fn slope(terms: [&Products; 3]) -> Option<f64> {
    let [one, whole, part] = terms.map(|term| term.regressed);
    let covariance = |term: [f64; 2]| term[1] - term[0] * one[1] / one[0];
    (covariance(whole) > 1e-12 * whole[1]).then(|| covariance(part) / covariance(whole))
}

/// The mean of ω (y − β x).
fn own_term(statistic: Statistic, [one, whole, part]: [&Products; 3], slope: f64) -> Figure {
    // Outcomes tied at VaR share whatever weight those above it leave.
    let is_tail = matches!(statistic, Statistic::Tvar(_));
    let tied = if is_tail { (1.0 - one.weighted.value) / one.tied.value } else { 0.0 };
    let weighted = |term: &Products| &term.weighted + &term.tied * tied;
    let intercept = (part.near - slope * whole.near) / one.near;
    let residual = weighted(part) - weighted(whole) * slope - weighted(one) * intercept;
    residual / weighted(one).value + intercept
}
