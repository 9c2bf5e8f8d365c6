//! Studies that are right by the equations and still mislead.
//!
//! Each such study has a *twin*, which differs only by the key that cures it. Where the twin needs much
//! more capital on the same few paths, the study's own figure leaves something out.

use std::sync::Arc;

use tailrace_model::{Block, Case, NotFinite, Output};
use tailrace_risk::{Estimate, Figure, Question, Statistic, answer};
use tailrace_study::{Basis, Measure, Quantity, Scope, Study, Warning, warnings};

use super::probe::Probe;
use super::{about, members};
use crate::games::question;

/// A twin that needs this share more shows something that the study hides.
const MUCH_MORE: f64 = 0.25;
/// The economic basis differs in many ways, so it takes more to tell.
const FAR_MORE: f64 = 0.5;
/// Less than this share of the surplus changes no verdict.
const MATERIAL: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Twin {
    /// The leading measure, taken of this quantity.
    On(Quantity),
    BeforeDividends,
    /// At ultimate, with every reinsurer's defaults over the whole run-off, or with none past the year.
    Defaults {
        are_later: bool,
    },
}

pub(super) const DEFAULTS: [Twin; 2] =
    [Twin::Defaults { are_later: false }, Twin::Defaults { are_later: true }];

impl Twin {
    pub(super) fn of(self, case: &Case, measure: &Measure) -> Case {
        let mut study = Study::clone(&case.study);
        study.narrow(Scope::Company, false);
        study.measures = vec![measure.clone()];
        study.comparison.measure = 0;
        match self {
            Twin::On(quantity) => study.measures[0].variable.quantity = quantity,
            Twin::BeforeDividends => study.measures_before_dividends = true,
            Twin::Defaults { are_later } => {
                study.measures[0].variable.quantity = Quantity::UltimateSurplus;
                study
                    .entity
                    .reinsurers
                    .iter_mut()
                    .for_each(|one| one.defaults_over_run_off = are_later);
            }
        }
        Case { study: Arc::new(study), ..case.clone() }
    }
}

/// Whose capital is examined, and by which measure.
pub(super) struct Subject {
    /// The index of a group's member, unless it is the whole.
    pub(super) member: Option<usize>,
    pub(super) measure: Measure,
    /// Whether the study has no measure of surplus, so that this one of losses is taken of surplus instead.
    is_stand_in: bool,
}

impl Subject {
    /// By the first of its measures that is of a fall in surplus, and can be set against it.
    pub(super) fn of(study: &Study, member: Option<usize>) -> Option<Subject> {
        let measures = member.map_or(&study.measures, |at| &study.members()[at].measures);
        let mut of_capital = measures.iter().filter(|one| one.is_capital());
        let of_surplus =
            of_capital.clone().find(|one| one.variable.quantity != Quantity::NetLosses);
        let mut measure = of_surplus.or(of_capital.find(|one| !one.keeps_mean()))?.clone();
        if of_surplus.is_none() {
            measure.variable.quantity = Quantity::UltimateSurplus;
        }
        Some(Subject { member, measure, is_stand_in: of_surplus.is_none() })
    }

    fn held(&self, study: &Study) -> f64 {
        self.member.map_or(study.entity.opening.surplus, |at| study.members()[at].surplus)
    }
}

/// The twins that could differ from the study for this `subject`, with those that they are compared with.
pub(super) fn twins(study: &Study, subject: &Subject) -> Vec<Twin> {
    let (entity, quantity) = (&study.entity, subject.measure.variable.quantity);
    let own = subject.member.map_or(entity, |at| study.company(at));
    if subject.is_stand_in {
        return Vec::from_iter((subject.held(study) > 0.0).then_some(Twin::On(quantity)));
    }
    let pays_dividends = match subject.member {
        Some(_) => own.dividends.may_be_paid(),
        None => study.companies().any(|one| one.dividends.may_be_paid()),
    };
    let has_bonds =
        own.assets.iter().any(|class| class.is_carried_at_book() && class.may_be_held());
    // Only true reserves bear the later defaults.
    let can_default = |at: usize| {
        !entity.reinsurers[at].defaults_over_run_off || quantity != Quantity::UltimateSurplus
    };
    let has_later_defaults = study.run_off_years() > 1
        && entity.treaties.iter().any(|one| one.reinsurer.is_some_and(can_default));
    let [booked, ultimate, economic] =
        [Quantity::Surplus, Quantity::UltimateSurplus, Quantity::EconomicSurplus].map(Twin::On);
    let wanted: [(bool, &[Twin]); 5] = [
        (subject.held(study) > 0.0, &[]),
        (pays_dividends && !study.measures_before_dividends, &[Twin::BeforeDividends]),
        (has_bonds && quantity != Quantity::EconomicSurplus, &[economic]),
        (
            entity.lines.iter().any(|line| line.recognition < 1.0)
                && quantity != Quantity::UltimateSurplus,
            &[booked, ultimate],
        ),
        (has_later_defaults, &DEFAULTS),
    ];
    let mut all = Vec::new();
    for (_, needed) in wanted.into_iter().filter(|one| one.0) {
        for &twin in [Twin::On(quantity)].iter().chain(needed) {
            all.extend((!all.contains(&twin)).then_some(twin));
        }
    }
    all
}

