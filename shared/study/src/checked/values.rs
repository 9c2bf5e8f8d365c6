//! Checks one value's type and range.

use super::Checker;
use crate::document::{Given, Node};
use crate::format::{
    Bounds, CORRELATION, Key, Kind, LARGEST, MAX_NAME_CHARS, MAX_NUMBERS, MAX_TABLES, Table,
};
use crate::section::{Item, Value};
use crate::warnings;

impl Checker<'_> {
    pub(super) fn item(&mut self, key: &Key, given: &Node) -> Item {
        let name = key.name;
        let is_list = given.list().is_some();
        let value = match key.kind {
            Kind::Number(bounds) => self.number(name, bounds, given),
            Kind::Whole(low, high) => match given.whole() {
                Some(whole) if (low..=high).contains(&whole) => Value::Whole(whole),
                _ => self.refuse(name, &format!("a whole number from {low} to {high}"), given),
            },
            Kind::Flag => match given.value {
                Given::Flag(flag) => Value::Flag(flag),
                _ => self.refuse(name, "true or false", given),
            },
            Kind::Text => self.text(name, given),
            Kind::Choice(names) => self
                .choice(name, names, given)
                .map_or(Value::Refused, |index| Value::Text(names[index].into())),
            Kind::Random(_, table) if given.table().is_some() => self.inner(name, table, given),
            Kind::ByYear(bounds) | Kind::Random(bounds, _) if is_list => {
                self.by_year(name, bounds, given)
            }
            Kind::ByYear(bounds) | Kind::Random(bounds, _) => self.number(name, bounds, given),
            Kind::Numbers(bounds) => self.numbers(name, bounds, given),
            Kind::Texts => self.list(name, 2 * MAX_TABLES, given, |this, one| this.text(name, one)),
            Kind::Correlations if is_list => {
                self.list(name, MAX_TABLES, given, |this, row| this.numbers(name, CORRELATION, row))
            }
            Kind::Correlations => self.number(name, CORRELATION, given),
            Kind::Table(table) => self.inner(name, table, given),
            Kind::Tables(_) if given.table().is_some() => {
                self.problems
                    .error(given.span(), format!("`{name}` must be a list of tables"))
                    .help("use double brackets in the header, or put the inline table in [ ]");
                Value::Refused
            }
            Kind::Tables(table) => self
                .list(name, table.most_in_list(), given, |this, one| this.inner(name, table, one)),
            Kind::Changes if given.table().is_none() => self.refuse(name, "a table", given),
            Kind::Values if !is_list => self.refuse(name, "a list in [ ]", given),
            Kind::Changes | Kind::Values => Value::Raw(given.clone()),
        };
        Item { span: given.span(), value }
    }

    fn refuse(&mut self, name: &str, wanted: &str, given: &Node) -> Value {
        let problem = self.problems.error(given.span(), format!("`{name}` must be {wanted}"));
        match given.text() {
            Some(text) if text.contains('%') => {
                problem.help("write a percentage as a decimal, without quotes: 0.35 for 35%");
            }
            Some(_) => problem.help("the quotes make this text"),
            None => {}
        }
        Value::Refused
    }

    fn number(&mut self, name: &str, bounds: Bounds, given: &Node) -> Value {
        let Some(number) = given.number() else {
            return self.refuse(name, "a number", given);
        };
        let Bounds(low, high) = bounds;
        if (low..=high).contains(&number) {
            // Adding 0 turns -0 into 0.
            return Value::Number(number + 0.0);
        }
        if number.is_nan() || number.abs() > LARGEST {
            return self.refuse(name, &format!("a finite number within ±{LARGEST:e}"), given);
        }
        let message = format!("`{name}` must be {}, not {number}", bounds.describe());
        let problem = self.problems.error(given.span(), message);
        if high <= 10.0 && number.abs() >= 1.0 && (low..=high).contains(&(number / 100.0)) {
            problem.help("if this is a percentage, write it as a decimal: 0.35 for 35%");
        }
        Value::Refused
    }

    fn numbers(&mut self, name: &str, bounds: Bounds, given: &Node) -> Value {
        self.list(name, MAX_NUMBERS, given, |this, one| this.number(name, bounds, one))
    }

    fn by_year(&mut self, name: &str, bounds: Bounds, given: &Node) -> Value {
        let value = self.numbers(name, bounds, given);
        let (Value::List(items), Some(years)) = (&value, self.years) else {
            return Value::Refused;
        };
        let message = format!("`{name}` lists {} years, and `years` is {years}", items.len());
        if items.len() < years {
            self.problems
                .error(given.span(), message)
                .help("give one number a year, or one for all");
            return Value::Refused;
        }
        if items.len() > years {
            self.problems
                .warning(&warnings::UNUSED_KEY, given.span(), message)
                .help("the later ones are not used");
        }
        value
    }

    fn text(&mut self, name: &str, given: &Node) -> Value {
        let Some(text) = given.text() else {
            return self.refuse(name, "text in quotes", given);
        };
        let fault = if text.contains('\u{fffd}') {
            "has a character that is not UTF-8; save the file as UTF-8".into()
        } else if text.trim().is_empty() {
            "cannot be blank".into()
        } else if text.chars().any(char::is_control) {
            "cannot hold a line break or other control character".into()
        } else if text.chars().count() > MAX_NAME_CHARS {
            format!("can have at most {MAX_NAME_CHARS} characters")
        } else {
            return Value::Text(text.trim().into());
        };
        self.problems.error(given.span(), format!("`{name}` {fault}"));
        Value::Refused
    }

    fn inner(&mut self, name: &str, table: &'static Table, given: &Node) -> Value {
        match &given.value {
            Given::Table(entries) => Value::Table(self.table(table, entries, given.span())),
            Given::List(_) => self.refuse(name, "one table, with single brackets", given),
            _ => self.refuse(name, "a table", given),
        }
    }

    fn list(
        &mut self,
        name: &str,
        most: usize,
        given: &Node,
        mut check: impl FnMut(&mut Self, &Node) -> Value,
    ) -> Value {
        let Some(entries) = given.list() else {
            return self.refuse(name, "a list in [ ]", given);
        };
        if entries.len() > most {
            return self.refuse(name, &format!("a list of at most {most} entries"), given);
        }
        if self.problems.is_flooded() {
            return Value::Refused;
        }
        let item = |one: &Node| Item { span: one.span(), value: check(self, one) };
        Value::List(entries.iter().map(item).collect())
    }
}
