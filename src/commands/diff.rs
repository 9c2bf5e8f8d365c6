//! `diff`.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde_json::{Value, json};
use tailrace_report::{Headline, headlines, unit};
use tailrace_risk::CLEAR_ERRORS;
use tailrace_store::Run;
use tailrace_study::Study;

use crate::args::DiffArgs;
use crate::format::{chance, counted, decimals_for, error, grouped, print, row, signed, table};

const MOST_CHARACTERS: usize = 60;

/// A key, and its value in each run if it has one.
type Change = (String, [Option<String>; 2]);

/// Each key, with its value and whether the study gives it. A data file's value is its checksum.
async fn assumptions(run: &Run) -> Result<Vec<(String, (String, bool))>> {
    let plan = &run.plan;
    let of_run = [
        ("paths", plan.paths.to_string()),
        ("seed", plan.seed.to_string()),
        ("Tailrace's version", plan.engine_version.clone()),
    ];
    let keys = run.study.assumptions.iter().filter(|one| !["paths", "seed"].contains(&&*one.key));
    let mut all: Vec<_> =
        of_run.into_iter().map(|(key, value)| (key.into(), (value, true))).collect();
    all.extend(keys.map(|one| (one.key.clone(), (one.value.clone(), one.is_given))));
    let is_toml = |name: &str| {
        run.study.assumptions.iter().any(|one| one.key == "include" && one.value.contains(name))
    };
    let files = run.file_checksums().await?.into_iter().filter(|file| !is_toml(&file.0));
    all.extend(files.map(|(name, checksum)| {
        (format!("the file {name}"), (format!("checksum {}", &checksum[..12]), true))
    }));
    Ok(all)
}

/// The defaults of a part that only one study has are left out.
async fn changes(runs: [&Run; 2]) -> Result<Vec<Change>> {
    let all = [assumptions(runs[0]).await?, assumptions(runs[1]).await?];
    let [before, after] = all
        .each_ref()
        .map(|own| own.iter().map(|(key, value)| (key, value)).collect::<BTreeMap<_, _>>());
    let keys = all[0]
        .iter()
        .chain(all[1].iter().filter(|one| !before.contains_key(&one.0)))
        .map(|one| &one.0);
    let change = |key: &String| match [before.get(key), after.get(key)] {
        [Some(a), Some(b)] if a.0 == b.0 => None,
        [Some((_, false)), None] | [None, Some((_, false))] => None,
        values => Some((key.clone(), values.map(|value| value.map(|value| value.0.clone())))),
    };
    Ok(keys.filter_map(change).collect())
}

struct Move<'a> {
    name: &'a str,
    figures: [Option<&'a Headline>; 2],
}

impl Move<'_> {
    /// With its standard error, if the runs' own are independent.
    fn change(&self) -> Option<(f64, Option<f64>)> {
        let (before, after) = (self.figures[0]?, self.figures[1]?);
        Some((
            after.value - before.value,
            before.std_error.zip(after.std_error).map(|(a, b)| (a * a + b * b).sqrt()),
        ))
    }

    fn verdict(&self) -> &'static str {
        match (self.change(), self.figures[0]) {
            (None, Some(_)) => "only_in_a",
            (None, None) => "only_in_b",
            (Some((change, _)), Some(before)) if change.abs() <= 1e-12 * before.value.abs() => {
                "unchanged"
            }
            (Some((_, None)), _) => "error_unknown",
            (Some((change, Some(error))), _) if change.abs() > CLEAR_ERRORS * error => {
                "beyond_error"
            }
            _ => "within_error",
        }
    }

    fn cells(&self) -> Vec<String> {
        let is_ratio = self.figures.iter().flatten().any(|one| one.is_ratio);
        let decimals = decimals_for(self.figures.iter().flatten().map(|one| one.value));
        let show = |value: f64| if is_ratio { chance(value) } else { grouped(value, decimals) };
        let [before, after] =
            self.figures.map(|one| one.map_or(String::new(), |one| show(one.value)));
        let change = self.change().filter(|_| self.verdict() != "unchanged");
        let (moved, doubt) = (
            change.map_or(String::new(), |change| signed(show(change.0))),
            error(change.and_then(|change| change.1), show),
        );
        vec![
            self.name.into(),
            before,
            after,
            moved,
            doubt,
            self.verdict().replace("_a", " A").replace("_b", " B").replace('_', " "),
        ]
    }

    fn json(&self) -> Value {
        let [before, after] = self
            .figures
            .map(|one| one.map(|one| json!({ "value": one.value, "std_error": one.std_error })));
        let (change, std_error) = self.change().unzip();
        json!({ "figure": self.name, "a": before, "b": after, "change": change, "std_error": std_error, "verdict": self.verdict() })
    }
}

