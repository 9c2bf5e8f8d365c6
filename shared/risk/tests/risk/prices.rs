//! Meyers's prices from his company's exact distribution, Kulik's layers, and frictional costs.

use libm::{exp, pow};
use tailrace_math::{Distribution, Law, normal_cdf};
use tailrace_risk::pricing::equilibrium::layer_shares;
use tailrace_risk::pricing::financing::{Costs, Rates, Reserve, capital_schedule, scaled_marginal};
use tailrace_risk::pricing::friction::{cost_at, cost_curve, market_multiple};

use crate::*;

/// Table 3.1, in millions: each line's mean and coefficient of variation, from the new year back.
const LINES: [&[(f64, f64)]; 5] = [
    &[(70.0, 0.06), (45.0, 0.09), (25.0, 0.12), (10.0, 0.18), (2.0, 0.27)],
    &[(70.0, 0.08), (50.0, 0.1), (30.0, 0.15), (15.0, 0.2), (5.0, 0.3)],
    &[(70.0, 0.05), (35.0, 0.08), (10.0, 0.14)],
    &[(35.0, 0.09)],
    &[(5.0, 0.0)],
];
const CATASTROPHE: usize = 14;
const RATES: Rates = Rates { investment_return: 0.06, return_on_equity: 0.12 };

/// The 99% TVaR less the mean, of a mixture of six normal distributions.
fn capital(retention: f64, without: Option<usize>) -> Figure {
    let all = LINES.into_iter().flatten().take(CATASTROPHE).enumerate();
    let kept = all.filter(|one| Some(one.0) != without).map(|one| one.1);
    let mean: f64 = kept.clone().map(|one| one.0 * 1e6).sum();
    let deviation = kept.map(|one| pow(one.0 * 1e6 * one.1, 2.0)).sum::<f64>().sqrt();
    let event = if without == Some(CATASTROPHE) { 0.0 } else { retention };
    let over_cases = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        let of_shock = |(beta, chance): (f64, f64)| {
            chance
                * (0.98 * term(beta * mean, beta * deviation)
                    + 0.02 * term(beta * mean + event, beta * deviation))
        };
        [(0.7, 1.0 / 6.0), (1.0, 2.0 / 3.0), (1.3, 1.0 / 6.0)].map(of_shock).iter().sum()
    };
    let (mut low, mut high) = (0.0, 2e9);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *if over_cases(&|m, s| normal_cdf((m - middle) / s)) > 0.01 {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    let excess = |m: f64, s: f64| {
        let z = (m - low) / s;
        s * (z * normal_cdf(z) + exp(-z * z / 2.0) / std::f64::consts::TAU.sqrt())
    };
    (low + over_cases(&excess) / 0.01 - mean - 0.02 * event).into()
}

fn shares(retention: f64) -> Vec<Share> {
    let without: Vec<Figure> = (0..=CATASTROPHE).map(|at| capital(retention, Some(at))).collect();
    scaled_marginal(&capital(retention, None), &without)
}

/// By line: its cost of financing, its premium, and its losses and expenses.
fn priced(retention: f64) -> Vec<[f64; 3]> {
    let mut capital = shares(retention).into_iter().map(|share| share.capital.unwrap());
    let price = |(at, years): (usize, &[(f64, f64)])| {
        let own: Vec<Figure> = capital.by_ref().take(years.len()).collect();
        let unpaid = |age: usize| years.get(age).map_or(0.0, |year| year.0 * 1e6);
        let reserves: Vec<_> = (1..years.len())
            .map(|age| Reserve { age, amount: unpaid(age), capital: &own[age] })
            .collect();
        let pattern: &[f64] = &(0..years.len())
            .map(|age| (unpaid(age) - unpaid(age + 1)) / unpaid(0))
            .collect::<Vec<_>>();
        let losses = &Figure::from(unpaid(0));
        let reinsurance = if at == 4 { 0.02 * (250e6 - retention) * 0.65 } else { 0.0 };
        let financing = RATES
            .cost_of_capital(&capital_schedule(&own[0], losses, pattern, &reserves))
            + reinsurance;
        let adjustment_expense = if at < 2 { 0.1 } else { 0.07 };
        let costs =
            Costs { losses, pattern, adjustment_expense, expense_ratio: 0.3, fixed_expenses: 0.0 };
        let price = costs.price(&financing, RATES.investment_return);
        [financing.value, price.premium.value, price.outgo.value]
    };
    LINES.into_iter().enumerate().map(price).collect()
}

fn financing(retention: f64) -> f64 {
    priced(retention).iter().map(|line| line[0]).sum()
}

