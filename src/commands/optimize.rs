//! `optimize`, alone or as a coordinator.

use anyhow::Result;
use serde_json::{Value, json};
use tailrace_coordinator::{Chosen, Optimizer, Server, plan};
use tailrace_math::simd::Level;
use tailrace_search::Choice;
use tailrace_store::{SearchPlace, Store};

use super::run::Showing;
use crate::format::{counted, print};
use crate::{logging, summary};

fn json(chosen: &Chosen, kept_in: &str) -> Value {
    let study = &chosen.request.study;
    let point = |(name, choice): &(String, Choice)| {
        let mix = study
            .optimized()
            .entity
            .assets
            .iter()
            .map(|class| class.name.clone())
            .zip(choice.point.weights.iter().map(|&weight| json!(weight)));
        let values = study
            .optimization
            .varied
            .iter()
            .map(|one| one.key.clone())
            .zip(choice.point.values.iter().map(|&value| json!(value)));
        json!({
            "strategy": name,
            "asset_mix": Value::Object(mix.collect()),
            "values": Value::Object(values.collect()),
            "searched_reward": choice.reward,
            "searched_risk": choice.risk,
            "meets_constraints": choice.meets_constraints,
        })
    };
    json!({
        "points": chosen.points.iter().map(point).collect::<Vec<_>>(),
        "searched_base": { "reward": chosen.base[0], "risk": chosen.base[1] },
        "rounds": chosen.rounds,
        "candidates": chosen.candidates,
        "settled": chosen.has_settled,
        "strategies": kept_in,
    })
}

async fn search(
    server: &mut Server,
    place: &SearchPlace,
    mut optimizer: Optimizer,
    simd: Level,
) -> Result<Chosen> {
    while let Some((number, request)) = optimizer.next_round()? {
        tracing::info!(
            "round {number}: {}",
            counted(request.study.strategies.len() as u64, "candidate")
        );
        let round = plan(&place.round(number)?, &request, simd).await?;
        optimizer.learn(&server.complete((&round, true), simd, logging::progress()).await?)?;
        round.trim().await;
    }
    Ok(optimizer.finish()?)
}

pub(super) async fn optimize(
    mut server: Server,
    store: &Store,
    optimizer: Optimizer,
    simd: Level,
    showing: Showing,
) -> Result<()> {
    let place = SearchPlace::open(store).await?;
    let chosen = match search(&mut server, &place, optimizer, simd).await {
        Ok(chosen) => chosen,
        Err(error) => {
            server.close().await;
            return Err(error);
        }
    };
    tracing::info!("measuring the chosen points on fresh paths");
    let run = plan(place.last_run(), &chosen.request, simd).await?;
    let kept_in = run.keep_strategies(&chosen.strategies).await?;
    let results = server.coordinate(&run, simd, logging::progress()).await?;
    if showing.as_json {
        let mut all = summary::json(&run, &results);
        all["optimization"] = json(&chosen, &kept_in);
        print(&format!("{all:#}"))?;
        return showing.judge(&run, &results);
    }
    print(&format!(
        "{}\n{}",
        summary::text(&run, &results),
        summary::optimum(&chosen, &results, &kept_in)
    ))?;
    showing.judge(&run, &results)
}
