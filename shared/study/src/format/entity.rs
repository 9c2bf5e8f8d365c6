//! The keys of a company: its balance sheet, investments and lines.

use super::capital::{LINE_MARKET, LINE_PRICING};
use super::distributions::{COUNT, DISTRIBUTION};
use super::files::TRIANGLE;
use super::formulas::{ASSET_FACTORS, FORMULAS, LINE_FACTORS};
use super::treaties::{REINSURER, TREATY};
use super::*;

const SENSITIVITY: Bounds = Bounds(0.0, 3.0);
const FACTOR: Kind = Kind::Random(Bounds(0.0, 10.0), &DISTRIBUTION);

#[rustfmt::skip]
pub(super) static ENTITY: Table = table("entity", "A company.", &[
    required("name", Kind::Text, "The company's name. It keys its lines' random numbers."),
    optional("currency", Kind::Text, "In a group, the currency of its amounts. The default is the group's."),
    optional("parent", Kind::Text, "The entity that owns it. Leave it out of that one's balance sheet: it is added."),
    number("ownership", Bounds(0.000001, 1.0), 1.0, "The share of it that its parent owns."),
    section("support", &super::group::SUPPORT),
    section("balance_sheet", &BALANCE_SHEET),
    section("tax", &TAX),
    section("dividends", &DIVIDENDS),
    section("formulas", &FORMULAS),
    sections("asset", &ASSET),
    sections("line", &LINE),
    sections("treaty", &TREATY),
    sections("reinsurer", &REINSURER),
    optional("measure", Kind::Tables(&super::study::MEASURE), "In a group, its own definitions of required capital, with the keys of `[[measure]]`. The default is the study's."),
]);

#[rustfmt::skip]
static BALANCE_SHEET: Table = table("balance_sheet", "The opening statutory balance sheet, beyond what the asset classes and lines hold.", &[
    optional("surplus", Kind::Number(SIGNED), "The opening surplus. It must equal assets less liabilities. If it is left out it is worked out, or is 0 where no assets are given."),
    optional("cash", Kind::Number(SIGNED), "Money outside the asset classes. With no classes and no `cash`, it is whatever balances the sheet."),
    number("other_assets", AMOUNT, 0.0, "Assets that earn nothing and stay constant."),
    number("other_liabilities", AMOUNT, 0.0, "Liabilities that stay constant."),
    optional("total_assets", Kind::Number(AMOUNT), "The filed total, as a check on the parts."),
    optional("total_liabilities", Kind::Number(AMOUNT), "The filed total, as a check on the parts."),
]);

#[rustfmt::skip]
static TAX: Table = table("tax", "Income tax, paid at the year's end. Losses carry forward without limit.", &[
    number("rate", FRACTION, 0.0, "The tax rate."),
    number("loss_carry_forward", AMOUNT, 0.0, "Past losses still available to set against income."),
    number("minimum_rate", FRACTION, 0.0, "The rate of an alternative minimum tax. What it adds is credited against later years' regular tax."),
    number("minimum_exempt_share", FRACTION, 0.75, "The share of exempt income that the minimum tax counts."),
]);

#[rustfmt::skip]
static DIVIDENDS: Table = table("dividends", "Dividends to owners, paid at the year's end. Without it there are none.", &[
    number("minimum_surplus", AMOUNT, 0.0, "A dividend never takes surplus below this."),
]).by("rule", &[
    variant("fixed", "A set amount.", &[
        required("amount", Kind::ByYear(AMOUNT), "The dividend."),
    ]),
    variant("share_of_income", "A share of net income, when that is positive.", &[
        required("share", Kind::Number(FRACTION), "The share paid out."),
    ]),
    variant("excess_surplus", "All surplus above a ratio to the year's net written premium.", &[
        required("surplus_to_premium", Kind::Number(Bounds(0.0, 10.0)), "The ratio kept."),
    ]),
]);

#[rustfmt::skip]
const BOND: &[Key] = &[
    required("maturity", Kind::Whole(1, 100), "The term in years of the bonds bought each year."),
    optional("book_value", Kind::Number(AMOUNT), "The amortised cost, at which bonds stand in the statutory accounts. The default is the market value."),
];
#[rustfmt::skip]
const STOCK: &[Key] = &[
    optional("book_value", Kind::Number(AMOUNT), "The cost. Stocks stand at market value, so this only decides gains on a sale. The default is the market value."),
    number("turnover", FRACTION, 0.0, "The share of unrealised gains that trading realises each year."),
];

#[rustfmt::skip]
static ASSET: Table = table("asset", "A class of investments. The portfolio is brought back to its target at the start of each year.", &[
    required("name", Kind::Text, "The class's name in the results."),
    number("market_value", AMOUNT, 0.0, "The opening market value."),
    optional("target_weight", Kind::Number(FRACTION), "Its share of the portfolio's market value. Give it for every class or none; the default is the opening mix."),
    number("minimum_risk_weight", FRACTION, 0.0, "Its share of the portfolio of a coalition that leaves the assets out. With no such weights, that portfolio is cash."),
    number("transaction_cost", Bounds(0.0, 0.1), 0.0, "The cost of buying or selling, as a share of the amount traded."),
    number("tax_exempt", FRACTION, 0.0, "The share of its income that is free of tax."),
    optional("scenario_column", Kind::Text, "The column of `[economy.scenarios]` that has its total return."),
    section("factors", &ASSET_FACTORS),
]).by("kind", &[
    variant("cash", "Earns the one-year government rate.", &[]),
    variant("government_bond", "Needs `economy.interest`.", BOND),
    variant("corporate_bond", "Needs `economy.corporate`.", BOND),
    variant("municipal_bond", "Needs `economy.municipal`.", BOND),
    variant("common_stock", "Needs `economy.common_stock`.", STOCK),
    variant("preferred_stock", "Needs `economy.preferred_stock`.", STOCK),
]);

