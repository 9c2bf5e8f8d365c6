//! Meyers's `accident_year_allocations` and `prices`, from `segments` and `line_costs`.

use tailrace_risk::pricing::financing::{
    Costs, Reserve, capital_schedule, credited_marginal, scaled_marginal,
};
use tailrace_risk::{Brief, Figure, Findings, Question, Share};
use tailrace_store::tables::{AccidentYearRow, BASE_STRATEGY, PriceRow, Results};
use tailrace_study::{Player, Pricing, Study, warnings};

use crate::Error;
use crate::error_of;
use crate::games::question;
use crate::line_costs::LineCosts;

/// Makes the rows of `prices` for one line, or for all together.
pub(crate) struct Prices<'a> {
    pub(crate) method: &'a str,
    pub(crate) weights: Option<&'a str>,
    pub(crate) line: Option<&'a str>,
}

impl Prices<'_> {
    pub(crate) fn row(&self, item: &str, figure: &Figure) -> PriceRow {
        PriceRow {
            strategy: BASE_STRATEGY.into(),
            method: self.method.into(),
            weights: self.weights.map(Into::into),
            line: self.line.map(Into::into),
            item: item.into(),
            year: None,
            value: figure.value + 0.0,
            std_error: error_of(figure),
        }
    }

    pub(crate) fn by_year(&self, item: &str, figures: &[Figure]) -> Vec<PriceRow> {
        (1..)
            .zip(figures)
            .map(|(year, one)| PriceRow { year: Some(year), ..self.row(item, one) })
            .collect()
    }
}

fn segment_row(study: &Study, measure: &str, segment: &Player, part: &Share) -> AccidentYearRow {
    let (lines, reserve) = (&study.entity.lines, segment.reserves.first());
    let line = reserve.map(|one| one.0).or(segment.lines.first().copied());
    AccidentYearRow {
        strategy: BASE_STRATEGY.into(),
        measure: measure.into(),
        line: line.map_or(&segment.name, |at| &lines[at].name).clone(),
        accident_year: reserve.map(|&(line, at)| lines[line].reserves[at].accident_year as i32),
        marginal_capital: part.unscaled.value + 0.0,
        marginal_std_error: error_of(&part.unscaled),
        share: part.share.as_ref().map(|share| share.value + 0.0),
        share_std_error: part.share.as_ref().and_then(error_of),
        capital: part.capital.as_ref().map(|capital| capital.value + 0.0),
        std_error: part.capital.as_ref().and_then(error_of),
    }
}

const ITEMS: [&str; 7] = [
    "expected_losses",
    "discounted_losses",
    "cost_of_capital",
    "cost_of_reinsurance",
    "cost_of_financing",
    "premium",
    "losses_and_expenses",
];

/// `amounts` are in the order of [`ITEMS`].
fn amount_rows(prices: &Prices, amounts: &[Figure; 7]) -> Vec<PriceRow> {
    let [.., premium, outgo] = amounts;
    let ratio = (premium.value > 0.0).then(|| prices.row("combined_ratio", &(outgo / premium)));
    ITEMS.iter().zip(amounts).map(|(item, amount)| prices.row(item, amount)).chain(ratio).collect()
}

fn schedule_rows(prices: &Prices, pricing: &Pricing, schedule: &[Figure]) -> Vec<PriceRow> {
    [
        prices.by_year("capital", schedule),
        prices.by_year("release", &pricing.rates.releases(schedule)),
    ]
    .concat()
}

