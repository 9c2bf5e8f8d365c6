//! What a run is, and how its paths are cut into shards and files. This is `run.json`.

use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use tailrace_model::{BLOCK_PATHS, Output, Pilot};
use tailrace_risk::SECTION_PATHS;
use tailrace_study::{Release, Study};

use crate::{Error, Result, Sheet};

/// The simulated figures in one file of each table, together. A worker holds this much twice over.
const PART_BYTES: u64 = 32 << 20;
/// With strategies a part is up to this many times as large, so that its many files are not tiny.
const MOST_PARTS: u64 = 3;
const MAX_SHARDS: u64 = 1_000_000;
/// The default cuts a small run into no fewer shards than this, where it can.
const USUAL_SHARDS: u64 = 16;

/// Which tables of paths a run keeps. It changes no result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Detail {
    Summary,
    Company,
    Full,
}

impl Detail {
    pub const ALL: [Detail; 3] = [Self::Summary, Self::Company, Self::Full];

    pub fn name(self) -> &'static str {
        match self {
            Self::Summary => "summary",
            Self::Company => "company",
            Self::Full => "full",
        }
    }
}

impl FromStr for Detail {
    type Err = String;

    fn from_str(text: &str) -> Result<Detail, String> {
        let found = Self::ALL.into_iter().find(|detail| detail.name() == text);
        found.ok_or_else(|| "the choices are summary, company and full".into())
    }
}

/// The run that a user asks for.
#[derive(Debug, Clone)]
pub struct Request {
    pub study: Study,
    /// The study's file, exactly as it was read.
    pub source: Vec<u8>,
    pub seed: u64,
    pub paths: u64,
    /// `None` leaves it to the plan, or to the run that is already there.
    pub shard_paths: Option<u64>,
    pub detail: Option<Detail>,
    /// Whether more paths are likely to be added.
    pub may_grow: bool,
}

pub type ShardIndex = u64;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub format_version: u32,
    pub engine_version: String,
    /// SHA-256 of the study's file, followed by the SHA-256 of each of its data files.
    pub study_hash: String,
    /// The data files, under `study/`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub study_files: Vec<String>,
    pub seed: u64,
    pub paths: u64,
    pub shards: u64,
    pub shard_paths: u64,
    /// A shard has one file in each table for every this many paths.
    pub file_paths: u64,
    /// The smaller sizes that the run had before it was raised. A shard starts at each.
    pub earlier_paths: Vec<u64>,
    pub detail: Detail,
    /// Whether its shards are whole sections, which their workers then digest.
    #[serde(default)]
    pub has_digests: bool,
    /// Bit i of a coalition's mask is player i.
    pub players: Vec<String>,
    pub pilot: Pilot,
    /// The same of each of the study's strategies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub strategy_pilots: Vec<Pilot>,
}

impl Plan {
    pub(crate) fn new(request: &Request, study_hash: String) -> Result<Plan> {
        let detail = request.detail.unwrap_or(Detail::Company);
        let parts = MOST_PARTS.min(1 + request.study.strategies.len() as u64);
        let fitting = (parts * PART_BYTES / detail.bytes_per_path(&request.study)).max(1);
        let file_paths =
            if fitting > BLOCK_PATHS { fitting - fitting % BLOCK_PATHS } else { fitting };
        let usual =
            request.paths.div_ceil(USUAL_SHARDS).next_multiple_of(BLOCK_PATHS).min(file_paths);
        // A smaller run is better spread over many workers, and is soon reduced by one machine.
        let sections = if detail == Detail::Summary { 1 } else { 3 };
        let usual = match request.may_grow || request.paths > sections * SECTION_PATHS {
            true => SECTION_PATHS,
            false => usual,
        };
        let shard_paths = request.shard_paths.unwrap_or(usual);
        let plan = Plan {
            has_digests: shard_paths.is_multiple_of(SECTION_PATHS),
            format_version: crate::FORMAT_VERSION,
            engine_version: crate::ENGINE_VERSION.into(),
            seed: request.seed,
            paths: request.paths,
            shards: 0,
            shard_paths,
            earlier_paths: Vec::new(),
            players: request.study.players.iter().map(|player| player.name.clone()).collect(),
            pilot: Pilot::default(),
            strategy_pilots: Vec::new(),
            study_files: request.study.files.iter().map(|file| file.name.clone()).collect(),
            study_hash,
            file_paths,
            detail,
        };
        plan.counted()
    }

    /// The release that began the run.
    pub fn release(&self) -> Release {
        Release::named(&self.engine_version)
    }

