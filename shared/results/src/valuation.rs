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
const ITEMS: [&str; 4] = ["profit", "systematic_cost", "frictional_cost", "value_added"];

/// Of the year whose series start at `first`: its plain profit, and its deflated loss, dividends and surplus.
fn questions(first: usize, lines: std::ops::Range<usize>, index: f64) -> [Question; 4] {
    // Each line, and then the capital account.
    let parts = |sign: f64| -> Vec<Part> {
        let rest = lines.clone().map(|line| (first + line, -sign)).chain([(first + PROFIT, sign)]);
        lines.clone().map(|line| vec![(first + line, sign)]).chain([rest.collect()]).collect()
    };
    [
        Question { parts: parts(1.0), ..Question::new(first + PROFIT, Statistic::Mean) },
        Question { parts: parts(-1.0), ..question(first + LOSS, index) },
        Question::new(first + DIVIDENDS, Statistic::Mean),
        Question::new(first + SURPLUS, Statistic::Mean),
    ]
}

/// By account and then for the whole, each of [`ITEMS`]. `price` is today's, of 1 at the year's end.
fn items(plain: &Answer, deflated: &Answer, price: f64) -> Vec<[Figure; 4]> {
    let of = |profit: &Figure, loss: &Figure, friction: &Figure| {
        [profit.clone(), profit + loss, friction.clone(), (loss + friction) * -1.0]
            .map(|item| item * price)
    };
    let accounts = plain.means.iter().zip(&deflated.means).zip(&deflated.euler);
    let whole = of(&plain.figure, &Figure::sum(&deflated.means), &deflated.figure);
    accounts.map(|((profit, loss), friction)| of(profit, loss, friction)).chain([whole]).collect()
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
        [LOSS, DIVIDENDS, SURPLUS].into_iter().for_each(|column| ask.weigh(first + column, first));
        ask.brief.questions.extend(questions(first, lines.clone(), study.friction.unwrap_or(0.0)));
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
    let rows_of = |year: Option<i32>, all: &[[Figure; 4]]| -> Vec<ValueRow> {
        let of_account = |(&account, own): (_, &[Figure; 4])| {
            ITEMS
                .iter()
                .zip(own)
                .map(|(item, one)| row(account, item, year, one))
                .collect::<Vec<_>>()
        };
        accounts.iter().zip(all).flat_map(of_account).collect()
    };
    let (mut rows, mut totals) = (Vec::new(), vec![<[Figure; 4]>::default(); accounts.len()]);
    let (mut dividends, mut surplus) = (Figure::default(), Figure::default());
    for (year, answers) in (1..).zip(found.answers.chunks(4)) {
        let price = study.economy.government.curve.price(year.into());
        let own = items(&answers[0], &answers[1], price);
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
    let held = study.entity.opening.surplus;
    if let Some(multiple) = market_multiple(&dividends, held, &surplus) {
        rows.extend([
            row(None, "market_multiple", None, &multiple),
            row(None, "market_value", None, &(&multiple * held)),
        ]);
    }
    rows
}
