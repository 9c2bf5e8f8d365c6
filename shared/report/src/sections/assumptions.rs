//! What the run was made from.

use tailrace_study::{Cover, Layer};

use crate::html::{Html, cells, folded, table};
use crate::numbers::{decimals_for, grouped, level, percent};
use crate::view::{View, unit};

const MOST_CHARACTERS: usize = 200;

fn amount(value: f64) -> String {
    let text = grouped(value, decimals_for([10.0 * value].into_iter()));
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

fn terms(cover: &Cover) -> (&'static str, String) {
    let tower = |show: fn(f64) -> String| {
        let layer = |layer: &Layer| {
            let share = if layer.share < 1.0 {
                format!("{} of ", level(layer.share))
            } else {
                String::new()
            };
            format!(
                "{share}{} xs {}",
                if layer.limit.is_finite() { show(layer.limit) } else { "unlimited".into() },
                show(layer.excess)
            )
        };
        cover.layers().iter().map(layer).collect::<Vec<_>>().join("; ")
    };
    match *cover {
        Cover::PerRisk(_) => ("Per risk", tower(amount)),
        Cover::Catastrophe(_) => ("Catastrophe", tower(amount)),
        Cover::QuotaShare { share, commission } => {
            ("Quota share", format!("{}, for a commission of {}", level(share), level(commission)))
        }
        Cover::StopLoss { on_loss_ratio, .. } => {
            ("Stop loss", tower(if on_loss_ratio { level } else { amount }))
        }
        Cover::Retroactive(_) => ("On opening reserves", tower(amount)),
    }
}

pub(super) fn assumptions(view: &View) -> Html {
    let (study, plan) = (view.study, &view.run.plan);
    let facts = [
        ("Paths", grouped(plan.paths as f64, 0)),
        ("Seed", plan.seed.to_string()),
        ("Study’s SHA-256", plan.study_hash.clone()),
        (
            "Simulated by",
            format!("Tailrace {}, in run format {}", plan.engine_version, plan.format_version),
        ),
        ("Reported by", format!("Tailrace {}", env!("CARGO_PKG_VERSION"))),
        ("Data files", plan.study_files.join(", ")),
    ];
    let facts = facts
        .into_iter()
        .filter(|fact| !fact.1.is_empty())
        .map(|(name, value)| vec![name.into(), value]);
    let mut lines = vec![cells([
        "Line",
        "Unit",
        "Premium in year 1",
        "Core loss ratio",
        "Expense ratio",
        "Opening reserves",
    ])];
    lines.extend(study.entity.lines.iter().enumerate().map(|(at, line)| {
        let given = |value: f64, show: &dyn Fn(f64) -> String| {
            if value == 0.0 { String::new() } else { show(value) }
        };
        let (ratio, written) = (
            line.core
                .as_ref()
                .filter(|core| core.is_loss_ratio)
                .map_or(0.0, |core| core.distribution.at(0).mean()),
            *line.premium.written.at(0),
        );
        let expenses = if written > 0.0 {
            line.expense_rate.at(0) + line.fixed_expenses.at(0) / written
        } else {
            0.0
        };
        let [ratio, expenses] =
            [ratio, expenses].map(|value| given(value, &|value| percent(value, 1)));
        let [written, reserves] =
            [written, line.opening_reserve()].map(|value| given(value, &|value| view.money(value)));
        vec![
            study.line_label(at),
            unit(study, study.group.as_ref().map(|_| study.owner(at))),
            written,
            ratio,
            expenses,
            reserves,
        ]
    }));
    let mut treaties = vec![cells(["Treaty", "Cedant", "Assumed by", "Kind", "Terms"])];
    treaties.extend(study.entity.treaties.iter().map(|treaty| {
        let ((kind, terms), assumer) =
            (terms(&treaty.cover), treaty.parties.assumer.map_or("", |at| &study.company(at).name));
        cells([
            &treaty.name,
            if study.group.is_some() { study.cedant(treaty) } else { "" },
            assumer,
            kind,
            &terms,
        ])
    }));
    let keys = study.assumptions.iter().filter(|one| one.is_given).map(|one| {
        let start: String = one.value.chars().take(MOST_CHARACTERS).collect();
        vec![one.key.clone(), if start.len() < one.value.len() { start + "…" } else { start }]
    });
    [
        table(
            "The run",
            2,
            &[cells(["Item", "Value"])].into_iter().chain(facts).collect::<Vec<_>>(),
        ),
        table("The lines", 2, &lines),
        table("The treaties, in their order and their cedants’ units", 5, &treaties),
        folded(
            "Every key that the study gives",
            table(
                "The study",
                2,
                &[cells(["Key", "Value"])].into_iter().chain(keys).collect::<Vec<_>>(),
            ),
        ),
    ]
    .into_iter()
    .collect()
}
