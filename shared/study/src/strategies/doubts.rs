//! What is doubtful about a strategy, beside the study that it was made from.

use super::Expander;
use crate::problems::{Problems, Span};
use crate::resolve::{GREAT_CHANGE, fixed_losses};
use crate::section::Section;
use crate::{AssetKind, Cover, Economy, Layer, Line, Series, Stock, Study, Treaty, warnings};

/// The treaties before the one with this index that take some of its losses, by their lines and terms.
fn inuring_terms(study: &Study, at: usize) -> Vec<(Vec<usize>, Cover)> {
    let own = &study.entity.treaties[at];
    let inures = |other: &&Treaty| match (&other.cover, &own.cover) {
        (Cover::PerRisk(_), Cover::Catastrophe(_)) | (Cover::Catastrophe(_), Cover::PerRisk(_)) => {
            false
        }
        (earlier, later) => {
            earlier.is_retroactive() == later.is_retroactive() && !own.is_alongside(other)
        }
    };
    let terms = |other: &Treaty| {
        let shared: Vec<usize> =
            other.lines.iter().copied().filter(|line| own.lines.contains(line)).collect();
        let mut cover = other.as_written.clone();
        cover.layers_mut().iter_mut().for_each(|layer| *layer = layer.without_price());
        if let Cover::QuotaShare { commission, .. } = &mut cover {
            *commission = 0.0;
        }
        let takes_any = cover.quota() > 0.0 || cover.layers().iter().any(|layer| layer.share > 0.0);
        (takes_any && !shared.is_empty()).then_some((shared, cover))
    };
    study.entity.treaties[..at].iter().filter(inures).filter_map(terms).collect()
}

/// How a treaty has changed while its quote has stayed the same.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stale {
    Terms,
    Lines,
    Inuring,
    Volume,
}

/// Each treaty of `changed` that gives other cover than in `base`, for the same quote.
pub(super) fn stale_quotes<'a>(base: &Study, changed: &'a Study) -> Vec<(&'a str, Stale)> {
    let stale = |(at, new): (usize, &'a Treaty)| {
        let mut earlier = base.entity.treaties.iter().enumerate();
        let (was_at, old) =
            earlier.find(|(_, old)| old.name == new.name && old.has_cedant_of(new))?;
        let (before, after) = (old.as_written.layers(), new.as_written.layers());
        let has_same_quote = |(old, new): &(&Layer, &Layer)| {
            old.load.is_none()
                && new.load.is_none()
                && (&old.premium, &old.rate) == (&new.premium, &new.rate)
        };
        let kept: Vec<_> = before.iter().zip(after).filter(has_same_quote).collect();
        // A rate follows the premium or the reserves that are covered, and a flat premium does not.
        let is_flat =
            kept.iter().any(|(_, layer)| layer.premium.values().iter().any(|&price| price > 0.0));
        let footing = |one: &Treaty| {
            let on_loss_ratio = matches!(one.cover, Cover::StopLoss { on_loss_ratio: true, .. });
            (std::mem::discriminant(&one.cover), on_loss_ratio, one.on_reserve_ratio)
        };
        let has_new_terms = footing(old) != footing(new)
            || before.len() == after.len() && kept.iter().any(|(old, new)| old != new);
        let has_other_volume = |&line: &usize| {
            let (before, after) = (&base.entity.lines[line], &changed.entity.lines[line]);
            let has_ratios = after.core.as_ref().is_some_and(|core| core.is_loss_ratio);
            let follows = after.losses_at_premium.is_some()
                || has_ratios && matches!(new.cover, Cover::StopLoss { .. });
            follows && !new.cover.is_retroactive() && premium_change(before, after) >= GREAT_CHANGE
        };
        let how = if kept.is_empty() {
            return None;
        } else if has_new_terms {
            Stale::Terms
        } else if old.lines != new.lines {
            Stale::Lines
        } else if is_flat && inuring_terms(base, was_at) != inuring_terms(changed, at) {
            Stale::Inuring
        } else if is_flat && new.lines.iter().any(has_other_volume) {
            Stale::Volume
        } else {
            return None;
        };
        Some((new.name.as_str(), how))
    };
    changed.entity.treaties.iter().enumerate().filter_map(stale).collect()
}

/// The study's economy, without the parameters that columns of its file take the place of.
fn economy_in_use(study: &Study) -> Economy {
    let mut economy = study.economy.clone();
    let Some(file) = &study.economy.scenarios else { return economy };
    for (stock, series, kind) in [
        (&mut economy.common_stock, Series::CommonStockReturn, AssetKind::CommonStock),
        (&mut economy.preferred_stock, Series::PreferredStockReturn, AssetKind::PreferredStock),
    ] {
        let mut classes = study.entity.assets.iter().filter(|class| class.kind == kind);
        if !file.grid.columns[series as usize].is_empty()
            || classes.all(|class| class.column.is_some())
        {
            *stock = Stock { dividend_yield: stock.dividend_yield, ..Stock::default() };
        }
    }
    for currency in economy.currencies.iter_mut().filter(|one| one.column.is_some()) {
        (currency.volatility, currency.correlation) = (0.0, 0.0);
    }
    economy
}