#[rustfmt::skip]
static LINE: Table = table("line", "A line of business. Losses include their adjustment expenses.", &[
    required("name", Kind::Text, "The line's name. It keys the line's random numbers."),
    key("payment_pattern", Kind::Numbers(FRACTION), Need::Numbers(&[1.0]), "The share of an accident year's losses paid in each year of its life, adding up to 1. At most 100 years."),
    number("payment_volatility", Bounds(0.0, 0.9), 0.0, "The deviation of a year's speed of payment, relative to the smaller of what the pattern pays and what it leaves."),
    number("inflation_sensitivity", SENSITIVITY, 1.0, "How strongly unpaid losses follow unexpected inflation: 1 is in full."),
    number("recognition", FRACTION, 1.0, "The share of the gap between true and booked reserves that is recognised each year."),
    optional("losses_at_premium", Kind::Number(Bounds(1e-9, LARGEST)), "The earned premium at which its amounts of loss are stated. Core amounts, its share of catastrophes and the expected number of large claims then follow each year's planned earned premium."),
    section("premium", &PREMIUM),
    section("expenses", &EXPENSES),
    section("core", &CORE),
    sections("large_claims", &LARGE_CLAIMS),
    section("reserves", &RESERVES),
    section("factors", &LINE_FACTORS),
    section("pricing", &LINE_PRICING),
    section("market", &LINE_MARKET),
]);

#[rustfmt::skip]
static PREMIUM: Table = table("premium", "Premium, gross of reinsurance.", &[
    by_year("written", AMOUNT, 0.0, "Written premium before growth."),
    by_year("growth", Bounds(-1.0, 1.0), 0.0, "Yearly growth, compounded from year 1. With it, give last year's premium as `written`."),
    number("earned_in_year", FRACTION, 1.0, "The share earned in the year of writing. The rest is earned in the next."),
    number("collected_in_year", FRACTION, 1.0, "The share collected in the year of writing. The rest is collected in the next."),
    number("unearned", AMOUNT, 0.0, "The opening unearned premium, earned in year 1."),
    number("receivable", AMOUNT, 0.0, "The opening premium receivable, collected in year 1."),
    number("inflation_sensitivity", SENSITIVITY, 0.0, "How strongly premium follows unexpected inflation, a year late."),
]);

#[rustfmt::skip]
static EXPENSES: Table = table("expenses", "Underwriting expenses, paid as they are incurred.", &[
    by_year("commission", FRACTION, 0.0, "Commission, as a share of gross written premium."),
    by_year("variable", FRACTION, 0.0, "Other expenses, as a share of gross written premium."),
    by_year("fixed", AMOUNT, 0.0, "Fixed expenses. They follow unexpected inflation in full."),
]);

#[rustfmt::skip]
static CORE: Table = table("core", "An accident year's losses other than large claims and catastrophes, gross of reinsurance.", &[
    optional("loss_ratio", Kind::Random(Bounds(0.0, 10.0), &DISTRIBUTION), "The losses as a ratio to planned gross earned premium. Give this, `amount` or `simulations`."),
    optional("amount", Kind::Random(AMOUNT, &DISTRIBUTION), "The losses as an amount."),
    section("simulations", &super::models::SIMULATIONS),
    number("reversion", FRACTION, 1.0, "The share of last year's departure from the mean that fades. At 1, with no momentum, years are independent."),
    number("momentum", Bounds(0.0, 0.99), 0.0, "The share of last year's change in that departure that is repeated."),
]);

#[rustfmt::skip]
static LARGE_CLAIMS: Table = table("large_claims", "Claims that are simulated one by one, so that per-risk treaties see each.", &[
    key("name", Kind::Text, Need::Text("large"), "Tells apart a line's groups of claims, and keys their random numbers."),
    required("frequency", Kind::Random(AMOUNT, &COUNT), "The number of claims in a year."),
    required("severity", Kind::Random(AMOUNT, &DISTRIBUTION), "The gross size of one claim."),
]);

#[rustfmt::skip]
static RESERVES: Table = table("reserves", "Opening loss reserves: undiscounted, and net of reinsurance.", &[
    key("accident_years", Kind::Tables(&ACCIDENT_YEAR), Need::Unless("triangle"), "The booked reserve of each accident year. The default is the triangle's chain ladder."),
    key("development", FACTOR, Need::Number(1.0), "The true cost over the booked reserve, before unexpected inflation. A mean above 1 is an expected deficiency."),
    number("correlation", FRACTION, 1.0, "The correlation between the normal scores of the accident years. Below 1, it also dilutes a copula on these reserves."),
    section("triangle", &TRIANGLE),
]);

#[rustfmt::skip]
static ACCIDENT_YEAR: Table = table("accident_year", "One accident year's opening reserve.", &[
    required("year", Kind::Whole(0, 9999), "The accident year, before `first_year`. One that is older than the payment pattern is paid in year 1."),
    required("amount", Kind::Number(SIGNED), "The booked reserve."),
    optional("development", FACTOR, "Replaces the line's `development` for this year."),
]);
