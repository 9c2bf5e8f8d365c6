use tailrace_risk::{Figure, dominated, trade_off};

/// Bohra and Weist's ladder of equities: the mean and deviation of surplus at each rung, and the
/// ratio that they print. Their deviations are too coarsely rounded for the first ratio.
#[test]
fn bohra_and_weists_trade_off_ratios() {
    let rungs = [(3.638, 0.798), (3.741, 0.814), (3.846, 0.841), (3.952, 0.879), (4.059, 0.926)];
    for (pair, printed) in rungs.windows(2).zip([1.40, 0.85, 0.61, 0.50]) {
        let [rewards, risks] =
            [[pair[0].0, pair[1].0], [pair[0].1, pair[1].1]].map(|pair| pair.map(Figure::from));
        assert!(
            (trade_off(rewards.each_ref(), risks.each_ref()).unwrap().value - printed).abs()
                < 0.015
        );
    }
}

#[test]
fn only_a_point_that_is_no_worse_in_both_dominates() {
    let points =
        [[5.0, 2.0], [5.0, 2.0], [6.0, 3.0], [5.0, 2.5]].map(|point| point.map(Figure::from));
    let all: Vec<[&Figure; 2]> = points.iter().map(|point| point.each_ref()).collect();
    assert_eq!(
        all.iter().map(|&own| dominated(own, &all)).collect::<Vec<_>>(),
        [None, None, None, Some((0, true))]
    );
}
