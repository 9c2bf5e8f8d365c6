//! The study format as a JSON Schema, for editors.

use serde_json::{Map, Value, json};

use crate::format::{Bounds, CORRELATION, Key, Kind, MAX_NAME_CHARS, Need, STUDY, Table};

/// A draft-07 schema of keys, types and ranges. Checks across values need `tailrace check`.
pub fn json_schema() -> String {
    let tables = STUDY.descendants();
    let definitions: Map<String, Value> =
        tables[1..].iter().map(|(_, one)| (one.name.to_owned(), table(one))).collect();
    let mut schema = table(&STUDY);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "Tailrace study".into();
    schema["definitions"] = definitions.into();
    format!("{schema:#}\n")
}

fn table(table: &Table) -> Value {
    let Some(tag) = &table.tag else { return object(table.doc, table.keys.iter()) };
    let variants = tag.variants.iter().map(|variant| {
        let mut one = object(variant.doc, table.keys.iter().chain(variant.keys));
        one["properties"][tag.key] = json!({ "const": variant.name, "description": variant.doc });
        one
    });
    json!({
        "description": table.doc,
        "type": "object",
        "required": [tag.key],
        "oneOf": variants.collect::<Vec<_>>(),
    })
}

fn object<'a>(doc: &str, keys: impl Iterator<Item = &'a Key> + Clone) -> Value {
    let required = keys.clone().filter(|key| matches!(key.need, Need::Required));
    json!({
        "description": doc,
        "type": "object",
        "additionalProperties": false,
        "required": required.map(|key| key.name).collect::<Vec<_>>(),
        "properties": keys.map(|key| (key.name.to_owned(), property(key))).collect::<Map<_, _>>(),
    })
}

fn property(key: &Key) -> Value {
    let number = |Bounds(low, high)| json!({ "type": "number", "minimum": low, "maximum": high });
    let list = |items: Value| json!({ "type": "array", "items": items });
    let text = json!({ "type": "string", "minLength": 1, "maxLength": MAX_NAME_CHARS });
    let link = |table: &Table| json!({ "$ref": format!("#/definitions/{}", table.name) });
    let mut schema = match key.kind {
        Kind::Number(bounds) => number(bounds),
        Kind::Whole(low, high) => json!({ "type": "integer", "minimum": low, "maximum": high }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => text,
        Kind::Choice(names) => json!({ "enum": names }),
        Kind::ByYear(bounds) => json!({ "anyOf": [number(bounds), list(number(bounds))] }),
        Kind::Numbers(bounds) => list(number(bounds)),
        Kind::Texts => list(text),
        Kind::Changes => json!({ "type": "object" }),
        Kind::Values => json!({ "type": "array" }),
        Kind::Correlations => {
            json!({ "anyOf": [number(CORRELATION), list(list(number(CORRELATION)))] })
        }
        Kind::Table(table) => return link(table),
        Kind::Tables(table) => {
            json!({ "type": "array", "items": link(table), "maxItems": table.most_in_list() })
        }
        Kind::Random(bounds, table) => {
            json!({ "anyOf": [link(table), number(bounds), list(number(bounds))] })
        }
    };
    schema["description"] = key.doc.into();
    match (key.need, key.kind) {
        (Need::Number(default), Kind::Whole(..)) => schema["default"] = (default as i64).into(),
        (Need::Number(default), _) => schema["default"] = default.into(),
        (Need::Numbers(default), _) => schema["default"] = default.into(),
        (Need::Text(default), _) => schema["default"] = default.into(),
        (Need::False, _) => schema["default"] = false.into(),
        (Need::Required | Need::Unless(_) | Need::Optional, _) => {}
    }
    schema
}
