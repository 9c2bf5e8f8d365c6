//! Capital: what each method requires, each entity's, and how it is shared out.

use tailrace_store::tables::CoalitionRow;
use tailrace_study::Measure;

use crate::charts::{Axis, Bar, Bars, Plot};
use crate::html::{Html, aside, cells, folded, html, paragraph, table};
use crate::numbers::{chance, counted, level, percent};
use crate::view::{CLEAR_ERRORS, View, cover, unit};
use crate::words::{METHODS, definition, loss_name, year_name};

const MOST_PARTS: usize = 15;
const MOST_COALITIONS: usize = 600;

/// One way to say how much surplus is enough.
pub(crate) struct Test {
    pub(crate) name: String,
    meaning: String,
    /// `None` if no surplus is enough.
    pub(crate) required: Option<f64>,
    pub(crate) error: Option<f64>,
    pub(crate) held: f64,
}

impl Test {
    pub(crate) fn is_failed(&self) -> bool {
        self.required.is_none_or(|required| required > self.held)
    }

    /// Whether sampling error could turn its outcome round.
    pub(crate) fn is_close(&self) -> bool {
        self.required.zip(self.error).is_some_and(|(required, error)| {
            error > 0.0 && (required - self.held).abs() <= CLEAR_ERRORS * error
        })
    }
}

pub(crate) fn tests(view: &View) -> Vec<Test> {
    let test = |name: &str, meaning: String, required, error| Test {
        name: name.into(),
        meaning,
        required,
        error,
        held: view.held,
    };
    let measures =
        view.member.map_or(&view.study.measures, |at| &view.study.members()[at].measures);
    let of_measure = |measure: &Measure| {
        let own = view
            .own
            .entity_capital
            .iter()
            .find(|row| row.entity == view.name && row.measure == measure.name);
        let (required, error) = own
            .map(|row| (row.required, row.std_error))
            .or(view.capital(measure).map(|row| (row.value, row.std_error)))?;
        Some(Test {
            held: view.held_for(measure),
            ..test(
                &measure.name,
                definition(measure, &loss_name(measure.variable)),
                Some(required),
                error,
            )
        })
    };
    let mut all: Vec<Test> =
        measures.iter().filter(|one| one.is_capital()).filter_map(of_measure).collect();
    all.extend(view.own.capital_targets.iter().map(|row| {
        let (basis, year) = row.variable.rsplit_once("_y").unwrap_or_default();
        let basis = if basis == "surplus" {
            String::new()
        } else {
            format!(", on {},", basis.replace('_', " "))
        };
        test(
            &row.target,
            format!(
                "The least surplus that holds {}{basis} by year {year} to {}",
                row.kind.replace('_', " "),
                level(row.allowed)
            ),
            row.required,
            row.std_error,
        )
    }));
    for (metric, name, meaning) in [
        ("rbc", "Risk-based capital", "The regulator’s company action level"),
        ("best_required", "Best’s formula", "Net required capital"),
    ] {
        all.extend(
            view.adequacy(metric).map(|row| test(name, meaning.into(), Some(row.value), None)),
        );
    }
    if let Some((var, held)) = view.adequacy("economic_var").zip(view.adequacy("economic_surplus"))
    {
        let meaning = "99.5% VaR of the fall in economic surplus, against that surplus".into();
        all.push(Test {
            held: held.value,
            ..test("One-year economic VaR", meaning, Some(var.value), var.std_error)
        });
    }
    all
}

