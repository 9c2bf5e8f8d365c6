//! Christofides and Smith's `valuation`, from `frictions`.

use tailrace_math::simd::Level;
use tailrace_model::Output;
use tailrace_risk::pricing::friction::{market_multiple, question};
use tailrace_risk::{Answer, Figure, Outcomes, Part, Question, Statistic, answer};
use tailrace_store::tables::{BASE_STRATEGY, ValueRow};

use super::error_of;
use super::series::Series;
use super::source::Table;
use crate::Error;

/// A year's series: the table's columns, with the loss in place of the frictional cost.
const DEFLATOR: usize = 0;
const PROFIT: usize = 1;
const LOSS: usize = 2;
const DIVIDENDS: usize = 3;
const SURPLUS: usize = 4;
const ITEMS: [&str; 4] = ["profit", "systematic_cost", "frictional_cost", "value_added"];

/// The deflator weighs the loss, the dividends and the surplus.
struct Deflated<'a> {
    series: Series<'a>,
    width: usize,
}

impl Outcomes for Deflated<'_> {
    type Error = Error;

    fn count(&self) -> u64 {
        self.series.count()
    }

    fn weights(&self, series: usize) -> Option<usize> {
        let column = series % self.width;
        [LOSS, DIVIDENDS, SURPLUS].contains(&column).then_some(series - column + DEFLATOR)
    }

    fn scan(&self, visit: &mut (dyn FnMut(&[Vec<f64>]) + Send)) -> Result<(), Error> {
        self.series.scan(&mut |series| {
            let mut series = series.to_vec();
            for year in series.chunks_mut(self.width) {
                year[LOSS] = year[PROFIT].iter().map(|profit| -profit).collect();
            }
            visit(&series);
        })
    }
}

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

pub(super) fn value(simd: Level, table: &Table) -> Result<Vec<ValueRow>, Error> {
    let study = table.study();
    let lines = Output::Frictions.columns().len()..Output::Frictions.column_names(study).len();
    let (width, index) = (lines.end, study.friction.unwrap_or(0.0));
    let asked: Vec<Question> =
        (0..study.years).flat_map(|year| questions(year * width, lines.clone(), index)).collect();
    let answers = answer(simd, &Deflated { series: Series(table), width }, &asked)?;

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
    for (year, answers) in (1..).zip(answers.chunks(4)) {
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
    Ok(rows)
}
