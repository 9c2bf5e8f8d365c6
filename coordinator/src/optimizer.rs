//! An optimisation as a series of ordinary runs.
//!
//! Each round is a run of the study with that round's candidates, and the last is a run of the study
//! with the chosen points as strategies. A round's candidates follow from the results before it, so
//! giving the command again replays the finished rounds and goes on.

use std::collections::BTreeMap;

use tailrace_math::convex::Affine;
use tailrace_math::normal_quantile;
use tailrace_search::{Aim, Candidate, Choice, Curvature, Point, Problem, Reading, Search, Space};
use tailrace_store::tables::{BASE_STRATEGY, Results};
use tailrace_store::{Detail, Request};
use tailrace_study::{MAX_STRATEGIES, Optimization, Study, study_text};

use crate::Error;

/// One figure that the search follows: its metric, that metric's smooth form, the outcome behind it, and its limit.
type Followed = (&'static str, &'static str, &'static str, f64);

pub struct Optimizer {
    request: Request,
    /// The study's name in messages, and its text.
    file: String,
    text: String,
    search: Search,
    followed: Vec<Followed>,
    rounds: usize,
    /// How many candidates the round in hand has, and all rounds have had.
    candidates: (usize, usize),
    /// The base's reward and risk in the search.
    base: [f64; 2],
}

/// What an optimisation chose.
pub struct Chosen {
    /// The study with the points as strategies, to be run on fresh paths.
    pub request: Request,
    /// Those strategies, as TOML.
    pub strategies: String,
    pub points: Vec<(String, Choice)>,
    /// The base's reward and risk in the search.
    pub base: [f64; 2],
    pub rounds: usize,
    pub candidates: usize,
    /// Whether it had nothing more to gain when it stopped.
    pub has_settled: bool,
}

fn space(study: &Study) -> Space {
    let Optimization { moves_assets, bounds, duration, varied, .. } = &study.optimization;
    let mut space =
        Space { ranges: varied.iter().map(|one| one.range).collect(), ..Space::default() };
    if *moves_assets {
        space.weights = study.optimized().entity.assets.len();
        for (classes, [least, most]) in bounds {
            let sum = |sign: f64| {
                (0..space.weights).filter(|at| classes.contains(at)).map(move |at| (at, sign))
            };
            space.limits.extend([Affine::new(-least, sum(1.0)), Affine::new(*most, sum(-1.0))]);
        }
        let durations = tailrace_model::durations(study.optimized());
        for (end, sign) in
            duration.iter().zip([1.0, -1.0]).filter_map(|(end, sign)| Some(((*end)?, sign)))
        {
            let terms = durations
                .iter()
                .enumerate()
                .filter_map(|(at, own)| Some((at, sign * ((*own)? - end))));
            space.limits.push(Affine::new(0.0, terms));
        }
    }
    space
}

/// The reward, the risk and each constraint, with the curvatures of all but the first.
fn followed(study: &Study) -> (Vec<Followed>, Vec<Curvature>) {
    let given = &study.optimization;
    let risk = if given.minimises_financing {
        ("cost_of_financing", "cost_of_financing", "loss", 0.0)
    } else {
        ("risk", "risk", "value", 0.0)
    };
    let chance = |limit: Option<f64>, followed| {
        limit.map(|limit| (followed, Curvature::Deviations(-normal_quantile(limit))))
    };
    let rest = [
        Some((risk, Curvature::Proportional)),
        given
            .max_capital
            .map(|limit| (("capital", "capital", "loss", limit), Curvature::Deviations(2.5))),
        chance(given.max_rbc_breach, ("rbc_shortfall", "rbc_shortfall_nearby", "rbc_margin", 0.0)),
        chance(given.max_ruin, ("ruin_shortfall", "ruin_shortfall_nearby", "lowest_surplus", 0.0)),
    ];
    let (rest, curvatures): (Vec<Followed>, _) = rest.into_iter().flatten().unzip();
    ([vec![("reward", "reward", "value", 0.0)], rest].concat(), curvatures)
}

/// A study's texts have no control characters.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn key(text: &str) -> String {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        text.into()
    } else {
        quoted(text)
    }
}

