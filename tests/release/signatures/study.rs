//! The crate `tailrace-study`.

use tailrace_study::*;

fn functions<'a>() {
    let _: fn(Standard) -> &'static str = Standard::name;
    let _: fn(Standard) -> Option<f64> = Standard::threshold;
    let _: fn(&Company, &[DraftLine]) -> Result<Draft, String> = draft;
    let _: fn(&Economy) -> [f64; 3] = Economy::prices_of_risk;
    let _: fn(&YieldCurve, f64) -> f64 = YieldCurve::price;
    let _: fn(&YieldCurve, f64) -> f64 = YieldCurve::at;
    let _: fn(&AssetClass) -> bool = AssetClass::is_carried_at_book;
    let _: fn(&AssetClass) -> f64 = AssetClass::statement_value;
    let _: fn(&Premium, usize) -> f64 = Premium::planned_earned;
    let _: fn(&Line) -> f64 = Line::opening_reserve;
    let _: fn(&Cover) -> &[Layer] = Cover::layers;
    let _: fn(&mut Cover) -> &mut [Layer] = Cover::layers_mut;
    let _: fn(&Cover) -> usize = Cover::parts;
    let _: fn(&Cover) -> bool = Cover::is_aggregate;
    let _: fn(&Member) -> bool = Member::has_market_risk;
    let _: fn(&Study) -> &[Member] = Study::members;
    let _: fn(&Study, usize) -> usize = Study::owner;
    let _: fn(&Study, usize) -> &Entity = Study::company;
    let _: fn(&Study, usize) -> f64 = Study::rate;
    let _: fn(&Study, &Treaty, usize) -> f64 = Study::treaty_rate;
    let _: fn(&'a Study, &Treaty) -> &'a str = Study::cedant;
    let _: fn(&Study) -> Vec<String> = Study::entity_names;
    let _: fn(&Study, usize) -> String = Study::line_label;
    let _: fn(&Study, Option<usize>) -> Option<&str> = Study::currency;
    let _: fn(&Study) -> Option<u64> = Study::cycle;
    let _: fn(&str, &[u8]) -> Result<String, Refusal> = study_text;
    let _: fn(&str, &[u8]) -> Result<Study, Refusal> = Study::parse;
    let _: fn(&str, &[u8], ReadFile) -> Result<Study, Refusal> = Study::parse_with;
    let _: fn(&str, &[u8], &[DataFile]) -> Result<Study, Refusal> = Study::parse_among;
    let _: fn(&Study) -> Player = Study::whole;
    let _: fn(&Entity) -> Vec<Player> = Entity::segments;
    let _: fn() -> String = reference_page;
    let _: fn() -> String = json_schema;
    let _: fn(&Role) -> &'static str = Role::name;
    let _: fn(&Study) -> &Study = Study::optimized;
    let _: fn(&Study) -> Study = Study::alone;
    let _: fn(&Study) -> bool = Study::is_search_round;
    let _: fn(&mut Study, Scope, bool) = Study::narrow;
    let _: fn(Vec<f64>) -> Option<Yearly<f64>> = Yearly::<f64>::new;
    let _: fn(&Yearly<f64>, usize) -> &f64 = Yearly::<f64>::at;
    let _: fn(&Yearly<f64>) -> &[f64] = Yearly::<f64>::values;
    let _: fn(&Measure) -> Option<f64> = Measure::parameter;
    let _: fn(&Measure) -> bool = Measure::is_capital;
    let _: fn(Quantity) -> &'static str = Quantity::name;
    let _: fn(Variable) -> String = Variable::name;
    let _: fn(Statistic) -> &'static str = Statistic::name;
    let _: fn(Statistic) -> Option<f64> = Statistic::level;
    let _: fn(Basis) -> &'static str = Basis::name;
    let _: fn(&Study) -> Vec<Variable> = Study::variables;
    let _: fn(&Study) -> usize = Study::coalitions;
}

fn built_by_hand() {
    fields!(DataFile: name, bytes);
}
