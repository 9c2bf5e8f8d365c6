//! The pilot simulation, and what stands in for a line that a coalition leaves out.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tailrace_math::Isa;
use tailrace_math::simd::{Kernel, Level};
use tailrace_study::{NonMembers, Player, Study};

use crate::Model;
use crate::underwriting::Projection;

const PATHS: u64 = 32_768;
/// Sums are taken over groups of this many paths, and then over the groups in order.
const GROUP_PATHS: u64 = 1024;
/// No run reaches these path indices, so the pilot's streams are its own.
const FIRST_PATH: u64 = 1 << 62;

/// Each line's expected flows. It is computed once for a run and stored with its plan.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Pilot {
    /// By line. Empty if no coalition needs them.
    expected_flows: Vec<Vec<f64>>,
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
        if study.players.len() == 1 || study.non_members == NonMembers::Removed {
            return Pilot::default();
        }
        let lines = (0..study.entity.lines.len()).collect();
        let whole = Player { name: String::new(), lines, has_assets: true };
        let model = Model::for_players(study, seed, &[whole]);
        let groups: Vec<Vec<Vec<f64>>> = (0..count)
            .into_par_iter()
            .map(|group| {
                level.run(Group { model: &model, first_path: FIRST_PATH + group * GROUP_PATHS })
            })
            .collect();
        let mean = |line: usize, figure: usize| {
            groups.iter().map(|sums| sums[line][figure]).sum::<f64>() / (count * GROUP_PATHS) as f64
        };
        let of_line =
            |(line, sums): (usize, &Vec<f64>)| (0..sums.len()).map(|f| mean(line, f)).collect();
        Pilot { expected_flows: groups[0].iter().enumerate().map(of_line).collect() }
    }

    pub fn is_finite(&self) -> bool {
        self.expected_flows.iter().flatten().all(|figure| figure.is_finite())
    }

    pub(crate) fn stand_in<S: Isa>(&self, model: &Model, at: usize) -> Projection<S> {
        let mut projection = model.projection(at);
        match model.study.non_members {
            // A missing figure reads as NaN, which fails the block if it is ever used.
            NonMembers::Expected => {
                projection.set(self.expected_flows.get(at).map_or(&[], Vec::as_slice));
            }
            // Its opening balances are handed over at book value, with no gain or loss.
            NonMembers::Removed => {
                let line = &model.study.entity.lines[at];
                let owed = line.opening_reserve() + line.premium.unearned - line.premium.receivable;
                projection.flows[1].underwriting_cash_flow = (-owed).into();
            }
        }
        projection
    }
}

struct Group<'a> {
    model: &'a Model,
    first_path: u64,
}

impl Kernel for Group<'_> {
    /// By line, the sum of each figure.
    type Output = Vec<Vec<f64>>;

    fn run<S: Isa>(self) -> Vec<Vec<f64>> {
        let model = self.model;
        let mut state = model.underwriting::<S>(false);
        let zeros = |(_, projection): &(_, Projection<S>)| vec![0.0; projection.figures().count()];
        let mut sums: Vec<Vec<f64>> = state.projections.iter().map(zeros).collect();
        for first_path in (self.first_path..self.first_path + GROUP_PATHS).step_by(S::LANES) {
            model.underwrite(first_path, &mut state);
            model.project(&model.coalitions.books[0], &mut state);
            for ((_, projection), sums) in state.projections.iter().zip(&mut sums) {
                for (figure, sum) in projection.figures().zip(sums) {
                    // Path by path, so that the number of lanes cannot change the rounding.
                    figure.to_array()[..S::LANES].iter().for_each(|value| *sum += value);
                }
            }
        }
        sums
    }
}