/// One table of the list `header`.
fn table(study: &Study, header: &str, name: &str, point: &Point) -> String {
    let weights = study
        .optimized()
        .entity
        .assets
        .iter()
        .zip(&point.weights)
        .map(|(class, weight)| format!("asset_mix.{} = {weight:?}\n", key(&class.name)));
    let values = study.optimization.varied.iter().zip(&point.values).map(|(varied, value)| {
        match varied.key.as_str() {
            "extra_capital" => format!("extra_capital = {value:?}\n"),
            other => format!("set.{} = {value:?}\n", quoted(other)),
        }
    });
    let from = Some(&study.optimization.from)
        .filter(|from| *from != BASE_STRATEGY)
        .map(|from| format!("from = [{}]\n", quoted(from)));
    format!(
        "\n[[{header}]]\nname = {}\n{}",
        quoted(name),
        from.into_iter().chain(weights).chain(values).collect::<String>()
    )
}

fn candidate_name(number: usize) -> String {
    format!("candidate_{}", number + 1)
}

/// The study of `request` with more text.
fn extended(request: &Request, file: &str, text: &str, more: &str) -> Result<Request, Error> {
    let source = format!("{}\n{more}", text.trim_end()).into_bytes();
    let read = |name: &str| {
        let kept = request.study.files.iter().find(|file| file.name == name);
        kept.map(|file| file.bytes.clone()).ok_or_else(|| "the study did not read it".into())
    };
    let study = Study::parse_with(file, &source, &read)
        .map_err(|refusal| Error::Refused(refusal.to_string()))?;
    Ok(Request { study, source, ..request.clone() })
}

impl Optimizer {
    /// `request` is the last run's, without the chosen points.
    pub fn new(request: Request, file: &str) -> Result<Optimizer, Error> {
        let (study, given) = (&request.study, &request.study.optimization);
        let refuse = |cause: &str| Error::Refused(format!("{file}: {cause}"));
        if study.is_search_round() {
            return Err(refuse(
                "a study with a `candidate` is one round of a search, and cannot start another",
            ));
        }
        if !given.moves_assets && given.varied.is_empty() {
            return Err(refuse(
                "there is nothing to search; give two or more asset classes, or an `[[optimize.vary]]`",
            ));
        }
        let (space, (followed, curvatures)) = (space(study), followed(study));
        let start = Point {
            weights: study
                .optimized()
                .entity
                .assets
                .iter()
                .map(|class| class.target_weight)
                .take(space.weights)
                .collect(),
            values: given
                .varied
                .iter()
                .map(|one| {
                    one.base
                        .unwrap_or(one.range[0].midpoint(one.range[1]))
                        .clamp(one.range[0], one.range[1])
                })
                .collect(),
        };
        let text = study_text(file, &request.source)
            .map_err(|refusal| Error::Refused(refusal.to_string()))?;
        let room = "\n[[strategy]]\nname = \"a chosen point\"\n";
        if extended(&request, file, &text, room).is_err() {
            return Err(refuse(
                "the chosen points could not be added to it; write each strategy under its own `[[strategy]]`",
            ));
        }
        let points = if given.minimises_financing { 1 } else { given.points };
        let search = Search::new(Problem { space, start, curvatures, points });
        let search = search.map_err(|_| {
            refuse("no asset mix is within all the bounds and durations of `[optimize]`")
        })?;
        if search.largest_round() > MAX_STRATEGIES
            || study.strategies.len() + points >= MAX_STRATEGIES
        {
            return Err(refuse(&format!(
                "a run would have more than {MAX_STRATEGIES} strategies; lower `points`, or search less"
            )));
        }
        Ok(Optimizer {
            file: file.into(),
            rounds: 0,
            candidates: (0, 0),
            base: [0.0; 2],
            request,
            text,
            search,
            followed,
        })
    }

    fn plan_round(&mut self) -> Vec<Candidate> {
        let (request, mut known) = (&self.request, BTreeMap::new());
        // Two values may each be allowed and not both, as when layers would overlap.
        let mut is_valid = |values: &[f64]| {
            let point = Point { weights: Vec::new(), values: values.into() };
            let is_valid = || {
                extended(
                    request,
                    &self.file,
                    &self.text,
                    &table(&request.study, "candidate", "trial", &point),
                )
                .is_ok()
            };
            values.len() < 2 || *known.entry(format!("{values:?}")).or_insert_with(is_valid)
        };
        self.search.next_round(&mut is_valid).to_vec()
    }

