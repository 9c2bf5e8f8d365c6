//! The crate `tailrace-risk`.

use std::ops::Range;

use tailrace_math::Distribution;
use tailrace_math::simd::Level;
use tailrace_risk::pricing::equilibrium::{self, Beta, Commitment, Industry, Segment, Weights};
use tailrace_risk::pricing::financing::{self, Costs, Price, Rates, Reserve};
use tailrace_risk::pricing::friction;
use tailrace_risk::*;

fn functions<'a, O: Outcomes>() {
    let _: fn(Level, &O, &Design, Measure) -> Result<Game, O::Error> = allocate_sums;
    let _: fn(Method) -> &'static str = Method::name;
    let _: fn(&Game) -> &Figure = Game::whole;
    let _: fn(&Design, &[Measure]) -> Vec<Question> = game_questions;
    let _: fn(&Design, &[Measure], &[Answer]) -> Vec<Game> = games;
    let _: fn(Level, &O, &Design, &[Measure]) -> Result<Vec<Game>, O::Error> = allocate;
    let _: fn([&Figure; 2], [&Figure; 2]) -> Option<Figure> = trade_off;
    let _: fn([&Figure; 2], &[[&Figure; 2]]) -> Option<(usize, bool)> = dominated;
    let _: fn(Level, &O, &[Request]) -> Result<Vec<Description>, O::Error> = describe;
    let _: fn(Vec<Question>) -> Brief = Brief::of;
    let _: fn(Option<u64>) -> Sampling = Sampling::paths;
    let _: fn(Sampling, u64) -> Sampling = Sampling::in_sections_of;
    let _: fn(Digester, Option<Digest>, &O) -> Result<Findings, O::Error> = Digester::conclude;
    let _: fn(Level, &O, Brief, Sampling) -> Result<Findings, O::Error> = examine;
    let _: fn(&Digest) -> Vec<u8> = Digest::to_bytes;
    let _: fn(u64) -> Feed = Feed::new;
    let _: fn(Level, Brief, Sampling, &dyn Fn(usize) -> Option<usize>) -> Digester = Digester::new;
    let _: fn(&mut Digester, &O) -> Result<(), O::Error> = Digester::prepare;
    let _: fn(&Digester, &mut Feed, &[Vec<f64>]) = Digester::feed;
    let _: fn(&Digester, Feed) -> Option<Digest> = Digester::finish;
    let _: fn(&Digester, &[u8], Range<u64>) -> Option<Digest> = Digester::read;
    let _: fn(&Digester, &mut Option<Digest>, Digest) = Digester::merge;
    let _: fn(&Figure) -> Estimate = Figure::estimate;
    let _: fn(&Figure, &Figure) -> f64 = Figure::error_covariance;
    let _: fn(Vec<(f64, &'a Figure)>) -> Figure = Figure::combination;
    let _: fn(Vec<&'a Figure>) -> Figure = Figure::sum;
    let _: fn(Coalition, usize) -> bool = Coalition::contains;
    let _: fn(usize, Option<usize>) -> Design = Design::new;
    let _: fn(Vec<Range<usize>>, Option<usize>) -> Design = Design::nested;
    let _: fn(&Design) -> bool = Design::is_nested;
    let _: fn(&Design, &Range<usize>) -> Option<usize> = Design::position_of;
    let _: fn(&Design) -> usize = Design::players;
    let _: fn(&Design) -> &[Coalition] = Design::coalitions;
    let _: fn(&Design) -> Option<usize> = Design::orders;
    let _: fn(&Design, usize, &[Figure]) -> Figure = Design::shapley;
    let _: fn(usize, Statistic) -> Question = Question::new;
    let _: fn(Range<usize>) -> Vec<Question> = Question::means;
    let _: fn(Level, &O, &[Question]) -> Result<Vec<Answer>, O::Error> = answer;
    let _: fn(Level, &O, usize) -> Result<Vec<Figure>, O::Error> = means;
    let _: fn(f64, f64, f64) -> f64 = equilibrium::risk_adjusted_rate;
    let _: fn(&Industry, f64) -> f64 = Industry::underwriting_leverage;
    let _: fn(Weights) -> &'static str = Weights::name;
    let _: fn(&[Segment], fn(usize, usize) -> f64, Weights) -> Option<(f64, Vec<Beta>)> =
        equilibrium::betas;
    let _: fn(&Figure, &[f64], f64, [f64; 2]) -> Commitment = Commitment::new;
    let _: fn(&Distribution, &[f64], f64) -> Option<Vec<[f64; 2]>> = equilibrium::layer_shares;
    let _: fn(&Figure, &[Figure]) -> Vec<Share> = financing::scaled_marginal;
    let _: fn(&Figure, &Figure, &[f64], &[Reserve]) -> Vec<Figure> = financing::capital_schedule;
    let _: fn(Rates, &[Figure]) -> Vec<Figure> = Rates::releases;
    let _: fn(Rates, &[Figure]) -> Figure = Rates::cost_of_capital;
    let _: fn(&Costs<'a>, &Figure, f64) -> Price = Costs::<'a>::price;
    let _: fn(usize, f64) -> Question = friction::question;
    let _: fn(&[f64], &[f64], f64) -> Vec<[f64; 2]> = friction::cost_curve;
    let _: fn(&[[f64; 2]], f64) -> f64 = friction::cost_at;
    let _: fn(&Figure, f64, &Figure) -> Option<Figure> = friction::market_multiple;
    let _: fn(&[f64], f64) -> Vec<f64> = pricing::discounted_unpaid;
    let _: fn(f64) -> Option<Probability> = Probability::new;
    let _: fn(Probability) -> f64 = Probability::get;
    let _: fn(Probability, u64) -> f64 = Probability::tail_size;
    let _: fn(Level, &O, &[Target]) -> Result<Vec<Option<Figure>>, O::Error> = least_capital;
}

fn built_by_hand() {
    fields!(Measure: statistic, less_mean, multiple, variable);
    fields!(Question: series, statistic, less_mean, parts);
    fields!(Request: quantiles, tails, is_only_mean);
    fields!(Estimate: value, std_error);
    fields!(Target: goal, limit, margins, anchor);
    fields!(Industry: reserves, future_losses, asset_capital);
    fields!(Segment: name, losses, volatility, market);
    fields!(Reserve: age, amount, capital);
    fields!(Rates: investment_return, return_on_equity);
    fields!(Costs: losses, pattern, adjustment_expense, expense_ratio, fixed_expenses);
}
