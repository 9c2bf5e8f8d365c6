//! The words for the reader's choices, which flags and study keys share.

use std::str::FromStr;

use crate::triangles::{DevelopmentAs, Layout};
use crate::{DateOrder, Mark};

/// A year or a part of one, in months.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Period(pub(crate) i32);

/// A month of any year, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MonthOfYear(pub(crate) i32);

impl FromStr for MonthOfYear {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.parse().ok().filter(|number| (1..=12).contains(number));
        let month = number.or_else(|| crate::periods::month_named(text));
        month.map(MonthOfYear).ok_or_else(|| "give a month, such as 3 or March".into())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delimiter(pub(crate) char);

macro_rules! words {
    ($Type:ty: $($word:literal $(| $sign:literal)? => $value:expr),*) => {
        impl FromStr for $Type {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                match text.to_lowercase().as_str() {
                    $($word $(| $sign)? => Ok($value),)*
                    _ => Err(format!("the choices are {}", [$($word),*].join(", "))),
                }
            }
        }
    };
}

words!(Mark: "point" | "." => Mark::Point, "comma" | "," => Mark::Comma);
words!(DateOrder: "dmy" => DateOrder::DayFirst, "mdy" => DateOrder::MonthFirst);
words!(Layout: "long" => Layout::Long, "wide" => Layout::Wide, "transposed" => Layout::Transposed);
words!(DevelopmentAs: "age" => DevelopmentAs::Age, "lag" => DevelopmentAs::Lag);
words!(Period: "year" => Period(12), "half" => Period(6), "quarter" => Period(3), "month" => Period(1));
words!(Delimiter:
    "comma" | "," => Delimiter(','),
    "semicolon" | ";" => Delimiter(';'),
    "tab" | "\t" => Delimiter('\t'),
    "bar" | "|" => Delimiter('|')
);
