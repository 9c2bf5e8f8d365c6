//! A run in the store: opening one, and starting or resuming one.

mod commits;
mod digests;
mod presence;
mod results;
mod search;
mod status;
mod verify;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tailrace_model::{Case, Pilot};
use tailrace_study::{Correction, DataFile, Release, Study};

pub(crate) use commits::checksum;
pub use commits::{Commit, FileRecord};
pub use presence::Presence;
pub use search::SearchPlace;
pub use status::Status;
pub use verify::{Fault, Findings};

use crate::{ENGINE_VERSION, Error, FORMAT_VERSION, Plan, Request, Result, Sheet, Store};

const PLAN: &str = "run.json";
const STUDY: &str = "study/study.toml";

#[derive(Debug, Clone)]
pub struct Run {
    store: Store,
    pub plan: Plan,
    pub study: Study,
    /// The study as written and then its strategies, with their treaties priced.
    pub cases: Vec<Case>,
    /// What workers write for each part of a shard.
    pub sheets: Vec<Sheet>,
}

/// `raises/N.json`: the run went on from N paths to these. Folders cannot update a file on
/// condition, so two commands that raise a run at once are settled by who creates this first.
#[derive(Serialize, Deserialize)]
struct Raise {
    paths: u64,
}

fn raise_name(from_paths: u64) -> String {
    format!("raises/{from_paths:012}.json")
}

