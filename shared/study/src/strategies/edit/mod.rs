//! A copy of the study's document, as a strategy changes it.

mod mix;

use super::keys::{Miss, Spot, Step, find, locate, open};
use crate::document::{Entries, Entry, Given, Node};
use crate::format::{Kind, Need, PRICES};
use crate::problems::{Problems, Span};
use crate::section::Section;
use crate::{Release, corrections};

/// The rest would change what the strategies are compared on.
const CHANGEABLE: [&str; 11] = [
    "group",
    "currency",
    "economy",
    "entity",
    "catastrophe",
    "copula",
    "shock",
    "adequacy",
    "pricing",
    "market",
    "value",
];
/// Setting one of a group takes the others out.
const RIVALS: [&[&str]; 3] = [&PRICES, &["std_dev", "cv"], &["kendall_tau", "theta"]];

#[derive(Clone)]
pub(super) struct Edit {
    pub(super) root: Node,
    /// The classes whose weights are given.
    mix: Vec<Entry>,
    extra_capital: Option<Node>,
    /// Whether a target weight that is set after a mix joins that mix. Earlier releases let the mix stand.
    honours_weights: bool,
    /// Whether any has been set so.
    pub(super) has_weight_after_mix: bool,
}

fn changeable(spot: &Spot) -> Result<(), Miss> {
    match spot.steps.first() {
        Some(Step::Key(name)) if !CHANGEABLE.contains(name) => Err(Miss(
            format!("`{name}` must be the same for every strategy"),
            String::new(),
            CHANGEABLE.map(Into::into).into(),
        )),
        _ => Ok(()),
    }
}

fn number_at(span: &Span, number: f64) -> Node {
    Node { span: span.clone(), value: Given::number(number) }
}

/// Every number in it times `factor`, but for the diagonal of a matrix. `None` if it has none to move.
fn scaled(node: &Node, factor: f64, span: &Span, row: Option<usize>) -> Option<Node> {
    let Some(items) = node.list() else {
        return node
            .number()
            .filter(|&number| number != 0.0)
            .map(|number| number_at(span, number * factor));
    };
    let item = |(at, item): (usize, &Node)| {
        scaled(item, factor, span, Some(at)).filter(|_| row != Some(at))
    };
    let moved: Vec<Option<Node>> = items.iter().enumerate().map(item).collect();
    moved.iter().any(Option::is_some).then(|| {
        let all = moved.iter().zip(items).map(|(new, old)| new.as_ref().unwrap_or(old).clone());
        Node { span: span.clone(), value: Given::List(all.collect()) }
    })
}

impl Edit {
    /// The filed totals check the study as written, and would refuse any change to its parts.
    pub(super) fn new(document: &Entries, release: Release) -> Edit {
        let is_kept = |entry: &&Entry| {
            !["strategy", "candidate", "stress", "sensitivity", "optimize"]
                .contains(&entry.name.as_str())
        };
        let entries = Entries(document.0.iter().filter(is_kept).cloned().collect());
        let mut edit = Edit {
            root: Node { span: 0..0, value: Given::Table(entries) },
            mix: Vec::new(),
            extra_capital: None,
            honours_weights: !release.lacks(&corrections::WEIGHTS_AFTER_MIX),
            has_weight_after_mix: false,
        };
        let checks = ["total_assets", "total_liabilities", "surplus"];
        let entities = edit.value("entity").and_then(Node::list).map_or(0, <[Node]>::len);
        for entity in (1..=entities).map(|number| format!("entity.{number}")) {
            for total in &checks[..if edit.balancing_key(&entity) == "cash" { 3 } else { 2 }] {
                let _ = edit.remove(&format!("{entity}.balance_sheet.{total}"));
            }
        }
        edit
    }

    pub(super) fn value(&self, key: &str) -> Option<&Node> {
        find(&self.root, key).ok()?.first()?.get(&self.root)
    }

