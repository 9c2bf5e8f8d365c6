//! One strategy's company: its coalitions, and which of the shared stages they use.

use std::sync::Arc;

use tailrace_math::StreamKey;
use tailrace_study::{Study, Variable};

use super::stages::{NetLine, Stages};
use super::{Job, shared};
use crate::capital::{CapitalModel, cover_shares};
use crate::coalitions::{Book, Destination, books, holdings};
use crate::economy::Live;
use crate::group::GroupModel;
use crate::investments::Portfolio;
use crate::reinsurance::{Panel, Premiums, Programme, StopLosses};
use crate::{Output, Pilot};

/// What a company's accounts are kept for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Task {
    /// The job's tables.
    Report,
    /// The pilot's expected flows.
    Flows,
    /// The capital without the treaty that has this index.
    Uncovered(usize),
    /// The economic surplus with only some of inflation, discount rates and asset returns at risk:
    /// those whose bits are set, from the lowest.
    Factors(usize),
}

impl Task {
    pub(super) fn all((case, outputs): &Job) -> Vec<Task> {
        let rows = |output: Output| {
            usize::from(outputs.contains(&output)) * output.rows_per_path(&case.study)
        };
        let factors = (0..ALL_FACTORS).filter(|_| rows(Output::Factors) > 0).map(Task::Factors);
        [Task::Report]
            .into_iter()
            .chain((0..rows(Output::Uncovered)).map(Task::Uncovered))
            .chain(factors)
            .collect()
    }
}

pub(super) const ALL_FACTORS: usize = 7;

pub(crate) struct CompanyModel {
    pub(crate) job: usize,
    pub(super) task: Task,
    pub(crate) study: Arc<Study>,
    pub(crate) pilot: Arc<Pilot>,
    /// Its economy for underwriting, and for investments. They differ only under [`Task::Factors`].
    pub(crate) economy: usize,
    pub(crate) markets: usize,
    /// Its net lines.
    pub(crate) lines: Vec<usize>,
    pub(super) panel: Option<usize>,
    pub(crate) programme: Programme,
    pub(crate) stop_losses: StopLosses,
    /// The last is the whole company's.
    pub(crate) books: Vec<Book>,
    /// By book, for its holdings without the assets.
    pub(super) minimum_risk: Vec<Portfolio>,
    pub(super) group: Option<GroupModel>,
    pub(crate) portfolio: Portfolio,
    pub(crate) capital: CapitalModel,
    /// Whether some holding parts an opening reserve from its line.
    pub(crate) splits_lines: bool,
    pub(crate) variables: Vec<Variable>,
    /// Pricing treaties needs none.
    pub(super) keeps_accounts: bool,
}

