//! How far each path is from failing a target, as a straight line in the opening capital.
//!
//! Tax and dividends bend that relation. So each path's accounts are kept again until the capital
//! at which it just fails is found. For a target on a chance, the line goes through that point, so
//! whether a path fails is exact at any capital. For one on a shortfall, it is close near the pilot's answer.

use tailrace_math::{Isa, Real, vectorized};
use tailrace_risk::{Brief, Figure, Findings, Goal, Question, Target};
use tailrace_study::{CapitalTarget, Quantity, Standard, Study};

use super::{Company, Workings};
use crate::accounts::Statement;
use crate::record::record;
use crate::underwriting::Flows;
use crate::{Block, Output, Pilot};

/// A path that this many times its own scale of capital does not save is taken as beyond saving.
const FARTHEST: f64 = 1000.0;
const TOLERANCE: f64 = 1e-11;
/// Where a dividend holds the margin flat, only every third step halves the bracket.
const MOST_STEPS: usize = 180;

record! {
    struct Margin {
        /// With the capital held: 1 if the path fails a target on a chance, or its shortfall, in money, under one on a ratio.
        failure: Ratio,
        /// The `net_losses` by the target's year.
        net_losses: Money,
        /// How far above failing the path ends, on its straight line, with the target's capital among the `anchors` of `run.json`.
        margin: Money,
        /// What one more unit of opening capital adds to that.
        slope: Ratio,
    }
}

#[inline(always)]
fn margin<S: Isa>(
    target: &CapitalTarget,
    flows: &[Flows<S>],
    statements: &[Statement<S>],
) -> Real<S> {
    let (quantity, last) = (target.variable.quantity, target.variable.year);
    let closing = statements[last].surplus_as(quantity);
    let opening = match quantity {
        Quantity::EconomicSurplus => statements[0].economic_surplus,
        _ => statements[0].surplus,
    };
    match target.standard {
        Standard::Ruin | Standard::Impairment(_) => {
            let (floor, mut least) =
                (target.standard.threshold().unwrap_or(0.0), Real::splat(f64::MAX));
            for year in 1..=last {
                let needed = flows[year].net_written_premium().max(0.0) * floor;
                least = least.min(statements[year].surplus_as(quantity) - needed);
            }
            least
        }
        Standard::Decline(share) => closing - opening * (1.0 - share),
        Standard::PolicyholderDeficit => closing,
        Standard::DefaultLoss => closing - opening,
    }
}

/// A capital, and the margin with it.
type Point<S> = (Real<S>, Real<S>);

/// The line's margin at `anchor`, and its slope. With `follows_shortfall`, the line keeps to where
/// the path fails, as near to `anchor` as it does. `size` is that of the company's amounts.
#[inline(always)]
fn line<S: Isa>(
    anchor: f64,
    size: f64,
    follows_shortfall: bool,
    margin_at: &mut dyn FnMut(Real<S>) -> Real<S>,
) -> (Real<S>, Real<S>) {
    let (anchor, unraised) = (Real::<S>::splat(anchor), margin_at(anchor.into()));
    let reach = unraised.abs().max(anchor).max((1e-6 * size).max(1e-9));
    // A dividend can hold a margin at exactly 0. Raising it a little finds where that starts.
    let (tolerance, raise) = (reach * TOLERANCE, reach * (2.0 * TOLERANCE));
    let start = unraised + raise;
    let fails = start.below(0.0);
    let far = anchor + reach * fails.select(FARTHEST, -1.0);
    let (mut before, mut last): (Point<S>, Point<S>) =
        ((far, margin_at(far) + raise), (anchor, start));
    let chord = (before.1 - start) / (far - anchor);
    let crosses = (before.1 * start).below(0.0);
    let (mut failing, mut passing) = (fails.select(anchor, far), fails.select(far, anchor));

    // The secant method, or halving where that leaves the bracket. A lane that is done stands still.
    for _ in 0..MOST_STEPS {
        let is_open = crosses.select(last.1.abs().min(passing - failing), 0.0).above(tolerance);
        if is_open.bits() == 0 {
            break;
        }
        let secant = last.0 - last.1 * (last.0 - before.0) / (last.1 - before.1);
        let is_within = ((secant - failing) * (passing - secant)).above(0.0);
        let next = is_open.select(is_within.select(secant, (failing + passing) * 0.5), last.0);
        (before, last) = (last, (next, margin_at(next) + raise));
        let falls_short = last.1.below(0.0);
        (failing, passing) = (falls_short.select(next, failing), falls_short.select(passing, next));
    }
    let has_moved = (last.0 - anchor).abs().above(0.0);
    // Beside a margin that is held at 0, what the search has left over would tilt the line.
    let left_over = unraised.abs().above(tolerance).select(last.1, 0.0);
    let slope = has_moved.select((left_over - start) / (last.0 - anchor), chord);
    let slope = crosses.select(slope, fails.select(chord.min(0.0), chord));
    if !follows_shortfall {
        return (start, slope);
    }
    let step = reach * 0.1;
    let beyond = margin_at(fails.select(anchor + step, last.0 - step)) + raise;
    let is_redrawn = crosses.select(start, 0.0).above(0.0);
    let is_far = fails.select(crosses.select(last.0 - anchor, f64::MAX), 0.0).above(step);
    let slope = is_far.select((beyond - start) / step, is_redrawn.select(-beyond / step, slope));
    (is_redrawn.select(slope * (anchor - last.0), start), slope)
}

