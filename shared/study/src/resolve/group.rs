//! Several entities as a group: currencies, ownership, pools, and the consolidated whole.

use super::Resolver;
use crate::section::Section;
use crate::{
    Catastrophe, Cover, Currency, DividendRule, Dividends, ELIMINATIONS, Entity, Group,
    MAX_ENTITIES, Measure, Member, Opening, Parties, Support, Treaty, corrections,
};

const OF_MEMBERS: [&str; 5] = ["currency", "parent", "ownership", "support", "measure"];

/// The sum of the members' own opening balance sheets, in the group's currency.
fn consolidated(members: &[Member]) -> Opening {
    let sum = |part: fn(&Opening) -> f64| {
        members.iter().fold(0.0, |sum, one| sum + part(&one.entity.opening) * one.rate)
    };
    Opening {
        cash: sum(|one| one.cash),
        other_assets: sum(|one| one.other_assets),
        other_liabilities: sum(|one| one.other_liabilities),
        total_assets: sum(|one| one.total_assets),
        total_liabilities: sum(|one| one.total_liabilities),
        surplus: sum(|one| one.surplus),
    }
}

impl Resolver<'_> {
    pub(super) fn currencies(&mut self) -> Vec<Currency> {
        let tables = self.root.tables("currency");
        self.unique_names("a currency", &tables);
        let own = self.root.table("group").map_or("", |group| group.text("currency"));
        if let Some(table) = tables.iter().find(|table| table.text("name") == own || own.is_empty())
        {
            let message = if own.is_empty() {
                "name the group's own `currency` under `[group]`"
            } else {
                "this is the group's own currency"
            };
            self.problems.error(table.span_of("name"), message);
        }
        let currency = |table: &Section| Currency {
            name: table.text("name").into(),
            rate: table.number("rate"),
            volatility: table.number("volatility"),
            drift: table.number("drift"),
            correlation: table.number("correlation"),
            column: self.scenario_column(table),
        };
        tables.into_iter().map(currency).collect()
    }

    /// The index and the opening rate of the `currency` that `table` names, unless it is the group's.
    pub(super) fn currency(&mut self, table: &Section) -> (Option<usize>, f64) {
        let known = self.root.tables("currency");
        let own = self
            .root
            .table("group")
            .map(|group| group.text("currency"))
            .filter(|name| !name.is_empty());
        let names: Vec<&str> = known.iter().map(|one| one.text("name")).chain(own).collect();
        let at = self.named(table, "currency", &names).filter(|&at| at < known.len());
        (at, at.map_or(1.0, |at| known[at].number("rate")))
    }

    /// By the study's lines, the opening rates of their currencies.
    pub(super) fn line_rates(&mut self) -> Vec<f64> {
        let entities = self.entities.clone();
        let of_entity =
            |entity: &Section| vec![self.currency(entity).1; entity.tables("line").len()];
        entities.into_iter().flat_map(of_entity).collect()
    }

    fn entity_named(&mut self, table: &Section, key: &str) -> Option<usize> {
        let names: Vec<&str> = self.entities.iter().map(|one| one.text("name")).collect();
        self.named(table, key, &names)
    }

    /// Of a treaty of the entity or group in hand, which has these `reinsurers` outside the group.
    pub(super) fn parties(
        &mut self,
        table: &Section,
        cover: &Cover,
        reinsurers: &[&str],
    ) -> Parties {
        let own = self.entities.iter().position(|one| std::ptr::eq(*one, self.entity));
        let assumer = self.entities.iter().position(|one| {
            one.text("name") == table.text("reinsurer") && table.has("reinsurer") && self.is_group()
        });
        let needs_holder = own.is_none() && cover.is_aggregate();
        let fault = match assumer {
            Some(_) if reinsurers.contains(&table.text("reinsurer")) => {
                Some(("reinsurer", "an entity and a reinsurer both have this name"))
            }
            Some(_) if own.is_none() => {
                Some(("reinsurer", "a group's treaty is with an outside reinsurer"))
            }
            Some(_) if assumer == own => Some(("reinsurer", "an entity cannot reinsure itself")),
            _ if needs_holder && !table.has("holder") => {
                Some(("holder", "a group's cover on totals needs its `holder`"))
            }
            _ if !needs_holder && table.has("holder") => {
                Some(("holder", "only a group's cover on totals has a `holder`"))
            }
            _ => None,
        };
        if let Some((key, message)) = fault {
            self.problems.error(table.span_of(key), message);
        }
        let may_cover_assumed = own.is_some() && self.is_group() && !table.has("lines");
        let assumes = |kinds: &[&str]| {
            let is_assumed_here = |treaty: &Section| {
                treaty.text("reinsurer") == self.entity.text("name")
                    && kinds.contains(&treaty.text("kind"))
            };
            may_cover_assumed
                && self.entities.iter().flat_map(|one| one.tables("treaty")).any(is_assumed_here)
        };
        let (assumes_losses, assumes_totals) = match cover {
            Cover::StopLoss { .. } => {
                (assumes(&["per_risk", "catastrophe", "quota_share"]), assumes(&["stop_loss"]))
            }
            Cover::Retroactive(_) => {
                (false, assumes(&["loss_portfolio_transfer", "adverse_development"]))
            }
            _ => (false, false),
        };
        let covers_assumed =
            assumes_totals && self.inputs.applies(&corrections::ASSUMED_COVERS) || assumes_losses;
        Parties {
            buyer: own.or_else(|| self.entity_named(table, "holder")).unwrap_or(0),
            is_of_group: own.is_none(),
            covers_assumed,
            assumer,
        }
    }

    pub(super) fn single_company(&mut self, catastrophes: &[Catastrophe]) -> Entity {
        let entity = self.entities[0];
        let players =
            self.root.table("allocation").map_or(Vec::new(), |table| table.tables("player"));
        let keys = OF_MEMBERS
            .map(|key| (entity, key))
            .into_iter()
            .chain(players.into_iter().map(|player| (player, "entity")));
        for (table, key) in keys.filter(|(table, key)| table.is_given(key)) {
            self.problems
                .error(table.span_of(key), format!("`{key}` here is for an entity of a group"));
        }
        self.company((0, 0), catastrophes)
    }

    /// Refuses what is worked out only for a single company.
    fn check_sections(&mut self) {
        let (root, table) = (self.root, |name: &str| self.root.table(name));
        let mut given = vec![
            (Some(root), "pricing"),
            (Some(root), "market"),
            (Some(root), "value"),
            (table("adequacy"), "target"),
        ];
        given.extend(
            table("analysis")
                .filter(|one| one.flag("decomposition"))
                .map(|one| (Some(one), "decomposition")),
        );
        given.extend(
            table("allocation")
                .filter(|one| one.text("players") == "accident_years")
                .map(|one| (Some(one), "players")),
        );
        given.extend(
            table("allocation")
                .filter(|one| one.text("non_member_assets") != "given")
                .map(|one| (Some(one), "non_member_assets")),
        );
        given.extend(self.entities.iter().map(|&entity| (Some(entity), "formulas")));
        for (table, key) in given
            .into_iter()
            .filter_map(|(table, key)| Some((table.filter(|one| one.is_given(key))?, key)))
        {
            self.problems.error(
                table.span_of(key),
                "this is worked out for a single company, and not for a group",
            );
        }
    }

    fn member(
        &mut self,
        index: usize,
        whole: &mut Entity,
        catastrophes: &[Catastrophe],
        usual: &[Measure],
    ) -> Member {
        let (table, first_line, first_asset) =
            (self.entities[index], whole.lines.len(), whole.assets.len());
        let mut entity = self.company((index, first_line), catastrophes);
        if [self.root.table("group").map_or("", |group| group.text("name")), ELIMINATIONS]
            .contains(&table.text("name"))
        {
            self.problems.error(
                table.span_of("name"),
                "the group's results have this name; call the entity otherwise",
            );
        }
        for key in ["ownership", "support"]
            .into_iter()
            .filter(|key| table.is_given(key) && !table.has("parent"))
        {
            self.problems.error(table.span_of(key), format!("`{key}` needs a `parent`"));
        }
        whole.treaties.extend(entity.treaties.drain(..).map(|treaty| Treaty {
            lines: treaty.lines.iter().map(|line| first_line + line).collect(),
            reinsurer: treaty.reinsurer.map(|at| whole.reinsurers.len() + at),
            ..treaty
        }));
        let (currency, rate) = self.currency(table);
        for mut reinsurer in entity.reinsurers.drain(..) {
            reinsurer.stress.iter_mut().for_each(|stress| stress.0 *= rate);
            whole.reinsurers.push(reinsurer);
        }
        whole.lines.append(&mut entity.lines);
        whole.assets.extend(entity.assets.iter().cloned());
        Member {
            lines: first_line..whole.lines.len(),
            parent: self.entity_named(table, "parent"),
            ownership: table.number("ownership"),
            support: table.table("support").map(|support| Support {
                minimum_surplus: support.number("minimum_surplus"),
                surplus_to_premium: support.number("surplus_to_premium"),
                limit: support.number("limit"),
                parent_keeps: support.number("parent_keeps"),
            }),
            measures: if table.has("measure") { self.measures_of(table) } else { usual.into() },
            surplus: entity.opening.surplus,
            entity,
            first_asset,
            currency,
            rate,
        }
    }

    /// Each before its parent, whose opening surplus it is then added to.
    fn order(&mut self, members: &mut [Member]) -> Option<Vec<usize>> {
        let depth = |at: usize| {
            std::iter::successors(Some(at), |&one| members[one].parent)
                .take(members.len() + 1)
                .count()
        };
        if let Some(at) = (0..members.len()).find(|&at| depth(at) > members.len()) {
            self.problems.error(
                self.entities[at].span_of("parent"),
                "following the parents from here goes round in a circle",
            );
            return None;
        }
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(depth(at)));
        for &at in &order {
            let Member { parent: Some(parent), surplus, ownership, rate, .. } = members[at] else {
                continue;
            };
            members[parent].surplus += surplus.max(0.0) * ownership * (rate / members[parent].rate);
        }
        Some(order)
    }

    fn pools(&mut self) -> Vec<Vec<(usize, f64)>> {
        let (tables, mut pooled) = (self.entity.tables("pool"), Vec::new());
        self.unique_names("a pool", &tables);
        let pool = |table: &Section| {
            let entries = table.tables("shares");
            let shares: Vec<f64> = entries.iter().map(|entry| entry.number("share")).collect();
            let (shares, before) = (
                self.whole_shares("the pool's shares", &shares, table.span_of("shares")),
                pooled.len(),
            );
            for entry in entries {
                let member = self.entity_named(entry, "entity");
                if member.is_some() && pooled.contains(&member) {
                    self.problems
                        .error(entry.span_of("entity"), "this entity is in a pool already");
                }
                pooled.push(member);
            }
            pooled[before..]
                .iter()
                .zip(shares)
                .filter_map(|(member, share)| Some(((*member)?, share)))
                .collect()
        };
        tables.into_iter().map(pool).collect()
    }

    /// The group's treaties on single losses go after each entity's leading ones with outside reinsurers.
    /// Its covers on totals go last.
    fn add_treaties(&mut self, whole: &mut Entity, catastrophes: &[Catastrophe]) {
        let (mut own, first_reinsurer) =
            (self.treaties(&whole.lines, (0, catastrophes)), whole.reinsurers.len());
        whole.reinsurers.extend(self.reinsurers());
        own.iter_mut()
            .filter_map(|treaty| treaty.reinsurer.as_mut())
            .for_each(|at| *at += first_reinsurer);
        let outside: Vec<Treaty> = whole
            .treaties
            .iter()
            .filter(|treaty| treaty.parties.assumer.is_none())
            .cloned()
            .collect();
        for treaty in own.iter().filter(|treaty| treaty.cover.is_aggregate()) {
            let table = self
                .entity
                .tables("treaty")
                .into_iter()
                .find(|table| table.text("name") == treaty.name);
            table.into_iter().for_each(|table| self.check_order(table, treaty, &outside));
        }
        let (mut leading, mut rest) = (Vec::new(), Vec::new());
        for of_member in whole.treaties.chunk_by(|a, b| a.parties.buyer == b.parties.buyer) {
            let count = of_member
                .iter()
                .take_while(|one| one.parties.assumer.is_none() && !one.cover.is_aggregate())
                .count();
            leading.extend_from_slice(&of_member[..count]);
            rest.extend_from_slice(&of_member[count..]);
        }
        let (on_totals, on_losses): (Vec<Treaty>, Vec<Treaty>) =
            own.into_iter().partition(|treaty| treaty.cover.is_aggregate());
        whole.treaties = [leading, on_losses, self.in_working_order(rest), on_totals].concat();
    }

    pub(super) fn group(
        &mut self,
        catastrophes: &[Catastrophe],
        measures: &[Measure],
    ) -> Option<(Entity, Group)> {
        let (entities, table) = (self.entities.clone(), self.root.table("group")?);
        self.unique_names("an entity", &entities);
        self.at_most(MAX_ENTITIES, "entities", &entities);
        self.check_sections();
        if entities.len() > MAX_ENTITIES {
            return None;
        }
        let mut whole = Entity {
            name: table.text("name").into(),
            opening: consolidated(&[]),
            tax_rate: 0.0,
            loss_carry_forward: 0.0,
            minimum_tax: None,
            dividends: Dividends { rule: DividendRule::ShareOfIncome(0.0), minimum_surplus: 0.0 },
            assets: Vec::new(),
            lines: Vec::new(),
            treaties: Vec::new(),
            reinsurers: Vec::new(),
        };
        let mut members: Vec<Member> = (0..entities.len())
            .map(|at| self.member(at, &mut whole, catastrophes, measures))
            .collect();
        self.turn_to(None);
        let order = self.order(&mut members)?;
        whole.opening = consolidated(&members);
        self.add_treaties(&mut whole, catastrophes);
        let currency = table.has("currency").then(|| table.text("currency").into());
        Some((
            whole,
            Group {
                pools: self.pools(),
                has_internal_default: table.flag("internal_default"),
                currency,
                members,
                order,
            },
        ))
    }
}
