//! What stands in for a line that a coalition leaves out.

use tailrace_math::simd::Kernel;
use tailrace_math::{Isa, vectorized};
use tailrace_study::{Line, NonMembers, Study};

use super::{GROUP_PATHS, Pilot, Piloting, Sums, has_same_underwriting, means};
use crate::Engine;
use crate::engine::Task;
use crate::underwriting::{Projection, Shape};

/// Each has up to a few thousand sums on each thread.
const AT_ONCE: usize = 32;

impl Pilot {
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
                projection.set(self.expected_flows.get(at).map_or(&[], Vec::as_slice))
            }
            // Its opening balances are handed over at book value, with no gain or loss.
            NonMembers::Removed => projection.flows[1].underwriting_cash_flow = (-owed).into(),
        }
        projection
    }

    pub(crate) fn stand_in<S: Isa>(&self, study: &Study, at: usize, shape: Shape) -> Projection<S> {
        let line = &study.entity.lines[at];
        let owed = line.opening_reserve() + line.premium.unearned - line.premium.receivable;
        self.fill(study, at, owed, Projection::new(study.years, shape))
    }

    /// By line and opening reserve.
    pub(crate) fn reserve_stand_ins<S: Isa>(
        &self,
        study: &Study,
        shape: impl Fn(usize) -> Shape,
    ) -> Vec<Vec<Projection<S>>> {
        let mut numbers = study.entity.lines.len()..;
        let of_line = |(position, line): (usize, &Line)| {
            let numbered = line.reserves.iter().zip(&mut numbers);
            numbered
                .map(|(one, at)| {
                    self.fill(
                        study,
                        at,
                        one.amount,
                        Projection::new(study.years, shape(position).of_reserve()),
                    )
                })
                .collect()
        };
        study.entity.lines.iter().enumerate().map(of_line).collect()
    }
}

impl Piloting {
    pub(super) fn find_expected_flows(&mut self) {
        let wanted = self.wanted(|study| {
            (study.players.len() > 1 || study.pricing.is_some())
                && study.non_members == NonMembers::Expected
        });
        let is_like = |a: &Study, b: &Study| {
            (a.pricing.is_some(), &a.players) == (b.pricing.is_some(), &b.players)
                && has_same_underwriting(a, b)
        };
        let (likes, firsts) = self.distinct(wanted, is_like);
        for batch in firsts.chunks(AT_ONCE) {
            let engine = Engine::of_tasks(self.jobs(batch, &[]), self.seed, |_| vec![Task::Flows]);
            let mut found = means(self.size.paths, |first_path| {
                self.level.run(Group { engine: &engine, first_path })
            })
            .into_iter();
            for company in &engine.companies {
                let reserves = company.study.entity.lines.iter().map(|line| line.reserves.len());
                let count =
                    company.lines.len() + if company.splits_lines { reserves.sum() } else { 0 };
                self.pilot(batch[company.job]).expected_flows =
                    found.by_ref().take(count).collect();
            }
        }
        for (case, first) in likes {
            self.pilot(case).expected_flows = self.cases[first].pilot.expected_flows.clone();
        }
    }
}

struct Group<'a> {
    engine: &'a Engine,
    first_path: u64,
}

impl Kernel for Group<'_> {
    /// For each company's lines and then any opening reserves, the sum of each figure.
    type Output = Vec<Vec<f64>>;

    fn run<S: Isa>(self) -> Vec<Vec<f64>> {
        let (stages, mut all) = (&self.engine.stages, Vec::<Sums<S>>::new());
        let mut state = stages.state::<S>();
        for first_path in (self.first_path..self.first_path + GROUP_PATHS).step_by(S::LANES) {
            stages.simulate(first_path, &mut state);
            let mut numbers = 0..;
            for company in &self.engine.companies {
                stages.project(
                    &company.lines,
                    (&company.books[0], company.study.years),
                    &mut state,
                );
                let lines = state
                    .projections
                    .iter()
                    .enumerate()
                    .map(|(at, one)| (&one.1, company.stop_losses.shape(at)));
                let split = (0..company.lines.len()).filter(|_| company.splits_lines);
                let reserves = split.flat_map(|at| {
                    let shape = company.stop_losses.shape(at).of_reserve();
                    company
                        .gross(at, stages, &state)
                        .reserves_apart
                        .iter()
                        .map(move |one| (one, shape))
                });
                for ((projection, shape), number) in lines.chain(reserves).zip(&mut numbers) {
                    if number == all.len() {
                        let mut count = 0;
                        projection.visit(shape, |figures| count += figures.len());
                        all.push(Sums::new(count));
                    }
                    let mut sums = all[number].slots(first_path).iter_mut();
                    vectorized!(S, {
                        projection.visit(
                            shape,
                            #[inline(always)]
                            |figures| {
                                for (figure, sum) in figures.iter().zip(&mut sums) {
                                    *sum += *figure;
                                }
                            },
                        );
                    });
                }
            }
        }
        all.iter().map(Sums::totals).collect()
    }
}
