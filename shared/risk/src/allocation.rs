//! Values a game's coalitions under a measure, and shares the whole out by every method.

use tailrace_math::simd::Level;

use crate::game::apply;
use crate::{
    Answer, Coalition, Design, Doubt, Estimate, Figure, Outcomes, Question, Statistic, answer,
};

/// A figure this small beside the values that it came from is only their rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// What a player adds, averaged over every order in which the players could join.
    Shapley,
    /// What a player adds when it joins last.
    Marginal,
    /// What a player needs alone.
    StandAlone,
    /// The measure's slope on the player's size: under TVaR, its mean loss in the whole's tail.
    Euler,
    /// The covariance of its loss with the whole's.
    Covariance,
}

impl Method {
    pub const ALL: [Method; 5] =
        [Self::Shapley, Self::Marginal, Self::StandAlone, Self::Euler, Self::Covariance];

    pub fn name(self) -> &'static str {
        match self {
            Self::Shapley => "shapley",
            Self::Marginal => "marginal",
            Self::StandAlone => "stand_alone",
            Self::Euler => "euler",
            Self::Covariance => "covariance",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measure {
    pub statistic: Statistic,
    /// Whether the expected loss is taken off the statistic.
    pub less_mean: bool,
    /// The figure is this times the statistic.
    pub multiple: f64,
    /// Which group of series it is taken of. A group has a series for each of the design's coalitions.
    pub variable: usize,
}

/// The results for one measure.
#[derive(Debug, Clone, PartialEq)]
pub struct Game {
    /// By coalition, so the whole is last.
    pub values: Vec<Figure>,
    /// By coalition: what its members need alone, less what it needs.
    pub diversification: Vec<Estimate>,
    /// In the order of [`Method::ALL`].
    pub allocations: Vec<Allocation>,
    /// By player, the mean of its part of the whole's loss.
    pub means: Vec<Figure>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Allocation {
    pub method: Method,
    /// By player.
    pub shares: Vec<Share>,
    /// The position of each coalition that is charged more than it needs alone, and by how much.
    pub overcharges: Vec<(usize, Estimate)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Share {
    /// The method's own figure. Only Shapley's and Euler's add up to the whole by themselves.
    pub unscaled: Figure,
    /// The figure over the sum of all players'. `None` unless that sum and the whole are clearly above 0.
    pub share: Option<Figure>,
    /// The figure, scaled so that all players' add up to the whole. `None` if their sum is within its
    /// error of 0, or if the scale is below 0, which would turn their order round.
    pub capital: Option<Figure>,
}

/// Whether `figure` is further from 0 than its error and `rounding` explain. One that rests on a handful
/// of outcomes has no error, and is taken as it is: such a table is a worked example, and no sample.
fn is_clear(figure: &Figure, rounding: f64) -> bool {
    let is_beyond_error = (figure * figure.value.signum()).is_clearly_positive();
    figure.value.abs() > rounding && (is_beyond_error || figure.doubt() == Some(Doubt::ThinTail))
}

/// Scales `figures` to add up to `whole`. A sum of them within `rounding` is taken as 0.
pub(crate) fn scaled(figures: Vec<Figure>, whole: &Figure, rounding: f64) -> Vec<Share> {
    let sum = Figure::sum(&figures);
    // Figures that add up already need no scale, however near to 0 their sum is.
    let is_unscaled =
        (sum.value - whole.value).abs() <= ROUNDING * whole.value.abs() && sum.value != 0.0;
    // Figures of one sign cannot cancel, so their ratios to their sum stay between 0 and 1.
    let have_one_sign = figures.iter().all(|one| one.value * sum.value.signum() >= -rounding);
    let has_sum = is_clear(&sum, rounding) || have_one_sign && sum.value.abs() > rounding;
    let has_scale = has_sum && sum.value * whole.value >= 0.0;
    let has_shares = has_scale && sum.value > 0.0 && (is_clear(whole, 0.0) || whole.value == 0.0);
    let share = |unscaled: Figure| {
        let ratio = (has_scale || is_unscaled).then(|| &unscaled / &sum);
        let nothing = (whole.value.abs() <= rounding).then(|| whole.clone().valued(0.0));
        Share {
            capital: ratio.as_ref().map(|ratio| ratio * whole).or(nothing),
            share: ratio.filter(|_| has_shares),
            unscaled,
        }
    };
    figures.into_iter().map(share).collect()
}

/// For `figures` that add up to `whole` already.
fn as_they_are(figures: Vec<Figure>, whole: &Figure, rounding: f64) -> Vec<Share> {
    let share = |unscaled: Figure| Share {
        share: (whole.value > 0.0 && is_clear(whole, rounding)).then(|| &unscaled / whole),
        capital: Some(unscaled.clone()),
        unscaled,
    };
    figures.into_iter().map(share).collect()
}

pub(crate) fn rounding_of(values: &[Figure]) -> f64 {
    ROUNDING * values.iter().fold(0.0, |most, figure| figure.value.abs().max(most))
}

impl Game {
    /// `answers` are by coalition. The last is split among the players.
    fn new(design: &Design, multiple: f64, answers: &[Answer]) -> Game {
        Self::with_credits(design, multiple, answers, &[])
    }

    /// Each player's Euler figure also has its entry of `credits`, if there are any.
    fn with_credits(
        design: &Design,
        multiple: f64,
        answers: &[Answer],
        credits: &[Figure],
    ) -> Game {
        let times = |figure: &Figure| figure * multiple;
        let values: Vec<Figure> = answers.iter().map(|answer| times(&answer.figure)).collect();
        let (last, players) = (values.len() - 1, 0..design.players());
        let (whole, split, rounding) = (&values[last], &answers[last], rounding_of(&values));
        let (mut euler, covariances) =
            (design.totals(&split.euler), design.totals(&split.covariances));
        euler.iter_mut().zip(credits).for_each(|(part, credit)| *part = &*part + credit);
        let adds = |player, coalition| apply(&design.added(player, coalition, 1.0), &values);
        let alone: Vec<Figure> = players.clone().map(|at| adds(at, Coalition(1 << at))).collect();
        let allocation = |method: Method| {
            let each = |figure: &dyn Fn(usize) -> Figure| players.clone().map(figure).collect();
            let shares = match method {
                Method::Shapley => {
                    as_they_are(each(&|at| design.shapley(at, &values)), whole, rounding)
                }
                Method::Marginal => {
                    scaled(each(&|at| adds(at, design.coalitions()[last])), whole, rounding)
                }
                Method::StandAlone => scaled(alone.clone(), whole, rounding),
                Method::Euler => as_they_are(each(&|at| times(&euler[at])), whole, rounding),
                Method::Covariance => scaled(covariances.clone(), whole, rounding_of(&covariances)),
            };
            Allocation { overcharges: overcharges(design, &values, &shares), method, shares }
        };
        let saved = |(coalition, value): (&Coalition, &Figure)| {
            let members = coalition.members().map(|player| (1.0, &alone[player]));
            Figure::combination(members.chain([(-1.0, value)])).estimate()
        };
        Game {
            diversification: design.coalitions().iter().zip(&values).map(saved).collect(),
            allocations: Method::ALL.map(allocation).into(),
            means: design.totals(&split.means),
            values,
        }
    }

    pub fn whole(&self) -> &Figure {
        &self.values[self.values.len() - 1]
    }
}

fn overcharges(design: &Design, values: &[Figure], shares: &[Share]) -> Vec<(usize, Estimate)> {
    let charges: Option<Vec<&Figure>> = shares.iter().map(|one| one.capital.as_ref()).collect();
    let Some(charges) = charges else { return Vec::new() };
    let rounding = 1e3 * rounding_of(values);
    let excess = |(at, (coalition, value)): (usize, (&Coalition, &Figure))| {
        let terms = coalition.members().map(|player| (1.0, charges[player])).chain([(-1.0, value)]);
        let excess: f64 = terms.clone().map(|(sign, figure)| sign * figure.value).sum();
        (excess > rounding).then(|| (at, Figure::combination(terms).estimate()))
    };
    design.coalitions().iter().zip(values).enumerate().filter_map(excess).collect()
}

/// What must be asked of the coalitions' losses, for [`games`] to play each measure's game.
///
/// Coalitions' losses need not add up. So for Euler's method and the covariance, a player's loss on
/// a path is its Shapley value among that path's losses, which is its own loss where they do.
pub fn game_questions(design: &Design, measures: &[Measure]) -> Vec<Question> {
    let weights: Vec<_> = (0..design.players()).flat_map(|at| design.parts(at)).collect();
    questions(design, measures, &weights)
}

/// `parts` are the players' losses, by the positions of coalitions.
pub(crate) fn questions(
    design: &Design,
    measures: &[Measure],
    parts: &[crate::Part],
) -> Vec<Question> {
    let (count, mut questions) = (design.coalitions().len(), Vec::new());
    for &Measure { statistic, less_mean, variable, .. } in measures {
        let first = variable * count;
        let moved = |part: &crate::Part| part.iter().map(|term| (first + term.0, term.1)).collect();
        questions.extend((0..count).map(|at| Question {
            parts: if at + 1 == count { parts.iter().map(moved).collect() } else { Vec::new() },
            series: first + at,
            statistic,
            less_mean,
        }));
    }
    questions
}

pub fn games(design: &Design, measures: &[Measure], answers: &[Answer]) -> Vec<Game> {
    let game = |(measure, answers): (&Measure, _)| Game::new(design, measure.multiple, answers);
    measures.iter().zip(answers.chunks(design.coalitions().len())).map(game).collect()
}

/// The game of a measure that keeps the mean in, where every coalition's loss has the whole's expected
/// result in it.
///
/// `centred` are the coalitions' answers with their means taken off, and `whole` is the whole's with
/// its mean. A coalition is then credited with the `expected` loss of each of its members. What those
/// leave of the whole's mean goes to the players by the risk that each has alone, and so counts once.
pub fn credited_game(
    design: &Design,
    multiple: f64,
    centred: &[Answer],
    whole: &Figure,
    expected: &[Figure],
) -> Game {
    let (mut answers, last) = (centred.to_vec(), centred.len() - 1);
    let rest = whole - &centred[last].figure - Figure::sum(expected);
    let alone = |player: usize| {
        let risk =
            design.position(Coalition(1 << player)).map_or(0.0, |at| centred[at].figure.value);
        // Players with no risk at all share equally.
        risk.abs().max(ROUNDING * whole.value.abs()).max(1e-150)
    };
    let risks: f64 = (0..design.players()).map(alone).sum();
    let credits: Vec<Figure> =
        expected.iter().enumerate().map(|(at, own)| own + &rest * (alone(at) / risks)).collect();
    for (answer, coalition) in answers.iter_mut().zip(design.coalitions()) {
        answer.figure =
            &answer.figure + Figure::sum(coalition.members().map(|player| &credits[player]));
    }
    answers[last].figure = whole.clone();
    let mut game = Game::with_credits(design, multiple, &answers, &credits);
    game.means = credits;
    game
}

/// Plays the game of each measure.
pub fn allocate<O: Outcomes + ?Sized>(
    simd: Level,
    outcomes: &O,
    design: &Design,
    measures: &[Measure],
) -> Result<Vec<Game>, O::Error> {
    Ok(games(design, measures, &answer(simd, outcomes, &game_questions(design, measures))?))
}
