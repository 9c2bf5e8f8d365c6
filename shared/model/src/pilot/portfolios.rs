//! Philbrick and Painter's minimum-variance portfolio for each set of lines.
//!
//! Near a mix w₀, economic surplus is Σ wₖ Zₖ, where the Zₖ come from keeping the accounts again with
//! the mix moved a little toward each class. That makes the variance a quadratic in the weights w.
//! It is minimised twice: from the company's own mix, and then from the first answer.

use tailrace_math::convex::{Affine, Program, square_root, tidy_weights};
use tailrace_math::simd::Kernel;
use tailrace_math::{Isa, Real, vectorized};
use tailrace_risk::Coalition;
use tailrace_study::Study;

use super::{GROUP_PATHS, Pilot, Piloting, Sums, means};
use crate::accounts::keep;
use crate::coalitions::Holding;
use crate::investments::Portfolio;
use crate::{Engine, Output};

/// The share of the portfolio that is moved.
const STEP: f64 = 0.05;
/// Two classes whose difference has this share of the largest variance differ only by rounding.
const SAME_RISK: f64 = 1e-10;
const AT_ONCE: usize = 16;

impl Pilot {
    /// Each coalition that holds a minimum-variance portfolio, with its weights.
    pub fn minimum_variance(&self, study: &Study) -> Vec<(Coalition, Vec<f64>)> {
        let found = self.portfolios();
        if found.is_empty() {
            return Vec::new();
        }
        let of_coalition = |&coalition: &Coalition| {
            let holding = Holding::of(coalition.members().map(|at| &study.players[at]), study);
            let weights = found.get(&holding.underwriting()).filter(|_| holding.assets == 0)?;
            Some((coalition, weights.to_vec()))
        };
        study.design.coalitions().iter().filter_map(of_coalition).collect()
    }
}

/// One book of one company.
struct Search {
    company: usize,
    book: usize,
    weights: Vec<f64>,
}

/// `moments` are the means of each Zₖ and then of each product with an earlier or the same one.
fn least_variance(moments: &[f64], classes: usize) -> Option<Vec<f64>> {
    let product = |i: usize, j: usize| moments[classes + i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
    let covariance = |i: usize, j: usize| product(i, j) - moments[i] * moments[j];
    let scale = (0..classes).map(|at| covariance(at, at)).fold(0.0, f64::max);
    let scaled: Vec<Vec<f64>> =
        (0..classes).map(|i| (0..classes).map(|j| covariance(i, j) / scale).collect()).collect();
    let mut program = Program::of_weights(classes);
    let rows =
        square_root(&scaled).into_iter().map(|row| Affine::new(0.0, row.into_iter().enumerate()));
    program.cones.push([Affine::new(0.0, [(classes, 1.0)])].into_iter().chain(rows).collect());
    let costs = [vec![0.0; classes], vec![1.0]].concat();
    let has_risk = scale > 0.0 && moments.iter().all(|moment| moment.is_finite());
    has_risk
        .then(|| program.minimise(&costs).ok())
        .flatten()
        .map(|found| tidy_weights(&shared_among_alike(&found[..classes], &scaled)))
}

/// Any split between classes that have the same risk has the same variance, so they get equal weights.
fn shared_among_alike(weights: &[f64], covariances: &[Vec<f64>]) -> Vec<f64> {
    let are_alike = |i: usize, j: usize| {
        covariances[i][i] + covariances[j][j] - 2.0 * covariances[i][j] <= SAME_RISK
    };
    let shared = |own: usize| {
        let alike = (0..weights.len()).filter(|&other| are_alike(own, other));
        alike.clone().map(|at| weights[at]).sum::<f64>() / alike.count() as f64
    };
    (0..weights.len()).map(shared).collect()
}

impl Piloting {
    pub(super) fn find_portfolios(&mut self) {
        let wanted = self.wanted(|study| {
            study.minimum_variance_year.is_some()
                && (study.players.len() > 1 || study.pricing.is_some())
        });
        for batch in wanted.chunks(AT_ONCE) {
            let engine = Engine::new(self.jobs(batch, &Output::OF_COALITIONS), self.seed);
            let mut searches = Vec::new();
            for (company, model) in engine.companies.iter().enumerate() {
                let weights: Vec<f64> =
                    model.study.entity.assets.iter().map(|class| class.target_weight).collect();
                let books =
                    (0..model.books.len()).filter(|&at| model.books[at].destinations[0].0 == 0);
                searches.extend(books.map(|book| Search {
                    company,
                    book,
                    weights: weights.clone(),
                }));
            }
            for _ in 0..2 {
                let group = |first_path| {
                    self.level.run(Group { engine: &engine, searches: &searches, first_path })
                };
                for (moments, search) in means(self.size.paths / 8, group).iter().zip(&mut searches)
                {
                    // With no risk, any mix will do.
                    if let Some(weights) = least_variance(moments, search.weights.len()) {
                        search.weights = weights;
                    }
                }
            }
            for Search { company, book, weights } in searches {
                let model = &engine.companies[company];
                self.pilot(batch[model.job])
                    .portfolios
                    .push((model.books[book].underwriting(), weights));
            }
        }
    }
}

struct Group<'a> {
    engine: &'a Engine,
    searches: &'a [Search],
    first_path: u64,
}

