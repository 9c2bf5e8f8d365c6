//! Premiums from a table of their own: a row for each origin of each triangle.

use std::collections::{BTreeMap, HashMap};

use super::axes::labels;
use super::layout::{Place, choose, origin_columns, premium_columns};
use super::{Selection, Triangles};
use crate::row::label;
use crate::{Cell, Result, Table, quoted};

/// Replaces the triangles' premiums. The table needs the columns that tell the triangles apart,
/// unless there is only one.
pub fn add_premiums(triangles: &mut Triangles, table: &Table, selection: &Selection) -> Result<()> {
    let mut rows = table.rows()?;
    let asked = selection.origin.clone().filter(|name| table.column(name).is_ok());
    let origin = choose(table, &asked, &origin_columns(table, &rows), ("origins", "--origin"))?;
    let premium =
        choose(table, &selection.premium, &premium_columns(table), ("premium", "--premium"))?;
    table.note(format!("premium is in {} (--premium)", quoted(&table.columns()[premium])));
    let mut keys = Vec::new();
    for (part, (name, _)) in triangles.all[0].key.iter().enumerate() {
        let varies = triangles.all.iter().any(|one| one.key[part] != triangles.all[0].key[part]);
        match table.column(name) {
            Ok(column) => keys.push((part, column)),
            Err(error) if varies => return Err(error),
            Err(_) => {}
        }
    }
    rows.retain(|row| !row.cell(premium).is_missing());
    let places: Vec<Place> = rows.iter().map(|row| Place(row, origin)).collect();
    let (numbers, labels) =
        (table.numbers(&[premium])?, labels(table, &places, selection.date_order)?);

    let mut all: HashMap<Vec<String>, BTreeMap<_, f64>> = HashMap::new();
    for (row, found) in rows.iter().zip(labels) {
        let text = row.cell(origin).text();
        let Some(start) = found.and_then(|found| triangles.origins.start(found)) else {
            if matches!(row.cell(origin), Cell::Text(text) if label(text).contains("prior")) {
                continue;
            }
            return Err(table.cell_error(
                row,
                origin,
                format!("{} is not an origin like the triangles'", quoted(&text)),
            ));
        };
        let own =
            all.entry(keys.iter().map(|key| label(&row.cell(key.1).text())).collect()).or_default();
        if own.contains_key(&start) && !selection.sum {
            return Err(table.cell_error(
                row,
                origin,
                "this origin already has a premium; to add them up, give --sum",
            ));
        }
        *own.entry(start).or_default() += numbers.required(row, premium)?;
    }
    for keyed in &mut triangles.all {
        let own = all.get(&keys.iter().map(|key| label(&keyed.key[key.0].1)).collect::<Vec<_>>());
        if let Ok(case) = &mut keyed.case {
            case.premiums =
                own.into_iter().flatten().map(|(&start, &premium)| (start, premium)).collect();
        }
    }
    triangles.has_premium = true;
    Ok(())
}
