//! What the caller knows of a file of scenarios, against which its figures are tested.

use crate::Period;

/// What a column is a series of.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum SeriesKind {
    /// An amount, which adds up over a year.
    Losses,
    /// A ratio, which is averaged over a year.
    LossRatio,
    /// A return that varies by tens of percent a year, as that of stocks does.
    StockReturn,
    /// Any other total return.
    Return,
    /// Inflation or the return on cash, which stays near today's rate.
    Rate,
    /// A zero-coupon yield, with its maturity in years.
    Yield(f64),
    /// A multiplier, a deflator or an exchange rate.
    Level,
    /// Anything else. It is taken as it is at each year's end.
    #[default]
    Other,
}

/// How a file writes a series.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quote {
    Decimal,
    Percent,
    /// The level of an index, whose growth is the return.
    Index,
    /// 1 plus each step's return.
    Factor,
    /// The price of a zero-coupon bond that repays 1 or 100.
    Price,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Meaning {
    pub kind: SeriesKind,
    /// Its value today, by the study.
    pub today: Option<f64>,
    /// It is detected if it is not given.
    pub quote: Option<Quote>,
}

/// What the rows of year 0 are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum YearZero {
    Today,
    FirstYear,
}

/// Whatever is left out is detected.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Meanings {
    /// In the order of the columns that are asked for.
    pub columns: Vec<Meaning>,
    /// The years that the caller will use.
    pub years: usize,
    /// The time from one row of a scenario to the next.
    pub step: Option<Period>,
    pub year_zero: Option<YearZero>,
    /// Whether inflation and the return on cash are rates for a year, where the steps are shorter.
    pub are_rates_yearly: Option<bool>,
    /// Whether the rows of one scenario and year are added up.
    pub adds_rows: bool,
}

impl Quote {
    /// Each with the key that lists its columns in a study.
    pub const KEYS: [(Quote, &str); 5] = [
        (Quote::Decimal, "in_decimals"),
        (Quote::Percent, "in_percent"),
        (Quote::Index, "index_levels"),
        (Quote::Factor, "growth_factors"),
        (Quote::Price, "bond_prices"),
    ];

    /// Whether a series of this kind can be written so.
    pub fn suits(self, kind: SeriesKind) -> bool {
        let is_growth =
            matches!(kind, SeriesKind::StockReturn | SeriesKind::Return | SeriesKind::Rate);
        match self {
            Quote::Decimal | Quote::Percent => true,
            Quote::Index | Quote::Factor => is_growth,
            Quote::Price => matches!(kind, SeriesKind::Yield(maturity) if maturity > 0.0),
        }
    }
}

impl Meaning {
    pub fn of(kind: SeriesKind, today: Option<f64>) -> Meaning {
        Meaning { kind, today, quote: None }
    }
}

impl Meanings {
    pub(super) fn of(&self, series: usize) -> Meaning {
        self.columns.get(series).copied().unwrap_or_default()
    }

    pub(super) fn are_losses(&self) -> bool {
        matches!(self.of(0).kind, SeriesKind::Losses | SeriesKind::LossRatio)
    }
}
