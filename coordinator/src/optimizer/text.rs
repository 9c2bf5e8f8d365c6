//! The search's points, as tables of a study.

use tailrace_search::Point;
use tailrace_store::Request;
use tailrace_study::{BASE_STRATEGY, Study};

use crate::Error;

/// A study's texts have no control characters.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn key(text: &str) -> String {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        text.into()
    } else {
        quoted(text)
    }
}

/// One table of the list `header`.
pub(super) fn table(study: &Study, header: &str, name: &str, point: &Point) -> String {
    let weights = study
        .optimized()
        .entity
        .assets
        .iter()
        .zip(&point.weights)
        .map(|(class, weight)| format!("asset_mix.{} = {weight:?}\n", key(&class.name)));
    let values = study.optimization.varied.iter().zip(&point.values).map(|(varied, value)| {
        match varied.key.as_str() {
            "extra_capital" => format!("extra_capital = {value:?}\n"),
            other if varied.is_whole => format!("set.{} = {value:.0}\n", quoted(other)),
            other => format!("set.{} = {value:?}\n", quoted(other)),
        }
    });
    let from = Some(&study.optimization.from)
        .filter(|from| *from != BASE_STRATEGY)
        .map(|from| format!("from = [{}]\n", quoted(from)));
    format!(
        "\n[[{header}]]\nname = {}\n{}",
        quoted(name),
        from.into_iter().chain(weights).chain(values).collect::<String>()
    )
}

pub(super) fn candidate_name(number: usize) -> String {
    format!("candidate_{}", number + 1)
}

/// The study of `request` with more text.
pub(super) fn extended(
    request: &Request,
    file: &str,
    text: &str,
    more: &str,
) -> Result<Request, Error> {
    let source = format!("{}\n{more}", text.trim_end()).into_bytes();

    let study = Study::parse_among(file, &source, &request.study.files)
        .map_err(|refusal| Error::Refused(refusal.to_string()))?;
    Ok(Request { study, source, ..request.clone() })
}
