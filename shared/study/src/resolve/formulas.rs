//! The factors of risk-based capital and of the rating agencies' formulas.

use super::Resolver;
use crate::section::Section;
use crate::{AssetClass, AssetKind, Charges, Formulas, Issuer, RbcForm, warnings};

fn on_asset(table: &Section, class: &AssetClass) -> Charges {
    let (rbc, rating) = match class.kind {
        AssetKind::Cash => (0.003, 0.0),
        AssetKind::Bond { issuer: Issuer::Government, .. } => (0.0, 0.0),
        AssetKind::Bond { .. } => (0.003, 0.01),
        AssetKind::CommonStock => (0.15, 0.15),
        AssetKind::PreferredStock => (0.023, 0.15),
    };
    let given = |key: &str| table.table("factors").and_then(|factors| factors.optional_number(key));
    Charges {
        rbc: given("rbc").unwrap_or(rbc),
        best: given("best").unwrap_or(rating),
        sp: given("sp").unwrap_or(rating),
    }
}

/// On reserves, and on premium. The industry's factor is moved half way to the company's experience.
fn on_line(line: &Section) -> (Charges, Charges) {
    let get = |key: &str| line.nested_number("factors", key);
    let own = |factor: &str, experience: &str| get(factor) * (1.0 + get(experience)) / 2.0;
    let development = own("rbc_reserves", "rbc_reserve_experience");
    let reserves = ((1.0 + development) * get("rbc_reserve_discount") - 1.0).max(0.0);
    let premium = own("rbc_loss_ratio", "rbc_premium_experience") * get("rbc_premium_discount");
    (
        Charges { rbc: reserves, best: get("best_reserves"), sp: get("sp_reserves") },
        Charges { rbc: premium, best: get("best_premium"), sp: get("sp_premium") },
    )
}

impl Resolver<'_> {
    pub(super) fn formulas(&mut self, assets: &[AssetClass]) -> Option<Formulas> {
        let classes = self.entity.tables("asset");
        if !self.entity.has("formulas") {
            self.unused(&[&classes[..], &self.lines].concat(), "factors", "[entity.formulas]");
        }
        let table = self.entity.table("formulas")?;
        let form = match table.text("rbc") {
            "madsen" => RbcForm::Madsen,
            "philbrick_painter" => RbcForm::PhilbrickPainter,
            _ => RbcForm::Current,
        };
        for key in ["rbc_catastrophe", "rbc_operational"] {
            if form != RbcForm::Current && table.is_given(key) {
                self.problems.warning(
                    &warnings::UNUSED_KEY,
                    table.span_of(key),
                    "only the `current` form uses this",
                );
            }
        }
        if form == RbcForm::Current
            && self.root.has("catastrophe")
            && !table.is_given("rbc_catastrophe")
        {
            self.problems
                .warning(
                    &warnings::NO_CATASTROPHE_CHARGE,
                    table.span.clone(),
                    "the study has catastrophes, and no charge for them",
                )
                .help("give `rbc_catastrophe`");
        }
        let charges = |keys: [&str; 3]| {
            let [rbc, best, sp] = keys.map(|key| table.number(key));
            Charges { rbc, best, sp }
        };
        let has_default = |line: &&Section| {
            let keys = [
                "rbc_reserves",
                "rbc_loss_ratio",
                "best_reserves",
                "best_premium",
                "sp_reserves",
                "sp_premium",
            ];
            line.table("factors")
                .is_some_and(|factors| !keys.iter().all(|key| factors.is_given(key)))
        };
        let (on_reserves, on_premium) = self.lines.iter().map(|line| on_line(line)).unzip();
        Some(Formulas {
            opening_recoverables: table.number("recoverables"),
            on_recoverables: charges(["rbc_recoverables", "best_recoverables", "sp_recoverables"]),
            on_receivables: charges(["rbc_receivables", "best_receivables", "sp_receivables"]),
            fixed: charges(["rbc_affiliates", "best_off_balance_sheet", "sp_other"]),
            rbc_catastrophe: table.number("rbc_catastrophe"),
            rbc_operational: table.number("rbc_operational"),
            best_interest: table.number("best_interest"),
            sp_deficiency: table.number("sp_deficiency"),
            on_assets: classes
                .iter()
                .zip(assets)
                .map(|(table, class)| on_asset(table, class))
                .collect(),
            is_illustrative: self.lines.iter().any(has_default),
            on_reserves,
            on_premium,
            form,
        })
    }
}
