//! Whether other reinsurance, or other investments, would do better.

use tailrace_store::tables::TreatyRow;
use tailrace_study::{Study, Treaty};

use super::{Answer, MOST_BARS, figure, mean_returns, name, untested};
use crate::charts::{Bar, Bars};
use crate::html::{Html, html};
use crate::numbers::{counted, percent};
use crate::view::{CLEAR_ERRORS, View};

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

pub(super) fn reinsurance(view: &View) -> Answer {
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

pub(super) fn assets(view: &View) -> Answer {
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
