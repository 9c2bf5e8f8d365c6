//! Reward against risk: of the lines, and of the strategies.

use tailrace_store::tables::{BASE_STRATEGY, ReturnRow, StrategyRow};

use crate::charts::{Axis, Bar, Bars, Plot};
use crate::html::{Html, aside, cells, folded, html, table};
use crate::numbers::{chance, level, percent, signed};
use crate::questions::{hurdle, mean_returns};
use crate::view::View;

const MOST_ROWS: usize = 100;
const MOST_ASSUMPTIONS: usize = 10;

pub(super) fn returns(view: &View) -> Html {
    let (study, whole) = (view.study, View::new(view.run, view.all, None));
    let is_own = |row: &&ReturnRow| {
        view.member.is_none()
            || study.players.iter().any(|one| one.name == row.player && one.member == view.member)
    };
    let means: Vec<&ReturnRow> = mean_returns(view).into_iter().filter(is_own).collect();
    let has_premium = study
        .entity
        .lines
        .iter()
        .any(|line| line.premium.written.values().iter().any(|&premium| premium > 0.0));
    let Some((hurdle, whose)) = hurdle(view).filter(|_| has_premium && !means.is_empty()) else {
        return Html::default();
    };
    let ends = [
        study.quantiles.iter().find(|&&level| (0.05..0.5).contains(&level)),
        study.quantiles.iter().rfind(|&&level| level > 0.5 && level <= 0.95),
    ];
    let find = |mean: &ReturnRow, statistic: &str, level: Option<&f64>| {
        let is_wanted = |row: &&ReturnRow| {
            (&row.measure, &row.method, &row.player, &*row.statistic, row.level.as_ref())
                == (&mean.measure, &mean.method, &mean.player, statistic, level)
        };
        view.own.returns.iter().find(is_wanted).map(|row| row.value)
    };
    let [low, high] =
        ends.map(|end| end.map_or(String::new(), |&end| format!("{} point", level(end))));
    let (mut chart, mut rows) = (
        Bars { mark: Some(hurdle), ..Bars::default() },
        vec![cells(["", "Capital", "Mean", "Deviation", &low, &high])],
    );
    for mean in means {
        let (range, shown) = (ends.map(|end| find(mean, "quantile", end)), |value: Option<f64>| {
            value.map_or(String::new(), |value| percent(value, 1))
        });
        let text = format!("{} ± {}", percent(mean.value, 1), shown(mean.std_error));
        let tip = format!("mean {text}; from {} to {}", shown(range[0]), shown(range[1]));
        let bar = Bar {
            colour: usize::from(mean.value < hurdle),
            value: mean.value,
            whisker: range[0].zip(range[1]).map(Into::into),
            text: percent(mean.value, 1),
            tip,
        };
        chart.rows.push((mean.player.clone(), vec![bar]));
        rows.push(vec![
            mean.player.clone(),
            whole.money(mean.capital),
            text,
            shown(find(mean, "std_dev", None)),
            shown(range[0]),
            shown(range[1]),
        ]);
    }
    chart.legend = vec![(0, "At or above the dashes".into()), (1, "Below them".into())];
    let note = format!(
        "Whiskers run from the {low} to the {high} of the outcomes. The dashes are at the {} {whose}. A part with very little capital can show a very large return.",
        percent(hurdle, 1)
    );
    let caption = format!("Yearly return after tax on the allocation of {}", view.measure().name);
    html!(
        "{}{}{}",
        chart.draw(&caption),
        aside(&note),
        folded("The figures", table(&whole.in_unit("Returns, with capital"), 1, &rows))
    )
}