impl CompanyModel {
    pub(super) fn new(
        job: usize,
        (case, outputs): &Job,
        task: Task,
        seed: u64,
        stages: &mut Stages,
    ) -> CompanyModel {
        let (mut study, pilot) = (case.study.clone(), case.pilot.clone());
        if let Task::Uncovered(treaty) = task {
            Arc::make_mut(&mut study).remove_treaty(treaty);
        }
        let outputs = if task == Task::Report { &outputs[..] } else { &[] };
        let (root, entity) = (StreamKey::new(seed), &study.entity);
        let factors = if let Task::Factors(bits) = task { bits } else { ALL_FACTORS };
        let [inflation, rates, returns] = [1, 2, 4].map(|bit| factors & bit != 0);
        let every_class = outputs.contains(&Output::AssetReturns);
        let economy =
            stages.add_economy(&study, root, Live { inflation, markets: rates }, every_class);
        let markets = stages.add_economy(
            &study,
            root,
            Live { inflation: returns, markets: returns },
            every_class,
        );

        let of_entity = |name: &str| root.child("entity").child(name);
        let key = |(at, line): (usize, &tailrace_study::Line)| {
            of_entity(&study.company(study.owner(at)).name).child("line").child(&line.name)
        };
        let keys: Vec<StreamKey> = entity.lines.iter().enumerate().map(key).collect();
        // Reinsurers of one name default together, whichever of a group's entities they owe.
        let own = of_entity(if study.members().len() > 1 {
            &entity.name
        } else {
            &study.company(0).name
        });
        let is_split = |outputs: &[Output]| {
            holdings(&study, outputs).iter().any(|one| !one.0.exceptions.is_empty())
        };
        let splits_lines = match task {
            Task::Flows => is_split(&Output::OF_COALITIONS),
            _ => {
                is_split(outputs)
                    || outputs.contains(&Output::PlayerProfits) && is_split(&[Output::Coalitions])
            }
        };
        let gross = stages.add_gross(&study, root, &keys, economy, splits_lines);

        let is_exposed = entity.treaties.iter().any(|treaty| treaty.reinsurer.is_some());
        let is_assumed = entity.treaties.iter().any(|treaty| treaty.parties.assumer.is_some());
        let is_itemised = is_exposed || is_assumed || outputs.contains(&Output::Treaties);
        let premiums = Premiums::new(&study);
        let pools = stages.claims.add(&study, &premiums, (root, &keys), economy, is_itemised);
        let programme = Programme::new(&study, premiums, &pools);
        let measured = study
            .measures
            .iter()
            .map(|one| one.variable.year)
            .chain(study.minimum_variance_year)
            .max()
            .unwrap_or(1);
        let years = |destination| match (destination, task) {
            // A later default can depend on a later year's catastrophes.
            (Destination::Whole, Task::Uncovered(_)) if !study.counts_later_defaults() => {
                study.measures[study.comparison.measure].variable.year
            }
            (Destination::Whole, _) => study.years,
            (Destination::Coalition(_), _) => measured,
            (Destination::Segment(_), _) => study.minimum_variance_year.unwrap_or(1),
        };
        let books = books(holdings(&study, outputs), &pools, &mut stages.claims, years);
        let rows: Vec<[usize; 2]> = books
            .last()
            .into_iter()
            .flat_map(|whole| whole.lines.iter().flatten().copied())
            .collect();
        let replayed = if outputs.contains(&Output::Losses) { study.years } else { 0 };
        for &[claims, events] in &rows {
            stages.claims.keep_losses(claims, replayed);
            stages
                .claims
                .keep_losses(events, replayed.max(outputs.contains(&Output::Events).into()));
        }
        let event_rows =
            rows.iter().enumerate().map(|(line, rows)| (rows[1], study.rate(study.owner(line))));
        let panel = is_exposed.then(|| {
            shared(&mut stages.panels, Panel::new(&study, own, event_rows), PartialEq::eq)
        });
        let stop_losses = StopLosses::new(&study);
        let net = |(at, gross): (usize, usize)| {
            let terms = programme.terms(&study, at);
            let panel = panel.filter(|_| !terms.exposures.is_empty());
            stages.add_net(at, NetLine { gross, terms, panel }, stop_losses.shape(at))
        };
        let lines = gross.into_iter().enumerate().map(net).collect();

        let given: Vec<f64> = entity.assets.iter().map(|class| class.minimum_risk_weight).collect();
        let found = pilot.portfolios();
        let minimum_risk = |book: &Book| {
            let weights = found.get(&book.underwriting()).copied().unwrap_or(&given);
            Portfolio::at_weights(entity, weights, &stages.economies[markets])
        };
        CompanyModel {
            minimum_risk: books
                .iter()
                .filter(|_| study.group.is_none())
                .map(minimum_risk)
                .collect(),
            group: study
                .group
                .as_ref()
                .map(|_| GroupModel::new(&study, &stop_losses, &stages.economies[markets])),
            portfolio: Portfolio::actual(entity, &stages.economies[markets]),
            capital: CapitalModel::new(
                &study,
                cover_shares(&study, &stop_losses, &programme),
                &pools,
                &stages.claims,
                replayed > 0,
            ),
            variables: study.variables(),
            keeps_accounts: outputs != [Output::Treaties],
            pilot: pilot.clone(),
            job,
            task,
            economy,
            markets,
            lines,
            panel,
            programme,
            stop_losses,
            books,
            splits_lines,
            study,
        }
    }
}
