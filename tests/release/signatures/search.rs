//! The crate `tailrace-search`.

use tailrace_search::*;

fn functions<'a>() {
    let _: fn(Problem) -> Result<Search, Unsolved> = Search::new;
    let _: fn(&Search) -> usize = Search::largest_round;
    let _: fn(&'a mut Search, &mut dyn FnMut(&[f64]) -> bool) -> &'a [Candidate] =
        Search::next_round;
    let _: fn(&mut Search, &[Vec<Reading>], &dyn Fn(usize, usize, usize) -> f64, f64) =
        Search::learn;
    let _: fn(&Search) -> Vec<Choice> = Search::choices;
}

fn built_by_hand() {
    fields!(Problem: space, start, curvatures, points);
    fields!(Reading: value, smooth);
    fields!(Point: weights, values);
    fields!(Space: weights, limits, ranges);
}
