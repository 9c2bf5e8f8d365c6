//! Whether there is enough capital, who uses it, and what they earn on it.

use tailrace_store::tables::ReturnRow;

use super::{Answer, MOST_BARS, figure, name, untested};
use crate::charts::{Bar, Bars};
use crate::html::{aside, html};
use crate::numbers::{chance, counted, percent};
use crate::sections::capital::{Test, tests};
use crate::view::{CLEAR_ERRORS, View};
use crate::words::{definition, loss_name, main_method, year_name};

/// A chance that rests on fewer paths than this is only a rough guide.
const FEW_PATHS: u64 = 30;

pub(super) fn adequacy(view: &View) -> Answer {
    let (measure, all) = (view.measure(), tests(view));
    let Some(needed) = view.capital(measure) else {
        return untested("This run has no measure of capital.");
    };
    let (required, defined) = (
        figure("capital", &view.money(needed.value)),
        definition(measure, &loss_name(measure.variable)),
    );
    let mut chart = Bars::of([
        ("Held".into(), view.bar(0, view.held, None)),
        (format!("Required by {}", measure.name), view.bar(1, needed.value, needed.std_error)),
    ]);
    if view.held <= 0.0 || !measure.is_capital() {
        let reason = if view.held <= 0.0 {
            "The study states no surplus to set against it"
        } else {
            "That is no amount to set against surplus"
        };
        chart.rows.remove(0);
        return (
            html!("The {}, is {}. {}.", defined, required, reason),
            chart.draw(&view.in_unit("Required capital")),
        );
    }
    let failed: Vec<_> = all
        .iter()
        .filter(|test| test.required.is_none_or(|required| required > test.held))
        .collect();
    let is_close = |test: &&Test| {
        test.required.is_some_and(|required| {
            (required - test.held).abs() <= CLEAR_ERRORS * test.error.unwrap_or(0.0)
        })
    };
    let verdict = match (failed.len(), needed.value > view.held) {
        _ if all.iter().any(|test| is_close(&test)) && failed.iter().all(is_close) => {
            "Too close to call"
        }
        (0, _) => "Yes",
        (count, true) if count == all.len() => "No",
        _ => "On some tests only",
    };
    let others = match &failed[..] {
        _ if all.len() == 1 => html!(""),
        [] if all.iter().any(|test| is_close(&test)) => html!(""),
        [] if all.len() == 2 => html!(", and it passes both tests"),
        [] => html!(", and it passes all {}", counted(all.len() as u64, "test")),
        _ => html!(
            ", and it fails {} of {}: {}",
            failed.len(),
            counted(all.len() as u64, "test"),
            failed.iter().map(|test| &*test.name).collect::<Vec<_>>().join("; ")
        ),
    };
    let ruin = view.adequacy("ruin").map_or(html!(""), |row| {
        match (row.value > 0.0, year_name(view.study, view.study.years)) {
            (true, year) => html!(
                " The chance of ruin by year {} is {}{}.",
                year,
                figure("ruin", &chance(row.value)),
                match (row.value * view.run.plan.paths as f64).round() as u64 {
                    few @ ..FEW_PATHS => format!(", which is only {}", counted(few, "path")),
                    _ => String::new(),
                }
            ),
            (false, year) => html!(" No path is ruined by year {}.", year),
        }
    });
    let harder = all
        .iter()
        .filter(|test| test.held == view.held)
        .filter_map(|test| Some((test, test.required?)))
        .filter(|one| one.1 > needed.value);
    let hardest = harder.max_by(|a, b| a.1.total_cmp(&b.1));
    chart.rows.extend(hardest.map(|(test, required)| {
        (format!("Hardest: {}", test.name), vec![view.bar(1, required, test.error)])
    }));
    let sentence = html!(
        "<strong>{}.</strong> It holds {} against {} required by {}{}.{}",
        verdict,
        figure("held", &view.money(view.held)),
        required,
        name(&measure.name),
        others,
        ruin
    );
    (
        sentence,
        html!(
            "{}{}",
            chart.draw(&view.in_unit("Held and required capital")),
            aside(&format!("{} is the {defined}.", measure.name))
        ),
    )
}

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
        return untested("This run measures only the whole, so it shares nothing out.");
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
        return untested("This run has no returns by line.");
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
        0 => ("Yes", "none earns".into()),
        _ if short == rows.len() => ("No", "all earn".into()),
        1 => ("Not everywhere", "one earns".into()),
        _ => ("Not everywhere", format!("{short} earn")),
    };
    let sentence = html!(
        "<strong>{}.</strong> Of {}, {} clearly less than the {} {}. {}",
        verdict,
        counted(rows.len() as u64, "part"),
        count,
        percent(hurdle, 1),
        whose,
        range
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
