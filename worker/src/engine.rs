//! Turns paths into Parquet files and digests.

use std::ops::Range;

use bytes::Bytes;
use rayon::prelude::*;
use tailrace_math::simd::Level;
use tailrace_model::BLOCK_PATHS;
use tailrace_results::{Ask, Replay};
use tailrace_risk::{Digester, Feed};
use tailrace_store::tables::{Pages, PathTable};
use tailrace_store::{Run, Sheet};
use tokio_util::sync::CancellationToken;

use crate::Error;

/// A run, prepared for simulation.
pub(crate) struct Engine {
    pub(crate) run: Run,
    model: tailrace_model::Engine,
    /// By sheet. The first is empty if the run writes no files.
    tables: Vec<PathTable>,
    digesters: Vec<Option<(Ask, Digester)>>,
    simd: Level,
}

/// One block of one sheet: its pages, and its series.
type Made = (Option<Pages>, Vec<Vec<f64>>);

fn unencodable(error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot encode a table: {error}"))
}

impl Engine {
    pub(crate) fn new(run: Run, simd: Level) -> Result<Engine, Error> {
        let digester = |sheet: &Sheet| {
            if !run.plan.has_digests || !sheet.is_reduced() {
                return Ok(None);
            }
            let ask =
                tailrace_results::ask(&run, sheet, simd).map_err(|error| Error::Failed(error.0))?;
            let mut digester = ask.digester(simd, &run.study);
            digester.prepare(&Replay { run: &run, sheet, ask: &ask, simd })?;
            Ok(Some((ask, digester)))
        };
        let written = run.sheets.iter().filter(|_| run.plan.has_files());
        Ok(Engine {
            model: tailrace_model::Engine::new(Sheet::jobs(&run.sheets, &run.cases), run.plan.seed),
            tables: written.map(|sheet| PathTable::new(sheet, &run.cases)).collect(),
            digesters: run.sheets.par_iter().map(digester).collect::<Result<_, Error>>()?,
            simd,
            run,
        })
    }

    /// By sheet.
    fn block(&self, paths: Range<u64>, is_written: bool) -> Result<Vec<Made>, Error> {
        let mut blocks = self.model.simulate(self.simd, paths.clone())?;
        let of_sheet = |(at, sheet): (usize, &Sheet)| {
            let columns = sheet.take(&mut blocks);
            let series =
                self.digesters[at].as_ref().map_or(Vec::new(), |(ask, _)| ask.series(&columns));
            let pages = self
                .tables
                .get(at)
                .filter(|_| is_written)
                .map(|table| table.pages(paths.clone(), columns));
            Ok((pages.transpose().map_err(unencodable)?, series))
        };
        self.run.sheets.iter().enumerate().map(of_sheet).collect()
    }

    /// By sheet, for the section that starts at this path.
    pub(crate) fn feeds(&self, first_path: u64) -> Vec<Feed> {
        self.digesters.iter().map(|_| Feed::new(first_path)).collect()
    }

    /// Simulates `paths` into the `feeds`. If they are written, it adds their pages to those of each sheet.
    pub(crate) fn simulate(
        &self,
        paths: Range<u64>,
        feeds: &mut [Feed],
        mut pages: Option<&mut Vec<Vec<Pages>>>,
        abandoned: &CancellationToken,
    ) -> Result<(), Error> {
        let (starts, is_written): (Vec<u64>, _) =
            (paths.clone().step_by(BLOCK_PATHS as usize).collect(), pages.is_some());
        // Few enough at once for their series to be digested from the cache.
        let at_once = match rayon::current_num_threads() {
            _ if !self.run.plan.has_digests => starts.len().max(1),
            1 => 1,
            threads => 2 * threads,
        };
        for some in starts.chunks(at_once) {
            let block = |&start: &u64| match abandoned.is_cancelled() {
                true => Err(Error::Stopped),
                false => self.block(start..paths.end.min(start + BLOCK_PATHS), is_written),
            };
            let blocks: Vec<Vec<Made>> = some.par_iter().map(block).collect::<Result<_, _>>()?;
            feeds.par_iter_mut().zip(&self.digesters).enumerate().for_each(|(at, (feed, own))| {
                own.iter().for_each(|(_, digester)| {
                    blocks.iter().for_each(|block| digester.feed(feed, &block[at].1))
                });
            });
            for block in blocks {
                pages
                    .iter_mut()
                    .flat_map(|all| all.iter_mut())
                    .zip(block)
                    .for_each(|(all, made)| all.extend(made.0));
            }
        }
        Ok(())
    }

    /// Room for each written sheet's pages.
    pub(crate) fn pages(&self) -> Vec<Vec<Pages>> {
        self.tables.iter().map(|_| Vec::new()).collect()
    }

    /// A Parquet file of each written sheet.
    pub(crate) fn files(&self, pages: Vec<Vec<Pages>>) -> Result<Vec<Bytes>, Error> {
        self.tables
            .iter()
            .zip(pages)
            .map(|(table, pages)| table.file(pages).map_err(unencodable))
            .collect()
    }

    /// Of each sheet that is reduced.
    pub(crate) fn digests(&self, feeds: Vec<Feed>) -> Vec<Bytes> {
        let digest = |(feed, own): (Feed, &Option<(Ask, Digester)>)| {
            Some(own.as_ref()?.1.finish(feed)?.to_bytes().into())
        };
        feeds.into_par_iter().zip(&self.digesters).filter_map(digest).collect()
    }
}
