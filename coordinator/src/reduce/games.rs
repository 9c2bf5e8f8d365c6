//! The `coalition_values` and `allocations` tables, from `coalitions`.

use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_model::Output;
use tailrace_risk::{Coalition, Outcomes, allocate};
use tailrace_store::tables::{AllocationRow, BASE_STRATEGY, CoalitionRow};
use tailrace_study::{Basis, Measure, Statistic};

use super::probability;
use super::source::Table;
use crate::Error;

/// A series for each variable, then coalition.
struct Losses<'a>(&'a Table<'a>);

impl Outcomes for Losses<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.0.run.plan.paths
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        let study = &self.0.run.study;
        let variables = study.variables().len();
        self.0.scan(&Output::Coalitions.column_names(study), |columns| {
            let series = |at: usize| {
                let (variable, column) = (at / columns.len(), &columns[at % columns.len()]);
                column.chunks_exact(variables).map(|path| path[variable]).collect()
            };
            visit(&(0..variables * columns.len()).into_par_iter().map(series).collect::<Vec<_>>());
        })
    }
}

pub(super) fn play(
    simd: Level,
    table: &Table,
) -> Result<(Vec<CoalitionRow>, Vec<AllocationRow>), Error> {
    let (study, players) = (&table.run.study, &table.run.study.players);
    let variables = study.variables();
    let translate = |measure: &Measure| {
        let statistic = match measure.statistic {
            Statistic::Tvar(level) => tailrace_risk::Statistic::Tvar(probability(level)?),
            Statistic::Var(level) => tailrace_risk::Statistic::Var(probability(level)?),
            Statistic::StdDev => tailrace_risk::Statistic::StdDev,
            Statistic::Variance => tailrace_risk::Statistic::Variance,
        };
        let variable = variables.iter().take_while(|&&other| other != measure.variable).count();
        Ok(tailrace_risk::Measure { statistic, less_mean: measure.basis == Basis::Mean, variable })
    };
    let measures: Vec<_> = study.measures.iter().map(translate).collect::<Result<_, Error>>()?;
    let games = allocate(simd, &Losses(table), players.len(), variables.len(), &measures)?;

    let (mut values, mut allocations) = (Vec::new(), Vec::new());
    for (measure, game) in study.measures.iter().zip(games) {
        for (coalition, estimate) in Coalition::all(players.len()).zip(game.values) {
            let members = players.iter().enumerate().filter(|player| coalition.contains(player.0));
            values.push(CoalitionRow {
                strategy: BASE_STRATEGY.into(),
                measure: measure.name.clone(),
                variable: measure.variable.name(),
                statistic: measure.statistic.name().into(),
                level: measure.statistic.level(),
                basis: measure.basis.name().into(),
                mask: coalition.0 as i32,
                members: members.map(|player| player.1.name.as_str()).collect::<Vec<_>>().join("+"),
                value: estimate.value,
                std_error: estimate.std_error,
            });
        }
        for allocation in game.allocations {
            allocations.extend(players.iter().zip(allocation.shares).map(|(player, part)| {
                AllocationRow {
                    strategy: BASE_STRATEGY.into(),
                    measure: measure.name.clone(),
                    method: allocation.method.name().into(),
                    player: player.name.clone(),
                    capital: part.capital.map(|capital| capital.value),
                    share: part.share.map(|share| share.value),
                    std_error: part.capital.and_then(|capital| capital.std_error),
                    share_std_error: part.share.and_then(|share| share.std_error),
                    unscaled_capital: part.unscaled.value,
                    unscaled_std_error: part.unscaled.std_error,
                }
            }));
        }
    }
    Ok((values, allocations))
}
