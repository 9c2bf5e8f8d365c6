//! The five questions, each with a sentence and a chart.

use tailrace_store::tables::{ReturnRow, TreatyRow};
use tailrace_study::{Study, Treaty};

use crate::charts::{Bar, Bars};
use crate::html::{Html, aside, html};
use crate::numbers::{chance, counted, percent};
use crate::sections::capital::tests;
use crate::view::{CLEAR_ERRORS, View};
use crate::words::{definition, loss_name, main_method, year_name};

/// A chart of the opening page has no more bars than this.
const MOST_BARS: usize = 8;
/// A chance that rests on fewer paths than this is only a rough guide.
const FEW_PATHS: u64 = 30;

/// A sentence, and a chart or nothing.
type Answer = (Html, Html);

/// `key` tells a checker which of the tables' figures it is.
fn figure(key: &str, text: &str) -> Html {
    html!("<b data-figure=\"{}\">{}</b>", key, text)
}

fn name(text: &str) -> Html {
    html!("<em>{}</em>", text)
}

fn untested(text: &str) -> Answer {
    (html!("{}", text), Html::default())
}

fn adequacy(view: &View) -> Answer {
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
    let is_close = |test: &&crate::sections::capital::Test| {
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

fn allocation(view: &View) -> Answer {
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

fn returns(view: &View) -> Answer {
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

/// Of the strategies that differ from the base as `differs` tells: whether any beats it. `what` names them.
fn alternatives(view: &View, what: &str, differs: impl Fn(&Study) -> bool) -> Option<(Html, Bars)> {
    let choices = view
        .study
        .strategies
        .iter()
        .filter(|one| one.role.name() == "strategy" && differs(&one.study));
    let changes = |name: &'_ str| {
        Some(
            [view.compared(name, "reward")?, view.compared(name, "risk")?]
                .map(|row| (row.difference.unwrap_or(0.0), row.difference_std_error)),
        )
    };
    let mut all: Vec<_> =
        choices.filter_map(|one| Some((&one.name, changes(&one.name)?))).collect();
    all.sort_by(|a, b| (b.1[0].0 - b.1[1].0).total_cmp(&(a.1[0].0 - a.1[1].0)));
    let is_clear = |(change, error): (f64, Option<f64>), sign: f64| {
        sign * change > CLEAR_ERRORS * error.unwrap_or(f64::INFINITY)
    };
    let sentence = match all
        .iter()
        .find(|(_, [reward, risk])| is_clear(*reward, 1.0) && is_clear(*risk, -1.0))
    {
        Some((best, [reward, risk])) => html!(
            "<strong>It can do better.</strong> Of {} tried, {} has {} more reward and {} less risk.",
            counted(all.len() as u64, what),
            name(best),
            view.money(reward.0),
            view.money(-risk.0)
        ),
        None => html!(
            "<strong>No clear gain was found.</strong> Of {} tried, none has both clearly more reward and clearly less risk.",
            counted(all.len() as u64, what)
        ),
    };
    let rows = all.iter().take(MOST_BARS / 2 + 1).map(|(name, [reward, risk])| {
        (name.to_string(), vec![view.bar(0, reward.0, reward.1), view.bar(1, risk.0, risk.1)])
    });
    (!all.is_empty()).then(|| {
        (
            sentence,
            Bars {
                legend: vec![(0, "Reward".into()), (1, "Risk".into())],
                rows: rows.collect(),
                mark: None,
            },
        )
    })
}

fn reinsurance(view: &View) -> Answer {
    let study = view.study;
    let cost_and_saving = |treaty: &Treaty| {
        let is_own = |row: &&TreatyRow| {
            (&*row.entity, &row.treaty, row.layer) == (study.cedant(treaty), &treaty.name, None)
        };
        let [cost, saved] = ["net_cost", "capital_saved"]
            .map(|item| view.own.treaties.iter().filter(is_own).find(|row| row.item == item));
        let rate = if treaty.parties.is_of_group { 1.0 } else { study.rate(treaty.parties.buyer) };
        let label = if study.group.is_some() {
            format!("{}.{}", study.cedant(treaty), treaty.name)
        } else {
            treaty.name.clone()
        };
        Some((
            label,
            view.bar(1, cost?.value * rate, cost?.std_error.map(|error| error * rate)),
            view.bar(0, saved?.value, saved?.std_error),
        ))
    };
    let mut treaties: Vec<_> = study
        .entity
        .treaties
        .iter()
        .filter(|one| one.parties.assumer.is_none())
        .filter_map(cost_and_saving)
        .collect();
    treaties.sort_by(|a, b| b.2.value.total_cmp(&a.2.value));
    let tried = alternatives(view, "other programme", |other| {
        other.entity.treaties != study.entity.treaties
    });
    let Some((first, cost, saved)) = treaties.first() else {
        return match tried {
            Some((sentence, chart)) => {
                (sentence, chart.draw(&view.in_unit("Changes from the present programme")))
            }
            None if study.entity.treaties.is_empty() => {
                untested("The study buys none, and this run tries none.")
            }
            None => untested(
                "This run does not test it: it has no analysis of the treaties, and no other programme.",
            ),
        };
    };
    let mut sentence = html!(
        "The {} treaty saves the most capital, {}, at an expected net cost of {} a year.",
        name(first),
        figure("capital_saved", &saved.text),
        cost.text
    );
    if let Some(pricing) = &study.pricing {
        let rate = pricing.rates.return_on_equity - pricing.rates.investment_return;
        let dear = treaties
            .iter()
            .filter(|(_, cost, saved)| cost.value * (1.0 - pricing.tax_rate) > rate * saved.value)
            .count();
        let verdict = match (dear, &tried) {
            (_, Some(_)) => "",
            (0, None) => "What it buys earns its cost. ",
            (_, None) => "Some of it looks dear. ",
        };
        sentence = html!(
            "<strong>{}</strong>{} After tax, {} of the {} cost more than the capital that they save would, at {} a year above its yield.",
            verdict,
            sentence,
            dear,
            treaties.len(),
            percent(rate, 0)
        );
    }
    let sentence = tried.map_or(html!("{} No other programme was tried.", sentence), |tried| {
        html!("{} {}", tried.0, sentence)
    });
    let rows = treaties
        .into_iter()
        .take(MOST_BARS / 2 + 1)
        .map(|(label, cost, saved)| (label, vec![saved, cost]))
        .collect();
    (
        sentence,
        Bars {
            legend: vec![(0, "Capital saved".into()), (1, "Net cost in year 1".into())],
            rows,
            mark: None,
        }
        .draw(&view.in_unit("Treaties with outside reinsurers")),
    )
}

fn assets(view: &View) -> Answer {
    let study = view.study;
    if study.entity.assets.is_empty() {
        return untested("The study has no investments.");
    } else if let Some((sentence, chart)) =
        alternatives(view, "other portfolio", |other| other.entity.assets != study.entity.assets)
    {
        return (sentence, chart.draw(&view.in_unit("Changes from the present portfolio")));
    }
    let is_assets = |player: &str| {
        study.players.iter().any(|one| one.name == player && one.has_assets && one.lines.is_empty())
    };
    let shares: Vec<f64> = view
        .allocation(view.measure())
        .iter()
        .filter(|row| is_assets(&row.player))
        .filter_map(|row| row.share)
        .collect();
    let currency = if study.economy.currencies.is_empty() { "" } else { " and exchange rates" };
    let used = if shares.is_empty() {
        html!("")
    } else {
        html!(
            " Investments{} take {} of the capital.",
            currency,
            figure("assets_share", &percent(shares.iter().sum(), 1))
        )
    };
    let earned = match &mean_returns(view)
        .into_iter()
        .filter(|row| is_assets(&row.player))
        .collect::<Vec<_>>()[..]
    {
        [only] => html!(" Their risk earns {} a year on that.", percent(only.value, 1)),
        _ => html!(""),
    };
    let sentence = html!("<strong>No other portfolio was tried.</strong>{}{}", used, earned);

    let mut held: Vec<(&str, f64)> = Vec::new();
    let companies = (0..study.members().len().max(1)).map(|at| (study.company(at), study.rate(at)));
    for (class, rate) in
        companies.flat_map(|(company, rate)| company.assets.iter().map(move |class| (class, rate)))
    {
        match held.iter_mut().find(|known| known.0 == class.name) {
            Some(known) => known.1 += class.market_value * rate,
            None => held.push((&class.name, class.market_value * rate)),
        }
    }
    held.retain(|class| class.1 > 0.0);
    held.sort_by(|a, b| b.1.total_cmp(&a.1));
    let total: f64 = held.iter().map(|class| class.1).sum();
    let bars = held.iter().take(MOST_BARS + 2).map(|&(class, value)| {
        (class.into(), Bar { text: percent(value / total, 1), ..view.bar(0, value, None) })
    });
    (sentence, Bars::of(bars).draw("The opening portfolio, by share of market value"))
}

pub(crate) fn all(view: &View) -> Html {
    let whole = if view.study.group.is_some() { "group" } else { "company" };
    let questions = [
        (format!("Is the {whole} adequately capitalised?"), adequacy(view)),
        ("How should capital be allocated?".into(), allocation(view)),
        ("Does each line’s return match its risk?".into(), returns(view)),
        ("Should it buy more, less or different reinsurance?".into(), reinsurance(view)),
        ("How efficient is its asset allocation?".into(), assets(view)),
    ];
    let card = |(number, (question, (sentence, chart))): (usize, (String, Answer))| {
        html!(
            "<article class=\"question\"><div><h3><span>{}</span>{}</h3><p>{}</p></div><div>{}</div></article>",
            number,
            question,
            sentence,
            chart
        )
    };
    (1..).zip(questions).map(card).collect()
}