fn frontier(view: &View, choices: &[&StrategyRow]) -> Html {
    let point = |row: &StrategyRow| {
        Some([
            view.compared(&row.strategy, "risk")?.value,
            view.compared(&row.strategy, "reward")?.value,
        ])
    };
    let mut points: Vec<_> = choices.iter().filter_map(|&row| Some((row, point(row)?))).collect();
    if points.len() < 2 {
        return Html::default();
    }
    let (comparison, base) = (&view.study.comparison, points[0].1);
    let risk = comparison.risk.level().map_or("Risk: its standard deviation".into(), |at| {
        format!("Risk: its mean less the mean of its worst {}", level(1.0 - at))
    });
    let reward = format!(
        "Reward: mean {} at year {}",
        comparison.variable.quantity.name().replace('_', " "),
        comparison.variable.year
    );
    let [across, up] = [(risk, 0), (reward, 1)]
        .map(|(title, at)| Axis::linear(&view.in_unit(&title), points.iter().map(|one| one.1[at])));
    let mut plot = Plot::new(across, up);
    points.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    plot.line(0, false, points.iter().filter(|one| one.0.dominated_by.is_none()).map(|one| one.1));
    for (row, point) in &points {
        let (colour, radius) = if row.strategy == BASE_STRATEGY {
            (1, 6.0)
        } else if row.dominated_by.is_none() {
            (0, 4.5)
        } else {
            (6, 3.5)
        };
        plot.dot(
            colour,
            radius,
            *point,
            &format!(
                "{}: reward {}, risk {}",
                row.strategy,
                view.money(point[1]),
                view.money(point[0])
            ),
        );
    }
    plot.label(base, BASE_STRATEGY);
    points
        .iter()
        .filter(|one| one.0.dominated_by.is_none() || points.len() <= 8)
        .for_each(|(row, point)| plot.label(*point, &row.strategy));
    [
        (1, "The study as written"),
        (0, "The frontier"),
        (6, "Another has more reward for less risk"),
    ]
    .into_iter()
    .for_each(|(colour, name)| plot.key(colour, name));
    plot.draw("Strategies, on the same paths")
}

fn differences(view: &View, title: &str, strategies: &[&StrategyRow]) -> Html {
    let mut rows = vec![cells(["", "Reward", "Risk", "Capital", "Chance of ruin", "Beaten by"])];
    for row in strategies.iter().filter(|row| row.strategy != BASE_STRATEGY).take(MOST_ROWS) {
        let change = |metric| {
            view.compared(&row.strategy, metric)
                .and_then(|one| Some(signed(view.about(one.difference?, one.difference_std_error))))
                .unwrap_or_default()
        };
        let ruin = view.compared(&row.strategy, "ruin").map_or(String::new(), |one| {
            if one.value > 0.0 { chance(one.value) } else { "no path".into() }
        });
        let better = row.dominated_by.clone().filter(|_| row.dominance.as_deref() == Some("clear"));
        rows.push(vec![
            row.strategy.clone(),
            change("reward"),
            change("risk"),
            change("capital"),
            ruin,
            better.unwrap_or_default(),
        ]);
    }
    table(&view.in_unit(title), 1, &rows)
}

pub(super) fn strategies(view: &View) -> Html {
    let of_kinds = |kinds: &[&str]| {
        view.all.strategies.iter().filter(|row| kinds.contains(&&*row.kind)).collect::<Vec<_>>()
    };
    let (choices, moved) = (
        of_kinds(&[BASE_STRATEGY, "strategy"]),
        view.all.sensitivities.iter().take(MOST_ASSUMPTIONS),
    );
    let rows = moved.map(|row| {
        let ends = [(4, row.down, row.down_std_error), (1, row.up, row.up_std_error)];
        (
            row.key.clone(),
            ends.into_iter()
                .filter_map(|(colour, change, error)| Some(view.bar(colour, change?, error)))
                .collect(),
        )
    });
    let change = view.all.sensitivities.first().map_or(String::new(), |row| level(row.change));
    let sensitivities = Bars {
        legend: vec![(4, format!("Down {change}")), (1, format!("Up {change}"))],
        rows: rows.collect(),
        mark: None,
    };
    [
        frontier(view, &choices),
        differences(
            view,
            "Changes from the base, with each strategy’s own chance of ruin",
            &choices,
        ),
        differences(
            view,
            "Changes under stress, with the chance of ruin then",
            &of_kinds(&["stress"]),
        ),
        sensitivities.draw(&view.in_unit("The assumptions that move capital most")),
    ]
    .into_iter()
    .collect()
}
