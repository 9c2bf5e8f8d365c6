//! Applies a method to many triangles. One that cannot be fitted does not stop the others.

use rayon::prelude::*;
use tailrace_math::simd::Level;

use crate::back_test::{Outcome, outcomes};
use crate::bootstrap::{self, Fit};
use crate::development::Development;
use crate::methods::mack::Mack;
use crate::methods::{Expectation, bornhuetter_ferguson, chain_ladder};
use crate::{Average, BackTest, Bootstrap, Month, Simulated, Tail, Triangle, Unfit, total};

#[derive(Debug, Clone, PartialEq)]
pub enum Method {
    ChainLadder,
    /// The chain ladder, with Mack's error and Merz and Wüthrich's.
    Mack,
    BornhuetterFerguson {
        loss_ratio: f64,
    },
    CapeCod,
    Bootstrap(Bootstrap),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub method: Method,
    /// The bootstrap's model has volume-weighted factors, whatever this is.
    pub average: Average,
    pub tail: Tail,
    /// Later amounts are used only to back-test.
    pub as_of: Option<Month>,
}

/// A triangle, with the premium of each origin that has one.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    pub triangle: Triangle,
    pub premiums: Vec<(Month, f64)>,
}

/// Of one origin, or of all.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figures {
    pub latest: f64,
    /// Ultimate less latest. Under the bootstrap it is the simulated mean.
    pub reserve: f64,
    pub std_error: Option<f64>,
    /// Of the change in the estimated ultimate over the next twelve months.
    pub one_year_std_error: Option<f64>,
    pub simulated: Option<Simulated>,
    pub back_test: Option<BackTest>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Analysis {
    /// As of the date asked for.
    pub triangle: Triangle,
    /// By origin, and then the total.
    rows: Vec<Figures>,
    /// By link. `None` where the data give no factor and none is needed.
    pub factors: Vec<Option<f64>>,
    /// Mack's σ, by link.
    pub sigmas: Option<Vec<f64>>,
    pub chain_ladder_reserve: f64,
    /// The one that was applied to premium.
    pub loss_ratio: Option<f64>,
    pub warnings: Vec<String>,
}

/// Triangles that were resampled together.
#[derive(Debug, Clone, PartialEq)]
pub struct Together {
    pub total: Figures,
    /// Of the simulated reserves, between the triangles that have figures.
    pub correlations: Vec<Vec<f64>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Analyses {
    pub triangles: Vec<Result<Analysis, Unfit>>,
    pub together: Option<Together>,
}

impl Case {
    pub(crate) fn premium(&self, start: Month) -> Option<f64> {
        self.premiums.iter().find(|premium| premium.0 == start).map(|premium| premium.1)
    }

    fn premiums_of(&self, known: &Triangle) -> Result<Vec<f64>, Unfit> {
        let missing = |start| Unfit(format!("{} has no premium", known.calendar().label(start)));
        known
            .origins()
            .iter()
            .map(|o| self.premium(o.start).ok_or_else(|| missing(o.start)))
            .collect()
    }
}

impl Figures {
    fn is_finite(&self) -> bool {
        let tested =
            self.back_test.iter().flat_map(|t| [Some(t.expected), t.std_error, t.percentile]);
        let own = [Some(self.reserve), self.std_error, self.one_year_std_error];
        own.into_iter().chain(tested).flatten().all(f64::is_finite)
            && self.simulated.as_ref().is_none_or(Simulated::is_finite)
    }

    /// The amounts that add up. Errors do not.
    fn sum<'a>(parts: impl Iterator<Item = &'a Figures> + Clone) -> Figures {
        let tests = parts.clone().filter_map(|part| part.back_test);
        Figures {
            latest: total(parts.clone().map(|part| part.latest)),
            reserve: total(parts.map(|part| part.reserve)),
            back_test: tests.clone().next().map(|_| BackTest {
                actual: total(tests.clone().map(|test| test.actual)),
                expected: total(tests.map(|test| test.expected)),
                std_error: None,
                percentile: None,
            }),
            ..Figures::default()
        }
    }
}

impl Analysis {
    pub fn origins(&self) -> &[Figures] {
        &self.rows[..self.rows.len() - 1]
    }

    pub fn total(&self) -> &Figures {
        &self.rows[self.rows.len() - 1]
    }

    fn checked(self) -> Result<Analysis, Unfit> {
        let mut by_link = self.factors.iter().flatten().chain(self.sigmas.iter().flatten());
        let is_finite = self.rows.iter().all(Figures::is_finite)
            && by_link.all(|figure| figure.is_finite())
            && self.chain_ladder_reserve.is_finite();
        is_finite.then_some(self).ok_or_else(|| Unfit("its figures overflow".into()))
    }
}

fn expected_rows(
    development: &Development,
    expectations: &[Expectation],
    outcomes: Option<&[Outcome]>,
) -> Vec<Figures> {
    let developed = |column: usize| 1.0 / development.to_ultimate(column);
    let origins = development.triangle.origins().iter().zip(expectations).enumerate();
    let mut rows: Vec<Figures> = origins
        .map(|(at, (origin, expected))| Figures {
            latest: origin.latest(),
            reserve: expected.reserve + 0.0,
            back_test: outcomes.map(|all| all[at]).filter(|o| o.column > origin.last()).map(|o| {
                let share = developed(o.column) - developed(origin.last());
                let expected = expected.scale * share + 0.0;
                BackTest { actual: o.development, expected, std_error: None, percentile: None }
            }),
            ..Figures::default()
        })
        .collect();
    rows.push(Figures::sum(rows.iter()));
    rows
}

