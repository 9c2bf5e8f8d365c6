//! Finds the series that are sums of others, and so would count them twice.

use crate::headings::Words;

/// Up to this many series, every set of them is tried. Beyond it, only runs of neighbours are.
const MOST_FOR_ALL_SETS: usize = 9;
/// Beyond this many series, only the sum of all the others is tried.
const MOST_FOR_RUNS: usize = 64;
/// Figures that were rounded one by one need not add up exactly. They may miss by this share in all.
const ROUNDING: f64 = 1e-3;
/// Whole numbers may miss by this share, if no cell misses by more than rounding explains.
const COARSE_ROUNDING: f64 = 0.06;

/// One of the things that may be a total: a column, a row or a triangle.
pub(crate) struct Series {
    pub(crate) name: String,
    /// Each series has its figures at the same places.
    pub(crate) values: Vec<f64>,
}

/// A series that is the sum of others. All are given by their positions.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sum {
    pub(crate) total: usize,
    pub(crate) parts: Vec<usize>,
    /// Whether it is surely a total. Fixed shares of one thing, such as 50%, 30% and 20%, can add up
    /// by chance, so then only its name can tell.
    pub(crate) is_certain: bool,
}

fn size(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

fn adds_up(all: &[Series], sizes: &[f64], total: usize, parts: &[usize]) -> bool {
    let (mut gaps, mut is_coarse) = (0.0, all[total].values.len() >= 20);
    for (place, value) in all[total].values.iter().enumerate() {
        let gap = (parts.iter().map(|&part| all[part].values[place]).sum::<f64>() - value).abs();
        gaps += gap;
        is_coarse &= value.fract() == 0.0 && gap <= 0.5 * (parts.len() + 1) as f64;
        if gaps > sizes[total] * if is_coarse { COARSE_ROUNDING } else { ROUNDING } {
            return false;
        }
    }
    // A copy of one series is not made a total by parts that are too small to matter.
    parts.iter().filter(|&&part| sizes[part] > 3.0 * gaps).count() >= 2
}

/// Whether each part is the same share of the total everywhere.
fn is_proportional(all: &[Series], sizes: &[f64], total: usize, parts: &[usize]) -> bool {
    parts.iter().all(|&part| {
        let share = sizes[part] / sizes[total];
        let pairs = all[part].values.iter().zip(&all[total].values);
        let gaps: f64 = pairs.map(|(own, whole)| (own.abs() - share * whole.abs()).abs()).sum();
        gaps <= 5.0 * ROUNDING * sizes[part]
    })
}

/// The sets of `others` that are tried, starting with all of them.
fn sets(others: &[usize]) -> Vec<Vec<usize>> {
    let count = others.len();
    let mut all = vec![others.to_vec()];
    if count < MOST_FOR_ALL_SETS {
        let members =
            |set: u32| (0..count).filter(move |at| set >> at & 1 == 1).map(|at| others[at]);
        all.extend((1..(1 << count) - 1).map(|set| members(set).collect()));
    } else if count < MOST_FOR_RUNS {
        all.extend((2..count).flat_map(|length| others.windows(length)).map(<[usize]>::to_vec));
    }
    all.retain(|set| set.len() >= 2);
    all
}

/// Every total and subtotal among `all`. What is left once they are taken out counts nothing twice.
pub(crate) fn totals(all: &[Series]) -> Vec<Sum> {
    let sizes: Vec<f64> = all.iter().map(|series| size(&series.values)).collect();
    let mut left: Vec<usize> = (0..all.len()).filter(|&at| sizes[at] > 0.0).collect();
    // The smallest go first, so that a subtotal is out of the way of the total that it is part of.
    let mut order = left.clone();
    order.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    if all.len() > MOST_FOR_RUNS {
        order.drain(..order.len().saturating_sub(1));
    }
    let mut found = Vec::new();
    for total in order {
        let mut values = all[total].values.clone();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let is_named = Words::of(&all[total].name).suggests_total();
        // One or two different figures can add up by chance.
        if values.len() < 3 && !is_named {
            continue;
        }
        let others: Vec<usize> = left.iter().copied().filter(|&at| at != total).collect();
        if let Some(parts) = sets(&others).into_iter().find(|set| adds_up(all, &sizes, total, set))
        {
            let is_certain = is_named || !is_proportional(all, &sizes, total, &parts);
            left.retain(|&at| at != total || !is_certain);
            found.push(Sum { total, parts, is_certain });
        }
    }
    // In a table with totals, a class that has one member repeats it.
    for (place, &copy) in
        left.iter().enumerate().filter(|_| left.len() < all.len() && left.len() <= MOST_FOR_RUNS)
    {
        let has_totals = found.iter().any(|sum: &Sum| sum.is_certain);
        let original =
            left[..place].iter().find(|&&at| has_totals && all[at].values == all[copy].values);
        let is_part = |at: usize| {
            found.iter().any(|sum| sum.parts.contains(&at) && sum.parts.contains(&copy))
        };
        if let Some(&original) = original.filter(|&&at| !is_part(at)) {
            found.push(Sum { total: copy, parts: vec![original], is_certain: true });
        }
    }
    found
}

/// Tells whether groups of rows that are to be added up each hold their own total as one more row.
#[derive(Default)]
pub(crate) struct OwnTotals {
    groups: u64,
    with_total: u64,
}

/// The rows of one group.
#[derive(Default, Clone, Copy)]
pub(crate) struct Group {
    rows: u32,
    sum: f64,
    largest: f64,
}

impl Group {
    pub(crate) fn of(losses: impl Iterator<Item = f64>) -> Group {
        let mut group = Group::default();
        losses.for_each(|loss| group.add(loss));
        group
    }

    pub(crate) fn add(&mut self, loss: f64) {
        self.rows += u32::from(loss != 0.0);
        (self.sum, self.largest) = (self.sum + loss.abs(), self.largest.max(loss.abs()));
    }
}

impl OwnTotals {
    pub(crate) fn add(&mut self, group: Group) {
        if group.rows > 2 {
            self.groups += 1;
            self.with_total +=
                u64::from((2.0 * group.largest - group.sum).abs() <= ROUNDING * group.sum);
        }
    }

    /// Why the rows of each `group` cannot be added up, if they cannot.
    pub(crate) fn doubt(&self, group: &str) -> Option<String> {
        (self.groups >= 3 && 10 * self.with_total >= 9 * self.groups).then(|| {
            format!("one row of each {group} is the sum of its other rows, and would count twice; leave out those totals, or keep only them")
        })
    }
}

/// Whether the `last` of this many `rows` holds the sum of the others, given the `sum` of all.
pub(crate) fn is_foot_total(last: f64, sum: f64, rows: u64) -> bool {
    rows > 5 && (2.0 * last - sum).abs() <= 1e-4 * sum.abs()
}

impl Sum {
    /// Such as "`All` is the sum of `Motor`, `Home`".
    pub(crate) fn describe(&self, all: &[Series]) -> String {
        let parts = match self.parts.len() + 1 == all.len() {
            true => "the others".into(),
            false => crate::row::choices(self.parts.iter().map(|&at| &all[at].name)),
        };
        format!("{} is the sum of {parts}", crate::quoted(&all[self.total].name))
    }

    /// The warning about it. `noun` says what it is, and `cure` how to leave it out.
    pub(crate) fn warning(&self, all: &[Series], noun: &str, cure: &str) -> String {
        match self.is_certain {
            true => format!("{noun} {}, and is left out.", self.describe(all)),
            false => format!(
                "{noun} {}, but all are in fixed shares, so it is kept. If it is their total, {cure}.",
                self.describe(all)
            ),
        }
    }
}
