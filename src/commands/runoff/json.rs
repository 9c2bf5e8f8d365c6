//! The run-off's valuation for a program.

use serde_json::{Map, Value, json};
use tailrace_reserving::scheel::{LinkStatistics, Period, Valuation};

use super::Report;
use crate::json::{distribution, estimate, joined};

fn period(report: &Report, number: usize, period: &Period) -> Value {
    let (levels, portfolio) = (&report.settings.levels, &period.portfolio);
    let weights = report.settings.assets.names.iter().zip(&portfolio.weights);
    json!({
        "period": number,
        "payments": distribution(&period.payments, levels),
        "present_value": distribution(&period.present_value, levels),
        "sampling_margin": period.target.value - period.quantile,
        "target": estimate(period.target),
        "minimum_sufficiency_level": estimate(period.minimum),
        "portfolio": {
            "weights": weights.map(|(name, &weight)| (name.clone(), weight.into())).collect::<Map<_, _>>(),
            "mean": portfolio.mean,
            "std_dev": portfolio.std_dev,
            "assured_return": portfolio.assured_return,
            "sharpe_ratio": portfolio.sharpe_ratio,
        },
        "closing_assets": distribution(&period.closing_assets, levels),
        "release": distribution(&period.release, levels),
        "expected_release": estimate(period.expected_release),
    })
}

fn valuation(report: &Report, valuation: &Valuation) -> Value {
    let both = report.excess_and_value(valuation);
    json!({
        "periods": (1..).zip(&valuation.periods).map(|(number, one)| period(report, number, one)).collect::<Vec<_>>(),
        "expected_releases": estimate(valuation.releases),
        "excess": both.map(|both| json!({ "value": both.0, "std_error": valuation.periods[0].minimum.std_error })),
        "value": both.map(|both| json!({ "value": both.1, "std_error": valuation.net_value.std_error })),
    })
}

pub(super) fn report(report: &Report) -> String {
    let link = |(number, link): (usize, &LinkStatistics)| {
        json!({
            "link": number,
            "means": link.means,
            "std_devs": link.std_devs,
            "correlations": link.correlations,
            "paid_ratio_means": link.paid_ratio_means,
            "paid_ratio_std_devs": link.paid_ratio_std_devs,
        })
    };
    let own = json!({
        "trials": report.settings.trials,
        "seed": report.settings.seed,
        "lines": report.lines,
        "left_out": report.left_out.iter().map(|(name, unpaid)| (name.clone(), json!(unpaid))).collect::<Map<_, _>>(),
        "assets": report.assets,
        "links": (1..).zip(&report.valuation.links).map(link).collect::<Vec<_>>(),
        "without_correlation": joined([valuation(report, &report.independent)]),
        "notes": report.notes,
        "warnings": report.warnings,
    });
    format!("{:#}", joined([own, valuation(report, &report.valuation)]))
}