/// Whether two studies have the same paths and results.
fn is_the_same(base: &Study, changed: &Study) -> bool {
    let comparable = |study: &Study| Study {
        economy: economy_in_use(study),
        assumptions: Default::default(),
        optimization: Default::default(),
        defaults: Vec::new(),
        ..study.alone()
    };
    base.entity == changed.entity && comparable(base) == comparable(changed)
}

/// The largest factor by which a line's written premium has changed in any year, either way.
fn premium_change(before: &Line, after: &Line) -> f64 {
    let years = before.premium.written.values().iter().zip(after.premium.written.values());
    let factors =
        years.filter(|(old, new)| old != new).map(|(old, new)| (new / old).max(old / new));
    factors.fold(1.0, f64::max)
}

impl Expander<'_> {
    /// Adds to `problems` the warnings about the strategy `name`, which `table` makes into `study`.
    /// `neighbour` is the position of the point before it on its grid.
    pub(super) fn warn_of_strategy(
        &self,
        table: &Section,
        name: &str,
        study: &Study,
        neighbour: Option<usize>,
        problems: &mut Problems,
    ) {
        let (span, from) = (table.span_of("name"), table.get("from").list());
        let is_earlier = |(position, one): &(usize, &crate::Strategy)| {
            neighbour == Some(*position) || from.iter().any(|parent| parent.text() == one.name)
        };
        let earlier = (1..).zip(&self.strategies).filter(is_earlier).map(|one| &one.1.study);
        // A quote that the base has too is judged against the base alone.
        let quotes = |study: &Study, treaty: &str| {
            let own = study.entity.treaties.iter().filter(|one| one.name == treaty);
            let layers = own.flat_map(|one| one.as_written.layers());
            layers.map(|layer| (layer.premium.clone(), layer.rate.clone())).collect::<Vec<_>>()
        };
        let is_new = |treaty: &str| quotes(&self.base, treaty) != quotes(study, treaty);
        let since_earlier =
            earlier.flat_map(|other| stale_quotes(other, study)).filter(|one| is_new(one.0));
        for (treaty, how) in stale_quotes(&self.base, study).into_iter().chain(since_earlier) {
            let change = match how {
                Stale::Terms => "has other terms",
                Stale::Lines => "covers other lines",
                Stale::Inuring => "sees losses net of other treaties",
                Stale::Volume => "covers another volume of business",
            };
            problems
                .warning(
                    &warnings::STALE_QUOTE,
                    span.clone(),
                    format!("`{treaty}` {change} at the same price"),
                )
                .about(treaty)
                .help("give it a new quote, or price it by `expected_loss_ratio` or a load");
        }
        self.warn_of_free_growth(&table.span_of("name"), study, problems);
        if table.is_given("meets_constraints") && !table.flag("meets_constraints") {
            let message = "this is the nearest that the search came to the limits of `[optimize]`, and it does not meet them";
            problems
                .warning(&warnings::LIMIT_NOT_MET, table.span_of("meets_constraints"), message)
                .about(name)
                .help("raise `max_capital`, `max_ruin` or `max_rbc_breach`, or let the search change more");
        }
        let is_searched = table.has("meets_constraints") || self.root.has("candidate");
        let has_changes =
            ["remove", "set", "asset_mix", "extra_capital"].iter().any(|key| table.has(key));
        if has_changes
            && !is_searched
            && !table.has("grid")
            && from.is_empty()
            && is_the_same(&self.base, study)
        {
            problems
                .warning(
                    &warnings::NO_EFFECT,
                    span,
                    "this strategy changes nothing that is simulated",
                )
                .about(name)
                .help("its values are the base's, or a file's columns take the place of its keys");
        }
    }

    pub(super) fn warn_of_free_growth(&self, span: &Span, study: &Study, problems: &mut Problems) {
        for (at, (old, new)) in self.base.entity.lines.iter().zip(&study.entity.lines).enumerate() {
            let Some(losses) = fixed_losses(study, at) else { continue };
            let has_same_losses = (&old.core, &old.large_claims) == (&new.core, &new.large_claims)
                && self.base.catastrophes == study.catastrophes;
            if has_same_losses && premium_change(old, new) >= GREAT_CHANGE {
                let line = study.line_label(at);
                let message = format!("the premium of `{line}` changes, and its {losses} do not");
                problems
                    .warning(&warnings::LOSSES_DO_NOT_GROW, span.clone(), message)
                    .about(&line)
                    .help("unless this is a change of price, give the line `losses_at_premium`");
            }
        }
    }
}
