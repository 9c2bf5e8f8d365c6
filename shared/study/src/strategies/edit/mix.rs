//! The asset mix that a strategy gives, which is written out as target weights once it is complete.

use super::{Edit, number_at};
use crate::document::{Entries, Entry, Node};
use crate::problems::{Problems, Span};
use crate::strategies::keys::{Miss, Spot, Step, find, open};
use crate::warnings;

impl Edit {
    /// The target weights that lie within `spot`, each with the name of its class.
    fn weights_within(&self, spot: &Spot) -> Vec<Entry> {
        let weights = find(&self.root, "entity.asset.*.target_weight").unwrap_or_default();
        let of_class = |weight: &Spot| {
            let class =
                Spot { steps: weight.steps[..weight.steps.len() - 1].into(), ..weight.clone() };
            let (name, node) =
                (class.get(&self.root)?.get("name")?.text()?, weight.get(&self.root)?);
            Some(Entry { name: name.trim().into(), name_span: node.span(), node: node.clone() })
        };
        weights
            .iter()
            .filter(|weight| weight.steps.starts_with(&spot.steps))
            .filter_map(of_class)
            .collect()
    }

    /// Puts any target weight that has just been written at `spot` into the mix that is waiting.
    pub(super) fn weigh_again(&mut self, spot: &Spot) {
        for class in if self.mix.is_empty() { Vec::new() } else { self.weights_within(spot) } {
            self.has_weight_after_mix = true;
            if self.honours_weights {
                self.weigh(class);
            }
        }
    }

    /// Warns of each target weight that a strategy sets, and that its own mix then replaces.
    pub(super) fn warn_of_replaced_weights(
        &self,
        changes: &Node,
        mix: &Entries,
        problems: &mut Problems,
    ) {
        for class in self.weights_within(&Spot::root()) {
            let is_replaced =
                mix.get(&class.name).is_some_and(|weight| weight.number() != class.node.number());
            if is_replaced && changes.has_part_at(&class.name_span) {
                problems.warning(
                    &warnings::UNUSED_KEY,
                    class.name_span,
                    "the strategy's `asset_mix` replaces this weight",
                );
            }
        }
    }

    pub(super) fn weigh(&mut self, class: Entry) {
        self.mix.retain(|earlier| earlier.name != class.name);
        self.mix.push(class);
    }

    pub(super) fn write_mix(&mut self) -> Result<(), (Miss, Span)> {
        let Some(span) = self.mix.first().map(|class| class.node.span()) else { return Ok(()) };
        let refuse = |message: String, span: &Span| Err((Miss::plain(message), span.clone()));
        let list =
            find(&self.root, "entity.asset").map_err(|miss| (miss, span.clone()))?.swap_remove(0);
        let classes = list.entries(&self.root);
        let mut given = vec![None; classes.len()];
        for Entry { name, name_span, node } in &self.mix {
            let Some(at) = classes.iter().position(|class| class.1.as_ref() == Some(name)) else {
                return Err((Miss::no_entry(&list, name, &self.root), name_span.clone()));
            };
            given[at] = node.number().filter(|weight| (0.0..=1.0).contains(weight));
            if given[at].is_none() {
                return refuse("a weight must be a number from 0 to 1".into(), &node.span);
            }
        }
        let column = |key: &str| -> Vec<Option<f64>> {
            classes.iter().map(|class| class.0.get(&self.root)?.get(key)?.number()).collect()
        };
        let targets = column("target_weight");
        let before =
            if targets.iter().any(Option::is_some) { targets } else { column("market_value") };
        let others =
            before.iter().zip(&given).filter(|one| one.1.is_none()).filter_map(|one| *one.0);
        let (named, others) = (given.iter().flatten().sum::<f64>(), others.sum::<f64>());
        if named > 1.0 + 1e-6 || named < 1.0 - 1e-6 && others <= 0.0 {
            return refuse(
                format!(
                    "these weights add up to {named:.6}, and must come to 1 with the other classes'"
                ),
                &span,
            );
        }
        for (((class, _), given), before) in classes.iter().zip(given).zip(before) {
            let rest = before
                .filter(|&weight| weight > 0.0)
                .map_or(0.0, |weight| weight / others * (1.0 - named).max(0.0));
            let steps = [&class.steps[..], &[Step::Key("target_weight")]].concat();
            *open(&mut self.root, &steps, &span) = number_at(&span, given.unwrap_or(rest));
        }
        Ok(())
    }
}
