//! The run-off's valuation for an actuary to read.

use tailrace_reserving::scheel::Period;
use tailrace_tables::plain;

use super::{LEVELS, Report};
use crate::format::{counted, decimals_for, error, grouped, level, percent, row, table};

struct Writer<'a> {
    report: &'a Report,
    decimals: usize,
}

impl Writer<'_> {
    fn money(&self, value: f64) -> String {
        grouped(value, self.decimals)
    }

    fn error(&self, std_error: Option<f64>) -> String {
        error(std_error, |value| self.money(value))
    }

    fn by_period(
        &self,
        headings: &[&str],
        cells: impl Fn(usize, &Period) -> Vec<String>,
    ) -> String {
        let periods = self.report.valuation.periods.iter().enumerate();
        let rows =
            periods.map(|(at, period)| [vec![(at + 1).to_string()], cells(at, period)].concat());
        table(
            1,
            &[row(&[&["Period"], headings].concat())].into_iter().chain(rows).collect::<Vec<_>>(),
        )
    }

    fn first_link(&self) -> Option<String> {
        let link = self.report.valuation.links.first()?;
        let mut rows = vec![row(&["Line", "Link", "Std dev", "Paid ratio", "Std dev"])];
        for (at, name) in self.report.lines.iter().enumerate() {
            let figures =
                [&link.means, &link.std_devs, &link.paid_ratio_means, &link.paid_ratio_std_devs];
            rows.push(
                [name.clone()].into_iter().chain(figures.map(|all| grouped(all[at], 4))).collect(),
            );
        }
        Some(format!(
            "The first link of ultimate losses, and paid over ultimate after it\n{}",
            table(1, &rows)
        ))
    }

    fn sufficiency(&self) -> String {
        let headings = [
            "Payments",
            "All to come",
            "Std dev",
            "Margin",
            "Target",
            "",
            "Minimum",
            "",
            "Uncorrelated",
        ];
        let rows = self.by_period(&headings, |at, period| {
            let (all, alone) = (&period.present_value, &self.report.independent.periods[at]);
            let amounts = [
                period.payments.mean.value,
                all.mean.value,
                all.std_dev.value,
                period.target.value - period.quantile,
            ];
            let levels = [period.target, period.minimum]
                .map(|one| [self.money(one.value), self.error(one.std_error)]);
            [
                &amounts.map(|amount| self.money(amount))[..],
                &levels.concat(),
                &[self.money(alone.minimum.value)],
            ]
            .concat()
        });
        let settings = &self.report.settings;
        format!(
            "Sufficiency levels\n{rows}  \
             All to come: the mean of this and later payments, at the period's end, discounted at {}\n  \
             Target: its {} point, plus a margin for {} confidence against sampling error\n  \
             Minimum: what grows to the target in the period, with {} confidence\n  \
             Uncorrelated: the minimum if the lines' links were independent\n",
            level(settings.discount_rate),
            level(settings.claims_confidence),
            level(settings.sampling_confidence),
            level(settings.asset_confidence),
        )
    }

    /// Periods with the same portfolio share a column.
    fn portfolios(&self) -> String {
        let periods: Vec<_> = (1..).zip(&self.report.valuation.periods).collect();
        let alike: Vec<_> = periods.chunk_by(|a, b| a.1.portfolio == b.1.portfolio).collect();
        type Cell<'a> = &'a dyn Fn(&[(usize, &Period)]) -> String;
        let line = |name: &str, cell: Cell| {
            [plain(name)].into_iter().chain(alike.iter().map(|same| cell(same))).collect::<Vec<_>>()
        };
        let mut rows = vec![line("Periods", &|same| match same {
            [first, .., last] => format!("{}-{}", first.0, last.0),
            _ => same[0].0.to_string(),
        })];
        for (at, name) in self.report.settings.assets.names.iter().enumerate() {
            rows.push(line(name, &|same| percent(same[0].1.portfolio.weights[at], 1)));
        }
        rows.push(line("Mean return", &|same| percent(same[0].1.portfolio.mean, 2)));
        rows.push(line("Std dev", &|same| percent(same[0].1.portfolio.std_dev, 2)));
        rows.push(line("Assured return", &|same| percent(same[0].1.portfolio.assured_return, 2)));
        format!("Portfolios\n{}", table(1, &rows))
    }

    fn releases(&self) -> String {
        let rows = self.by_period(
            &["Expected", "", "Std dev", "5% point", "Median", "95% point"],
            |_, period| {
                let points = LEVELS
                    .iter()
                    .zip(&period.release.quantiles)
                    .filter(|one| [0.05, 0.5, 0.95].contains(one.0));
                let expected = [
                    self.money(period.expected_release.value),
                    self.error(period.expected_release.std_error),
                ];
                let spread =
                    [period.release.std_dev.value].into_iter().chain(points.map(|one| one.1.value));
                expected.into_iter().chain(spread.map(|amount| self.money(amount))).collect()
            },
        );
        format!("Release of capital\n{rows}")
    }

    fn value(&self) -> Option<String> {
        let Report { valuation, independent, .. } = self.report;
        let [own, other] = [valuation, independent].map(|one| self.report.excess_and_value(one));
        let ((excess, value), other, assets) = (own?, other?, self.report.assets?);
        let line = |name: &str, amount: f64, std_error, uncorrelated: f64| {
            vec![
                name.to_owned(),
                self.money(amount),
                self.error(std_error),
                self.money(uncorrelated),
            ]
        };
        let minimum = valuation.periods[0].minimum;
        let mut rows = vec![
            row(&["", "", "", "Uncorrelated"]),
            line("Market value of assets", assets, None, assets),
        ];
        rows.push(line(
            "Less the minimum sufficiency level",
            minimum.value,
            minimum.std_error,
            independent.periods[0].minimum.value,
        ));
        for (name, unpaid) in &self.report.left_out {
            rows.push(line(&format!("Less what is unpaid on {name}"), *unpaid, None, *unpaid));
        }
        rows.extend([
            line("Excess today", excess, minimum.std_error, other.0),
            line(
                "Expected releases, discounted",
                valuation.releases.value,
                valuation.releases.std_error,
                independent.releases.value,
            ),
            line("Value in run-off", value, valuation.net_value.std_error, other.1),
        ]);
        Some(format!("Value of the enterprise\n{}", table(1, &rows)))
    }
}

pub(super) fn report(report: &Report) -> String {
    let out = Writer {
        report,
        decimals: decimals_for(report.valuation.periods.iter().map(|period| period.target.value)),
    };
    let title = format!(
        "Scheel's valuation of {} in run-off: {}, seed {}\n± is one Monte Carlo standard error.\n",
        counted(report.lines.len() as u64, "line"),
        counted(report.settings.trials, "trial"),
        report.settings.seed
    );
    let notes = report.notes.iter().map(|note| format!("Note: {note}\n"));
    let notes = crate::format::warning_lines(&report.warnings) + &notes.collect::<String>();
    let sections = [
        Some(title),
        out.first_link(),
        Some(out.sufficiency()),
        Some(out.portfolios()),
        Some(out.releases()),
        out.value(),
        Some(notes),
    ];
    sections.into_iter().flatten().collect::<Vec<_>>().join("\n")
}
