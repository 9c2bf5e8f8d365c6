//! Catastrophes: drawn from distributions, or from a model's tables.

use tailrace_math::Count;
use tailrace_tables::events::{Choice, ROLES, Settings};

use super::Resolver;
use super::files::{filter, opening, text};
use crate::section::Section;
use crate::{Catalogue, Catastrophe, EventTable, Events, Loaded, Peril};

const OF_DISTRIBUTIONS: [&str; 3] = ["frequency", "severity", "shares"];
const OF_TABLES: [&str; 6] =
    ["draw", "years", "samples", "repeats", "correlation", "cap_deviations"];

fn choice(table: &Section) -> Result<Choice, String> {
    let named = |role: &str| Some((role.into(), text(table.table("columns")?, role)?));
    Ok(Choice {
        form: text(table, "form"),
        columns: ROLES.into_iter().filter_map(named).collect(),
        filter: filter(table)?,
    })
}

impl Resolver<'_> {
    pub(super) fn catastrophes(&mut self) -> Vec<Catastrophe> {
        let tables = self.root.tables("catastrophe");
        self.unique_names("a catastrophe", &tables);
        tables.into_iter().filter_map(|table| self.catastrophe(table)).collect()
    }

    /// Each line with its share, times what turns a loss of this `rate` into the line's currency.
    fn shares(
        &mut self,
        owner: &Section,
        entries: &[&Section],
        rate: f64,
    ) -> Option<Vec<(usize, f64)>> {
        let mut shares: Vec<f64> = entries.iter().map(|entry| entry.number("share")).collect();
        if owner.get("shares").is_sound() {
            shares = self.whole_shares("the lines' shares", &shares, owner.span_of("shares"));
        }
        let lines = self.distinct_lines(entries.iter().map(|entry| entry.get("line")))?;
        let rates = self.line_rates();
        Some(
            lines
                .into_iter()
                .zip(shares)
                .map(|(line, share)| (line, share * (rate / rates[line])))
                .collect(),
        )
    }

    fn catastrophe(&mut self, table: &Section) -> Option<Catastrophe> {
        let (name, has_tables) = (table.text("name").into(), table.has("table"));
        let misplaced: &[&str] = if has_tables { &OF_DISTRIBUTIONS } else { &OF_TABLES };
        for key in misplaced.iter().filter(|key| table.is_given(key)) {
            let message = format!(
                "`{key}` is for a catastrophe {} a `table`",
                if has_tables { "without" } else { "with" }
            );
            self.problems.error(table.span_of(key), message);
        }
        let rate = self.currency(table).1;
        if has_tables {
            return self.of_tables(table, rate);
        }
        let entries = table.tables("shares");
        if let Some(entry) = entries.iter().find(|entry| entry.has("segment")) {
            self.problems.error(entry.span_of("segment"), "only a `table` has segments");
        }
        let (shares, events) = (self.shares(table, &entries, rate), self.occurrences(table));
        Some(Catastrophe { name, peril: Peril::Drawn(events?), shares: shares? })
    }

    fn catalogue(&mut self, peril: &Section, tables: &[&Section]) -> Option<Loaded<Catalogue>> {
        let whole = |key: &str| peril.whole(key).map(|number| number as u64);
        let settings = Settings {
            years: whole("years"),
            samples: whole("samples"),
            adds_repeats: text(peril, "repeats").map(|word| word == "add"),
            caps_deviations: peril.flag("cap_deviations"),
            correlation: peril.number("correlation"),
        };
        let readings: Vec<_> = tables
            .iter()
            .map(|table| (table.text("file"), opening(table), choice(table)))
            .collect();
        self.loaded(format!("{settings:?} {readings:?}"), |this| {
            let mut files = Vec::new();
            for (table, (name, _, choice)) in tables.iter().zip(readings) {
                let opened = choice.and_then(|choice| Ok((this.open(name, table)?, choice)));
                files.push(this.reported(table, opened)?);
            }
            let result = Catalogue::read(&files, &settings).map_err(|error| error.0);
            tables.iter().zip(&files).for_each(|(table, file)| this.note_reading(table, &file.0));
            let is_at_fault = |file: &(tailrace_tables::Table, _)| {
                result.as_ref().is_err_and(|cause| cause.starts_with(file.0.name()))
            };
            this.reported(tables[files.iter().position(is_at_fault).unwrap_or(0)], result)
        })
    }

    fn of_tables(&mut self, peril: &Section, usual_rate: f64) -> Option<Catastrophe> {
        let tables = peril.tables("table");
        if tables.is_empty() && peril.is_sound() {
            self.problems.error(peril.span_of("table"), "give at least one table");
        }
        let catalogue =
            (peril.is_sound() && !tables.is_empty()).then(|| self.catalogue(peril, &tables))??;
        let (mut shares, mut factors) =
            (Vec::<(usize, f64)>::new(), vec![Vec::new(); catalogue.segments.len()]);
        for (file, table) in tables.iter().enumerate() {
            let rate = if table.has("currency") { self.currency(table).1 } else { usual_rate };
            let (entries, own) = (
                table.tables("shares"),
                catalogue.segments.iter().enumerate().filter(|one| one.1.0 == file),
            );
            let segment = |entry: &Section| {
                text(entry, "segment").map(|label| catalogue.segment(file, &label))
            };
            let labels: Vec<&str> =
                own.clone().map(|one| one.1.1.as_str()).filter(|label| !label.is_empty()).collect();
            if own.clone().next().is_none() {
                // The table has no rows, and its lines have no losses from it.
                for entry in &entries {
                    let line = self.distinct_lines([entry.get("line")].into_iter())?[0];
                    shares
                        .extend(shares.iter().all(|known| known.0 != line).then_some((line, 1.0)));
                }
                continue;
            }
            if let Some(entry) = entries.iter().find(|entry| segment(entry) == Some(None)) {
                let message =
                    format!("{} has no segment `{}`", table.text("file"), entry.text("segment"));
                self.problems
                    .error(entry.span_of("segment"), message)
                    .suggest(entry.text("segment"), &labels);
                return None;
            }
            for (at, (_, label)) in own {
                // Shares that name no segment are for all the others.
                let of = |wanted| {
                    entries
                        .iter()
                        .copied()
                        .filter(|entry| segment(entry) == wanted)
                        .collect::<Vec<_>>()
                };
                let Some(entries) =
                    [Some(Some(at)), None].map(of).into_iter().find(|found| !found.is_empty())
                else {
                    let message = format!(
                        "no share is of segment {} of {}",
                        tailrace_tables::quoted(label),
                        table.text("file")
                    );
                    self.problems
                        .error(table.span_of("shares"), message)
                        .help("give it a line, or pick the other segments with `where`");
                    return None;
                };
                for (line, factor) in self.shares(table, &entries, rate * table.number("scale"))? {
                    let position =
                        shares.iter().position(|known| known.0 == line).unwrap_or(shares.len());
                    shares.extend((position == shares.len()).then_some((line, 1.0)));
                    factors[at].push((position, factor));
                }
            }
        }
        let frequency = match &catalogue.events {
            Events::Rates(rates) => {
                let count = Count::poisson(rates.cumulative_rates.last().copied().unwrap_or(0.0));
                Some(self.reported(
                    tables[0],
                    count.map_err(|error| format!("the events' rates add up to too much: {error}")),
                )?)
            }
            Events::Years(_) => None,
        };
        let is_in_turn = peril.text("draw") == "in_turn";
        if is_in_turn
            && !matches!(&catalogue.events, Events::Years(years) if years.cumulative_chances.is_empty())
        {
            let message =
                "only a year-event table whose years are equally likely can be taken in turn";
            self.problems.error(peril.span_of("draw"), message);
        }
        let (in_turn, chances_in_use) = (is_in_turn.then(Default::default), None);
        Some(Catastrophe {
            name: peril.text("name").into(),
            peril: Peril::Table(EventTable {
                catalogue,
                frequency,
                factors,
                in_turn,
                chances_in_use,
            }),
            shares,
        })
    }
}