/// The leading measure of one twin.
pub(super) struct Measured {
    pub(super) capital: Figure,
    /// The expected loss, if the measure leaves it out.
    left_out: Figure,
}

/// The `measure` of each of the `losses`.
pub(super) fn measured(measure: &Measure, losses: &[Vec<f64>], probe: &Probe) -> Vec<Measured> {
    let of_series =
        |at: usize| Some([question(measure, at).ok()?, Question::new(at, Statistic::Mean)]);
    let questions: Vec<Question> = (0..losses.len()).filter_map(of_series).flatten().collect();
    let Ok(answers) = answer(probe.simd, losses, &questions);
    let measured = |pair: &[tailrace_risk::Answer]| Measured {
        capital: &pair[0].figure * measure.multiple.unwrap_or(1.0),
        left_out: if measure.keeps_mean() { Figure::default() } else { pair[1].figure.clone() },
    };
    answers.chunks(2).map(measured).collect()
}

fn measure_twins(
    case: &Case,
    measure: &Measure,
    twins: &[Twin],
    probe: &Probe,
) -> Result<Vec<Measured>, NotFinite> {
    let jobs =
        twins.iter().map(|twin| (twin.of(case, measure), vec![Output::Coalitions])).collect();
    let read = |blocks: &[Block]| {
        blocks.iter().map(|block| block.column(Output::Coalitions, 0).to_vec()).collect()
    };
    Ok(measured(measure, &probe.series(jobs, read)?, probe))
}

/// The study's leading measure on the probe's paths.
pub(super) fn leading_measure(case: &Case, probe: &Probe) -> Option<Estimate> {
    let own = Twin::On(case.study.headline_measure().variable.quantity);
    Some(rough(
        &measure_twins(case, case.study.headline_measure(), &[own], probe).ok()?.first()?.capital,
    ))
}

fn rough(figure: &Figure) -> Estimate {
    Estimate { value: figure.value, std_error: Some(figure.rough_error()) }
}

/// Whether `hidden` is clearly more than this `share` of the `capital`, and matters beside what is `held`.
fn is_large(hidden: &Figure, share: f64, capital: &Figure, held: f64) -> bool {
    hidden.is_clearly_positive()
        && hidden.value > (share * capital.value.abs()).max(MATERIAL * held.abs())
}

pub(super) struct Examined {
    pub(super) warnings: Vec<Warning>,
    /// The leading measure, if it was simulated.
    pub(super) capital: Option<Estimate>,
}

pub(super) fn examine(case: &Case, probe: &Probe) -> Result<Examined, NotFinite> {
    let (study, mut warnings) = (&*case.study, members::examine(case, probe)?);
    let wanted = Subject::of(study, None).map(|subject| (twins(study, &subject), subject));
    let Some((twins, subject)) = wanted.filter(|wanted| !wanted.0.is_empty()) else {
        return Ok(Examined { warnings, capital: None });
    };
    let all = measure_twins(case, &subject.measure, &twins, probe)?;
    warnings.extend(compare(study, &subject, &twins, &all).into_iter().flatten());
    let leading = all.first().filter(|_| subject.measure == *study.headline_measure());
    Ok(Examined { warnings, capital: leading.map(|own| rough(&own.capital)) })
}

