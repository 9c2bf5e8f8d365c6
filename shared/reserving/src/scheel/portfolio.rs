//! The portfolio that needs the least money today to reach a target in a year.
//!
//! With normal returns, the return that is beaten with confidence c is μ′w − Φ⁻¹(c) √(w′Σw). That
//! is concave in the weights w, so a cone program finds the one best portfolio.

use tailrace_math::convex::{Affine, Program, Unsolved};
use tailrace_math::{Correlation, normal_quantile};

use crate::{Unfit, total};

/// Yearly returns, which are multinormal and independent from year to year.
#[derive(Debug, Clone, PartialEq)]
pub struct AssetClasses {
    pub names: Vec<String>,
    pub means: Vec<f64>,
    pub std_devs: Vec<f64>,
    pub correlation: Correlation,
}

/// Bounds on the weight of some classes together.
#[derive(Debug, Clone, PartialEq)]
pub struct Limit {
    pub classes: Vec<usize>,
    pub least: f64,
    pub most: f64,
    /// Counted from 1.
    pub periods: std::ops::RangeInclusive<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Portfolio {
    /// By class. They add up to 1, and none is negative.
    pub weights: Vec<f64>,
    pub mean: f64,
    pub std_dev: f64,
    /// The return that is reached with the confidence asked for.
    pub assured_return: f64,
    /// The mean above that of the steadiest class, over the deviation.
    pub sharpe_ratio: Option<f64>,
}

impl Portfolio {
    /// What must be invested to have `target` a year later, with the portfolio's confidence.
    pub fn minimum_sufficiency(&self, target: f64) -> f64 {
        target / (1.0 + self.assured_return)
    }
}

impl AssetClasses {
    /// One class that earns `rate` for certain.
    pub fn riskless(rate: f64) -> Result<AssetClasses, Unfit> {
        let correlation =
            Correlation::new(&[vec![1.0]]).map_err(|error| Unfit(error.to_string()))?;
        let names = vec!["riskless".into()];
        Ok(AssetClasses { names, means: vec![rate], std_devs: vec![0.0], correlation })
    }

    /// For each independent normal score, its weight in each class's return.
    fn exposures(&self) -> Vec<Vec<f64>> {
        let rows = self.correlation.loadings().iter().zip(&self.std_devs);
        let of_score =
            |score: usize| rows.clone().map(|(row, std_dev)| row[score] * std_dev).collect();
        (0..self.names.len()).map(of_score).collect()
    }

    fn portfolio(&self, weights: Vec<f64>, score: f64) -> Portfolio {
        let weighted = |values: &[f64]| total(values.iter().zip(&weights).map(|(a, b)| a * b));
        let std_dev =
            total(self.exposures().iter().map(|row| weighted(row) * weighted(row))).sqrt();
        let mean = weighted(&self.means);
        let classes = self.std_devs.iter().zip(&self.means);
        let steadiest = classes.min_by(|a, b| a.0.total_cmp(b.0)).filter(|_| std_dev > 0.0);
        let sharpe_ratio = steadiest.map(|class| (mean - class.1) / std_dev);
        Portfolio { mean, std_dev, assured_return: mean - score * std_dev, sharpe_ratio, weights }
    }

    /// The best portfolio with no short sales. `confidence` is at least ½ and below 1.
    pub fn best(&self, confidence: f64, limits: &[&Limit]) -> Result<Portfolio, Unfit> {
        let (size, score) = (self.names.len(), normal_quantile(confidence));
        // The variables are the weights and then the deviation.
        let mut program = Program::of_weights(size);
        limits.iter().for_each(|limit| program.bound(&limit.classes, [limit.least, limit.most]));
        // With no price on it, the deviation still needs a ceiling.
        program.bound(&[size], [-1.0, 1.0 + total(self.std_devs.iter().copied())]);
        let exposures =
            self.exposures().into_iter().map(|row| Affine::new(0.0, row.into_iter().enumerate()));
        program
            .cones
            .push([Affine::new(0.0, [(size, 1.0)])].into_iter().chain(exposures).collect());
        let costs: Vec<f64> = self.means.iter().map(|mean| -mean).chain([score]).collect();
        let found = program.minimise(&costs).map_err(|unsolved| match unsolved {
            Unsolved::Infeasible => Unfit("no portfolio meets all the limits".into()),
            failed => Unfit(format!("the search for a portfolio failed: {failed}")),
        })?;
        let held = found[..size].iter().map(|&weight| if weight < 1e-7 { 0.0 } else { weight });
        let whole = total(held.clone());
        let portfolio = self.portfolio(held.map(|weight| weight / whole).collect(), score);
        if portfolio.assured_return <= -1.0 {
            return Err(Unfit(
                "at this confidence, even the best portfolio can lose everything".into(),
            ));
        }
        Ok(portfolio)
    }
}
