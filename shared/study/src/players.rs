//! The parts of a company that capital is shared among.

use crate::{Entity, Member, Study};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Player {
    pub name: String,
    /// The lines whose projected years it holds.
    pub lines: Vec<usize>,
    /// Its opening reserves: each a line's index, and an index among that line's reserves.
    pub reserves: Vec<(usize, usize)>,
    pub has_assets: bool,
    /// In a group, the member that it is part of, unless it is the whole.
    pub member: Option<usize>,
}

/// What becomes of a line that a coalition leaves out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NonMembers {
    Expected,
    Removed,
}

impl Study {
    /// The whole company or group as one player.
    pub fn whole(&self) -> Player {
        let whole = self.entity.whole();
        Player {
            has_assets: whole.has_assets || self.members().iter().any(Member::has_market_risk),
            ..whole
        }
    }
}

impl Entity {
    /// It holds these lines with all their reserves.
    pub(crate) fn player(&self, name: &str, lines: Vec<usize>, has_assets: bool) -> Player {
        let of_line =
            |&line: &usize| (0..self.lines[line].reserves.len()).map(move |at| (line, at));
        Player {
            name: name.into(),
            reserves: lines.iter().flat_map(of_line).collect(),
            lines,
            has_assets,
            member: None,
        }
    }

    pub(crate) fn whole(&self) -> Player {
        self.player(&self.name, (0..self.lines.len()).collect(), !self.assets.is_empty())
    }

    /// Meyers's divisions: each line's opening reserves by accident year and then its new business,
    /// and last any assets.
    pub fn segments(&self) -> Vec<Player> {
        let mut segments = Vec::new();
        for (at, line) in self.lines.iter().enumerate() {
            segments.extend(line.reserves.iter().enumerate().map(|(number, reserve)| Player {
                name: format!("{}.{}", line.name, reserve.accident_year),
                reserves: vec![(at, number)],
                ..Player::default()
            }));
            let name = format!("{}.new", line.name);
            segments.push(Player { name, lines: vec![at], ..Player::default() });
        }
        segments.extend((!self.assets.is_empty()).then(|| self.player("assets", Vec::new(), true)));
        segments
    }
}