    /// What its workers write.
    pub(crate) fn sheets(&self, study: &Study) -> Vec<Sheet> {
        let mut sheets = self.detail.sheets(study);
        sheets.retain(|sheet| self.format_version > 1 || !Output::CAPITAL.contains(&sheet.output));
        sheets.retain(|sheet| self.format_version > 2 || !Output::FURTHER.contains(&sheet.output));
        for sheet in
            sheets.iter_mut().filter(|_| self.format_version < 3 && self.detail == Detail::Summary)
        {
            sheet.output = if sheet.output == Output::BalanceSheets {
                Output::Headlines
            } else {
                sheet.output
            };
        }
        sheets
    }

    /// Whether workers write its tables of paths, if only for the reducer.
    pub fn has_files(&self) -> bool {
        self.detail != Detail::Summary || !self.has_digests
    }

    /// The sections that a shard's worker digests. After a raise, the first may start before the shard does,
    /// and then replaces the part of it that was digested before.
    pub fn sections(&self, index: ShardIndex) -> Vec<Range<u64>> {
        let Range { start, end } = self.shard(index);
        let starts = (start - start % SECTION_PATHS..end)
            .step_by(SECTION_PATHS as usize)
            .filter(|_| self.has_digests);
        starts.map(|start| start..end.min(start + SECTION_PATHS)).collect()
    }

    /// Where a stretch's shards are counted from. Sections do not move when a run is raised.
    fn origin(&self, stretch: &Range<u64>) -> u64 {
        stretch.start - if self.has_digests { stretch.start % self.shard_paths } else { 0 }
    }

    /// The same run with more paths. Its shards stay as they are, and new ones follow them.
    pub(crate) fn raised(&self, paths: u64) -> Result<Plan> {
        let earlier_paths = [&self.earlier_paths[..], &[self.paths]].concat();
        Plan { paths, earlier_paths, ..self.clone() }.counted()
    }

    fn counted(self) -> Result<Plan> {
        let valid = self.shard_paths > 0
            && self.file_paths > 0
            && (!self.has_digests || self.shard_paths.is_multiple_of(SECTION_PATHS))
            && self.paths <= tailrace_study::MAX_PATHS
            && self.stretches().all(|stretch| stretch.start < stretch.end);
        if !valid {
            return Err(Error::Refused("its numbers of paths are impossible".into()));
        }
        let shards = self.stretches().map(|stretch| self.shards_in(&stretch)).sum();
        if shards > MAX_SHARDS {
            return Err(Error::Refused(format!(
                "that makes {shards} shards, and a run can have {MAX_SHARDS}; \
                 start one with a larger --shard-paths"
            )));
        }
        Ok(Plan { shards, ..self })
    }

    /// Checks a plan that was read from a file.
    pub(crate) fn is_valid(&self) -> bool {
        self.clone().counted().is_ok_and(|counted| counted.shards == self.shards)
    }

    /// The paths added by each size that the run has had.
    fn stretches(&self) -> impl Iterator<Item = Range<u64>> {
        let starts = std::iter::once(&0).chain(&self.earlier_paths);
        starts.zip(self.earlier_paths.iter().chain([&self.paths])).map(|(&start, &end)| start..end)
    }

    fn shards_in(&self, stretch: &Range<u64>) -> u64 {
        (stretch.end - self.origin(stretch)).div_ceil(self.shard_paths)
    }

    /// A shard's paths. Empty if there is no such shard.
    pub fn shard(&self, mut index: ShardIndex) -> Range<u64> {
        for stretch in self.stretches() {
            if index < self.shards_in(&stretch) {
                let start = self.origin(&stretch) + index * self.shard_paths;
                return start.max(stretch.start)
                    ..stretch.end.min(start.saturating_add(self.shard_paths));
            }
            index -= self.shards_in(&stretch);
        }
        self.paths..self.paths
    }

    /// How many paths a shard has.
    pub fn paths_in(&self, index: ShardIndex) -> u64 {
        let paths = self.shard(index);
        paths.end - paths.start
    }

    pub(crate) fn shard_of(&self, path: u64) -> Option<ShardIndex> {
        let mut before = 0;
        for stretch in self.stretches() {
            if stretch.contains(&path) {
                return Some(before + (path - self.origin(&stretch)) / self.shard_paths);
            }
            before += self.shards_in(&stretch);
        }
        None
    }

    /// The paths in each of a shard's files.
    pub fn parts(&self, index: ShardIndex) -> impl Iterator<Item = Range<u64>> + use<> {
        let (shard, step) = (self.shard(index), self.file_paths);
        let end = shard.end;
        shard.step_by(step as usize).map(move |start| start..end.min(start.saturating_add(step)))
    }

    /// Tells this run, at this size, from any other.
    pub fn identity(&self) -> String {
        let Plan { study_hash, seed, shard_paths, earlier_paths, paths, .. } = self;
        let text = format!(
            "{study_hash} {seed} {shard_paths} {earlier_paths:?} {paths} {:?}",
            self.detail
        );
        crate::run::checksum(text.as_bytes())
    }
}
