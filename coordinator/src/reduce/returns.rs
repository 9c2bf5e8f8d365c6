//! The `returns` table, from `player_profits` and the allocations.

use tailrace_math::simd::Level;
use tailrace_risk::{Game, Question, Statistic, answer};
use tailrace_store::tables::{BASE_STRATEGY, ReturnRow};

use super::games::variable_of;
use super::series::Series;
use super::source::Table;
use super::{error_of, probability};
use crate::Error;

/// A return is the profit a year over the capital, with today's yield on that capital, less tax.
pub(super) fn describe(
    simd: Level,
    table: &Table,
    games: &[Game],
) -> Result<Vec<ReturnRow>, Error> {
    let study = table.study();
    let mut statistics =
        vec![("mean", None, Statistic::Mean), ("std_dev", None, Statistic::StdDev)];
    for &level in &study.quantiles {
        statistics.push(("quantile", Some(level), Statistic::Var(probability(level)?)));
    }
    let of_series = |series| statistics.iter().map(move |one| Question::new(series, one.2));
    let questions: Vec<Question> =
        (0..table.rows_per_path() * study.players.len()).flat_map(of_series).collect();
    let answers = answer(simd, &Series(table), &questions)?;

    let (mut rows, after_tax) = (Vec::new(), 1.0 - study.entity.tax_rate);
    for (measure, game) in study.measures.iter().zip(games) {
        let years = measure.variable.year as f64;
        let profits = answers
            .chunks(statistics.len())
            .skip(variable_of(study, measure) * study.players.len());
        for allocation in &game.allocations {
            for ((player, part), profits) in
                study.players.iter().zip(&allocation.shares).zip(profits.clone())
            {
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
                        method: allocation.method.name().into(),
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
