//! The chain ladder: ultimate = latest × the factors still to come.

use super::Expectation;
use crate::development::Development;
use crate::{Average, Origin, Tail, Triangle, Unfit, listed, total};

pub(crate) fn expectations(development: &Development) -> Vec<Expectation> {
    let expect = |origin: &Origin| {
        let ultimate = origin.latest() * development.to_ultimate(origin.last());
        Expectation { scale: ultimate, reserve: ultimate - origin.latest() }
    };
    development.triangle.origins().iter().map(expect).collect()
}

/// The method's blind spot: an origin with no losses yet gets no reserve, however young it is.
pub(crate) fn empty_origins(development: &Development) -> Option<String> {
    let triangle = development.triangle;
    let since_first_losses = triangle.origins().iter().skip_while(|origin| origin.latest() == 0.0);
    let is_missed = |origin: &&Origin| {
        origin.latest() == 0.0
            && (development.to_ultimate(origin.last()) > 1.0
                || development.links[origin.last()..].iter().any(|link| link.fault.is_some()))
    };
    let names: Vec<String> =
        since_first_losses.filter(is_missed).map(|o| triangle.calendar().label(o.start)).collect();
    (!names.is_empty()).then(|| {
        format!(
            "the latest amount is 0 for {}, so the chain ladder reserves nothing",
            listed(&names)
        )
    })
}

/// The volume-weighted reserves of the origins that begin in each calendar year.
pub fn reserves_by_year(triangle: &Triangle, tail: Tail) -> Result<Vec<(i32, f64)>, Unfit> {
    let development = Development::fit(triangle, Average::Volume, tail);
    development.require(development.first_needed())?;
    let origins = triangle.origins().iter().zip(expectations(&development));
    let all: Vec<(i32, f64)> =
        origins.map(|(origin, own)| (origin.start.year(), own.reserve)).collect();
    Ok(all
        .chunk_by(|a, b| a.0 == b.0)
        .map(|year| (year[0].0, total(year.iter().map(|one| one.1))))
        .collect())
}
