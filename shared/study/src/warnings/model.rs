//! Warnings about studies that are right by the equations, and still mislead.

super::kinds! { OF_MODEL;
    STALE_QUOTE "stale_quote"
    "A strategy changes what a treaty covers, and keeps its quoted price."
    "Give it a new quote, or price it by `expected_loss_ratio` or a load."
}