fn study_hash(source: &[u8], files: &[DataFile]) -> String {
    let mut hash = Sha256::new_with_prefix(source);
    files.iter().for_each(|file| hash.update(Sha256::digest(&file.bytes)));
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn no_run(store: &Store) -> Error {
    Error::Refused(format!("there is no run at {}: it needs {PLAN} and {STUDY}", store.location()))
}

fn data_file(name: &str) -> String {
    format!("study/{name}")
}

fn json(record: &impl Serialize) -> Bytes {
    let mut text = serde_json::to_vec_pretty(record).expect("records have only text keys");
    text.push(b'\n');
    text.into()
}

/// The plan in `bytes`, brought up to date with the raises that have been recorded since.
async fn current_plan(store: &Store, bytes: &[u8]) -> Result<Plan> {
    let unreadable = |name: &str, cause: &dyn std::fmt::Display| {
        Error::Refused(format!("{} is not a record of a Tailrace run: {cause}", store.place(name)))
    };
    let record: serde_json::Value =
        serde_json::from_slice(bytes).map_err(|e| unreadable(PLAN, &e))?;
    if let Some(version) = record["format_version"].as_u64().filter(|&v| v > FORMAT_VERSION.into())
    {
        return Err(Error::Refused(format!(
            "the run at {} has format version {version}, and this Tailrace reads up to \
             {FORMAT_VERSION}; upgrade Tailrace",
            store.location()
        )));
    }
    let mut plan: Plan = serde_json::from_value(record).map_err(|e| unreadable(PLAN, &e))?;
    if !plan.is_valid() {
        return Err(unreadable(PLAN, &"its paths and shards do not agree"));
    }
    while let Some(bytes) = store.get(&raise_name(plan.paths)).await? {
        let name = raise_name(plan.paths);
        let raise: Raise = serde_json::from_slice(&bytes).map_err(|e| unreadable(&name, &e))?;
        plan = plan.raised(raise.paths).map_err(|e| unreadable(&name, &e))?;
    }
    Ok(plan)
}

/// Why `request` is not the run that `plan` describes, if it is not.
fn difference(plan: &Plan, request: &Request) -> Option<String> {
    Some(if plan.study_hash != study_hash(&request.source, &request.study.files) {
        let or_data = if plan.study_files.is_empty() { "" } else { ", or read other data" };
        format!("its study is not the same file{or_data}")
    } else if plan.seed != request.seed {
        format!("its seed is {}", plan.seed)
    } else if request.detail.is_some_and(|detail| detail != plan.detail) {
        format!("its detail is {}", plan.detail.name())
    } else if request.shard_paths.is_some_and(|paths| paths != plan.shard_paths) {
        format!("its shards have {} paths", plan.shard_paths)
    } else if request.paths < plan.paths {
        format!("it has {} paths, and --paths can only be raised", plan.paths)
    } else {
        return None;
    })
}

impl Run {
    fn new(store: Store, plan: Plan, study: Study) -> Run {
        let cases =
            Case::all(&study, [&plan.pilot].into_iter().chain(&plan.strategy_pilots).cloned());
        Run { sheets: plan.sheets(&study), cases, store, plan, study }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The plan, the study's file, and the study with its data.
    async fn read(store: &Store) -> Result<Option<(Plan, Bytes, Study)>> {
        let Some(bytes) = store.get(PLAN).await? else { return Ok(None) };
        let plan = current_plan(store, &bytes).await?;
        let Some(source) = store.get(STUDY).await? else { return Ok(None) };
        let mut files = Vec::new();
        for name in plan.study_files.iter().cloned() {
            files.push(DataFile {
                bytes: store.get(&data_file(&name)).await?.unwrap_or_default(),
                name,
            });
        }
        if study_hash(&source, &files) != plan.study_hash {
            let or_data = if files.is_empty() { "" } else { ", or a file beside it," };
            return Err(Error::Refused(format!(
                "{}{or_data} has been changed since the run was planned; `tailrace plan` with the \
                 original study puts it back",
                store.place(STUDY)
            )));
        }
        let study = Study::parse_stored(plan.release(), &store.place(STUDY), &source, &files);
        Ok(Some((plan, source, study.map_err(|refusal| Error::Refused(refusal.to_string()))?)))
    }

    /// What would plan the run that is in `store`.
    pub async fn request(store: &Store) -> Result<Request> {
        let (plan, source, study) = Self::read(store).await?.ok_or_else(|| no_run(store))?;
        let Plan { seed, paths, .. } = plan;
        Ok(Request {
            study,
            source: source.into(),
            seed,
            paths,
            shard_paths: None,
            detail: None,
            may_grow: false,
        })
    }

    /// The run in `store`, or `None` if it has not been planned yet.
    pub async fn find(store: &Store) -> Result<Option<Run>> {
        let Some((plan, _, mut study)) = Self::read(store).await? else { return Ok(None) };
        // They have been read, and may be large.
        study.files.iter_mut().for_each(|file| file.bytes = Bytes::new());
        Ok(Some(Run::new(store.clone(), plan, study)))
    }

    /// The paths of the run in `store`, if there is one.
    pub async fn size(store: &Store) -> Result<Option<u64>> {
        let Some(bytes) = store.get(PLAN).await? else { return Ok(None) };
        Ok(Some(current_plan(store, &bytes).await?.paths))
    }

    pub async fn open(store: &Store) -> Result<Run> {
        Self::find(store).await?.ok_or_else(|| no_run(store))
    }

    /// Plans the run, or takes up the same run where it stands. Anything else there is left alone.
    /// `pilots` gives the base's and each strategy's. It is called only for a new run, before anything is written.
    pub async fn start(
        store: &Store,
        request: &Request,
        pilots: impl AsyncFnOnce() -> Result<Vec<Pilot>>,
    ) -> Result<Run> {
        let location = store.location();
        // Listing comes first: if another command is planning here, its run.json is then found.
        let occupant = store.any_entry().await?;
        let stored = match (store.get(PLAN).await?, occupant) {
            (Some(stored), _) => stored,
            (None, Some(name)) => {
                return Err(Error::Refused(format!(
                    "{location} is not empty and is not a run (it holds `{name}`); \
                     choose a new place for --out"
                )));
            }
            (None, None) => {
                let plan = Plan::new(request, study_hash(&request.source, &request.study.files))?;
                let mut pilots = pilots().await?.into_iter();
                let pilot = pilots.next().unwrap_or_default();
                store
                    .create(PLAN, json(&Plan { pilot, strategy_pilots: pilots.collect(), ..plan }))
                    .await?
            }
        };
        loop {
            let plan = current_plan(store, &stored).await?;
            if let Some(difference) = difference(&plan, request) {
                return Err(Error::Refused(format!(
                    "{location} holds a different run: {difference}; choose a new place for --out"
                )));
            }
            // An earlier release may have read the same study in another way.
            let study = match plan.release() == Release::current() {
                true => request.study.clone(),
                false => Study::parse_stored(
                    plan.release(),
                    &store.place(STUDY),
                    &request.source,
                    &request.study.files,
                )
                .map_err(|refusal| Error::Refused(refusal.to_string()))?,
            };
            let run = Run::new(store.clone(), plan, study);
            if request.paths == run.plan.paths {
                run.complete_plan(&stored, &request.source).await?;
                return Ok(run);
            }
            run.require_this_engine()?;
            run.plan.raised(request.paths)?;
            store
                .create(&raise_name(run.plan.paths), json(&Raise { paths: request.paths }))
                .await?;
        }
    }

    /// Writes whatever of the plan a crash, or a raise, has left out of date.
    async fn complete_plan(&self, stored: &[u8], source: &[u8]) -> Result<()> {
        // The study comes last, since a run is not found until it is there.
        let data = self.study.files.iter().map(|file| (data_file(&file.name), file.bytes.clone()));
        for (name, bytes) in
            data.chain([(STUDY.into(), Bytes::copy_from_slice(source))]).collect::<Vec<_>>()
        {
            if self.store.get(&name).await?.is_none_or(|kept| kept != bytes) {
                self.store.put(&name, bytes).await?;
            }
        }
        if serde_json::from_slice::<Plan>(stored).is_ok_and(|old| old.paths < self.plan.paths) {
            self.discard_results().await?;
            self.store.put(PLAN, json(&self.plan)).await?;
        }
        Ok(())
    }

    /// Each of the study's data files, with its checksum.
    pub async fn file_checksums(&self) -> Result<Vec<(String, String)>> {
        let mut all = Vec::new();
        for name in &self.plan.study_files {
            all.push((
                name.clone(),
                checksum(&self.store.get(&data_file(name)).await?.unwrap_or_default()),
            ));
        }
        Ok(all)
    }

    /// The corrections that bear on its study, and that the release which made it lacked.
    pub fn corrections(&self) -> Vec<&'static Correction> {
        self.study.corrections_since(self.plan.release())
    }

    /// Only the engine that began a run may add shards to it.
    pub fn require_this_engine(&self) -> Result<()> {
        if self.plan.engine_version == ENGINE_VERSION {
            return Ok(());
        }
        Err(Error::Refused(format!(
            "the run at {} was begun by Tailrace {}, and this is {ENGINE_VERSION}; \
             only that version can add paths to it",
            self.store.location(),
            self.plan.engine_version
        )))
    }

    async fn has_been_raised(&self) -> Result<bool> {
        Ok(self.store.get(&raise_name(self.plan.paths)).await?.is_some())
    }
}
