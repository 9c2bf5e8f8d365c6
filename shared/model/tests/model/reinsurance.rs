use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// A line with exactly these claims each year.
fn line(name: &str, premium: f64, core: f64, claims: &[f64]) -> String {
    let group = |(n, size)| format!("{{ name = 'c{n}', frequency = 1, severity = {size} }}");
    let groups: Vec<String> = claims.iter().enumerate().map(group).collect();
    format!(
        "[[entity.line]]\nname = '{name}'\npremium.written = {premium}\ncore.amount = {core}\n\
         payment_pattern = [0.4, 0.6]\nlarge_claims = [{}]\n",
        groups.join(", ")
    )
}

fn through(claims: &[f64], layers: &str) -> Table {
    let treaty = format!("[[entity.treaty]]\nname = 't'\nkind = 'per_risk'\nlayers = [{layers}]");
    simulate(
        &format!("[[entity]]\nname = 'c'\n{}{treaty}", line("l", 0.0, 0.0, claims)),
        1,
        Output::LineResults,
    )
}

#[test]
fn a_partly_used_reinstatement_is_charged_at_its_own_rate() {
    let layer = "{ limit = 500e3, excess = 250e3, premium = 1000, reinstatements = [1, 0.5] }";
    let results = through(&[900e3, 350e3], layer);
    assert_close(results.first("ceded_large_claims", 0), 600e3);
    assert_close(results.first("reinstatement_premium", 0), 1100.0);
    assert_close(results.first("ceded_premium", 0), 2100.0);
    // Two reinstatements give three limits, and the last is not reinstated.
    let results = through(&[900e3; 5], layer);
    assert_close(results.first("ceded_large_claims", 0), 1500e3);
    assert_close(results.first("reinstatement_premium", 0), 1500.0);
    let results = through(&[900e3; 5], &layer.replace(" }", ", aggregate_limit = 700e3 }"));
    assert_close(results.first("reinstatement_premium", 0), 400.0);
}

#[test]
fn each_layer_of_a_tower_sees_the_same_loss() {
    let ceded = |lower: u8, upper: u8| {
        let layers = format!(
            "{{ limit = 30, excess = 20, premium = 0, share = {lower} }},\
             {{ limit = 50, excess = 50, premium = 0, share = {upper} }}"
        );
        through(&[84.0, 100.0, 52.0], &layers).first("ceded_large_claims", 0)
    };
    assert_eq!([ceded(1, 0), ceded(0, 1), ceded(1, 1)], [90.0, 86.0, 176.0]);
}

#[test]
fn the_benchmark_layer_takes_its_exact_mean() {
    let results = simulate(
        include_str!("../../../../examples/large-claims.toml"),
        200_000,
        Output::LineResults,
    );
    assert_mean(results.series("large_claim_count", 0), 256.0);
    assert_mean(results.series("ceded_large_claims", 0), 256.0 * 318.3735);
}

#[test]
fn a_stop_loss_pays_only_once_the_company_has_paid_the_attachment() {
    let text = "years = 3\n[[entity]]\nname = 'c'\n[[entity.line]]\nname = 'l'\npremium.written = 100\n\
        payment_pattern = [0.5, 0.25, 0.25]\ncore.amount = [120, 0, 0]\n[[entity.treaty]]\nname = 's'\n\
        kind = 'stop_loss'\nterms = 'loss_ratio'\nlayers = [{ limit = 0.3, excess = 0.8, share = 0.5, rate = 0.04 }]";
    let sheets = simulate(text, 1, Output::BalanceSheets);
    for (column, expected) in [
        ("ceded_premium", [4.0, 4.0, 4.0]),
        ("ceded_incurred_losses", [15.0, 0.0, 0.0]),
        ("net_paid_losses", [60.0, 25.0, 20.0]),
        ("loss_reserves", [45.0, 20.0, 0.0]),
    ] {
        (0..3).for_each(|year| assert_close(sheets.first(column, year), expected[year]));
    }
}

#[derive(Debug, Clone)]
enum Kind {
    Quota,
    PerRisk,
    Catastrophe,
}

#[derive(Debug, Clone)]
struct Treaty {
    kind: Kind,
    covers: [bool; 2],
    share: f64,
    excess: f64,
    limit: f64,
    aggregate: (f64, f64),
}

fn treaties() -> impl Strategy<Value = Treaty> {
    let kind = prop_oneof![Just(Kind::Quota), Just(Kind::PerRisk), Just(Kind::Catastrophe)];
    let covers = prop_oneof![Just([true, true]), Just([true, false]), Just([false, true])];
    let aggregate = prop_oneof![Just((0.0, 1e9)), (0.0..30.0, 1.0..90.0)];
    (kind, covers, 0.0..=1.0, 0.0..60.0, 1.0..60.0, aggregate).prop_map(
        |(kind, covers, share, excess, limit, aggregate)| Treaty {
            kind,
            covers,
            share,
            excess,
            limit,
            aggregate,
        },
    )
}

