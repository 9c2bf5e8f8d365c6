//! A resolved company: its balance sheet, investments, lines and treaties.

use tailrace_math::Distribution;

use crate::{Occurrences, Parties, Simulations, Yearly};

#[derive(Debug, Clone, PartialEq)]
pub struct Entity {
    pub name: String,
    pub opening: Opening,
    pub tax_rate: f64,
    pub loss_carry_forward: f64,
    pub minimum_tax: Option<MinimumTax>,
    pub dividends: Dividends,
    pub assets: Vec<AssetClass>,
    pub lines: Vec<Line>,
    /// In inuring order.
    pub treaties: Vec<Treaty>,
    pub reinsurers: Vec<Reinsurer>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MinimumTax {
    pub rate: f64,
    /// The share of exempt income that it counts.
    pub exempt_share: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Reinsurer {
    pub name: String,
    pub default_probability: f64,
    pub recovery_rate: f64,
    /// The year's gross catastrophe losses past which its chance of default is another, and that chance.
    pub stress: Option<(f64, f64)>,
    /// Whether true reserves allow for its defaults until they have all been paid.
    pub defaults_over_run_off: bool,
}

/// The opening statutory balance sheet, which balances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Opening {
    pub cash: f64,
    pub other_assets: f64,
    pub other_liabilities: f64,
    pub total_assets: f64,
    pub total_liabilities: f64,
    pub surplus: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Dividends {
    pub rule: DividendRule,
    pub minimum_surplus: f64,
}

impl Dividends {
    /// Whether the rule can ever pay anything.
    pub fn may_be_paid(&self) -> bool {
        match &self.rule {
            DividendRule::Fixed(amounts) => amounts.values().iter().any(|&amount| amount > 0.0),
            DividendRule::ShareOfIncome(share) => *share > 0.0,
            DividendRule::ExcessSurplus { .. } => true,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum DividendRule {
    Fixed(Yearly<f64>),
    ShareOfIncome(f64),
    ExcessSurplus { surplus_to_premium: f64 },
}

#[derive(Debug, Clone, PartialEq)]
pub struct AssetClass {
    pub name: String,
    pub kind: AssetKind,
    pub market_value: f64,
    pub book_value: f64,
    pub target_weight: f64,
    pub minimum_risk_weight: f64,
    pub transaction_cost: f64,
    pub tax_exempt: f64,
    pub turnover: f64,
    /// Of its total return, among those of the file of scenarios.
    pub column: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AssetKind {
    Cash,
    Bond { issuer: Issuer, maturity: usize },
    CommonStock,
    PreferredStock,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Issuer {
    Government,
    Corporate,
    Municipal,
}

impl AssetClass {
    /// Bonds stand in the statutory accounts at book value, and all else at market value.
    pub fn is_carried_at_book(&self) -> bool {
        matches!(self.kind, AssetKind::Bond { .. })
    }

    /// Whether the company has any of it at the opening, or aims to.
    pub fn may_be_held(&self) -> bool {
        self.market_value > 0.0 || self.target_weight > 0.0
    }

    pub fn statement_value(&self) -> f64 {
        if self.is_carried_at_book() { self.book_value } else { self.market_value }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    pub name: String,
    /// Shares of an accident year's losses by year of payment, adding up to 1.
    pub payment_pattern: Vec<f64>,
    /// How much faster than the pattern a year's payments run, from −1 to 1.
    pub payment_speed: Distribution,
    pub inflation_sensitivity: f64,
    pub recognition: f64,
    pub premium: Premium,
    pub expense_rate: Yearly<f64>,
    pub fixed_expenses: Yearly<f64>,
    pub core: Option<Core>,
    pub large_claims: Vec<Occurrences>,
    pub reserves: Vec<Reserve>,
    pub reserve_correlation: f64,
    /// If its amounts of loss follow its premium, the earned premium that they are stated at.
    pub losses_at_premium: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Premium {
    /// The plan, with growth applied.
    pub written: Yearly<f64>,
    pub earned_in_year: f64,
    pub collected_in_year: f64,
    pub unearned: f64,
    pub receivable: f64,
    pub inflation_sensitivity: f64,
}

impl Premium {
    /// The planned gross earned premium of the year with this index.
    pub fn planned_earned(&self, index: usize) -> f64 {
        let brought_forward = match index {
            0 => self.unearned,
            _ => (1.0 - self.earned_in_year) * self.written.at(index - 1),
        };
        brought_forward + self.earned_in_year * self.written.at(index)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Core {
    pub distribution: Yearly<Distribution>,
    /// Whether the distribution is of a ratio to premium, not of an amount.
    pub is_loss_ratio: bool,
    pub reversion: f64,
    pub momentum: f64,
    /// With these, the distribution is only their mean.
    pub simulations: Option<Simulations>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Reserve {
    pub accident_year: i64,
    /// The years of payment already behind it: 1 for the latest accident year.
    pub age: usize,
    pub amount: f64,
    pub development: Distribution,
}

impl Line {
    /// What its amounts of core and catastrophe loss are multiplied by, in the year with this index.
    pub fn exposure(&self, index: usize) -> f64 {
        self.losses_at_premium.map_or(1.0, |stated| self.premium.planned_earned(index) / stated)
    }

    pub fn opening_reserve(&self) -> f64 {
        self.reserves.iter().fold(0.0, |total, reserve| total + reserve.amount)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Treaty {
    pub name: String,
    /// Indices of the lines covered, rising.
    pub lines: Vec<usize>,
    pub cover: Cover,
    /// An index among the company's reinsurers.
    pub reinsurer: Option<usize>,
    pub parties: Parties,
    /// Its terms as the study gives them, before they are settled on what the earlier treaties leave.
    pub as_written: Cover,
    /// Whether those terms are ratios to booked reserves.
    pub on_reserve_ratio: bool,
    /// The name of the first of the treaties that stand side by side with it, or else its own.
    pub panel: String,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cover {
    PerRisk(Vec<Layer>),
    Catastrophe(Vec<Layer>),
    QuotaShare {
        share: f64,
        commission: f64,
    },
    StopLoss {
        layers: Vec<Layer>,
        on_loss_ratio: bool,
    },
    /// On all that is paid on the opening reserves. Its terms and its one premium are amounts.
    Retroactive(Vec<Layer>),
}

impl Cover {
    pub fn layers(&self) -> &[Layer] {
        match self {
            Self::PerRisk(layers)
            | Self::Catastrophe(layers)
            | Self::StopLoss { layers, .. }
            | Self::Retroactive(layers) => layers,
            Self::QuotaShare { .. } => &[],
        }
    }

    pub fn layers_mut(&mut self) -> &mut [Layer] {
        match self {
            Self::PerRisk(layers)
            | Self::Catastrophe(layers)
            | Self::StopLoss { layers, .. }
            | Self::Retroactive(layers) => layers,
            Self::QuotaShare { .. } => &mut [],
        }
    }

    /// Its layers, or 1 for a quota share.
    pub fn parts(&self) -> usize {
        self.layers().len().max(1)
    }

    /// Whether it covers the opening reserves, and not the projected years' losses.
    pub fn is_retroactive(&self) -> bool {
        matches!(self, Self::Retroactive(_))
    }

    /// Whether it sees only totals over its lines.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::StopLoss { .. } | Self::Retroactive(_))
    }
}

/// How a layer's price follows from its recoveries.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Load {
    LossRatio(f64),
    Deviations(f64),
    HazardsExponent(f64),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Layer {
    /// Infinite for an unlimited layer.
    pub limit: f64,
    pub excess: f64,
    pub share: f64,
    /// The premium is `premium + rate × subject premium`; one of the two is 0.
    pub premium: Yearly<f64>,
    pub rate: Yearly<f64>,
    /// With one, both are 0 until the pilot has found the `premium`.
    pub load: Option<Load>,
    pub aggregate_deductible: f64,
    /// Infinite if there is none. It allows for the number of reinstatements.
    pub aggregate_limit: f64,
    pub reinstatements: Vec<f64>,
}
