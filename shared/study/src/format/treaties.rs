//! The keys of reinsurance treaties.

use super::*;

#[rustfmt::skip]
const TERMS: [Key; 5] = [
    optional("limit", Kind::Number(AMOUNT), "The width of the layer. Without it the layer is unlimited."),
    required("excess", Kind::Number(AMOUNT), "Where the layer attaches."),
    number("share", FRACTION, 1.0, "The share of the layer that is placed."),
    optional("premium", Kind::ByYear(AMOUNT), "The premium for the placed share. Give this or `rate`."),
    optional("rate", Kind::ByYear(FRACTION), "The premium for the placed share, as a rate on the lines' earned premium net of earlier treaties."),
];

#[rustfmt::skip]
const TOWER: &[Key] = &[
    required("layers", Kind::Tables(&LAYER), "The layers of the tower. All see the same loss."),
];

#[rustfmt::skip]
pub(super) static TREATY: Table = table("treaty", "A treaty on the losses that occur in each projected year. Each sees losses net of the treaties above it in the file.", &[
    required("name", Kind::Text, "The treaty's name."),
    optional("lines", Kind::Texts, "The lines covered. The default is every line that has the losses concerned."),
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
]);

#[rustfmt::skip]
static LAYER: Table = table("layer", "A layer of a per-risk or catastrophe treaty. Amounts of loss are for 100% of the layer.", &[
    TERMS[0], TERMS[1], TERMS[2], TERMS[3], TERMS[4],
    number("aggregate_deductible", AMOUNT, 0.0, "The year's losses to the layer that the company keeps first."),
    optional("aggregate_limit", Kind::Number(AMOUNT), "The most that the layer pays in a year."),
    optional("reinstatements", Kind::Numbers(Bounds(0.0, 5.0)), "The price of each reinstatement as a share of the premium, pro rata to amount. `[]` means none. Without this key they are free and unlimited."),
]);

static STOP_LOSS_LAYER: Table = table("stop_loss_layer", "A layer of a stop loss.", &TERMS);
