//! `runoff`.

mod json;
mod text;

use anyhow::Result;
use tailrace_reserving::scheel::{AssetClasses, Limit, Line, Settings, Valuation, value};
use tailrace_risk::Probability;
use tailrace_tables::{Options, asset_classes, quoted};

use super::input::{Source, case_of, counterpart, open};
use super::{simd_level, use_threads};
use crate::args::{RunoffArgs, number};
use crate::exit::bad_input;
use crate::format::{counted, print};
use crate::logging;

const LEVELS: [f64; 9] = [0.05, 0.1, 0.2, 0.25, 0.5, 0.75, 0.8, 0.9, 0.95];
const MAX_LINES: usize = 200;
/// A normal link this many deviations from 0 is negative about one time in 700.
const STEADY_DEVIATIONS: f64 = 3.0;

/// Scheel's own choices: the assets in table 1 of his second paper, and the line that he left out.
const EXAMPLE: (&str, f64, &str) = ("example:scheel", 5_534_719.0, "products");

/// Everything that is printed.
struct Report {
    settings: Settings,
    lines: Vec<String>,
    /// Lines that are held at their booked unpaid amounts.
    left_out: Vec<(String, f64)>,
    assets: Option<f64>,
    valuation: Valuation,
    /// The same, with no correlation between the lines' links.
    independent: Valuation,
    notes: Vec<String>,
    /// Doubts about the data.
    warnings: Vec<String>,
}

impl Report {
    fn held(&self) -> f64 {
        self.left_out.iter().fold(0.0, |total, line| total + line.1)
    }

    /// The assets beyond the first minimum sufficiency level, and that with the releases to come.
    fn excess_and_value(&self, valuation: &Valuation) -> Option<(f64, f64)> {
        let free = self.assets? - self.held();
        Some((free - valuation.periods[0].minimum.value, free + valuation.net_value.value))
    }
}

/// Reads `A+B<=0.2` or `A>=0.5@8-10`.
fn limit(rule: &str, assets: &AssetClasses) -> Result<Limit> {
    let wrong = |cause: &str| bad_input(format!("--limit {}: {cause}", quoted(rule)));
    let form = || wrong("write it as 'A+B<=0.2', or as 'A>=0.5@8-10' for some periods");
    let sides = rule
        .rsplit_once("<=")
        .map(|parts| (parts, true))
        .or(rule.rsplit_once(">=").map(|parts| (parts, false)));
    let ((names, rest), is_ceiling) = sides.ok_or_else(form)?;
    let (share, periods) = rest.split_once('@').unwrap_or((rest, "1-"));
    let share = number(share).filter(|share| (0.0..=1.0).contains(share)).ok_or_else(form)?;
    let (first, last) = periods.split_once('-').unwrap_or((periods, periods));
    let last = if last.is_empty() { Ok(usize::MAX) } else { last.trim().parse() };
    let periods = first
        .trim()
        .parse()
        .ok()
        .zip(last.ok())
        .filter(|(first, last)| (1..=*last).contains(first));
    let class = |name: &str| {
        let found =
            assets.names.iter().position(|own| own.to_lowercase() == name.trim().to_lowercase());
        let known: Vec<String> = assets.names.iter().map(|name| quoted(name)).collect();
        found.ok_or_else(|| {
            wrong(&format!("there is no class {}; there are {}", quoted(name), known.join(", ")))
        })
    };
    let (least, most) = if is_ceiling { (0.0, share) } else { (share, 1.0) };
    let (first, last) = periods.ok_or_else(form)?;
    Ok(Limit {
        classes: names.split('+').map(class).collect::<Result<_>>()?,
        least,
        most,
        periods: first..=last,
    })
}

fn settings(arguments: &RunoffArgs, is_example: bool) -> Result<Settings> {
    let assets = match arguments.returns.as_deref().or(is_example.then_some(&arguments.file)) {
        Some(file) => {
            let table = open(
                file,
                "returns",
                &Options { decimal: arguments.triangles.table.decimal, ..Options::default() },
            )?;
            let classes = asset_classes(&table);
            logging::detected(table.name(), &table.detected());
            classes?
        }
        None => AssetClasses::riskless(arguments.discount_rate)?,
    };
    Ok(Settings {
        trials: arguments.trials,
        seed: arguments.seed,
        discount_rate: arguments.discount_rate,
        claims_confidence: arguments.claims_confidence,
        sampling_confidence: arguments.sampling_confidence,
        asset_confidence: arguments.asset_confidence,
        limits: arguments.limits.iter().map(|rule| limit(rule, &assets)).collect::<Result<_>>()?,
        levels: LEVELS.into_iter().filter_map(Probability::new).collect(),
        assets,
    })
}

