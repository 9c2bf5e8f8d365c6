//! The reserves for a program. A figure that the method does not give is left out.

use serde_json::{Map, Value, json};
use tailrace_reserving::{Analysis, Figures, Method};
use tailrace_risk::Probability;
use tailrace_tables::triangles::Keyed;

use super::Report;
use crate::json::{distribution, joined};

fn figures(row: &Figures, levels: &[Probability]) -> Value {
    let simulated = row.simulated.as_ref();
    let all = json!({
        "latest": row.latest,
        "ultimate": row.latest + row.reserve,
        "reserve": row.reserve,
        "std_error": row.std_error,
        "one_year_std_error": row.one_year_std_error,
        "distribution": simulated.map(|one| distribution(&one.ultimate, levels)),
        "one_year_distribution": simulated.map(|one| distribution(&one.one_year, levels)),
        "back_test": row.back_test.map(|test| joined([json!({
            "actual": test.actual,
            "expected": test.expected,
            "std_error": test.std_error,
            "percentile": test.percentile,
        })])),
    });
    joined([all])
}

/// The `doubts` about the file come first among its warnings.
fn fitted(analysis: &Analysis, levels: &[Probability], doubts: &[String]) -> Value {
    let (triangle, calendar) = (&analysis.triangle, analysis.triangle.calendar());
    let origins = triangle.origins().iter().zip(analysis.origins()).map(|(origin, row)| {
        let age = calendar.age(origin.amounts.len() - 1);
        joined([
            json!({ "origin": calendar.label(origin.start), "age": age }),
            figures(row, levels),
        ])
    });
    let own = json!({
        "valuation": triangle.valuation().to_string(),
        "chain_ladder_reserve": analysis.chain_ladder_reserve,
        "loss_ratio": analysis.loss_ratio,
        "ages": (0..triangle.columns()).map(|column| calendar.age(column)).collect::<Vec<_>>(),
        "factors": analysis.factors,
        "sigmas": analysis.sigmas,
        "origins": origins.collect::<Vec<_>>(),
        "warnings": doubts.iter().chain(&analysis.warnings).collect::<Vec<_>>(),
    });
    joined([figures(analysis.total(), levels), own])
}

fn key(keyed: &Keyed) -> Map<String, Value> {
    keyed.key.iter().map(|(column, text)| (column.clone(), text.as_str().into())).collect()
}

pub(super) fn report(report: &Report) -> String {
    let bootstrap = report.bootstrap();
    let levels = bootstrap.map_or(&[][..], |bootstrap| &bootstrap.levels);
    let triangles = report.triangles.iter().map(|(keyed, result)| {
        let own = result.as_ref().map_or_else(
            |cause| json!({ "error": cause }),
            |one| fitted(one, levels, &report.warnings),
        );
        joined([json!({ "key": key(keyed) }), own])
    });
    let all = json!({
        "method": match report.settings.method {
            Method::ChainLadder => "chain-ladder",
            Method::Mack => "mack",
            Method::BornhuetterFerguson { .. } => "bornhuetter-ferguson",
            Method::CapeCod => "cape-cod",
            Method::Bootstrap(_) => "bootstrap",
        },
        "simulations": bootstrap.map(|bootstrap| bootstrap.simulations),
        "seed": bootstrap.map(|bootstrap| bootstrap.seed),
        "triangles": triangles.collect::<Vec<_>>(),
        "together": report.together.as_ref().map(|together| {
            joined([figures(&together.total, levels), json!({ "correlations": together.correlations })])
        }),
        "back_test": report.uniformity.as_ref().map(|spread| {
            json!({ "tenths": spread.tenths, "gap": spread.gap, "critical_gap": spread.critical_gap })
        }),
        "notes": report.notes,
        "warnings": report.warnings,
    });
    format!("{:#}", joined([all]))
}
