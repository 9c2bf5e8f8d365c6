//! The keys of reinsurance treaties.

use super::*;

/// A layer has exactly one of these.
pub(crate) const PRICES: [&str; 5] =
    ["premium", "rate", "expected_loss_ratio", "deviation_load", "hazards_exponent"];

#[rustfmt::skip]
const TERMS: [Key; 8] = [
    optional("limit", Kind::Number(AMOUNT), "The width of the layer. Without it the layer is unlimited."),
    required("excess", Kind::Number(AMOUNT), "Where the layer attaches."),
    number("share", FRACTION, 1.0, "The share of the layer that is placed."),
    optional("premium", Kind::ByYear(AMOUNT), "The quoted premium for the placed share. Give this, or one of the next four."),
    optional("rate", Kind::ByYear(FRACTION), "The premium for the placed share, as a rate on the lines' earned premium net of earlier treaties. On opening reserves, it is a rate on those."),
    optional("expected_loss_ratio", Kind::Number(Bounds(0.01, 5.0)), "The price is the expected recovery over this."),
    optional("deviation_load", Kind::Number(Bounds(0.0, 10.0)), "The price is the expected recovery, plus this many of its standard deviations."),
    optional("hazards_exponent", Kind::Number(Bounds(0.05, 1.0)), "The price is the recovery's proportional-hazards mean, at this exponent."),
];

#[rustfmt::skip]
const TOWER: &[Key] = &[
    required("layers", Kind::Tables(&LAYER), "The layers of the tower. All see the same loss."),
];

#[rustfmt::skip]
pub(super) static TREATY: Table = table("treaty", "A treaty on the losses that occur in each projected year, or on the opening reserves. Each sees losses net of the treaties above it in the file.", &[
    required("name", Kind::Text, "The treaty's name."),
    optional("lines", Kind::Texts, "The lines covered. The default is every line that has the losses concerned and, for an entity's cover on totals, also what that entity assumes by treaty."),
    optional("reinsurer", Kind::Text, "The `[[entity.reinsurer]]` that may fail to pay it, or the entity of the group that assumes it."),
    optional("alongside", Kind::Text, "The treaty just above, if this one stands side by side with it and sees the same losses, as on a panel of reinsurers. Both must be of one kind and on the same lines."),
    optional("holder", Kind::Text, "For a group's cover on totals, the entity that pays for it and collects on it."),
]).by("kind", &[
    variant("per_risk", "Excess of loss on each large claim.", TOWER),
    variant("catastrophe", "Excess of loss on each catastrophe event, over the covered lines together.", TOWER),
    variant("quota_share", "A fixed share of premium and losses.", &[
        required("share", Kind::Number(FRACTION), "The share ceded."),
        number("commission", FRACTION, 0.0, "The reinsurer's commission, as a share of the ceded premium."),
    ]),
    variant("stop_loss", "Cover on the accident year's total for the covered lines. Only a stop loss on the same lines or more may follow it.", &[
        required("terms", Kind::Choice(&["loss_ratio", "amount"]), "Whether `limit` and `excess` are ratios to the lines' net earned premium, or amounts."),
        required("layers", Kind::Tables(&STOP_LOSS_LAYER), "The layers. All see the same loss."),
    ]),
    variant("loss_portfolio_transfer", "Pays the lines' opening reserves as they fall due, from the first unit.", &[
        TERMS[0], TERMS[2], TERMS[3], TERMS[4], TERMS[5], TERMS[6], TERMS[7],
    ]),
    variant("adverse_development", "Cover on all that is paid on the lines' opening reserves.", &[
        required("terms", Kind::Choice(&["reserve_ratio", "amount"]), "Whether `limit` and `excess` are ratios to those reserves as booked and net of earlier covers, or amounts."),
        required("layers", Kind::Tables(&STOP_LOSS_LAYER), "The layers. All see the same loss."),
    ]),
]);

#[rustfmt::skip]
static LAYER: Table = table("layer", "A layer of a per-risk or catastrophe treaty. Amounts of loss are for 100% of the layer.", &[
    TERMS[0], TERMS[1], TERMS[2], TERMS[3], TERMS[4], TERMS[5], TERMS[6], TERMS[7],
    number("aggregate_deductible", AMOUNT, 0.0, "The year's losses to the layer that the company keeps first."),
    optional("aggregate_limit", Kind::Number(AMOUNT), "The most that the layer pays in a year."),
    optional("reinstatements", Kind::Numbers(Bounds(0.0, 5.0)), "The price of each reinstatement as a share of the premium, pro rata to amount. `[]` means none. Without this key they are free and unlimited."),
]);

static STOP_LOSS_LAYER: Table =
    table("stop_loss_layer", "A layer of a stop loss or an adverse development cover.", &TERMS);

#[rustfmt::skip]
pub(super) static REINSURER: Table = table("reinsurer", "A reinsurer that can default. It then pays only part of what it owes on all its treaties, and a like one takes its place for later years.", &[
    required("name", Kind::Text, "Its name. It keys its random numbers."),
    required("default_probability", Kind::Number(FRACTION), "Its chance of default in a year."),
    number("recovery_rate", FRACTION, 0.5, "The share that it still pays."),
    optional("stress_losses", Kind::Number(AMOUNT), "A year in which the company's gross catastrophe losses pass this is one of stress."),
    optional("stress_probability", Kind::Number(FRACTION), "Its chance of default in such a year."),
    key("default_over_run_off", Kind::Flag, Need::False, "Count its defaults until all that it owes is paid, in true reserves and so in `ultimate_surplus`. Otherwise a year's end counts only those so far."),
]);
