//! What the generator and the checks both need to know of a treaty's table.

use serde_json::{Value, json};

use crate::document::{list, multiply, name, with};

/// The losses that a kind of treaty applies to.
#[derive(PartialEq)]
pub enum Subject {
    SingleLosses,
    AccidentYears,
    OpeningReserves,
}

impl Subject {
    pub fn of(treaty: &Value) -> Subject {
        Subject::of_kind(treaty["kind"].as_str().unwrap_or_default())
    }

    pub fn of_kind(kind: &str) -> Subject {
        match kind {
            "stop_loss" => Subject::AccidentYears,
            "loss_portfolio_transfer" | "adverse_development" => Subject::OpeningReserves,
            _ => Subject::SingleLosses,
        }
    }
}

/// A layer, or a treaty that has none, with half of its share and of any quoted price.
pub fn halved(layer: &Value) -> Value {
    let mut half = with(layer.clone(), json!({ "share": layer["share"].as_f64().unwrap_or(1.0) }));
    for key in ["share", "premium", "rate"] {
        multiply(&mut half[key], 0.5);
    }
    half
}

/// A panel of two treaties, each of which has half of this one.
pub fn halved_treaty(treaty: &Value) -> [Value; 2] {
    let leader = match list(&treaty["layers"]) {
        [] => halved(treaty),
        layers => {
            with(treaty.clone(), json!({ "layers": layers.iter().map(halved).collect::<Value>() }))
        }
    };
    let place = json!({ "name": format!("{}_beside", name(treaty)), "alongside": name(treaty) });
    [leader.clone(), with(leader, place)]
}

/// Whether this one of the `treaties` stands side by side with another.
pub fn is_on_a_panel(treaty: &Value, treaties: &[Value]) -> bool {
    !treaty["alongside"].is_null()
        || treaties.iter().any(|other| other["alongside"] == treaty["name"])
}
