use super::*;

const GROUP: &str = include_str!("../../../../tests/data/group.toml");
const PATHS: u64 = 400;
const YEARS: usize = 3;

#[track_caller]
fn assert_all_close(ours: &[f64], expected: &[f64]) {
    assert_eq!(ours.len(), expected.len());
    ours.iter().zip(expected).for_each(|(a, b)| assert_close(a / 1000.0, b / 1000.0));
}

/// Over the entities, in the group's currency.
fn total(
    table: &Table,
    dealings: &Table,
    column: &str,
    first_entity: usize,
    index: usize,
) -> Vec<f64> {
    let parts = (0..4).map(|at| {
        products(
            &table.series(column, (first_entity + at) * YEARS + index),
            &dealings.series("exchange_rate", at * YEARS + index),
        )
    });
    parts.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap()
}

#[test]
fn flows_within_the_group_cancel_on_every_path() {
    let dealings = simulate(GROUP, PATHS, Output::Dealings);
    for index in 0..YEARS {
        for pair in [
            ["premium_ceded", "premium_assumed"],
            ["cash_ceded", "cash_assumed"],
            ["reserves_ceded", "reserves_assumed"],
            ["dividends_paid", "dividends_received"],
            ["support_given", "support_received"],
        ] {
            let [one, other] = pair.map(|column| total(&dealings, &dealings, column, 0, index));
            assert!(one.iter().any(|&amount| amount.abs() > 1.0), "{pair:?}");
            assert_all_close(&one, &other);
        }
    }
}

#[test]
fn every_balance_sheet_balances_and_rolls_forward() {
    let (study, sheets) = (study(GROUP), simulate(GROUP, PATHS, Output::BalanceSheets));
    let held = [study.entity.opening.surplus]
        .into_iter()
        .chain(study.members().iter().map(|one| one.surplus));
    for (entity, opening) in held.enumerate() {
        for path in 0..PATHS as usize {
            let mut surplus = opening;
            for index in 0..YEARS {
                let at = |column: &str| sheets.columns[column][(path * 5 + entity) * YEARS + index];
                surplus += at("net_income") + at("unrealised_gains") - at("dividends");
                assert_all_close(
                    &[at("surplus"), at("total_assets") - at("total_liabilities")],
                    &[surplus; 2],
                );
            }
        }
    }
}

#[test]
fn the_entities_and_the_eliminations_make_the_consolidated_accounts() {
    let [sheets, dealings, removed] =
        [Output::BalanceSheets, Output::Dealings, Output::Eliminations]
            .map(|output| simulate(GROUP, PATHS, output));
    for index in 0..YEARS {
        let own = |column| {
            total(&dealings, &dealings, column, 0, index)
                .iter()
                .map(|amount| -amount)
                .collect::<Vec<_>>()
        };
        assert_all_close(&removed.series("surplus", index), &own("participations"));
        assert_all_close(&removed.series("gross_written_premium", index), &own("premium_assumed"));
        assert_all_close(&removed.series("ceded_premium", index), &own("premium_ceded"));
        assert_all_close(&removed.series("net_income", index), &own("dividends_received"));
        assert_all_close(&removed.series("loss_reserves", index), &[0.0; PATHS as usize]);
        // Only the outside world's premium is left.
        let rate = |entity: usize| dealings.series("exchange_rate", entity * YEARS + index);
        let direct: Vec<f64> = rate(1)
            .iter()
            .zip(rate(2))
            .map(|(euro, yen)| 400.0 + 400.0 * euro + 200.0 * yen)
            .collect();
        assert_all_close(&sheets.series("gross_written_premium", index), &direct);
    }
}

#[test]
fn reinsurance_within_the_group_leaves_its_surplus_alone() {
    // One currency, no tax and no dividends. Every entity holds cash, so it does not matter who has the money.
    let plain = |line: &str| {
        let is_dropped =
            ["currency", "tax", "dividends", "support"].iter().any(|key| line.starts_with(key))
                || line.contains("retrocession");
        let line = if line.starts_with("asset") { "balance_sheet.cash = 700" } else { line };
        (!is_dropped).then(|| format!("{line}\n"))
    };
    let with: String = GROUP.lines().filter_map(plain).collect();
    let without: Vec<&str> = with
        .lines()
        .filter(|line| !line.contains("reinsurer = ") && !line.starts_with("pool"))
        .collect();
    let [with, without] = [with.clone(), without.join("\n")]
        .map(|text| simulate(&text, PATHS, Output::BalanceSheets));
    for index in 0..YEARS {
        for column in
            ["surplus", "ultimate_surplus", "economic_surplus", "net_losses", "ceded_premium"]
        {
            assert_all_close(&with.series(column, index), &without.series(column, index));
        }
        assert_ne!(
            with.series("surplus", 2 * YEARS + index),
            without.series("surplus", 2 * YEARS + index)
        );
    }
}

#[test]
fn a_group_of_one_is_the_company_exactly() {
    let company = EVERYTHING.split("[entity.formulas]").next().unwrap().to_owned()
        + "[pilot]\npaths = 1024\npricing_paths = 1024\n";
    let group = format!("{company}[group]\n");
    for output in [Output::Coalitions, Output::LineResults, Output::Treaties] {
        assert!(simulate(&company, 200, output) == simulate(&group, 200, output), "{output:?}");
    }
    let [alone, both] = [company, group].map(|text| simulate(&text, 200, Output::BalanceSheets));
    for (column, row) in
        alone.columns.keys().flat_map(|column| (0..2 * YEARS).map(move |row| (column, row)))
    {
        assert_eq!(alone.series(column, row % YEARS), both.series(column, row), "{column}");
    }
}

