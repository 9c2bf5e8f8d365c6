//! Numbers for people.

/// With commas between thousands, and no minus sign on a figure that rounds to 0.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let is_negative = value < 0.0 && digits.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    format!("{}{}{fraction}", if is_negative { "-" } else { "" }, groups.join(","))
}

/// The decimals that show the largest of `values` to five figures.
pub fn decimals_for(values: impl Iterator<Item = f64>) -> usize {
    let largest = values.fold(0.0, |most: f64, value| most.max(value.abs()));
    let scaled = std::iter::successors(Some(largest), |value| Some(value * 10.0));
    scaled.take(9).take_while(|&value| 0.0 < value && value < 1e4).count()
}

pub fn percent(value: f64, decimals: usize) -> String {
    format!("{}%", grouped(100.0 * value, decimals))
}

/// A figure's text, with a plus sign if it is above 0.
pub fn signed(text: String) -> String {
    let is_positive =
        !text.starts_with('-') && text.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    if is_positive { format!("+{text}") } else { text }
}

/// A level as a percentage, with only the decimals that it has.
pub fn level(value: f64) -> String {
    format!("{}%", format!("{:.10}", 100.0 * value).trim_end_matches('0').trim_end_matches('.'))
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// To three figures, since the rare ones matter most.
pub fn chance(value: f64) -> String {
    percent(value, decimals_for([1e4 * value].into_iter()))
}
