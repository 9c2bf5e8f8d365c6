//! `reserve`.

mod json;
mod text;

use anyhow::Result;
use tailrace_reserving::{
    Analysis, Average, Bootstrap, Method, Settings, Together, Uniformity, analyse,
};
use tailrace_tables::triangles::Keyed;

use super::input::Source;
use super::{simd_level, use_threads};
use crate::args::{AverageKind, ReserveArgs, ReserveMethod};
use crate::exit::bad_input;
use crate::format::{counted, print};
use crate::logging;

const USUAL_SIMULATIONS: u64 = 10_000;
/// With fewer back-tests than this, their spread says nothing.
const FEWEST_BACK_TESTS: usize = 10;
const WARNINGS_LOGGED: usize = 10;

/// Everything that is printed.
struct Report<'a> {
    settings: Settings,
    triangles: Vec<(&'a Keyed, Result<Analysis, String>)>,
    together: Option<Together>,
    uniformity: Option<Uniformity>,
    notes: Vec<String>,
    /// Doubts about the data, which bear on every triangle.
    warnings: Vec<String>,
}

impl Report<'_> {
    fn fitted(&self) -> impl Iterator<Item = (&Keyed, &Analysis)> + Clone {
        self.triangles.iter().filter_map(|(keyed, result)| Some((*keyed, result.as_ref().ok()?)))
    }

    fn bootstrap(&self) -> Option<&Bootstrap> {
        if let Method::Bootstrap(bootstrap) = &self.settings.method {
            Some(bootstrap)
        } else {
            None
        }
    }
}

/// A flag that the method would ignore is refused, since its user expects it to count.
fn method(arguments: &ReserveArgs) -> Result<Method> {
    use ReserveMethod as M;
    let (method, is_simple) = (arguments.method, arguments.average == AverageKind::Simple);
    let unused = [
        (arguments.together && method != M::Bootstrap, "--together needs --method bootstrap"),
        (
            arguments.simulations.is_some() && method != M::Bootstrap,
            "--simulations needs --method bootstrap",
        ),
        (
            arguments.loss_ratio.is_some() && method != M::BornhuetterFerguson,
            "--loss-ratio needs --method bornhuetter-ferguson",
        ),
        (
            is_simple && method == M::Bootstrap,
            "the bootstrap's model has volume-weighted factors, so it takes no --average simple",
        ),
    ];
    if let Some((_, message)) = unused.into_iter().find(|one| one.0) {
        return Err(bad_input(message));
    }
    Ok(match method {
        M::ChainLadder => Method::ChainLadder,
        M::Mack => Method::Mack,
        M::CapeCod => Method::CapeCod,
        M::BornhuetterFerguson => Method::BornhuetterFerguson {
            loss_ratio: arguments.loss_ratio.ok_or_else(|| {
                bad_input(
                    "Bornhuetter-Ferguson needs --loss-ratio; --method cape-cod estimates one",
                )
            })?,
        },
        M::Bootstrap => Method::Bootstrap(Bootstrap {
            simulations: arguments.simulations.unwrap_or(USUAL_SIMULATIONS),
            seed: arguments.seed,
            together: arguments.together,
            levels: arguments.levels.clone(),
        }),
    })
}

fn notes(arguments: &ReserveArgs, value: Option<&str>) -> Vec<String> {
    let has_errors = matches!(arguments.method, ReserveMethod::Mack | ReserveMethod::Bootstrap);
    let is_incurred = value.is_some_and(|name| {
        ["incur", "report"].iter().any(|part| name.to_lowercase().contains(part))
    });
    let notes = [
        (
            has_errors && arguments.tail.tail != 1.0 && arguments.tail.tail_std_error == 0.0,
            "the errors take the tail factor as certain; --tail-std-error adds the doubt about it.",
        ),
        (
            is_incurred,
            "the amounts are incurred, so a reserve here is their further development, and not all that is unpaid.",
        ),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()
}

pub fn reserve(arguments: &ReserveArgs) -> Result<()> {
    let settings = Settings {
        method: method(arguments)?,
        average: if arguments.average == AverageKind::Simple {
            Average::Simple
        } else {
            Average::Volume
        },
        tail: arguments.tail.get(),
        as_of: arguments.triangles.as_of,
    };
    let simd = simd_level()?;
    use_threads(arguments.threads.each_of(1))?;
    let needs_premium =
        matches!(settings.method, Method::BornhuetterFerguson { .. } | Method::CapeCod);
    let source =
        Source::open(&arguments.file, &arguments.triangles, &[&arguments.premium.premiums_sheet])?;
    let premium = needs_premium.then_some(&arguments.premium);
    // A total must not count a loss twice.
    let found =
        if arguments.together { source.lines(premium)? } else { source.triangles(premium)? };
    let (name, warnings) = (source.name(), source.warnings());
    drop(source);
    if needs_premium && !found.has_premium {
        return Err(bad_input(format!(
            "{name} has no premium; give --premium COLUMN or --premiums FILE"
        )));
    }

    let cases: Vec<_> = found.all.iter().filter_map(|keyed| keyed.case.as_ref().ok()).collect();
    let analyses =
        analyse(simd, &cases, &settings).map_err(|unfit| bad_input(format!("{name}: {unfit}")))?;
    let mut results = analyses.triangles.into_iter().map(|result| result.map_err(|unfit| unfit.0));
    let result_of = |keyed: &Keyed| match &keyed.case {
        Ok(_) => results.next(),
        Err(error) => Some(Err(error.0.clone())),
    };
    let triangles = found.all.iter().zip(found.all.iter().filter_map(result_of)).collect();
    let notes = notes(arguments, found.value.as_deref());
    let mut report = Report {
        settings,
        triangles,
        together: analyses.together,
        uniformity: None,
        notes,
        warnings,
    };
    let percentiles: Vec<f64> =
        report.fitted().filter_map(|one| one.1.total().back_test?.percentile).collect();
    report.uniformity =
        Some(percentiles).filter(|all| all.len() >= FEWEST_BACK_TESTS).and_then(Uniformity::of);

    let failed = report.triangles.len() - report.fitted().count();
    if arguments.json {
        let warnings = report
            .fitted()
            .flat_map(|(keyed, one)| one.warnings.iter().map(move |w| text::about(keyed, w)));
        let warnings = report.warnings.iter().cloned().chain(warnings);
        warnings.take(WARNINGS_LOGGED).for_each(|warning| logging::warn(&warning));
        print(&json::report(&report))?;
    } else if failed < report.triangles.len() || failed > 1 {
        print(&text::report(&report, arguments.origins))?;
    }
    match &report.triangles[..] {
        [(keyed, Err(cause))] if keyed.case.is_err() => Err(bad_input(cause)),
        [(_, Err(cause))] => Err(bad_input(format!("{name}: {cause}"))),
        all if failed == all.len() => {
            Err(bad_input(format!("{name}: none of its triangles can be fitted")))
        }
        all => {
            if failed > 0 {
                logging::warn(&format!(
                    "{failed} of {} cannot be fitted",
                    counted(all.len() as u64, "triangle")
                ));
            }
            Ok(())
        }
    }
}
