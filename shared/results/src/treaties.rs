//! The `treaties` table, from `treaty_results` and `treaty_capital`.

use std::ops::Range;

use tailrace_risk::{Brief, Figure, Findings, Question};
use tailrace_store::tables::{BASE_STRATEGY, TreatyRow};
use tailrace_study::{Cover, Study};

use crate::ask::Cells;
use crate::error_of;
use crate::games::question;
use crate::{Ask, Error};

/// The columns of `treaty_results`.
const PREMIUM: usize = 0;
const RECOVERY: usize = 1;
const EXHAUSTED: usize = 2;
const ITEMS: [&str; 5] = ["premium", "recovery", "net_cost", "attachment", "exhaustion"];

/// A treaty or one of its layers, in one year.
#[derive(Clone)]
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
        entity: study.cedant(&study.entity.treaties[treaty]).into(),
        treaty: study.entity.treaties[treaty].name.clone(),
        layer: None,
        year: None,
        item: item.into(),
        value: figure.value + 0.0,
        std_error: error_of(figure),
    }
}

/// A recovery of no more than `rounding` is taken as none.
fn series(cells: Cells, part: &Part, item: &str, years: usize, rounding: f64) -> Vec<f64> {
    let row = |layer: usize| layer * years + part.index;
    let total = |column: usize| {
        cells.paths().map(move |path| {
            part.layers.clone().map(|layer| cells.at(path, row(layer), column)).sum::<f64>()
        })
    };
    match item {
        "premium" => total(PREMIUM).collect(),
        "recovery" => total(RECOVERY).collect(),
        "net_cost" => total(PREMIUM)
            .zip(total(RECOVERY))
            .map(|(premium, recovery)| premium - recovery)
            .collect(),
        "attachment" => total(RECOVERY).map(|recovery| f64::from(recovery > rounding)).collect(),
        _ => cells.series(row(part.top), EXHAUSTED),
    }
}

pub(crate) fn ask(study: &Study) -> Ask {
    let (mut ask, years) =
        (Ask::new(tailrace_model::Output::Treaties.rows_per_path(study)), study.years);
    for (part, item) in
        parts(study).into_iter().flat_map(|part| ITEMS.map(|item| (part.clone(), item)))
    {
        // What an earlier treaty leaves can be this one's excess, give or take a rounding.
        let layers = study.entity.treaties[part.treaty].cover.layers();
        let rounding = 1e-12 * layers.iter().map(|layer| layer.excess).fold(0.0, f64::max);
        let at = ask.add(move |cells| series(cells, &part, item, years, rounding));
        ask.brief.questions.extend(Question::means(at..at + 1));
    }
    ask
}

pub(crate) fn results(study: &Study, found: &Findings) -> Vec<TreatyRow> {
    let parts = parts(study);
    let labels = parts.iter().flat_map(|part| ITEMS.map(|item| (part, item)));
    let of_figure = |((part, item), figure): ((&Part, &str), &Figure)| TreatyRow {
        layer: part.layer.map(|at| at as i32 + 1),
        year: Some(part.index as i32 + 1),
        ..row(study, part.treaty, item, figure)
    };
    labels.zip(found.answers.iter().map(|one| &one.figure)).map(of_figure).collect()
}

pub(crate) fn capital_brief(study: &Study) -> Result<Brief, Error> {
    let series = [0].into_iter().chain((0..study.entity.treaties.len()).map(|at| 2 * at + 1));
    Ok(Brief::of(
        series
            .map(|at| question(&study.measures[study.comparison.measure], at))
            .collect::<Result<_, _>>()?,
    ))
}

pub(crate) fn capital_saved(study: &Study, found: &Findings) -> Vec<TreatyRow> {
    let multiple = study.measures[study.comparison.measure].multiple.unwrap_or(1.0);
    let saved = found.answers[1..]
        .iter()
        .map(|without| (&without.figure - &found.answers[0].figure) * multiple);
    // A treaty that takes away an infinite measure saves no figure that can be given.
    let (measure, is_heavy) =
        (&study.measures[study.comparison.measure], study.gross_tail_index().is_finite());
    let is_finite =
        |treaty: usize| !(is_heavy && study.without_treaty(treaty).is_infinite(measure));
    let finite = saved.enumerate().filter(|(treaty, _)| is_finite(*treaty));
    finite.map(|(treaty, figure)| row(study, treaty, "capital_saved", &figure)).collect()
}
