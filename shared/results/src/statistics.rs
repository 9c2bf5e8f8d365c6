//! `statistics`, `adequacy`, `statements` and `entity_capital`, from the tables that have a row a year.

use std::collections::BTreeMap;

use tailrace_model::Output;
use tailrace_risk::{Description, Estimate, Findings, Request};
use tailrace_store::tables::{
    AdequacyRow, BASE_STRATEGY, EntityCapitalRow, Results, StatementRow, StatisticRow,
};
use tailrace_study::{ELIMINATIONS, Member, Quantity, Study};

use crate::ask::Cells;
use crate::cautions::doubt_warning;
use crate::games::question;
use crate::metrics::{Metric, Solvency};
use crate::moments::Moments;
use crate::probability;
use crate::{Ask, Error, Opening};

const SOLVENCY: Solvency = &["surplus", "gross_written_premium", "ceded_premium"];
const SOLVENCY_AFTER_FRICTION: Solvency = &["surplus", "net_written_premium"];
const ECONOMIC_LEVEL: f64 = 0.995;
/// Company action, regulatory action, authorised control and mandatory control.
const ACTION_LEVELS: [f64; 4] = [2.0, 1.5, 1.0, 0.7];

/// What is reported of a metric.
#[derive(Clone, Copy, PartialEq)]
enum Report {
    /// Its moments and quantiles.
    Figure,
    /// Those, with VaR and TVaR.
    Loss,
    /// Its mean as a `probability`, and among the adequacy rows too.
    Ruin,
    /// Its mean, with this threshold, among the adequacy rows.
    Chance(Option<f64>),
    /// Its mean over the opening surplus, or over the mean net losses, among those.
    OverSurplus,
    OverLosses,
    /// Its VaR in year 1, among those.
    OneYearVar,
    /// Its mean, among the statements.
    Item,
}

