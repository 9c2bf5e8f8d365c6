//! The places where an error from the paths alone would be too small.

use super::*;

fn capital(results: &Value, measure: &str) -> Value {
    row(results, "capital", json!({"measure": measure})).clone()
}

/// The two strategies' worst paths are nearly the same.
#[test]
#[ignore = "slow"]
fn of_a_small_difference_in_var() {
    let head = "format_version = 1\npaths = 20_000\nallocation.players = 'company'\n\
        measure = [{ name = 'var', statistic = 'var', level = 0.99 }]\n\
        strategy = [{ name = 'up', set.entity.line.b.core.amount.std_dev = 11, tables = 'comparison' }]\n\
        [[entity]]\nname = 'co'\n";
    let place = place_with(
        &(head.to_owned() + &normal_line("a", 0.0, 100.0) + &normal_line("b", 0.0, 10.0)),
    );
    let exact = Z99 * (10_121_f64.sqrt() - 10_100_f64.sqrt());
    let coverage = Coverage::over(SEEDS, |seed, found| {
        let results = results(&place, "", seed);
        let compared = row(&results, "comparison", json!({"strategy": "up", "metric": "capital"}));
        found.add("difference in VaR", compared, "difference", exact);
    });
    coverage.assert_honest(0.0, &[]);
}

#[test]
#[ignore = "slow"]
fn of_a_pareto_tail() {
    let place = place_with(
        "format_version = 1\npaths = 20_000\nmeasure = [\n\
         { name = 'tvar', statistic = 'tvar', level = 0.99 },\n\
         { name = 'std_dev', statistic = 'std_dev' },\n\
         { name = 'hazards', statistic = 'proportional_hazards', exponent = 0.8 }]\n\
         [[entity]]\nname = 'co'\n\
         line = [{ name = 'a', core.amount = { distribution = 'pareto', shape = 3, scale = 100 } }]",
    );
    let mean = 150.0;
    let exact = [
        ("tvar", mean * libm::cbrt(100.0) - mean),
        ("std_dev", 7500_f64.sqrt()),
        ("hazards", 100.0 * 2.4 / 1.4 - mean),
    ];
    let coverage = Coverage::over(SEEDS, |seed, found| {
        let results = results(&place, "", seed);
        for (measure, exact) in exact {
            found.add(&format!("Pareto {measure}"), &capital(&results, measure), "required", exact);
        }
    });
    // With this shape the deviation's own error is infinite in theory.
    coverage.assert_honest(0.1, &["std_dev"]);
}

/// Under a deviation of independent lines, the exact game needs no simulation.
#[test]
#[ignore = "slow"]
fn of_sampled_orders() {
    const MOST_PLAYERS: usize = 10;
    let head = "format_version = 1\npaths = 20_000\n\
        measure = [{ name = 'sd', statistic = 'std_dev' }]\n[[entity]]\nname = 'co'\n";
    // The orders do not depend on the seed, so each seed has its own numbers of players and of
    // orders, and deals the deviations to other places.
    let deviation_of = |seed: u64, player: usize| {
        let mixed =
            (seed * MOST_PLAYERS as u64 + player as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        20.0 + ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 57) as f64
    };
    let coverage = Coverage::over(SEEDS / 2, |seed, found| {
        let players = MOST_PLAYERS - seed as usize % 5;
        let deviations: Vec<f64> = (0..players).map(|at| deviation_of(seed, at)).collect();
        let lines = (0..players).map(|at| normal_line(&format!("l{at}"), 0.0, deviations[at]));
        let orders = 16 << (seed / 5 % 4);
        let study = format!("allocation.orders = {orders}\n{head}{}", lines.collect::<String>());
        let results = results(&place_with(&study), "", seed);
        let value = |mask: usize| {
            let members = (0..players).filter(|at| mask >> at & 1 == 1);
            members.map(|at| deviations[at] * deviations[at]).sum::<f64>().sqrt()
        };
        let factorial = |count: u32| f64::from((1..=count).product::<u32>());
        for (player, &own) in deviations.iter().enumerate() {
            let added = |others: usize| {
                let (size, all) = (others.count_ones(), players as u32);
                let weight = factorial(size) * factorial(all - size - 1) / factorial(all);
                weight * (value(others | 1 << player) - value(others))
            };
            let shapley = (0..1 << players).filter(|mask| mask >> player & 1 == 0).map(added).sum();
            for (method, exact) in
                [("shapley", shapley), ("euler", own * own / value((1 << players) - 1))]
            {
                let keys = json!({"method": method, "player": format!("l{player}")});
                found.add(
                    &format!("{method} by sampled orders"),
                    row(&results, "allocations", keys),
                    "capital",
                    exact,
                );
            }
        }
    });
    coverage.assert_honest(0.0, &[]);
}

