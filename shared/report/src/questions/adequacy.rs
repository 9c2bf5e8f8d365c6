//! Whether there is enough capital.

use tailrace_study::warnings as kinds;

use super::{Answer, figure, name, untested};
use crate::charts::Bars;
use crate::html::{Html, aside, html};
use crate::notes::warnings;
use crate::numbers::{chance, counted};
use crate::sections::capital::{Test, tests};
use crate::view::View;
use crate::words::{definition, loss_name, year_name};

/// A chance that rests on fewer paths than this is only a rough guide.
const FEW_PATHS: u64 = 30;
/// A company that is ruined more often than this over the horizon is not safe, whatever its tests say.
const OFTEN_RUINED: f64 = 0.05;
const MOST_ENTITIES_NAMED: usize = 3;

/// The warnings that say that the required capital may be too low.
static UNDERSTATING: [&kinds::WarningKind; 15] = [
    &kinds::DIVIDENDS_HIDE_RISK,
    &kinds::EXPECTED_LOSS_LEFT_OUT,
    &kinds::BOOK_VALUES,
    &kinds::BOOKED_RESERVES,
    &kinds::DEFAULT_AFTER_HORIZON,
    &kinds::WEAK_INTERNAL_REINSURER,
    &kinds::NO_OPENING_UNEARNED,
    &kinds::LOSSES_DO_NOT_GROW,
    &kinds::THIN_TAIL,
    &kinds::HEAVY_TAIL,
    &kinds::RARE_LOSSES,
    &kinds::THIN_TABLE,
    &kinds::SKEWED_FILE,
    &kinds::INFINITE_VARIANCE,
    &kinds::DOUBTFUL_LEVEL,
];

fn ruin_of(view: &View) -> f64 {
    view.adequacy("ruin").map_or(0.0, |row| row.value)
}

/// A sentence on each of a group's entities that fails a test of its own, or is often ruined.
fn weak_entities(view: &View) -> Vec<Html> {
    let of_member = |at: usize| {
        let own = View::new(view.run, view.all, Some(at));
        let (failed, ruin) = (tests(&own).into_iter().find(Test::is_failed), ruin_of(&own));
        let shortfall = failed.as_ref().map_or(html!(""), |test| {
            html!(
                " holds {} against {} required by {}, and",
                own.money(test.held),
                own.money(test.required.unwrap_or(0.0)),
                name(&test.name)
            )
        });
        let ruined = if ruin > 0.0 { chance(ruin) + " of paths" } else { "no path".into() };
        (failed.is_some() || ruin > OFTEN_RUINED)
            .then(|| html!(" {}{} is ruined on {}.", name(own.name), shortfall, ruined))
    };
    // A group of one has said it all as the whole.
    (0..view.study.members().len())
        .filter(|_| view.study.members().len() > 1)
        .filter_map(of_member)
        .collect()
}

/// Whether every entity that fails a test of its own does so by no more than sampling error.
fn are_entities_close(view: &View) -> bool {
    (0..view.study.members().len()).all(|at| {
        let own = View::new(view.run, view.all, Some(at));
        ruin_of(&own) <= OFTEN_RUINED
            && tests(&own).iter().all(|test| !test.is_failed() || test.is_close())
    })
}

fn verdict(view: &View, all: &[Test], has_weak_entity: bool) -> &'static str {
    let failed = all.iter().filter(|test| test.is_failed());
    let is_understated = warnings(view.run, view.all).iter().any(|row| {
        row.strategy == tailrace_study::BASE_STRATEGY
            && !row.is_accepted()
            && UNDERSTATING.iter().any(|kind| kind.name == row.name)
    });
    let is_corrected =
        view.run.corrections().iter().any(|one| one.reach != tailrace_study::Reach::Results);
    match failed.clone().count() {
        _ if all.iter().any(Test::is_close)
            && failed.clone().all(Test::is_close)
            && !has_weak_entity =>
        {
            "Too close to call"
        }
        0 if has_weak_entity && are_entities_close(view) => {
            "As a whole, but an entity is too close to call"
        }
        0 if has_weak_entity => "Not every entity is",
        0 if ruin_of(view) > OFTEN_RUINED => "On its tests, but it is often ruined",
        0 if is_understated || is_corrected => "Only if the cautions below do not matter",
        0 => "Yes",
        count if count == all.len() => "No",
        _ => "On some tests only",
    }
}

fn other_tests(all: &[Test]) -> Html {
    let failed: Vec<&str> =
        all.iter().filter(|test| test.is_failed()).map(|test| &*test.name).collect();
    match failed[..] {
        _ if all.len() == 1 => html!(""),
        [] if all.iter().any(Test::is_close) => html!(""),
        [] if all.len() == 2 => html!(", and it passes both tests"),
        [] => html!(", and it passes all {}", counted(all.len() as u64, "test")),
        _ => html!(
            ", and it fails {} of {}: {}",
            failed.len(),
            counted(all.len() as u64, "test"),
            failed.join("; ")
        ),
    }
}

fn ruin(view: &View) -> Html {
    let Some(row) = view.adequacy("ruin") else { return html!("") };
    let (year, is_group) =
        (year_name(view.study, view.study.years), view.study.members().len() > 1);
    let few = match (row.value * view.run.plan.paths as f64).round() as u64 {
        0 if is_group => {
            return html!(
                " As a whole, the group is ruined on none of the paths by year {}.",
                year
            );
        }
        0 => return html!(" No path is ruined by year {}.", year),
        few @ ..FEW_PATHS => format!(", which is only {}", counted(few, "path")),
        _ => String::new(),
    };
    html!(" The chance of ruin by year {} is {}{}.", year, figure("ruin", &chance(row.value)), few)
}

pub(super) fn adequacy(view: &View) -> Answer {
    let (measure, all) = (view.measure(), tests(view));
    let Some(needed) = view.capital(measure) else {
        return untested("This run has no measure of capital.");
    };
    let (required, held) = (figure("capital", &view.money(needed.value)), view.held_for(measure));
    let defined = definition(measure, &loss_name(measure.variable));
    let mut chart = Bars::of([
        ("Held".into(), view.bar(0, held, None)),
        (format!("Required by {}", measure.name), view.bar(1, needed.value, needed.std_error)),
    ]);
    if held == 0.0 || !measure.is_capital() {
        let reason = if held == 0.0 {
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
    let harder =
        all.iter().filter(|test| test.held == held).filter_map(|test| Some((test, test.required?)));
    let hardest = harder.filter(|one| one.1 > needed.value).max_by(|a, b| a.1.total_cmp(&b.1));
    chart.rows.extend(hardest.map(|(test, required)| {
        (format!("Hardest: {}", test.name), vec![view.bar(1, required, test.error)])
    }));
    let mut weak = weak_entities(view);
    let verdict = verdict(view, &all, !weak.is_empty());
    if weak.len() > MOST_ENTITIES_NAMED {
        let more =
            html!(" {} more of its entities are weak too.", weak.len() - MOST_ENTITIES_NAMED);
        weak.splice(MOST_ENTITIES_NAMED.., [more]);
    }
    let sentence = html!(
        "<strong>{}.</strong> It holds {} against {} required by {}{}.{}{}",
        verdict,
        figure("held", &view.money(held)),
        required,
        name(&measure.name),
        other_tests(&all),
        ruin(view),
        weak.into_iter().collect::<Html>()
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
