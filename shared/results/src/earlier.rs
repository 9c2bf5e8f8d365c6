//! Results from the paths of an earlier run format.

use tailrace_store::tables::Results;

/// The columns that run format 4 added to `group_flows`, and to `drivers`.
const NEW_DEALINGS: [&str; 4] = [
    "unrecoverable",
    "surplus_before_dividends",
    "ultimate_surplus_before_dividends",
    "economic_surplus_before_dividends",
];
const NEW_DRIVERS: [&str; 8] = [
    "expenses_less_premium",
    "reinsurance_premium",
    "reserve_covers",
    "discounting",
    "tax",
    "dividends",
    "exchange_rates",
    "opening_reserves",
];

/// An earlier format's paths are read with 0 in the columns that they lack, which must not be reported.
pub(crate) fn drop_unknown_rows(format_version: u32, results: &mut Results) {
    if format_version >= 4 {
        return;
    }
    results.statements.retain(|row| !NEW_DEALINGS.contains(&&*row.item));
    results.valuation.retain(|row| row.item != "interest_on_capital");
    results.tail_drivers.retain(|row| !NEW_DRIVERS.contains(&&*row.driver));
    for row in &mut results.tail_drivers {
        (row.capital, row.capital_std_error) = (None, None);
    }
}
