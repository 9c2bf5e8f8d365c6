//! Warnings about how far a figure, its standard error or its allocation can be trusted.

super::kinds! { OF_SAMPLING;
    INFINITE_VARIANCE "infinite_variance"
    "A distribution's variance is infinite, so standard errors are unreliable."
    "Give it a `limit`."

    THIN_TAIL "thin_tail"
    "So few paths, or so few of a file's scenarios, lie beyond a figure's level that its error is withheld."
    "Raise `paths`, use more scenarios, or lower the level."

    HEAVY_TAIL "heavy_tail"
    "So much of a figure lies beyond the worst paths that it is too low, and its error is withheld."
    "Raise `paths`, give the distribution a `limit`, or choose a measure that weighs the tail less."

    RARE_LOSSES "rare_losses"
    "A loss that the run may well have missed would move a measure by more than two standard errors. The measure's errors are withheld."
    "Raise `paths`, or give a year-event table `draw = \"in_turn\"`."

    THIN_TABLE "thin_table"
    "The leading measure rests on fewer than 30 of a year-event table's years, and its error leaves out the table's own."
    "Set `draw = \"in_turn\"`, or use a longer table."

    ROUGH_PRICE "rough_price"
    "Fewer than 30 of the pilot's paths reach a layer that it prices, or the layer's tail is too heavy for its load."
    "Raise `pilot.pricing_paths`, or give a quote."

    NO_ALLOCATION "no_allocation"
    "A method gives no allocation, since its figures add up to nearly 0 or would be scaled by a number below 0. Or there are no shares, since the whole needs no capital."
    "Use `shapley` or `euler`, or give the measure `basis = \"mean\"`."
}
