//! The normal scores and common shocks behind each line's core losses and reserves.

use tailrace_math::{Isa, Real, StreamKey, vectorized};
use tailrace_study::{Dependence, Risk, Shock, Study};

/// A risk's row in the tables below.
fn row(risk: Risk) -> usize {
    match risk {
        Risk::Core(line) => 2 * line,
        Risk::Reserves(line) => 2 * line + 1,
    }
}

#[derive(PartialEq)]
struct Source {
    key: StreamKey,
    /// How many years' draws are used; 0 if the line has no such risk.
    years: usize,
    in_copula: bool,
}

#[derive(PartialEq)]
pub(crate) struct DependenceModel {
    sources: Vec<Source>,
    copulas: Vec<(StreamKey, Dependence)>,
    shocks: Vec<(StreamKey, Shock)>,
    years: usize,
}

/// One risk's draw in one year.
#[derive(Clone, Copy)]
pub(crate) struct Draw<S: Isa> {
    pub(crate) score: Real<S>,
    /// The product of the common shocks on the risk.
    pub(crate) shock: Real<S>,
}

pub(crate) struct Draws<S: Isa> {
    /// By risk, then index.
    rows: Vec<Vec<Draw<S>>>,
    uniforms: Vec<Real<S>>,
    scores: Vec<Real<S>>,
}

impl<S: Isa> Draws<S> {
    /// By index. Reserves use only the first.
    #[inline(always)]
    pub(crate) fn of(&self, risk: Risk) -> &[Draw<S>] {
        &self.rows[row(risk)]
    }
}

impl DependenceModel {
    pub(crate) fn new(study: &Study, root: StreamKey, line_keys: &[StreamKey]) -> DependenceModel {
        let source = |risk: Risk, key: StreamKey, years: usize| {
            let in_copula = study.dependences.iter().any(|copula| copula.members.contains(&risk));
            Source { key, years: if in_copula { study.years } else { years }, in_copula }
        };
        let sources =
            study.entity.lines.iter().zip(line_keys).enumerate().flat_map(|(at, (line, key))| {
                [
                    source(
                        Risk::Core(at),
                        key.child("core"),
                        line.core.as_ref().map_or(0, |_| study.years),
                    ),
                    source(Risk::Reserves(at), key.child("reserves"), line.reserves.len().min(1)),
                ]
            });
        let copula = |one: &Dependence| (root.child("copula").child(&one.name), one.clone());
        let shock = |one: &Shock| (root.child("shock").child(&one.name), one.clone());
        DependenceModel {
            sources: sources.collect(),
            copulas: study.dependences.iter().map(copula).collect(),
            shocks: study.shocks.iter().map(shock).collect(),
            years: study.years,
        }
    }

    pub(crate) fn draws<S: Isa>(&self) -> Draws<S> {
        let neutral = Draw { score: Real::zero(), shock: Real::splat(1.0) };
        Draws {
            rows: vec![vec![neutral; self.years]; self.sources.len()],
            uniforms: vec![Real::zero(); self.sources.len()],
            scores: vec![Real::zero(); self.sources.len()],
        }
    }

    pub(crate) fn simulate<S: Isa>(&self, first_path: u64, draws: &mut Draws<S>) {
        vectorized!(S, {
            for (source, row) in self.sources.iter().zip(&mut draws.rows) {
                let mut stream = source.key.stream::<S>(first_path);
                for draw in &mut row[..source.years] {
                    // A copula's members hold their uniforms here until it has joined them.
                    let uniform = stream.uniform();
                    let score = if source.in_copula { uniform } else { uniform.inverse_normal() };
                    *draw = Draw { score, shock: Real::splat(1.0) };
                }
            }
            for (key, Dependence { members, copula, .. }) in &self.copulas {
                let mut shared = key.stream(first_path);
                let uniforms = &mut draws.uniforms[..members.len()];
                let scores = &mut draws.scores[..members.len()];
                for index in 0..self.years {
                    for (uniform, &member) in uniforms.iter_mut().zip(members) {
                        *uniform = draws.rows[row(member)][index].score;
                    }
                    copula.draw(&mut shared, uniforms, scores);
                    for (&score, &member) in scores.iter().zip(members) {
                        draws.rows[row(member)][index].score = score;
                    }
                }
            }
            for (key, Shock { members, factor, .. }) in &self.shocks {
                let mut stream = key.stream::<S>(first_path);
                for index in 0..self.years {
                    let mut drawn = [stream.uniform()];
                    factor.at(index).at_survivals(&mut drawn);
                    for &member in members.iter().filter(|&&m| index < self.sources[row(m)].years) {
                        draws.rows[row(member)][index].shock *= drawn[0];
                    }
                }
            }
        })
    }
}
