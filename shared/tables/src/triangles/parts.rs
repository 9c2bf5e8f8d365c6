//! Reads the triangles of several sheets or blocks as one set, with each part's name in their keys.

use super::blocks::{Block, blocks};
use super::measures::without_measure;
use super::{Keyed, Measure, Role, Selection, Timing, Triangles, read_table};
use crate::headings::{Words, two_perspectives};
use crate::row::{choices, label};
use crate::{Result, Table, quoted};

/// The most triangles that have control totals of their own.
const MOST_TOTALLED: usize = 20;

type Reader<'a> = &'a dyn Fn(&Table, &Selection) -> Result<Triangles>;

/// A sheet or a block.
struct Part<'a> {
    name: String,
    table: &'a Table,
}

/// Keeps the parts that `selection` asks for, and returns what it then asks of each. `noun` is
/// `sheet` or `block`, which stands for a column in its conditions.
fn pick(parts: &mut Vec<Part>, noun: &str, selection: &Selection) -> Result<Selection> {
    let (mut rest, table) = (selection.clone(), parts[0].table);
    let (own, others) = rest.only.into_iter().partition(|(column, _)| label(column) == noun);
    let wanted: Vec<(String, String)> = own;
    rest.only = others;
    rest.by.iter_mut().for_each(|by| by.retain(|column| label(column) != noun));
    let is_named = |part: &Part, text: &str| label(&part.name) == label(text);
    if let Some((_, text)) =
        wanted.iter().find(|(_, text)| !parts.iter().any(|part| is_named(part, text)))
    {
        let known = choices(parts.iter().map(|part| &part.name));
        return Err(table.error(format!("no {noun} is called {}; there are {known}", quoted(text))));
    }
    parts.retain(|part| wanted.is_empty() || wanted.iter().any(|(_, text)| is_named(part, text)));
    let holds_value = |part: &Part| match &selection.value {
        Some(value) => {
            Words::of(value).all().all(|word| Words::of(&part.name).all().any(|own| own == word))
        }
        None => {
            selection.role == Role::Incurred
                && Measure::named(&part.name) == Some(Measure::Incurred)
        }
    };
    if parts.iter().any(holds_value) {
        parts.retain(holds_value);
        // Each part then holds only those amounts, unless it is long and has a column of that name.
        rest.value =
            rest.value.filter(|value| parts.iter().all(|part| part.table.column(value).is_ok()));
        rest.role = if rest.role == Role::Incurred { Role::Only } else { rest.role };
    }
    Ok(rest)
}

/// The triangles of all the `parts`. One that cannot be read stands for a triangle that cannot be.
fn merged(
    mut parts: Vec<Part>,
    noun: &str,
    selection: &Selection,
    read: Reader,
) -> Result<Triangles> {
    let (first, names) = (parts[0].table, choices(parts.iter().map(|part| &part.name)));
    first.note(format!("each {noun} has its own triangles: {names} (--where {noun}=…)"));
    let rest = pick(&mut parts, noun, selection)?;
    let (mut all, mut titles, mut whole) = (Vec::new(), Vec::new(), None::<Triangles>);
    for part in &parts {
        let key = (noun.to_owned(), part.name.clone());
        let found = read(part.table, &rest);
        let is_unread =
            found.as_ref().map_or(true, |found| found.all.iter().all(|one| one.case.is_err()));
        let is_no_loss = |measure: &Measure| match measure {
            Measure::Premium => is_unread || without_measure(&part.name).is_empty(),
            other => is_unread && !other.accumulates(),
        };
        match (found, Measure::named(&part.name).filter(|one| parts.len() > 1 && is_no_loss(one))) {
            (_, Some(measure)) => {
                first.warn(format!(
                    "{noun} {} holds {}, and is left out.",
                    quoted(&part.name),
                    measure.noun()
                ));
            }
            (Ok(mut found), _) => {
                // Above the first block stands the whole sheet's title too, so only a sheet's counts.
                let title = if noun == "sheet" { &part.table.title } else { "" };
                titles.extend(found.titles.iter().map(|own| format!("{own} {title}")));
                for mut keyed in found.all.drain(..) {
                    keyed.key.insert(0, key.clone());
                    all.push(keyed);
                }
                found.has_premium |= whole.as_ref().is_some_and(|whole| whole.has_premium);
                whole = Some(found);
            }
            (Err(mut fault), _) => {
                if parts.len() > 1 {
                    fault.0 += &format!(
                        "; if {noun} {} is no triangle, pick the others with --where {noun}=…",
                        quoted(&part.name)
                    );
                }
                titles.push(String::new());
                all.push(Keyed { key: vec![key], case: Err(fault) });
            }
        }
    }
    match (whole, all.iter().find_map(|keyed| keyed.case.clone().err())) {
        (Some(whole), _) => Ok(Triangles {
            all,
            titles,
            amounts_name: whole.value.clone().unwrap_or_default(),
            ..whole
        }),
        (None, fault) => {
            Err(fault.unwrap_or_else(|| first.error(format!("no {noun} holds losses"))))
        }
    }
}

