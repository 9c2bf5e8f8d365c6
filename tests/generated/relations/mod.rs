//! What holds between a study and an edited copy of it, on the same random numbers.

mod bases;
mod groups;
mod players;
mod presentation;
mod strategies;
mod treaties;
mod units;

use anyhow::Result;
use serde_json::Value;
use tailrace_model::Output;

use crate::compare::same_paths;
use crate::document::{Document, each_table, list_mut, remove};
use crate::outcome::Outcome;
use crate::trial::{Check, Trial, Verdict, checks};

pub static ALL: &[Check] = checks![
    units::scaling_all_amounts_scales_the_results,
    units::the_unit_of_a_foreign_currency_does_not_matter,
    treaties::a_treaty_with_no_share_changes_nothing,
    treaties::a_layer_split_in_two_changes_nothing,
    treaties::a_treaty_split_into_a_panel_changes_nothing,
    treaties::a_reinsurer_that_always_pays_changes_nothing,
    treaties::a_stop_loss_from_nothing_equals_a_quota_share,
    players::a_wholly_ceded_line_needs_no_capital,
    players::the_players_profits_add_up,
    players::a_removed_line_is_as_if_never_written,
    treaties::the_loss_without_a_treaty_is_that_of_the_study_without_it,
    strategies::a_strategy_equals_its_study_run_alone,
    strategies::strategies_leave_the_base_alone,
    strategies::a_stress_on_losses_equals_a_fixed_shock,
    strategies::a_sensitivity_equals_the_study_with_its_key_moved,
    groups::a_group_of_one_equals_the_company,
    groups::a_cedant_does_not_mind_who_assumes,
    groups::cessions_within_a_group_leave_the_whole_alone,
    groups::default_within_a_group_leaves_the_whole_alone,
    groups::an_entity_with_no_dealings_equals_the_company,
    bases::the_bases_agree_when_nothing_parts_them,
    bases::without_interest_a_longer_pattern_costs_the_same,
    presentation::order_and_labels_do_not_matter,
    presentation::an_asset_class_split_in_two_changes_nothing,
    presentation::questions_leave_the_accounts_alone,
    presentation::a_later_year_leaves_the_earlier_ones_alone,
    presentation::the_economy_fed_back_gives_the_same_paths,
];

/// Fails unless the edit leaves these tables of the study as they were.
fn is_unmoved_by(
    trial: &Trial,
    outputs: &[Output],
    edit: impl FnOnce(&mut Document),
) -> Result<Verdict> {
    let edited = Outcome::of(&trial.document.alone().edited(edit))?;
    same_paths(trial.outcome.base(), edited.base(), outputs)?;
    Ok(Verdict::Held)
}

/// The study alone, asking only for the accounts of the whole, which is quick.
fn accounts_only(document: &Document) -> Document {
    document.alone().edited(|copy| {
        remove(&mut copy.root, &["analysis", "adequacy", "pricing", "market", "value"]);
        copy.root["allocation"] = serde_json::json!({ "players": "company" });
        copy.entities_mut().iter_mut().for_each(|entity| remove(entity, &["formulas"]));
    })
}

/// Takes these keys out of every table that has them.
fn remove_everywhere(document: &mut Document, keys: &[&str]) {
    each_table(&mut document.root, &mut |table| remove(table, keys));
}

/// Keeps only the chosen treaties of the entities and of any group.
fn retain_treaties(document: &mut Document, is_kept: impl Fn(&Value) -> bool) {
    for cedant in document.cedants_mut() {
        let treaties = list_mut(cedant, "treaty");
        treaties.retain(&is_kept);
        let names: Vec<Value> = treaties.iter().map(|treaty| treaty["name"].clone()).collect();
        let left_alone = treaties.iter_mut().filter(|one| !names.contains(&one["alongside"]));
        left_alone.for_each(|treaty| remove(treaty, &["alongside"]));
    }
}

/// Whether a treaty's reinsurer is an entity of this study.
fn is_internal(treaty: &Value, document: &Document) -> bool {
    document.entities().iter().any(|entity| entity["name"] == treaty["reinsurer"])
}