    /// The next round's number, from 1, and its run. `None` when the search is over.
    pub fn next_round(&mut self) -> Result<Option<(usize, Request)>, Error> {
        let round = self.plan_round();
        let (study, given) = (&self.request.study, &self.request.study.optimization);
        self.candidates.0 = round.len();
        if round.is_empty() || self.rounds == given.rounds {
            return Ok(None);
        }
        let entry = |(at, Candidate { point, centre }): (usize, &Candidate)| {
            let versus = if at == *centre {
                String::new()
            } else {
                format!("versus = {}\n", quoted(&candidate_name(*centre)))
            };
            table(study, "candidate", &candidate_name(at), point) + &versus
        };
        let request = extended(
            &self.request,
            &self.file,
            &self.text,
            &round.iter().enumerate().map(entry).collect::<String>(),
        )?;
        // Seeds are mixed before use, so the complement shares no stream with the last run's.
        let request = Request {
            seed: !request.seed,
            paths: given.paths,
            shard_paths: None,
            detail: Some(Detail::Summary),
            ..request
        };
        Ok(Some((self.rounds + 1, request)))
    }

    /// Takes in the results of the round in hand.
    pub fn learn(&mut self, results: &Results) -> Result<(), Error> {
        let figures: BTreeMap<_, _> = results
            .comparison
            .iter()
            .map(|row| ((&*row.strategy, &*row.metric), row.value))
            .collect();
        let figure = |name: &str, metric: &str| {
            figures.get(&(name, metric)).copied().ok_or_else(|| {
                Error::Refused(format!("`{name}` has no `{metric}`, so it cannot be optimised"))
            })
        };
        let names: Vec<String> = (0..self.candidates.0).map(candidate_name).collect();
        let of_candidate = |name: &String| -> Result<Vec<Reading>, Error> {
            let reading = |&(metric, smooth, _, limit): &Followed| {
                Ok(Reading { value: figure(name, metric)? - limit, smooth: figure(name, smooth)? })
            };
            self.followed.iter().map(reading).collect()
        };
        let readings = names.iter().map(of_candidate).collect::<Result<Vec<_>, _>>()?;
        let covariances: BTreeMap<_, _> = results
            .covariances
            .iter()
            .map(|row| ((&*row.outcome, &*row.strategy, &*row.other), row.value))
            .collect();
        let covariance = |at: usize, a: usize, b: usize| {
            covariances
                .get(&(self.followed[at].2, &*names[a.max(b)], &*names[a.min(b)]))
                .copied()
                .unwrap_or(0.0)
        };
        self.base = [
            figure(BASE_STRATEGY, self.followed[0].0)?,
            figure(BASE_STRATEGY, self.followed[1].0)?,
        ];
        self.search.learn(&readings, &covariance, self.base[1]);
        (self.rounds, self.candidates.1) = (self.rounds + 1, self.candidates.1 + names.len());
        Ok(())
    }

    pub fn finish(self) -> Result<Chosen, Error> {
        let (study, choices) =
            (&self.request.study, if self.rounds > 0 { self.search.choices() } else { Vec::new() });
        if choices.is_empty() {
            return Err(Error::Refused(format!(
                "{}: the search measured nothing within its ranges and bounds; widen them, or raise `rounds`",
                self.file
            )));
        }
        let named = |(number, choice): (usize, Choice)| {
            let mut name = match choice.aim {
                _ if study.optimization.minimises_financing => "cheapest".into(),
                Aim::BaseRisk => "same_risk".into(),
                _ => format!("frontier_{number}"),
            };
            while study.cases().any(|case| case.0 == name) {
                name += "_again";
            }
            (name, choice)
        };
        let points: Vec<(String, Choice)> = (1..).zip(choices).map(named).collect();
        let entry = |(name, choice): &(String, Choice)| {
            table(study, "strategy", name, &choice.point) + "tables = \"comparison\"\n"
        };
        let strategies = format!(
            "# Chosen by `tailrace optimize`.\n{}",
            points.iter().map(entry).collect::<String>()
        );
        let request = extended(&self.request, &self.file, &self.text, &format!("\n{strategies}"))?;
        let (has_settled, candidates) = (self.candidates.0 == 0, self.candidates.1);
        Ok(Chosen {
            base: self.base,
            rounds: self.rounds,
            request,
            strategies,
            points,
            candidates,
            has_settled,
        })
    }
}