/// `capital` is by segment. The whole cost of financing comes with the rows.
fn price(
    study: &Study,
    pricing: &Pricing,
    mut capital: &[Figure],
    costs: &[LineCosts],
) -> (Vec<PriceRow>, Figure) {
    let (mut rows, mut totals) = (Vec::new(), <[Figure; 7]>::default());
    for ((line, expenses), costs) in study.entity.lines.iter().zip(&pricing.expenses).zip(costs) {
        let (own, later) = capital.split_at(line.reserves.len() + 1);
        capital = later;
        let reserves = line.reserves.iter().zip(own);
        let reserves: Vec<Reserve> = reserves
            .map(|(one, capital)| Reserve { age: one.age, amount: one.amount, capital })
            .collect();
        let (losses, pattern) = (&costs.gross_losses, &line.payment_pattern[..]);
        // Today's reserves are net of reinsurance, so the losses that follow their ratio are too.
        let schedule =
            capital_schedule(&own[reserves.len()], &costs.net_losses(), pattern, &reserves);
        let (of_capital, of_reinsurance) =
            (pricing.rates.cost_of_capital(&schedule), costs.of_reinsurance(line, pricing));
        let financing = &of_capital + &of_reinsurance;
        let costs = Costs {
            adjustment_expense: expenses.of_losses,
            expense_ratio: expenses.of_premium,
            fixed_expenses: expenses.fixed,
            losses,
            pattern,
        };
        let price = costs.price(&financing, pricing.rates.investment_return);
        let amounts = [
            losses.clone(),
            price.discounted_losses,
            of_capital,
            of_reinsurance,
            financing,
            price.premium,
            price.outgo,
        ];
        let prices = Prices { method: "meyers", weights: None, line: Some(&line.name) };
        rows.extend(schedule_rows(&prices, pricing, &schedule));
        rows.extend(amount_rows(&prices, &amounts));
        totals.iter_mut().zip(amounts).for_each(|(total, amount)| *total = &*total + amount);
    }
    // What is left is the assets' capital, which is held for the year. No line's premium pays for it.
    if !capital.is_empty() {
        let (prices, cost) = (
            Prices { method: "meyers", weights: None, line: Some("assets") },
            pricing.rates.cost_of_capital(capital),
        );
        rows.extend(schedule_rows(&prices, pricing, capital));
        for (item, total) in ITEMS
            .iter()
            .zip(&mut totals)
            .filter(|one| ["cost_of_capital", "cost_of_financing"].contains(one.0))
        {
            rows.push(prices.row(item, &cost));
            *total = &*total + &cost;
        }
    }
    rows.extend(amount_rows(&Prices { method: "meyers", weights: None, line: None }, &totals));
    let [_, _, _, _, financing, ..] = totals;
    (rows, financing)
}

pub(crate) fn brief(study: &Study) -> Result<Brief, Error> {
    let measure = &study.measures[study.pricing.as_ref().map_or(0, |pricing| pricing.measure)];
    let count = 1 + study.entity.segments().len();
    let mut questions: Vec<Question> =
        (0..count).map(|series| question(measure, series)).collect::<Result<_, _>>()?;
    // To credit the segments takes the mean of every series.
    if !study.credited_segments().is_empty() {
        questions.extend(Question::means(0..2 * count - 1));
    }
    Ok(Brief::of(questions))
}

/// By segment, its part of the capital that was `found`.
fn shares(study: &Study, multiple: f64, found: &Findings) -> Vec<Share> {
    let figures: Vec<Figure> = found.answers.iter().map(|one| &one.figure * multiple).collect();
    let (capitals, means) = figures.split_at(1 + study.entity.segments().len());
    if means.is_empty() {
        return scaled_marginal(&capitals[0], &capitals[1..]);
    }
    let centred: Vec<Figure> =
        capitals.iter().zip(means).map(|(capital, mean)| capital - mean).collect();
    credited_marginal(&capitals[0], &centred, &means[capitals.len()..])
}

/// Returns the whole cost of financing, if the capital can be shared out.
pub(crate) fn add(
    study: &Study,
    found: &Findings,
    costs: &[LineCosts],
    results: &mut Results,
) -> Option<Figure> {
    let pricing = study.pricing.as_ref()?;
    let (given, segments) = (&study.measures[pricing.measure], study.entity.segments());
    let shares = shares(study, given.multiple.unwrap_or(1.0), found);
    let rows = segments
        .iter()
        .zip(&shares)
        .map(|(segment, part)| segment_row(study, &given.name, segment, part));
    results.accident_year_allocations.extend(rows);
    let capital: Option<Vec<_>> = shares.into_iter().map(|part| part.capital).collect();
    if capital.is_none() {
        let message = format!(
            "there are no prices, since what each segment adds last to `{}` cannot be scaled to the whole; give that measure `basis = \"mean\"`",
            given.name
        );
        results.warn(warnings::NO_ALLOCATION.about(&given.name, message));
    }
    let (rows, financing) = capital.map(|capital| price(study, pricing, &capital, costs)).unzip();
    results.prices.extend(rows.into_iter().flatten());
    financing
}
