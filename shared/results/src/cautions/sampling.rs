//! Where a run's paths, or a table's years, are too few or too unfair for its errors to hold.

use tailrace_model::Case;
use tailrace_risk::{CLEAR_ERRORS, Estimate};
use tailrace_store::Run;
use tailrace_store::tables::{BASE_STRATEGY, Results, TreatyRow};
use tailrace_study::{Measure, RareLosses, Stair, Statistic, Study, Treaty, Warning, warnings};

use super::about;

/// A run that can expect to meet a loss no more often than this may well have missed it.
const FEW_TIMES: f64 = 5.0;
/// A measure that rests on fewer of a table's years has a large error of the table's own.
const FEW_YEARS: f64 = 30.0;
/// A table whose bad years are less than this share of the capital does not set it.
const MAIN_SHARE: f64 = 0.25;
/// A smooth, light tail falls off far faster than this between a probe and a usual run.
const MUCH_OF_IT: f64 = 0.2;

/// The strategies after this many, as in a large grid, are taken to have the base's rare losses.
const MOST_EXAMINED: usize = 33;

/// Whether any source could be too rare for this many `paths`, or is a table of years.
pub(super) fn has_doubtful_sources(study: &Study, paths: u64) -> bool {
    let years = study.headline_measure().variable.year;
    !study.year_tables(1.0).is_empty()
        || study.rare_losses(None, years, paths, FEW_TIMES).iter().any(|one| !one.stairs.is_empty())
}

/// What the losses on these `stairs` add to a measure that is about `value` without them.
fn effect(measure: &Measure, stairs: &[Stair], value: f64) -> f64 {
    let in_mean = |weight: &dyn Fn(f64) -> f64| {
        stairs.iter().map(|one| weight(one.chance) * (one.to - one.from)).sum()
    };
    let start = stairs.first().map_or(0.0, |first| first.from.min(0.0));
    let in_variance: f64 = stairs
        .iter()
        .map(|one| one.chance * (one.to - one.from) * (one.to + one.from - 2.0 * start))
        .sum();
    let multiple = measure.multiple.unwrap_or(1.0);
    match measure.statistic {
        Statistic::Tvar(level) => in_mean(&|chance| (chance / (1.0 - level)).min(1.0)),
        Statistic::Var(level) => in_mean(&|chance| f64::from(chance > 1.0 - level)),
        Statistic::Distorted(distortion) => in_mean(&|chance| distortion.at(chance)),
        Statistic::Variance => in_variance,
        Statistic::StdDev => {
            (value * value + multiple * multiple * in_variance).sqrt() - value.abs()
        }
    }
}

/// A warning if losses that this many `paths` may have missed would move the measure's `capital` by more
/// than its error allows. The measure is the whole's, or that of the `member` with this index.
pub(super) fn rare_losses(
    study: &Study,
    member: Option<usize>,
    measure: &Measure,
    paths: u64,
    capital: Estimate,
) -> Option<Warning> {
    // With so few paths every loss would count as rare, even one that is certain.
    if paths as f64 <= 2.0 * FEW_TIMES {
        return None;
    }
    let all = study.rare_losses(member, measure.variable.year, paths, FEW_TIMES);
    let with_effect = all.iter().map(|one| (one, effect(measure, &one.stairs, capital.value)));
    let (RareLosses { label, years, is_heavy, .. }, effect) =
        with_effect.max_by(|a, b| a.1.total_cmp(&b.1))?;
    if effect <= (CLEAR_ERRORS * capital.std_error?).max(0.01 * capital.value.abs()) {
        return None;
    }
    let what = if years.is_some() { "years" } else { "outcomes" };
    let subject = member.map_or(&measure.name, |at| &study.company(at).name);
    let name =
        member.map_or(format!("`{subject}`"), |_| format!("`{}` of `{subject}`", measure.name));
    if *is_heavy {
        return Some(warnings::HEAVY_TAIL.about(subject, format!(
        "{name} leans on the tail of {label}, which is too heavy for {paths} paths to show, so it is likely too low and has no standard error; give that distribution a `limit`, or choose a measure that weighs the tail less"
    )));
    }
    let in_turn = years.map_or(String::new(), |years| {
        format!(", or give it `draw = \"in_turn\"` and a multiple of {years} paths")
    });
    Some(warnings::RARE_LOSSES.about(subject, format!(
        "{paths} paths may have missed the worst {what} of {label}, which are worth about {} of {name}, so its error is withheld; raise `paths`{in_turn}",
        about(effect)
    )))
}

