//! `init`: a built-in study to edit, or one that is fitted to a company's triangles.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use tailrace_reserving::Case;
use tailrace_reserving::calibration::History;
use tailrace_study::{Company, Draft, DraftLine, Study, draft, json_schema};
use tailrace_tables::triangles::Keyed;
use tailrace_tables::{ScheduleP, plain, quoted};

use super::input::{Source, case_of, counterpart};
use crate::args::{InitArgs, ReserveRiskKind};
use crate::examples;
use crate::exit::bad_input;
use crate::format::{decimals_for, grouped, percent, print, row, table, warning_lines};

const STUDY_FILE: &str = "study.toml";
const SCHEMA_FILE: &str = "study.schema.json";

/// The lines of one company, and what its user should know of them.
#[derive(Default)]
struct Found {
    company: Option<String>,
    lines: Vec<DraftLine>,
    notes: Vec<String>,
    /// Doubts about the data.
    warnings: Vec<String>,
    /// The reserves that Schedule P posts beyond its accident years'.
    unlisted: f64,
}

impl Found {
    fn add_file(&mut self, file: &Path, arguments: &InitArgs) -> Result<bool> {
        let mut source = Source::open(
            file,
            &arguments.triangles,
            &[&arguments.premium.premiums_sheet, &arguments.ultimate.ultimate_sheet],
        )?;
        let filing = match arguments.plain {
            Some(_) => None,
            None => match ScheduleP::of_company(source.table(), arguments.company.as_deref())? {
                None => return Ok(false),
                filing => filing,
            },
        };
        source.selection.only.extend(filing.as_ref().map(ScheduleP::condition));
        let paid = source.lines(Some(&arguments.premium))?;
        let is_booked = paid.is_schedule_p || arguments.ultimate.is_given();
        let ultimates = is_booked.then(|| source.ultimates(&arguments.ultimate)).transpose()?;
        if !is_booked {
            self.notes.push("reserves are the paid chain ladder's; for booked ones, name the column of ultimate losses with --ultimate.".into());
        }
        if !paid.has_premium {
            self.notes.push(
                "no premium was found, so the study is a run-off; see --premium and --premiums."
                    .into(),
            );
        }
        for keyed in &paid.all {
            let name = filing.as_ref().map_or(keyed.name(), |filing| filing.line(keyed));
            let unfit = |cause: String| {
                let line = if name.is_empty() {
                    String::new()
                } else {
                    format!(" line {}:", quoted(&name))
                };
                bad_input(format!("{}:{line} {cause}", source.name()))
            };
            let Case { triangle, premiums } = case_of(keyed)?;
            let case = Case {
                triangle: arguments.triangles.cut(triangle).map_err(unfit)?,
                premiums: premiums.clone(),
            };
            let ultimate = ultimates.as_ref().map(|all| counterpart(keyed, all)).transpose()?;
            let ultimate =
                ultimate.map(|whole| arguments.triangles.cut(whole)).transpose().map_err(unfit)?;
            let history = History::new(&case, ultimate.as_ref()).map_err(|cause| unfit(cause.0))?;
            let fit = history.fit(arguments.tail.get()).map_err(|cause| unfit(cause.0))?;
            let mut line = DraftLine { name, history, fit, earlier_reserves: 0.0 };
            self.add_posted(&mut line, filing.as_ref(), keyed, arguments)?;
            self.lines.push(line);
        }
        self.warnings.extend(source.warnings());
        self.company = self.company.take().or(filing.map(|filing| filing.name));
        Ok(true)
    }

    fn add_posted(
        &mut self,
        line: &mut DraftLine,
        filing: Option<&ScheduleP>,
        keyed: &Keyed,
        arguments: &InitArgs,
    ) -> Result<()> {
        let posted =
            filing.and_then(|filing| filing.posted(keyed, line.history.paid().valuation()));
        let rest =
            posted.map(|posted| posted - line.fit.reserves.iter().map(|one| one.1).sum::<f64>());
        match (arguments.posted, rest) {
            (true, Some(rest)) => line.earlier_reserves = rest,
            (true, None) => {
                return Err(bad_input(format!(
                    "--posted: {} has no posted reserve at that date",
                    quoted(&line.name)
                )));
            }
            (false, rest) => self.unlisted += rest.unwrap_or(0.0),
        }
        Ok(())
    }
}

