//! The files of digests: what the reducer needs of each section, in place of its paths.

use std::collections::HashSet;
use std::ops::Range;

use bytes::Bytes;

use super::{FileRecord, Run};
use crate::tables::output_name;
use crate::{Detail, Result, ShardIndex, Sheet};

const DIGESTS: &str = "digests";
/// A finished run at `summary` detail keeps its digests only if all its files then come to no more
/// bytes a path than this.
const MOST_BYTES_A_PATH: u64 = 100;

fn digest_name(sheet: &Sheet, section: &Range<u64>) -> String {
    format!(
        "{DIGESTS}/{}/{:012}-{:012}-{:04}.bin",
        output_name(sheet.output),
        section.start,
        section.end,
        sheet.cases.start
    )
}

impl Run {
    pub fn reduced_sheets(&self) -> impl Iterator<Item = &Sheet> {
        self.sheets.iter().filter(|sheet| sheet.is_reduced())
    }

    pub(super) fn digest_names(&self, shard: ShardIndex) -> impl Iterator<Item = String> {
        self.plan.sections(shard).into_iter().flat_map(|section| {
            self.reduced_sheets().map(move |sheet| digest_name(sheet, &section))
        })
    }

    pub(super) async fn stored_digests(&self) -> Result<HashSet<String>> {
        let entries =
            if self.plan.has_digests { self.store.list(DIGESTS).await? } else { Vec::new() };
        Ok(entries.into_iter().map(|entry| format!("{DIGESTS}/{}", entry.name)).collect())
    }

    pub async fn write_digest(
        &self,
        sheet: &Sheet,
        section: &Range<u64>,
        digest: Bytes,
    ) -> Result<FileRecord> {
        self.write_file(digest_name(sheet, section), section.end - section.start, digest).await
    }

    /// Call it when a run is finished, and is not about to be raised.
    pub async fn trim(&self) {
        if self.plan.detail == Detail::Summary && self.plan.has_digests {
            let size: u64 =
                self.store.list("").await.unwrap_or_default().iter().map(|entry| entry.size).sum();
            if size > MOST_BYTES_A_PATH * self.plan.paths {
                self.store.clear(DIGESTS).await;
            }
        }
    }
}
