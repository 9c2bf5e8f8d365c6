//! The keys of a study, with their types and choices.

use serde_json::Value;

use crate::{Offered, assert_nothing_is_lost, tailrace};

struct Walk<'a> {
    definitions: &'a Value,
    found: Offered,
}

impl Walk<'_> {
    /// Notes each key of the table at `place`. A variant's place ends in its tag, as `(tvar)`.
    fn table(&mut self, place: &str, table: &Value) {
        for variant in table["oneOf"].as_array().into_iter().flatten() {
            let tag = &variant["properties"][table["required"][0].as_str().unwrap()]["const"];
            self.table(&format!("{place}({})", tag.as_str().unwrap()), variant);
        }
        for (key, schema) in table["properties"].as_object().into_iter().flatten() {
            let mut required = table["required"].as_array().unwrap().iter();
            if required.all(|name| name != key) {
                self.found.insert((place.into(), format!("{key}=optional")));
            }
            self.key(place, key, schema);
        }
    }

    /// Notes each form that a key's value may take.
    fn key(&mut self, place: &str, key: &str, schema: &Value) {
        let choices = schema["enum"].as_array().into_iter().flatten().chain([&schema["const"]]);
        for choice in choices.filter_map(Value::as_str) {
            self.found.insert((place.into(), format!("{key}=\"{choice}\"")));
        }
        for form in schema["anyOf"].as_array().into_iter().flatten() {
            self.key(place, key, form);
        }
        if let Some(link) = schema["$ref"].as_str() {
            // Every distribution has the same keys, so those are listed once.
            let name = link.rsplit('/').next().unwrap();
            let table = &self.definitions[name];
            let is_distribution = table["required"][0] == "distribution";
            self.found.insert((place.into(), format!("{key}=table")));
            let inner = format!("{place}.{}", key.replace("[]", ""));
            self.table(if is_distribution { "distribution" } else { &inner }, table);
        } else if schema["items"].is_object() {
            self.key(place, &format!("{key}[]"), &schema["items"]);
        } else if let Some(kind) = schema["type"].as_str() {
            self.found.insert((place.into(), format!("{key}={kind}")));
        }
    }
}

#[test]
fn every_key_is_still_there_with_its_choices_and_none_has_become_required() {
    let schema: Value = serde_json::from_str(&tailrace(".".as_ref(), "schema")).unwrap();
    let mut walk = Walk { definitions: &schema["definitions"], found: Offered::new() };
    walk.table("study", &schema);
    assert_nothing_is_lost("study-keys.txt", &walk.found);
}