/// The warnings that follow from what was `found` for each of the `twins`.
pub(super) fn compare(
    study: &Study,
    subject: &Subject,
    twins: &[Twin],
    found: &[Measured],
) -> Option<Vec<Warning>> {
    let get = |twin: Twin| found.get(twins.iter().position(|&known| known == twin)?);
    let (measure, held) = (&subject.measure, subject.held(study));
    let quantity = measure.variable.quantity;
    let about_whom = subject.member.map_or(&measure.name, |at| &study.company(at).name);
    let name = subject
        .member
        .map_or(format!("`{about_whom}`"), |_| format!("`{}` of `{about_whom}`", measure.name));
    let own = get(Twin::On(quantity))?;
    let with_mean = |one: &Measured| &one.capital + &one.left_out;
    let mut all = Vec::new();
    let mut warn_if = |hidden: Option<Figure>,
                       share: f64,
                       kind: &'static warnings::WarningKind,
                       words: &dyn Fn(f64) -> String| {
        if let Some(hidden) = hidden.filter(|hidden| is_large(hidden, share, &own.capital, held)) {
            all.push(kind.about(about_whom, words(hidden.value)));
        }
    };
    let then = |hidden: f64| about(own.capital.value + hidden);
    let hidden = get(Twin::BeforeDividends).map(|twin| &twin.capital - &own.capital);
    warn_if(hidden, MUCH_MORE, &warnings::DIVIDENDS_HIDE_RISK, &|hidden| {
        format!(
            "the dividend rule hides risk: before dividends, {name} is about {}; set `measure_before_dividends = true`",
            then(hidden)
        )
    });
    let expected = get(Twin::BeforeDividends).unwrap_or(own).left_out.clone();
    let measures = subject.member.map_or(&study.measures, |at| &study.members()[at].measures);
    let counts_it = |other: &Measure| other.keeps_mean() && other.variable == measure.variable;
    let cure = match measure.basis == Basis::Mean && !subject.is_stand_in {
        true => "give it",
        false => "add a `tvar` measure of that with",
    };
    warn_if(
        (held > 0.0 && !measures.iter().any(counts_it)).then_some(expected),
        MUCH_MORE,
        &warnings::EXPECTED_LOSS_LEFT_OUT,
        &|hidden| {
            let surplus = quantity.name().replace('_', " ");
            let is_deficient = study
                .entity
                .lines
                .iter()
                .flat_map(|line| &line.reserves)
                .any(|one| one.development.mean() > 1.0 + 1e-6);
            let cause = if is_deficient { ", with reserves that are deficient" } else { "" };
            let verdict = if hidden > held { ", which is more than is held" } else { "" };
            format!(
                "{surplus} is expected to fall by about {}{verdict}{cause}, and {name} leaves that out; {cure} `basis = \"zero\"`",
                about(hidden)
            )
        },
    );
    let hidden = get(Twin::On(Quantity::EconomicSurplus)).map(|twin| &twin.capital - &own.capital);
    warn_if(hidden, FAR_MORE, &warnings::BOOK_VALUES, &|hidden| {
        format!(
            "{name} has bonds at book value, and at market value it is about {}; give it `variable = \"economic_surplus\"`",
            then(hidden)
        )
    });
    let (booked, ultimate) =
        (get(Twin::On(Quantity::Surplus)), get(Twin::On(Quantity::UltimateSurplus)));
    let is_booked = quantity != Quantity::UltimateSurplus
        && study.entity.lines.iter().any(|line| line.recognition < 1.0);
    let hidden = booked
        .zip(ultimate)
        .filter(|_| is_booked)
        .map(|(booked, ultimate)| with_mean(ultimate) - with_mean(booked));
    warn_if(hidden, MUCH_MORE, &warnings::BOOKED_RESERVES, &|hidden| {
        format!(
            "{name} has reserves as booked, and their true cost adds about {}; give it `variable = \"ultimate_surplus\"`",
            about(hidden)
        )
    });
    let hidden = get(DEFAULTS[1]).zip(get(DEFAULTS[0])).map(|(later, so_far)| {
        let counted = if quantity == Quantity::UltimateSurplus { own } else { so_far };
        &later.capital - &counted.capital
    });
    warn_if(hidden, MUCH_MORE, &warnings::DEFAULT_AFTER_HORIZON, &|hidden| {
        let basis = if quantity == Quantity::UltimateSurplus {
            ""
        } else {
            ", and the measure `variable = \"ultimate_surplus\"`"
        };
        format!(
            "{name} counts reinsurers' defaults only up to its year, and over the whole run-off it is about {}; give the reinsurer `default_over_run_off = true`{basis}",
            then(hidden)
        )
    });
    Some(all)
}
