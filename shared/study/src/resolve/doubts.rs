//! What is doubtful about a study as it is written: gaps that the equations fill in a way that
//! misleads, and keys that nothing uses.

use super::{Resolver, rounded};
use crate::section::Section;
use crate::{AssetKind, Entity, Line, Study, warnings};

/// A premium that changes by this factor, either way, is no longer only a change of price.
pub(crate) const GREAT_CHANGE: f64 = 1.2 - 1e-9;
/// A smaller share of premium or of funds changes little.
const LARGE_SHARE: f64 = 0.1;

fn is_hit_by_events(study: &Study, line: usize) -> bool {
    study.catastrophes.iter().any(|peril| peril.shares.iter().any(|share| share.0 == line))
}

/// The kinds of loss of the line with this index that are stated as amounts, in words.
fn stated_losses(study: &Study, at: usize) -> Vec<&'static str> {
    let line = &study.entity.lines[at];
    let has_amounts = line
        .core
        .as_ref()
        .is_some_and(|core| !core.is_loss_ratio && core.distribution.at(0).mean() > 0.0);
    let kinds = [
        ("core losses", has_amounts),
        ("large claims", !line.large_claims.is_empty()),
        ("catastrophes", is_hit_by_events(study, at)),
    ];
    kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0).collect()
}

/// Those, if there are any and they do not follow the line's premium.
pub(crate) fn fixed_losses(study: &Study, at: usize) -> Option<String> {
    let kinds = stated_losses(study, at);
    (!kinds.is_empty() && study.entity.lines[at].losses_at_premium.is_none())
        .then(|| kinds.join(" and "))
}

/// Whether any of the line's amounts of loss are given year by year.
fn has_losses_by_year(study: &Study, at: usize) -> bool {
    let is_by_year = |one: &crate::Occurrences| {
        one.frequency.values().len() > 1 || one.severity.values().len() > 1
    };
    let line = &study.entity.lines[at];
    let mut perils =
        study.catastrophes.iter().filter(|one| one.shares.iter().any(|share| share.0 == at));
    line.core
        .as_ref()
        .is_some_and(|core| !core.is_loss_ratio && core.distribution.values().len() > 1)
        || line.large_claims.iter().any(is_by_year)
        || perils.any(|one| matches!(&one.peril, crate::Peril::Drawn(events) if is_by_year(events)))
}