/// The child loses 60 euros a year from a surplus of 50, and a euro is 2 dollars.
const RESCUE: &str = r#"
years = 3
group.currency = "USD"
currency = [{ name = "EUR", rate = 2 }]
[[entity]]
name = "parent"
balance_sheet.cash = 1000
line = [{ name = "none", core.amount = 0 }]
[[entity]]
name = "child"
parent = "parent"
ownership = 0.75
currency = "EUR"
balance_sheet.cash = 50
support = { minimum_surplus = 10, limit = 100, parent_keeps = 0 }
line = [{ name = "bad", core.amount = 60 }]
"#;

#[test]
fn support_stops_at_its_limit_and_at_what_the_parent_keeps() {
    for (keeps, paid) in [(0, [20.0, 60.0, 20.0]), (900, [20.0, 30.0, 0.0])] {
        let text = RESCUE.replace("parent_keeps = 0", &format!("parent_keeps = {keeps}"));
        let [sheets, dealings] =
            [Output::BalanceSheets, Output::Dealings].map(|output| simulate(&text, 1, output));
        let mut so_far = 0.0;
        for (index, paid) in paid.into_iter().enumerate() {
            so_far += paid;
            let alone = -10.0 - 60.0 * index as f64;
            let expected = [
                paid,
                alone,
                alone + so_far,
                1000.0 - 2.0 * so_far + 1.5 * (alone + so_far).max(0.0),
                1000.0 + 2.0 * alone,
            ];
            let ours = [
                dealings.first("support_received", 3 + index),
                dealings.first("surplus_without_support", 3 + index),
                sheets.first("surplus", 6 + index),
                sheets.first("surplus", 3 + index),
                sheets.first("surplus", index),
            ];
            assert!(
                ours.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6),
                "{ours:?} against {expected:?}"
            );
        }
    }
}

#[test]
fn a_parent_gets_its_share_of_a_dividend_and_pools_share_results() {
    let paying = RESCUE
        .replace("core.amount = 60", "premium.written = 40, core.amount = 0")
        .replace("ownership", "dividends = { rule = 'share_of_income', share = 0.5 }\nownership");
    let sheets = simulate(&paying, 1, Output::BalanceSheets);
    // Of the 20 euros, 15 go to the parent and 5 leave the group.
    assert_all_close(
        &[0, 3, 6].map(|row| sheets.first("surplus", row)),
        &[1100.0 + 80.0 - 10.0, 1030.0 + 1.5 * 70.0, 70.0],
    );
    let pool = "group.pool = [{ name = 'p', shares = [{ entity = 'parent', share = 0.9 }, { entity = 'child', share = 0.1 }] }]\n";
    let sheets = simulate(&format!("{pool}{RESCUE}"), 1, Output::BalanceSheets);
    assert_all_close(
        &[0, 3, 6].map(|row| sheets.first("underwriting_income", row)),
        &[-120.0, -108.0, -6.0],
    );
}

#[test]
fn exchange_rates_have_their_means_volatilities_and_correlation() {
    let dealings = simulate(GROUP, 20_000, Output::Dealings);
    let [euro, yen] = [1, 2].map(|entity| dealings.series("exchange_rate", entity * YEARS + 2));
    assert_mean(euro.iter().copied(), 1.2 * libm::exp(0.03));
    assert_mean(yen.iter().copied(), 0.5);
    assert_mean(products(&yen, &yen), 0.25 * libm::exp(3.0 * 0.04));
    let centred =
        |rates: &[f64], mean: f64| rates.iter().map(|rate| rate / mean - 1.0).collect::<Vec<_>>();
    assert_mean(
        products(&centred(&euro, 1.2 * libm::exp(0.03)), &centred(&yen, 0.5)),
        libm::expm1(3.0 * 0.3 * 0.1 * 0.2),
    );
}

#[test]
fn one_event_hits_both_entities_and_the_groups_cover_sees_their_sum() {
    let storm = "catastrophe = [{ name = 's', frequency = 1, severity = 100, shares = [{ line = 'parent.none', share = 0.4 }, { line = 'child.bad', share = 0.6 }] }]\n\
                 group.treaty = [{ name = 't', kind = 'catastrophe', layers = [{ excess = 70, premium = 0 }] }]\n";
    let lines = simulate(&format!("{storm}{RESCUE}"), 1, Output::LineResults);
    let figures = |column| [0, 3].map(|row| lines.first(column, row));
    assert_all_close(&figures("gross_catastrophe_losses"), &[40.0, 30.0]);
    assert_all_close(&figures("ceded_catastrophe_losses"), &[12.0, 9.0]);
    let events = simulate(&format!("{storm}{RESCUE}"), 1, Output::Events);
    assert_all_close(
        &[0, 1, 2].map(|row| events.first("net_occurrence", row)),
        &[70.0, 28.0, 21.0],
    );
}

#[test]
fn a_group_that_cannot_be_says_why() {
    for (right, wrong, cause) in [
        ("name = \"parent\"", "name = \"parent\"\nparent = \"child\"", "round in a circle"),
        ("parent = \"parent\"", "parent = \"paren\"", "`parent`"),
        ("currency = \"EUR\"", "currency = \"GBP\"", "`GBP`"),
        ("parent = \"parent\"", "", "needs a `parent`"),
        ("name = \"child\"", "name = \"group\"", "call the entity otherwise"),
        (
            "ownership",
            "treaty = [{ name = 't', kind = 'quota_share', share = 0.5, reinsurer = 'child' }]\nownership",
            "cannot reinsure itself",
        ),
        ("years = 3", "value.friction = 0.1", "for a single company"),
    ] {
        assert_refused(&RESCUE.replace(right, wrong), &[], cause);
    }
}
