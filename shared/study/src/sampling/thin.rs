//! Figures that rest on too few paths beyond their levels.

use crate::{Role, Standard, Study, Warning, warnings};

/// With fewer outcomes than this beyond a level, a standard error is itself too rough to trust.
const FEW_IN_TAIL: f64 = 100.0;

/// A figure that is taken of the worst outcomes.
struct Tail {
    /// The name of its measure or target, or the key of its level.
    name: String,
    chance: f64,
}

impl Study {
    fn tails(&self) -> Vec<Tail> {
        let tail = |name: &str, chance: f64| Tail { name: name.into(), chance };
        let of_measure = |one: &crate::Measure| Some(tail(&one.name, 1.0 - one.statistic.level()?));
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
            (is_compared && is_new).then(|| tail("comparison.level", 1.0 - self.comparison.level)),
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

    /// A warning for each figure that has too few of this many `paths` beyond its level.
    pub fn thin_tails(&self, paths: u64) -> Vec<Warning> {
        let mut all: Vec<Warning> = Vec::new();
        for Tail { name, chance } in self.tails() {
            let in_tail = (chance * paths as f64).round();
            if in_tail < FEW_IN_TAIL
                && all.iter().all(|known| known.subject.as_ref() != Some(&name))
            {
                let (noun, needed) =
                    (if in_tail == 1.0 { "path" } else { "paths" }, (FEW_IN_TAIL / chance).round());
                all.push(warnings::THIN_TAIL.about(&name, format!(
                    "`{name}` rests on about {in_tail} {noun} beyond its level, too few to trust it or its standard error; raise `paths` to {needed}"
                )));
            }
        }
        all
    }
}
