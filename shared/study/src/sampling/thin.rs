//! Figures that rest on too few paths beyond their levels.

use tailrace_risk::{FEW_IN_TAIL, FEWEST_FOR_TVAR, FEWEST_FOR_VAR};

use crate::{Role, Standard, Statistic, Study, Warning, warnings};

/// A figure that is taken of the worst outcomes.
struct Tail {
    /// The name of its measure or target, or the key of its level.
    name: String,
    chance: f64,
    /// With fewer outcomes than this beyond its level, it has no error at all.
    fewest: f64,
}

impl Study {
    fn tails(&self) -> Vec<Tail> {
        let tail =
            |name: &str, chance: f64| Tail { name: name.into(), chance, fewest: FEWEST_FOR_VAR };
        let tvar = |name: &str, chance: f64| Tail { fewest: FEWEST_FOR_TVAR, ..tail(name, chance) };
        let of_measure = |one: &crate::Measure| match one.statistic {
            Statistic::Tvar(level) => Some(tvar(&one.name, 1.0 - level)),
            Statistic::Var(level) => Some(tail(&one.name, 1.0 - level)),
            _ => None,
        };
        let mut all: Vec<Tail> = self.every_measure().filter_map(of_measure).collect();
        let is_chance =
            |standard| !matches!(standard, Standard::PolicyholderDeficit | Standard::DefaultLoss);
        let targets = self.adequacy.targets.iter().filter(|one| is_chance(one.standard));
        all.extend(targets.map(|one| tail(&one.name, one.limit)));
        let is_compared =
            self.strategies.iter().any(|one| !matches!(one.role, Role::Sensitivity(..)));
        // The comparison has its `tvar` even where that is not the risk.
        let is_new = self.comparison.risk.level().is_some()
            || all.iter().all(|one| one.chance > 1.0 - self.comparison.level);
        all.extend(
            (is_compared && is_new).then(|| tvar("comparison.level", 1.0 - self.comparison.level)),
        );
        if self.is_search_round()
            || self.strategies.iter().any(|one| one.study.meets_constraints.is_some())
        {
            all.extend(self.optimization.max_ruin.map(|chance| tail("optimize.max_ruin", chance)));
            all.extend(
                self.optimization
                    .max_rbc_breach
                    .map(|chance| tail("optimize.max_rbc_breach", chance)),
            );
        }
        all
    }

    /// A message for each figure whose number of `paths` beyond its level passes `is_wanted`, with its name.
    fn tails_with(
        &self,
        paths: u64,
        is_wanted: impl Fn(f64, &Tail) -> bool,
    ) -> Vec<(String, String)> {
        let mut all: Vec<(String, String)> = Vec::new();
        for tail in self.tails() {
            let (name, in_tail) = (&tail.name, tail.chance * paths as f64 * (1.0 + 1e-9));
            if is_wanted(in_tail, &tail) && all.iter().all(|known| known.0 != *name) {
                let (count, needed) = (in_tail.round(), (FEW_IN_TAIL / tail.chance).round());
                let noun = if count == 1.0 { "path" } else { "paths" };
                all.push((name.clone(), format!(
                "`{name}` rests on about {count} {noun} beyond its level, too few to trust it or its standard error; raise `paths` to {needed}"
            )));
            }
        }
        all
    }

    /// A warning for each figure that has too few of this many `paths` beyond its level to have an error.
    pub fn thin_tails(&self, paths: u64) -> Vec<Warning> {
        let all = self.tails_with(paths, |in_tail, tail| in_tail < tail.fewest);
        all.into_iter().map(|(name, message)| warnings::THIN_TAIL.about(&name, message)).collect()
    }

    /// The names of the figures that have too few of them for a sound error.
    pub fn short_tails(&self, paths: u64) -> Vec<String> {
        let all = self.tails_with(paths, |in_tail, _| in_tail < FEW_IN_TAIL - 0.5);
        all.into_iter().map(|(name, _)| name).collect()
    }

    /// A note for each figure that has enough of them for only a rough error.
    pub fn rough_tails(&self, paths: u64) -> Vec<String> {
        let all = self
            .tails_with(paths, |in_tail, tail| (tail.fewest..FEW_IN_TAIL - 0.5).contains(&in_tail));
        all.into_iter().map(|(_, message)| message + ".").collect()
    }
}