/// Whether a run of this many `paths` would miss much of what a probe of `probed` paths misses. If not,
/// the probe's error says little of the run's.
pub(super) fn misses_as_much(study: &Study, measure: &Measure, paths: u64, probed: u64) -> bool {
    let missed = |paths: u64| {
        let all = study.rare_losses(None, measure.variable.year, paths, FEW_TIMES);
        all.iter().map(|one| effect(measure, &one.stairs, 0.0)).fold(0.0, f64::max)
    };
    missed(paths) > MUCH_OF_IT * missed(probed)
}

/// A warning for each table that has too few years behind the leading measure, which is this `capital`.
pub(super) fn thin_tables(study: &Study, capital: Estimate) -> Vec<Warning> {
    let measure = study.headline_measure();
    let Some(chance) = measure.statistic.level().map(|level| 1.0 - level) else {
        return Vec::new();
    };
    let warning = |table: tailrace_study::YearTable| {
        let behind = (chance * table.years as f64 - 1e-9).ceil();
        let in_turn =
            if table.can_be_taken_in_turn { "give it `draw = \"in_turn\"`, or " } else { "" };
        (behind < FEW_YEARS && table.loss > MAIN_SHARE * capital.value.abs()).then(|| {
            warnings::THIN_TABLE.about(&table.name, format!(
                "`{}` rests on about {behind} of the {} years of `{}`, and its error leaves out the table's own; {in_turn}use a table with more `years`",
                measure.name, table.years, table.name
            ))
        })
    };
    study.year_tables(chance).into_iter().filter_map(warning).collect()
}

/// Takes away the errors of a measure and of all that is made from it, under the strategies that `is_hit` picks.
fn withhold(
    study: &Study,
    measure: &Measure,
    is_hit: impl Fn(&str) -> bool,
    results: &mut Results,
) {
    macro_rules! clear {
        ($table:ident, |$row:ident| $is_own:expr, $($error:ident),*) => {
            for $row in results.$table.iter_mut().filter(|$row| is_hit(&$row.strategy) && $is_own) {
                $($row.$error = None;)*
            }
        };
    }
    let name = &measure.name;
    clear!(coalition_values, |row| row.measure == *name, std_error, diversification_std_error);
    clear!(allocations, |row| row.measure == *name, std_error, share_std_error, unscaled_std_error);
    clear!(entity_allocations, |row| row.measure == *name, std_error, stand_alone_std_error);
    clear!(entity_capital, |row| row.measure == *name, std_error);
    clear!(overcharges, |row| row.measure == *name, std_error);
    clear!(convergence, |row| row.measure == *name, std_error);
    clear!(returns, |row| row.measure == *name, std_error);
    clear!(tail_drivers, |_row| study.measures[0].name == *name, capital_std_error);
    let is_compared = study.measures[study.comparison.measure].name == *name;
    if is_compared && is_hit(BASE_STRATEGY) {
        // Every strategy's difference is from the base.
        for row in results.comparison.iter_mut().filter(|row| row.metric == "capital") {
            (row.difference_std_error, row.trade_off_std_error) = (None, None);
        }
    }
    clear!(
        comparison,
        |row| is_compared && row.metric == "capital",
        std_error,
        difference_std_error,
        trade_off_std_error
    );
}

fn rough_prices(run: &Run, results: &mut Results) {
    for case in &run.cases {
        for price in case.pilot.prices.iter().filter(|price| price.is_rough) {
            let Some(treaty) = case.study.entity.treaties.get(price.treaty) else { continue };
            let (name, layer) = (&treaty.name, treaty.cover.layers().get(price.layer));
            let cause = match price.premiums[0] == 0.0 {
                _ if layer.is_none_or(|layer| layer.share == 0.0) => continue,
                true => format!("no pilot path reaches a layer of `{name}`, so it is priced at 0"),
                false => format!(
                    "the price of a layer of `{name}` rests on too few of the pilot's paths, and is likely too low"
                ),
            };
            results.warn_of(
                &case.name,
                warnings::ROUGH_PRICE
                    .about(name, format!("{cause}; raise `pilot.pricing_paths`, or give a quote")),
            );
        }
    }
}

