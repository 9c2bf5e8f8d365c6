//! Labels that are told only beside their neighbours: ages in words, and fiscal years.

use tailrace_reserving::Month;

use crate::headings::{Words, YEAR};
use crate::periods::{Label, year};

const MONTHS: &str = "m mo mos mth mths month months monat monate mois mes meses mesi maanden";
const QUARTERS: &str = "q qtr quarter quarters quartal quartale trimestre trimestres";
const MORE_YEARS: &str = "y yrs jahre ans annees anos anni jaren";
const SMALL: [&str; 20] = [
    "zero",
    "one first",
    "two second",
    "three third",
    "four fourth",
    "five fifth",
    "six sixth",
    "seven seventh",
    "eight eighth",
    "nine ninth",
    "ten tenth",
    "eleven eleventh",
    "twelve twelfth",
    "thirteen",
    "fourteen",
    "fifteen",
    "sixteen",
    "seventeen",
    "eighteen",
    "nineteen",
];
const TENS: [&str; 8] =
    ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];

/// A label with one number in it, such as `V3`, `24 Monate`, `two years` or `12-24`.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Worded {
    pub(super) label: Label,
    /// Its other words, which the labels of one axis share.
    pub(super) stem: String,
}

#[derive(Clone, Copy)]
enum Token {
    Number(f64),
    /// Its length in months.
    Unit(i32),
}

fn spelt(word: &str) -> Option<f64> {
    let small = SMALL.iter().position(|forms| forms.split(' ').any(|form| form == word));
    let tens = TENS.iter().position(|tens| *tens == word).map(|at| 10 * (at + 2));
    small.or(tens).map(|number| number as f64)
}

fn unit(word: &str) -> Option<i32> {
    let units = [(MONTHS, 1), (QUARTERS, 3), (YEAR, 12), (MORE_YEARS, 12)];
    units.into_iter().find(|(words, _)| words.split(' ').any(|own| own == word)).map(|one| one.1)
}

/// Its numbers and units, and its other words.
fn tokens(text: &str) -> (Vec<Token>, String) {
    let (mut all, mut stem, mut is_spelt) = (Vec::new(), Vec::new(), false);
    let mut figures = text
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .map(|figure| figure.trim_matches('.'))
        .filter(|figure| !figure.is_empty());
    let words = Words::of(text);
    let mut words = words.all();
    while let Some(word) = words.next() {
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            let figure = figures.next().unwrap_or(word);
            // The decimals came as a word of their own.
            if figure.contains('.') {
                words.next();
            }
            all.push(Token::Number(figure.parse().unwrap_or(f64::NAN)));
        } else if let Some(Token::Number(before)) = all.last_mut().filter(|_| is_spelt)
            && let Some(more) = if word == "hundred" { Some(99.0 * *before) } else { spelt(word) }
        {
            *before += more;
        } else if let Some(token) = spelt(word).map(Token::Number).or(unit(word).map(Token::Unit)) {
            all.push(token);
        } else if !["and", "to", "st", "nd", "rd", "th"].contains(&word) {
            stem.push(word);
        }
        is_spelt = spelt(word).is_some() || is_spelt && ["hundred", "and"].contains(&word);
    }
    (all, stem.join(" "))
}

pub(super) fn worded(text: &str) -> Option<Worded> {
    use Token::*;
    let (tokens, stem) = tokens(Some(text).filter(|text| text.len() <= 60)?);
    // A claims development table counts `at end of accident year`, `one year later`, or `N`, `N+1`.
    let is_first =
        Words::of(&stem).has("end current same initial") && matches!(tokens[..], [Unit(12)]);
    if is_first || stem == "n" && tokens.is_empty() {
        let (stem, unit) = if is_first { ("later", Some(12)) } else { ("n", None) };
        return Some(Worded { label: Label::Count(0.0, unit), stem: stem.into() });
    }
    let (count, unit) = match tokens[..] {
        // `Year 2` counts periods of any length, as `2` does.
        [Number(count)] | [Unit(12), Number(count)] => (count, None),
        [Number(count), Unit(unit)] | [Unit(unit), Number(count)] => (count, Some(unit)),
        [Number(years), Unit(12), Number(months), Unit(1)] => (12.0 * years + months, Some(1)),
        [Number(from), Number(to)] if from < to => (to, None),
        [Number(from), Number(to), Unit(unit)] if from < to => (to, Some(unit)),
        _ => return None,
    };
    let label = match Label::any(&count.to_string())? {
        Label::Count(count, _) => Label::Count(count, unit),
        dated => dated,
    };
    Some(Worded { label, stem })
}

/// A year that straddles two, such as `2020/21` or `FY 2020-2021`, as the first of them.
pub(super) fn fiscal_year(text: &str) -> Option<Label> {
    let (first, second) =
        text.trim_start_matches(|c: char| !c.is_ascii_digit()).split_once(['/', '-', '–'])?;
    let (first, second) = (year(first.trim())?, second.trim());
    let is_next = match second.len() {
        2 => second.parse() == Ok((first + 1) % 100),
        _ => second.parse() == Ok(first + 1),
    };
    is_next.then_some(Label::Period(Month::new(first, 1), 12))
}
