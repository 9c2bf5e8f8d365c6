//! The keys of the JSON Schema, and where a study uses them.
//!
//! A key is called `TABLE.KEY`, by its table's name among the schema's definitions. If only some
//! variants of the table have it, each of those counts apart, as `measure(tvar).level`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::document::list;

const TOP_LEVEL: &str = "study";

pub struct Schema(Value);

/// A place where a study gives a key.
pub struct Occurrence<'a> {
    pub key: String,
    /// The JSON pointer of its value in the study.
    pub pointer: String,
    /// What the schema allows there.
    pub allowed: &'a Value,
}

/// A table of the schema, or one variant of it.
struct Shape<'a> {
    name: &'a str,
    table: &'a Value,
    variant: &'a Value,
}

impl<'a> Shape<'a> {
    /// The key that tells the table's variants apart.
    fn tag(&self) -> &'a str {
        self.table["required"][0].as_str().unwrap_or_default()
    }

    fn variant_name(&self) -> &'a Value {
        &self.variant["properties"][self.tag()]["const"]
    }

    fn full_name(&self, key: &str) -> String {
        match list(&self.table["oneOf"])
            .iter()
            .all(|variant| variant["properties"].get(key).is_some())
        {
            true => format!("{}.{key}", self.name),
            false => format!("{}({}).{key}", self.name, self.variant_name().as_str().unwrap()),
        }
    }
}

impl Schema {
    pub fn current() -> Schema {
        Schema(serde_json::from_str(&tailrace_study::json_schema()).unwrap())
    }

    fn shapes<'a>(&'a self, name: &'a str) -> Vec<Shape<'a>> {
        let table = if name == TOP_LEVEL { &self.0 } else { &self.0["definitions"][name] };
        let variants = table["oneOf"].as_array().map_or(std::slice::from_ref(table), Vec::as_slice);
        variants.iter().map(|variant| Shape { name, table, variant }).collect()
    }

    pub fn keys(&self) -> BTreeSet<String> {
        let names = self.0["definitions"].as_object().unwrap().keys().map(String::as_str);
        let mut keys = BTreeSet::new();
        for shape in names.chain([TOP_LEVEL]).flat_map(|name| self.shapes(name)) {
            keys.extend(
                shape.variant["properties"]
                    .as_object()
                    .unwrap()
                    .keys()
                    .map(|key| shape.full_name(key)),
            );
        }
        keys
    }

    pub fn occurrences(&self, study: &Value) -> Vec<Occurrence<'_>> {
        self.within(TOP_LEVEL, "", study)
    }

    /// The occurrences in `given`, which is a table with this name at this pointer.
    fn within<'a>(&'a self, name: &'a str, pointer: &str, given: &Value) -> Vec<Occurrence<'a>> {
        let shapes = self.shapes(name);
        let shape = shapes
            .iter()
            .find(|one| shapes.len() == 1 || *one.variant_name() == given[one.tag()])
            .unwrap();
        let mut found = Vec::new();
        for (key, value) in given.as_object().unwrap() {
            let (allowed, pointer) =
                (&shape.variant["properties"][key], format!("{pointer}/{key}"));
            if let Some(inner) = linked_table(allowed) {
                if value.is_object() {
                    found.extend(self.within(inner, &pointer, value));
                }
                for (at, entry) in
                    list(value).iter().enumerate().filter(|(_, entry)| entry.is_object())
                {
                    found.extend(self.within(inner, &format!("{pointer}/{at}"), entry));
                }
            }
            found.push(Occurrence { key: shape.full_name(key), pointer, allowed });
        }
        found
    }
}

/// The name of the table that a key may hold, alone or in a list.
fn linked_table(allowed: &Value) -> Option<&str> {
    let link = [allowed, &allowed["items"], &allowed["anyOf"][0]]
        .into_iter()
        .find_map(|form| form["$ref"].as_str());
    link?.rsplit('/').next()
}