/// The whole's `measure` under the strategy with this `name`, from its game or else from the comparison.
fn capital_of(study: &Study, results: &Results, name: &str, measure: &Measure) -> Option<Estimate> {
    let of_game = results
        .coalition_values
        .iter()
        .rfind(|row| row.strategy == name && row.measure == measure.name);
    let compared = || {
        let is_compared = study.measures[study.comparison.measure] == *measure;
        let row = results
            .comparison
            .iter()
            .find(|row| is_compared && row.strategy == name && row.metric == "capital")?;
        Some(Estimate { value: row.value, std_error: row.std_error })
    };
    of_game.map(|row| Estimate { value: row.value, std_error: row.std_error }).or_else(compared)
}

/// Warns of the rare losses in each entity's own capital, and withholds its error.
fn add_for_members(case: &Case, paths: u64, results: &mut Results) {
    let (study, mut found) = (&*case.study, Vec::new());
    for row in results.entity_capital.iter_mut().filter(|row| row.strategy == case.name) {
        let Some(at) = study.members().iter().position(|one| one.entity.name == row.entity) else {
            continue;
        };
        let measure = study.members()[at].measures.iter().find(|one| one.name == row.measure);
        let capital = Estimate { value: row.required, std_error: row.std_error };
        if let Some(warning) =
            measure.and_then(|one| rare_losses(study, Some(at), one, paths, capital))
        {
            row.std_error = None;
            found.push(warning);
        }
    }
    found.into_iter().for_each(|warning| results.warn_of(&case.name, warning));
}

/// The same for the capital that each treaty saves, which rests on the losses that it takes away.
fn add_for_treaties(case: &Case, paths: u64, capital: Estimate, results: &mut Results) {
    let (study, mut found) = (&*case.study, Vec::new());
    let measure = &study.measures[study.comparison.measure];
    let is_saving = |row: &&mut TreatyRow| row.strategy == case.name && row.item == "capital_saved";
    for row in results.treaties.iter_mut().filter(is_saving) {
        let is_own = |one: &Treaty| (study.cedant(one), &one.name) == (&row.entity, &row.treaty);
        let Some(at) = study.entity.treaties.iter().position(is_own) else { continue };
        let std_error = row.std_error.zip(capital.std_error).map(|(own, of_whole)| own + of_whole);
        let without = Estimate { value: capital.value + row.value, std_error };
        if let Some(warning) = rare_losses(&study.without_treaty(at), None, measure, paths, without)
        {
            row.std_error = None;
            found.push(
                warning
                    .kind
                    .about(&row.treaty, format!("without `{}`, {}", row.treaty, warning.message)),
            );
        }
    }
    found.into_iter().for_each(|warning| results.warn_of(&case.name, warning));
}

pub(super) fn add(run: &Run, results: &mut Results) {
    let (study, paths) = (&run.study, run.plan.paths);
    rough_prices(run, results);
    for case in run.cases.iter().take(MOST_EXAMINED) {
        for (at, measure) in study.measures.iter().enumerate() {
            let Some(capital) = capital_of(study, results, &case.name, measure) else { continue };
            if case.name == BASE_STRATEGY && measure == study.headline_measure() {
                thin_tables(study, capital).into_iter().for_each(|warning| results.warn(warning));
            }
            if let Some(warning) = rare_losses(&case.study, None, measure, paths, capital) {
                results.warn_of(&case.name, warning);
                // A strategy that is not examined is judged by the base.
                let is_examined =
                    |name: &str| run.cases.iter().take(MOST_EXAMINED).any(|one| one.name == name);
                withhold(
                    study,
                    measure,
                    |name| name == case.name || case.name == BASE_STRATEGY && !is_examined(name),
                    results,
                );
            } else if at == study.comparison.measure {
                add_for_treaties(case, paths, capital, results);
            }
        }
        add_for_members(case, paths, results);
    }
    let is_part = study.scenarios_to_cover().is_some_and(|scenarios| paths < scenarios);
    if is_part && !study.skewed_files(paths).is_empty() || !study.unfair_halves().is_empty() {
        study.every_measure().for_each(|measure| withhold(study, measure, |_| true, results));
    }
}