type Entry = (&'static str, Metric, Report);

fn of_balance_sheets(study: &Study, held: f64, opening: &BTreeMap<String, f64>) -> Vec<Entry> {
    let adequacy = &study.adequacy;
    let economic = opening["economic_surplus"];
    let economic_fall = Metric::Fall(economic, "economic_surplus");
    let one_year_fall = match study.measures_before_dividends {
        true => Metric::FallBeforeDividends(economic, ["economic_surplus", "dividends"]),
        false => economic_fall,
    };
    let figures = [
        "surplus",
        "ultimate_surplus",
        "economic_surplus",
        "total_assets",
        "net_income",
        "underwriting_income",
        "investment_income",
    ];
    let losses = ["net_losses", "accident_year_gross_losses", "accident_year_net_losses"];
    let mut all = Vec::from(figures.map(|name| (name, Metric::Column(name), Report::Figure)));
    all.push(("surplus_fall", Metric::Fall(held, "surplus"), Report::Loss));
    all.push(("ultimate_surplus_fall", Metric::Fall(held, "ultimate_surplus"), Report::Loss));
    all.extend(losses.map(|name| (name, Metric::Column(name), Report::Loss)));
    all.extend([
        ("combined_ratio", Metric::CombinedRatio, Report::Figure),
        ("ruin", Metric::Impaired(0.0, SOLVENCY), Report::Ruin),
        ("lowest_solvency_ratio", Metric::LowestSolvency(SOLVENCY), Report::Figure),
        (
            "impairment",
            Metric::Impaired(adequacy.impairment_ratio, SOLVENCY),
            Report::Chance(Some(adequacy.impairment_ratio)),
        ),
        ("policyholder_deficit", Metric::Shortfall(0.0, "surplus"), Report::OverLosses),
        ("default_loss", Metric::Shortfall(held, "surplus"), Report::OverSurplus),
        ("economic_var", one_year_fall, Report::OneYearVar),
    ]);
    let declines = adequacy.declines.iter().filter(|_| held > 0.0);
    all.extend(declines.map(|&share| {
        ("decline", Metric::Below(held * (1.0 - share)), Report::Chance(Some(share)))
    }));
    all
}

fn of_dealings(member: &Member) -> Vec<Entry> {
    let mut all = vec![(
        "ruin_without_support",
        Metric::EverBeyond(-1.0, "surplus_without_support"),
        Report::Chance(None),
    )];
    all.extend(
        member.support.map(|_| {
            ("support", Metric::EverBeyond(1.0, "support_received"), Report::Chance(None))
        }),
    );
    all.extend(
        member.currency.map(|_| ("exchange_rate", Metric::Column("exchange_rate"), Report::Figure)),
    );
    all
}

fn of_formulas() -> Vec<Entry> {
    let amounts = ["r0", "r1", "r2", "r3", "r4", "r5", "rbc", "best_required"];
    let ratios = RATIOS.map(|columns| (columns[0], Metric::Ratio(columns), Report::Figure));
    let levels = ACTION_LEVELS
        .map(|level| ("rbc_action", Metric::ActionLevel(level), Report::Chance(Some(level))));
    [&amounts.map(|name| (name, Metric::Column(name), Report::Figure))[..], &ratios, &levels]
        .concat()
}

/// The formulas' ratios, each with its denominator.
const RATIOS: [[&str; 2]; 4] = [
    ["rbc_ratio", "rbc"],
    ["assets_to_rbc", "rbc"],
    ["best_ratio", "best_required"],
    ["sp_ratio", "sp_required"],
];

fn of_frictions(study: &Study) -> Vec<Entry> {
    let (ratio, solvency) = (study.adequacy.impairment_ratio, SOLVENCY_AFTER_FRICTION);
    vec![
        ("ideal_profit", Metric::Column("ideal_profit"), Report::Figure),
        ("frictional_cost", Metric::Column("frictional_cost"), Report::Figure),
        ("surplus_after_friction", Metric::Column("surplus"), Report::Figure),
        ("lowest_solvency_ratio_after_friction", Metric::LowestSolvency(solvency), Report::Figure),
        ("ruin_after_friction", Metric::Impaired(0.0, solvency), Report::Chance(None)),
        (
            "impairment_after_friction",
            Metric::Impaired(ratio, solvency),
            Report::Chance(Some(ratio)),
        ),
    ]
}

/// Each statistic's name, level and figure.
fn figures(request: &Request, found: &Description) -> Vec<(&'static str, Option<f64>, Estimate)> {
    let mut all = vec![("mean", None, found.mean), ("std_dev", None, found.std_dev)];
    all.extend(found.skewness.map(|skewness| ("skewness", None, skewness)));
    for (name, levels, estimates) in [
        ("quantile", &request.quantiles, &found.quantiles),
        ("var", &request.tails, &found.var),
        ("tvar", &request.tails, &found.tvar),
    ] {
        all.extend(
            levels.iter().zip(estimates).map(|(level, &one)| (name, Some(level.get()), one)),
        );
    }
    all
}

fn adequacy_row(
    entity: &str,
    metric: &str,
    year: usize,
    threshold: Option<f64>,
    figure: Estimate,
) -> AdequacyRow {
    let (value, std_error) = (figure.value, figure.std_error);
    AdequacyRow {
        strategy: BASE_STRATEGY.into(),
        entity: entity.into(),
        metric: metric.into(),
        year: year as i32,
        value,
        std_error,
        threshold,
    }
}

/// The opening balance sheet's rows. A ratio to a charge of 0 is left out.
pub(crate) fn add_opening(study: &Study, opening: &Opening, results: &mut Results) {
    for (entity, opening) in study.entity_names().iter().zip(opening) {
        let has_value =
            |name: &String| RATIOS.iter().all(|ratio| ratio[0] != name || opening[ratio[1]] > 0.0);
        for name in Output::Opening.column_names(study).into_iter().filter(has_value) {
            let figure = Estimate { value: opening[&name], std_error: Some(0.0) };
            results.adequacy.push(adequacy_row(entity, &name, 0, None, figure));
        }
    }
}

/// One metric of one entity in one year.
struct Label {
    entity: String,
    held: f64,
    name: &'static str,
    year: usize,
    report: Report,
    /// The position of its description. If it may lack a value, the next is of whether it does.
    position: usize,
    may_lack_value: bool,
}

/// What is asked of a table that has a row a year, and what each answer is.
pub(crate) struct Plan {
    pub(crate) ask: Ask,
    labels: Vec<Label>,
    /// By question.
    measures: Vec<SoloMeasure>,
}

/// One of the measures of a group's member, by their indices.
struct SoloMeasure {
    member: usize,
    at: usize,
    /// The member's opening surplus, on the measure's basis.
    held: f64,
}

/// The table that has a member's loss as its measures take it, and how it follows from that table.
fn solo_loss(study: &Study, quantity: Quantity, opening: f64) -> (Output, Metric) {
    let column = match quantity {
        Quantity::NetLosses => return (Output::BalanceSheets, Metric::Column(quantity.name())),
        _ if !study.measures_before_dividends => {
            return (Output::BalanceSheets, Metric::Fall(opening, quantity.name()));
        }
        Quantity::Surplus => "surplus_before_dividends",
        Quantity::UltimateSurplus => "ultimate_surplus_before_dividends",
        Quantity::EconomicSurplus => "economic_surplus_before_dividends",
    };
    (Output::Dealings, Metric::Fall(opening, column))
}

impl Plan {
    pub(crate) fn new(output: Output, study: &Study, opening: &Opening) -> Result<Plan, Error> {
        let mut plan = Plan {
            ask: Ask::new(output.rows_per_path(study)),
            labels: Vec::new(),
            measures: Vec::new(),
        };
        let (columns, years) = (output.column_names(study), study.years);
        let maker = |metric: Metric, block: usize, year: usize| {
            let own: Vec<usize> = metric
                .columns()
                .iter()
                .filter_map(|name| columns.iter().position(|one| one == name))
                .collect();
            move |cells: Cells| metric.series(cells, &own, block * years..block * years + year)
        };
        let levels =
            |levels: &[f64]| levels.iter().copied().map(probability).collect::<Result<Vec<_>, _>>();
        let held = [study.entity.opening.surplus]
            .into_iter()
            .chain(study.members().iter().map(|one| one.surplus));
        let entities = study
            .entity_names()
            .into_iter()
            .zip(held)
            .zip(opening)
            .skip(usize::from(output == Output::Dealings));
        for (block, ((entity, held), opening)) in
            entities.take(output.rows_per_path(study) / years).enumerate()
        {
            let entity = if output == Output::Eliminations { ELIMINATIONS.into() } else { entity };
            let mut entries = match output {
                Output::Formulas => of_formulas(),
                Output::Frictions => of_frictions(study),
                Output::Dealings => of_dealings(&study.members()[block]),
                Output::Eliminations => Vec::new(),
                _ => of_balance_sheets(study, held, opening),
            };
            if matches!(output, Output::BalanceSheets | Output::Dealings | Output::Eliminations) {
                entries.extend(
                    output
                        .columns()
                        .iter()
                        .map(|column| (column.name, Metric::Column(column.name), Report::Item)),
                );
            }
            for (name, metric, report) in entries {
                let (quantiles, tails, years): (&[f64], &[f64], _) = match report {
                    Report::Figure => (&study.quantiles, &[], years),
                    Report::Loss => (&study.quantiles, &study.tail_levels, years),
                    Report::OneYearVar => (&[ECONOMIC_LEVEL], &[], 1),
                    _ => (&[], &[], years),
                };
                let is_only_mean =
                    !matches!(report, Report::Figure | Report::Loss | Report::OneYearVar);
                let (request, may_lack_value) = (
                    Request { quantiles: levels(quantiles)?, tails: levels(tails)?, is_only_mean },
                    metric.may_lack_value(),
                );
                for year in 1..=years {
                    let (make, position) =
                        (maker(metric, block, year), plan.ask.brief.described.len());
                    plan.labels.push(Label {
                        entity: entity.clone(),
                        held,
                        name,
                        year,
                        report,
                        position,
                        may_lack_value,
                    });
                    if !may_lack_value {
                        plan.describe(make, request.clone());
                        continue;
                    }
                    let lacks = make.clone();
                    plan.describe(
                        move |cells| {
                            make(cells)
                                .into_iter()
                                .map(|x| if x.is_nan() { 0.0 } else { x })
                                .collect()
                        },
                        request.clone(),
                    );
                    plan.describe(
                        move |cells| lacks(cells).into_iter().map(|x| x.is_nan().into()).collect(),
                        Request { is_only_mean: true, ..Request::default() },
                    );
                }
            }
            let member =
                if output == Output::Dealings { Some(block) } else { block.checked_sub(1) };
            let Some(member) =
                member.filter(|_| matches!(output, Output::BalanceSheets | Output::Dealings))
            else {
                continue;
            };
            for (at, measure) in study.members()[member].measures.iter().enumerate() {
                let start = if measure.variable.quantity == Quantity::EconomicSurplus {
                    opening["economic_surplus"]
                } else {
                    held
                };
                let (table, metric) = solo_loss(study, measure.variable.quantity, start);
                if table != output {
                    continue;
                }
                let series = plan.ask.add(maker(metric, block, measure.variable.year));
                plan.ask.brief.questions.push(question(measure, series)?);
                plan.measures.push(SoloMeasure { member, at, held: start });
            }
        }
        Ok(plan)
    }

    fn describe(
        &mut self,
        recipe: impl Fn(Cells) -> Vec<f64> + Send + Sync + 'static,
        request: Request,
    ) {
        let series = self.ask.add(recipe);
        self.ask.brief.described.push((series, request));
    }

    pub(crate) fn add(&self, study: &Study, findings: &Findings, results: &mut Results) {
        let mut expected_losses = vec![0.0; study.years];
        let moments = Moments::of(study);
        for &Label { ref entity, held, name, year, report, position, may_lack_value } in
            &self.labels
        {
            let found = &findings.descriptions[position];
            if may_lack_value && findings.descriptions[position + 1].mean.value != 0.0 {
                continue;
            } else if name == "net_losses" {
                expected_losses[year - 1] = found.mean.value;
            }
            let statistics = match report {
                Report::Figure | Report::Loss => {
                    let mut all = figures(&self.ask.brief.described[position].1, found);
                    all.retain(|figure| moments.is_meaningful(entity, name, figure.0, found));
                    all
                }
                Report::Ruin => vec![("probability", None, found.mean)],
                _ => Vec::new(),
            };
            results.statistics.extend(statistics.into_iter().map(|(statistic, level, one)| {
                StatisticRow {
                    strategy: BASE_STRATEGY.into(),
                    entity: entity.clone(),
                    metric: name.into(),
                    year: year as i32,
                    statistic: statistic.into(),
                    value: one.value,
                    std_error: one.std_error,
                    level,
                }
            }));
            let Estimate { value, std_error } = found.mean;
            let over = |amount: f64| {
                (amount > 0.0).then(|| {
                    (
                        None,
                        Estimate {
                            value: value / amount,
                            std_error: std_error.map(|e| e / amount),
                        },
                    )
                })
            };
            let adequacy = match report {
                Report::Figure | Report::Loss | Report::Item => None,
                Report::Ruin => Some((None, found.mean)),
                Report::Chance(threshold) => Some((threshold, found.mean)),
                Report::OverSurplus => over(held),
                Report::OverLosses => over(expected_losses[year - 1]),
                Report::OneYearVar => Some((Some(ECONOMIC_LEVEL), found.quantiles[0])),
            };
            results
                .adequacy
                .extend(adequacy.map(|(threshold, figure)| {
                    adequacy_row(entity, name, year, threshold, figure)
                }));
            if report == Report::Item {
                let (strategy, entity, item) = (BASE_STRATEGY.into(), entity.clone(), name.into());
                results.statements.push(StatementRow {
                    strategy,
                    entity,
                    item,
                    year: year as i32,
                    value,
                    std_error,
                });
            }
        }
        for (&SoloMeasure { member, at, held }, answer) in
            self.measures.iter().zip(&findings.answers)
        {
            let measure = &study.members()[member].measures[at];
            let required = &answer.figure * measure.multiple.unwrap_or(1.0);
            let label = format!("`{}` of `{}`", measure.name, study.company(member).name);
            doubt_warning(&measure.name, &label, &required)
                .into_iter()
                .for_each(|warning| results.warn(warning));
            let required = required.estimate();
            results.entity_capital.push(EntityCapitalRow {
                strategy: BASE_STRATEGY.into(),
                entity: study.company(member).name.clone(),
                currency: study.currency(Some(member)).map(Into::into),
                measure: measure.name.clone(),
                variable: measure.variable.name(),
                required: required.value,
                std_error: required.std_error,
                held: measure.is_capital().then_some(held),
            });
        }
    }
}
