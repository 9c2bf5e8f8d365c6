//! The over-dispersed Poisson model of a triangle: fitted increments, scale and residuals.

use std::collections::BTreeMap;

use crate::back_test::Outcome;
use crate::development::Development;
use crate::{Month, Tail, Unfit, total};

/// A resampled column total that is fewer deviations than this from 0 makes wild factors.
const STABLE_DEVIATIONS: f64 = 4.0;

pub(crate) struct Fit {
    pub(super) origins: Vec<FittedOrigin>,
    /// By link: the factor, and the sums of the later and the earlier amounts behind it.
    pub(super) links: Vec<(f64, f64, f64)>,
    pub(super) tail: Tail,
    pub(super) steps_a_year: usize,
    /// φ: an increment's variance over its mean.
    pub(super) scale: f64,
    /// Standardised Pearson residuals, by origin and age. Cells that fit by construction have none.
    pub(crate) residuals: BTreeMap<(Month, i32), f64>,
    pub(crate) warnings: Vec<String>,
}

pub(super) struct FittedOrigin {
    pub(super) start: Month,
    pub(super) latest: f64,
    pub(super) cells: Vec<FittedCell>,
    /// What a back-test knows of it.
    pub(super) outcome: Option<Outcome>,
}

pub(super) struct FittedCell {
    pub(super) mean: f64,
    /// The root of the mean's size.
    pub(super) spread: f64,
    /// Whether the data have the link that ends here.
    pub(super) ends_link: bool,
}

/// The diagonal of the hat matrix, for a model with an effect for each row and each column.
///
/// With the rows' effects eliminated, a cell's leverage is w (1 / W + d′ S⁻ d). W is its row's
/// weight, d its column's indicator less the row's shares, and S the columns' information.
fn leverages(weights: &[Vec<f64>], columns: usize) -> Vec<Vec<f64>> {
    let rows = weights.iter().map(|row| (row, total(row.iter().copied())));
    let mut matrix = vec![vec![0.0; columns]; columns];
    let mut sizes = vec![0.0; columns];
    for (row, whole) in rows.clone().filter(|row| row.1 > 0.0) {
        for (j, weight) in row.iter().enumerate() {
            matrix[j]
                .iter_mut()
                .zip(row)
                .for_each(|(entry, other)| *entry -= weight * other / whole);
            matrix[j][j] += weight;
            sizes[j] += weight;
        }
    }
    // Sweeping all but the aliased columns leaves minus a generalised inverse. The heaviest comes
    // last, so that it is the one left out.
    let mut order: Vec<usize> = (0..columns).collect();
    order.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    for pivot in order {
        let (column, entry) = (matrix[pivot].clone(), matrix[pivot][pivot]);
        let inverse = if entry > 1e-9 * sizes[pivot] { 1.0 / entry } else { 0.0 };
        for (row, &own) in matrix.iter_mut().zip(&column) {
            row.iter_mut().zip(&column).for_each(|(cell, other)| *cell -= own * other * inverse);
            row[pivot] = own * inverse;
        }
        matrix[pivot] = column.iter().map(|own| own * inverse).collect();
        matrix[pivot][pivot] = -inverse;
    }
    let of_row = |(row, whole): (&Vec<f64>, f64)| {
        if whole == 0.0 {
            return row.clone();
        }
        let mean = |values: &[f64]| total(values.iter().zip(row).map(|(a, b)| a * b)) / whole;
        let means: Vec<f64> = matrix[..row.len()].iter().map(|entries| mean(entries)).collect();
        let shared = 1.0 / whole - mean(&means);
        (0..row.len()).map(|j| row[j] * (shared - matrix[j][j] + 2.0 * means[j])).collect()
    };
    rows.map(of_row).collect()
}

