//! Who the players are, and which of their coalitions are valued.

use tailrace_risk::{Design, MAX_PLAYERS};

use super::Resolver;
use crate::section::Section;
use crate::{Entity, Player};

impl Resolver<'_> {
    pub(super) fn players(&mut self, entity: &Entity) -> (Vec<Player>, Design) {
        let has_assets = !entity.assets.is_empty();
        let sound = self.entity.get("line").is_sound() && self.entity.get("asset").is_sound();
        if sound && entity.lines.is_empty() && !has_assets {
            self.problems
                .error(self.entity.span.clone(), "this entity has nothing to simulate")
                .help("add an `[[entity.line]]` or an `[[entity.asset]]`");
        }
        let Some(table) = self.root.table("allocation") else {
            return (Vec::new(), Design::new(1, None));
        };
        let players = match table.text("players") {
            "lines" => self.grouped(table, entity),
            "accident_years" => entity.segments(),
            _ => vec![entity.whole()],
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
            self.problems.error(self.entity.span.clone(), message).help(
                "join lines with `[[allocation.player]]`, or set `players = \"company\"` under `[allocation]`",
            );
        }
        let orders = table.whole("orders").map(|orders| orders as usize);
        let size = if (1..=MAX_PLAYERS).contains(&players.len()) { players.len() } else { 1 };
        (players, Design::new(size, orders))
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
    fn grouped(&mut self, table: &Section, entity: &Entity) -> Vec<Player> {
        let (tables, mut players) = (table.tables("player"), Vec::<Player>::new());
        for given in &tables {
            let lines = self.distinct_lines(given.get("lines").list().iter()).unwrap_or_default();
            let player = entity.player(given.text("name"), lines, given.flag("assets"));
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
            } else if player.has_assets && entity.assets.is_empty() {
                self.problems.error(given.span_of("assets"), "the company has no asset classes");
            }
            players.push(player);
        }
        for (at, line) in entity.lines.iter().enumerate() {
            if !players.iter().any(|player| player.lines.contains(&at)) {
                players.push(entity.player(&line.name, vec![at], false));
            }
        }
        if !entity.assets.is_empty() && !players.iter().any(|player| player.has_assets) {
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
