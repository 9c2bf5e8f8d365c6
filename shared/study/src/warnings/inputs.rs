//! Warnings about keys and data that may not be what was meant.

super::kinds! { OF_INPUTS;
    UNUSED_KEY "unused_key"
    "A key is given, and nothing in this study uses it."
    "Take it out, or add what uses it."

    DOUBTFUL_LEVEL "doubtful_level"
    "A level or a probability is on the good side of one half."
    "Write 0.99 for the worst 1%, and 0.005 for a target of 99.5%."

    FREE_MONEY "free_money"
    "A stock's risk premium is more than twice its volatility."
    "Lower `risk_premium`, or raise `volatility`."

    REPAIRED_MATRIX "repaired_matrix"
    "An impossible correlation matrix has been replaced by the nearest valid one."
    "Give a valid `correlation`."

    PAID_AT_ONCE "paid_at_once"
    "The payment pattern leaves an opening reserve to be paid in year 1."
    "Give a longer `payment_pattern`."

    DOUBTFUL_TRIANGLE "doubtful_triangle"
    "The bootstrap of a triangle rests on data that it fits badly."
    "Check the triangle, or give `development`."

    DOUBTFUL_DATA "doubtful_data"
    "A data file was read in a way that its figures leave in doubt, or it disagrees with the study."
    "Give the key that the message names, or mend the file."

    SKEWED_FILE "skewed_file"
    "The run uses only part of a file of scenarios, and that part is no fair sample of it."
    "Make `paths` a multiple of the file's scenarios, or set `scenario_order = \"mixed\"`. Do not cut a sorted file short with `scenarios`."

    MISSING_SERIES "missing_series"
    "A file of scenarios lacks a market, so the generator draws that independently of the file."
    "Name its column under `columns`."

    NO_CATASTROPHE_CHARGE "no_catastrophe_charge"
    "The study has catastrophes, and its risk-based capital has no charge for them."
    "Give `rbc_catastrophe`."

    NO_COVER "no_cover"
    "A layer can never pay, since its `aggregate_limit` is 0, or its `share` is 0 and it still has a price."
    "Leave `aggregate_limit` out, or raise `share`."

    NO_EFFECT "no_effect"
    "A strategy, or a shock of a stress, changes nothing that is simulated."
    "Take it out, or change a key that is in use. A file's column takes the place of its market's own keys."

    SORTED_TOGETHER "sorted_together"
    "Two files of scenarios are each sorted, so every path has the same rank in both."
    "Shuffle one of them, or draw from it as an `empirical` distribution."

    UNRANKED "unranked"
    "`[sensitivity]` can move an assumption neither down nor up, as with a fixed number of claims."
    "Try it as a strategy, or choose the assumptions with `keys`."
}
