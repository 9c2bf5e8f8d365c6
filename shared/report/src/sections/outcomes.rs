//! The distributions of surplus, of its fall, and of catastrophes.

use tailrace_store::tables::ExceedanceRow;
use tailrace_study::Quantity;

use crate::charts::{Axis, Plot};
use crate::html::{Html, aside, cells, html, paragraph, table};
use crate::numbers::{chance, grouped, level};
use crate::view::View;
use crate::words::{titled, year_name};

/// The fan's colours, from its outermost band in.
const SHADES: [usize; 3] = [7, 8, 9];

pub(super) fn fan(view: &View) -> Html {
    let (study, years) = (view.study, 0..=view.study.years);
    let at = |year: usize, statistic, level| {
        if year == 0 {
            Some(view.held)
        } else {
            view.statistic("surplus", year, statistic, level).map(|row| row.value)
        }
    };
    let mirror = |low: f64| {
        study.quantiles.iter().copied().find(|high| low < 0.5 && (low + high - 1.0).abs() < 1e-9)
    };
    let mut bands: Vec<[f64; 2]> =
        study.quantiles.iter().filter_map(|&low| Some([low, mirror(low)?])).collect();
    bands.drain(1.min(bands.len())..bands.len().saturating_sub(2).max(1.min(bands.len())));
    let spans = |[low, high]: [f64; 2]| {
        years.clone().filter_map(move |year| {
            Some([year as f64, at(year, "quantile", Some(low))?, at(year, "quantile", Some(high))?])
        })
    };
    let means: Vec<[f64; 2]> =
        years.clone().filter_map(|year| Some([year as f64, at(year, "mean", None)?])).collect();
    let Some(last) = view.statistic("surplus", study.years, "mean", None) else {
        return Html::default();
    };
    let extremes = bands.iter().flat_map(|&band| spans(band)).flat_map(|span| [span[1], span[2]]);
    let name = |year: usize| if year == 0 { "Opening".into() } else { year_name(study, year) };
    let mut plot = Plot::new(
        Axis::steps("Year’s end", years.clone().map(name).collect()),
        Axis::linear(
            &view.in_unit("Surplus"),
            extremes.chain(means.iter().map(|mean| mean[1])).chain([0.0]),
        ),
    );
    for (&band, shade) in bands.iter().zip(SHADES) {
        plot.band(shade, &spans(band).collect::<Vec<_>>());
        plot.key(shade, &format!("{} to {}", level(band[0]), level(band[1])));
        for span in spans(band).skip(1) {
            for (end, value) in band.into_iter().zip(&span[1..]) {
                plot.dot(
                    0,
                    2.0,
                    [span[0], *value],
                    &format!(
                        "{}, {} point: {}",
                        name(span[0] as usize),
                        level(end),
                        view.money(*value)
                    ),
                );
            }
        }
    }
    plot.line(5, false, means.iter().copied());
    plot.key(5, "Mean");
    means.iter().for_each(|&mean| {
        plot.dot(
            5,
            3.5,
            mean,
            &format!("{}, mean: {}", name(mean[0] as usize), view.money(mean[1])),
        )
    });
    let mut text = format!(
        "Surplus is expected to go from {} to {} by year {}.",
        view.money(view.held),
        view.money(last.value),
        name(study.years)
    );
    if let Some((band, span)) =
        bands.first().and_then(|&band| Some((band, spans(band).next_back()?)))
    {
        text += &format!(
            " There is a {} chance that it ends at {} or less.",
            level(band[0]),
            view.money(span[1])
        );
    }
    html!("{}{}", paragraph(&text), plot.draw("Statutory surplus"))
}