impl<S: Isa> Company<'_, S> {
    pub(super) fn margins(&self, pilot: &Pilot, work: &mut Workings<S>, block: &mut Block) {
        let (study, held) = (&self.model.study, self.model.study.entity.opening.surplus);
        for (row, target) in study.adequacy.targets.iter().enumerate() {
            let flows = if target.after_friction { &work.after_friction } else { self.totals };
            let (flows, accounts) = (&flows[..=target.variable.year], &mut work.accounts);
            let margin_at = &mut |capital: Real<S>| {
                vectorized!(S, {
                    self.keep(flows, capital - held, accounts);
                    margin(target, flows, &accounts.statements)
                })
            };
            vectorized!(S, {
                let as_held = margin_at(held.into());
                let is_chance = !matches!(
                    target.standard,
                    Standard::PolicyholderDeficit | Standard::DefaultLoss
                );
                let failure = match is_chance {
                    true => as_held.below(0.0).select(1.0, 0.0),
                    false => (-as_held).max(0.0),
                };
                let (margin, slope) = line(
                    pilot.anchor(study, row),
                    study.entity.opening.total_assets.abs(),
                    !is_chance,
                    margin_at,
                );
                let net_losses = self.statements[target.variable.year].net_losses;
                let all = Margin { failure, net_losses, margin, slope };
                block.put(Output::Margins, self.first_path, row, 0, &all.fields());
            })
        }
    }
}

pub struct Solved {
    /// The chance or ratio with the capital held. `None` for a ratio to an amount that is not above 0.
    pub achieved: Option<Figure>,
    /// The least opening surplus that meets the target, if any does.
    pub required: Option<Figure>,
}

/// The columns of [`Output::Margins`].
const WIDTH: usize = 4;

/// What must be asked of a series for each of the study's targets, and then each column of its margins.
pub fn target_brief(study: &Study, pilot: &Pilot) -> Brief {
    let target = |(at, given): (usize, &CapitalTarget)| Target {
        goal: match given.standard {
            Standard::PolicyholderDeficit => Goal::ShortfallOverMean(WIDTH * at + 1),
            Standard::DefaultLoss => Goal::ShortfallOverCapital,
            _ => Goal::Chance,
        },
        limit: given.limit,
        margins: WIDTH * at + 2,
        anchor: pilot.anchor(study, at),
    };
    let targets: Vec<Target> = study.adequacy.targets.iter().enumerate().map(target).collect();
    let means = (0..targets.len()).flat_map(|at| Question::means(WIDTH * at..WIDTH * at + 2));
    Brief { questions: means.collect(), targets, ..Brief::default() }
}

/// From what was `found` for that brief.
pub fn solved_targets(study: &Study, found: &Findings) -> Vec<Solved> {
    let solved = |((target, means), required): (
        (&CapitalTarget, &[tailrace_risk::Answer]),
        &Option<Figure>,
    )| {
        let scale = match target.standard {
            Standard::PolicyholderDeficit => means[1].figure.clone(),
            Standard::DefaultLoss => study.entity.opening.surplus.into(),
            _ => 1.0.into(),
        };
        Solved {
            achieved: (scale.value > 0.0).then(|| &means[0].figure / scale),
            required: required.clone(),
        }
    };
    study
        .adequacy
        .targets
        .iter()
        .zip(found.answers.chunks(2))
        .zip(&found.capitals)
        .map(solved)
        .collect()
}
