//! Lines, bands and points on two axes. Positions are percentages of the frame.

use crate::html::{Html, html};
use crate::numbers::grouped;

/// About this many ticks fit across a telephone.
const TICKS: f64 = 4.0;

pub(crate) struct Axis {
    title: String,
    /// After any logarithm.
    ends: [f64; 2],
    is_logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values
        .into_iter()
        .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// In full or, if that is too long, such as `15m`, for a tick among others this `step` apart.
fn short(value: f64, step: f64, largest: f64) -> String {
    let sizes = [(1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")];
    let (size, suffix) = sizes
        .into_iter()
        .find(|size| largest >= size.0 && largest >= 1e7 && value != 0.0)
        .unwrap_or((1.0, ""));
    let decimals = (-libm::log10(step / size) - 1e-9).ceil().clamp(0.0, 12.0) as usize;
    format!("{}{suffix}", grouped(value / size, if value == 0.0 { 0 } else { decimals }))
}

impl Axis {
    /// From the round number below all the `values` to the one above. There must be some.
    pub(crate) fn linear(title: &str, values: impl IntoIterator<Item = f64>) -> Axis {
        let [low, high] = range(values);
        let width = if high - low > 1e-9 * high.abs() { high - low } else { high.abs().max(1.0) };
        let power = libm::exp10(libm::log10(width / TICKS).floor());
        let step = power
            * [1.0, 2.0, 5.0]
                .into_iter()
                .find(|digit| digit * power * (TICKS + 1.0) >= width)
                .unwrap_or(10.0);
        let first = (low / step).floor();
        let count = ((high / step).ceil() - first).clamp(1.0, 12.0);
        let ends = [first * step, (first + count) * step];
        let ticks = (0..=count as u32).map(|at| (first + f64::from(at)) * step);
        let ticks =
            ticks.map(|tick| (tick, short(tick, step, ends[0].abs().max(ends[1].abs())))).collect();
        Axis { title: title.into(), is_logarithmic: false, ends, ticks }
    }

    /// For `values` above 0, with a tick at each power of ten.
    pub(crate) fn logarithmic(
        title: &str,
        values: impl IntoIterator<Item = f64>,
        show: impl Fn(f64) -> String,
    ) -> Axis {
        let [low, high] = range(values.into_iter().map(libm::log10));
        let ends = [(low + 1e-9).floor(), (high - 1e-9).ceil().max(low.floor() + 1.0)];
        let powers = (ends[0] as i32..=ends[1] as i32).map(|power| libm::exp10(power.into()));
        Axis {
            title: title.into(),
            is_logarithmic: true,
            ticks: powers.map(|tick| (tick, show(tick))).collect(),
            ends,
        }
    }

    /// With the `names` at 0, 1 and so on, of which at most six are shown.
    pub(crate) fn steps(title: &str, names: Vec<String>) -> Axis {
        let (last, every) = (names.len().max(2) - 1, names.len().div_ceil(6));
        let ticks = (0..).zip(names).step_by(every).map(|(at, name)| (f64::from(at), name));
        Axis {
            title: title.into(),
            is_logarithmic: false,
            ends: [0.0, last as f64],
            ticks: ticks.collect(),
        }
    }

    fn at(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { libm::log10(value) } else { value };
        (100.0 * (value - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(0.0, 100.0)
    }
}

pub(crate) struct Plot {
    axes: [Axis; 2],
    /// What is stretched with the frame, and what keeps its shape.
    stretched: Vec<Html>,
    marks: Vec<Html>,
    legend: Vec<(usize, String)>,
    /// Where labels have been put.
    labels: Vec<[f64; 2]>,
}

impl Plot {
    pub(crate) fn new(across: Axis, up: Axis) -> Plot {
        Plot {
            axes: [across, up],
            stretched: Vec::new(),
            marks: Vec::new(),
            legend: Vec::new(),
            labels: Vec::new(),
        }
    }

    fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.axes[0].at(x), 100.0 - self.axes[1].at(y)]
    }

    fn points(&self, points: impl IntoIterator<Item = [f64; 2]>) -> Html {
        points
            .into_iter()
            .map(|point| self.place(point))
            .map(|[x, y]| html!("{},{} ", x, y))
            .collect()
    }

    pub(crate) fn key(&mut self, colour: usize, name: &str) {
        self.legend.push((colour, name.into()));
    }

    pub(crate) fn line(
        &mut self,
        colour: usize,
        is_dashed: bool,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) {
        self.stretched.push(html!(
            "<polyline class=\"line c{} {}\" points=\"{}\"/>",
            colour,
            if is_dashed { "dashed" } else { "" },
            self.points(points)
        ));
    }

    /// Each of `spans` is a position across, and the band's two ends there.
    pub(crate) fn band(&mut self, colour: usize, spans: &[[f64; 3]]) {
        let outline = spans
            .iter()
            .map(|span| [span[0], span[1]])
            .chain(spans.iter().rev().map(|span| [span[0], span[2]]));
        self.stretched.push(html!(
            "<polygon class=\"c{}\" points=\"{}\"/>",
            colour,
            self.points(outline)
        ));
    }

    pub(crate) fn dot(&mut self, colour: usize, radius: f64, point: [f64; 2], tip: &str) {
        let [x, y] = self.place(point);
        self.marks.push(html!(
            "<circle class=\"c{}\" cx=\"{}%\" cy=\"{}%\" r=\"{}\"><title>{}</title></circle>",
            colour,
            x,
            y,
            radius,
            tip
        ));
    }

    /// On the side that has more room, unless another label is in the way.
    pub(crate) fn label(&mut self, point: [f64; 2], text: &str) {
        let [x, y] = self.place(point);
        if self.labels.iter().all(|other| (other[0] - x).abs() > 45.0 || (other[1] - y).abs() > 5.5)
        {
            let (shift, anchor) = if x > 55.0 { (-8.0, "end") } else { (8.0, "start") };
            let text: String = text.chars().take(28).collect();
            self.marks.push(html!("<text class=\"name\" x=\"{}%\" y=\"{}%\" dx=\"{}\" dy=\"-5\" text-anchor=\"{}\">{}</text>", x, y, shift, anchor, text));
            self.labels.push([x, y]);
        }
    }

    /// A dashed line from the bottom to the top.
    pub(crate) fn rule(&mut self, colour: usize, across: f64, tip: &str) {
        let x = self.axes[0].at(across);
        self.marks.push(html!("<line class=\"line dashed c{}\" x1=\"{}%\" x2=\"{}%\" y1=\"0\" y2=\"100%\"><title>{}</title></line>", colour, x, x, tip));
    }

    pub(crate) fn draw(self, caption: &str) -> Html {
        let [across, up] = &self.axes;
        let columns = across.ticks.iter().map(|(tick, text)| {
            let x = across.at(*tick);
            html!("<line class=\"grid\" x1=\"{}%\" x2=\"{}%\" y1=\"0\" y2=\"100%\"/><text x=\"{}%\" y=\"100%\" dy=\"17\" text-anchor=\"middle\">{}</text>", x, x, x, text)
        });
        let rows = up.ticks.iter().map(|(tick, text)| {
            let y = 100.0 - up.at(*tick);
            html!("<line class=\"grid\" x1=\"0\" x2=\"100%\" y1=\"{}%\" y2=\"{}%\"/><text x=\"-7\" y=\"{}%\" dy=\"4\" text-anchor=\"end\">{}</text>", y, y, y, text)
        });
        let body = html!(
            "<div class=\"axis\">{}</div><div class=\"plot\"><svg role=\"img\" aria-label=\"{}\">{}<svg viewBox=\"0 0 100 100\" preserveAspectRatio=\"none\">{}</svg>{}</svg></div><div class=\"axis across\">{}</div>",
            up.title,
            caption,
            columns.chain(rows).collect::<Html>(),
            self.stretched.into_iter().collect::<Html>(),
            self.marks.into_iter().collect::<Html>(),
            across.title
        );
        super::figure(caption, &self.legend, body)
    }
}
