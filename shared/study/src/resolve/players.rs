//! Who the players are, and which of their coalitions are valued.

use tailrace_risk::{Design, MAX_PLAYERS};

use super::Resolver;
use crate::section::Section;
use crate::{Entity, Group, Player};

impl Resolver<'_> {
    pub(super) fn players(
        &mut self,
        entity: &Entity,
        group: Option<&Group>,
    ) -> (Vec<Player>, Design) {
        let has_assets = !entity.assets.is_empty();
        let sound = self
            .entities
            .iter()
            .all(|one| one.get("line").is_sound() && one.get("asset").is_sound());
        if sound && entity.lines.is_empty() && !has_assets {
            self.problems
                .error(self.entity.span.clone(), "this entity has nothing to simulate")
                .help("add an `[[entity.line]]` or an `[[entity.asset]]`");
        }
        let Some(table) = self.root.table("allocation") else {
            return (Vec::new(), Design::new(1, None));
        };
        let players = match (table.text("players"), group) {
            ("lines" | "entities", Some(group)) => self.of_members(table, entity, group),
            ("lines", None) => {
                self.grouped(&table.tables("player"), entity, 0..entity.lines.len(), has_assets)
            }
            ("accident_years", None) => entity.segments(),
            (_, None) => vec![entity.whole()],
            (_, Some(group)) => vec![Player {
                has_assets: group.members.iter().any(|one| one.has_market_risk()),
                ..entity.whole()
            }],
        };
        if table.has("player")
            && table.text("players") != "lines"
            && table.get("players").is_sound()
        {
            self.problems.error(table.span_of("players"), "a `player` needs `players = \"lines\"`");
        }
        if players.len() > MAX_PLAYERS {
            let message =
                format!("there are {} players, and a game can have {MAX_PLAYERS}", players.len());
            self.problems.error(self.entities[0].span.clone(), message).help(
                "join lines with `[[allocation.player]]`, or set `players` to `company` or `entities` under `[allocation]`",
            );
        }
        let orders = table.whole("orders").map(|orders| orders as usize);
        if !(1..=MAX_PLAYERS).contains(&players.len()) {
            return (players, Design::new(1, None));
        }
        let mut unions: Vec<std::ops::Range<usize>> = Vec::new();
        for of_member in players.chunk_by(|a, b| a.member == b.member) {
            let first = unions.last().map_or(0, |last| last.end);
            unions.push(first..first + of_member.len());
        }
        let design = if unions.len() < players.len() {
            Design::nested(unions, orders)
        } else {
            Design::new(players.len(), orders)
        };
        (players, design)
    }

    /// Each member's players in turn.
    fn of_members(&mut self, table: &Section, whole: &Entity, group: &Group) -> Vec<Player> {
        let (names, mut players): (Vec<&str>, _) =
            (group.members.iter().map(|one| one.entity.name.as_str()).collect(), Vec::new());
        let mut listed = Vec::new();
        for given in table.tables("player") {
            if !given.has("entity") && names.len() > 1 {
                self.problems.error(given.span.clone(), "in a group, a player needs its `entity`");
            }
            listed.push((self.named(given, "entity", &names).unwrap_or(0), given));
        }
        for (at, member) in group.members.iter().enumerate() {
            self.turn_to(Some(at));
            let (own, has_assets): (Vec<&Section>, _) = (
                listed.iter().filter(|one| one.0 == at).map(|one| one.1).collect(),
                member.has_market_risk(),
            );
            let mut found = match table.text("players") {
                "lines" => self.grouped(&own, whole, member.lines.clone(), has_assets),
                _ => vec![whole.player(names[at], member.lines.clone().collect(), has_assets)],
            };
            for player in &mut found {
                player.member = Some(at);
                if names.len() > 1 && table.text("players") == "lines" {
                    player.name = format!("{}.{}", names[at], player.name);
                }
            }
            players.extend(
                found.into_iter().filter(|player| player.has_assets || !player.lines.is_empty()),
            );
        }
        self.turn_to(None);
        players
    }

    pub(super) fn minimum_variance_year(&mut self, entity: &Entity) -> Option<usize> {
        let table = self.root.table("allocation")?;
        if table.text("non_member_assets") != "minimum_variance" {
            self.unused(
                &[table],
                "minimum_variance_year",
                "non_member_assets = \"minimum_variance\"",
            );
            return None;
        }
        self.unused(
            &self.entity.tables("asset"),
            "minimum_risk_weight",
            "non_member_assets = \"given\"",
        );
        self.year(table, "minimum_variance_year").filter(|_| !entity.assets.is_empty())
    }

    /// The players that are listed, then each line that none of them holds, and then the assets.
    /// The entity in hand has the `own` lines of `entity`.
    fn grouped(
        &mut self,
        tables: &[&Section],
        entity: &Entity,
        own: std::ops::Range<usize>,
        has_assets: bool,
    ) -> Vec<Player> {
        let mut players = Vec::<Player>::new();
        for given in tables {
            let lines = self.distinct_lines(given.get("lines").list().iter()).unwrap_or_default();
            let player = entity.player(
                given.text("name"),
                lines.iter().map(|at| own.start + at).collect(),
                given.flag("assets"),
            );
            let overlaps = |other: &&Player| {
                other.has_assets && player.has_assets
                    || other.lines.iter().any(|at| player.lines.contains(at))
            };
            if let Some(other) = players.iter().find(overlaps) {
                let message = format!("`{}` already holds part of this", other.name);
                self.problems.error(given.span.clone(), message);
            } else if given.is_sound() && given.get("lines").list().is_empty() && !player.has_assets
            {
                self.problems
                    .error(given.span.clone(), "give this player `lines`, or `assets = true`");
            } else if player.has_assets && !has_assets {
                self.problems.error(given.span_of("assets"), "the company has no asset classes");
            }
            players.push(player);
        }
        for (at, line) in own.clone().zip(&entity.lines[own]) {
            if !players.iter().any(|player| player.lines.contains(&at)) {
                players.push(entity.player(&line.name, vec![at], false));
            }
        }
        if has_assets && !players.iter().any(|player| player.has_assets) {
            players.push(entity.player("assets", Vec::new(), true));
        }
        for (at, given) in tables.iter().enumerate() {
            if players[at + 1..].iter().any(|other| other.name == given.text("name")) {
                self.problems.error(given.span_of("name"), "another player has this name");
            }
        }
        players
    }
}
