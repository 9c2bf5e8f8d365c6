//! An optimisation as a series of ordinary runs.
//!
//! Each round is a run of the study with that round's candidates, and the last is a run of the study
//! with the chosen points as strategies. A round's candidates follow from the results before it, so
//! giving the command again replays the finished rounds and goes on.

mod problem;
mod text;

use std::collections::BTreeMap;

use tailrace_search::{Aim, Candidate, Choice, Point, Problem, Reading, Search};
use tailrace_store::tables::{BASE_STRATEGY, Results};
use tailrace_store::{Detail, Request};
use tailrace_study::{MAX_STRATEGIES, study_text};

use crate::Error;
use problem::{Followed, followed, space};
use text::{candidate_name, extended, quoted, table};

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
                "there is nothing to search; give an `[[optimize.vary]]` or, for a single company, two or more asset classes",
            ));
        }
        if study.assumptions.iter().any(|one| one.key == "holdout") {
            return Err(refuse("the search holds scenarios out by itself; take out `holdout`"));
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
                        .unwrap_or(match one.range[0].midpoint(one.range[1]) {
                            middle if one.is_whole => middle.round(),
                            middle => middle,
                        })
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
        let search =
            search.with_whole_values(given.varied.iter().map(|one| one.is_whole).collect());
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

    /// The study's text, made to use one `half` of any files. Fresh paths would only meet the same
    /// scenarios again, so the search and the last run each have their own.
    fn text_with_holdout(&self, half: &str) -> String {
        match self.request.study.has_finite_files() {
            true => format!("holdout = \"{half}\"\n{}", self.text),
            false => self.text.clone(),
        }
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
            &self.text_with_holdout("search"),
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
            let verdict = format!(
                "meets_constraints = {}\ntables = \"comparison\"\n",
                choice.meets_constraints
            );
            table(study, "strategy", name, &choice.point) + &verdict
        };
        let strategies = format!(
            "# Chosen by `tailrace optimize`.\n{}",
            points.iter().map(entry).collect::<String>()
        );
        let request = extended(
            &self.request,
            &self.file,
            &self.text_with_holdout("check"),
            &format!("\n{strategies}"),
        )?;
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