/// Each origin's expected increments, worked back from its latest amount.
fn fitted_origins(
    development: &Development,
    outcomes: Option<&[Outcome]>,
) -> Result<Vec<FittedOrigin>, Unfit> {
    let mut fitted = Vec::new();
    for (at, origin) in development.triangle.origins().iter().enumerate() {
        let (mut cells, mut amount) = (Vec::new(), origin.latest());
        for column in (0..=origin.last()).rev() {
            let before = match column.checked_sub(1).map(|link| &development.links[link]) {
                Some(link) if link.fault.is_none() => amount / link.factor,
                Some(link) if link.volume != 0.0 => return development.require(0).map(|()| fitted),
                _ => 0.0,
            };
            let ends_link = column > 0 && origin.link(column - 1).is_some();
            let mean = amount - before;
            cells.push(FittedCell { mean, spread: mean.abs().sqrt(), ends_link });
            amount = before;
        }
        cells.reverse();
        let outcome = outcomes.map(|all| all[at]).filter(|outcome| outcome.column > origin.last());
        fitted.push(FittedOrigin { start: origin.start, latest: origin.latest(), cells, outcome });
    }
    Ok(fitted)
}

impl Fit {
    pub(crate) fn new(
        development: &Development,
        outcomes: Option<&[Outcome]>,
    ) -> Result<Fit, Unfit> {
        let (triangle, calendar) = (development.triangle, development.triangle.calendar());
        let origins = fitted_origins(development, outcomes)?;
        let increment = |at: usize, column: usize| match column.checked_sub(1) {
            Some(link) => triangle.origins()[at].link(link).map(|(from, to)| to - from),
            None => triangle.origins()[at].at(0),
        };
        let weights_of = |(at, origin): (usize, &FittedOrigin)| {
            let cells = origin.cells.iter().enumerate();
            cells.map(|(j, cell)| increment(at, j).map_or(0.0, |_| cell.mean.abs())).collect()
        };
        let weights: Vec<Vec<f64>> = origins.iter().enumerate().map(weights_of).collect();
        let leverages = leverages(&weights, triangle.columns());

        let (mut residuals, mut squares, mut freedom) = (BTreeMap::new(), 0.0, 0.0);
        for (at, origin) in origins.iter().enumerate() {
            for (column, cell) in origin.cells.iter().enumerate() {
                let left = 1.0 - leverages[at][column];
                if let Some(actual) =
                    increment(at, column).filter(|_| cell.mean != 0.0 && left > 1e-7)
                {
                    let residual = (actual - cell.mean) / cell.spread;
                    (squares, freedom) = (squares + residual * residual, freedom + left);
                    residuals.insert((origin.start, calendar.age(column)), residual / left.sqrt());
                }
            }
        }
        if freedom < 0.5 {
            return Err(Unfit("it has too few amounts to leave any residuals to resample".into()));
        }
        let links = development.links.iter().map(|link| match link.fault {
            None => (link.factor, link.factor * link.volume, link.volume),
            Some(_) => (1.0, 0.0, 0.0),
        });
        let mut fit = Fit {
            links: links.collect(),
            tail: development.tail,
            steps_a_year: calendar.steps_a_year(),
            scale: squares / freedom.round(),
            warnings: Vec::new(),
            origins,
            residuals,
        };
        fit.warnings.extend(fit.instability(development));
        Ok(fit)
    }

    /// A factor is a ratio of resampled sums. Where its denominator can come near 0, the
    /// simulated mean and deviation rest on a few wild simulations.
    fn instability(&self, development: &Development) -> Option<String> {
        let variance = total(self.residuals.values().map(|r| r * r)) / self.residuals.len() as f64;
        let is_unstable = |&link: &usize| {
            let rows =
                self.origins.iter().filter(|o| o.cells.get(link + 1).is_some_and(|c| c.ends_link));
            let cells = rows.flat_map(|origin| &origin.cells[..=link]);
            let (sum, size) =
                (total(cells.clone().map(|c| c.mean)), total(cells.map(|c| c.mean.abs())));
            size > 0.0 && sum < STABLE_DEVIATIONS * (variance * size).sqrt()
        };
        let link = (development.first_needed()..self.links.len()).find(is_unstable)?;
        Some(format!(
            "the bootstrap is unstable: the resampled amounts behind the factor {} can add up to \
             nearly 0, so its mean, deviation and far quantiles are not reliable",
            development.span(link)
        ))
    }
}
