//! A resolved study's alternatives, how they are compared, and what an optimiser may change.

use crate::{Statistic, Study, Variable};

/// The name of the study as written, among strategies.
pub const BASE_STRATEGY: &str = "base";

/// An alternative to the study. Positions count the base as 0, and then the strategies.
#[derive(Debug, Clone, PartialEq)]
pub struct Strategy {
    pub name: String,
    pub role: Role,
    /// The position of what its differences are from.
    pub baseline: usize,
    /// The position of what its trade-off ratios are against.
    pub versus: usize,
    /// It has no strategies of its own.
    pub study: Study,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Role {
    /// Something that the company could choose.
    Choice,
    Stress,
    /// The assumption at this key, moved by this share of itself.
    Sensitivity(String, f64),
}

impl Role {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Choice => "strategy",
            Self::Stress => "stress",
            Self::Sensitivity(..) => "sensitivity",
        }
    }
}

/// Which of a study's results are wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// The whole company's statistics and adequacy.
    Company,
    /// Only its figures among the strategies.
    Comparison,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Comparison {
    pub variable: Variable,
    /// A deviation, or a TVaR at `level`.
    pub risk: Statistic,
    pub level: f64,
    /// The index of the measure of capital.
    pub measure: usize,
    pub rbc_ratio: f64,
    /// The opening statutory surplus at which a strategy has as much capital as the base, on the basis
    /// of the `variable`. Its value is charged for any more that it has.
    pub base_surplus: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Analysis {
    pub reinsurance: bool,
    pub decomposition: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PilotSize {
    pub paths: u64,
    pub pricing_paths: u64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Optimization {
    /// The name of the strategy that it starts from.
    pub from: String,
    /// Otherwise the aim is the frontier.
    pub minimises_financing: bool,
    pub points: usize,
    pub paths: u64,
    pub rounds: usize,
    pub moves_assets: bool,
    /// Indices of classes, with the least and the most of their weight together.
    pub bounds: Vec<(Vec<usize>, [f64; 2])>,
    pub duration: [Option<f64>; 2],
    pub varied: Vec<Varied>,
    pub max_rbc_breach: Option<f64>,
    pub max_ruin: Option<f64>,
    pub max_capital: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Varied {
    pub key: String,
    pub range: [f64; 2],
    /// Its value at the start, if it has one number there.
    pub base: Option<f64>,
    /// Whether the key takes only whole numbers.
    pub is_whole: bool,
}

impl Study {
    /// The study as written and then its strategies, each with its name.
    pub fn cases(&self) -> impl Iterator<Item = (&str, &Study)> + Clone {
        let others = self.strategies.iter().map(|one| (one.name.as_str(), &one.study));
        [(BASE_STRATEGY, self)].into_iter().chain(others)
    }

    /// The case that an optimisation starts from.
    pub fn optimized(&self) -> &Study {
        self.cases().find(|case| case.0 == self.optimization.from).map_or(self, |case| case.1)
    }

    /// Whether it has a stress on the markets, and an asset class that takes its returns from a file.
    pub fn stresses_columns(&self) -> bool {
        let crate::Stress { interest, spread, common_stock, preferred_stock, .. } =
            self.economy.stress;
        [interest, spread, common_stock, preferred_stock] != [0.0; 4]
            && self.entity.assets.iter().any(|class| class.column.is_some())
    }

    /// The same without its strategies.
    pub fn alone(&self) -> Study {
        Study { strategies: Default::default(), ..self.clone() }
    }

    /// Whether it is one round of an optimisation, so that other runs follow it.
    pub fn is_search_round(&self) -> bool {
        self.scope == Scope::Comparison
    }

    /// Drops the sections whose results are outside `scope`. The rest keep their figures.
    pub fn narrow(&mut self, scope: Scope, keeps_pricing: bool) {
        self.scope = scope;
        if scope != Scope::All {
            self.players = vec![self.whole()];
            self.design = tailrace_risk::Design::new(1, None);
            self.adequacy.targets.clear();
            self.pricing = self.pricing.take().filter(|_| keeps_pricing);
            (self.equilibrium, self.friction, self.analysis) = (None, None, Analysis::default());
        }
    }
}
