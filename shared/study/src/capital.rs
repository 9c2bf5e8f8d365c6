//! A resolved study's capital questions. Lists are by line, or by asset class.

use tailrace_math::Distribution;
use tailrace_risk::pricing::equilibrium::Segment;
use tailrace_risk::pricing::financing::Rates;

use crate::Variable;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Adequacy {
    pub declines: Vec<f64>,
    pub impairment_ratio: f64,
    pub targets: Vec<CapitalTarget>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CapitalTarget {
    pub name: String,
    pub standard: Standard,
    /// The most that the standard's chance or ratio may be.
    pub limit: f64,
    pub variable: Variable,
    pub after_friction: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Standard {
    Ruin,
    /// With the floor on the solvency ratio.
    Impairment(f64),
    /// With the share of the opening surplus.
    Decline(f64),
    PolicyholderDeficit,
    DefaultLoss,
}

impl Standard {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ruin => "ruin",
            Self::Impairment(_) => "impairment",
            Self::Decline(_) => "decline",
            Self::PolicyholderDeficit => "policyholder_deficit",
            Self::DefaultLoss => "default_loss",
        }
    }

    pub fn threshold(self) -> Option<f64> {
        match self {
            Self::Impairment(threshold) | Self::Decline(threshold) => Some(threshold),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RbcForm {
    Current,
    PhilbrickPainter,
    Madsen,
}

/// One figure for each of the three formulas.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Charges {
    pub rbc: f64,
    pub best: f64,
    pub sp: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Formulas {
    pub form: RbcForm,
    pub opening_recoverables: f64,
    pub on_recoverables: Charges,
    pub on_receivables: Charges,
    /// R0, B7 and S&P's other business risk.
    pub fixed: Charges,
    pub rbc_catastrophe: f64,
    pub rbc_operational: f64,
    pub best_interest: f64,
    pub sp_deficiency: f64,
    pub on_assets: Vec<Charges>,
    pub on_reserves: Vec<Charges>,
    /// RBC's is the discounted loss ratio, to which the expense ratio less 1 is added.
    pub on_premium: Vec<Charges>,
    /// Whether any line has a factor that was left to its default.
    pub is_illustrative: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Pricing {
    /// Its index among the study's.
    pub measure: usize,
    pub rates: Rates,
    pub tax_rate: f64,
    pub expenses: Vec<PricedExpenses>,
    pub discounts_recoveries: bool,
}

/// How the company's value is reported, if it is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Valuation {
    /// Whether its market multiple is of economic surplus, and not of statutory.
    pub is_economic: bool,
    /// Whether the value that it adds is net of the interest on its capital.
    pub charges_capital: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PricedExpenses {
    pub of_losses: f64,
    pub of_premium: f64,
    pub fixed: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Equilibrium {
    pub risk_free_rate: f64,
    pub discount_rate: f64,
    /// Of a line whose beta is 1.
    pub leverage: f64,
    pub segments: Vec<Segment>,
    pub correlations: Vec<Vec<f64>>,
    pub layer_exponent: f64,
    /// `None` for a line that has no place in the market.
    pub lines: Vec<Option<MarketLine>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct MarketLine {
    pub leverage: Leverage,
    /// A claim's size, and the tops of its layers.
    pub layers: Option<(Distribution, Vec<f64>)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Leverage {
    OfSegment(usize),
    Given(f64),
}
