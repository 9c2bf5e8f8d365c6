//! The `treaties` table, from `treaty_results` and `treaty_capital`.

use std::ops::Range;

use tailrace_math::simd::Level;
use tailrace_risk::{Figure, Question, answer, means};
use tailrace_store::tables::{BASE_STRATEGY, TreatyRow};
use tailrace_study::{Cover, Study};

use super::error_of;
use super::games::translated;
use super::series::{Mapped, Series};
use super::source::Table;
use crate::Error;

/// The columns of `treaty_results`.
const PREMIUM: usize = 0;
const RECOVERY: usize = 1;
const EXHAUSTED: usize = 2;
const ITEMS: [&str; 5] = ["premium", "recovery", "net_cost", "attachment", "exhaustion"];

/// A treaty or one of its layers, in one year.
struct Part {
    treaty: usize,
    layer: Option<usize>,
    index: usize,
    /// Among the layers of all treaties: its own, and the highest of those.
    layers: Range<usize>,
    top: usize,
}

fn parts(study: &Study) -> Vec<Part> {
    let (mut parts, mut first) = (Vec::new(), 0);
    for (treaty, given) in study.entity.treaties.iter().enumerate() {
        let (layers, count) = (given.cover.layers(), given.cover.parts());
        let reach = |at: &usize| layers[*at].excess + layers[*at].limit;
        let top = (0..layers.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
        for index in 0..if matches!(given.cover, Cover::Retroactive(_)) { 1 } else { study.years } {
            parts.push(Part {
                treaty,
                layer: None,
                index,
                layers: first..first + count,
                top: first + top,
            });
            let each = (0..count).filter(|_| count > 1);
            parts.extend(each.map(|at| Part {
                treaty,
                layer: Some(at),
                index,
                layers: first + at..first + at + 1,
                top: first + at,
            }));
        }
        first += count;
    }
    parts
}

fn row(study: &Study, treaty: usize, item: &str, figure: &Figure) -> TreatyRow {
    TreatyRow {
        strategy: BASE_STRATEGY.into(),
        entity: study.entity.name.clone(),
        treaty: study.entity.treaties[treaty].name.clone(),
        layer: None,
        year: None,
        item: item.into(),
        value: figure.value + 0.0,
        std_error: error_of(figure),
    }
}

pub(super) fn results(simd: Level, table: &Table) -> Result<Vec<TreatyRow>, Error> {
    let (study, width) = (table.study(), table.sheet.output.columns().len());
    let parts = parts(study);
    let series = |columns: &[Vec<f64>], at: usize| -> Vec<f64> {
        let part = &parts[at / ITEMS.len()];
        let of_layer = |layer: usize, column: usize| {
            &columns[(layer * study.years + part.index) * width + column]
        };
        let total = |column: usize| {
            (0..columns[0].len()).map(move |path| {
                part.layers.clone().map(|layer| of_layer(layer, column)[path]).sum::<f64>()
            })
        };
        match ITEMS[at % ITEMS.len()] {
            "premium" => total(PREMIUM).collect(),
            "recovery" => total(RECOVERY).collect(),
            "net_cost" => total(PREMIUM)
                .zip(total(RECOVERY))
                .map(|(premium, recovery)| premium - recovery)
                .collect(),
            "attachment" => total(RECOVERY).map(|recovery| f64::from(recovery > 0.0)).collect(),
            _ => of_layer(part.top, EXHAUSTED).clone(),
        }
    };
    let count = parts.len() * ITEMS.len();
    let figures = means(simd, &Mapped { table, count, series: &series }, count)?;
    let labels = parts.iter().flat_map(|part| ITEMS.map(|item| (part, item)));
    let of_figure = |((part, item), figure): ((&Part, &str), &Figure)| TreatyRow {
        layer: part.layer.map(|at| at as i32 + 1),
        year: Some(part.index as i32 + 1),
        ..row(study, part.treaty, item, figure)
    };
    Ok(labels.zip(&figures).map(of_figure).collect())
}

pub(super) fn capital_saved(simd: Level, table: &Table) -> Result<Vec<TreatyRow>, Error> {
    let study = table.study();
    let measure = translated(&study.measures[study.comparison.measure], 0)?;
    let question = |series| Question {
        less_mean: measure.less_mean,
        ..Question::new(series, measure.statistic)
    };
    let questions: Vec<Question> = [0]
        .into_iter()
        .chain((0..table.rows_per_path()).map(|at| 2 * at + 1))
        .map(question)
        .collect();
    let answers = answer(simd, &Series(table), &questions)?;
    let saved = answers[1..]
        .iter()
        .map(|without| (&without.figure - &answers[0].figure) * measure.multiple);
    Ok(saved
        .enumerate()
        .map(|(treaty, figure)| row(study, treaty, "capital_saved", &figure))
        .collect())
}