/// The names that key a study's random numbers.
fn streams(study: &Study) -> BTreeSet<String> {
    let lines =
        study.entity.lines.iter().enumerate().map(|(at, line)| {
            format!("line {}.{}", study.company(study.owner(at)).name, line.name)
        });
    let perils = study.catastrophes.iter().map(|one| format!("catastrophe {}", one.name));
    let copulas = study.dependences.iter().map(|one| format!("copula {}", one.name));
    lines
        .chain(perils)
        .chain(copulas)
        .chain(study.shocks.iter().map(|one| format!("shock {}", one.name)))
        .collect()
}

fn notes([before, after]: [&Run; 2]) -> Vec<String> {
    let mut notes = Vec::new();
    if unit(&before.study, None) != unit(&after.study, None) {
        notes.push("the runs' amounts are in different units.".into());
    }
    let (own, theirs) = (streams(&before.study), streams(&after.study));
    let is_renamed = !own.is_subset(&theirs) && !theirs.is_subset(&own);
    if before.plan.seed == after.plan.seed && before.plan.identity() != after.plan.identity() {
        notes.push(match is_renamed {
            true => "the runs have one seed, but names key the random numbers, so what is named differently is drawn afresh. A change that is within error may be only that.",
            false => "the runs share their random numbers, so each change is known better than its error here says, and one that is within error may be real. A `[[strategy]]` gives the paired error.",
        }.into());
    }
    for (label, run, other) in [("A", before, after), ("B", after, before)] {
        let between = run.corrections().into_iter().filter(|one| !other.plan.release().lacks(one));
        notes.extend(between.map(|one| {
            format!(
                "{label} is from before the correction `{}`, which may explain a change. {}",
                one.name, one.fault
            )
        }));
    }
    notes
}

pub async fn diff(arguments: &DiffArgs) -> Result<()> {
    let (before, after) = (
        arguments.store.finished(&arguments.before).await?,
        arguments.store.finished(&arguments.after).await?,
    );
    let (runs, all) =
        ([&before.0, &after.0], [headlines(&before.0, &before.1), headlines(&after.0, &after.1)]);
    let names = all[0]
        .iter()
        .chain(all[1].iter().filter(|one| all[0].iter().all(|other| other.name != one.name)));
    let moves: Vec<Move> = names
        .map(|one| Move {
            name: &one.name,
            figures: all.each_ref().map(|own| own.iter().find(|other| other.name == one.name)),
        })
        .collect();
    let changes = changes(runs).await?;
    if arguments.json {
        let changes: Vec<Value> =
            changes.iter().map(|(key, [a, b])| json!({ "key": key, "a": a, "b": b })).collect();
        return print(&format!(
            "{:#}",
            json!({ "assumptions": changes, "figures": moves.iter().map(Move::json).collect::<Vec<_>>(), "notes": notes(runs) })
        ));
    }
    let mut text =
        format!("A is {}, and B is {}\n\n", runs[0].store().location(), runs[1].store().location());
    text += &if changes.is_empty() {
        "No assumption differs.\n".into()
    } else {
        format!("{} changed\n", counted(changes.len() as u64, "assumption"))
    };
    for (key, values) in &changes {
        let [a, b] = values.each_ref().map(|value| value.as_deref().unwrap_or("(none)"));
        let is_long = a.len() + b.len() > MOST_CHARACTERS;
        text += &if is_long {
            format!("  {key}\n      {a}\n    → {b}\n")
        } else {
            format!("  {key}: {a} → {b}\n")
        };
    }
    let rows: Vec<_> = [row(&["", "A", "B", "Change", "", ""])]
        .into_iter()
        .chain(moves.iter().map(Move::cells))
        .collect();
    text += &format!(
        "\nFigures. A change is beyond error if it is more than two standard errors.\n{}",
        table(1, &rows)
    );
    print(&notes(runs).into_iter().fold(text, |text, note| format!("{text}\nNote: {note}\n")))
}
