//! What a strategy's changes make of a study, and what is said of their mistakes.

use tailrace_study::{DividendRule, Load, Study};

const EVERYTHING: &str = include_str!("../../../tests/data/everything.toml");

fn parse(more: &str) -> Result<Study, String> {
    Study::parse("study.toml", format!("{EVERYTHING}\n{more}").as_bytes())
        .map_err(|refusal| refusal.to_string())
}

fn strategy(changes: &str) -> Study {
    parse(&format!("[[strategy]]\nname = 's'\n{changes}"))
        .unwrap_or_else(|report| panic!("{report}"))
        .strategies[0]
        .study
        .clone()
}

#[test]
fn every_way_of_writing_a_key_gives_the_same_study() {
    let expected = strategy("set.entity.everything.treaty.cat.layers.1.excess = 55");
    assert_eq!(expected.entity.treaties[3].cover.layers()[0].excess, 55.0);
    for changes in [
        "set.entity.treaty.cat.layers.excess = 55",
        "set.'entity.treaty.cat.layers.excess' = 55",
        "set = { entity = { treaty = { 4 = { layers = { '*' = { excess = 55 } } } } } }",
        "[strategy.set.entity.treaty.cat.layers]\nexcess = 55",
        "grid = [{ key = 'entity.treaty.cat.layers.excess', values = [55] }]",
    ] {
        assert!(strategy(changes) == expected, "{changes}");
    }
}

#[test]
fn a_kind_replaces_and_a_price_displaces() {
    let study = strategy(
        "set.entity.dividends = { rule = 'share_of_income', share = 0.5 }\nset.entity.treaty.top.layers.deviation_load = 0.2\n\
        set.entity.line.liability.core.loss_ratio.std_dev = 0.1\nset.entity.line.'*'.recognition = 0.9",
    );
    assert_eq!(
        (&study.entity.dividends.rule, study.entity.dividends.minimum_surplus),
        (&DividendRule::ShareOfIncome(0.5), 0.0)
    );
    let layer = &study.entity.treaties[2].cover.layers()[0];
    assert_eq!((layer.load, *layer.premium.at(0)), (Some(Load::Deviations(0.2)), 0.0));
    assert!(study.entity.lines.iter().all(|line| line.recognition == 0.9));
}

#[test]
fn the_other_classes_share_what_a_mix_leaves() {
    let weights: Vec<f64> = strategy("asset_mix.common = 0.575")
        .entity
        .assets
        .iter()
        .map(|class| class.target_weight)
        .collect();
    assert!(
        weights
            .iter()
            .zip([0.025, 0.15, 0.1, 0.1, 0.575, 0.05])
            .all(|(ours, exact)| (ours - exact).abs() < 1e-15)
    );
}

#[test]
fn a_shared_ancestor_applies_once() {
    let study = parse(
        "[[strategy]]\nname = 'a'\nremove = ['entity.treaty.top']\n[[strategy]]\nname = 'b'\nfrom = ['a']\nextra_capital = 7\n\
        [[strategy]]\nname = 'c'\nfrom = ['a', 'b']\ngrid = [{ key = 'entity.tax.rate', from = 0.1, to = 0.3, points = 3 }]",
    )
    .unwrap();
    let last = &study.strategies[4];
    assert_eq!((&*last.name, last.versus, last.study.entity.tax_rate), ("c[0.3]", 4, 0.3));
    assert_eq!(last.study.entity.opening.surplus, study.entity.opening.surplus + 7.0);
    assert_eq!(last.study.entity.treaties.len(), study.entity.treaties.len() - 1);
}

#[test]
fn new_terms_at_an_old_quote_are_pointed_out() {
    let warnings = parse("[[strategy]]\nname = 's'\nset.entity.treaty.top.layers.excess = 20")
        .unwrap()
        .warnings;
    assert!(
        warnings.iter().any(|warning| warning.contains("`top` has other terms at the same price")),
        "{warnings:?}"
    );
}

