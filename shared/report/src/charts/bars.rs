//! Horizontal bars, with their values written beside them.

use crate::html::{Html, html};

#[derive(Default)]
pub(crate) struct Bar {
    pub(crate) colour: usize,
    pub(crate) value: f64,
    /// The ends of a line that is drawn over it.
    pub(crate) whisker: Option<[f64; 2]>,
    /// Beside it, and on hovering.
    pub(crate) text: String,
    pub(crate) tip: String,
}

#[derive(Default)]
pub(crate) struct Bars {
    pub(crate) legend: Vec<(usize, String)>,
    pub(crate) rows: Vec<(String, Vec<Bar>)>,
    /// A dashed line across all the rows.
    pub(crate) mark: Option<f64>,
}

impl Bars {
    pub(crate) fn of(rows: impl IntoIterator<Item = (String, Bar)>) -> Bars {
        Bars {
            rows: rows.into_iter().map(|(label, bar)| (label, vec![bar])).collect(),
            ..Bars::default()
        }
    }

    /// Nothing, if it has no rows.
    pub(crate) fn draw(&self, caption: &str) -> Html {
        let bars = self.rows.iter().flat_map(|row| &row.1);
        let ends = bars
            .flat_map(|bar| bar.whisker.into_iter().flatten().chain([bar.value]))
            .chain(self.mark);
        let (low, high) =
            ends.fold((0.0f64, 0.0f64), |(low, high), end| (low.min(end), high.max(end)));
        let at = |value: f64| if high > low { 100.0 * (value - low) / (high - low) } else { 0.0 };
        let span = |class: &str, from: f64, to: f64| {
            html!(
                "<i class=\"{}\" style=\"left:{}%;width:{}%\"></i>",
                class,
                at(from.min(to)),
                (at(to) - at(from)).abs()
            )
        };
        let bar = |label: &str, bar: &Bar| {
            let whisker = bar.whisker.map(|[from, to]| span("whisker", from, to));
            let marks =
                [span("zero", 0.0, 0.0), span(&format!("fill c{}", bar.colour), 0.0, bar.value)]
                    .into_iter()
                    .chain(whisker)
                    .chain(self.mark.map(|mark| span("mark", mark, mark)));
            html!(
                "<div class=\"bar\" title=\"{}: {}\"><div class=\"track\">{}</div><span>{}</span></div>",
                label,
                bar.tip,
                marks.collect::<Html>(),
                bar.text
            )
        };
        let rows = self.rows.iter().map(|(label, bars)| {
            html!(
                "<div class=\"row\"><div class=\"label\">{}</div><div>{}</div></div>",
                Html(html!("{}", label).0.replace('.', ".<wbr>")),
                bars.iter().map(|one| bar(label, one)).collect::<Html>()
            )
        });
        if self.rows.is_empty() {
            Html::default()
        } else {
            super::figure(
                caption,
                &self.legend,
                html!("<div class=\"bars\">{}</div>", rows.collect::<Html>()),
            )
        }
    }
}
