//! Shards' files and the records that commit them.

use std::ops::Range;
use std::time::SystemTime;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tailrace_model::Output;
use twox_hash::XxHash3_128;

use super::{Run, json};
use crate::tables::output_name;
use crate::{Detail, Error, Result, ShardIndex, Sheet};

const COMMITS: &str = "commits";
/// Holds the tables that the run's detail does not keep, until they have been reduced.
pub(super) const WORK: &str = "work";

/// It guards against accidents, not against someone who can also rewrite the commit.
pub(crate) fn checksum(bytes: &[u8]) -> String {
    format!("{:032x}", XxHash3_128::oneshot(bytes))
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileRecord {
    /// Within the run.
    pub name: String,
    pub rows: u64,
    pub bytes: u64,
    pub xxh3_128: String,
}

/// Written after all of a shard's files. It is the same whoever computes the shard.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Commit {
    pub shard: ShardIndex,
    pub first_path: u64,
    pub paths: u64,
    pub study_hash: String,
    pub seed: u64,
    /// For each part of the shard in turn, a file of each sheet.
    pub files: Vec<FileRecord>,
    /// For each of its sections in turn, the digest of each sheet that is reduced.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub digests: Vec<FileRecord>,
}

fn commit_name(shard: ShardIndex) -> String {
    format!("{COMMITS}/shard-{shard:06}.json")
}

fn number_in(name: &str, start: &str, end: &str) -> Option<u64> {
    name.strip_prefix(start)?.strip_suffix(end)?.parse().ok()
}

impl Run {
    pub(super) fn folder(&self, output: Output) -> String {
        let top = if self.plan.detail == Detail::Summary { WORK } else { "tables" };
        format!("{top}/{}", output_name(output))
    }

    /// Within the table's folder.
    fn file_name(first_case: usize, first_path: u64) -> String {
        let strategy = if first_case == 0 { String::new() } else { format!("-{first_case:04}") };
        format!("part-{first_path:012}{strategy}.parquet")
    }

    fn full_name(&self, sheet: &Sheet, first_path: u64) -> String {
        format!("{}/{}", self.folder(sheet.output), Self::file_name(sheet.cases.start, first_path))
    }

    /// Those that have files.
    fn written_sheets(&self) -> &[Sheet] {
        if self.plan.has_files() { &self.sheets } else { &[] }
    }

    /// Each table that workers write, with the first strategy of each of its files in a part.
    pub(super) fn tables(&self) -> Vec<(Output, Vec<usize>)> {
        let mut tables: Vec<(Output, Vec<usize>)> = Vec::new();
        for Sheet { output, cases } in self.written_sheets() {
            match tables.iter_mut().find(|table| table.0 == *output) {
                Some(table) => table.1.push(cases.start),
                None => tables.push((*output, vec![cases.start])),
            }
        }
        tables
    }

    /// The shard that a file in a table's folder belongs to, if it is one of the plan's.
    pub(super) fn shard_of_file(&self, first_cases: &[usize], name: &str) -> Option<ShardIndex> {
        let mut numbers = name.strip_prefix("part-")?.strip_suffix(".parquet")?.split('-');
        let (first_path, case) =
            (numbers.next()?.parse().ok()?, numbers.next().map_or(Ok(0), str::parse).ok()?);
        let shard = self.plan.shard_of(first_path)?;
        let planned =
            (first_path - self.plan.shard(shard).start).is_multiple_of(self.plan.file_paths);
        (planned
            && first_cases.binary_search(&case).is_ok()
            && Self::file_name(case, first_path) == name)
            .then_some(shard)
    }

    fn rows(&self, sheet: &Sheet, paths: &Range<u64>) -> u64 {
        (paths.end - paths.start) * sheet.rows_per_path(&self.cases) as u64
    }

    pub(super) async fn write_file(
        &self,
        name: String,
        rows: u64,
        file: Bytes,
    ) -> Result<FileRecord> {
        let record = FileRecord { name, rows, bytes: file.len() as u64, xxh3_128: checksum(&file) };
        self.store.put_table_file(&record.name, file).await?;
        Ok(record)
    }

    /// Stores the Parquet `file` that holds these `paths` of a table.
    pub async fn write_part(
        &self,
        sheet: &Sheet,
        paths: Range<u64>,
        file: Bytes,
    ) -> Result<FileRecord> {
        self.write_file(self.full_name(sheet, paths.start), self.rows(sheet, &paths), file).await
    }