#[test]
fn meyers_tables_8_3_8_9_9_1_and_9_7() {
    let catastrophe =
        [250e6, 50e6].map(|kept| 100.0 * shares(kept)[CATASTROPHE].share.as_ref().unwrap().value);
    assert_near(&catastrophe, &[70.993, 4.116], 0.0005);
    assert_near(&[financing(250e6)], &[15_652_425.0], 0.5);
    // With the cover, SciPy's TVaR is 16 below the paper's 654,542,163. That is 0.8 of the cost.
    assert_near(&[capital(50e6, None).value + 473e6], &[654_542_147.09], 0.01);
    assert_near(&[financing(50e6)], &[11_582_757.0 - 0.8], 0.5);
    let by_line: Vec<f64> = priced(250e6).iter().map(|line| line[0]).collect();
    assert_near(&by_line, &[1_349_742.0, 1_548_761.0, 1_040_404.0, 339_632.0, 11_373_885.0], 0.5);
}

#[test]
fn meyers_table_10_3() {
    let lines = priced(50e6);
    let total = |at: usize| lines.iter().map(|line| line[at]).sum::<f64>();
    let ratios = lines.iter().map(|line| line[2] / line[1]).chain([total(2) / total(1)]);
    assert_near(
        &ratios.collect::<Vec<_>>(),
        &[1.0414, 1.0474, 1.0261, 1.0075, 0.7569, 1.0251],
        0.00005,
    );
}

#[test]
fn meyers_table_9_8() {
    let cheapest = (1..=250)
        .min_by(|&a, &b| financing(f64::from(a) * 1e6).total_cmp(&financing(f64::from(b) * 1e6)));
    assert_eq!(cheapest, Some(41));
    // This figure of the paper is high by as much.
    assert_near(&[financing(40_976_282.0)], &[11_572_039.0 - 0.8], 0.5);
}

#[test]
fn an_age_with_no_reserve_follows_the_nearest_younger_one() {
    let (first, capital) = (Figure::from(30.0), Figure::from(4.0));
    let reserves = [
        Reserve { age: 2, amount: 40.0, capital: &capital },
        Reserve { age: 3, amount: -1.0, capital: &first },
    ];
    let schedule = capital_schedule(&first, &100.0.into(), &[0.5, 0.3, 0.1, 0.1], &reserves);
    assert_near(&values(&schedule), &[30.0, 15.0, 2.0, 1.0], 1e-12);
}

/// An exponential claim with mean m is one with mean m / r under the transform.
#[test]
fn layers_of_an_exponential_claim() {
    let severity = Distribution::new(Law::Weibull { shape: 1.0, scale: 100.0 }, None).unwrap();
    let layers = |mean: f64| {
        [(0.0, 50.0), (50.0, 400.0), (400.0, 2000.0)]
            .map(|(a, b)| mean * (exp(-a / mean) - exp(-b / mean)))
    };
    let loads: Vec<f64> = layers(160.0).iter().zip(layers(100.0)).map(|(a, b)| a - b).collect();
    let found = layer_shares(&severity, &[50.0, 400.0, 2000.0], 0.625).unwrap();
    for (at, exact) in [&layers(100.0)[..], &loads].into_iter().enumerate() {
        let shares: Vec<f64> = exact.iter().map(|one| one / exact.iter().sum::<f64>()).collect();
        assert_near(&found.iter().map(|layer| layer[at]).collect::<Vec<_>>(), &shares, 1e-6);
    }
}

/// With G(y) = y, the paper's two integrals are elementary.
#[test]
fn the_frictional_cost_of_a_uniform_profit() {
    let profits: Vec<f64> = (0..50_000).map(|at| (f64::from(at) + 0.5) / 50_000.0).collect();
    for index in [0.0, 0.2, 0.33] {
        let curve = cost_curve(&profits, &vec![1.0; profits.len()], index);
        let exact = |x: f64| index / (2.0 - index) + x - pow(x, 1.0 - index);
        let points = [0.001, 0.02, 0.3, 0.5, 0.9, 0.999];
        assert_near(&points.map(|x| cost_at(&curve, x)), &points.map(exact), 2e-4);
        let mean = profits.iter().map(|&x| cost_at(&curve, x)).sum::<f64>() / 50_000.0;
        assert_near(&[mean], &[index / (2.0 * (2.0 - index))], 1e-4);
    }
    assert_eq!(cost_at(&cost_curve(&[3.0; 5], &[1.0; 5], 0.33), 3.0), 0.0);
}

#[test]
fn the_market_multiple() {
    let multiple = |closing: f64| market_multiple(&310.0.into(), 1604.0, &closing.into());
    assert_near(&[multiple(1431.0).unwrap().value], &[1.79], 0.005);
    assert_eq!(multiple(1604.0), None);
}
