//! A resolved study: the run, dependence between risks, and what is measured.

use tailrace_math::{Copula, Count, Distribution};

use tailrace_risk::{Design, Distortion};

use crate::{
    Adequacy, Analysis, Catastrophe, Comparison, Economy, Entity, Equilibrium, Formulas, Group,
    NonMembers, Optimization, PilotSize, Player, Pricing, Scope, Strategy,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    pub name: String,
    pub unit: Option<String>,
    pub first_year: Option<i64>,
    pub years: usize,
    pub paths: u64,
    pub seed: u64,
    pub economy: Economy,
    /// The company, or a group as one.
    pub entity: Entity,
    pub group: Option<Group>,
    pub catastrophes: Vec<Catastrophe>,
    pub dependences: Vec<Dependence>,
    pub shocks: Vec<Shock>,
    pub measures: Vec<Measure>,
    /// Whether their falls in surplus leave out dividends.
    pub measures_before_dividends: bool,
    /// Bit i of a coalition's mask is player i.
    pub players: Vec<Player>,
    /// The coalitions that are valued.
    pub design: Design,
    pub non_members: NonMembers,
    /// If a coalition without the assets holds its minimum-variance portfolio, the year that it is of.
    pub minimum_variance_year: Option<usize>,
    pub adequacy: Adequacy,
    pub formulas: Option<Formulas>,
    pub pricing: Option<Pricing>,
    pub equilibrium: Option<Equilibrium>,
    /// Christofides and Smith's λ, if the company is to be valued.
    pub friction: Option<f64>,
    pub valuation: crate::Valuation,
    pub analysis: Analysis,
    /// With the stresses and moved assumptions after them.
    pub strategies: std::sync::Arc<[Strategy]>,
    pub scope: Scope,
    pub comparison: Comparison,
    pub optimization: Optimization,
    /// For a point that an optimisation chose, whether it met the limits in the search.
    pub meets_constraints: Option<bool>,
    pub pilot: PilotSize,
    pub quantiles: Vec<f64>,
    pub tail_levels: Vec<f64>,
    pub return_periods: Vec<f64>,
    /// Messages about things that are allowed but doubtful, ready to print.
    pub warnings: Vec<String>,
    /// The same by name, with those that the study accepts.
    pub named_warnings: Vec<crate::Warning>,
    /// The entries of `accept_warnings`.
    pub accepted_warnings: Vec<String>,
    /// The corrections to this one strategy's paths that were found as it was read.
    pub path_corrections: Vec<&'static crate::Correction>,
    /// The corrections that were found to bear on it or on any strategy as they were read.
    pub noted_corrections: Vec<&'static crate::Correction>,
    /// The keys that still hold the stand-in values listed under `defaults`.
    pub defaults: Vec<String>,
    /// Every key, with the defaults. A strategy has none.
    pub assumptions: std::sync::Arc<[crate::Assumption]>,
    /// The data files that it read.
    pub files: Vec<DataFile>,
    /// For each reading of one, its name and what was detected.
    pub detected: Vec<(String, Vec<String>)>,
    /// The same readings, with each column's use and control totals.
    pub readings: Vec<tailrace_tables::Reading>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DataFile {
    /// Within the study's folder, with `/` between its parts.
    pub name: String,
    pub bytes: bytes::Bytes,
}

/// A value for each projected year.
#[derive(Debug, Clone, PartialEq)]
pub struct Yearly<T>(pub(crate) Vec<T>);

impl<T> Yearly<T> {
    /// The last of the `values` stands for any later years. `None` if there are none.
    pub fn new(values: Vec<T>) -> Option<Yearly<T>> {
        (!values.is_empty()).then_some(Yearly(values))
    }

    pub(crate) fn same(value: T) -> Yearly<T> {
        Yearly(vec![value])
    }

    /// The value for the year with this index; the first projected year has index 0.
    pub fn at(&self, index: usize) -> &T {
        &self.0[index.min(self.0.len() - 1)]
    }

    /// The values that occur.
    pub fn values(&self) -> &[T] {
        &self.0
    }
}

/// Losses that are simulated one by one: a group of large claims, or a peril's events.
#[derive(Debug, Clone, PartialEq)]
pub struct Occurrences {
    pub name: String,
    pub frequency: Yearly<Count>,
    pub severity: Yearly<Distribution>,
}

/// One line's core losses or reserves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Risk {
    Core(usize),
    Reserves(usize),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Dependence {
    pub name: String,
    pub members: Vec<Risk>,
    pub copula: Copula,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Shock {
    pub name: String,
    pub members: Vec<Risk>,
    pub factor: Yearly<Distribution>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Measure {
    pub name: String,
    pub variable: Variable,
    pub statistic: Statistic,
    pub basis: Basis,
    /// Of a standard deviation.
    pub multiple: Option<f64>,
}

impl Measure {
    /// Its multiple, exponent or shift.
    pub fn parameter(&self) -> Option<f64> {
        match self.statistic {
            Statistic::Distorted(Distortion::ProportionalHazards(x) | Distortion::Wang(x)) => {
                Some(x)
            }
            _ => self.multiple,
        }
    }

    /// Whether the expected loss is part of the figure.
    pub fn keeps_mean(&self) -> bool {
        self.basis == Basis::Zero
            && !matches!(self.statistic, Statistic::StdDev | Statistic::Variance)
    }

    /// Whether the figure can be set against surplus. A plain deviation cannot, nor can a total of losses.
    pub fn is_capital(&self) -> bool {
        match self.statistic {
            Statistic::StdDev | Statistic::Variance => self.multiple.is_some(),
            _ => self.variable.quantity != Quantity::NetLosses || self.basis == Basis::Mean,
        }
    }
}

/// A loss on each path: larger is worse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Variable {
    pub quantity: Quantity,
    /// Counted from 1.
    pub year: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// The fall in statutory surplus.
    Surplus,
    /// The same, with reserves booked at their true ultimate.
    UltimateSurplus,
    EconomicSurplus,
    /// Ultimate net losses on opening reserves and the accident years so far.
    NetLosses,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Statistic {
    Tvar(f64),
    Var(f64),
    StdDev,
    Variance,
    Distorted(Distortion),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Mean,
    Zero,
}

impl Quantity {
    pub(crate) const ALL: [Quantity; 4] =
        [Self::Surplus, Self::UltimateSurplus, Self::EconomicSurplus, Self::NetLosses];

    pub fn name(self) -> &'static str {
        match self {
            Self::Surplus => "surplus",
            Self::UltimateSurplus => "ultimate_surplus",
            Self::EconomicSurplus => "economic_surplus",
            Self::NetLosses => "net_losses",
        }
    }
}

impl Variable {
    /// Its name in the tables, such as `surplus_y5`.
    pub fn name(self) -> String {
        format!("{}_y{}", self.quantity.name(), self.year)
    }
}

impl Statistic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tvar(_) => "tvar",
            Self::Var(_) => "var",
            Self::StdDev => "std_dev",
            Self::Variance => "variance",
            Self::Distorted(Distortion::ProportionalHazards(_)) => "proportional_hazards",
            Self::Distorted(Distortion::Wang(_)) => "wang",
        }
    }

    pub fn level(self) -> Option<f64> {
        match self {
            Self::Tvar(level) | Self::Var(level) => Some(level),
            _ => None,
        }
    }
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Zero => "zero",
        }
    }
}

