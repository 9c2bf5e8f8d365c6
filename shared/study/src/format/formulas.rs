//! The keys of the regulators' and rating agencies' formulas.

use super::*;

const DISCOUNT: Bounds = Bounds(0.1, 1.0);
const EXPERIENCE: Bounds = Bounds(0.0, 5.0);

#[rustfmt::skip]
pub(super) static FORMULAS: Table = table("formulas", "Risk-based capital, Best's net required capital and the S&P ratio, on every path and year. Default factors are illustrative unless they name a source.", &[
    required("rbc", Kind::Choice(&["current", "philbrick_painter", "madsen"]), "The form of risk-based capital."),
    number("recoverables", AMOUNT, 0.0, "What reinsurers owe on the opening reserves. It stays constant."),
    number("rbc_affiliates", AMOUNT, 0.0, "R0, the charge for affiliates and items off the balance sheet."),
    number("rbc_catastrophe", AMOUNT, 0.0, "The catastrophe charge of the `current` form."),
    number("rbc_operational", FRACTION, 0.03, "The share that the `current` form adds for operational risk."),
    number("rbc_recoverables", FRACTION, 0.1, "The charge on what reinsurers owe."),
    number("rbc_receivables", FRACTION, 0.05, "The charge on premium receivable and other assets."),
    number("best_recoverables", FRACTION, 0.1, "Best's charge on what reinsurers owe."),
    number("best_receivables", FRACTION, 0.05, "Best's charge on premium receivable and other assets."),
    number("best_interest", FRACTION, 0.0012, "B3 over bonds' market value times duration: a rise in rates times the share that may have to be sold."),
    number("best_off_balance_sheet", AMOUNT, 0.0, "B7."),
    number("sp_recoverables", FRACTION, 0.05, "S&P's charge on what reinsurers owe."),
    number("sp_receivables", FRACTION, 0.02, "S&P's charge on premium receivable and other assets."),
    number("sp_deficiency", Bounds(-1.0, 1.0), 0.0, "The share by which S&P takes reserves to be short."),
    number("sp_other", AMOUNT, 0.0, "S&P's charge for other business risk."),
]);

#[rustfmt::skip]
pub(super) static ASSET_FACTORS: Table = table("asset_factors", "The charges of `[entity.formulas]`, as shares of the class's value.", &[
    optional("rbc", Kind::Number(FRACTION), "From Madsen's table 1, the default is 0 for government bonds, 0.003 for other bonds and 0.15 for common stock. Illustrative: 0.003 for cash and 0.023 for preferred stock."),
    optional("best", Kind::Number(FRACTION), "The default is 0 for cash and government bonds, 0.01 for other bonds, and 0.15 for stocks."),
    optional("sp", Kind::Number(FRACTION), "The default is the same as Best's."),
]);

#[rustfmt::skip]
pub(super) static LINE_FACTORS: Table = table("line_factors", "The line's factors in `[entity.formulas]`. The defaults are illustrative.", &[
    number("rbc_reserves", Bounds(0.0, 5.0), 0.27, "The industry's adverse development of reserves."),
    number("rbc_reserve_discount", DISCOUNT, 0.9, "The adjustment of reserves for investment income."),
    number("rbc_reserve_experience", EXPERIENCE, 1.0, "The company's development over the industry's."),
    number("rbc_loss_ratio", Bounds(0.0, 5.0), 0.98, "The industry's adverse loss ratio."),
    number("rbc_premium_discount", DISCOUNT, 0.92, "The adjustment of that ratio for investment income."),
    number("rbc_premium_experience", EXPERIENCE, 1.0, "The company's loss ratio over the industry's."),
    number("best_reserves", FRACTION, 0.4, "B5, on discounted reserves."),
    number("best_premium", FRACTION, 0.4, "B6, on net written premium."),
    number("sp_reserves", FRACTION, 0.12, "S&P's reserve charge."),
    number("sp_premium", FRACTION, 0.2, "S&P's underwriting charge, on net written premium."),
]);
