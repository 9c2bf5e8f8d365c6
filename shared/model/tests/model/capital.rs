//! The figures behind the capital questions, against accounts worked by hand.

use super::*;

/// Nothing is random. Year 1 ends with reserves of 180 and 40, and 30 due from the quota share.
const FIXED: &str = "first_year = 2030\n\
    economy = { interest.yields = [0.05], corporate.yields = [0.05], common_stock = { risk_premium = 0, volatility = 0 } }\n\
    [[entity]]\nname = 'c'\nbalance_sheet = { other_assets = 20 }\n\
    formulas = { rbc = 'FORM', recoverables = 10, rbc_affiliates = 3, rbc_catastrophe = 25, best_off_balance_sheet = 4, sp_other = 2, sp_deficiency = 0.1 }\n\
    asset = [{ name = 'b', kind = 'corporate_bond', maturity = 1, market_value = 400, book_value = 300, factors.rbc = 0.02 }, \
             { name = 's', kind = 'common_stock', market_value = 100 }]\n\
    treaty = [{ name = 'q', kind = 'quota_share', share = 0.25, lines = ['long'] }]\n\
    [[entity.line]]\nname = 'long'\npremium.written = 200\nexpenses.variable = 0.15\ncore.amount = 120\npayment_pattern = [0, 0, 1]\n\
    reserves.accident_years = [{ year = 2029, amount = 90 }]\n\
    factors = { rbc_reserves = 0.4, rbc_reserve_experience = 1.5, rbc_reserve_discount = 0.8, rbc_loss_ratio = 1.2, rbc_premium_experience = 0.5, rbc_premium_discount = 1 }\n\
    [[entity.line]]\nname = 'short'\npremium.written = 50\nexpenses.variable = 0.2\ncore.amount = 40\npayment_pattern = [0, 1]\n\
    factors = { rbc_reserves = 0.1, rbc_reserve_discount = 1, rbc_loss_ratio = 0.7, rbc_premium_discount = 1 }\n";

fn root(charges: &[f64]) -> f64 {
    charges.iter().map(|x| x * x).sum::<f64>().sqrt()
}

#[test]
fn each_formula_by_hand() {
    for form in ["madsen", "philbrick_painter", "current"] {
        let text = FIXED.replace("FORM", form);
        let [formulas, sheet] =
            [Output::Formulas, Output::BalanceSheets].map(|one| simulate(&text, 1, one));
        let (bonds, stocks, surplus) = (400.0, 105.0, sheet.first("surplus", 0));
        assert_close(sheet.first("bonds", 0), bonds);
        let (r1, r2, r3) = (0.02 * bonds, 0.15 * stocks, 0.1 * (10.0 + 30.0) + 0.05 * 20.0);
        let r4 = (180.0 * (1.5 * 0.8 - 1.0) + 40.0 * 0.1) * (0.7 + 0.3 * 180.0 / 220.0);
        // Expenses are 40 on net premium of 200. The short line's charge would be below 0.
        let r5 = 150.0 * (0.9 + 0.2 - 1.0) * (0.7 + 0.3 * 150.0 / 200.0);
        let rbc = match form {
            "madsen" => 3.0 + root(&[r1, r2, r3, r4, r5]),
            "philbrick_painter" => 3.0 + root(&[r1, r2, r3 / 2.0, r3 / 2.0 + r4, r5]),
            _ => 1.03 * (3.0 + root(&[r1, r2, r3 / 2.0, r3 / 2.0 + r4, r5, 25.0])),
        };
        let discounted = (90.0 + 40.0) / 1.05f64.sqrt() + 90.0 / 1.05 / 1.05f64.sqrt();
        let best = root(&[
            0.01 * bonds,
            0.15 * stocks,
            0.0012 * bonds,
            2.5,
            2.5 + 0.4 * discounted,
            80.0,
            4.0,
        ]);
        let adjusted =
            surplus - 22.0 + (220.0 - discounted) - 0.01 * bonds - 0.15 * stocks - 2.0 - 0.4;
        for (column, expected) in [
            ("r1", r1),
            ("r2", r2),
            ("r3", r3),
            ("r4", r4),
            ("r5", r5),
            ("rbc", rbc),
            ("rbc_ratio", 2.0 * surplus / rbc),
            ("best_required", best),
            ("sp_ratio", adjusted / (0.2 * 200.0 + 0.12 * 220.0 + 2.0)),
        ] {
            assert_close(formulas.first(column, 0), expected);
        }
        let opening = tailrace_model::opening(&study(&text), Level::best()).unwrap();
        assert_close(opening[0]["r1"], 0.02 * if form == "madsen" { 400.0 } else { 300.0 });
        assert_close(opening[0]["r5"], r5);
    }
}

