//! What a column's name says of it. Names come here folded: letters and digits, in lower case.

use crate::headings::{DATE, Words, YEAR};

/// Which amounts are wanted, where a table has several.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// The only column of amounts, or else the paid one.
    #[default]
    Paid,
    /// A column whose name says that it is incurred or ultimate.
    Incurred,
    /// Ultimate losses in a table of their own: its only column of amounts, or else such a one.
    Only,
}

fn holds(name: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| name.contains(part))
}

impl Role {
    pub(super) fn measure(self) -> super::Measure {
        if self == Self::Paid { super::Measure::Paid } else { super::Measure::Incurred }
    }

    pub(super) fn fits(self, name: &str) -> bool {
        match self {
            Self::Paid => holds(name, &["paid", "payment"]) && !name.contains("unpaid"),
            Self::Incurred | Self::Only => holds(name, &["incur", "ultimate"]),
        }
    }
}

fn is_amount(name: &str) -> bool {
    holds(name, &["paid", "incur", "amount", "premium", "ultimate"])
}

pub(super) fn is_origin(name: &str) -> bool {
    let short =
        ["ay", "aq", "uy", "uwy", "py", "acc", "accyr", "accyear", "uwyear", "yoa", "cohort"];
    let long = [
        "accident",
        "underwriting",
        "policyyear",
        "lossyear",
        "occurrence",
        "reportyear",
        "treatyyear",
    ];
    let is_plain = name.contains("origin") && !name.contains("original");
    (short.contains(&name) || holds(name, &long) || is_plain) && !is_amount(name)
}

/// It names the origin only if no column does so more clearly.
pub(super) fn is_plain_period(name: &str) -> bool {
    ["year", "yr", "period", "quarter", "month"].contains(&name)
}

pub(super) fn is_development(name: &str) -> bool {
    let starts = ["dev", "eval", "lag", "age", "asof", "asat", "valdate"]
        .iter()
        .any(|s| name.starts_with(s));
    let within = holds(name, &["development", "valuation", "calendar", "maturity", "delay"]);
    (starts || within || ["dy", "cy", "months"].contains(&name))
        && !name.starts_with("agen")
        && !is_amount(name)
}

pub(super) fn is_in_months(name: &str) -> bool {
    name.contains("month")
}

pub(super) fn is_key(name: &str) -> bool {
    let short = ["line", "lob", "class", "segment", "company", "entity", "grcode", "portfolio"];
    short.contains(&name)
        || holds(name, &["lineofbusiness", "companycode", "companyid", "reservingclass"])
}

pub(super) fn is_premium(name: &str) -> bool {
    name.contains("prem") || name == "exposure"
}

/// Whether the name says that its amounts are incremental, or that they are cumulative. It is
/// given as it is written.
pub(super) fn says_incremental(name: &str) -> Option<bool> {
    let words = Words::of(name);
    let starts =
        |stems: [&str; 2]| words.all().any(|word| stems.iter().any(|stem| word.starts_with(stem)));
    let is_incremental =
        starts(["incr", "inkr"]) && !words.holds("increase") || words.holds("increment");
    let is_cumulative =
        starts(["cum", "kum"]) || words.holds("cumul todate") || words.has("ptd itd");
    (is_incremental != is_cumulative).then_some(is_incremental)
}

/// Whether a heading says that it holds the day of a loss. It yields to [`is_origin`].
pub(super) fn is_loss_date(words: &Words) -> bool {
    let has_time = words.has(DATE) || words.has(YEAR) || words.holds("date datum jahr");
    words.has("dol")
        || words.holds("survenance anfall")
        || has_time && words.holds("loss incident event schaden sinistr siniestro")
}

/// Whether a heading says that it holds the day of a payment. It yields to [`is_development`].
pub(super) fn is_payment_date(words: &Words) -> bool {
    let has_time =
        words.has(DATE) || words.has(YEAR) || words.holds("date datum month quarter period");
    has_time
        && words.holds(
            "pay paid trans book post accounting movement zahl buchung paiement reglement pago",
        )
}

/// Whether a heading names a date in a claim's life that is neither its origin nor a payment.
pub(super) fn is_other_date(words: &Words) -> bool {
    words.holds(
        "report notif open close settle birth incept expir effective melde declar extract creat",
    )
}

/// Whether a heading says that it holds the day on which totals to date were taken.
pub(super) fn is_valuation(words: &Words) -> bool {
    words.holds("valuation eval asof asat stichtag")
}