pub(super) fn required(view: &View) -> Html {
    let all = tests(view);
    let bars = all.iter().filter_map(|test| {
        Some((
            test.name.clone(),
            view.bar(usize::from(test.required? > test.held), test.required?, test.error),
        ))
    });
    let chart = Bars {
        mark: Some(view.held),
        legend: vec![(0, "Covered".into()), (1, "Not covered".into())],
        ..Bars::of(bars)
    };
    let mut rows = vec![cells(["Method", "Meaning", "Required", "Held", "Cover"])];
    rows.extend(all.iter().map(|test| {
        let cover = test
            .required
            .and_then(|required| cover(test.held, required, test.error))
            .map_or(String::new(), |ratio| percent(ratio, 0));
        vec![
            test.name.clone(),
            test.meaning.clone(),
            test.required
                .map_or("none is enough".into(), |required| view.about(required, test.error)),
            view.money(test.held),
            cover,
        ]
    }));
    let caption = format!(
        "{}; dashes at the statutory surplus held, though a test of economic surplus is against that surplus",
        view.in_unit("Required capital")
    );
    html!("{}{}", chart.draw(&caption), table(&view.in_unit("By method"), 2, &rows))
}

pub(super) fn entities(view: &View) -> Html {
    let (study, mut rows) = (
        view.study,
        vec![cells([
            "Entity",
            "Unit",
            "Owner",
            "Held",
            "Required",
            "Ruin",
            "Ruin without support",
            "Gets support",
        ])],
    );
    for (at, member) in study.members().iter().enumerate() {
        let own = View::new(view.run, view.all, Some(at));
        let required = own.own.entity_capital.iter().find(|row| row.entity == own.name);
        let owner = member.parent.map_or(String::new(), |parent| {
            format!("{}, {}", study.company(parent).name, level(member.ownership))
        });
        let by_the_end = |metric| {
            own.adequacy(metric).map_or(String::new(), |row| {
                if row.value > 0.0 { chance(row.value) } else { "no path".into() }
            })
        };
        let first = [
            own.name.into(),
            unit(study, Some(at)),
            owner,
            own.money(member.measures.first().map_or(own.held, |measure| own.held_for(measure))),
            required.map_or(String::new(), |row| own.about(row.required, row.std_error)),
        ];
        rows.push(
            first
                .into_iter()
                .chain(["ruin", "ruin_without_support", "support"].map(by_the_end))
                .collect(),
        );
    }
    table(
        &format!(
            "Each entity with its subsidiaries, by its own first measure, and its chances by year {}",
            year_name(study, study.years)
        ),
        3,
        &rows,
    )
}

/// A player or an entity, a method, and its capital with the error.
type Share<'a> = (&'a str, &'a str, Option<f64>, Option<f64>);

fn allocation(whole: &View, measure: &Measure, shares: &[Share], to: &str) -> Html {
    let methods: Vec<_> = METHODS
        .into_iter()
        .filter(|method| shares.iter().any(|share| share.1 == method.0))
        .collect();
    let mut parts: Vec<&Share> = shares.iter().filter(|share| share.1 == shares[0].1).collect();
    parts.sort_by(|a, b| b.2.unwrap_or(0.0).total_cmp(&a.2.unwrap_or(0.0)));
    let find = |part: &str, method: &str| {
        shares
            .iter()
            .find(|share| (share.0, share.1) == (part, method))
            .and_then(|share| Some((share.2?, share.3)))
    };
    let bars = |part: &str| {
        let bar = |(colour, method): (usize, &(&str, &str))| {
            let (capital, error) = find(part, method.0)?;
            let bar = whole.bar(colour, capital, error);
            Some(Bar { tip: format!("{}, {}", method.1, bar.tip), ..bar })
        };
        methods.iter().enumerate().filter_map(bar).collect()
    };
    let legend = methods.iter().map(|method| method.1.into()).enumerate().collect();
    let chart = Bars {
        rows: parts.iter().take(MOST_PARTS).map(|part| (part.0.into(), bars(part.0))).collect(),
        legend,
        mark: None,
    };
    let mut rows = vec![
        [""].into_iter().chain(methods.iter().map(|method| method.1)).map(String::from).collect(),
    ];
    let amounts = |part: &str| {
        methods
            .iter()
            .map(|method| {
                find(part, method.0)
                    .map_or(String::new(), |(capital, error)| whole.about(capital, error))
            })
            .collect()
    };
    rows.extend(parts.iter().map(|part| [vec![part.0.into()], amounts(part.0)].concat()));
    let caption =
        whole.in_unit(&format!("{} by {to}, with each method scaled to the whole", measure.name));
    html!("{}{}", chart.draw(&caption), folded("The figures", table(&caption, 1, &rows)))
}

