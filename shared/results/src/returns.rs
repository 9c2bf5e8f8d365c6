//! The `returns` table, from `player_profits` and the allocations.

use tailrace_risk::{Brief, Findings, Game, Question, Statistic};
use tailrace_store::tables::{BASE_STRATEGY, ReturnRow};

use crate::Error;
use crate::games::{method_name, variable_of};
use crate::{error_of, probability};
use tailrace_study::Study;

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
    Ok(Brief::of((0..study.variables().len() * study.players.len()).flat_map(of_series).collect()))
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
        let profits = answers
            .chunks(statistics.len())
            .skip(variable_of(study, measure) * study.players.len());
        for allocation in &game.allocations {
            for ((player, part), profits) in
                study.players.iter().zip(&allocation.shares).zip(profits.clone())
            {
                let after_tax = 1.0 - study.company(player.member.unwrap_or(0)).tax_rate;
                let capital = match measure.is_capital() {
                    true => part.capital.clone(),
                    false => part.share.as_ref().map(|share| share * study.entity.opening.surplus),
                };
                let Some(capital) =
                    capital.filter(|_| part.share.as_ref().is_some_and(|s| s.value.abs() > 1e-9))
                else {
                    continue;
                };
                let of_statistic = statistics.iter().zip(profits).filter(|_| capital.value > 0.0);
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