fn add_errors(mack: &Mack, outcomes: Option<&[Outcome]>, rows: &mut [Figures]) {
    for (row, errors) in rows.iter_mut().zip(mack.ultimate().into_iter().zip(mack.one_year())) {
        (row.std_error, row.one_year_std_error) = (Some(errors.0), Some(errors.1));
    }
    let Some(outcomes) = outcomes else { return };
    let ends: Vec<usize> = outcomes.iter().map(|outcome| outcome.column).collect();
    for (row, error) in rows.iter_mut().zip(mack.until(&ends)) {
        row.back_test = row.back_test.map(|test| test.with_moments(row.latest, error));
    }
}

/// Everything but the simulation, for which it returns the fitted model.
fn prepare(case: &Case, settings: &Settings) -> Result<(Analysis, Option<Fit>), Unfit> {
    let (whole, method) = (&case.triangle, &settings.method);
    let triangle = settings.as_of.map_or(Ok(whole.clone()), |month| whole.as_of(month))?;
    let outcomes = outcomes(&triangle, whole);
    let is_bootstrap = matches!(method, Method::Bootstrap(_));
    let average = if is_bootstrap { Average::Volume } else { settings.average };
    let development = Development::fit(&triangle, average, settings.tail);
    let premiums = matches!(method, Method::BornhuetterFerguson { .. } | Method::CapeCod)
        .then(|| case.premiums_of(&triangle))
        .transpose()?;
    let exposed = triangle.origins().iter().zip(premiums.iter().flatten());
    let first = (exposed.filter(|pair| *pair.1 != 0.0).map(|pair| pair.0.last()))
        .fold(development.first_needed(), usize::min);
    development.require(first)?;

    let (mut warnings, mut loss_ratio) = (development.warnings(first), None);
    let mut expectations = chain_ladder::expectations(&development);
    let chain_ladder_reserve = total(expectations.iter().map(|expected| expected.reserve));
    if let Some(premiums) = &premiums {
        let ratio = match *method {
            Method::BornhuetterFerguson { loss_ratio } => loss_ratio,
            _ => bornhuetter_ferguson::cape_cod_ratio(&development, premiums)?,
        };
        expectations = bornhuetter_ferguson::expectations(&development, premiums, ratio);
        loss_ratio = Some(ratio);
    } else {
        warnings.extend(chain_ladder::empty_origins(&development));
    }
    if triangle.is_rectangle() && settings.as_of.is_none() && settings.tail.factor == 1.0 {
        warnings.push(format!(
            "every origin has reached the last age, so nothing is left to reserve; if the data \
             include later outcomes, cut them with --as-of {}",
            triangle.youngest_valuation()
        ));
    }
    let mut rows = expected_rows(&development, &expectations, outcomes.as_deref());
    let mack = (*method == Method::Mack).then(|| Mack::fit(&development)).transpose()?;
    mack.iter().for_each(|mack| add_errors(mack, outcomes.as_deref(), &mut rows));
    let fit = is_bootstrap.then(|| Fit::new(&development, outcomes.as_deref())).transpose()?;
    warnings.extend(fit.iter().flat_map(|fit| fit.warnings.iter().cloned()));
    let factors = development.links.iter().map(|l| l.fault.is_none().then_some(l.factor)).collect();
    let sigmas = mack.map(|mack| mack.sigmas());
    let analysis =
        Analysis { triangle, rows, factors, sigmas, chain_ladder_reserve, loss_ratio, warnings };
    Ok((analysis.checked()?, fit))
}

/// Simulates some triangles together, and fills in their figures.
fn resample(
    simd: Level,
    bootstrap: &Bootstrap,
    members: &mut [(&mut Analysis, &Fit)],
) -> Result<Together, Unfit> {
    let fits: Vec<&Fit> = members.iter().map(|member| member.1).collect();
    let mut total = Figures::sum(members.iter().map(|member| member.0.total()));
    let rows = members.iter_mut().flat_map(|member| &mut member.0.rows).chain([&mut total]);
    let correlations = bootstrap::simulate(simd, bootstrap, &fits, rows)?;
    Ok(Together { total, correlations })
}

/// Fails as a whole only if triangles that are to be resampled together cannot be.
pub fn analyse(simd: Level, cases: &[&Case], settings: &Settings) -> Result<Analyses, Unfit> {
    let bootstrap = match &settings.method {
        Method::Bootstrap(bootstrap) => Some(bootstrap),
        _ => None,
    };
    let alone = |case: &&Case| {
        let (mut analysis, fit) = prepare(case, settings)?;
        match (bootstrap, fit) {
            (Some(bootstrap), Some(fit)) if !bootstrap.together => {
                resample(simd, bootstrap, &mut [(&mut analysis, &fit)])?;
                Ok((analysis.checked()?, None))
            }
            (_, fit) => Ok((analysis, fit)),
        }
    };
    let mut all: Vec<Result<(Analysis, Option<Fit>), Unfit>> =
        cases.par_iter().map(alone).collect();
    let waiting = all.iter_mut().flatten();
    let mut members: Vec<_> = waiting.filter_map(|(one, fit)| Some((one, fit.as_ref()?))).collect();
    let together = bootstrap.filter(|_| !members.is_empty());
    let together = together.map(|bootstrap| resample(simd, bootstrap, &mut members)).transpose()?;
    if together.as_ref().is_some_and(|together| !together.total.is_finite()) {
        return Err(Unfit("the triangles' total overflows".into()));
    }
    Ok(Analyses { triangles: all.into_iter().map(|one| one?.0.checked()).collect(), together })
}
