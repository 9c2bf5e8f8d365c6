//! The least capital that meets a target, against a normal loss's closed forms.

use crate::*;

const ANCHOR: f64 = 50.0;

/// Capital earns 10%, and the loss has a deviation of 100.
fn solved(seed: u64, count: usize, goals: &[(Goal, f64)]) -> Vec<Option<Figure>> {
    let mut normal = normals(seed);
    let series = [(0..count).map(|_| 1.1 * ANCHOR - 100.0 * normal()).collect(), vec![1.1; count]];
    let target = |&(goal, limit): &(Goal, f64)| Target { goal, limit, margins: 0, anchor: ANCHOR };
    let Ok(found) =
        least_capital(Level::best(), &series[..], &goals.iter().map(target).collect::<Vec<_>>());
    found
}

/// At two deviations, the chance is 0.02275 and the mean shortfall 0.008491 of a deviation.
const GOALS: [(Goal, f64); 3] = [
    (Goal::Chance, 0.022_750_13),
    (Goal::Shortfall(500.0), 0.849_070_3 / 500.0),
    (Goal::ShortfallOverCapital, 0.849_070_3 * 1.1 / 200.0),
];

#[test]
fn each_goal_is_met_at_two_deviations_and_its_error_matches_its_scatter() {
    let repeats: Vec<Vec<Option<Figure>>> =
        (0..400).map(|seed| solved(seed, 10_000, &GOALS)).collect();
    for goal in 0..GOALS.len() {
        let figures = repeats.iter().map(|found| found[goal].as_ref().unwrap().estimate());
        let gaps = figures.clone().map(|one| one.value - 200.0 / 1.1);
        let scatter = (gaps.clone().map(|gap| gap * gap).sum::<f64>() / 400.0).sqrt();
        let error = figures.map(|one| one.std_error.unwrap()).sum::<f64>() / 400.0;
        assert!((gaps.sum::<f64>() / 400.0).abs() < 4.0 * error / 20.0, "goal {goal}");
        assert!((error / scatter - 1.0).abs() < 0.15, "goal {goal}: {error} against {scatter}");
    }
}

#[test]
fn a_target_may_need_no_capital_or_be_beyond_any() {
    assert_eq!(solved(1, 1000, &[(Goal::Chance, 0.6)]), [Some(Figure::from(0.0))]);
    let series = [vec![-1.0, 5.0], vec![0.0, 1.0]];
    let target = Target { goal: Goal::Chance, limit: 0.4, margins: 0, anchor: 0.0 };
    assert_eq!(least_capital(Level::best(), &series[..], &[target]), Ok(vec![None]));
}
