//! Pieces of JSON that several commands print.

use serde_json::{Value, json};
use tailrace_risk::{Description, Estimate, Probability};

/// One object with the members of all, less those that are null.
pub fn joined<const N: usize>(objects: [Value; N]) -> Value {
    let members = objects.into_iter().flat_map(|object| match object {
        Value::Object(members) => members,
        _ => Default::default(),
    });
    Value::Object(members.filter(|member| !member.1.is_null()).collect())
}

pub fn estimate(estimate: Estimate) -> Value {
    json!({ "value": estimate.value, "std_error": estimate.std_error })
}

/// `levels` are those that it was described at.
pub fn distribution(described: &Description, levels: &[Probability]) -> Value {
    let by_level = |estimates: &[Estimate]| {
        let one = |(level, &figure): (&Probability, &Estimate)| json!({ "level": level.get(), "value": figure.value, "std_error": figure.std_error });
        (!estimates.is_empty()).then(|| levels.iter().zip(estimates).map(one).collect::<Vec<_>>())
    };
    joined([json!({
        "mean": estimate(described.mean),
        "std_dev": estimate(described.std_dev),
        "skewness": described.skewness.map(estimate),
        "quantiles": by_level(&described.quantiles).or(by_level(&described.var)),
        "tvar": by_level(&described.tvar),
    })])
}
