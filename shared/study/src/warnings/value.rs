//! Warnings about prices, value and the optimiser.

super::kinds! { OF_VALUE;
    WILD_DEFLATOR "wild_deflator"
    "A few paths carry most of the deflator's weight, so the later years' values are unreliable."
    "Lower a `risk_premium`, or `years`."

    LINE_OUTSIDE_MARKET "line_outside_market"
    "A line is in no segment, so `[market]` leaves it out."
    "Give it a `market.segment`."

    LIMIT_NOT_MET "limit_not_met"
    "A point that the optimiser chose does not meet a limit of `[optimize]`, in the search or on fresh paths."
    "Ease the limit, let the search change more, or raise the search's `paths`."

    VALUE_AT_BOOK "value_at_book"
    "`[value]` takes the closing surplus with bonds at book value or reserves undiscounted."
    "Set `value.basis = \"economic\"`."

    INTEREST_AS_VALUE "interest_as_value"
    "`value_added` includes the riskless interest on capital."
    "Set `value.charge_capital = true`."

    UNDISCOUNTED_RECOVERIES "undiscounted_recoveries"
    "Under `[pricing]`, a quoted treaty's recoveries are paid slowly, and its cost takes them undiscounted."
    "Set `pricing.discount_recoveries = true`."
}