    /// The file, if it is exactly as recorded.
    pub async fn read_file(&self, record: &FileRecord) -> Result<Bytes> {
        let fault = match self.store.get(&record.name).await? {
            None => "is missing".into(),
            Some(file) if file.len() as u64 != record.bytes => {
                format!("has {} bytes, and its commit says {}", file.len(), record.bytes)
            }
            Some(file) if checksum(&file) != record.xxh3_128 => "has been altered".into(),
            Some(file) => return Ok(file),
        };
        Err(self.damaged(&record.name, fault))
    }

    pub fn damaged(&self, name: &str, fault: impl Into<String>) -> Error {
        Error::Damaged { place: self.store.place(name), fault: fault.into() }
    }

    fn commit_of(&self, shard: ShardIndex, [files, digests]: [Vec<FileRecord>; 2]) -> Commit {
        let paths = self.plan.shard(shard);
        let (study_hash, seed) = (self.plan.study_hash.clone(), self.plan.seed);
        Commit {
            shard,
            first_path: paths.start,
            paths: paths.end - paths.start,
            study_hash,
            seed,
            files,
            digests,
        }
    }

    /// The commit in `bytes`, if it is one of this shard of this run.
    fn parse_commit(&self, shard: ShardIndex, bytes: &[u8]) -> Option<Commit> {
        let commit: Commit = serde_json::from_slice(bytes).ok()?;
        let planned = self.plan.parts(shard).flat_map(|part| {
            let file = move |sheet| (self.full_name(sheet, part.start), self.rows(sheet, &part));
            self.written_sheets().iter().map(file)
        });
        let listed = commit.files.iter().map(|file| (file.name.clone(), file.rows));
        let has_digests =
            self.digest_names(shard).eq(commit.digests.iter().map(|file| file.name.clone()));
        (planned.eq(listed)
            && has_digests
            && commit == self.commit_of(shard, [commit.files.clone(), commit.digests.clone()]))
        .then_some(commit)
    }

    /// Commits a shard whose `files`, of tables and then of digests, have been written. Committing it twice does no harm.
    pub async fn commit(&self, shard: ShardIndex, files: [Vec<FileRecord>; 2]) -> Result<()> {
        let (name, commit) = (commit_name(shard), self.commit_of(shard, files));
        let stored = self.store.create(&name, json(&commit)).await?;
        match self.parse_commit(shard, &stored) {
            Some(stored) if stored == commit => Ok(()),
            Some(_) => Err(Error::Inconsistent(format!(
                "shard {shard} came out differently from its earlier commit, {}; a machine may be \
                 faulty, or two builds of Tailrace are mixed; `tailrace verify --repair` on the \
                 run replaces it",
                self.store.place(&name)
            ))),
            None => self.store.put(&name, json(&commit)).await,
        }
    }

    pub async fn read_commit(&self, shard: ShardIndex) -> Result<Commit> {
        let name = commit_name(shard);
        let bytes =
            self.store.get(&name).await?.ok_or_else(|| self.damaged(&name, "is missing"))?;
        let commit = self.parse_commit(shard, &bytes);
        commit.ok_or_else(|| self.damaged(&name, "is not a whole commit of this shard of this run"))
    }

    /// Makes a shard count as missing.
    pub async fn withdraw_commit(&self, shard: ShardIndex) -> Result<()> {
        self.store.delete(&commit_name(shard)).await
    }

    /// When each shard was committed, if it has been.
    pub(super) async fn commit_times(&self) -> Result<Vec<Option<SystemTime>>> {
        let mut times = vec![None; self.plan.shards as usize];
        for entry in self.store.list(COMMITS).await? {
            let shard = number_in(&entry.name, "shard-", ".json");
            let shard = shard.filter(|&shard| commit_name(shard).ends_with(&entry.name));
            if let Some(time) = shard.and_then(|shard| times.get_mut(shard as usize)) {
                *time = Some(entry.modified);
            }
        }
        Ok(times)
    }

    /// The shards that lack a commit or a file, by listings alone. Contents are checked when read.
    pub async fn missing_shards(&self) -> Result<Vec<ShardIndex>> {
        // Files are written before their commit, so they are listed after it.
        let commits = self.commit_times().await?;
        let mut files = vec![0; commits.len()];
        for (output, first_cases) in self.tables() {
            for entry in self.store.list(&self.folder(output)).await? {
                self.shard_of_file(&first_cases, &entry.name)
                    .into_iter()
                    .for_each(|s| files[s as usize] += 1);
            }
        }
        let digests = self.stored_digests().await?;
        let is_missing = |&shard: &ShardIndex| {
            let planned = self.plan.parts(shard).count() * self.written_sheets().len();
            commits[shard as usize].is_none()
                || files[shard as usize] != planned
                || self.digest_names(shard).any(|name| !digests.contains(&name))
        };
        Ok((0..self.plan.shards).filter(is_missing).collect())
    }
}