/// The pilot has a tenth of the run's paths, so its error in the price outweighs the run's own.
#[test]
#[ignore = "slow"]
fn of_what_rests_on_the_pilot_s_price() {
    let head = "format_version = 1\npaths = 10_000\npilot.pricing_paths = 1024\nanalysis.reinsurance = true\n\
        measure = [{ name = 'zero', statistic = 'tvar', level = 0.99, basis = 'zero' }]\n\
        strategy = [{ name = 'bare', remove = ['entity.treaty.stop'], tables = 'comparison' }]\n\
        [[entity]]\nname = 'co'\nbalance_sheet.surplus = 500\n\
        treaty = [{ name = 'stop', kind = 'stop_loss', terms = 'amount', layers = [{ excess = 1050, expected_loss_ratio = 0.5 }] }]\n";
    let place = place_with(&(head.to_owned() + &normal_line("a", 1000.0, 100.0)));
    let recovery = 100.0 * excess(0.5);
    let coverage = Coverage::over(SEEDS, |seed, found| {
        let results = results(&place, "", seed);
        for (item, exact) in [
            ("premium", 2.0 * recovery),
            ("recovery", recovery),
            ("net_cost", recovery),
            ("attachment", above(0.5)),
        ] {
            let keys = json!({"item": item, "layer": null});
            found.add(
                &format!("a treaty's {item}"),
                row(&results, "treaties", keys),
                "value",
                exact,
            );
        }
        let surplus = row(&results, "statements", json!({"item": "surplus", "year": 1}));
        found.add("priced surplus", surplus, "value", 500.0 - recovery);
        found.add("priced capital", &capital(&results, "zero"), "required", 50.0 + 2.0 * recovery);
        let reward = row(&results, "comparison", json!({"strategy": "bare", "metric": "reward"}));
        found.add("priced difference", reward, "difference", recovery);
    });
    coverage.assert_honest(0.0, &[]);
}

/// Each seed has a file of its own, of exponential losses, and goes round it five times.
#[test]
#[ignore = "slow"]
fn of_scenarios_that_are_used_again() {
    use rand::{RngExt, SeedableRng};
    let study = "format_version = 1\npaths = 10_000\n\
        measure = [{ name = 'tvar', statistic = 'tvar', level = 0.95 }, { name = 'var', statistic = 'var', level = 0.95 }]\n\
        [[entity]]\nname = 'co'\nline = [{ name = 'a', core.simulations = { file = 'a.csv', column = 'loss' } }]";
    let coverage = Coverage::over(SEEDS, |seed, found| {
        let (place, mut random) =
            (place_with(study), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed));
        let losses =
            (0..2000).map(|_| format!("{}\n", -100.0 * libm::log(1.0 - random.random::<f64>())));
        place.write("a.csv", "loss\n".to_owned() + &losses.collect::<String>());
        let (results, var) = (results(&place, "", seed), 100.0 * libm::log(20.0));
        found.add("TVaR of a file", &capital(&results, "tvar"), "required", var);
        found.add("VaR of a file", &capital(&results, "var"), "required", var - 100.0);
    });
    coverage.assert_honest(0.02, &[]);
}

/// A run that stops as soon as its error looks small enough favours samples that understate it.
#[test]
#[ignore = "slow"]
fn of_a_run_that_stops_on_its_error() {
    let place = place_with(
        "format_version = 1\n[[entity]]\nname = 'co'\n\
         line = [{ name = 'a', core.amount = { distribution = 'gamma', mean = 100, cv = 1 } }]",
    );
    let coverage = Coverage::over(SEEDS, |seed, found| {
        let results = results(&place, "--paths 1000 --until-error 3%", seed);
        found.add(
            "--until-error",
            &capital(&results, "tvar"),
            "required",
            100.0 * libm::log(100.0),
        );
    });
    coverage.assert_honest(0.0, &[]);
}