#[test]
fn every_assumption_is_found_and_none_is_moved_out_of_range() {
    let study = parse("[sensitivity]").unwrap();
    let has = |name: &str| study.strategies.iter().any(|one| one.name == name);
    assert!(
        has("economy.inflation.volatility +10%")
            && has("entity.line.liability.large_claims.pareto.severity.shape -10%")
    );
    assert!(has("entity.line.liability.core.loss_ratio.mean +10%") && !has("entity.tax.rate +10%"));
    let study = parse("[sensitivity]\nkeys = ['entity.line.marine.recognition']").unwrap();
    assert_eq!(
        study
            .strategies
            .iter()
            .map(|one| one.study.entity.lines[2].recognition)
            .collect::<Vec<_>>(),
        [0.9]
    );
}

#[test]
fn each_mistake_is_named_once_where_it_was_made() {
    #[rustfmt::skip]
    let of_strategy = [
        ("set.entity.tax.rat = 0.2", "did you mean `rate`?"),
        ("set.entity.tax.rate = 35", "in `s`: `rate` must be from 0 to 1"),
        ("set.entity.treaty.kat.layers.excess = 5", "did you mean `cat`?"),
        ("set.entity.treaty.risk.layers.excess = 5", "the choices here are `1`, `2`"),
        ("set.'entity.tax.rate.x' = 1", "is a value"),
        ("set.years = 2", "must be the same for every strategy"),
        ("set.entity.treaty.new = { kind = 'quota_share' }", "needs `share`"),
        ("remove = ['entity.treaty.cat.layers.aggregate_limit']", "to remove"),
        ("remove = ['entity.line.marine.reserves.accident_years.2027']", "has no entry `2027`"),
        ("set.entity.line.new = { premium.written = 5, market.leverage = 2 }", "cannot change"),
        ("asset_mix = { common = 0.7, cash = 0.5 }", "add up to 1.2"),
        ("asset_mix.comon = 0.2", "did you mean `common`?"),
        ("from = ['s']", "no earlier strategy `s`"),
        ("versus = 'later'", "no earlier strategy `later`"),
        ("grid = [{ key = 'entity.tax.rate', values = [0.1, 2, 3] }]", "in `s[2]`"),
        ("grid = [{ key = 'entity.tax.rate', from = 0 }]", "`from`, `to` and `points`"),
        ("grid = [{ key = 'extra_capital', from = 0, to = 1, points = 900 }, { key = 'entity.tax.rate', values = [0, 1] }]", "can have 1000"),
        ("[[strategy]]\nname = 's'", "already a strategy"),
        ("[[stress]]\nname = 't'\nyear = 4", "past the end"),
        ("[[stress]]\nname = 't'\nlines = ['marin']", "did you mean `marine`?"),
        ("[sensitivity]\nkeys = ['entity.line.marine.name']", "no number to move"),
        ("[optimize]\nvary = [{ key = 'entity.treaty.top.layers.excess', min = 1, max = 99 }]", "has a quote"),
        ("[optimize]\nvary = [{ key = 'entity.tax.rate', min = 0, max = 2 }]", "must be from 0 to 1"),
        ("[optimize]\nbound = [{ classes = ['stock'] }]", "no asset class `stock`"),
        ("[optimize]\nfrom = 't'", "no single strategy `t`"),
    ];
    for (changes, expected) in of_strategy {
        let report =
            parse(&format!("[[strategy]]\nname = 's'\n{changes}")).map(drop).expect_err(changes);
        let line: usize = report
            .split("study.toml:")
            .nth(1)
            .and_then(|rest| rest.split(':').next()?.parse().ok())
            .unwrap();
        assert!(
            report.contains(expected) && report.ends_with("has 1 mistake"),
            "{changes}:\n{report}"
        );
        assert!(line > EVERYTHING.lines().count(), "{changes}:\n{report}");
    }
}
