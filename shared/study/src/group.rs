//! A resolved group: its entities, and what passes between them.
//!
//! The study's one [`Entity`] is then the consolidated group. It has every line, asset class and treaty,
//! each in its owner's currency, and the consolidated opening balance sheet.

use std::ops::Range;

use crate::{Entity, Measure, Study, Treaty};

/// The most entities in a group.
pub const MAX_ENTITIES: usize = 50;
/// What consolidation adds to the entities' own accounts goes under this name.
pub const ELIMINATIONS: &str = "eliminations";

#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    pub currency: Option<String>,
    pub members: Vec<Member>,
    /// Their indices, with each before its parent.
    pub order: Vec<usize>,
    /// For each pool, its members with their shares.
    pub pools: Vec<Vec<(usize, f64)>>,
    /// Whether a cedant bears the deficit of a member that reinsures it.
    pub has_internal_default: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    /// Without its lines and treaties, and with an opening balance sheet that leaves out its subsidiaries.
    pub entity: Entity,
    /// Among the group's.
    pub lines: Range<usize>,
    pub first_asset: usize,
    /// Among the economy's, unless it is the group's own.
    pub currency: Option<usize>,
    /// What one unit of its currency is worth in the group's, at the opening.
    pub rate: f64,
    pub parent: Option<usize>,
    pub ownership: f64,
    pub support: Option<Support>,
    pub measures: Vec<Measure>,
    /// Its opening surplus with its subsidiaries.
    pub surplus: f64,
}

/// What a parent pays in when the member's surplus is too low.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Support {
    pub minimum_surplus: f64,
    pub surplus_to_premium: f64,
    /// Over all the years.
    pub limit: f64,
    /// In the parent's currency.
    pub parent_keeps: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Currency {
    pub name: String,
    pub rate: f64,
    pub volatility: f64,
    pub drift: f64,
    /// With a shock that all currencies share.
    pub correlation: f64,
    /// Among those of the file of scenarios.
    pub column: Option<usize>,
}

/// Who is party to a treaty, by index among a group's members.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Parties {
    /// Who pays for a cover on totals, and collects on it.
    pub buyer: usize,
    /// Whether its terms are in the group's currency, and it may cover several members.
    pub is_of_group: bool,
    /// The member that is its reinsurer.
    pub assumer: Option<usize>,
    /// Whether it is a cover on totals that also covers what its buyer assumes.
    pub covers_assumed: bool,
}

impl Member {
    /// Whether its investments or its currency can move.
    pub fn has_market_risk(&self) -> bool {
        !self.entity.assets.is_empty() || self.currency.is_some()
    }
}

impl Study {
    /// None for a single company.
    pub fn members(&self) -> &[Member] {
        self.group.as_ref().map_or(&[], |group| &group.members)
    }

    /// The index of the member that has this line.
    pub fn owner(&self, line: usize) -> usize {
        self.members().partition_point(|member| member.lines.end <= line)
    }

    /// The member with this index, or the single company.
    pub fn company(&self, member: usize) -> &Entity {
        self.members().get(member).map_or(&self.entity, |member| &member.entity)
    }

    /// The single company, or each member of the group.
    pub fn companies(&self) -> impl Iterator<Item = &Entity> + Clone {
        (0..self.members().len().max(1)).map(|at| self.company(at))
    }

    /// What one unit of a member's currency is worth in the group's, at the opening.
    pub fn rate(&self, member: usize) -> f64 {
        self.members().get(member).map_or(1.0, |member| member.rate)
    }

    /// The same of a line's currency in a treaty's.
    pub fn treaty_rate(&self, treaty: &Treaty, line: usize) -> f64 {
        if treaty.parties.is_of_group { self.rate(self.owner(line)) } else { 1.0 }
    }

    /// The name of the company or group whose treaty it is.
    pub fn cedant(&self, treaty: &Treaty) -> &str {
        if treaty.parties.is_of_group {
            &self.entity.name
        } else {
            &self.company(treaty.parties.buyer).name
        }
    }

    /// The company's name, or the group's and then its members'.
    pub fn entity_names(&self) -> Vec<String> {
        [&self.entity]
            .into_iter()
            .chain(self.members().iter().map(|one| &one.entity))
            .map(|one| one.name.clone())
            .collect()
    }

    /// The line's name, after its entity's if there are several.
    pub fn line_label(&self, line: usize) -> String {
        let name = &self.entity.lines[line].name;
        if self.members().len() > 1 {
            format!("{}.{name}", self.company(self.owner(line)).name)
        } else {
            name.clone()
        }
    }

    /// The currency of the whole, or of the member with this index, if it has been named.
    pub fn currency(&self, member: Option<usize>) -> Option<&str> {
        let own = member
            .and_then(|at| self.members()[at].currency)
            .map(|at| self.economy.currencies[at].name.as_str());
        own.or(self.group.as_ref()?.currency.as_deref())
    }
}