fn lines(source: &Source, arguments: &RunoffArgs) -> Result<Vec<(String, Line)>> {
    let (paid, ultimates) = (source.lines(None)?, source.ultimates(&arguments.ultimate)?);
    if paid.all.len() > MAX_LINES {
        let count = paid.all.len();
        return Err(source
            .table()
            .error(format!(
                "it has {count} lines, and {MAX_LINES} can be valued; pick a company with --where"
            ))
            .into());
    }
    let line = |keyed| {
        let (paid, ultimate) = (&case_of(keyed)?.triangle, counterpart(keyed, &ultimates)?);
        let cut = |triangle| arguments.triangles.cut(triangle);
        let line = cut(ultimate)
            .and_then(|ultimate| Line::new(&ultimate, &cut(paid)?).map_err(|unfit| unfit.0));
        let name = Some(keyed.name()).filter(|name| !name.is_empty()).unwrap_or("all".into());
        let line =
            line.map_err(|cause| source.table().error(format!("line {}: {cause}", quoted(&name))))?;
        Ok((name, line))
    };
    paid.all.iter().map(line).collect()
}

fn notes(report: &Report, has_returns: bool) -> Vec<String> {
    let is_wild = |&at: &usize| {
        report
            .valuation
            .links
            .iter()
            .any(|link| link.means[at] < STEADY_DEVIATIONS * link.std_devs[at])
    };
    let wild: Vec<String> =
        (0..report.lines.len()).filter(is_wild).map(|at| quoted(&report.lines[at])).collect();
    let notes = [
        (!has_returns, "with no --returns, money earns the discount rate for certain, so no margin is held for investment risk.".into()),
        (report.assets.is_none(), "give --assets for the value of the enterprise.".into()),
        (!wild.is_empty(), format!("the links of {} vary so much that a normal one can be negative; see --leave-out.", wild.join(", "))),
        (true, "the links vary as their averages do, so the spread leaves out a single year's own randomness.".into()),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1).collect()
}

pub fn runoff(arguments: &RunoffArgs) -> Result<()> {
    let (simd, is_example) = (simd_level()?, arguments.file.as_os_str() == EXAMPLE.0);
    use_threads(arguments.threads.each_of(1))?;
    let source =
        Source::open(&arguments.file, &arguments.triangles, &[&arguments.ultimate.ultimate_sheet])?;
    let (mut lines, warnings) = (lines(&source, arguments)?, source.warnings());
    drop(source);
    let settings = settings(arguments, is_example)?;
    let mut left_out = Vec::new();
    let is_his_choice =
        is_example && arguments.leave_out.is_empty() && arguments.triangles.only.is_empty();
    for name in
        arguments.leave_out.iter().map(String::as_str).chain(is_his_choice.then_some(EXAMPLE.2))
    {
        let at = lines.iter().position(|line| line.0.to_lowercase() == name.to_lowercase());
        let (name, line) =
            lines.remove(at.ok_or_else(|| {
                bad_input(format!("--leave-out: there is no line {}", quoted(name)))
            })?);
        left_out.push((name, line.unpaid()));
    }
    let (names, lines): (Vec<String>, Vec<Line>) = lines.into_iter().unzip();
    let mut report = Report {
        valuation: value(simd, &lines, &settings, true)?,
        independent: value(simd, &lines, &settings, false)?,
        assets: arguments.assets.or(is_example.then_some(EXAMPLE.1)),
        lines: names,
        notes: Vec::new(),
        warnings,
        left_out,
        settings,
    };
    report.notes = notes(&report, is_example || arguments.returns.is_some());
    for (name, line) in report.lines.iter().zip(&lines) {
        let cells = line.doubtful_cells();
        report.notes.extend(cells.first().map(|(origin, age)| {
            format!(
                "check the data of {}: it has {} below 0 or half of what was paid, the first in {} at {age} months.",
                quoted(name),
                counted(cells.len() as u64, "ultimate"),
                origin.year()
            )
        }));
    }
    report.warnings.iter().filter(|_| arguments.json).for_each(|warning| logging::warn(warning));
    print(&if arguments.json { json::report(&report) } else { text::report(&report) })
}
