//! The `returns` table, from `player_profits` and the allocations.

use tailrace_model::Output;
use tailrace_risk::{Brief, Figure, Findings, Game, Question, Statistic};
use tailrace_store::tables::{BASE_STRATEGY, ReturnRow};

use crate::Error;
use crate::games::{method_name, variable_of};
use crate::{error_of, probability};
use tailrace_study::{Measure, Player, Quantity, Study};

/// Capital below this share of the deviation of a player's profit is nearly none, and a return on it
/// means nothing.
const NEARLY_NONE: f64 = 0.1;
const ROUNDING: f64 = 1e-9;

/// A statistic with its name and level.
type Named = (&'static str, Option<f64>, Statistic);

fn statistics(study: &Study) -> Result<Vec<Named>, Error> {
    let mut statistics =
        vec![("mean", None, Statistic::Mean), ("std_dev", None, Statistic::StdDev)];
    for &level in &study.quantiles {
        statistics.push(("quantile", Some(level), Statistic::Var(probability(level)?)));
    }
    Ok(statistics)
}

pub(crate) fn brief(study: &Study) -> Result<Brief, Error> {
    let statistics = statistics(study)?;
    let of_series = |series| statistics.iter().map(move |one| Question::new(series, one.2));
    Ok(Brief::of((0..study.variables().len() * columns(study)).flat_map(of_series).collect()))
}

/// The series of each variable: a profit for each player, and then any other losses.
fn columns(study: &Study) -> usize {
    Output::PlayerProfits.column_names(study).len()
}

/// By player, its own expected part of the loss that `measure` is taken of. Without the players'
/// `profits`, which run format 1 lacks, none is known.
pub(crate) fn expected_losses(
    study: &Study,
    measure: &Measure,
    profits: Option<&Findings>,
) -> Vec<Figure> {
    let (first, players) = (variable_of(study, measure) * columns(study), study.players.len());
    let of_player = |(at, player): (usize, &Player)| {
        let Some(Findings { answers, .. }) = profits else { return Figure::default() };
        let mean = |series: usize| {
            &answers[series * (answers.len() / (study.variables().len() * columns(study)))].figure
        };
        match measure.variable.quantity {
            Quantity::NetLosses => mean(first + players + at).clone(),
            _ => {
                let of_profit =
                    mean(first + at) * (study.company(player.member.unwrap_or(0)).tax_rate - 1.0);
                if study.credits_other_losses() {
                    of_profit + mean(first + players + at)
                } else {
                    of_profit
                }
            }
        }
    };
    study.players.iter().enumerate().map(of_player).collect()
}

/// A return is the profit a year over the capital, with today's yield on that capital, less tax.
pub(crate) fn describe(
    study: &Study,
    found: &Findings,
    games: &[Game],
) -> Result<Vec<ReturnRow>, Error> {
    let (statistics, answers, mut rows) = (statistics(study)?, &found.answers, Vec::new());
    for (measure, game) in study.measures.iter().zip(games) {
        let years = measure.variable.year as f64;
        let held = if measure.variable.quantity == Quantity::EconomicSurplus {
            study.opening_economic_surplus()
        } else {
            study.entity.opening.surplus
        };
        let profits =
            answers.chunks(statistics.len()).skip(variable_of(study, measure) * columns(study));
        let whole = if measure.is_capital() { game.whole().value.abs() } else { 0.0 };
        let size = crate::size_of(study) + whole;
        for allocation in &game.allocations {
            for ((player, part), profits) in
                study.players.iter().zip(&allocation.shares).zip(profits.clone())
            {
                let after_tax = 1.0 - study.company(player.member.unwrap_or(0)).tax_rate;
                let capital = match measure.is_capital() {
                    true => part.capital.clone(),
                    false => part.share.as_ref().map(|share| share * held),
                };
                let least = (NEARLY_NONE * profits[1].figure.value).max(ROUNDING * size);
                let Some(capital) = capital
                    .filter(|capital| capital.is_clearly_positive() && capital.value > least)
                else {
                    continue;
                };
                let of_statistic = statistics.iter().zip(profits);
                rows.extend(of_statistic.map(|(&(name, level, statistic), profit)| {
                    let interest = if statistic == Statistic::StdDev {
                        0.0
                    } else {
                        study.economy.government.curve.at(years)
                    };
                    let rate = (&profit.figure / &capital / years + interest) * after_tax;
                    ReturnRow {
                        strategy: BASE_STRATEGY.into(),
                        measure: measure.name.clone(),
                        method: method_name(allocation.method, &study.design).into(),
                        player: player.name.clone(),
                        capital: capital.value,
                        statistic: name.into(),
                        value: rate.value + 0.0,
                        std_error: error_of(&rate),
                        level,
                    }
                }));
            }
        }
    }
    Ok(rows)
}
