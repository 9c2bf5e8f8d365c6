//! Correlation matrices: checking, factoring and repair.

use nalgebra::DMatrix;

use crate::{Isa, Real};

/// Rounding can leave a singular matrix's smallest eigenvalue this far below 0.
const ROUNDING: f64 = 1e-10;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum CorrelationError {
    #[error("row {row} has {found} entries, and a square matrix needs {size}")]
    NotSquare { row: usize, found: usize, size: usize },
    #[error("row {row} has {found} on the diagonal, which must be 1")]
    Diagonal { row: usize, found: f64 },
    #[error("row {row}, column {column} is {found}, which is not between -1 and 1")]
    OutOfRange { row: usize, column: usize, found: f64 },
    #[error("row {row}, column {column} is {found}, but row {column}, column {row} is {mirror}")]
    Asymmetric { row: usize, column: usize, found: f64, mirror: f64 },
    #[error("these correlations cannot all hold at once: the smallest eigenvalue is {0:.4e}")]
    Impossible(f64),
}

/// A valid correlation matrix, held as loadings on independent normal scores.
#[derive(Debug, Clone, PartialEq)]
pub struct Correlation {
    loadings: Vec<Vec<f64>>,
}

impl Correlation {
    /// Accepts singular matrices, such as all ones.
    pub fn new(rows: &[Vec<f64>]) -> Result<Correlation, CorrelationError> {
        if rows.is_empty() {
            return Ok(Correlation { loadings: Vec::new() });
        }
        let smallest = symmetric(rows)?.symmetric_eigenvalues().iter().copied().fold(0.0, f64::min);
        if smallest < -ROUNDING {
            return Err(CorrelationError::Impossible(smallest));
        }
        Ok(Correlation { loadings: pivoted_cholesky(rows) })
    }

    /// Row i holds the weights of independent normal scores in the i-th correlated one.
    pub fn loadings(&self) -> &[Vec<f64>] {
        &self.loadings
    }

    pub(crate) fn size(&self) -> usize {
        self.loadings.len()
    }

    #[inline(always)]
    pub(crate) fn apply<S: Isa>(&self, independent: &[Real<S>], correlated: &mut [Real<S>]) {
        for (row, score) in self.loadings.iter().zip(correlated) {
            *score = Real::zero();
            for (&loading, draw) in row.iter().zip(independent) {
                *score = draw.mul_add(loading, *score);
            }
        }
    }
}

fn symmetric(rows: &[Vec<f64>]) -> Result<DMatrix<f64>, CorrelationError> {
    let size = rows.len();
    if let Some((index, row)) = rows.iter().enumerate().find(|(_, row)| row.len() != size) {
        return Err(CorrelationError::NotSquare { row: index + 1, found: row.len(), size });
    }
    for (i, entries) in rows.iter().enumerate() {
        for (j, &found) in entries.iter().enumerate() {
            let (row, column, mirror) = (i + 1, j + 1, rows[j][i]);
            if i == j && found != 1.0 {
                return Err(CorrelationError::Diagonal { row, found });
            } else if !(-1.0..=1.0).contains(&found) {
                return Err(CorrelationError::OutOfRange { row, column, found });
            } else if (found - mirror).abs() > ROUNDING {
                return Err(CorrelationError::Asymmetric { row, column, found, mirror });
            }
        }
    }
    Ok(DMatrix::from_fn(size, size, |i, j| rows[i][j]))
}

/// Takes the variable with the most unexplained variance next, which is stable on singular
/// matrices. Its own independent score is the one that it brings in.
fn pivoted_cholesky(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let size = rows.len();
    let mut rest = rows.to_vec();
    let mut loadings = vec![vec![0.0; size]; size];
    for _ in 0..size {
        let pivot =
            (0..size).fold(0, |best, i| if rest[i][i] > rest[best][best] { i } else { best });
        if rest[pivot][pivot] <= ROUNDING {
            break;
        }
        let root = rest[pivot][pivot].sqrt();
        let column: Vec<f64> = rest.iter().map(|row| row[pivot] / root).collect();
        for i in 0..size {
            loadings[i][pivot] = column[i];
            for j in 0..size {
                rest[i][j] -= column[i] * column[j];
            }
        }
    }
    loadings
}

/// The valid correlation matrix nearest to `rows` in the Frobenius norm, by alternating
/// projections (Higham, IMA Journal of Numerical Analysis 22, 2002).
pub fn nearest_correlation(rows: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, CorrelationError> {
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    let mut unit_diagonal = symmetric(rows)?;
    let size = rows.len();
    let mut correction = DMatrix::zeros(size, size);
    let mut valid = unit_diagonal.clone();
    for _ in 0..500 {
        let shifted = &unit_diagonal - &correction;
        let mut eigen = shifted.clone().symmetric_eigen();
        eigen.eigenvalues.apply(|value| *value = value.max(0.0));
        valid = eigen.recompose();
        correction = &valid - shifted;
        unit_diagonal.copy_from(&valid);
        unit_diagonal.fill_diagonal(1.0);
        if (&unit_diagonal - &valid).amax() < 1e-12 {
            break;
        }
    }
    // Scaling keeps the matrix valid and makes its diagonal exactly 1.
    let entry = |i: usize, j: usize| {
        let scaled = valid[(i.max(j), i.min(j))] / (valid[(i, i)] * valid[(j, j)]).sqrt();
        if i == j { 1.0 } else { scaled.clamp(-1.0, 1.0) }
    };
    Ok((0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn equal_correlations(size: usize, value: f64) -> Vec<Vec<f64>> {
        (0..size).map(|i| (0..size).map(|j| if i == j { 1.0 } else { value }).collect()).collect()
    }

    fn dot(a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }

    fn assert_factors(rows: &[Vec<f64>]) {
        let loadings = Correlation::new(rows).unwrap().loadings;
        for (row, first) in rows.iter().zip(&loadings) {
            for (entry, second) in row.iter().zip(&loadings) {
                assert!((dot(first, second) - entry).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn all_ones_is_accepted() {
        assert_factors(&equal_correlations(5, 1.0));
    }

    #[test]
    fn five_at_minus_a_half_is_refused_and_repairs_to_minus_a_quarter() {
        let rows = equal_correlations(5, -0.5);
        let Err(CorrelationError::Impossible(smallest)) = Correlation::new(&rows) else { panic!() };
        assert!((smallest + 1.0).abs() < 1e-12);
        let repaired = nearest_correlation(&rows).unwrap();
        assert!((repaired[3][1] + 0.25).abs() < 1e-9);
        assert_factors(&repaired);
    }

    /// The 3 × 3 example in Higham (2002), to its four printed decimals.
    #[test]
    fn repair_matches_highams_example() {
        let rows = [vec![1.0, 1.0, 0.0], vec![1.0, 1.0, 1.0], vec![0.0, 1.0, 1.0]];
        let repaired = nearest_correlation(&rows).unwrap();
        assert!((repaired[0][1] - 0.7607).abs() < 5e-5 && (repaired[0][2] - 0.1573).abs() < 5e-5);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn matrices_of_low_rank_factor(
            vectors in prop::collection::vec(prop::array::uniform3(-1.0..1.0f64), 2..12),
        ) {
            let cosine = |a: &[f64; 3], b: &[f64; 3]| {
                if a == b { 1.0 } else { dot(a, b) / (dot(a, a) * dot(b, b)).sqrt() }
            };
            let row = |a| vectors.iter().map(|b| cosine(a, b)).collect();
            assert_factors(&vectors.iter().map(row).collect::<Vec<_>>());
        }
    }
}
