//! A study's `[optimize]`, in the search's terms.

use tailrace_math::convex::Affine;
use tailrace_math::normal_quantile;
use tailrace_search::{Curvature, Space};
use tailrace_study::{Optimization, Study};

/// One figure that the search follows: its metric, that metric's smooth form, the outcome behind it, and its limit.
pub(super) type Followed = (&'static str, &'static str, &'static str, f64);

pub(super) fn space(study: &Study) -> Space {
    let Optimization { moves_assets, bounds, duration, varied, .. } = &study.optimization;
    let mut space =
        Space { ranges: varied.iter().map(|one| one.range).collect(), ..Space::default() };
    if *moves_assets {
        space.weights = study.optimized().entity.assets.len();
        for (classes, [least, most]) in bounds {
            let sum = |sign: f64| {
                (0..space.weights).filter(|at| classes.contains(at)).map(move |at| (at, sign))
            };
            space.limits.extend([Affine::new(-least, sum(1.0)), Affine::new(*most, sum(-1.0))]);
        }
        let durations = tailrace_model::durations(study.optimized());
        for (end, sign) in
            duration.iter().zip([1.0, -1.0]).filter_map(|(end, sign)| Some(((*end)?, sign)))
        {
            let terms = durations
                .iter()
                .enumerate()
                .filter_map(|(at, own)| Some((at, sign * ((*own)? - end))));
            space.limits.push(Affine::new(0.0, terms));
        }
    }
    space
}

/// The reward, the risk and each constraint, with the curvatures of all but the first.
pub(super) fn followed(study: &Study) -> (Vec<Followed>, Vec<Curvature>) {
    let given = &study.optimization;
    let risk = if given.minimises_financing {
        ("cost_of_financing", "cost_of_financing", "loss", 0.0)
    } else {
        ("risk", "risk", "value", 0.0)
    };
    let chance = |limit: Option<f64>, followed| {
        limit.map(|limit| (followed, Curvature::Deviations(-normal_quantile(limit))))
    };
    let rest = [
        Some((risk, Curvature::Proportional)),
        given
            .max_capital
            .map(|limit| (("capital", "capital", "loss", limit), Curvature::Deviations(2.5))),
        chance(given.max_rbc_breach, ("rbc_shortfall", "rbc_shortfall_nearby", "rbc_margin", 0.0)),
        chance(given.max_ruin, ("ruin_shortfall", "ruin_shortfall_nearby", "lowest_surplus", 0.0)),
    ];
    let (rest, curvatures): (Vec<Followed>, _) = rest.into_iter().flatten().unzip();
    ([vec![("reward", "reward", "value", 0.0)], rest].concat(), curvatures)
}
