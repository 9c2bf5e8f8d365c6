//! Warnings about prices, value and the optimiser.

super::kinds! { OF_VALUE;
    WILD_DEFLATOR "wild_deflator"
    "A few paths carry most of the deflator's weight, so the later years' values are unreliable."
    "Lower a `risk_premium`, or `years`."

    LINE_OUTSIDE_MARKET "line_outside_market"
    "A line is in no segment, so `[market]` leaves it out."
    "Give it a `market.segment`."
}
