//! Christofides and Smith's `valuation`, from `frictions`.

use tailrace_model::Output;
use tailrace_risk::pricing::friction::{market_multiple, question};
use tailrace_risk::{Answer, Figure, Findings, Part, Question, Statistic};
use tailrace_store::tables::{BASE_STRATEGY, ValueRow};

use crate::Ask;
use crate::error_of;
use tailrace_study::Study;

/// A year's series: the table's columns, with the loss in place of the frictional cost.
const DEFLATOR: usize = 0;
const PROFIT: usize = 1;
const LOSS: usize = 2;
const DIVIDENDS: usize = 3;
const SURPLUS: usize = 4;
const ECONOMIC_SURPLUS: usize = 6;
const INTEREST: usize = 7;

const ITEMS: [&str; 5] =
    ["profit", "systematic_cost", "frictional_cost", "value_added", "interest_on_capital"];
const QUESTIONS: usize = 6;

/// Of the year whose series start at `first`: its plain profit; its deflated loss, dividends, surplus and
/// interest on capital; and the mean deflator.
fn questions(study: &Study, first: usize, lines: std::ops::Range<usize>) -> [Question; QUESTIONS] {
    // Each line, and then the capital account.
    let parts = |sign: f64| -> Vec<Part> {
        let rest = lines.clone().map(|line| (first + line, -sign)).chain([(first + PROFIT, sign)]);
        lines.clone().map(|line| vec![(first + line, sign)]).chain([rest.collect()]).collect()
    };
    let mean = |column: usize| Question::new(first + column, Statistic::Mean);
    [
        Question { parts: parts(1.0), ..mean(PROFIT) },
        Question { parts: parts(-1.0), ..question(first + LOSS, study.friction.unwrap_or(0.0)) },
        mean(DIVIDENDS),
        mean(if study.valuation.is_economic { ECONOMIC_SURPLUS } else { SURPLUS }),
        mean(INTEREST),
        mean(DEFLATOR),
    ]
}

/// By account and then for the whole, each of [`ITEMS`], from a year's `answers`. `price` is today's,
/// of 1 at the year's end.
fn items(study: &Study, answers: &[Answer], price: &Figure) -> Vec<[Figure; 5]> {
    let (plain, deflated, interest) = (&answers[0], &answers[1], &answers[4].figure);
    let of = |profit: &Figure, loss: &Figure, friction: &Figure, has_capital: bool| {
        let interest = if has_capital { interest.clone() } else { Figure::default() };
        let mut added = (loss + friction) * -1.0;
        if study.valuation.charges_capital {
            added = added - &interest;
        }
        [profit.clone(), profit + loss, friction.clone(), added, interest].map(|item| item * price)
    };
    let accounts = plain.means.iter().zip(&deflated.means).zip(&deflated.euler).enumerate();
    let whole = of(&plain.figure, &Figure::sum(&deflated.means), &deflated.figure, true);
    let lines = study.entity.lines.len();
    accounts
        .map(|(at, ((profit, loss), friction))| of(profit, loss, friction, at == lines))
        .chain([whole])
        .collect()
}

pub(crate) fn add_questions(study: &Study, ask: &mut Ask) {
    let lines = Output::Frictions.columns().len()..Output::Frictions.column_names(study).len();
    for row in 0..study.years {
        let first = ask.add(move |cells| cells.series(row, DEFLATOR));
        for column in DEFLATOR + 1..lines.end {
            ask.add(move |cells| match column {
                LOSS => cells.get(row, PROFIT).map(|profit| -profit).collect(),
                _ => cells.series(row, column),
            });
        }
        [LOSS, DIVIDENDS, SURPLUS, ECONOMIC_SURPLUS, INTEREST]
            .into_iter()
            .for_each(|column| ask.weigh(first + column, first));
        ask.brief.questions.extend(questions(study, first, lines.clone()));
    }
}

pub(crate) fn rows(study: &Study, found: &Findings) -> Vec<ValueRow> {
    let names = study.entity.lines.iter().map(|line| line.name.as_str()).chain(["assets"]);
    let accounts: Vec<Option<&str>> = names.map(Some).chain([None]).collect();
    let row = |account: Option<&str>, item: &str, year: Option<i32>, figure: &Figure| ValueRow {
        strategy: BASE_STRATEGY.into(),
        entity: study.entity.name.clone(),
        account: account.map(Into::into),
        item: item.into(),
        value: figure.value + 0.0,
        std_error: error_of(figure),
        year,
    };
    let rows_of = |year: Option<i32>, all: &[[Figure; 5]]| -> Vec<ValueRow> {
        let of_account = |(&account, own): (_, &[Figure; 5])| {
            ITEMS
                .iter()
                .zip(own)
                .map(|(item, one)| row(account, item, year, one))
                .collect::<Vec<_>>()
        };
        accounts.iter().zip(all).flat_map(of_account).collect()
    };
    let (mut rows, mut totals) = (Vec::new(), vec![<[Figure; 5]>::default(); accounts.len()]);
    let (mut dividends, mut surplus) = (Figure::default(), Figure::default());
    for (year, answers) in (1..).zip(found.answers.chunks(QUESTIONS)) {
        // The generator's deflator has today's curve as its exact mean. A file's has its own.
        let price = &match study.economy.scenarios {
            Some(_) => answers[5].figure.clone(),
            None => study.economy.government.curve.price(year.into()).into(),
        };
        let own = items(study, answers, price);
        rows.extend(rows_of(Some(year), &own));
        totals
            .iter_mut()
            .flatten()
            .zip(own.iter().flatten())
            .for_each(|(total, one)| *total = &*total + one);
        (dividends, surplus) = (dividends + &answers[2].figure * price, &answers[3].figure * price);
    }
    rows.extend(rows_of(None, &totals));
    rows.extend([
        row(None, "dividends", None, &dividends),
        row(None, "closing_surplus", None, &surplus),
    ]);
    let held = if study.valuation.is_economic {
        study.opening_economic_surplus()
    } else {
        study.entity.opening.surplus
    };
    if let Some(multiple) = market_multiple(&dividends, held, &surplus) {
        rows.extend([
            row(None, "market_multiple", None, &multiple),
            row(None, "market_value", None, &(&multiple * held)),
        ]);
    }
    rows
}
