//! The reserves for an actuary to read.

use tailrace_reserving::{Analysis, Average, Figures, Method, Together, Uniformity};
use tailrace_risk::{Description, Estimate};
use tailrace_tables::triangles::Keyed;

use super::Report;
use crate::format::{counted, decimals_for, error, grouped, level, percent, row, table};

const FACTORS_A_LINE: usize = 10;

/// A message, after the name of its triangle if that has one.
pub(super) fn about(keyed: &Keyed, message: &str) -> String {
    if keyed.key.is_empty() { message.into() } else { format!("{}: {message}", keyed.name()) }
}

fn title(report: &Report) -> String {
    let settings = &report.settings;
    let method = match &settings.method {
        Method::ChainLadder => "Chain ladder".into(),
        Method::Mack => "Chain ladder with Mack's and Merz-Wüthrich errors".into(),
        Method::BornhuetterFerguson { .. } => "Bornhuetter-Ferguson".into(),
        Method::CapeCod => "Cape Cod".into(),
        Method::Bootstrap(one) => {
            format!(
                "Over-dispersed Poisson bootstrap: {}, seed {}",
                counted(one.simulations, "simulation"),
                one.seed
            )
        }
    };
    let average =
        if settings.average == Average::Simple { "simple averages" } else { "volume-weighted" };
    let tail = if settings.tail.factor == 1.0 {
        "no tail".into()
    } else {
        format!("a tail of {}", settings.tail.factor)
    };
    format!("{method}\nFactors are {average}, with {tail}.\n")
}

/// The reserves of some origins or triangles, and their back-tests if they have any.
fn reserves(heading: &str, all: &[(String, &Figures)]) -> String {
    let decimals = decimals_for(all.iter().flat_map(|one| [one.1.latest, one.1.reserve]));
    let money = |value: f64| grouped(value, decimals);
    let optional = |value: Option<f64>| value.map_or(String::new(), money);
    let mut rows =
        vec![row(&[heading, "Latest", "Ultimate", "Reserve", "Std error", "CV", "One-year"])];
    let mut tests = vec![row(&[heading, "Expected", "Std error", "Actual", "Percentile"])];
    for (name, one) in all {
        let cv = one
            .std_error
            .filter(|_| one.reserve > 0.0)
            .map(|error| percent(error / one.reserve, 1));
        let amounts = [one.latest, one.latest + one.reserve, one.reserve].map(money);
        let errors =
            [optional(one.std_error), cv.unwrap_or_default(), optional(one.one_year_std_error)];
        rows.push([&[name.clone()][..], &amounts, &errors].concat());
        tests.extend(one.back_test.map(|test| {
            let percentile = test.percentile.map_or(String::new(), |share| percent(share, 1));
            vec![
                name.clone(),
                money(test.expected),
                optional(test.std_error),
                money(test.actual),
                percentile,
            ]
        }));
    }
    match tests.len() {
        1 => table(1, &rows),
        _ => {
            format!("{}\nBack-test of the development since\n{}", table(1, &rows), table(1, &tests))
        }
    }
}

fn distributions(report: &Report, total: &Figures) -> String {
    let (Some(simulated), Some(bootstrap)) = (&total.simulated, report.bootstrap()) else {
        return String::new();
    };
    let decimals = decimals_for([total.latest, total.reserve].into_iter());
    let money = |value: f64| grouped(value, decimals);
    let mut rows = vec![row(&["", "To ultimate", "", "Over one year", ""])];
    let mut add = |name: String, figure: &dyn Fn(&Description) -> Estimate| {
        let both = [&simulated.ultimate, &simulated.one_year].map(figure);
        rows.push(
            [name]
                .into_iter()
                .chain(both.iter().flat_map(|e| [money(e.value), error(e.std_error, money)]))
                .collect(),
        );
    };
    add("Mean".into(), &|one| one.mean);
    add("Std dev".into(), &|one| one.std_dev);
    for (at, probability) in bootstrap.levels.iter().enumerate() {
        add(format!("{} point", level(probability.get())), &|one| one.var[at]);
    }
    for (at, probability) in bootstrap.levels.iter().enumerate().filter(|one| one.1.get() >= 0.99) {
        add(format!("{} TVaR", level(probability.get())), &|one| one.tvar[at]);
    }
    format!("\nThe total reserve, ± one Monte Carlo standard error\n{}", table(1, &rows))
}

