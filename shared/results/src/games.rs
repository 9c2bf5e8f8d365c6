//! The `coalition_values`, the allocations, `overcharges` and `convergence`, from `coalitions`.

use tailrace_model::Case;
use tailrace_risk::{
    Answer, Brief, Coalition, Design, Estimate, Figure, Findings, Game, Method, Question, Share,
    credited_game, game_questions, games,
};
use tailrace_store::tables::{
    AllocationRow, BASE_STRATEGY, CoalitionRow, ConvergenceRow, EntityAllocationRow, OverchargeRow,
    PortfolioRow, Results,
};
use tailrace_study::{Basis, Measure, Statistic, Study};

use crate::Error;
use crate::cautions::game_warnings;
use crate::{error_of, pilot_errors, probability, returns};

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

/// The study's measures as their games ask them. A game that credits its players is played about the means.
fn measures(study: &Study) -> Result<Vec<tailrace_risk::Measure>, Error> {
    let asked = |one: &Measure| {
        let measure = translated(one, variable_of(study, one))?;
        Ok(tailrace_risk::Measure {
            less_mean: measure.less_mean || study.credits_players(one),
            ..measure
        })
    };
    study.measures.iter().map(asked).collect()
}

/// The questions of every game, and then the whole's own for each game that credits its players.
pub(crate) fn brief(study: &Study) -> Result<Brief, Error> {
    let (mut brief, count) =
        (Brief::of(game_questions(&study.design, &measures(study)?)), study.coalitions());
    for (at, measure) in study.measures.iter().enumerate() {
        if study.credits_players(measure) {
            brief.followed.push(brief.questions.len());
            brief.questions.push(question(measure, (variable_of(study, measure) + 1) * count - 1)?);
        } else {
            brief.followed.push((at + 1) * count - 1);
        }
    }
    Ok(brief)
}

/// Each measure's game, from what was `found` for the [`brief`] and for the players' `profits`.
fn all_games(
    case: &Case,
    found: &Findings,
    profits: Option<&Findings>,
) -> Result<Vec<Game>, Error> {
    let (study, asked) = (&*case.study, measures(&case.study)?);
    let (of_games, wholes) = found.answers.split_at(asked.len() * study.coalitions());
    let mut wholes = wholes.iter();
    let game = |((measure, asked), answers): ((&Measure, &tailrace_risk::Measure), &[Answer])| {
        let of_prices = pilot_errors::of_measure(case, None, measure);
        if let Some(whole) = study.credits_players(measure).then(|| wholes.next()).flatten() {
            let expected = returns::expected_losses(study, measure, profits);
            return credited_game(
                &study.design,
                asked.multiple,
                answers,
                &(&whole.figure + of_prices),
                &expected,
            );
        }
        let mut game = games(&study.design, &[*asked], answers).swap_remove(0);
        game.values.iter_mut().for_each(|value| *value = &*value + &of_prices);
        game
    };
    Ok(study
        .measures
        .iter()
        .zip(&asked)
        .zip(of_games.chunks(study.coalitions()))
        .map(game)
        .map(|game| without_shares_of_rounding(study, game))
        .collect())
}

/// A capital that is only the rounding of the company's amounts has no shares.
fn without_shares_of_rounding(study: &Study, mut game: Game) -> Game {
    if crate::is_rounding(study, game.whole().value) {
        let parts = game.allocations.iter_mut().flat_map(|one| &mut one.shares);
        parts.for_each(|part| part.share = None);
    }
    game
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
    profits: Option<&Findings>,
    paths: u64,
    results: &mut Results,
) -> Result<Vec<Game>, Error> {
    let (study, players): (&Study, Vec<String>) =
        (&case.study, case.study.players.iter().map(|one| one.name.clone()).collect());
    let mut games = all_games(case, found, profits)?;
    if study.players.len() > 1 && study.net_tail_index() <= 2.0 {
        // With no variance there are no covariances.
        games
            .iter_mut()
            .for_each(|game| game.allocations.retain(|one| one.method != Method::Covariance));
    }
    for (at, (measure, game)) in study.measures.iter().zip(&games).enumerate() {
        add_game(results, measure, &players, &study.design, game);
        add_members(study, measure, game, results);
        game_warnings(measure, game, &study.design)
            .into_iter()
            .for_each(|warning| results.warn(warning));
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
