//! Checks every file of a run against its record.

use futures::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use super::results::result_file;
use super::{FileRecord, Run};
use crate::tables::RESULT_TABLES;
use crate::{Detail, Error, Result, ShardIndex};

const FILES_AT_ONCE: usize = 4;

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Fault {
    pub file: String,
    pub fault: String,
    /// The shard that must be computed again, if any.
    pub shard: Option<ShardIndex>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Findings {
    pub finished: bool,
    pub files_intact: u64,
    /// In a run that is not finished, these are no fault.
    pub shards_not_computed: u64,
    pub faults: Vec<Fault>,
    /// Files in table folders that are not the run's. A BI tool would read them with the rest.
    pub strays: Vec<String>,
}

impl Findings {
    /// Notes a damaged file, and passes any other error on.
    fn note<T>(&mut self, shard: Option<ShardIndex>, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Damaged { place, fault }) => {
                self.faults.push(Fault { file: place, fault, shard });
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    async fn check(
        &mut self,
        run: &Run,
        shard: Option<ShardIndex>,
        files: &[FileRecord],
    ) -> Result<()> {
        for file in files {
            self.files_intact += u64::from(self.note(shard, run.read_file(file).await)?.is_some());
        }
        Ok(())
    }
}

impl Run {
    pub async fn verify(&self) -> Result<Findings> {
        let mut findings = Findings::default();
        let results = findings.note(None, self.result_records().await)?;
        findings.finished = !matches!(results, Some(None));
        findings.check(self, None, &results.flatten().unwrap_or_default()).await?;
        findings.strays = self.strays().await?;

        let files_kept = !findings.finished || self.plan.detail != Detail::Summary;
        let commits = self.commit_times().await?;
        let mut shards: Vec<ShardIndex> = (0..self.plan.shards).collect();
        shards.retain(|&shard| findings.finished || commits[shard as usize].is_some());
        findings.shards_not_computed = self.plan.shards - shards.len() as u64;
        let check_shard = |shard: ShardIndex| async move {
            let mut found = Findings::default();
            let commit = found.note(Some(shard), self.read_commit(shard).await)?;
            if let Some(commit) = commit.filter(|_| files_kept) {
                found.check(self, Some(shard), &[commit.files, commit.digests].concat()).await?;
            }
            Ok::<_, Error>(found)
        };
        let mut checks = stream::iter(shards).map(check_shard).buffered(FILES_AT_ONCE);
        while let Some(found) = checks.try_next().await? {
            findings.files_intact += found.files_intact;
            findings.faults.extend(found.faults);
        }
        Ok(findings)
    }

    /// Folders that the run does not write are the user's own, and are not looked at.
    async fn strays(&self) -> Result<Vec<String>> {
        let mut strays = Vec::new();
        for (output, first_cases) in self.tables() {
            let folder = self.folder(output);
            let mut entries = self.store.list(&folder).await?;
            entries.retain(|entry| self.shard_of_file(&first_cases, &entry.name).is_none());
            strays.extend(entries.iter().map(|entry| format!("{folder}/{}", entry.name)));
        }
        for table in RESULT_TABLES {
            let entries = self.store.list(&format!("tables/{table}")).await?;
            let names = entries.iter().map(|entry| format!("tables/{table}/{}", entry.name));
            strays.extend(names.filter(|name| *name != result_file(table)));
        }
        strays.sort();
        Ok(strays.iter().map(|name| self.store.place(name)).collect())
    }
}