pub(super) fn allocations(view: &View) -> Html {
    let (whole, is_by_entity) = (
        View::new(view.run, view.all, None),
        view.member.is_none() && view.study.members().len() > 1,
    );
    let of_measure = |measure: &Measure| {
        let players = view
            .own
            .allocations
            .iter()
            .filter(|row| view.member.is_none() || row.entity.as_deref() == Some(view.name));
        let shares: Vec<Share> = match is_by_entity {
            true => view
                .own
                .entity_allocations
                .iter()
                .filter(|row| row.measure == measure.name)
                .map(|row| (&*row.entity, &*row.method, row.capital, row.std_error))
                .collect(),
            false => players
                .filter(|row| row.measure == measure.name)
                .map(|row| (&*row.player, &*row.method, row.capital, row.std_error))
                .collect(),
        };
        (!shares.is_empty() && view.study.players.len() > 1).then(|| {
            allocation(&whole, measure, &shares, if is_by_entity { "entity" } else { "line" })
        })
    };
    let charts: Html = view.study.measures.iter().filter_map(of_measure).collect();
    let note = aside(
        "Shapley and Owen average what a part adds over the orders in which the parts could join. Euler is its share of the worst outcomes, Last in is what it adds to all the rest, and Alone is what it needs by itself.",
    );
    let within = aside(
        "A line’s capital stays with the entity that writes it, whichever other entity reinsures or pools it.",
    );
    let note = if is_by_entity { html!("{}{}", note, within) } else { note };
    if charts.0.is_empty() { charts } else { html!("{}{}", charts, note) }
}

pub(super) fn diversification(view: &View) -> Html {
    let measure = view.measure();
    let all: Vec<&CoalitionRow> = view
        .own
        .coalition_values
        .iter()
        .filter(|row| row.measure == measure.name && row.mask.count_ones() > 1)
        .collect();
    let point = |row: &CoalitionRow| [row.value + row.diversification.unwrap_or(0.0), row.value];
    let Some(&whole) = all.last().filter(|whole| whole.diversification.is_some()) else {
        return Html::default();
    };
    let ends = || all.iter().flat_map(|row| point(row)).chain([0.0]);
    let mut plot = Plot::new(
        Axis::linear(&view.in_unit("What its members need alone"), ends()),
        Axis::linear(&view.in_unit("What the coalition needs"), ends()),
    );
    plot.line(6, true, [[0.0; 2], [ends().fold(0.0, f64::max); 2]]);
    let tip = |row: &CoalitionRow| {
        format!(
            "{}: {} together, {} alone",
            row.members.replace('+', " + "),
            view.about(row.value, row.std_error),
            view.money(point(row)[0])
        )
    };
    all.iter()
        .step_by(all.len().div_ceil(MOST_COALITIONS))
        .for_each(|row| plot.dot(0, 3.0, point(row), &tip(row)));
    plot.dot(1, 5.5, point(whole), &tip(whole));
    [(0, "A coalition"), (1, "The whole"), (6, "No diversification")]
        .into_iter()
        .for_each(|(colour, name)| plot.key(colour, name));
    let [alone, together] = point(whole);
    let text = format!(
        "By {}, the {} need {} alone and {} together, which {} {}. The further a coalition lies below the line, the more its members offset each other.",
        measure.name,
        counted(view.study.players.len() as u64, "part"),
        view.money(alone),
        view.money(together),
        if alone < together { "costs" } else { "saves" },
        view.money((alone - together).abs())
    );
    html!(
        "{}{}",
        paragraph(&text),
        plot.draw(&format!("{} of two or more parts", counted(all.len() as u64, "coalition")))
    )
}
