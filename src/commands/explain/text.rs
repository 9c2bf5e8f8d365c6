//! A replayed path, for people.

use serde_json::Value;
use tailrace_model::Loss;
use tailrace_report::unit;
use tailrace_report::words::{loss_name, titled, year_name};
use tailrace_store::Run;
use tailrace_store::tables::WorstPathRow;
use tailrace_study::Study;

use super::Replayed;
use crate::format::{counted, decimals_for, grouped, percent, row, table};

/// Of each line's claims in a year, unless all are asked for.
const LARGEST_SHOWN: usize = 3;
const ECONOMY: &str =
    "inflation cash_return ten_year_yield common_stock_return preferred_stock_return";
const STATEMENT: &str = "gross_earned_premium ceded_premium gross_incurred_losses ceded_incurred_losses expenses underwriting_income \
    investment_income realised_gains tax net_income unrealised_gains dividends bonds stocks cash premium_receivable other_assets total_assets \
    loss_reserves unearned_premium other_liabilities total_liabilities surplus ultimate_surplus economic_surplus";
const DEALINGS: &str = "premium_ceded premium_assumed dividends_paid dividends_received support_received support_given participations";

pub(super) fn worst(run: &Run, worst: &[WorstPathRow]) -> String {
    let decimals = decimals_for(worst.iter().map(|one| one.loss));
    let rows = worst
        .iter()
        .map(|one| vec![one.rank.to_string(), one.path.to_string(), grouped(one.loss, decimals)]);
    format!(
        "The worst of {}, by {}\n{}`--path N` replays one.",
        counted(run.plan.paths, "path"),
        loss_name(run.study.measures[0].variable),
        table(0, &[row(&["Rank", "Path", "Loss"])].into_iter().chain(rows).collect::<Vec<_>>())
    )
}

struct Printer<'a> {
    study: &'a Study,
    replayed: &'a Replayed,
    decimals: usize,
}

fn figure(row: &Value, column: &str) -> f64 {
    row[column].as_f64().unwrap_or(0.0)
}

