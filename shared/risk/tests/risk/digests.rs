//! Sections that are digested apart and merged, against the outcomes in full.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

const SECTION: usize = 8 * 1024;

/// It counts how often it is read.
struct Counted(Vec<Vec<f64>>, AtomicUsize);

impl Outcomes for Counted {
    type Error = Infallible;

    fn count(&self) -> u64 {
        self.0[..].count()
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Infallible> {
        self.1.fetch_add(1, Ordering::Relaxed);
        self.0[..].scan(visit)
    }
}

/// A total, its two parts, and the margin of a capital of 3 over the total with its slope.
fn outcomes(count: usize) -> Vec<Vec<f64>> {
    let mut normal = normals(3);
    let row = |_| {
        let (a, b) = (libm::exp(0.8 * normal()), normal().max(0.0));
        [a + b, a, b, 3.0 - a - b, 1.0]
    };
    Sample::of(&(0..count).map(row).collect::<Vec<_>>(), false).series
}

fn brief() -> Brief {
    let split = |statistic| Question {
        parts: vec![vec![(1, 1.0)], vec![(2, 1.0)]],
        ..Question::new(0, statistic)
    };
    let request = Request {
        quantiles: vec![level(0.25), level(0.5)],
        tails: vec![level(0.95)],
        is_only_mean: false,
    };
    Brief {
        questions: vec![
            split(Statistic::Tvar(level(0.99))),
            split(Statistic::StdDev),
            split(hazards(0.7)),
        ],
        described: vec![(2, request)],
        targets: vec![Target { goal: Goal::Chance, limit: 0.01, margins: 3, anchor: 3.0 }],
        followed: vec![0],
        worst: Some((0, 3)),
    }
}

fn sampling() -> Sampling {
    Sampling::paths(None).in_sections_of(SECTION as u64 / 1024)
}

/// With how often the reducer had to read the outcomes themselves.
fn by_sections(series: &[Vec<f64>], batch: usize) -> (Findings, usize) {
    let digester = || Digester::new(Level::best(), brief(), sampling(), &|_| None);
    let (reducer, mut all, count) = (digester(), None, series[0].len());
    for start in (0..count).step_by(SECTION) {
        let (mut worker, mut feed, end) =
            (digester(), Feed::new(start as u64), count.min(start + SECTION));
        let Ok(()) = worker.prepare(series);
        for from in (start..end).step_by(batch) {
            let some: Vec<_> =
                series.iter().map(|one| one[from..end.min(from + batch)].to_vec()).collect();
            worker.feed(&mut feed, &some);
        }
        let bytes = worker.finish(feed).unwrap().to_bytes();
        assert!(reducer.read(&bytes, start as u64..end as u64 + 1).is_none());
        reducer.merge(&mut all, reducer.read(&bytes, start as u64..end as u64).unwrap());
    }
    let outcomes = Counted(series.into(), AtomicUsize::new(0));
    let Ok(found) = reducer.conclude(all, &outcomes);
    (found, outcomes.1.into_inner())
}

/// The count must be a multiple of 100.
#[track_caller]
fn assert_exact(found: &Findings, series: &[Vec<f64>]) {
    let (count, tail) = (series[0].len(), series[0].len() / 100);
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| series[0][b].total_cmp(&series[0][a]));
    let in_tail =
        |at: usize| order[..tail].iter().map(|&path| series[at][path]).sum::<f64>() / tail as f64;
    assert_near(&[found.answers[0].figure.value], &[in_tail(0)], 1e-12);
    assert_near(&values(&found.answers[0].euler), &[in_tail(1), in_tail(2)], 1e-12);
    assert_eq!(found.worst, [0, 1, 2].map(|rank| (series[0][order[rank]], order[rank] as u64)));
    assert_near(&[found.capitals[0].as_ref().unwrap().value], &[series[0][order[tail]]], 2e-6);

    let mut tied = series[2].clone();
    tied.sort_by(f64::total_cmp);
    let described = &found.descriptions[0];
    let ours =
        [described.quantiles[0], described.quantiles[1], described.var[0]].map(|one| one.value);
    assert_eq!(ours, [25, 50, 95].map(|percent| tied[percent * tail - 1]));

    let weight = |rank: usize| libm::pow(rank as f64 / count as f64, 0.7);
    let distorted: f64 = order
        .iter()
        .enumerate()
        .map(|(rank, &path)| series[0][path] * (weight(rank + 1) - weight(rank)))
        .sum();
    assert_near(&[found.answers[2].figure.value / distorted], &[1.0], 1e-6);
}

#[test]
fn merged_digests_are_exact_and_the_same_as_one_machines() {
    let series = outcomes(70_000);
    let (found, readings) = by_sections(&series, 777);
    assert_eq!(readings, 0);
    assert_exact(&found, &series);
    let Ok(alone) = examine(Level::best(), &series[..], brief(), sampling());
    assert!(found == alone && found == by_sections(&series, SECTION).0);
}

#[test]
fn sections_that_are_unlike_each_other_are_read_again() {
    let mut series = outcomes(70_000);
    for (path, shift) in (0..70_000).map(|path| (path, (path / SECTION) as f64)) {
        (series[0][path], series[2][path], series[3][path]) =
            (series[0][path] + shift, series[2][path] + shift, series[3][path] - shift);
    }
    let (found, readings) = by_sections(&series, SECTION);
    assert!(readings > 0);
    assert_exact(&found, &series);
}

#[test]
fn each_milestone_is_the_answer_on_its_first_paths() {
    let series = outcomes(40_000);
    let found = by_sections(&series, SECTION).0;
    assert_eq!(
        found.milestones.iter().map(|one| one.0).collect::<Vec<_>>(),
        [1024, 2048, 4096, 8192, 16_384, 32_768]
    );
    for (count, estimates) in found.milestones {
        let first = [series[0][..count as usize].to_vec()];
        let Ok(alone) =
            answer(Level::best(), &first[..], &[Question::new(0, Statistic::Tvar(level(0.99)))]);
        assert_near(&[estimates[0].unwrap().value], &[alone[0].figure.value], 1e-12);
    }
}

/// With n paths on m scenarios, the mean of a scenario's normal plus a path's has variance 1/m + 1/n.
#[test]
fn errors_allow_for_scenarios_that_are_used_again() {
    let (mut normal, scenarios, paths) = (normals(5), 5000, 200_000);
    let shared: Vec<f64> = (0..scenarios).map(|_| normal()).collect();
    let repeated: Vec<f64> = (0..paths).map(|path| shared[path % scenarios]).collect();
    let noisy = repeated.iter().map(|x| x + 5.0 * normal()).collect();
    let tail = Statistic::Tvar(level(0.9));
    let questions = vec![Question::new(0, Statistic::Mean), Question::new(1, tail)];
    let sampling = Sampling::paths(Some(scenarios as u64));
    let Ok(found) = examine(Level::best(), &[noisy, repeated][..], Brief::of(questions), sampling);
    let Ok(once) = answer(Level::best(), &[shared][..], &[Question::new(0, tail)]);
    let error = |answer: &Answer| answer.figure.estimate().std_error.unwrap();
    let exact = [(1.0 / scenarios as f64 + 25.0 / paths as f64).sqrt(), error(&once[0])];
    // An error from 1,024 slots has a deviation of 2.2% of itself, and more in a tail.
    assert_near(
        &[error(&found.answers[0]) / exact[0], error(&found.answers[1]) / exact[1]],
        &[1.0; 2],
        0.1,
    );
}
