//! The pilot simulation, and what stands in for a line that a coalition leaves out.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tailrace_math::Isa;
use tailrace_math::simd::{Kernel, Level};
use tailrace_risk::pricing::friction::cost_curve;
use tailrace_study::{NonMembers, Study};

use crate::underwriting::Projection;
use crate::{Model, Output, solve_targets};

const PATHS: u64 = 32_768;
/// Sums are taken over groups of this many paths, and then over the groups in order.
const GROUP_PATHS: u64 = 1024;
/// No run reaches these path indices, so the pilot's streams are its own.
const FIRST_PATH: u64 = 1 << 62;

/// What the paths need to know of the distribution. It is computed once for a run and stored with its plan.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Pilot {
    /// By line, and then by opening reserve if lines are split. Empty if no coalition needs them.
    expected_flows: Vec<Vec<f64>>,
    /// By year, the corners of the frictional cost as a function of profit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) frictions: Vec<Vec<[f64; 2]>>,
    /// By target, roughly the capital that meets it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    anchors: Vec<f64>,
}

impl Pilot {
    pub fn simulate(study: &Study, seed: u64, level: Level) -> Pilot {
        Self::of_groups(study, seed, level, PATHS / GROUP_PATHS)
    }

    /// A small pilot: enough to try a study out, and not to run it.
    pub fn rough(study: &Study, seed: u64, level: Level) -> Pilot {
        Self::of_groups(study, seed, level, 1)
    }

    fn of_groups(study: &Study, seed: u64, level: Level, count: u64) -> Pilot {
        let (model, mut pilot) = (Model::of_whole(study, seed), Pilot::default());
        let starts: Vec<u64> = (0..count).map(|group| FIRST_PATH + group * GROUP_PATHS).collect();
        let has_coalitions = study.players.len() > 1 || study.pricing.is_some();
        if has_coalitions && study.non_members == NonMembers::Expected {
            pilot.expected_flows = expected_flows(&model, level, &starts);
        }
        // A study that overflows here is refused, for the NaN that it leaves.
        let spoilt = || Pilot { anchors: vec![f64::NAN], ..Pilot::default() };
        if let Some(index) = study.friction {
            let Some(series) = pilot.series(&model, level, &starts, Output::Frictions) else {
                return spoilt();
            };
            let years = series.chunks(series.len() / study.years);
            pilot.frictions = years.map(|year| cost_curve(&year[1], &year[0], index)).collect();
        }
        if !study.adequacy.targets.is_empty() {
            let Some(series) = pilot.series(&model, level, &starts, Output::Margins) else {
                return spoilt();
            };
            let Ok(solved) = solve_targets(level, study, &pilot, &series[..]);
            let anchor = |(at, one): (usize, crate::Solved)| {
                one.required.map_or(pilot.anchor(study, at), |capital| capital.value)
            };
            pilot.anchors = solved.into_iter().enumerate().map(anchor).collect();
        }
        pilot
    }

    /// One table of the pilot's paths, with a series for each row and then column.
    fn series(
        &self,
        model: &Model,
        level: Level,
        starts: &[u64],
        output: Output,
    ) -> Option<Vec<Vec<f64>>> {
        let simulate = |&start: &u64| {
            Some(
                model
                    .simulate(level, self, start..start + GROUP_PATHS, &[output])
                    .ok()?
                    .take(output),
            )
        };
        let blocks: Vec<Vec<Vec<f64>>> = starts.par_iter().map(simulate).collect::<Option<_>>()?;
        let (rows, columns) = (output.rows_per_path(&model.study), blocks[0].len());
        let series = |at: usize| {
            let cells = blocks.iter().flat_map(|block| &block[at % columns]);
            cells.skip(at / columns).step_by(rows).copied().collect()
        };
        Some((0..rows * columns).map(series).collect())
    }

    pub fn is_finite(&self) -> bool {
        let corners = self.frictions.iter().flatten().flatten();
        self.expected_flows
            .iter()
            .flatten()
            .chain(corners)
            .chain(&self.anchors)
            .all(|x| x.is_finite())
    }

    /// The capital that the margins of the target with this index are taken at.
    pub(crate) fn anchor(&self, study: &Study, target: usize) -> f64 {
        self.anchors.get(target).copied().unwrap_or(study.entity.opening.surplus.max(0.0))
    }

    /// Makes `projection` stand in for the expected flows at `at`, or for an opening balance of `owed`.
    fn fill<S: Isa>(
        &self,
        study: &Study,
        at: usize,
        owed: f64,
        mut projection: Projection<S>,
    ) -> Projection<S> {
        match study.non_members {
            // A missing figure reads as NaN, which fails the block if it is ever used.
            NonMembers::Expected => {
                projection.set(self.expected_flows.get(at).map_or(&[], Vec::as_slice));
            }
            // Its opening balances are handed over at book value, with no gain or loss.
            NonMembers::Removed => projection.flows[1].underwriting_cash_flow = (-owed).into(),
        }
        projection
    }

    pub(crate) fn stand_in<S: Isa>(&self, model: &Model, at: usize) -> Projection<S> {
        let line = &model.study.entity.lines[at];
        let owed = line.opening_reserve() + line.premium.unearned - line.premium.receivable;
        self.fill(&model.study, at, owed, model.projection(at))
    }

    /// By line and opening reserve, if lines are split.
    pub(crate) fn reserve_stand_ins<S: Isa>(&self, model: &Model) -> Vec<Vec<Projection<S>>> {
        let (study, mut numbers) = (&model.study, model.lines.len()..);
        let of_line = |line: &tailrace_study::Line| {
            let numbered = line.reserves.iter().zip(&mut numbers);
            numbered
                .map(|(one, at)| {
                    self.fill(study, at, one.amount, Projection::new(study.years, false))
                })
                .collect()
        };
        study.entity.lines.iter().filter(|_| model.splits_lines).map(of_line).collect()
    }
}

fn expected_flows(model: &Model, level: Level, starts: &[u64]) -> Vec<Vec<f64>> {
    let groups: Vec<Vec<Vec<f64>>> =
        starts.par_iter().map(|&first_path| level.run(Group { model, first_path })).collect();
    let paths = (starts.len() as u64 * GROUP_PATHS) as f64;
    let mean =
        |at: usize, figure: usize| groups.iter().map(|sums| sums[at][figure]).sum::<f64>() / paths;
    let of_one = |(at, sums): (usize, &Vec<f64>)| (0..sums.len()).map(|f| mean(at, f)).collect();
    groups[0].iter().enumerate().map(of_one).collect()
}

struct Group<'a> {
    model: &'a Model,
    first_path: u64,
}

impl Kernel for Group<'_> {
    /// For each projection, the sum of each figure.
    type Output = Vec<Vec<f64>>;

    fn run<S: Isa>(self) -> Vec<Vec<f64>> {
        let model = self.model;
        let mut state = model.underwriting::<S>(false);
        let zeros = |projection: &Projection<S>| vec![0.0; projection.figures().count()];
        let mut sums: Vec<Vec<f64>> = state.every_projection().map(zeros).collect();
        for first_path in (self.first_path..self.first_path + GROUP_PATHS).step_by(S::LANES) {
            model.underwrite(first_path, &mut state);
            model.project(&model.coalitions.books[0], &mut state);
            for (projection, sums) in state.every_projection().zip(&mut sums) {
                for (figure, sum) in projection.figures().zip(sums) {
                    // Path by path, so that the number of lanes cannot change the rounding.
                    figure.to_array()[..S::LANES].iter().for_each(|value| *sum += value);
                }
            }
        }
        sums
    }
}
