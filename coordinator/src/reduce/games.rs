//! The `coalition_values`, `allocations` and `overcharges` tables, from `coalitions`.

use tailrace_math::simd::Level;
use tailrace_risk::{Coalition, Design, Figure, Game, allocate};
use tailrace_store::tables::{
    AllocationRow, BASE_STRATEGY, CoalitionRow, OverchargeRow, PortfolioRow, Results,
};
use tailrace_study::{Basis, Measure, Statistic, Study};

use super::series::Series;
use super::source::Table;
use super::{error_of, probability};
use crate::Error;

/// The measure as it is taken of the group of series numbered `variable`.
pub fn translated(measure: &Measure, variable: usize) -> Result<tailrace_risk::Measure, Error> {
    let statistic = match measure.statistic {
        Statistic::Tvar(level) => tailrace_risk::Statistic::Tvar(probability(level)?),
        Statistic::Var(level) => tailrace_risk::Statistic::Var(probability(level)?),
        Statistic::StdDev => tailrace_risk::Statistic::StdDev,
        Statistic::Variance => tailrace_risk::Statistic::Variance,
        Statistic::Distorted(distortion) => tailrace_risk::Statistic::Distorted(distortion),
    };
    let (less_mean, multiple) = (measure.basis == Basis::Mean, measure.multiple.unwrap_or(1.0));
    Ok(tailrace_risk::Measure { statistic, less_mean, multiple, variable })
}

pub(super) fn variable_of(study: &Study, measure: &Measure) -> usize {
    study.variables().iter().take_while(|&&other| other != measure.variable).count()
}

fn names(coalition: Coalition, players: &[String]) -> String {
    coalition.members().map(|at| players[at].as_str()).collect::<Vec<_>>().join("+")
}

/// Adds a game's rows to `results`.
pub fn add_game(
    results: &mut Results,
    measure: &Measure,
    players: &[String],
    design: &Design,
    game: &Game,
) {
    let members = |coalition: Coalition| names(coalition, players);
    let valued = design.coalitions().iter().zip(&game.values).zip(&game.diversification);
    results.coalition_values.extend(valued.map(|((&coalition, value), saved)| CoalitionRow {
        strategy: BASE_STRATEGY.into(),
        measure: measure.name.clone(),
        variable: measure.variable.name(),
        statistic: measure.statistic.name().into(),
        level: measure.statistic.level(),
        basis: measure.basis.name().into(),
        mask: coalition.0 as i64,
        members: members(coalition),
        value: value.estimate().value,
        std_error: error_of(value),
        parameter: measure.parameter(),
        diversification: Some(saved.value),
        diversification_std_error: saved.std_error,
    }));
    let value_of = |figure: &Option<Figure>| figure.as_ref().map(|figure| figure.value + 0.0);
    for allocation in &game.allocations {
        results.allocations.extend(players.iter().zip(&allocation.shares).map(|(player, part)| {
            AllocationRow {
                strategy: BASE_STRATEGY.into(),
                measure: measure.name.clone(),
                method: allocation.method.name().into(),
                player: player.clone(),
                capital: value_of(&part.capital),
                share: value_of(&part.share),
                std_error: part.capital.as_ref().and_then(error_of),
                share_std_error: part.share.as_ref().and_then(error_of),
                unscaled_capital: part.unscaled.value + 0.0,
                unscaled_std_error: error_of(&part.unscaled),
            }
        }));
        results.overcharges.extend(allocation.overcharges.iter().map(|&(at, excess)| {
            OverchargeRow {
                strategy: BASE_STRATEGY.into(),
                measure: measure.name.clone(),
                method: allocation.method.name().into(),
                mask: design.coalitions()[at].0 as i64,
                members: members(design.coalitions()[at]),
                value: game.values[at].value + 0.0,
                excess: excess.value,
                std_error: excess.std_error,
            }
        }));
    }
}

/// Returns each measure's game.
pub(super) fn play(simd: Level, table: &Table, results: &mut Results) -> Result<Vec<Game>, Error> {
    let study = table.study();
    let measures = study.measures.iter().map(|one| translated(one, variable_of(study, one)));
    let games =
        allocate(simd, &Series(table), &study.design, &measures.collect::<Result<Vec<_>, _>>()?)?;
    for (measure, game) in study.measures.iter().zip(&games) {
        add_game(results, measure, &table.run.plan.players, &study.design, game);
    }
    for (coalition, weights) in table.case().pilot.minimum_variance(study) {
        results.minimum_variance.extend(study.entity.assets.iter().zip(weights).map(
            |(class, weight)| PortfolioRow {
                strategy: BASE_STRATEGY.into(),
                mask: coalition.0 as i64,
                members: names(coalition, &table.run.plan.players),
                asset_class: class.name.clone(),
                weight,
            },
        ));
    }
    Ok(games)
}