impl Kernel for Group<'_> {
    /// For each search, the sums of its moments.
    type Output = Vec<Vec<f64>>;

    fn run<S: Isa>(self) -> Vec<Vec<f64>> {
        let Engine { stages, companies, .. } = self.engine;
        let (mut state, mut surpluses) = (stages.state::<S>(), Vec::<Real<S>>::new());
        let mut ledgers: Vec<_> = companies.iter().map(|company| company.ledger::<S>()).collect();
        let room = |Search { company, weights, .. }: &Search| {
            let model = &companies[*company];
            let moved = |class: usize| -> Vec<f64> {
                weights
                    .iter()
                    .enumerate()
                    .map(|(at, weight)| weight + STEP * (f64::from(at == class) - weight))
                    .collect()
            };
            let portfolio = |class| {
                Portfolio::at_weights(
                    &model.study.entity,
                    &moved(class),
                    &stages.economies[model.markets],
                )
            };
            (
                (0..weights.len()).map(portfolio).collect::<Vec<_>>(),
                Sums::<S>::new(weights.len() * (weights.len() + 3) / 2),
            )
        };
        let mut rooms: Vec<_> = self.searches.iter().map(room).collect();
        for first_path in (self.first_path..self.first_path + GROUP_PATHS).step_by(S::LANES) {
            stages.simulate(first_path, &mut state);
            for (search, (portfolios, sums)) in self.searches.iter().zip(&mut rooms) {
                let (model, ledger) = (&companies[search.company], &mut ledgers[search.company]);
                let (entity, year) =
                    (&model.study.entity, model.study.minimum_variance_year.unwrap_or(1));
                model.underwrite((&model.books[search.book], year), stages, &mut state, ledger);
                vectorized!(S, {
                    let mut centre = Real::zero();
                    surpluses.clear();
                    for (portfolio, &weight) in portfolios.iter().zip(&search.weights) {
                        keep(
                            entity,
                            portfolio,
                            &state.scenarios[model.markets],
                            &ledger.totals[..=year],
                            None,
                            &mut ledger.part,
                        );
                        surpluses.push(
                            ledger.part.statements[year].economic_surplus - entity.opening.surplus,
                        );
                        centre += surpluses[surpluses.len() - 1] * weight;
                    }
                    let (firsts, products) = sums.slots(first_path).split_at_mut(surpluses.len());
                    let mut products = products.iter_mut();
                    for at in 0..surpluses.len() {
                        surpluses[at] = centre + (surpluses[at] - centre) / STEP;
                        firsts[at] += surpluses[at];
                        for (other, product) in surpluses[..=at].iter().zip(&mut products) {
                            *product += surpluses[at] * *other;
                        }
                    }
                })
            }
        }
        rooms.iter().map(|room| room.1.totals()).collect()
    }
}