pub(super) fn tail(view: &View) -> Html {
    let (measure, paths) = (&view.study.measures[0], view.run.plan.paths as f64);
    let (year, (metric, loss)) = (
        measure.variable.year,
        match measure.variable.quantity {
            Quantity::Surplus => ("surplus_fall", "fall in surplus"),
            Quantity::NetLosses => ("net_losses", "net loss at ultimate"),
            _ => ("ultimate_surplus_fall", "fall in surplus with reserves at ultimate"),
        },
    );
    let rows = view.own.statistics.iter().filter(|row| {
        row.metric == metric
            && row.year as usize == year
            && ["quantile", "var"].contains(&&*row.statistic)
    });
    let mut points: Vec<[f64; 2]> = rows
        .filter_map(|row| Some([row.value, 1.0 - row.level.filter(|&level| level >= 0.5)?]))
        .collect();
    let (rarest, is_same) = (
        points.iter().fold(1.0, |least: f64, point| least.min(point[1])),
        view.member.is_none() && measure.variable.quantity != Quantity::EconomicSurplus,
    );
    let worst = view
        .own
        .worst_paths
        .iter()
        .filter(|row| is_same && [10, 15, 25, 40, 65, 100].contains(&row.rank));
    points.extend(
        worst.map(|row| [row.loss, f64::from(row.rank) / paths]).filter(|point| point[1] < rarest),
    );
    points.sort_by(|a, b| b[1].total_cmp(&a[1]));
    let levels = &view.study.tail_levels;
    let at = measure
        .statistic
        .level()
        .filter(|own| levels.contains(own))
        .or(levels.iter().copied().find(|&level| level >= 0.99))
        .or(levels.last().copied());
    let Some(((var, tvar), at)) = view
        .statistic(metric, year, "var", at)
        .zip(view.statistic(metric, year, "tvar", at))
        .zip(at)
        .filter(|_| points.len() > 1)
    else {
        return Html::default();
    };
    let across = Axis::linear(
        &view.in_unit(&titled(loss)),
        points.iter().map(|point| point[0]).chain([tvar.value]),
    );
    let mut plot = Plot::new(
        across,
        Axis::logarithmic("Chance of a worse outcome", points.iter().map(|point| point[1]), level),
    );
    plot.line(0, false, points.iter().copied());
    points.iter().for_each(|&point| {
        plot.dot(
            0,
            3.0,
            point,
            &format!("{} chance of more than {}", chance(point[1]), view.money(point[0])),
        )
    });
    for (colour, name, row) in [(1, "VaR", var), (3, "TVaR", tvar)] {
        let text = format!("{} {name}: {}", level(at), view.about(row.value, row.std_error));
        plot.rule(colour, row.value, &text);
        plot.key(colour, &text);
    }
    let text = format!(
        "On the worst {} of paths, the {loss} by year {} is at least {} (VaR), and averages {} (TVaR).",
        level(1.0 - at),
        year_name(view.study, year),
        view.money(var.value),
        view.money(tvar.value)
    );
    html!(
        "{}{}{}",
        paragraph(&text),
        plot.draw(&format!("The {loss}")),
        aside("Nothing is taken off these for the mean, so they can differ from required capital.")
    )
}

pub(super) fn catastrophes(view: &View) -> Html {
    let own: Vec<&ExceedanceRow> =
        view.own.exceedance.iter().filter(|row| row.entity == view.name).collect();
    let points = own.iter().filter_map(|row| Some([row.return_period?, row.loss]));
    if points.clone().next().is_none() {
        return Html::default();
    }
    let across =
        Axis::logarithmic("Return period, years", points.clone().map(|point| point[0]), |years| {
            grouped(years, 0)
        });
    let mut plot = Plot::new(
        across,
        Axis::linear(&view.in_unit("Loss"), points.map(|point| point[1]).chain([0.0])),
    );
    let mut rows = vec![cells(["Once in"])];
    for (curve, colour) in
        own.chunk_by(|a, b| (&a.curve, &a.basis) == (&b.curve, &b.basis)).zip([0, 1, 4, 2])
    {
        let name = format!(
            "{}, {}",
            if curve[0].curve == "occurrence" { "Largest event" } else { "All events" },
            curve[0].basis
        );
        plot.line(
            colour,
            curve[0].curve != "occurrence",
            curve.iter().filter_map(|row| Some([row.return_period?, row.loss])),
        );
        plot.key(colour, &name);
        rows.resize(1 + curve.len(), Vec::new());
        for (row, cells) in curve.iter().zip(&mut rows[1..]) {
            let (when, amount) = (
                row.return_period.map_or("Mean".into(), |years| format!("{years} years")),
                view.about(row.loss, row.std_error),
            );
            row.return_period.inspect(|&years| {
                plot.dot(
                    colour,
                    3.0,
                    [years, row.loss],
                    &format!("{name}, once in {when}: {amount}"),
                )
            });
            cells.extend(cells.is_empty().then_some(when).into_iter().chain([amount]));
        }
        rows[0].push(name);
    }
    let note = aside(
        "Net is after catastrophe covers and quota shares, and before stop losses, pools and reinstatement premiums.",
    );
    html!(
        "{}{}{}",
        plot.draw("Exceedance curves for year 1"),
        table(&view.in_unit("Catastrophe losses"), 1, &rows),
        note
    )
}
