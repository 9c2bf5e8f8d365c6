//! Treaties that stand side by side, and those that seem meant to.

use super::layers::overlap;
use super::{Resolver, rounded};
use crate::section::Section;
use crate::{Cover, Layer, Study, Treaty, warnings};

/// Whether `later` looks like a share of the same layer as `earlier`, or like the layer above it.
fn seems_beside(earlier: &Treaty, later: &Treaty) -> bool {
    let fits = |below: &Layer, own: &Layer| {
        let is_shared = own.excess == below.excess && below.share + own.share <= 1.0 + 1e-9;
        below.share > 0.0
            && own.share > 0.0
            && (is_shared || own.excess == below.excess + below.limit)
    };
    match (&earlier.cover, &later.cover) {
        (&Cover::QuotaShare { share: first, .. }, &Cover::QuotaShare { share, .. }) => {
            let are_named = earlier.reinsurer.is_some() && later.reinsurer.is_some();
            are_named && first > 0.0 && share > 0.0 && first + share <= 1.0 + 1e-9
        }
        (earlier, later) => {
            earlier.layers().iter().any(|below| later.layers().iter().any(|own| fits(below, own)))
        }
    }
}

impl Resolver<'_> {
    /// Whether two treaties of the entity in hand are written on the same footing.
    fn are_alike(&self, table: &Section, treaty: &Treaty, other: &Treaty) -> bool {
        let tables = self.entity.tables("treaty");
        let is_same_kind = |one: &&Section| {
            one.text("name") == other.name
                && ["kind", "terms"].iter().all(|key| one.text(key) == table.text(key))
        };
        tables.iter().any(is_same_kind)
            && treaty.lines == other.lines
            && treaty.parties.covers_assumed == other.parties.covers_assumed
    }

    /// Puts `treaty` on the panel of the last of the `earlier` ones, if its table says so.
    pub(super) fn join_panel(&mut self, table: &Section, treaty: &mut Treaty, earlier: &[Treaty]) {
        let (name, span) = (table.text("alongside"), table.span_of("alongside"));
        if name.is_empty() {
            return self.warn_of_panel(table, treaty, earlier);
        }
        let panel: Vec<&Treaty> = earlier
            .iter()
            .filter(|one| earlier.last().is_some_and(|last| last.is_alongside(one)))
            .collect();
        let fault = match panel.iter().find(|one| one.name == name) {
            None => {
                format!("`{name}` must be the treaty just above this one, or on a panel with that")
            }
            Some(other) if !self.are_alike(table, treaty, other) => {
                format!("to stand beside `{name}`, this needs the same `kind`, `terms` and `lines`")
            }
            Some(other)
                if !treaty.cover.is_aggregate()
                    && other.parties.assumer != treaty.parties.assumer =>
            {
                format!(
                    "this and `{name}` must both be with outside reinsurers, or with one entity"
                )
            }
            Some(other) => {
                treaty.panel.clone_from(&other.panel);
                let covers = panel.iter().map(|one| &one.cover).chain([&treaty.cover]);
                let quota: f64 = covers.clone().map(Cover::quota).sum();
                let layers: Vec<Layer> = covers.flat_map(|cover| cover.layers().to_vec()).collect();
                match overlap(&layers) {
                    Some((_, message)) => message,
                    None if quota > 1.0 + 1e-9 => {
                        format!("together these cede {}%", rounded(100.0 * quota))
                    }
                    None => return,
                }
            }
        };
        self.problems.error(span, fault);
    }

    /// Warns of each treaty of the group that seems to be the layer above an entity's own.
    pub(super) fn warn_of_layers_above(&mut self, study: &Study) {
        let treaties = &study.entity.treaties;
        for (at, treaty) in treaties.iter().enumerate().filter(|one| one.1.parties.is_of_group) {
            let is_below = |other: &&Treaty| {
                !other.parties.is_of_group
                    && other.parties.assumer.is_none()
                    && std::mem::discriminant(&other.cover) == std::mem::discriminant(&treaty.cover)
                    && other.lines == treaty.lines
                    && study.rate_of_treaty(other) == study.rate_of_treaty(treaty)
                    && seems_beside(other, treaty)
            };
            let Some((below, table)) =
                treaties[..at].iter().find(is_below).zip(self.table_of(treaty))
            else {
                continue;
            };
            let message = format!(
                "`{}` sees each loss net of `{}`, and not the loss that it sees",
                treaty.name, below.name
            );
            self.problems.warning(&warnings::PANEL, table.span_of("name"), message).about(&treaty.name)
            .help("if they stand side by side, move it to that entity with `alongside`, or state its `excess` on the net loss");
        }
    }

    fn warn_of_panel(&mut self, table: &Section, treaty: &Treaty, earlier: &[Treaty]) {
        let is_doubtful =
            |other: &&Treaty| self.are_alike(table, treaty, other) && seems_beside(other, treaty);
        let Some(Treaty { name, .. }) = earlier.iter().rfind(is_doubtful) else { return };
        let message = format!(
            "`{}` sees each loss net of `{name}`, and not the loss that `{name}` sees",
            treaty.name
        );
        self.problems
            .warning(&warnings::PANEL, table.span_of("name"), message)
            .about(&treaty.name)
            .help(format!(
                "if they stand side by side, put it just below with `alongside = \"{name}\"`"
            ));
    }
}
