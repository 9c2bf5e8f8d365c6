//! Kulik's `betas`, `prices` and `layer_capital`, from the market and the lines' expected losses.

use tailrace_risk::Figure;
use tailrace_risk::pricing::equilibrium::{Beta, Commitment, Weights, betas, layer_shares};
use tailrace_store::tables::{BASE_STRATEGY, BetaRow, LayerRow, Results};
use tailrace_study::{Equilibrium, Leverage, Study};

use crate::error_of;
use crate::financing::Prices;
use crate::line_costs::LineCosts;

fn betas_under(
    market: &Equilibrium,
    dependence: &str,
    weights: Weights,
) -> Option<(f64, Vec<Beta>)> {
    let correlation = |i: usize, j: usize| match dependence {
        "independent" => f64::from(i == j),
        "perfect" => 1.0,
        _ => market.correlations[i][j],
    };
    betas(&market.segments, correlation, weights)
}

fn add_betas(market: &Equilibrium, results: &mut Results) {
    for dependence in ["stated", "independent", "perfect"] {
        for weights in Weights::ALL {
            let Some((market_volatility, betas)) = betas_under(market, dependence, weights) else {
                continue;
            };
            results.betas.extend(market.segments.iter().zip(betas).map(|(segment, beta)| {
                BetaRow {
                    strategy: BASE_STRATEGY.into(),
                    dependence: dependence.into(),
                    weights: weights.name().into(),
                    segment: segment.name.clone(),
                    weight: beta.weight,
                    beta: beta.raw,
                    on_level_beta: beta.on_level,
                    leverage: (beta.on_level > 1e-12).then(|| market.leverage / beta.on_level),
                    market_volatility,
                }
            }));
        }
    }
}

pub(crate) fn add(study: &Study, market: &Equilibrium, costs: &[LineCosts], results: &mut Results) {
    add_betas(market, results);
    let whole = Prices { method: "kulik", weights: None, line: None };
    results.prices.push(whole.row("discount_rate", &market.discount_rate.into()));
    results.prices.push(whole.row("leverage", &market.leverage.into()));
    for ((line, place), costs) in study.entity.lines.iter().zip(&market.lines).zip(costs) {
        let Some(place) = place else { continue };
        let layers = place.layers.as_ref().and_then(|(severity, tops)| {
            Some((tops, layer_shares(severity, tops, market.layer_exponent)?))
        });
        for weights in Weights::ALL {
            let beta = match (place.leverage, betas_under(market, "stated", weights)) {
                (Leverage::Given(leverage), _) => market.leverage / leverage,
                (Leverage::OfSegment(at), Some((_, betas))) => betas[at].on_level,
                _ => continue,
            };
            let rates = [market.discount_rate, market.risk_free_rate];
            let held = Commitment::new(
                &costs.gross_losses,
                &line.payment_pattern,
                beta / market.leverage,
                rates,
            );
            let kept = |year: usize| held.capital.get(year).cloned().unwrap_or_default();
            let releases: Vec<Figure> =
                (0..held.capital.len()).map(|year| kept(year) - kept(year + 1)).collect();
            let prices = Prices { weights: Some(weights.name()), line: Some(&line.name), ..whole };
            results.prices.push(prices.row("beta", &beta.into()));
            results.prices.extend(
                (beta > 1e-12).then(|| prices.row("leverage", &(market.leverage / beta).into())),
            );
            results.prices.push(prices.row("discounted_losses", &held.discounted_losses));
            results.prices.extend(prices.by_year("capital", &held.capital));
            results.prices.extend(prices.by_year("release", &releases));
            results.prices.push(prices.row("commitment", &held.total));
            results.prices.push(prices.row("discounted_commitment", &held.discounted_total));

            let Some((tops, shares)) = &layers else { continue };
            let bounds = [0.0].iter().chain(*tops).zip(*tops);
            results.layer_capital.extend(bounds.zip(shares).map(
                |((&bottom, &top), &[loss_share, capital_share])| {
                    let capital = kept(0) * capital_share;
                    LayerRow {
                        strategy: BASE_STRATEGY.into(),
                        weights: weights.name().into(),
                        line: line.name.clone(),
                        capital: capital.value,
                        std_error: error_of(&capital),
                        bottom,
                        top,
                        loss_share,
                        capital_share,
                    }
                },
            ));
        }
    }
}
