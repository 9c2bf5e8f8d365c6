//! The `coalition_values`, the allocations, `overcharges` and `convergence`, from `coalitions`.

use tailrace_model::Case;
use tailrace_risk::{
    Brief, Coalition, Design, Estimate, Figure, Findings, Game, Method, Question, Share,
    game_questions, games,
};
use tailrace_store::tables::{
    AllocationRow, BASE_STRATEGY, CoalitionRow, ConvergenceRow, EntityAllocationRow, OverchargeRow,
    PortfolioRow, Results,
};
use tailrace_study::{Basis, Measure, Statistic, Study};

use crate::Error;
use crate::{error_of, probability};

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

/// Its statistic of one series, before any multiple.
pub(crate) fn question(measure: &Measure, series: usize) -> Result<Question, Error> {
    let measure = translated(measure, 0)?;
    Ok(Question { less_mean: measure.less_mean, ..Question::new(series, measure.statistic) })
}

/// Its name in the tables.
pub fn method_name(method: Method, design: &Design) -> &'static str {
    if method == Method::Shapley && design.is_nested() { "owen" } else { method.name() }
}

pub(crate) fn variable_of(study: &Study, measure: &Measure) -> usize {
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
                method: method_name(allocation.method, design).into(),
                player: player.clone(),
                entity: None,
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
                method: method_name(allocation.method, design).into(),
                mask: design.coalitions()[at].0 as i64,
                members: members(design.coalitions()[at]),
                value: game.values[at].value + 0.0,
                excess: excess.value,
                std_error: excess.std_error,
            }
        }));
    }
}

fn measures(study: &Study) -> Result<Vec<tailrace_risk::Measure>, Error> {
    study.measures.iter().map(|one| translated(one, variable_of(study, one))).collect()
}

pub(crate) fn brief(study: &Study) -> Result<Brief, Error> {
    let followed = (1..=study.measures.len()).map(|count| count * study.coalitions() - 1).collect();
    Ok(Brief { followed, ..Brief::of(game_questions(&study.design, &measures(study)?)) })
}

/// Each member's players' capital together.
fn add_members(study: &Study, measure: &Measure, game: &Game, results: &mut Results) {
    for allocation in &game.allocations {
        let mut first = 0;
        for players in study.players.chunk_by(|a, b| a.member == b.member) {
            let own = first..first + players.len();
            first = own.end;
            let Some(member) = players[0].member else { continue };
            let sum = |part: fn(&Share) -> Option<&Figure>| {
                allocation.shares[own.clone()]
                    .iter()
                    .map(part)
                    .collect::<Option<Vec<_>>>()
                    .map(Figure::sum)
            };
            let (capital, alone) = (
                sum(|one| one.capital.as_ref()),
                study.design.position_of(&own).map(|at| &game.values[at]),
            );
            results.entity_allocations.push(EntityAllocationRow {
                strategy: BASE_STRATEGY.into(),
                measure: measure.name.clone(),
                method: method_name(allocation.method, &study.design).into(),
                entity: study.company(member).name.clone(),
                capital: capital.as_ref().map(|figure| figure.value + 0.0),
                std_error: capital.as_ref().and_then(error_of),
                share: sum(|one| one.share.as_ref()).map(|figure| figure.value + 0.0),
                stand_alone: alone.map(|figure| figure.value + 0.0),
                stand_alone_std_error: alone.and_then(error_of),
            });
        }
    }
}

/// Returns each measure's game.
pub(crate) fn play(
    case: &Case,
    found: &Findings,
    paths: u64,
    results: &mut Results,
) -> Result<Vec<Game>, Error> {
    let (study, players): (&Study, Vec<String>) =
        (&case.study, case.study.players.iter().map(|one| one.name.clone()).collect());
    let games = games(&study.design, &measures(study)?, &found.answers);
    for (at, (measure, game)) in study.measures.iter().zip(&games).enumerate() {
        add_game(results, measure, &players, &study.design, game);
        add_members(study, measure, game, results);
        let times = |Estimate { value, std_error }| {
            let multiple = measure.multiple.unwrap_or(1.0);
            Estimate { value: value * multiple, std_error: std_error.map(|error| error * multiple) }
        };
        let earlier = found
            .milestones
            .iter()
            .filter(|one| one.0 < paths)
            .filter_map(|(paths, all)| Some((*paths, times(all[at]?))));
        results.convergence.extend(earlier.chain([(paths, game.whole().estimate())]).map(
            |(paths, figure)| ConvergenceRow {
                strategy: BASE_STRATEGY.into(),
                measure: measure.name.clone(),
                paths: paths as i64,
                value: figure.value,
                std_error: figure.std_error,
            },
        ));
    }
    for (row, player) in results.allocations.iter_mut().zip(study.players.iter().cycle()) {
        row.entity = player.member.map(|at| study.company(at).name.clone());
    }
    for (coalition, weights) in case.pilot.minimum_variance(study) {
        results.minimum_variance.extend(study.entity.assets.iter().zip(weights).map(
            |(class, weight)| PortfolioRow {
                strategy: BASE_STRATEGY.into(),
                mask: coalition.0 as i64,
                members: names(coalition, &players),
                asset_class: class.name.clone(),
                weight,
            },
        ));
    }
    Ok(games)
}
