//! Cone programs: a linear cost, with linear limits and limits on the lengths of vectors.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SecondOrderConeT, SolverStatus,
    ZeroConeT,
};

/// A constant, plus each of some variables times its coefficient.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Affine {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Affine {
    pub fn new(constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) -> Affine {
        Affine { constant, terms: terms.into_iter().collect() }
    }

    pub fn at(&self, variables: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(at, factor)| sum + factor * variables[at])
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Unsolved {
    #[error("nothing meets all the limits")]
    Infeasible,
    #[error("the solver stopped: {0}")]
    Failed(String),
}

#[derive(Debug, Clone, Default)]
pub struct Program {
    /// Each is 0.
    pub zeros: Vec<Affine>,
    /// None is below 0.
    pub floors: Vec<Affine>,
    /// The first of each is no less than the length of the rest.
    pub cones: Vec<Vec<Affine>>,
}

impl Program {
    /// The first `count` variables are weights that add up to 1, with none below 0.
    pub fn of_weights(count: usize) -> Program {
        let zeros =
            Vec::from_iter((count > 0).then(|| Affine::new(-1.0, (0..count).map(|at| (at, 1.0)))));
        Program {
            zeros,
            floors: (0..count).map(|at| Affine::new(0.0, [(at, 1.0)])).collect(),
            cones: Vec::new(),
        }
    }

    /// Keeps the sum of some variables within a range.
    pub fn bound(&mut self, variables: &[usize], [least, most]: [f64; 2]) {
        self.floors.push(Affine::new(most, variables.iter().map(|&at| (at, -1.0))));
        self.floors.push(Affine::new(-least, variables.iter().map(|&at| (at, 1.0))));
    }

    /// `costs` has one for each variable.
    pub fn minimise(&self, costs: &[f64]) -> Result<Vec<f64>, Unsolved> {
        let rows = || self.zeros.iter().chain(&self.floors).chain(self.cones.iter().flatten());
        // A row a with bound b puts b − a′x in a cone.
        let dense = |row: &Affine| {
            let mut dense = vec![0.0; costs.len()];
            row.terms.iter().for_each(|&(at, factor)| dense[at] -= factor);
            dense
        };
        let (matrix, bounds): (Vec<Vec<f64>>, Vec<f64>) =
            rows().map(|row| (dense(row), row.constant)).unzip();
        let mut cones = vec![ZeroConeT(self.zeros.len()), NonnegativeConeT(self.floors.len())];
        cones.extend(self.cones.iter().map(|cone| SecondOrderConeT(cone.len())));
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-10,
            tol_gap_rel: 1e-10,
            ..DefaultSettings::default()
        };
        let (no_squares, matrix) =
            (CscMatrix::zeros((costs.len(), costs.len())), CscMatrix::from(&matrix));
        let mut solver = DefaultSolver::new(&no_squares, costs, &matrix, &bounds, &cones, settings)
            .map_err(|error| Unsolved::Failed(error.to_string()))?;
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(solver.solution.x),
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                Err(Unsolved::Infeasible)
            }
            status => Err(Unsolved::Failed(status.to_string())),
        }
    }
}

/// Rows r such that the sum of (r′x)² is x′Cx, for a covariance matrix C of any rank.
pub fn square_root(covariances: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let (mut left, mut rows) = (covariances.to_vec(), Vec::new());
    let largest = |left: &[Vec<f64>]| {
        (0..left.len()).map(|at| (at, left[at][at])).max_by(|a, b| a.1.total_cmp(&b.1))
    };
    let rounding = 1e-13 * largest(&left).map_or(0.0, |pivot| pivot.1);
    // Cholesky's method, on the largest variance that is left.
    while let Some((pivot, variance)) =
        largest(&left).filter(|pivot| pivot.1 > rounding && rows.len() < left.len())
    {
        let row: Vec<f64> =
            left[pivot].iter().map(|covariance| covariance / variance.sqrt()).collect();
        for (rest, own) in left.iter_mut().zip(&row) {
            rest.iter_mut().zip(&row).for_each(|(covariance, other)| *covariance -= own * other);
        }
        rows.push(row);
    }
    rows
}

/// The nearest weights in whole ten-thousandths that add up to 1.
pub fn tidy_weights(weights: &[f64]) -> Vec<f64> {
    let whole: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
    let (mut sum, mut before) = (0.0, 0.0);
    let rounded = |weight: &f64| {
        sum += weight.max(0.0);
        let so_far = (1e4 * sum / whole).round();
        (so_far - std::mem::replace(&mut before, so_far)) / 1e4
    };
    weights.iter().map(rounded).collect()
}
