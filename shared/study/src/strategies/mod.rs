//! Turns a study's strategies, stresses and sensitivities into studies of their own.
//!
//! A strategy edits a copy of the document, which is then checked and resolved like any other. So
//! it can change any key, and its mistakes are shown where they were written.

mod doubts;
mod edit;
mod grid;
mod keys;
mod optimize;
mod sensitivity;
mod stress;

use edit::Edit;

use crate::document::Entries;
use crate::format::MAX_STRATEGIES;
use crate::problems::{Problems, Span};
use crate::section::Section;
use crate::{
    BASE_STRATEGY, Quantity, ReadFile, Role, Scope, Strategy, Study, checked, corrections, resolve,
};

struct Expander<'a> {
    problems: &'a mut Problems,
    root: &'a Section,
    read: ReadFile<'a>,
    inputs: &'a mut resolve::Inputs,
    unchanged: Edit,
    base: Study,
    strategies: Vec<Strategy>,
}

/// `base` is what `document` resolved to, with no mistake.
pub(crate) fn expand(
    document: &Entries,
    root: &Section,
    base: Study,
    (read, inputs): (ReadFile, &mut resolve::Inputs),
    problems: &mut Problems,
) -> Study {
    let mut expander = Expander {
        unchanged: Edit::new(document, inputs.release),
        strategies: Vec::new(),
        problems,
        root,
        read,
        inputs,
        base,
    };
    if root.has("candidate") {
        expander.base.optimization = expander.optimization();
        let keeps_pricing = expander.base.optimization.minimises_financing;
        expander.choices(root.tables("strategy").len());
        let candidates = expander.strategies.iter_mut().map(|one| &mut one.study);
        candidates
            .chain([&mut expander.base])
            .for_each(|study| study.narrow(Scope::Comparison, keeps_pricing));
    } else {
        expander.choices(0);
        if !expander.problems.has_errors() {
            expander.base.optimization = expander.optimization();
        }
        root.tables("stress").into_iter().for_each(|table| expander.stress(table));
        expander.sensitivities();
    }
    Study { strategies: expander.strategies.into(), ..expander.base }
}

