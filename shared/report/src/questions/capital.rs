//! Who uses the capital, and what they earn on it.

use tailrace_store::tables::ReturnRow;

use super::{Answer, MOST_BARS, figure, name, untested};
use crate::charts::{Bar, Bars};
use crate::html::html;
use crate::numbers::{counted, percent};

use crate::view::{CLEAR_ERRORS, View};
use crate::words::main_method;

pub(super) fn allocation(view: &View) -> Answer {
    let (measure, (method, title)) = (view.measure(), main_method(view.study));
    let of_entities = view
        .own
        .entity_allocations
        .iter()
        .filter(|row| row.measure == measure.name && row.method == method);
    let mut parts: Vec<_> = match view.study.members().len() > 1 {
        true => of_entities
            .filter_map(|row| Some((&row.entity, row.capital?, row.std_error, row.share?)))
            .collect(),
        false => view
            .allocation(measure)
            .into_iter()
            .filter_map(|row| Some((&row.player, row.capital?, row.std_error, row.share?)))
            .collect(),
    };
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let [first, second, ..] = parts[..] else {
        return untested(match view.study.players.len() {
            1 => "This run measures only the whole, so it shares nothing out.",
            _ if view.study.members().len() > 1
                && view.capital(measure).is_some_and(|row| row.value > 0.0)
                && view.own.entity_allocations.iter().all(|row| row.share.is_some()) =>
            {
                "Only one entity has any risk, so it takes all the capital."
            }
            _ => {
                "The whole needs no capital by this measure, or none that sampling error could not explain, so there are no shares of it."
            }
        });
    };
    let saved = view
        .capital(measure)
        .and_then(|row| Some((row.diversification?, row.value)))
        .filter(|(saved, whole)| *saved > 0.0 && *whole > 0.0);
    let saved = saved.map_or(html!(""), |(saved, whole)| {
        html!(
            " Together the {} need {} less than they would alone.",
            counted(view.study.players.len() as u64, "part"),
            figure("diversification", &percent(saved / (saved + whole), 0))
        )
    });
    let sentence = html!(
        "By {}’s value, {} takes the most, {}, and then {}, {}.{}",
        title,
        name(first.0),
        figure("largest_share", &percent(first.3, 1)),
        name(second.0),
        percent(second.3, 1),
        saved
    );
    let bars =
        parts.iter().take(MOST_BARS).map(|part| (part.0.clone(), view.bar(0, part.1, part.2)));
    (
        sentence,
        Bars::of(bars).draw(&view.in_unit(&format!(
            "{} of {}",
            if parts.len() > MOST_BARS { "The largest allocations" } else { "Allocation" },
            measure.name
        ))),
    )
}

pub(crate) fn mean_returns<'a>(view: &'a View) -> Vec<&'a ReturnRow> {
    let is_wanted = |row: &&ReturnRow| {
        row.measure == view.measure().name
            && row.method == main_method(view.study).0
            && row.statistic == "mean"
    };
    view.own.returns.iter().filter(is_wanted).collect()
}

/// What the owners ask, or else what all the players earn together, with its name.
pub(crate) fn hurdle(view: &View) -> Option<(f64, &'static str)> {
    let (earned, capital) = mean_returns(view)
        .iter()
        .fold((0.0, 0.0), |sums, row| (sums.0 + row.value * row.capital, sums.1 + row.capital));
    let asked = view
        .study
        .pricing
        .as_ref()
        .map(|pricing| (pricing.rates.return_on_equity, "that the owners ask"));
    asked.or((capital > 0.0).then(|| (earned / capital, "that they earn together")))
}

pub(super) fn returns(view: &View) -> Answer {
    let mut rows = mean_returns(view);
    rows.sort_by(|a, b| b.value.total_cmp(&a.value));
    let (Some((hurdle, whose)), [best, .., worst]) = (hurdle(view), &rows[..]) else {
        return untested(match view.study.players.len() {
            1 => "This run has no returns by line.",
            _ => "Fewer than two parts hold enough capital for a return on it to mean anything.",
        });
    };
    if view
        .study
        .entity
        .lines
        .iter()
        .all(|line| line.premium.written.values().iter().all(|&premium| premium == 0.0))
    {
        return untested("The study gives no premium, so there is no return to judge.");
    }
    let short = rows
        .iter()
        .filter(|row| row.value + CLEAR_ERRORS * row.std_error.unwrap_or(0.0) < hurdle)
        .count();
    let [most, least] = [("best_return", best), ("worst_return", worst)]
        .map(|(key, row)| figure(key, &percent(row.value, 1)));
    let range = match percent(best.value, 1) == percent(worst.value, 1) {
        true => html!("Each earns about {} on its capital.", most),
        false => html!(
            "The best return on capital is that of {}, {}, and the worst that of {}, {}.",
            name(&best.player),
            most,
            name(&worst.player),
            least
        ),
    };
    let (verdict, count) = match short {
        0 if hurdle <= 0.0 => ("No", "none earns".into()),
        0 if rows.len() < view.study.players.len() => {
            ("Where it can be judged", "none earns".into())
        }
        0 => ("Yes", "none earns".into()),
        _ if short == rows.len() => ("No", "all earn".into()),
        1 => ("Not everywhere", "one earns".into()),
        _ => ("Not everywhere", format!("{short} earn")),
    };
    let sentence = html!(
        "<strong>{}.</strong> Of {}, {} clearly less than the {} {}. {}{}",
        verdict,
        counted(rows.len() as u64, "part"),
        count,
        percent(hurdle, 1),
        whose,
        range,
        match view.study.players.len() - rows.len() {
            0 => String::new(),
            1 => " One more holds too little capital to have a return.".into(),
            more => format!(" {more} more hold too little capital to have a return."),
        }
    );
    let is_cut = rows.len() > MOST_BARS;
    rows.sort_by(|a, b| b.capital.total_cmp(&a.capital));
    let bar = |row: &&ReturnRow| Bar {
        text: percent(row.value, 1),
        tip: format!("{} ± {}", percent(row.value, 1), percent(row.std_error.unwrap_or(0.0), 1)),
        ..view.bar(usize::from(row.value < hurdle), row.value, row.std_error)
    };
    let chart = Bars {
        mark: Some(hurdle),
        ..Bars::of(rows.iter().take(MOST_BARS).map(|row| (row.player.clone(), bar(row))))
    };
    (
        sentence,
        chart.draw(&format!(
            "Mean yearly return on {}allocated capital, after tax; dashes at {}",
            if is_cut { "the largest parts’ " } else { "" },
            percent(hurdle, 1)
        )),
    )
}
