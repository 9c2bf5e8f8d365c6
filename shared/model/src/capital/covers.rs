//! How lines share the result of a cover on totals, for their profits and prices.

use std::collections::BTreeMap;

use tailrace_study::{Study, Treaty};

use crate::reinsurance::{Programme, StopLosses, Subject};

/// For each cover on totals, its lines with their shares of its result, in their own currencies. A cover
/// within a group is nothing to the group, and has none.
pub(crate) type CoverShares = Vec<Vec<(usize, f64)>>;

/// How much of a subject a cover has: its opening reserves, or its planned premium in year 1.
fn size(study: &Study, programme: &Programme, treaty: &Treaty, subject: &Subject) -> f64 {
    let line = &study.entity.lines[subject.line];
    let size = match subject.part {
        None if treaty.cover.is_retroactive() => line.opening_reserve(),
        None => line.premium.planned_earned(0),
        // A group's cover has the whole line already.
        Some(_) if treaty.parties.is_of_group => 0.0,
        Some(part) => programme.terms(study, subject.line).within[part].prices[0][0]
            .planned(line.premium.planned_earned(0)),
    };
    // The smallest number stands in for none, so that such lines share equally.
    (size * subject.factor).max(f64::MIN_POSITIVE)
}

/// Lines share a stop loss by their premium, and a retroactive cover by their reserves. Of a line that
/// its buyer assumes, only the premium that is assumed counts.
pub(crate) fn cover_shares(
    study: &Study,
    stop_losses: &StopLosses,
    programme: &Programme,
) -> CoverShares {
    let (mut all, mut sizes_by_cover) = (Vec::new(), Vec::<(&Treaty, BTreeMap<usize, f64>)>::new());
    for (cover, (treaty, subjects, rate)) in stop_losses.covers().enumerate() {
        let mut sizes = BTreeMap::new();
        for subject in subjects {
            *sizes.entry(subject.line).or_insert(0.0) += size(study, programme, treaty, subject);
        }
        for (assumed, factor) in stop_losses.assumed_by(cover) {
            let (assumed, theirs) = &sizes_by_cover[assumed];
            let whole: f64 = theirs.values().sum();
            let price: f64 = assumed
                .cover
                .layers()
                .iter()
                .map(|layer| layer.premium.at(0) + layer.rate.at(0) * whole)
                .sum();
            for (&line, size) in theirs {
                *sizes.entry(line).or_insert(0.0) +=
                    (size / whole * price * factor).max(f64::MIN_POSITIVE);
            }
        }
        let whole: f64 = sizes.values().sum();
        let share = |(&line, size): (&usize, &f64)| {
            (line, size / whole / (study.rate(study.owner(line)) / rate))
        };
        all.push(sizes.iter().filter(|_| treaty.parties.assumer.is_none()).map(share).collect());
        sizes_by_cover.push((treaty, sizes));
    }
    all
}