impl Resolver<'_> {
    pub(super) fn warn_of_doubts(&mut self, study: &Study) {
        let tables =
            self.entities.iter().flat_map(|entity| entity.tables("line")).collect::<Vec<_>>();
        for (at, (table, line)) in tables.into_iter().zip(&study.entity.lines).enumerate() {
            self.warn_of_no_unearned(table, line, &study.line_label(at));
            self.warn_of_free_growth(table, study, at);
        }
        self.warn_of_value(study);
        self.warn_of_cheap_cover(study);
        self.warn_of_layers_above(study);
        // A strategy's extra capital is meant to be invested, and it may use what the base does not.
        if self.base.is_none() {
            for (table, company) in self.entities.clone().into_iter().zip(study.companies()) {
                self.warn_of_swept_cash(table, company);
            }
            if !self.root.has("strategy") {
                self.warn_of_idle_keys(study);
            }
        }
    }

    fn warn_of_no_unearned(&mut self, table: &Section, line: &Line, label: &str) {
        let Some(given) = table.table("premium").filter(|given| !given.is_given("unearned")) else {
            return;
        };
        let (written, later) = (*line.premium.written.at(0), 1.0 - line.premium.earned_in_year);
        if written > 0.0 && later >= LARGE_SHARE - 1e-9 {
            let message = format!(
                "`{label}` earns {}% of its premium a year late, and has none unearned at the opening, so year 1 earns too little",
                rounded(100.0 * later)
            );
            self.problems
                .warning(&warnings::NO_OPENING_UNEARNED, given.span_of("earned_in_year"), message)
                .about(label)
                .help(format!(
                    "give `premium.unearned`: about {} for a steady line, or 0 for a new one",
                    rounded(written * later)
                ));
        }
    }

    fn warn_of_free_growth(&mut self, table: &Section, study: &Study, at: usize) {
        let (label, written) = (study.line_label(at), &study.entity.lines[at].premium.written);
        if table.has("losses_at_premium") && stated_losses(study, at).is_empty() {
            let message =
                "this is not used, since the line has no losses that are stated as amounts";
            self.problems.warning(
                &warnings::UNUSED_KEY,
                table.span_of("losses_at_premium"),
                message,
            );
        }
        let Some(losses) = fixed_losses(study, at).filter(|_| !has_losses_by_year(study, at))
        else {
            return;
        };
        let (least, most) = written
            .values()
            .iter()
            .fold((f64::MAX, 0.0), |(least, most), &one| (one.min(least), one.max(most)));
        if most > 0.0 && most >= GREAT_CHANGE * least {
            let message =
                format!("the premium of `{label}` changes over the years, and its {losses} do not");
            self.problems
                .warning(&warnings::LOSSES_DO_NOT_GROW, table.span_of("name"), message)
                .about(&label)
                .help("give the line `losses_at_premium`, or give those losses by year");
        }
    }

    fn warn_of_swept_cash(&mut self, table: &Section, company: &Entity) {
        let (classes, cash) = (&company.assets, company.opening.cash);
        let funds = classes.iter().fold(cash, |sum, class| sum + class.market_value);
        let at_risk: f64 = classes
            .iter()
            .filter(|class| class.kind != AssetKind::Cash)
            .map(|class| class.target_weight)
            .sum();
        let has_targets = table.tables("asset").iter().any(|class| class.has("target_weight"));
        if let Some(sheet) = table
            .table("balance_sheet")
            .filter(|_| !has_targets && cash * at_risk > LARGE_SHARE * funds.abs())
        {
            let message = format!(
                "{} of this cash goes into bonds and stocks at the start of year 1",
                rounded(cash * at_risk)
            );
            self.problems
                .warning(&warnings::CASH_SWEPT, sheet.span_of("cash"), message)
                .about(&company.name)
                .help("to keep it in cash, make it an asset class with `kind = \"cash\"`; or give each class a `target_weight`");
        }
    }

    fn warn_of_idle_keys(&mut self, study: &Study) {
        let holders =
            self.entities.iter().copied().chain(self.root.table("group")).collect::<Vec<_>>();
        let mut idle = Vec::new();
        for holder in holders {
            let is_named = |name: &str| {
                holder.tables("treaty").iter().any(|treaty| treaty.text("reinsurer") == name)
            };
            let unnamed =
                holder.tables("reinsurer").into_iter().filter(|one| !is_named(one.text("name")));
            idle.extend(unnamed.map(|one| (one, "name", "no treaty here names this reinsurer")));
            if let Some(tax) = holder.table("tax").filter(|tax| tax.number("minimum_rate") == 0.0) {
                idle.push((tax, "minimum_exempt_share", "there is no `minimum_rate`"));
            }
        }
        if let Some(group) = self.root.table("group").filter(|group| group.flag("internal_default"))
            && study.entity.treaties.iter().all(|treaty| treaty.parties.assumer.is_none())
        {
            idle.push((group, "internal_default", "no entity reinsures another"));
        }
        if self.root.flag("measure_before_dividends")
            && !study.companies().any(|one| one.dividends.may_be_paid())
        {
            idle.push((self.root, "measure_before_dividends", "no dividend is ever paid"));
        }
        for (table, key, cause) in idle.into_iter().filter(|one| one.0.is_given(one.1)) {
            self.problems.warning(
                &warnings::UNUSED_KEY,
                table.span_of(key),
                format!("this is not used, since {cause}"),
            );
        }
    }
}