impl Expander<'_> {
    /// The study that `edit` makes. Its mistakes, and its new warnings, go to `problems`.
    fn resolved(&mut self, edit: Edit, span: &Span, problems: &mut Problems) -> Option<Study> {
        self.inputs.path_corrections.clear();
        if edit.has_weight_after_mix {
            self.inputs.applies(&corrections::WEIGHTS_AFTER_MIX);
        }
        let document = edit.finish(problems);
        if problems.has_errors() {
            return None;
        }
        let root = checked::study(&document, problems);
        let mut study = resolve::study(
            &root,
            (self.read, self.inputs),
            Some((self.root, &self.base)),
            problems,
        )?;
        let (old, new) = (&self.base.entity, &study.entity);
        if self.base.entity_names() != study.entity_names()
            || self.base.players != study.players
            || old.segments() != new.segments()
        {
            problems
                .error(span.clone(), "the company's name, its lines, their accident years and whether it has asset classes cannot change")
                .help("to enter or leave a line, keep it in every strategy and change its amounts");
        }
        if problems.has_errors() {
            return None;
        }
        study.comparison.base_surplus = old.opening.surplus;
        // On the economic basis, capital that is paid in counts at its market value.
        let unstated = self.base.unstated_surplus(&self.base) - self.base.unstated_surplus(&study);
        if study.comparison.variable.quantity == Quantity::EconomicSurplus
            && unstated != 0.0
            && self.inputs.applies(&corrections::COMPARED_CAPITAL)
        {
            study.comparison.base_surplus += unstated;
        }
        Some(study)
    }

    /// The position of the strategy named at `key`.
    fn position(&mut self, table: &Section, key: &str) -> Option<usize> {
        let choices = self.strategies.iter().take_while(|one| one.role == Role::Choice);
        let names: Vec<&str> =
            [BASE_STRATEGY].into_iter().chain(choices.map(|one| one.name.as_str())).collect();
        let name = table.text(key);
        let found = names.iter().position(|known| *known == name);
        // If an earlier one was refused, this may well be it.
        if found.is_none() && !self.problems.has_errors() {
            self.problems
                .error(table.span_of(key), format!("there is no earlier strategy `{name}`"))
                .suggest(name, &names);
        }
        found
    }

    fn has_room(&mut self, count: usize, span: &Span) -> bool {
        let has_room = self.strategies.len().saturating_add(count) <= MAX_STRATEGIES;
        if !has_room {
            let message = format!(
                "a study can have {MAX_STRATEGIES} strategies, stresses and moved assumptions in all"
            );
            self.problems.error(span.clone(), message);
        }
        has_room
    }

    fn add(&mut self, strategy: Strategy, span: &Span) {
        let name = &strategy.name;
        if name == BASE_STRATEGY || self.strategies.iter().any(|other| other.name == *name) {
            self.problems
                .error(span.clone(), format!("there is already a strategy named `{name}`"));
        }
        self.strategies.push(strategy);
    }

    /// The tables whose changes make up the one at `index`, each once and in order.
    fn ancestry(&mut self, tables: &[&Section], known: &[Vec<usize>], index: usize) -> Vec<usize> {
        let mut all = Vec::new();
        for name in
            tables[index].get("from").list().iter().filter(|name| name.text() != BASE_STRATEGY)
        {
            let names: Vec<&str> = tables[..index].iter().map(|table| table.text("name")).collect();
            match names.iter().position(|known| *known == name.text()) {
                Some(at) if tables[at].has("grid") => {
                    self.problems.error(name.span.clone(), "a strategy cannot start from a grid");
                }
                Some(at) => all
                    .extend(known[at].iter().filter(|one| !all.contains(*one)).collect::<Vec<_>>()),
                None => {
                    let message = format!("there is no earlier strategy `{}`", name.text());
                    self.problems.error(name.span.clone(), message).suggest(name.text(), &names);
                }
            }
        }
        all.push(index);
        all
    }

    /// The document as the strategy named at `key` leaves it.
    fn edit_of(&mut self, table: &Section, key: &str) -> Edit {
        let (tables, mut edit) = (self.root.tables("strategy"), self.unchanged.clone());
        let names: Vec<&str> = tables
            .iter()
            .map(|one| if one.has("grid") { BASE_STRATEGY } else { one.text("name") })
            .collect();
        let (name, mut ancestries) = (table.text(key), Vec::new());
        match names.iter().position(|known| *known == name) {
            _ if name == BASE_STRATEGY => {}
            Some(found) => {
                (0..=found)
                    .for_each(|index| ancestries.push(self.ancestry(&tables, &ancestries, index)));
                ancestries[found].iter().for_each(|&at| edit.apply(tables[at], self.problems));
            }
            None => self
                .problems
                .error(table.span_of(key), format!("there is no single strategy `{name}`"))
                .suggest(name, &names),
        }
        edit
    }

    /// Adds the strategies and then the candidates, but for the first few of them.
    fn choices(&mut self, skipped: usize) {
        let (tables, mut ancestries) =
            ([self.root.tables("strategy"), self.root.tables("candidate")].concat(), Vec::new());
        for (index, table) in tables.iter().enumerate() {
            ancestries.push(self.ancestry(&tables, &ancestries, index));
            if index < skipped {
                continue;
            }
            let (mut edit, mut own) = (self.unchanged.clone(), Problems::default());
            ancestries[index].iter().for_each(|&at| edit.apply(tables[at], &mut own));
            let axes = grid::axes(table, &mut own);
            self.problems.adopt(own.take(), &format!("in `{}`", table.text("name")));
            let count =
                axes.iter().fold(1, |count: usize, axis| count.saturating_mul(axis.values.len()));
            if !self.has_room(count, &table.span) {
                return;
            }
            let versus = table.has("versus").then(|| self.position(table, "versus")).flatten();
            for number in 0..count {
                let before = (axes.len() == 1 && number > 0).then_some(self.strategies.len());
                let mut edit = edit.clone();
                let name = grid::point(table.text("name"), &axes, number, &mut edit, &mut own);
                let study = self.resolved(edit, &table.span, &mut own);
                if let Some(study) = &study {
                    self.warn_of_strategy(
                        table,
                        &name,
                        study,
                        (number > 0).then_some(self.strategies.len()),
                        &mut own,
                    );
                }
                self.problems.adopt_from(own.take(), &name);
                let Some(mut study) = study else { break };
                let scope = match table.text("tables") {
                    "company" => Scope::Company,
                    "comparison" => Scope::Comparison,
                    _ => Scope::All,
                };
                study.narrow(scope, true);
                study.meets_constraints =
                    table.has("meets_constraints").then(|| table.flag("meets_constraints"));
                let versus = before.or(versus).unwrap_or(0);
                self.add(
                    Strategy { name, role: Role::Choice, baseline: 0, versus, study },
                    &table.span_of("name"),
                );
            }
        }
    }
}
