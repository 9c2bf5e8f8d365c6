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
}
