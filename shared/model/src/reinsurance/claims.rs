//! The distinct sources of claims and events among some strategies, and the pools that they feed.

use std::collections::BTreeMap;

use tailrace_math::{Isa, StreamKey};
use tailrace_study::Study;

use super::occurrences::Source;
use super::pool::{Pool, Row, Workspace};
use super::{Outcome, Premiums};
use crate::economy::Scenario;
use crate::engine::shared;

/// The row that stays empty, for a line with no large claims or no events.
pub(crate) const NO_OUTCOMES: usize = 0;

struct SharedPool {
    pool: Pool,
    economy: usize,
    /// The subsets of its lines that occur: each line with its row.
    subsets: BTreeMap<Vec<usize>, Vec<(usize, usize)>>,
    /// Whether its rows keep what each layer pays.
    is_itemised: bool,
}

/// One of a company's pools.
pub(crate) struct PoolUse {
    pub(crate) position: usize,
    pub(crate) lines: Vec<usize>,
    pub(crate) is_of_events: bool,
    /// The treaty and layer of each of its cuts.
    pub(crate) cuts: Vec<(usize, usize)>,
}

#[derive(Default)]
pub(crate) struct Claims {
    sources: Vec<Source>,
    pools: Vec<SharedPool>,
    /// Sources, with the pools that they and no others feed. A year of them is drawn at a time.
    clusters: Vec<(Vec<usize>, Vec<usize>)>,
    /// The pool of each row after the first.
    row_pools: Vec<usize>,
}

impl Claims {
    /// `keys` are the root's and the lines'.
    pub(crate) fn add(
        &mut self,
        study: &Study,
        premiums: &Premiums,
        keys: (StreamKey, &[StreamKey]),
        economy: usize,
        is_itemised: bool,
    ) -> Vec<PoolUse> {
        let mut uses = Vec::new();
        for is_of_events in [false, true] {
            let mut source = |source| shared(&mut self.sources, source, PartialEq::eq);
            for (pool, cuts) in Pool::all(study, is_of_events, premiums, keys, &mut source) {
                let lines = pool.lines.clone();
                let pool = SharedPool { pool, economy, subsets: BTreeMap::new(), is_itemised };
                let position = shared(&mut self.pools, pool, |a, b| {
                    a.economy == b.economy && a.pool == b.pool
                });
                self.pools[position].is_itemised |= is_itemised;
                uses.push(PoolUse { position, lines, is_of_events, cuts });
            }
        }
        uses
    }

    /// Each of these lines of a pool, with the row that it fills when they are the pool's only members.
    pub(crate) fn members(&mut self, pool: usize, lines: Vec<usize>) -> &[(usize, usize)] {
        self.pools[pool].subsets.entry(lines).or_insert_with_key(|lines| {
            let first = NO_OUTCOMES + 1 + self.row_pools.len();
            self.row_pools.extend(lines.iter().map(|_| pool));
            lines.iter().copied().zip(first..).collect()
        })
    }

    /// Call it once, after everything has been added.
    pub(crate) fn cluster(&mut self) {
        for (position, SharedPool { pool, .. }) in self.pools.iter().enumerate() {
            let (mut sources, mut pools) = (pool.sources().collect::<Vec<_>>(), vec![position]);
            for joined in self
                .clusters
                .extract_if(.., |other| pool.sources().any(|source| other.0.contains(&source)))
            {
                sources.extend(joined.0);
                pools.extend(joined.1);
            }
            sources.sort_unstable();
            sources.dedup();
            self.clusters.push((sources, pools));
        }
        for (sources, pools) in &self.clusters {
            pools.iter().for_each(|&at| self.pools[at].pool.renumber(sources));
        }
    }

    pub(crate) fn workspace<S: Isa>(&self) -> Workspace<S> {
        let sources = self.clusters.iter().map(|cluster| cluster.0.len()).max().unwrap_or(0);
        Workspace::new(
            sources,
            self.pools.iter().map(|one| one.pool.sources().count()).max().unwrap_or(0),
        )
    }

    pub(crate) fn rows<S: Isa>(&self, years: usize) -> Vec<Row<S>> {
        let cuts = self
            .row_pools
            .iter()
            .map(|&at| &self.pools[at])
            .map(|one| usize::from(one.is_itemised) * one.pool.cuts());
        let row = |cuts: usize| Row {
            outcomes: vec![Outcome::zero(); years],
            cuts: vec![vec![super::pool::Cut::zero(); cuts]; years],
        };
        [0].into_iter().chain(cuts).map(row).collect()
    }

    pub(crate) fn simulate<S: Isa>(
        &self,
        first_path: u64,
        years: usize,
        scenarios: &[Scenario<S>],
        work: &mut Workspace<S>,
        rows: &mut [Row<S>],
    ) {
        for (sources, pools) in &self.clusters {
            for index in 0..years {
                for (&source, drawn) in sources.iter().zip(&mut work.drawn) {
                    self.sources[source].draw(first_path, index, drawn);
                }
                for SharedPool { pool, economy, subsets, .. } in
                    pools.iter().map(|&at| &self.pools[at])
                {
                    for members in subsets.values().filter(|members| !members.is_empty()) {
                        pool.apply(index, members, &scenarios[*economy].prices, work, rows);
                    }
                }
            }
        }
    }
}
