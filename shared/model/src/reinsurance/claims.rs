//! The distinct sources of claims and events among some strategies, and the pools that they feed.

use std::collections::BTreeMap;

use tailrace_math::{Isa, StreamKey};
use tailrace_study::{Peril, Study};

use super::kept::KeptYear;
use super::occurrences::Source;
use super::pool::{Cuts, Pool, Row, Workspace};
use super::{Outcome, Premiums};
use crate::economy::Scenario;
use crate::engine::shared;

/// The row that stays empty, for a line with no large claims or no events.
pub(crate) const NO_OUTCOMES: usize = 0;

struct SharedPool {
    pool: Pool,
    economy: usize,
    /// The subsets of its lines that occur.
    subsets: BTreeMap<Vec<usize>, Subset>,
    /// By its lines, how many cuts each has.
    cuts: Vec<usize>,
    /// Whether its rows keep what each layer pays.
    is_itemised: bool,
}

struct Subset {
    /// Each line with its row.
    members: Vec<(usize, usize)>,
    /// How many years of it are needed.
    years: usize,
}

/// One of a company's pools.
pub(crate) struct PoolUse {
    pub(crate) position: usize,
    pub(crate) lines: Vec<usize>,
    pub(crate) is_of_events: bool,
    pub(crate) cuts: Cuts,
    /// Its sources, among all of them.
    pub(crate) sources: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Claims {
    sources: Vec<Source>,
    pools: Vec<SharedPool>,
    /// Sources, with the pools that they and no others feed. A year of them is drawn at a time.
    clusters: Vec<(Vec<usize>, Vec<usize>)>,
    /// For each row after the first: its pool, its line's position there, and for how many years it keeps each loss.
    row_pools: Vec<(usize, usize, usize)>,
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
                let (lines, sources) = (pool.lines.clone(), pool.sources().collect());
                let pool = SharedPool {
                    pool,
                    economy,
                    subsets: BTreeMap::new(),
                    cuts: cuts.iter().map(Vec::len).collect(),
                    is_itemised,
                };
                let position = shared(&mut self.pools, pool, |a, b| {
                    a.economy == b.economy && a.pool == b.pool
                });
                self.pools[position].is_itemised |= is_itemised;
                uses.push(PoolUse { position, lines, is_of_events, cuts, sources });
            }
        }
        uses
    }

    /// Each of these lines of a pool, with the row that it fills when they are the pool's only members.
    /// They are needed for this many `years`.
    pub(crate) fn members(
        &mut self,
        pool: usize,
        lines: Vec<usize>,
        years: usize,
    ) -> &[(usize, usize)] {
        let SharedPool { pool: own, subsets, .. } = &mut self.pools[pool];
        let subset = subsets.entry(lines).or_insert_with_key(|lines| {
            let first = NO_OUTCOMES + 1 + self.row_pools.len();
            self.row_pools.extend(
                lines
                    .iter()
                    .map(|&line| (pool, own.lines.partition_point(|&other| other < line), 0)),
            );
            Subset { members: lines.iter().copied().zip(first..).collect(), years }
        });
        subset.years = subset.years.max(years);
        &subset.members
    }

    /// Makes a row keep each loss of its first `years`. The rows of a subset must all keep the same.
    pub(crate) fn keep_losses(&mut self, row: usize, years: usize) {
        if let Some(at) = row.checked_sub(NO_OUTCOMES + 1) {
            self.row_pools[at].2 = years.max(self.row_pools[at].2);
        }
    }

    /// A source's name, and that of the event at this position in its table.
    pub(crate) fn names(&self, source: usize, position: Option<usize>) -> (&str, Option<String>) {
        let Source { name, peril, .. } = &self.sources[source];
        let table = if let Peril::Table(table) = peril { Some(table) } else { None };
        (name, table.zip(position).and_then(|(table, at)| table.catalogue.event_name(at)))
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
        let sizes = self.row_pools.iter().map(|&(pool, line, kept)| {
            (usize::from(self.pools[pool].is_itemised) * self.pools[pool].cuts[line], kept)
        });
        let row = |(cuts, kept): (usize, usize)| Row {
            losses: (0..kept).map(|_| KeptYear::empty()).collect(),
            outcomes: vec![Outcome::zero(); years],
            cuts: vec![vec![super::pool::Cut::zero(); cuts]; years],
        };
        [(0, 0)].into_iter().chain(sizes).map(row).collect()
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
                for SharedPool { pool, economy, subsets, is_itemised, .. } in
                    pools.iter().map(|&at| &self.pools[at])
                {
                    for Subset { members, .. } in
                        subsets.values().filter(|one| index < one.years && !one.members.is_empty())
                    {
                        pool.apply(
                            (index, *is_itemised),
                            members,
                            &scenarios[*economy].prices,
                            work,
                            rows,
                        );
                    }
                }
            }
        }
    }
}