fn summary(study: &Study, found: &Found) -> String {
    let lines = &study.entity.lines;
    let decimals = decimals_for(
        lines.iter().flat_map(|line| [line.opening_reserve(), *line.premium.written.at(0)]),
    );
    let mut rows = vec![row(&["Line", "Reserves", "Premium", "Loss ratio"])];
    for line in lines {
        let [reserves, premium] = [line.opening_reserve(), *line.premium.written.at(0)]
            .map(|amount| grouped(amount, decimals));
        let ratio = line
            .core
            .as_ref()
            .map_or(String::new(), |core| percent(core.distribution.at(0).mean(), 1));
        rows.push(vec![line.name.clone(), reserves, premium, ratio]);
    }
    let unlisted = (found.unlisted != 0.0).then(|| {
        format!(
            "the posted reserves, which include earlier years, are {} {} than these; --posted opens with them.",
            grouped(found.unlisted.abs(), decimals),
            if found.unlisted > 0.0 { "more" } else { "less" }
        )
    });
    let notes =
        found.notes.iter().cloned().chain(unlisted).chain(crate::summary::defaults_note(study));
    format!(
        "{}\n{}\n{}{}\n",
        study.name,
        table(1, &rows),
        warning_lines(&found.warnings),
        notes.map(|note| format!("Note: {note}\n")).collect::<String>()
    )
}

/// The study with its summary. It is read back first, so that none is written that would not run.
fn fitted(arguments: &InitArgs) -> Result<(Draft, String)> {
    let (files, mut found) =
        ([&arguments.schedule_p[..], arguments.plain.as_slice()].concat(), Found::default());
    let mut used = Vec::new();
    for file in &files {
        if found.add_file(file, arguments)? {
            used.push(file.file_name().unwrap_or_default().to_string_lossy());
        }
    }
    if used.is_empty() {
        let (code, file) = (quoted(arguments.company.as_deref().unwrap_or("")), files[0].display());
        return Err(bad_input(format!("no company has the GRCODE {code} in {file}")));
    }
    let known = &arguments.known;
    let company = Company {
        name: known.name.clone().or(found.company.clone()).unwrap_or_default(),
        source: used.join(", "),
        unit: known.unit.clone().or(arguments.plain.is_none().then(|| "$000".into())),
        surplus: known.surplus,
        assets: known.assets,
        expense_ratio: known.expense_ratio,
        interest_rate: known.interest_rate,
        stock_share: known.stock_share,
        tax_rate: known.tax_rate,
        tail: arguments.tail.get(),
        is_bootstrapped: arguments.reserve_risk == ReserveRiskKind::Bootstrap,
    };
    let mut draft = draft(&company, &found.lines)
        .map_err(|cause| bad_input(format!("{}: {cause}", company.source)))?;
    let doubts = found.warnings.iter().map(|warning| format!("# WARNING: {}\n", plain(warning)));
    draft.study.insert_str(0, &doubts.collect::<String>());
    let read = |name: &str| {
        let file = draft.files.iter().find(|file| file.0 == name);
        file.map(|file| file.1.clone().into()).ok_or_else(String::new)
    };
    let study = Study::parse_with("the fitted study", draft.study.as_bytes(), &read)?;
    Ok((draft, summary(&study, &found)))
}

pub fn init(arguments: &InitArgs) -> Result<()> {
    let (draft, summary) = if arguments.plain.is_some() || !arguments.schedule_p.is_empty() {
        fitted(arguments)?
    } else {
        let name = arguments.example.as_deref().unwrap_or("starter").trim_start_matches("example:");
        let files = examples::files(name).map(|(name, text)| (name.into(), text.into())).collect();
        (Draft { study: examples::example(name)?, files }, String::new())
    };
    let folder = &arguments.folder;
    let mut files = draft.files;
    files.push((STUDY_FILE.into(), format!("#:schema {SCHEMA_FILE}\n\n{}", draft.study)));
    if let Some(taken) =
        files.iter().rev().map(|file| folder.join(&file.0)).find(|path| path.exists())
    {
        return Err(bad_input(format!(
            "{} is already there, and is left as it is",
            taken.display()
        )));
    }
    files.extend((!folder.join(SCHEMA_FILE).exists()).then(|| (SCHEMA_FILE.into(), json_schema())));
    for (name, text) in files {
        let path = folder.join(name);
        std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::File::create_new(&path)?.write_all(text.as_bytes()))
            .map_err(|error| bad_input(format!("cannot write {}: {error}", path.display())))?;
    }
    let [study, out] = [STUDY_FILE, "run"].map(|name| folder.join(name).display().to_string());
    print(&format!(
        "{summary}Wrote {study}. Edit it, and then:\n  tailrace check {study}\n  tailrace run {study} --out {out}"
    ))
}
