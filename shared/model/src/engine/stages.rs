//! Everything that comes before a company's accounts, with each distinct piece kept once.

use tailrace_math::{Isa, Real, StreamKey};
use tailrace_study::Study;

use super::shared;
use crate::coalitions::{Book, Rows};
use crate::dependence::{DependenceModel, Draws};
use crate::economy::{EconomyModel, Live, Scenario};
use crate::reinsurance::{Claims, Panel, Row, Workspace};
use crate::underwriting::{Gross, LineModel, Projection, Shape, Terms};

pub(crate) struct GrossLine {
    pub(crate) model: LineModel,
    economy: usize,
    dependence: usize,
    /// Whether any company parts an opening reserve from it.
    is_split: bool,
    /// For how many later years any company follows its instalments.
    terms: usize,
}

#[derive(PartialEq)]
pub(crate) struct NetLine {
    pub(crate) gross: usize,
    pub(crate) terms: Terms,
    pub(crate) panel: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Stages {
    pub(crate) economies: Vec<EconomyModel>,
    dependences: Vec<DependenceModel>,
    pub(crate) gross: Vec<GrossLine>,
    pub(crate) claims: Claims,
    pub(crate) panels: Vec<Panel>,
    pub(crate) net: Vec<NetLine>,
    /// By line, what any company's aggregate covers need of it.
    shapes: Vec<Shape>,
    years: usize,
}

/// A net line and its rows, and for how many years.
type MadeFrom = (usize, Rows, usize);

/// The stages on one vector of paths. It is allocated once a block and then overwritten.
pub(crate) struct State<S: Isa> {
    pub(crate) first_path: u64,
    pub(crate) scenarios: Vec<Scenario<S>>,
    draws: Vec<Draws<S>>,
    pub(crate) gross: Vec<Gross<S>>,
    workspace: Workspace<S>,
    pub(crate) rows: Vec<Row<S>>,
    /// By panel, reinsurer and index: the share of what it owes that it fails to pay.
    defaults: Vec<Vec<Vec<Real<S>>>>,
    /// By line, with what it was last made from.
    pub(crate) projections: Vec<(Option<MadeFrom>, Projection<S>)>,
}

impl<S: Isa> State<S> {
    #[inline(always)]
    pub(crate) fn defaults(&self, panel: Option<usize>) -> &[Vec<Real<S>>] {
        panel.map_or(&[], |at| &self.defaults[at])
    }
}

impl Stages {
    /// With `every_class`, it reports the returns of classes that nobody holds too.
    pub(super) fn add_economy(
        &mut self,
        study: &Study,
        root: StreamKey,
        live: Live,
        every_class: bool,
    ) -> usize {
        let model = EconomyModel::new(study, root.child("economy"), live);
        let at = shared(&mut self.economies, model, EconomyModel::is_like);
        self.economies[at].serve(study, every_class);
        at
    }

    /// Returns each line's position.
    pub(super) fn add_gross(
        &mut self,
        study: &Study,
        root: StreamKey,
        keys: &[StreamKey],
        economy: usize,
        is_split: bool,
    ) -> Vec<usize> {
        self.years = study.years;
        let dependence =
            shared(&mut self.dependences, DependenceModel::new(study, root, keys), PartialEq::eq);
        let add = |(at, &key): (usize, &StreamKey)| {
            let line = GrossLine {
                model: LineModel::new(study, at, root, key),
                economy,
                dependence,
                is_split,
                terms: 0,
            };
            let at = shared(&mut self.gross, line, |a, b| {
                (a.economy, a.dependence) == (b.economy, b.dependence) && a.model == b.model
            });
            self.gross[at].is_split |= is_split;
            at
        };
        keys.iter().enumerate().map(add).collect()
    }

    pub(super) fn add_net(&mut self, line: usize, net: NetLine, shape: Shape) -> usize {
        self.shapes.resize(self.shapes.len().max(line + 1), Shape::default());
        self.shapes[line].has_stop_loss |= shape.has_stop_loss;
        self.shapes[line].has_retroactive |= shape.has_retroactive;
        self.shapes[line].assumers = self.shapes[line].assumers.max(shape.assumers);
        self.shapes[line].terms = self.shapes[line].terms.max(shape.terms);
        let gross = &mut self.gross[net.gross];
        let looks_ahead = net.terms.exposures.iter().any(|one| one.defaults_over_run_off);
        gross.terms = gross
            .terms
            .max(if looks_ahead { gross.model.run_off_years() } else { 0 })
            .max(shape.terms);
        shared(&mut self.net, net, PartialEq::eq)
    }

    pub(crate) fn state<S: Isa>(&self) -> State<S> {
        State {
            first_path: 0,
            scenarios: self.economies.iter().map(EconomyModel::scenario).collect(),
            draws: self.dependences.iter().map(DependenceModel::draws).collect(),
            gross: self
                .gross
                .iter()
                .map(|line| line.model.gross(line.is_split, line.terms))
                .collect(),
            workspace: self.claims.workspace(),
            rows: self.claims.rows(self.years),
            defaults: self.panels.iter().map(|panel| panel.room(self.years)).collect(),
            projections: self
                .shapes
                .iter()
                .map(|&shape| (None, Projection::new(self.years, shape)))
                .collect(),
        }
    }

    pub(crate) fn simulate<S: Isa>(&self, first_path: u64, state: &mut State<S>) {
        state.first_path = first_path;
        let State { scenarios, draws, gross, workspace, rows, defaults, projections, .. } = state;
        self.economies
            .iter()
            .zip(&mut *scenarios)
            .for_each(|(model, own)| model.simulate(first_path, own));
        self.dependences
            .iter()
            .zip(&mut *draws)
            .for_each(|(model, own)| model.simulate(first_path, own));
        for (line, gross) in self.gross.iter().zip(gross) {
            line.model.simulate(
                first_path,
                &scenarios[line.economy],
                &draws[line.dependence],
                gross,
            );
        }
        self.claims.simulate(first_path, self.years, scenarios, workspace, rows);
        self.panels
            .iter()
            .zip(defaults)
            .for_each(|(panel, own)| panel.simulate(first_path, rows, own));
        projections.iter_mut().for_each(|(made_from, _)| *made_from = None);
    }

    /// Projects the book's lines, unless they already stand as it needs them. `lines` are net lines.
    pub(crate) fn project<S: Isa>(
        &self,
        lines: &[usize],
        (book, years): (&Book, usize),
        state: &mut State<S>,
    ) {
        for (((made_from, projection), &line), rows) in
            state.projections.iter_mut().zip(lines).zip(&book.lines)
        {
            let is_made = |rows: &Rows| {
                made_from.is_some_and(|made| (made.0, made.1) == (line, *rows) && made.2 >= years)
            };
            let Some(rows) = rows.filter(|rows| !is_made(rows)) else { continue };
            *made_from = Some((line, rows, years));
            let (NetLine { gross, terms, panel }, rows) =
                (&self.net[line], rows.map(|row| &state.rows[row]));
            let (line, defaults) =
                (&self.gross[*gross], panel.map_or(&[][..], |at| &state.defaults[at]));
            line.model.project(
                &state.scenarios[line.economy],
                &state.gross[*gross],
                terms,
                rows,
                defaults,
                (projection, years),
            );
        }
    }
}
