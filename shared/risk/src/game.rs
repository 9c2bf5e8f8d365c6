//! Allocation methods, as weights on the values of coalitions. The empty coalition is worth 0.

/// A set of players: bit i is player i.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coalition(pub usize);

impl Coalition {
    /// Every coalition but the empty one, by rising mask.
    pub fn all(players: usize) -> impl Iterator<Item = Coalition> + Clone {
        (1..1 << players).map(Coalition)
    }

    pub fn contains(self, player: usize) -> bool {
        self.0 >> player & 1 == 1
    }

    fn size(self) -> usize {
        self.0.count_ones() as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// What a player adds, averaged over every order in which the players could join.
    Shapley,
    /// What a player adds when it joins last.
    Marginal,
    /// What a player needs alone.
    StandAlone,
}

impl Method {
    pub const ALL: [Method; 3] = [Self::Shapley, Self::Marginal, Self::StandAlone];

    pub fn name(self) -> &'static str {
        match self {
            Self::Shapley => "shapley",
            Self::Marginal => "marginal",
            Self::StandAlone => "stand_alone",
        }
    }

    /// The weight of `coalition`'s value in `player`'s figure, before any scaling to the total.
    pub fn weight(self, players: usize, player: usize, coalition: Coalition) -> f64 {
        let (size, is_member) = (coalition.size(), coalition.contains(player));
        // The chance that a given set of `before` others is exactly who joins ahead of the player.
        let ahead = |before: usize| {
            let ways =
                (0..before).fold(1.0, |ways, i| ways * (players - 1 - i) as f64 / (i + 1) as f64);
            1.0 / (players as f64 * ways)
        };
        match self {
            Self::Shapley if is_member => ahead(size - 1),
            Self::Shapley => -ahead(size),
            Self::Marginal if size == players => 1.0,
            Self::Marginal if size + 1 == players && !is_member => -1.0,
            Self::StandAlone if size == 1 && is_member => 1.0,
            Self::Marginal | Self::StandAlone => 0.0,
        }
    }

    /// `player`'s figure, from the values of all coalitions by rising mask.
    pub fn apply(self, players: usize, player: usize, values: &[f64]) -> f64 {
        let terms = Coalition::all(players).zip(values);
        terms.fold(0.0, |sum, (coalition, value)| {
            sum + self.weight(players, player, coalition) * value
        })
    }
}
