//! Warnings about studies that are right by the equations, and still mislead.

super::kinds! { OF_MODEL;
    STALE_QUOTE "stale_quote"
    "A strategy changes what a treaty covers, and keeps its quoted price."
    "Give it a new quote, or price it by `expected_loss_ratio` or a load."

    PANEL "panel"
    "A treaty looks like a share of an earlier treaty's layer, or like the layer above it, and yet sees losses net of that treaty."
    "Give it `alongside`."

    ASSUMED_NOT_COVERED "assumed_not_covered"
    "An entity assumes business within its group, which its own quota share or treaty on single losses does not cover."
    "Name the treaty's `lines`, or use a stop loss or a treaty of the group."
}
