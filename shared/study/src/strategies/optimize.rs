//! What the optimiser may change, and its limits.

use super::doubts::{Stale, stale_quotes};
use super::keys::find;
use super::{Edit, Expander};
use crate::document::Node;
use crate::format::Kind;
use crate::problems::Problems;
use crate::section::Section;
use crate::{Optimization, Study, Varied, corrections, warnings};

const MAX_VARIED: usize = 12;

impl Expander<'_> {
    fn range(&mut self, table: &Section, keys: [&str; 2]) -> [f64; 2] {
        let [least, most] = keys.map(|key| table.number(key));
        if least > most {
            self.problems
                .error(table.span_of(keys[0]), format!("`{}` is above `{}`", keys[0], keys[1]));
        }
        [least, most]
    }

    fn bound(&mut self, table: &Section, start: &Study) -> (Vec<usize>, [f64; 2]) {
        let names: Vec<&str> =
            start.entity.assets.iter().map(|class| class.name.as_str()).collect();
        let mut classes = Vec::new();
        for name in table.get("classes").list() {
            match names.iter().position(|known| *known == name.text()) {
                Some(at) => classes.push(at),
                None => {
                    let message = format!("there is no asset class `{}`", name.text());
                    self.problems.error(name.span.clone(), message).suggest(name.text(), &names);
                }
            }
        }
        (classes, self.range(table, ["min", "max"]))
    }

    /// Each end of the range must make a valid study, in which a changed layer has a changed price.
    fn varied(&mut self, table: &Section, (from, start): (&Edit, &Study)) -> Varied {
        let (key, range) = (table.text("key"), self.range(table, ["min", "max"]));
        let mut own = Problems::default();
        if key.starts_with("asset_mix") {
            own.error(table.span_of("key"), "the asset mix is searched already")
                .help("limit it with `[[optimize.bound]]`");
        }
        for (end, value) in ["min", "max"].into_iter().zip(range) {
            let (mut edit, span) = (from.clone(), table.span_of(end));
            edit.set_number(key, &table.span_of("key"), value, &mut own);
            let Some(study) = self.resolved(edit, &span, &mut own) else { break };
            let stale = stale_quotes(start, &study);
            self.warn_of_free_growth(&table.span_of("key"), &study, &mut own);
            if let Some((treaty, _)) = stale.iter().find(|one| one.1 != Stale::Terms) {
                own.warning(
                    &warnings::STALE_QUOTE,
                    table.span_of("key"),
                    format!(
                        "`{treaty}` has a quote, which would not follow the losses that it is left"
                    ),
                )
                .about(treaty)
                .help("price it by `expected_loss_ratio` or a load");
            }
            if let Some((treaty, _)) = stale.iter().find(|one| one.1 == Stale::Terms) {
                own.error(
                    table.span_of("key"),
                    format!("`{treaty}` has a quote, which would not follow its terms"),
                )
                .help("price it by `expected_loss_ratio`, `deviation_load` or `hazards_exponent`");
            }
        }
        self.problems.adopt(own, &format!("with `{key}` varied"));
        let base = if key == "extra_capital" {
            Some(start.entity.opening.surplus - self.base.entity.opening.surplus)
        } else {
            from.value(key).and_then(Node::number)
        };
        let is_whole = find(&from.root, key).is_ok_and(|spots| {
            spots.iter().any(|spot| {
                matches!(spot.key.kind, Kind::Whole(..)) || spot.key.name == "frequency"
            })
        });
        Varied { key: key.into(), range, base, is_whole }
    }

    /// Refuses the keys of `[optimize]` that the search could not honour.
    fn refuse_idle_keys(&mut self, table: &Section, moves_assets: bool, minimises_financing: bool) {
        let mut refuse = |span, message: &str, help: &str| {
            self.problems.new_error(&corrections::OPTIMIZER_KEYS, span, message).help(help);
        };
        for key in ["bound", "min_duration", "max_duration"]
            .into_iter()
            .filter(|key| table.has(key) && !moves_assets)
        {
            let help = match table.flag("keep_assets") {
                true => "take out this or `keep_assets`",
                false => {
                    "the mix is searched only for a single company with two or more asset classes"
                }
            };
            refuse(
                table.span_of(key),
                "this limits the asset mix, which is not being searched",
                help,
            );
        }
        for varied in table
            .tables("vary")
            .into_iter()
            .filter(|one| moves_assets && one.text("key").ends_with("target_weight"))
        {
            refuse(
                varied.span_of("key"),
                "the asset mix is searched already",
                "limit it with `[[optimize.bound]]`",
            );
        }
        if minimises_financing && table.is_given("points") {
            self.problems.warning(
                &warnings::UNUSED_KEY,
                table.span_of("points"),
                "this is not used, since the least cost of financing is one point",
            );
        }
    }

    pub(super) fn optimization(&mut self) -> Optimization {
        let Some(table) = self.root.table("optimize") else { return Optimization::default() };
        let from = self.edit_of(table, "from");
        let start = match table.is_given("from") {
            true => self.resolved(from.clone(), &table.span, &mut Problems::default()),
            false => None,
        };
        let start = &start.unwrap_or_else(|| self.base.clone());
        let minimises_financing = table.text("objective") == "cost_of_financing";
        if minimises_financing && start.pricing.as_ref().and(self.base.pricing.as_ref()).is_none() {
            self.problems.error(table.span_of("objective"), "this needs `[pricing]`");
        }
        if table.has("max_rbc_breach") && start.formulas.is_none() {
            self.problems.error(table.span_of("max_rbc_breach"), "this needs `[entity.formulas]`");
        }
        let varied = table.tables("vary");
        if let Some(extra) = varied.get(MAX_VARIED) {
            self.problems
                .error(extra.span.clone(), format!("a search can vary {MAX_VARIED} keys at most"));
        }
        for (at, one) in varied.iter().enumerate() {
            if varied[..at].iter().any(|earlier| earlier.text("key") == one.text("key")) {
                self.problems.error(one.span_of("key"), "this key is varied already");
            }
        }
        let moves_assets =
            !table.flag("keep_assets") && start.group.is_none() && start.entity.assets.len() > 1;
        self.refuse_idle_keys(table, moves_assets, minimises_financing);
        let whole = |key: &str| table.whole(key).unwrap_or(0) as usize;
        Optimization {
            from: table.text("from").into(),
            points: whole("points"),
            paths: whole("paths") as u64,
            rounds: whole("rounds"),
            moves_assets,
            bounds: table.tables("bound").into_iter().map(|one| self.bound(one, start)).collect(),
            duration: self
                .range(table, ["min_duration", "max_duration"])
                .map(|end| Some(end).filter(|end| !end.is_nan())),
            varied: varied
                .into_iter()
                .take(MAX_VARIED)
                .map(|one| self.varied(one, (&from, start)))
                .collect(),
            max_rbc_breach: table.optional_number("max_rbc_breach"),
            max_ruin: table.optional_number("max_ruin"),
            max_capital: table.optional_number("max_capital"),
            minimises_financing,
        }
    }
}