impl Treaty {
    fn text(&self, number: usize) -> String {
        let Treaty { kind, covers, share, excess, limit, aggregate: (deductible, most) } = self;
        let lines: Vec<_> =
            ["'a'", "'b'"].into_iter().zip(covers).filter(|l| *l.1).map(|l| l.0).collect();
        let aggregate = if *most < 1e9 {
            format!(", aggregate_deductible = {deductible}, aggregate_limit = {most}")
        } else {
            "".into()
        };
        let layers = format!(
            "layers = [{{ limit = {limit}, excess = {excess}, share = {share}, premium = 1{aggregate} }}]"
        );
        let terms = match kind {
            Kind::Quota => format!("kind = 'quota_share'\nshare = {share}"),
            Kind::PerRisk => format!("kind = 'per_risk'\n{layers}"),
            Kind::Catastrophe => format!("kind = 'catastrophe'\n{layers}"),
        };
        format!("[[entity.treaty]]\nname = 't{number}'\nlines = [{}]\n{terms}\n", lines.join(", "))
    }

    /// Nets down `losses`, each of which has a part on each line.
    fn apply(&self, losses: &mut [[f64; 2]]) {
        let subject =
            |loss: &[f64; 2]| (0..2).filter(|&l| self.covers[l]).map(|l| loss[l]).sum::<f64>();
        let in_layer = |loss: &[f64; 2]| (subject(loss) - self.excess).clamp(0.0, self.limit);
        let paid =
            |total: f64| self.share * (total - self.aggregate.0).clamp(0.0, self.aggregate.1);
        let (total, mut so_far) = (losses.iter().map(in_layer).sum::<f64>(), 0.0);
        for loss in losses {
            let before = so_far;
            so_far += in_layer(loss);
            let ceded = match self.kind {
                Kind::Quota => self.share,
                _ if in_layer(loss) == 0.0 => 0.0,
                Kind::PerRisk => paid(total) / total * in_layer(loss) / subject(loss),
                Kind::Catastrophe => (paid(so_far) - paid(before)) / subject(loss),
            };
            (0..2).filter(|&l| self.covers[l]).for_each(|l| loss[l] *= 1.0 - ceded);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// Net losses come from following each loss through the treaties, apart from the engine.
    #[test]
    fn gross_is_ceded_plus_net_through_any_programme(
        sizes in prop::array::uniform2(prop::collection::vec(0.0..150.0f64, 1..5)),
        storms in prop::collection::vec((0.0..200.0f64, 0.0..1.0f64), 1..3),
        programme in prop::collection::vec(treaties(), 0..5),
    ) {
        let mut text = format!("[[entity]]\nname = 'c'\n{}{}", line("a", 100.0, 40.0, &sizes[0]), line("b", 50.0, 30.0, &sizes[1]));
        for (n, (size, share)) in storms.iter().enumerate() {
            text += &format!(
                "[[catastrophe]]\nname = 's{n}'\nfrequency = 1\nseverity = {size}\n\
                 shares = [{{ line = 'a', share = {share} }}, {{ line = 'b', share = {} }}]\n",
                1.0 - share
            );
        }
        let mut core = [[40.0, 30.0]];
        let mut claims: Vec<[f64; 2]> =
            sizes[0].iter().map(|&x| [x, 0.0]).chain(sizes[1].iter().map(|&x| [0.0, x])).collect();
        let mut events: Vec<[f64; 2]> = storms.iter().map(|(x, share)| [x * share, x * (1.0 - share)]).collect();
        // The storms' dates are random. The first to come uses up a cover of 1e-6 on its whole loss.
        let probe = "[[entity.treaty]]\nname = 'first'\nkind = 'catastrophe'\nlayers = [{ limit = 1e-6, excess = 0, aggregate_limit = 1e-6, premium = 0 }]";
        let share = simulate(&format!("{text}{probe}"), 1, Output::LineResults).first("ceded_catastrophe_losses", 0) / 1e-6;
        if (share - storms[0].1).abs() > 1e-6 {
            events.reverse();
        }
        let total = |all: [&[[f64; 2]]; 3], line: usize| all.concat().iter().map(|loss| loss[line]).sum::<f64>();
        let gross = [0, 1].map(|line| total([&core, &claims, &events], line));
        for (number, treaty) in programme.iter().enumerate() {
            text += &treaty.text(number);
            match treaty.kind {
                Kind::Quota => [&mut core[..], &mut claims, &mut events].into_iter().for_each(|l| treaty.apply(l)),
                Kind::PerRisk => treaty.apply(&mut claims),
                Kind::Catastrophe => treaty.apply(&mut events),
            }
        }
        let results = simulate(&format!("allocation.players = 'company'\n{text}"), 1, Output::LineResults);
        for (line, gross) in gross.into_iter().enumerate() {
            let net = total([&core, &claims, &events], line);
            assert_close(results.first("gross_incurred_losses", line), gross);
            assert_close(results.first("ceded_incurred_losses", line) + net, gross);
            assert_close(results.first("accident_year_net_losses", line), net);
            assert_close(results.first("net_paid_losses", line) + results.first("loss_reserves", line), net);
            assert_close(results.first("largest_net_catastrophe", line), events.iter().fold(0.0, |m, e| e[line].max(m)));
        }
    }
}