impl Study {
    /// The distinct variables of the measures, in the order of their first use.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        for measure in &self.measures {
            if !variables.contains(&measure.variable) {
                variables.push(measure.variable);
            }
        }
        variables
    }

    /// The whole's measures, and then each member's own.
    pub fn every_measure(&self) -> impl Iterator<Item = &Measure> {
        self.measures.iter().chain(self.members().iter().flat_map(|member| &member.measures))
    }

    /// The measure that leads the results: the first that can be set against surplus, or else the first.
    pub fn headline_measure(&self) -> &Measure {
        self.measures.iter().find(|one| one.is_capital()).unwrap_or(&self.measures[0])
    }

    /// Whether the game of `measure` credits each player with its own expected result, because every
    /// coalition's accounts have those of all players.
    pub fn credits_players(&self, measure: &Measure) -> bool {
        measure.keeps_mean() && self.players.len() > 1 && self.non_members == NonMembers::Expected
    }

    /// Whether any such measure needs more of each player than its profit: its net losses, or its part of
    /// what its entity's capital loses.
    pub fn credits_other_losses(&self) -> bool {
        let needs_more =
            |one: &Measure| one.variable.quantity == Quantity::NetLosses || self.group.is_some();
        self.measures.iter().any(|one| self.credits_players(one) && needs_more(one))
    }

    /// The share that the player with this index has of its entity's capital account. The assets have it
    /// all, and without them the players share it equally.
    pub fn share_of_capital(&self, player: usize) -> f64 {
        let own = &self.players[player];
        let fellows = self.players.iter().filter(|one| one.member == own.member);
        match fellows.clone().any(|one| one.has_assets) {
            true => own.has_assets.into(),
            false => 1.0 / fellows.count() as f64,
        }
    }

    /// The segments of `[pricing]`, if its measure credits each with its own expected result.
    pub fn credited_segments(&self) -> Vec<Player> {
        let is_credited = |pricing: &crate::Pricing| {
            self.measures.get(pricing.measure).is_some_and(Measure::keeps_mean)
                && self.non_members == NonMembers::Expected
        };
        if self.pricing.as_ref().is_some_and(is_credited) {
            self.entity.segments()
        } else {
            Vec::new()
        }
    }

    /// The number of coalitions that are valued.
    pub fn coalitions(&self) -> usize {
        self.design.coalitions().len()
    }
}
