//! No allocation or ratio is given that means nothing.

use super::*;

/// Three independent normal lines with deviations of 30, 40 and 120, which together have 130.
/// Each makes a `profit`.
fn three_lines(profits: [f64; 3]) -> Case {
    let mut study = "format_version = 1\n\
        measure = [{ name = 'scr', statistic = 'tvar', level = 0.99, basis = 'zero' }]\n\
        [[entity]]\nname = 'co'\nbalance_sheet.surplus = 1000\n"
        .to_owned();
    for ((name, deviation), profit) in [("a", 30), ("b", 40), ("c", 120)].into_iter().zip(profits) {
        study += &format!(
            "[[entity.line]]\nname = '{name}'\npremium.written = {}\n\
             core.amount = {{ distribution = 'normal', mean = 1000, std_dev = {deviation} }}\n",
            1000.0 + profit
        );
    }
    Case::of(&study)
}

fn part<'a>(ran: &'a Ran, method: &str, player: &str) -> &'a Value {
    ran.row("allocations", json!({"method": method, "player": player}))
}

#[test]
fn on_basis_zero_each_line_s_profit_counts_once() {
    let ran = three_lines([20.0, 50.0, 100.0]).run("--paths 20000");
    let coalition = |members: &str| ran.row("coalition_values", json!({"members": members}));
    assert_near(coalition("a"), "value", 30.0 * NORMAL_TVAR - 20.0);
    assert_near(coalition("a+b"), "value", 50.0 * NORMAL_TVAR - 70.0);
    assert_near(coalition("a+b+c"), "value", 130.0 * NORMAL_TVAR - 170.0);
    assert_near(coalition("a+b+c"), "diversification", (190.0 - 130.0) * NORMAL_TVAR);
    let euler = 120.0 * 120.0 / 130.0 * NORMAL_TVAR - 100.0;
    assert_near(part(&ran, "euler", "c"), "capital", euler);
}

/// With 290 of profit the whole needs about 56, and the lines add about −47 when each comes last.
#[test]
fn a_scale_below_zero_gives_no_allocation() {
    let ran = three_lines([90.0, 100.0, 100.0]).run("--paths 20000");
    let of_method = |method: &str, column: &str| {
        ["a", "b", "c"].map(|player| part(&ran, method, player)[column].as_f64())
    };
    assert!(of_method("marginal", "unscaled_capital").iter().flatten().sum::<f64>() < 0.0);
    assert_eq!(of_method("marginal", "capital"), [None; 3]);
    assert_says(ran.warning("no_allocation").unwrap(), "`marginal`");
    assert_exact(of_method("shapley", "capital").iter().flatten().sum(), ran.required());
}

/// The first line's profit is just what Euler's rule charges for its risk.
#[test]
fn there_is_no_return_on_nearly_no_capital() {
    let ran = three_lines([30.0 * 30.0 / 130.0 * NORMAL_TVAR, 0.0, 50.0]).run("--paths 5000");
    let has_return = |player: &str| {
        ran.rows("returns").any(|one| one["method"] == "euler" && one["player"] == player)
    };
    assert!(!has_return("a") && has_return("c"));
}

/// At worst the good line loses 100 and the bad one 500, though the good one varies more.
#[test]
fn prices_on_basis_zero_credit_each_line_with_its_own_profit() {
    let ran = Case::named("zero-prices").run("--paths 4000");
    for (line, exact) in [("good", 100.0), ("bad", 500.0)] {
        let capital =
            number(&ran.results, "accident_year_allocations", json!({"line": line}), "capital");
        assert!((capital - exact).abs() < 5.0, "{line}: {capital}");
    }
}

/// At worst the parent's line loses 100. The rest is the other entity's doing.
#[test]
fn an_entity_s_dividend_tax_and_loss_on_exchange_are_its_own() {
    // The subsidiary always makes a loss, and so gets nothing back from its tax rate.
    let taxed =
        Case::named("zero-dividend").changed("name = \"s\"", "name = \"s\"\ntax.rate = 0.5");
    for case in [Case::named("zero-exchange"), Case::named("zero-dividend"), taxed] {
        let ran = case.run("--paths 4000");
        let parent = ran.row("entity_allocations", json!({"method": "owen", "entity": "p"}));
        let capital = parent["capital"].as_f64().unwrap();
        assert!((capital - 100.0).abs() < 5.0 && ran.required() > 1000.0, "{parent}");
    }
}