fn factors(analysis: &Analysis) -> String {
    let (calendar, mut text) = (analysis.triangle.calendar(), String::new());
    let links: Vec<_> = analysis.factors.iter().enumerate().collect();
    for links in links.chunks(FACTORS_A_LINE) {
        let ages = links.iter().map(|link| calendar.age(link.0).to_string());
        let factors =
            links.iter().map(|link| link.1.map_or("none".into(), |factor| grouped(factor, 4)));
        let rows = [
            ["From age".into()].into_iter().chain(ages).collect(),
            ["Factor".into()].into_iter().chain(factors).collect(),
        ];
        text += &format!("\n{}", table(1, &rows));
    }
    text
}

fn by_origin(report: &Report, keyed: &Keyed, analysis: &Analysis) -> String {
    let triangle = &analysis.triangle;
    let labels = triangle.origins().iter().map(|origin| triangle.calendar().label(origin.start));
    let rows: Vec<_> =
        labels.zip(analysis.origins()).chain([("Total".into(), analysis.total())]).collect();
    let ratio = analysis
        .loss_ratio
        .map_or(String::new(), |ratio| format!(", at a loss ratio of {}", percent(ratio, 1)));
    let heading = about(keyed, &format!("As of {}{ratio}", triangle.valuation()));
    format!(
        "{heading}\n{}{}{}",
        reserves("Origin", &rows),
        factors(analysis),
        distributions(report, analysis.total())
    )
}

fn correlations(report: &Report, together: &Together) -> String {
    let numbers = (1..=together.correlations.len()).map(|number| number.to_string());
    let mut rows = vec![[String::new()].into_iter().chain(numbers).collect::<Vec<_>>()];
    for (at, ((keyed, _), own)) in report.fitted().zip(&together.correlations).enumerate() {
        let entries = own[..=at].iter().map(|&entry| grouped(entry, 2));
        rows.push([format!("{} {}", at + 1, keyed.name())].into_iter().chain(entries).collect());
    }
    format!(
        "{}\nCorrelations of the reserves\n{}",
        distributions(report, &together.total),
        table(1, &rows)
    )
}

fn spread(spread: &Uniformity) -> String {
    let tenths = (1..=10).map(|tenth| format!("{}%", 10 * tenth));
    let counts = spread.tenths.iter().map(usize::to_string);
    let rows = [
        ["Up to".into()].into_iter().chain(tenths).collect(),
        ["Triangles".into()].into_iter().chain(counts).collect(),
    ];
    format!(
        "Where the outcomes fell\n{}  The largest gap from an even spread is {}. Chance alone passes {} one time in twenty.\n",
        table(1, &rows),
        percent(spread.gap, 1),
        percent(spread.critical_gap, 1)
    )
}

pub(super) fn report(report: &Report, every_origin: bool) -> String {
    let mut sections = vec![title(report)];
    if every_origin || report.triangles.len() == 1 {
        sections
            .extend(report.fitted().map(|(keyed, analysis)| by_origin(report, keyed, analysis)));
    }
    if report.fitted().next().is_some() && report.triangles.len() > 1 {
        let together = report.together.as_ref();
        let totals = report.fitted().map(|(keyed, analysis)| (keyed.name(), analysis.total()));
        let rows: Vec<_> =
            totals.chain(together.map(|together| ("Together".into(), &together.total))).collect();
        sections.push(
            reserves("Triangle", &rows)
                + &together.map_or(String::new(), |one| correlations(report, one)),
        );
    }
    sections.extend(report.uniformity.as_ref().map(spread));
    let warnings = report
        .fitted()
        .flat_map(|(keyed, one)| one.warnings.iter().map(move |w| ("Warning", about(keyed, w))));
    let failures = report
        .triangles
        .iter()
        .filter_map(|(keyed, result)| Some(("No figures", about(keyed, result.as_ref().err()?))));
    let doubts = report.warnings.iter().map(|warning| ("Warning", warning.clone()));
    let notes = doubts.chain(report.notes.iter().map(|note| ("Note", note.clone())));
    sections.push(
        warnings
            .chain(failures)
            .chain(notes)
            .map(|(kind, text)| format!("{kind}: {text}\n"))
            .collect(),
    );
    sections.join("\n")
}
