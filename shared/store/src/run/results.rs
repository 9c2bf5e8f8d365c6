//! The result tables, and the record that marks a run as finished.

use serde::{Deserialize, Serialize};

use super::commits::WORK;
use super::presence::WORKERS;
use super::{FileRecord, Run, json};
use crate::tables::{Definition, RESULT_TABLES, Results, USUAL_TABLES, columns_of, output_name};
use crate::{Detail, Error, Result, ShardIndex};

pub(super) const RESULTS: &str = "results.json";
const REPORT: &str = "report.html";

#[derive(Serialize, Deserialize)]
struct Finished {
    /// Of the plan that was reduced.
    identity: String,
    paths: u64,
    files: Vec<FileRecord>,
}

pub(super) fn result_file(table: &str) -> String {
    format!("tables/{table}/part-000000000000.parquet")
}

impl Run {
    /// The records of the result tables, if the run has been reduced at its present size.
    pub(super) async fn result_records(&self) -> Result<Option<Vec<FileRecord>>> {
        let Some(bytes) = self.store.get(RESULTS).await? else { return Ok(None) };
        let finished: Finished =
            serde_json::from_slice(&bytes).map_err(|_| self.damaged(RESULTS, "cannot be read"))?;
        if finished.identity != self.plan.identity() {
            return Ok(None);
        }
        let mut known = RESULT_TABLES.iter().copied().map(result_file);
        let names = || finished.files.iter().map(|file| file.name.clone());
        let has_usual = names().take(USUAL_TABLES).eq(known.clone().take(USUAL_TABLES));
        if !has_usual || !names().all(|name| known.any(|known| known == name)) {
            return Err(self.damaged(RESULTS, "does not list the result tables"));
        }
        Ok(Some(finished.files))
    }

    /// Whether the run has been reduced at its present size.
    pub async fn is_finished(&self) -> Result<bool> {
        match self.result_records().await {
            Err(Error::Damaged { .. }) => Ok(false),
            records => Ok(records?.is_some()),
        }
    }

    /// The missing shards, or none if the run is finished: it may have dropped their files.
    pub async fn shards_to_compute(&self) -> Result<Vec<ShardIndex>> {
        let missing = self.missing_shards().await?;
        Ok(if self.is_finished().await? { Vec::new() } else { missing })
    }

    /// The stored results, if the run is finished and they are intact.
    pub async fn results(&self) -> Result<Option<Results>> {
        match self.read_results().await {
            Err(Error::Damaged { place, fault }) => {
                tracing::warn!("{place} {fault}, so the stored results are not used");
                Ok(None)
            }
            other => other,
        }
    }

    async fn read_results(&self) -> Result<Option<Results>> {
        let Some(records) = self.result_records().await? else { return Ok(None) };
        let mut results = Results::default();
        for &table in RESULT_TABLES {
            if let Some(record) = records.iter().find(|record| record.name == result_file(table)) {
                results.decode(table, self.read_file(record).await?).map_err(|error| {
                    self.damaged(RESULTS, format!("lists a bad table ({error})"))
                })?;
            }
        }
        Ok(Some(results))
    }

    /// Returns where it is.
    pub async fn write_report(&self, page: String) -> Result<String> {
        self.store.put(REPORT, page.into()).await?;
        Ok(self.store.place(REPORT))
    }

    /// Each table that a finished run keeps, with the columns that its files have.
    pub async fn catalogue(&self) -> Result<Vec<(&'static str, Vec<Definition>)>> {
        let (records, mut all) = (self.result_records().await?.unwrap_or_default(), Vec::new());
        let stored = |(table, known)| {
            Some((table, known, records.iter().find(|one| one.name == result_file(table))?.clone()))
        };
        let mut firsts: Vec<_> = Results::definitions().into_iter().filter_map(stored).collect();
        if self.plan.detail != Detail::Summary {
            for (sheet, record) in self.sheets.iter().zip(self.read_commit(0).await?.files) {
                let table = output_name(sheet.output);
                firsts.extend(
                    firsts
                        .iter()
                        .all(|one| one.0 != table)
                        .then(|| (table, sheet.definitions(&self.cases), record)),
                );
            }
        }
        for (table, known, record) in firsts {
            let columns = columns_of(&self.read_file(&record).await?, &known)
                .map_err(|error| self.damaged(&record.name, format!("cannot be read: {error}")))?;
            all.push((table, columns));
        }
        Ok(all)
    }

    /// Stores the results and any report, marks the run as finished and removes its temporary files.
    pub async fn finish(&self, results: &Results, report: Option<String>) -> Result<()> {
        if self.has_been_raised().await? {
            return Err(Error::Inconsistent(format!(
                "another command has raised the run at {} past {} paths",
                self.store.location(),
                self.plan.paths
            )));
        }
        let encoded = results
            .encode(self.study.unit.as_deref().unwrap_or(""))
            .map_err(|error| Error::Inconsistent(error.to_string()))?;
        let mut files = Vec::new();
        for (table, rows, file) in encoded {
            files.push(self.write_file(result_file(table), rows, file).await?);
        }
        if let Some(page) = report {
            self.write_report(page).await?;
        }
        let finished = Finished { identity: self.plan.identity(), paths: self.plan.paths, files };
        self.store.put(RESULTS, json(&finished)).await?;
        self.tidy().await;
        Ok(())
    }

    /// Removes what a finished run no longer needs.
    pub async fn tidy(&self) {
        self.store.clear(WORK).await;
        self.store.clear(WORKERS).await;
        self.store.clear_staging().await;
    }

    /// Takes away results that no longer describe the run, so that no BI tool shows them.
    pub async fn discard_results(&self) -> Result<()> {
        self.store.delete(RESULTS).await?;
        self.store.delete(REPORT).await?;
        for table in RESULT_TABLES {
            self.store.delete(&result_file(table)).await?;
        }
        Ok(())
    }
}