/// The blocks' titles, or their numbers where those do not tell them apart.
fn names_of(blocks: &[Block]) -> Vec<String> {
    let name = |(at, block): (usize, &Block)| {
        let is_unique =
            blocks.iter().filter(|other| label(&other.title) == label(&block.title)).count() == 1;
        if is_unique && !block.title.is_empty() {
            block.title.clone()
        } else {
            format!("{} {}", block.title, at + 1).trim().into()
        }
    };
    blocks.iter().enumerate().map(name).collect()
}

/// The blocks as one table, if their header is only repeated: as it is for each page, above each
/// label of a column, or above parts that `--sum` is to add up.
fn as_one(
    table: &Table,
    blocks: &[Block],
    selection: &Selection,
    timing: &Timing,
) -> Option<Triangles> {
    let titles: Vec<&str> = blocks.iter().map(|block| block.title.as_str()).collect();
    let is_of_one_kind =
        titles.iter().all(|title| Measure::named(title) == Measure::named(titles[0]))
            && two_perspectives(&titles).is_none()
            && !titles.iter().any(|title| Words::of(title).suggests_total());
    let is_untitled = titles[1..].iter().all(|title| {
        title.is_empty() || *title == titles[0] || Words::of(title).holds("cont page")
    });
    table.tentatively(|| {
        let found = read_table(table, selection, timing).ok()?;
        let is_sound = found.all.iter().all(|keyed| keyed.case.is_ok());
        let is_told_apart = found.all.len() >= blocks.len() || !selection.only.is_empty();
        let is_one = is_told_apart || is_of_one_kind && (is_untitled || selection.sum);
        (is_sound && (is_one || !table.corrects())).then_some(found)
    })
}

fn read_sheet(table: &Table, selection: &Selection, timing: &Timing) -> Result<Triangles> {
    if table.columns().is_empty() {
        return Err(table.error("no header with numbers below it was found"));
    }
    let read = |table: &Table, selection: &Selection| read_table(table, selection, timing);
    let is_long = selection.layout == Some(super::Layout::Long);
    match &if is_long { Vec::new() } else { blocks(table)? }[..] {
        [] => read(table, selection),
        [only] => {
            table.note(format!("the ages are in row {} (--header-row)", only.table.header.number));
            read(&only.table, selection)
        }
        several => as_one(table, several, selection, timing).map_or_else(
            || {
                let parts = names_of(several)
                    .into_iter()
                    .zip(several)
                    .map(|(name, block)| Part { name, table: &block.table });
                merged(parts.collect(), "block", selection, &read)
            },
            Ok,
        ),
    }
}

/// Records what each triangle comes to, to be ticked against the file.
fn add_totals(table: &Table, found: &Triangles) {
    let latest = |keyed: &Keyed| {
        keyed
            .case
            .as_ref()
            .map_or(0.0, |case| case.triangle.origins().iter().map(|origin| origin.latest()).sum())
    };
    table.total("triangles", found.all.len() as f64);
    if found.all.len() > MOST_TOTALLED {
        return table.total("latest diagonal of all", found.all.iter().map(latest).sum());
    }
    for (keyed, case) in
        found.all.iter().filter_map(|keyed| Some((keyed, keyed.case.as_ref().ok()?)))
    {
        let of = if keyed.key.is_empty() {
            String::new()
        } else {
            format!(" of {}", quoted(&keyed.name()))
        };
        table.total(format!("origins{of}"), case.triangle.origins().len() as f64);
        table.total(format!("ages{of}"), case.triangle.columns() as f64);
        table
            .total(format!("latest diagonal{of}, at {}", case.triangle.valuation()), latest(keyed));
        if !case.premiums.is_empty() {
            table.total(format!("premium{of}"), case.premiums.iter().map(|one| one.1).sum());
        }
    }
}

/// The triangles of a file's `sheets`, of which there must be at least one. Where there are several
/// sheets or blocks, the keys start with `sheet` or `block`.
pub fn read_sheets(sheets: &[Table], selection: &Selection, timing: &Timing) -> Result<Triangles> {
    let read = |table: &Table, selection: &Selection| read_sheet(table, selection, timing);
    let found = match sheets {
        [only] => {
            let mut found = read(only, selection)?;
            if Measure::named(&found.amounts_name).is_none() {
                found.amounts_name = only.sheet().unwrap_or_default().into();
            }
            found
        }
        _ => {
            let parts = sheets
                .iter()
                .map(|table| Part { name: table.sheet().unwrap_or_default().into(), table });
            merged(parts.collect(), "sheet", selection, &read)?
        }
    };
    add_totals(&sheets[0], &found);
    Ok(found)
}
