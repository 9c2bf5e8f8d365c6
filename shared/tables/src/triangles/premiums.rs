//! Premiums from a table of their own: a row for each origin of each triangle.

use std::collections::{BTreeMap, HashMap};

use tailrace_reserving::Month;

use super::axes::OriginScale;
use super::entries::Place;
use super::labels::axis;
use super::shape::{ORIGINS, PREMIUM, choose, is_label, mostly, origin_columns, premium_columns};
use super::{Keyed, Selection, Triangles};
use crate::periods::Label;
use crate::profile::Profile;
use crate::row::label;
use crate::{Cell, Result, Row, Table, quoted};

/// A part of the triangles' keys, and the column that has it.
struct KeyColumn {
    part: usize,
    column: usize,
}

/// The columns that tell the triangles' premiums apart: by their names, or else by their labels.
fn key_columns(triangles: &Triangles, table: &Table, rows: &[Row]) -> Result<Vec<KeyColumn>> {
    let mut keys = Vec::new();
    for (part, (name, first)) in triangles.all[0].key.iter().enumerate() {
        let varies =
            triangles.all.iter().any(|one| one.key.get(part).is_none_or(|own| own.1 != *first));
        let has_label =
            |&at: &usize| rows.iter().any(|row| label(&row.cell(at).text()) == label(first));
        match (table.column(name), table.heeded().find(has_label).filter(|_| varies)) {
            (Ok(column), _) | (_, Some(column)) => keys.push(KeyColumn { part, column }),
            (Err(error), None) if varies => return Err(error),
            (Err(_), None) => {}
        }
    }
    Ok(keys)
}

/// The premiums in one column, of the rows that are `own`, by the first month of each origin.
fn premiums_of(
    table: &Table,
    own: &[(&Row, Option<Label>)],
    origin: usize,
    premium: usize,
    keyed: &Keyed,
    is_summed: bool,
) -> Result<Vec<(Month, f64)>> {
    let Ok(case) = &keyed.case else { return Ok(Vec::new()) };
    let scale = OriginScale { months: case.triangle.calendar().origin_months };
    // A year's label does not say in which month the triangle's years start.
    let shift = case.triangle.origins()[0].start.0.rem_euclid(scale.months);
    let (numbers, mut all) = (table.numbers(&[premium])?, BTreeMap::new());
    for &(row, found) in own.iter().filter(|one| !one.0.cell(premium).is_missing()) {
        let start = match found {
            Some(year @ Label::Period(_, 12)) => scale.start(year).map(|start| start.plus(shift)),
            other => other.and_then(|label| scale.start(label)),
        };
        let Some(start) = start else {
            if matches!(row.cell(origin), Cell::Text(text) if label(text).contains("prior")) {
                continue;
            }
            let text = quoted(&row.cell(origin).text());
            return Err(table.cell_error(
                row,
                origin,
                format!("{text} is not an origin like the triangles'"),
            ));
        };
        if all.contains_key(&start) && !is_summed {
            let cause = "this origin already has a premium; if they are parts of one, add them up with --sum";
            return Err(table.cell_error(row, origin, cause));
        }
        *all.entry(start).or_default() += numbers.required(row, premium)?;
    }
    Ok(all.into_iter().collect())
}

/// Replaces the triangles' premiums. The table needs the columns that tell the triangles apart, or
/// else a column with the name of each, unless there is only one.
pub fn add_premiums(triangles: &mut Triangles, table: &Table, selection: &Selection) -> Result<()> {
    let rows = table.rows()?;
    let asked = selection.origin.clone().filter(|name| table.column(name).is_ok());
    let mut origins = origin_columns(table, &rows);
    if origins.is_empty() {
        origins.extend(table.heeded().find(|&at| mostly(&rows, at, is_label)));
    }
    let origin = choose(table, &asked, &origins, ORIGINS)?;
    table.uses(origin, "origins");
    let own_columns: Option<Vec<usize>> = triangles
        .all
        .iter()
        .map(|one| table.column(&one.name()).ok().filter(|_| !one.key.is_empty()))
        .collect();
    let (columns, keys) = match own_columns.filter(|_| selection.premium.is_none()) {
        Some(columns) => (columns, Vec::new()),
        None => {
            let premium = choose(table, &selection.premium, &premium_columns(table), PREMIUM)?;
            table.note(format!("premium is in {} (--premium)", table.shown(premium)));
            (vec![premium; triangles.all.len()], key_columns(triangles, table, &rows)?)
        }
    };
    keys.iter().for_each(|key| table.uses(key.column, "tells the triangles apart"));
    let places: Vec<Place> = rows.iter().map(|row| Place { row, column: origin }).collect();
    let mut by_key: HashMap<Vec<String>, Vec<_>> = HashMap::new();
    for (row, found) in rows.iter().zip(axis(table, &places, selection.date_order)?.labels) {
        let key = keys.iter().map(|key| label(&row.cell(key.column).text())).collect();
        by_key.entry(key).or_default().push((row, found));
    }
    for column in
        table.heeded().filter(|at| selection.sum && keys.iter().all(|key| key.column != *at))
    {
        let profile = Profile::of(&rows, column);
        if let Some(cause) =
            profile.labels().and_then(|labels| super::added::conflict(table, column, labels))
        {
            return Err(table.error(cause));
        }
    }
    let mut total = 0.0;
    for (keyed, &premium) in triangles.all.iter_mut().zip(&columns) {
        let key: Vec<String> =
            keys.iter().filter_map(|key| Some(label(&keyed.key.get(key.part)?.1))).collect();
        let own = by_key.get(&key).map_or(&[][..], Vec::as_slice);
        let premiums = premiums_of(table, own, origin, premium, keyed, selection.sum)?;
        total += premiums.iter().map(|one| one.1).sum::<f64>();
        table.uses(premium, "premium");
        keyed.case.iter_mut().for_each(|case| case.premiums.clone_from(&premiums));
    }
    table.total("sum of the premium that is used", total);
    triangles.has_premium = true;
    Ok(())
}
