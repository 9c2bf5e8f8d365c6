//! Which of a metric's moments mean anything. One that is infinite in theory, or that describes only
//! rounding, is left out of the tables.

use tailrace_risk::Description;
use tailrace_study::Study;

/// A deviation this small beside the company's amounts is only their rounding.
const ROUNDING: f64 = 1e-11;
/// The metrics whose tail is that of the net losses, with no floor on the way.
const WITH_NET_TAIL: [&str; 10] = [
    "surplus",
    "ultimate_surplus",
    "economic_surplus",
    "net_income",
    "underwriting_income",
    "surplus_fall",
    "ultimate_surplus_fall",
    "net_losses",
    "accident_year_net_losses",
    "combined_ratio",
];

pub(crate) struct Moments<'a> {
    whole: &'a str,
    size: f64,
    net_tail_index: f64,
    gross_tail_index: f64,
}

impl<'a> Moments<'a> {
    pub(crate) fn of(study: &'a Study) -> Moments<'a> {
        Moments {
            whole: &study.entity.name,
            size: crate::size_of(study),
            net_tail_index: study.net_tail_index(),
            gross_tail_index: study.gross_tail_index(),
        }
    }

    pub(crate) fn is_meaningful(
        &self,
        entity: &str,
        metric: &str,
        statistic: &str,
        found: &Description,
    ) -> bool {
        let order = match statistic {
            "std_dev" => 2.0,
            "skewness" => 3.0,
            _ => return true,
        };
        let tail_index = match metric {
            _ if entity != self.whole => f64::INFINITY,
            "accident_year_gross_losses" => self.gross_tail_index,
            _ if WITH_NET_TAIL.contains(&metric) => self.net_tail_index,
            _ => f64::INFINITY,
        };
        let is_ratio =
            ["ratio", "rate", "to_rbc", "after_friction"].iter().any(|word| metric.ends_with(word));
        let size = found.mean.value.abs().max(if is_ratio { 0.0 } else { self.size });
        tail_index > order && (statistic == "std_dev" || found.std_dev.value > ROUNDING * size)
    }
}
