//! What lies behind the capital: the worst paths, and how the figure settled.

use tailrace_store::tables::{ConvergenceRow, DriverRow, sign_of_driver};

use crate::charts::{Axis, Bars, Plot};
use crate::html::{Html, aside, cells, html, paragraph, table};
use crate::numbers::{counted, grouped, percent};
use crate::view::{CLEAR_ERRORS, View};
use crate::words::{loss_name, titled};

const RATES: [&str; 3] = ["inflation", "ten_year_yield", "common_stock_return"];

pub(super) fn drivers(view: &View) -> Html {
    let scale = view
        .own
        .tail_drivers
        .iter()
        .filter(|row| sign_of_driver(&row.driver).is_some())
        .map(|row| row.mean.abs())
        .fold(0.0, f64::max);
    let moves = |row: &&DriverRow| {
        let size = if RATES.contains(&&*row.driver) { row.mean.abs() } else { scale };
        (row.tail_mean - row.mean).abs() > 1e-9 * size
    };
    let find =
        |name: &str| view.own.tail_drivers.iter().filter(moves).find(|row| row.driver == name);
    let mut amounts: Vec<_> = view
        .own
        .tail_drivers
        .iter()
        .filter(moves)
        .filter_map(|row| Some((row, sign_of_driver(&row.driver)? * (row.tail_mean - row.mean))))
        .collect();
    amounts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (Some(loss), Some((first, most))) = (find("loss"), amounts.first()) else {
        return Html::default();
    };
    let text = format!(
        "On these paths, {} is {} worse than on average. The largest cause is {}, at {}.",
        loss_name(view.study.measures[0].variable),
        view.money(loss.tail_mean - loss.mean),
        first.driver.replace('_', " "),
        view.money(*most)
    );
    let bars = amounts.iter().map(|(row, worse)| {
        (titled(&row.driver), view.bar(usize::from(*worse > 0.0), *worse, row.std_error))
    });
    let chart = Bars {
        legend: vec![(1, "Adds to the loss".into()), (0, "Offsets it".into())],
        ..Bars::of(bars)
    };
    let mut rates = vec![cells(["", "All paths", "Worst 1%"])];
    rates.extend(
        RATES
            .into_iter()
            .filter_map(find)
            .map(|row| vec![titled(&row.driver), percent(row.mean, 1), percent(row.tail_mean, 1)]),
    );
    let worst: Vec<String> = view
        .own
        .worst_paths
        .iter()
        .take(5)
        .map(|row| format!("{} ({})", row.path, view.money(row.loss)))
        .collect();
    let rest = if view.run.plan.format_version < 4 {
        "Tax, dividends and premium make up the rest."
    } else {
        "The causes are on that measure’s own basis, and add up to the whole."
    };
    let note = format!(
        "{rest} The worst paths are numbers {}; “tailrace explain” replays any of them.",
        worst.join(", ")
    );
    html!(
        "{}{}{}{}",
        paragraph(&text),
        chart.draw(&view.in_unit("The worst 1% against the mean")),
        table("The economy, up to that year", 1, &rates),
        aside(&note)
    )
}

pub(super) fn convergence(view: &View) -> Html {
    let rows: Vec<&ConvergenceRow> =
        view.own.convergence.iter().filter(|row| row.measure == view.measure().name).collect();
    let [_, .., last] = rows[..] else { return Html::default() };
    let span = |row: &&ConvergenceRow| {
        let reach = CLEAR_ERRORS * row.std_error.unwrap_or(0.0);
        [row.paths as f64, row.value - reach, row.value + reach]
    };
    let spans: Vec<[f64; 3]> = rows.iter().map(span).collect();
    let tick = |paths: f64| {
        if paths >= 1e6 {
            format!("{}m", grouped(paths / 1e6, 0))
        } else {
            format!("{}k", grouped(paths / 1e3, 0))
        }
    };
    let across = Axis::logarithmic("Paths", spans.iter().map(|span| span[0]), tick);
    let mut plot = Plot::new(
        across,
        Axis::linear(&view.in_unit("Capital"), spans.iter().flat_map(|span| [span[1], span[2]])),
    );
    plot.band(7, &spans);
    plot.line(0, false, rows.iter().map(|row| [row.paths as f64, row.value]));
    for row in &rows {
        plot.dot(
            0,
            3.5,
            [row.paths as f64, row.value],
            &format!(
                "{}: {}",
                counted(row.paths as u64, "path"),
                view.about(row.value, row.std_error)
            ),
        );
    }
    [(0, "The estimate"), (7, "Two standard errors either side")]
        .into_iter()
        .for_each(|(colour, name)| plot.key(colour, name));
    let share = last.std_error.filter(|_| last.value != 0.0).map_or(String::new(), |error| {
        format!(", an error of {}", percent(error / last.value.abs(), 2))
    });
    let text = format!(
        "On all {}, {} is {}{share}. That is sampling error alone, and says nothing of doubt about the assumptions.",
        counted(last.paths as u64, "path"),
        last.measure,
        view.about(last.value, last.std_error)
    );
    html!("{}{}", paragraph(&text), plot.draw(&format!("{} as paths are added", last.measure)))
}