/// What the players leave out is interest on capital.
#[test]
fn the_players_profits_add_up_to_the_companys() {
    for players in ["lines", "accident_years"] {
        let text = format!("allocation.players = '{players}'\n{EVERYTHING}");
        let [profits, sheets, economy] =
            [Output::PlayerProfits, Output::BalanceSheets, Output::Economy]
                .map(|one| simulate(&text, 20, one));
        let get = |column: &str| sheets.series(column, 0);
        // The opening investments at market, less reserves and unearned premium net of receivables.
        let capital = 950.0 - 370.0 - 290.0 + 70.0;
        for path in 0..20 {
            let ours: f64 =
                profits.columns.keys().map(|player| profits.series(player, 0)[path]).sum();
            let booked = get("net_income")[path] + get("tax")[path] + get("unrealised_gains")[path];
            let deficiency = get("ultimate_reserves")[path] - get("loss_reserves")[path];
            assert!(
                (ours + capital * economy.series("cash_return", 0)[path] - booked + deficiency)
                    .abs()
                    < 1e-10
            );
        }
    }
}

/// Tax and dividends bend, so no subtraction of columns could give this.
#[test]
fn a_segment_is_taken_out_by_making_it_certain() {
    let company = |old: &str, new: &str| {
        format!(
            "first_year = 2030\npricing.return_on_equity = 0.1\n[[entity]]\nname = 'c'\nbalance_sheet.surplus = 50\ntax.rate = 0.4\n\
             [[entity.line]]\nname = 'a'\npremium.written = 80\npayment_pattern = [0.5, 0.3, 0.2]\ncore.amount = {new}\n\
             reserves = {{ correlation = 0, accident_years = [{{ year = 2028, amount = 30, development = {old} }}, \
             {{ year = 2029, amount = 60, development = {{ distribution = 'gamma', mean = 1, cv = 0.3 }} }}] }}\n"
        )
    };
    let (old, new) = (
        "{ distribution = 'gamma', mean = 1.1, cv = 0.5 }",
        "{ distribution = 'gamma', mean = 80, cv = 0.2 }",
    );
    let segments = simulate(&company(old, new), 500, Output::Segments);
    // The pilot knows each mean to about 16 / √32,768.
    for (column, text, tolerance) in [
        ("s0", company(old, new), 0.0),
        ("s1", company("1.1", new), 0.37),
        ("s3", company(old, "80"), 0.37),
    ] {
        let surplus = simulate(&text, 500, Output::BalanceSheets).series("ultimate_surplus", 0);
        assert!(
            segments
                .series(column, 0)
                .iter()
                .zip(surplus)
                .all(|(ours, surplus)| (ours - (50.0 - surplus)).abs() <= tolerance)
        );
    }
}

#[test]
fn players_of_any_shape_give_the_same_coalitions() {
    // The cover on reserves is put out of reach.
    let study = EVERYTHING.replace("limit = 0.3, excess = 1.1", "limit = 0.3, excess = 9");
    for non_members in ["expected", "removed"] {
        let coalitions = |players: &str| {
            simulate(
                &format!("allocation = {{ non_members = '{non_members}', {players} }}\n{study}"),
                40,
                Output::Coalitions,
            )
        };
        let lines = coalitions("players = 'lines'");
        let joined = coalitions(
            "player = [{ name = 'both', lines = ['marine', 'liability'], assets = true }]",
        );
        assert_eq!(
            (&joined.columns["c1"], &joined.columns["c2"]),
            (&lines.columns["c13"], &lines.columns["c2"])
        );
        // Liability has the first three of the accident years' bits, and property the next two.
        let years = coalitions("players = 'accident_years'");
        assert_eq!(years.columns["c31"], lines.columns["c3"]);
        // Net losses add up, so what one reserve adds does not depend on what it joins.
        let added = |with: &str, without: &str| -> Vec<f64> {
            years.series(with, 2).iter().zip(years.series(without, 2)).map(|(a, b)| a - b).collect()
        };
        added("c9", "c8")
            .into_iter()
            .zip(added("c7", "c6"))
            .for_each(|(a, b)| assert!((a - b).abs() < 1e-10 && a != 0.0));
    }
}

#[test]
fn frictional_costs_come_off_surplus_after_tax() {
    let text = EVERYTHING.replace("dividends = {", "# {").replace("tax = {", "# {");
    let [frictions, sheets] =
        [Output::Frictions, Output::BalanceSheets].map(|one| simulate(&text, 200, one));
    let [before, after, costs] =
        [(&sheets, "surplus"), (&frictions, "surplus"), (&frictions, "frictional_cost")]
            .map(|one| one.0.series(one.1, 0));
    (0..200).for_each(|path| assert_close(after[path], before[path] - costs[path]));
    assert!(costs.iter().all(|&cost| cost > 1.0));
}
