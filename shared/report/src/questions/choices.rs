//! Whether other reinsurance, or other investments, would do better.

use tailrace_store::tables::{TreatyRow, WarningRow};
use tailrace_study::warnings::{LIMIT_NOT_MET, LOSSES_DO_NOT_GROW, STALE_QUOTE};
use tailrace_study::{BASE_STRATEGY, Study, Treaty};

use super::{Answer, MOST_BARS, figure, mean_returns, name, untested};
use crate::charts::{Bar, Bars};
use crate::html::{Html, html};
use crate::numbers::{chance, counted, percent};
use crate::view::{CLEAR_ERRORS, View};

/// A search aims at the base's risk on its own paths, and misses it by about this share on fresh ones.
const SAME_RISK: f64 = 0.02;
/// A gain is in doubt if ruin or capital rises by more than this share of itself.
const MUCH_WORSE: f64 = 0.25;

/// A strategy's difference from the base.
#[derive(Clone, Copy)]
struct Change {
    by: f64,
    error: Option<f64>,
}

impl Change {
    /// Whether it is on this `side` of 0 by more than sampling error and rounding explain.
    fn is_clear(self, side: f64) -> bool {
        side * self.by > CLEAR_ERRORS * self.error.unwrap_or(f64::INFINITY) + 1e-9
    }
}

/// How a strategy with these changes in reward and risk beats the base, if it does.
fn gain(view: &View, &[reward, risk]: &[Change; 2], base_risk: f64) -> Option<String> {
    let is_same_risk = risk.by <= (SAME_RISK * base_risk).min(reward.by);
    let (more, less) = (view.money(reward.by), view.money(-risk.by));
    match (reward.is_clear(1.0), risk.is_clear(-1.0)) {
        (true, true) => Some(format!("{more} more reward and {less} less risk")),
        (true, false) if is_same_risk => {
            Some(format!("{more} more reward for about the same risk"))
        }
        // A loss of reward that is within error may still be large beside the risk that is saved.
        (false, true) if !reward.is_clear(-1.0) && reward.by >= SAME_RISK * risk.by => {
            Some(format!("{less} less risk for about the same reward"))
        }
        _ => None,
    }
}

/// Why the gain of the strategy with this `name` may not be what it seems, if there is a reason.
fn doubt(view: &View, name: &str) -> Option<String> {
    let (base, own) =
        (view.study, &view.study.strategies.iter().find(|one| one.name == name)?.study);
    let rise = |metric: &str| {
        let row = view.compared(name, metric)?;
        let change = Change { by: row.difference?, error: row.difference_std_error };
        let before = row.value - change.by;
        (change.is_clear(1.0) && change.by > MUCH_WORSE * before.abs())
            .then_some([before, row.value])
    };
    let all = crate::notes::warnings(view.run, view.all);
    let is_misleading = |row: &&WarningRow| {
        row.strategy == name
            && !row.is_accepted()
            && [&STALE_QUOTE, &LOSSES_DO_NOT_GROW].iter().any(|kind| kind.name == row.name)
    };
    let has_other_business = (&own.entity.lines, &own.catastrophes, &own.economy)
        != (&base.entity.lines, &base.catastrophes, &base.economy);
    if let Some([before, after]) = rise("ruin") {
        Some(format!("the chance of ruin rises from {} to {}", chance(before), chance(after)))
    } else if let Some([before, after]) =
        rise("capital").filter(|_| base.measures[base.comparison.measure].is_capital())
    {
        Some(format!(
            "the capital that it needs rises from {} to {}",
            view.money(before),
            view.money(after)
        ))
    } else if let Some(row) = all.iter().find(is_misleading) {
        Some(row.message.split(';').next().unwrap_or_default().into())
    } else {
        has_other_business.then(|| {
            "it changes the business or the economy too, and the gain may come from that".into()
        })
    }
}

/// The verdict on the `best` of those `tried`, which `gain` tells of.
fn better(view: &View, tried: &str, best: &str, gain: &str) -> Html {
    match doubt(view, best) {
        None => {
            html!("<strong>It can do better.</strong> Of {} tried, {} {}.", tried, name(best), gain)
        }
        Some(doubt) => html!(
            "<strong>No gain is proved.</strong> Of {} tried, {} {}, but {}.",
            tried,
            name(best),
            gain,
            doubt
        ),
    }
}

/// Of the strategies that differ from the base as `differs` tells: whether any beats it. `what` names them.
fn alternatives(view: &View, what: &str, differs: impl Fn(&Study) -> bool) -> Option<(Html, Bars)> {
    let choices = view
        .study
        .strategies
        .iter()
        .filter(|one| one.role.name() == "strategy" && differs(&one.study));
    let change = |name: &str, metric: &str| {
        view.compared(name, metric).map(|row| Change {
            by: row.difference.unwrap_or(0.0),
            error: row.difference_std_error,
        })
    };
    let mut all: Vec<_> = choices
        .filter_map(|one| {
            Some((&one.name, [change(&one.name, "reward")?, change(&one.name, "risk")?]))
        })
        .collect();
    all.sort_by(|a, b| (b.1[0].by - b.1[1].by).total_cmp(&(a.1[0].by - a.1[1].by)));
    let (tried, passed) =
        (counted(all.len() as u64, what), crate::notes::warnings(view.run, view.all));
    let is_allowed = |name: &str| {
        passed
            .iter()
            .all(|row| row.name != LIMIT_NOT_MET.name || row.subject.as_deref() != Some(name))
    };
    let allowed = all.iter().filter(|one| is_allowed(one.0));
    let base_risk = view.compared(BASE_STRATEGY, "risk").map_or(0.0, |row| row.value);
    let cheaper = allowed
        .clone()
        .filter(|_| view.study.optimization.minimises_financing)
        .filter_map(|one| Some((one.0, change(one.0, "cost_of_financing")?)));
    let cheapest =
        cheaper.filter(|one| one.1.is_clear(-1.0)).min_by(|a, b| a.1.by.total_cmp(&b.1.by));
    let sentence = if allowed.clone().next().is_none() {
        html!(
            "<strong>None meets the limits.</strong> Of {} tried, none is within the limits that the search was given.",
            tried
        )
    } else if let Some((best, cost)) = cheapest {
        better(view, &tried, best, &format!("costs {} less to finance", view.money(-cost.by)))
    } else if let Some((best, gain)) = allowed
        .filter_map(|(best, changes)| Some((best, gain(view, changes, base_risk)?)))
        .min_by_key(|one| doubt(view, one.0).is_some())
    {
        better(view, &tried, best, &format!("has {gain}"))
    } else {
        html!(
            "<strong>No clear gain was found.</strong> Of {} tried, none has clearly more reward for the same risk, or clearly less risk for the same reward.",
            tried
        )
    };
    let rows = all.iter().take(MOST_BARS / 2 + 1).map(|(name, [reward, risk])| {
        (
            name.to_string(),
            vec![view.bar(0, reward.by, reward.error), view.bar(1, risk.by, risk.error)],
        )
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
    let mut sentence = match saved.whisker.map_or(saved.value, |ends| ends[0]) > 0.0 {
        true => html!(
            "The {} treaty saves the most capital, {}, at an expected net cost of {} in year 1.",
            name(first),
            figure("capital_saved", &saved.text),
            cost.text
        ),
        false => html!("No treaty clearly saves any capital."),
    };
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