    /// The key that sets the capital. With no assets given, cash follows from the surplus.
    fn balancing_key(&self, entity: &str) -> &'static str {
        let has_classes = self
            .value(&format!("{entity}.asset"))
            .and_then(Node::list)
            .is_some_and(|all| !all.is_empty());
        if has_classes || self.value(&format!("{entity}.balance_sheet.cash")).is_some() {
            "cash"
        } else {
            "surplus"
        }
    }

    fn remove(&mut self, key: &str) -> Result<(), Miss> {
        let mut spots = find(&self.root, key)?;
        spots.retain(|spot| spot.get(&self.root).is_some());
        if spots.is_empty() {
            return Err(Miss::plain(format!("there is no `{key}` to remove")));
        }
        for spot in spots.iter().rev() {
            changeable(spot)?;
            let Some((last, steps)) = spot.steps.split_last() else { continue };
            match (last, &mut open(&mut self.root, steps, &(0..0)).value) {
                (Step::Key(name), Given::Table(entries)) => entries.remove(name),
                (&Step::Entry(at), Given::List(items)) => drop(items.remove(at)),
                _ => {}
            }
        }
        Ok(())
    }

    fn write(&mut self, spot: &Spot, mut node: Node) {
        let name =
            spot.new_name.clone().map(|name| Node { span: node.span(), value: Given::Text(name) });
        let name = name.or_else(|| spot.get(&self.root)?.get("name").cloned());
        if let (Some(name), Given::Table(entries)) = (name, &mut node.value)
            && !entries.has("name")
        {
            *entries.open("name", &node.span) = name;
        }
        if let Some((Step::Key(name), steps)) = spot.steps.split_last()
            && let Given::Table(entries) = &mut open(&mut self.root, steps, &node.span).value
        {
            let rivals = RIVALS.into_iter().filter(|group| group.contains(name)).flatten();
            rivals.filter(|rival| *rival != name).for_each(|rival| entries.remove(rival));
        }
        let span = node.span();
        *open(&mut self.root, &spot.steps, &span) = node;
        self.weigh_again(spot);
        // Only another stop loss may follow one, so any other new treaty goes ahead of them.
        if let (Some(_), "treaty", Some((_, steps))) =
            (&spot.new_name, spot.key.name, spot.steps.split_last())
            && let Given::List(treaties) = &mut open(&mut self.root, steps, &span).value
        {
            let kind = |treaty: &Node, kinds: &[&str]| {
                treaty.get("kind").and_then(Node::text).is_some_and(|kind| kinds.contains(&kind))
            };
            let is_ahead = treaties
                .last()
                .is_some_and(|new| kind(new, &["per_risk", "catastrophe", "quota_share"]));
            if let Some(first) =
                treaties.iter().position(|treaty| is_ahead && kind(treaty, &["stop_loss"]))
            {
                treaties[first..].rotate_right(1);
            }
        }
    }

    /// A table changes only the keys that it has, unless it gives its kind or is new.
    fn merge(&mut self, spot: &Spot, node: &Node, problems: &mut Problems) {
        if let Err(miss) = changeable(spot) {
            return miss.report(problems, &node.span);
        }
        let (Some(format), Some(changes)) = (spot.format(), node.table()) else {
            return self.write(spot, node.clone());
        };
        let gives_kind = format.tag.as_ref().is_some_and(|tag| changes.has(tag.key));
        if let Some(name) = &spot.new_name {
            let needed = format.keys.iter().filter(|key| matches!(key.need, Need::Required));
            let is_whole =
                needed.into_iter().all(|key| key.name == "name" || changes.has(key.name));
            if !is_whole || gives_kind != format.tag.is_some() {
                let label =
                    spot.label.strip_suffix(name).unwrap_or_default().trim_end_matches('.').into();
                let list = Spot {
                    steps: spot.steps[..spot.steps.len() - 1].into(),
                    label,
                    ..spot.clone()
                };
                return Miss::no_entry(&list, name, &self.root).report(problems, &node.span);
            }
        }
        if spot.new_name.is_some() || gives_kind && !spot.is_list() {
            return self.write(spot, node.clone());
        }
        for Entry { name, name_span, node } in &changes.0 {
            if problems.is_flooded() {
                return;
            }
            match locate(&self.root, spot.clone(), &name.split('.').collect::<Vec<_>>(), true) {
                Ok(spots) => spots.iter().for_each(|spot| self.merge(spot, node, problems)),
                Err(miss) => miss.report(problems, name_span),
            }
        }
    }

    /// Gives a value to a key of the study, `extra_capital` or `asset_mix.CLASS`.
    pub(super) fn set(&mut self, key: &str, key_span: &Span, node: &Node, problems: &mut Problems) {
        if key == "extra_capital" {
            self.extra_capital = Some(node.clone());
        } else if let Some(class) = key.strip_prefix("asset_mix.") {
            self.weigh(Entry {
                name: class.into(),
                name_span: key_span.clone(),
                node: node.clone(),
            });
        } else {
            match find(&self.root, key) {
                Ok(spots) => spots.iter().for_each(|spot| self.merge(spot, node, problems)),
                Err(miss) => miss.report(problems, key_span),
            }
        }
    }

    pub(super) fn set_number(
        &mut self,
        key: &str,
        span: &Span,
        number: f64,
        problems: &mut Problems,
    ) {
        self.set(key, span, &number_at(span, number), problems);
    }

    /// A copy with the numbers at `spot` times `factor`, if it has any but 0. A default counts.
    pub(super) fn scaled(&self, spot: &Spot, factor: f64, span: &Span) -> Option<Edit> {
        let default = match (spot.key.need, spot.key.kind) {
            (_, Kind::Whole(..)) => return None,
            (Need::Number(default), _) => Some(number_at(span, default)),
            _ => None,
        };
        changeable(spot).ok()?;
        let node = scaled(spot.get(&self.root).or(default.as_ref())?, factor, span, None)?;
        let mut edit = self.clone();
        edit.write(spot, node);
        Some(edit)
    }

    /// Makes a strategy's own changes, but for its grid.
    pub(super) fn apply(&mut self, strategy: &Section, problems: &mut Problems) {
        for key in strategy.get("remove").list() {
            self.remove(key.text()).unwrap_or_else(|miss| miss.report(problems, &key.span));
        }
        if let Some(changes) = strategy.get("set").raw() {
            self.merge(&Spot::root(), changes, problems);
        }
        let classes = strategy.get("asset_mix").raw().and_then(Node::table);
        if let Some((changes, mix)) = strategy.get("set").raw().zip(classes) {
            self.warn_of_replaced_weights(changes, mix, problems);
        }
        classes.iter().flat_map(|classes| &classes.0).for_each(|class| self.weigh(class.clone()));
        if let Some(amount) = strategy.optional_number("extra_capital") {
            self.extra_capital = Some(number_at(&strategy.span_of("extra_capital"), amount));
        }
    }

    /// The document of a study that stands alone.
    pub(super) fn finish(mut self, problems: &mut Problems) -> Entries {
        let is_group = self.value("entity").and_then(Node::list).is_some_and(|all| all.len() > 1);
        if let Some(node) = self
            .mix
            .first()
            .map(|class| &class.node)
            .or(self.extra_capital.as_ref())
            .filter(|_| is_group)
        {
            problems.error(node.span(), "`asset_mix` and `extra_capital` are for a single company").help("in a group, set `entity.NAME.asset.CLASS.target_weight` or `entity.NAME.balance_sheet.cash`");
            return Entries::default();
        }
        self.write_mix().unwrap_or_else(|(miss, span)| miss.report(problems, &span));
        if let Some(extra) = self.extra_capital.take() {
            let key = format!("entity.balance_sheet.{}", self.balancing_key("entity"));
            let held = self.value(&key).and_then(Node::number).unwrap_or(0.0);
            let total = extra
                .number()
                .map_or(extra.clone(), |amount| number_at(&extra.span, held + amount));
            self.set(&key, &extra.span, &total, problems);
        }
        if let Given::Table(entries) = self.root.value { entries } else { Entries::default() }
    }
}