impl Printer<'_> {
    fn money(&self, value: f64) -> String {
        grouped(value, self.decimals)
    }

    /// In runs of one row a year.
    fn blocks(&self, name: &str) -> std::slice::Chunks<'_, Value> {
        self.replayed
            .tables
            .get(name)
            .and_then(Value::as_array)
            .map_or(&[][..], Vec::as_slice)
            .chunks(self.study.years)
    }

    /// Nothing, if the column is 0 in every year.
    fn by_year(
        &self,
        title: String,
        years: &[Value],
        column: &str,
        show: impl Fn(f64) -> String,
    ) -> Option<Vec<String>> {
        let figures = years.iter().map(|row| figure(row, column));
        figures
            .clone()
            .any(|value| value != 0.0)
            .then(|| [title].into_iter().chain(figures.map(show)).collect())
    }

    fn amounts(&self, years: &[Value], columns: &str) -> Vec<Vec<String>> {
        columns
            .split_whitespace()
            .filter_map(|column| {
                self.by_year(titled(column), years, column, |value| self.money(value))
            })
            .collect()
    }

    fn section(&self, title: &str, rows: Vec<Vec<String>>) -> Option<String> {
        let header = [String::new()]
            .into_iter()
            .chain((1..=self.study.years).map(|year| year_name(self.study, year)))
            .collect();
        (!rows.is_empty()).then(|| format!("{title}\n{}", table(1, &[vec![header], rows].concat())))
    }

    fn economy(&self) -> Option<String> {
        let years = self.blocks("economy").next()?;
        let mut rows: Vec<_> = ECONOMY
            .split(' ')
            .filter_map(|column| {
                self.by_year(titled(column), years, column, |rate| percent(rate, 2))
            })
            .collect();
        for (at, years) in self
            .blocks("group_flows")
            .enumerate()
            .filter(|one| self.study.members()[one.0].currency.is_some())
        {
            let rates = self.by_year(
                format!("One {}", self.study.currency(Some(at))?),
                years,
                "exchange_rate",
                |rate| grouped(rate, 4),
            );
            rows.extend(rates.filter(|rates| !rows.contains(rates)));
        }
        self.section("The economy", rows)
    }

    fn losses(&self, are_events: bool, shown: usize) -> Option<String> {
        let mut rows = vec![row(&[
            "Year",
            "Line",
            if are_events { "Event" } else { "Claim" },
            "Gross",
            "Net",
        ])];
        let mut all: Vec<&Loss> =
            self.replayed.losses.iter().filter(|loss| loss.is_event == are_events).collect();
        match are_events {
            true => all.sort_by_key(|loss| (loss.year, &loss.source, loss.number)),
            false => all.sort_by(|a, b| {
                (a.year, a.line).cmp(&(b.year, b.line)).then(b.gross.total_cmp(&a.gross))
            }),
        }
        for same in all.chunk_by(|a, b| !are_events && (a.year, a.line) == (b.year, b.line)) {
            let cells = |name: String, some: &[&Loss]| {
                let [gross, net] = [
                    some.iter().map(|loss| loss.gross).sum(),
                    some.iter().map(|loss| loss.net).sum(),
                ]
                .map(|sum| self.money(sum));
                vec![
                    year_name(self.study, same[0].year),
                    self.study.line_label(same[0].line),
                    name,
                    gross,
                    net,
                ]
            };
            let name = |loss: &Loss| {
                format!(
                    "{} {}{}",
                    loss.source,
                    loss.number,
                    loss.event.as_ref().map_or(String::new(), |id| format!(", id {id}"))
                )
            };
            let (largest, rest) =
                same.split_at(if same.len() - 1 <= shown { same.len() } else { shown });
            rows.extend(largest.iter().map(|&loss| cells(name(loss), &[loss])));
            rows.extend(
                (!rest.is_empty()).then(|| cells(counted(rest.len() as u64, "other"), rest)),
            );
        }
        let title = if are_events { "Catastrophes" } else { "Large claims" };
        (rows.len() > 1).then(|| {
            format!(
                "{title}, in their year's prices and their line's currency\n{}",
                table(3, &rows)
            )
        })
    }

    fn treaties(&self) -> Option<String> {
        let layers = self
            .study
            .entity
            .treaties
            .iter()
            .flat_map(|treaty| (1..=treaty.cover.parts()).map(move |layer| (treaty, layer)));
        let rows =
            layers.zip(self.blocks("treaty_results")).flat_map(|((treaty, layer), years)| {
                let cedant = if self.study.group.is_some() {
                    format!("{}.", self.study.cedant(treaty))
                } else {
                    String::new()
                };
                let layer = if treaty.cover.parts() > 1 {
                    format!(", layer {layer}")
                } else {
                    String::new()
                };
                ["premium", "recovery"].map(|column| {
                    [format!("{cedant}{}{layer}: {column}", treaty.name)]
                        .into_iter()
                        .chain(years.iter().map(|row| self.money(figure(row, column))))
                        .collect()
                })
            });
        self.section("Treaties by accident year, with recoveries at ultimate", rows.collect())
    }

    fn statements(&self) -> Vec<String> {
        let of_entity = |(at, (name, years)): (usize, (String, &[Value]))| {
            let dealings = at
                .checked_sub(1)
                .and_then(|member| self.blocks("group_flows").nth(member))
                .unwrap_or_default();
            let held = at.checked_sub(1).map_or(self.study.entity.opening.surplus, |member| {
                self.study.members()[member].surplus
            });
            let title = format!(
                "The statements of {name}, from an opening surplus of {} {}",
                self.money(held),
                unit(self.study, at.checked_sub(1))
            );
            self.section(
                title.trim_end(),
                [self.amounts(years, STATEMENT), self.amounts(dealings, DEALINGS)].concat(),
            )
        };
        self.study
            .entity_names()
            .into_iter()
            .zip(self.blocks("balance_sheets"))
            .enumerate()
            .filter_map(of_entity)
            .collect()
    }
}

pub(super) fn path(
    run: &Run,
    case: usize,
    path: u64,
    replayed: &Replayed,
    all_claims: bool,
) -> String {
    let (study, mut printer) =
        (&run.cases[case].study, Printer { study: &run.cases[case].study, replayed, decimals: 0 });
    printer.decimals = decimals_for(
        printer
            .blocks("balance_sheets")
            .flatten()
            .flat_map(|row| ["total_assets", "net_losses"].map(|column| figure(row, column))),
    );
    let loss = printer.blocks("drivers").flatten().next().map_or(0.0, |row| figure(row, "loss"));
    let about = format!(
        "Path {path} of {}, under {}, seed {}\nOn this path, {} is {}.\n",
        study.name,
        run.cases[case].name,
        run.plan.seed,
        loss_name(study.measures[0].variable),
        printer.money(loss)
    );
    let parts = [
        printer.economy(),
        printer.losses(false, if all_claims { usize::MAX } else { LARGEST_SHOWN }),
        printer.losses(true, 1),
        printer.treaties(),
    ];
    [about]
        .into_iter()
        .chain(parts.into_iter().flatten())
        .chain(printer.statements())
        .collect::<Vec<_>>()
        .join("\n")
}
