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

    LOSSES_DO_NOT_GROW "losses_do_not_grow"
    "A line's premium changes by a fifth or more, over the years or in a strategy, and losses that are given as amounts stay as they were."
    "Give the line `losses_at_premium`."

    NO_OPENING_UNEARNED "no_opening_unearned"
    "A tenth or more of a line's premium is earned in the next year, and the study does not say what was unearned at the opening. Year 1 then has too little exposure."
    "Give `premium.unearned`, which is 0 for a new line."

    CASH_SWEPT "cash_swept"
    "More than a tenth of the funds are cash outside the asset classes, which goes into the other classes at once."
    "Give it an asset class of `kind = \"cash\"`, or give each class a `target_weight`."

    DIVIDENDS_HIDE_RISK "dividends_hide_risk"
    "Before dividends, the leading measure is more than a quarter higher."
    "Set `measure_before_dividends = true`."

    EXPECTED_LOSS_LEFT_OUT "expected_loss_left_out"
    "Surplus is expected to fall by more than a quarter of the leading measure, which on basis `mean` leaves that out. Deficient reserves are the usual cause."
    "Give the measure `basis = \"zero\"`."

    BOOK_VALUES "book_values"
    "With bonds at market value and reserves discounted, the leading measure is more than half as high again."
    "Give the measure `variable = \"economic_surplus\"`."

    BOOKED_RESERVES "booked_reserves"
    "Reserves are recognised slowly, and with their true cost the leading measure is more than a quarter higher."
    "Give the measure `variable = \"ultimate_surplus\"`."

    DEFAULT_AFTER_HORIZON "default_after_horizon"
    "With reinsurers' defaults until their recoveries are all paid, the leading measure is more than a quarter higher."
    "Give the reinsurer `default_over_run_off = true`, and the measure `variable = \"ultimate_surplus\"`."

    WEAK_INTERNAL_REINSURER "weak_internal_reinsurer"
    "An entity that reinsures another is ruined on more than 1% of paths, and more than twice as often as its cedant, which still collects in full."
    "Set `group.internal_default = true`."
}
