//! A group agrees with its companies, and what stays within it is no gain or loss.

use anyhow::Result;
use serde_json::json;
use tailrace_model::Output;

use super::{accounts_only, is_internal, remove_everywhere, retain_treaties};
use crate::compare::{EntitySheets, same_paths};
use crate::document::{list, list_mut, remove};
use crate::outcome::Outcome;
use crate::treaties::Subject;
use crate::trial::{Trial, Verdict};

pub fn a_group_of_one_equals_the_company(trial: &Trial) -> Result<Verdict> {
    if trial.document.is_group() {
        return Ok(Verdict::NotApplicable);
    }
    let company = accounts_only(&trial.document).edited(|copy| {
        copy.root["allocation"] =
            json!({ "non_members": trial.document.root["allocation"]["non_members"] });
    });
    let group = Outcome::of(&company.edited(|copy| copy.root["group"] = json!({ "name": "all" })))?;
    let company = Outcome::of(&company)?;
    for entity in [0, 1] {
        EntitySheets::whole(company.base())
            .agree_with(EntitySheets { paths: group.base(), entity }, |_| true)?;
    }
    let outputs = [Output::Coalitions, Output::PlayerProfits, Output::Drivers, Output::LineResults];
    same_paths(company.base(), group.base(), &outputs)?;
    Ok(Verdict::Held)
}

/// This holds with one currency, with only cash, and with no tax or dividends. An entity's outside
/// treaties that come after a cession, or that see assumed business, do depend on it, so they go.
pub fn cessions_within_a_group_leave_the_whole_alone(trial: &Trial) -> Result<Verdict> {
    if !trial.document.is_group() {
        return Ok(Verdict::NotApplicable);
    }
    let ceding = accounts_only(&trial.document).edited(|copy| {
        remove_everywhere(copy, &["currency", "tax", "dividends", "asset", "internal_default"]);
        copy.root["allocation"] = json!({ "players": "lines" });
        for entity in copy.entities_mut() {
            let mut has_ceded = false;
            list_mut(entity, "treaty").retain(|treaty| {
                let is_internal = is_internal(treaty, &trial.document);
                has_ceded |= is_internal;
                is_internal || !has_ceded && Subject::of(treaty) == Subject::SingleLosses
            });
        }
    });
    let keeping = ceding.edited(|copy| {
        retain_treaties(copy, |treaty| !is_internal(treaty, &trial.document));
        remove(&mut copy.root["group"], &["pool"]);
    });
    let (ceding, keeping) = (Outcome::of(&ceding)?, Outcome::of(&keeping)?);
    EntitySheets::whole(keeping.base())
        .agree_with(EntitySheets::whole(ceding.base()), |column| column != "loss_carry_forward")?;
    same_paths(keeping.base(), ceding.base(), &[Output::Coalitions, Output::Drivers])?;
    Ok(Verdict::Held)
}

/// The last entity's cessions within the group go to outside reinsurers instead. The group's own
/// treaties would then come after them, and a pool would hand some of them back, so those go.
pub fn a_cedant_does_not_mind_who_assumes(trial: &Trial) -> Result<Verdict> {
    let (document, entity) = (&trial.document, trial.document.entities().len());
    if !list(&document.entities()[entity - 1]["treaty"])
        .iter()
        .any(|one| is_internal(one, document))
    {
        return Ok(Verdict::NotApplicable);
    }
    let within = accounts_only(document)
        .edited(|copy| remove(&mut copy.root["group"], &["treaty", "pool", "internal_default"]));
    let outside = Outcome::of(&within.edited(|copy| {
        let treaties = list_mut(&mut copy.entities_mut()[entity - 1], "treaty").iter_mut();
        treaties
            .filter(|one| is_internal(one, document))
            .for_each(|one| remove(one, &["reinsurer"]));
    }))?;
    let within = Outcome::of(&within)?;
    let of_underwriting = within.base().table(Output::LineResults).names;
    let [own, other] = [&within, &outside].map(|one| EntitySheets { paths: one.base(), entity });
    own.agree_with(other, |column| of_underwriting.iter().any(|name| name == column))?;
    Ok(Verdict::Held)
}

/// A write-down within the group is in the cedant's own accounts alone.
pub fn default_within_a_group_leaves_the_whole_alone(trial: &Trial) -> Result<Verdict> {
    if trial.document.root["group"]["internal_default"].is_null() {
        return Ok(Verdict::NotApplicable);
    }
    let paying = Outcome::of(
        &trial
            .document
            .alone()
            .edited(|copy| remove(&mut copy.root["group"], &["internal_default"])),
    )?;
    EntitySheets::whole(paying.base())
        .agree_with(EntitySheets::whole(trial.outcome.base()), |_| true)?;
    same_paths(paying.base(), trial.outcome.base(), &[Output::Coalitions, Output::Drivers])?;
    Ok(Verdict::Held)
}

/// Everything that joins the entities is taken out. Each then has the accounts that it has alone.
pub fn an_entity_with_no_dealings_equals_the_company(trial: &Trial) -> Result<Verdict> {
    if !trial.document.is_group() {
        return Ok(Verdict::NotApplicable);
    }
    let group = accounts_only(&trial.document).edited(|copy| {
        // The order and the halves of one file depend on the sizes of all the others.
        remove(&mut copy.root, &["catastrophe", "copula", "shock", "scenario_order", "holdout"]);
        remove(&mut copy.root["group"], &["pool", "treaty", "reinsurer"]);
        remove_everywhere(
            copy,
            &["parent", "ownership", "support", "stress_losses", "stress_probability"],
        );
        // A group has its own random numbers for reinsurers, so here each is certain to default.
        for reinsurer in copy.entities_mut().iter_mut().flat_map(|one| list_mut(one, "reinsurer")) {
            reinsurer["default_probability"] = json!(1);
        }
        retain_treaties(copy, |treaty| {
            treaty["kind"] != "catastrophe" && !is_internal(treaty, &trial.document)
        });
    });
    let member = trial.dice().whole(0, group.entities().len() - 1);
    let company = group.edited(|copy| {
        remove(&mut copy.root, &["group", "currency"]);
        copy.root["entity"] = json!([group.entities()[member]]);
        remove(&mut copy.root["entity"][0], &["currency", "measure"]);
    });
    let (group, company) = (Outcome::of(&group)?, Outcome::of(&company)?);
    let within_group = EntitySheets { paths: group.base(), entity: 1 + member };
    EntitySheets::whole(company.base()).agree_with(within_group, |_| true)?;
    Ok(Verdict::Held)
}
