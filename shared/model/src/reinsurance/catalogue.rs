//! A year's events from a catastrophe model's table.

use tailrace_math::simd::MAX_LANES;
use tailrace_math::{Isa, Real, StreamKey, beta, vectorized};
use tailrace_study::{EventRates, EventTable, EventYears, Events, Severity};

use super::occurrences::{Drawn, extremes};
use crate::given;

/// Room to gather figures in, lane by lane.
#[derive(Clone, Default)]
pub(super) struct Lanes {
    /// By event, and then by line.
    losses: Vec<[f64; MAX_LANES]>,
    /// By event: its position and its time.
    events: Vec<[[f64; MAX_LANES]; 2]>,
}

impl Lanes {
    #[inline(always)]
    fn clear(&mut self, events: usize, lines: usize) {
        self.losses.clear();
        self.losses.resize(events * lines, [0.0; MAX_LANES]);
        self.events.clear();
        self.events.resize(events, [[0.0; MAX_LANES]; 2]);
    }

    /// Shares a segment's loss among its lines. `first` is where the event's losses start.
    #[inline(always)]
    fn add(&mut self, table: &EventTable, (first, lane): (usize, usize), segment: u16, loss: f64) {
        for &(line, factor) in &table.factors[usize::from(segment)] {
            self.losses[first + line][lane] += loss * factor;
        }
    }
}

/// The entry that a uniform picks, given the sums of the entries' weights so far.
#[inline(always)]
fn pick(cumulative: &[f64], uniform: f64) -> usize {
    let point = uniform * cumulative[cumulative.len() - 1];
    cumulative.partition_point(|&sum| sum <= point).min(cumulative.len() - 1)
}

/// Adds one event of each lane, with a beta draw for each segment that it hits. `own` has the lanes'
/// severities, and `first` is where the event's losses start.
#[inline(always)]
fn add_uncertain<S: Isa>(
    table: &EventTable,
    own: &[&[Severity]; MAX_LANES],
    first: usize,
    key: StreamKey,
    first_path: u64,
    lanes: &mut Lanes,
) {
    let mut common = key.stream::<S>(first_path);
    let shared = [common.normal(), common.normal(), common.normal(), common.normal()];
    for turn in 0..own.iter().map(|severities| severities.len()).max().unwrap_or(0) {
        let (mut shapes, mut loadings, mut is_random) =
            ([[2.0; MAX_LANES]; 2], [0.0; MAX_LANES], false);
        for (lane, severity) in
            own.iter().enumerate().filter_map(|(lane, all)| Some((lane, all.get(turn)?)))
        {
            if severity.shapes[0] > 0.0 {
                ([shapes[0][lane], shapes[1][lane]], loadings[lane], is_random) =
                    (severity.shapes, severity.loading, true);
            }
        }
        let shapes = [Real::load(&shapes[0]), Real::load(&shapes[1])];
        let shares = if is_random {
            beta(key.numbered(turn as u64), first_path, shapes, &shared, Real::load(&loadings))
        } else {
            Real::zero()
        }
        .to_array();
        for (lane, severity) in
            own.iter().enumerate().filter_map(|(lane, all)| Some((lane, all.get(turn)?)))
        {
            let share = if severity.shapes[0] > 0.0 { shares[lane] } else { 1.0 };
            lanes.add(table, (first, lane), severity.segment, severity.scale * share);
        }
    }
}

/// One of the table's years, with all its events. Returns their number. A path's first year may be
/// taken in turn, and any other is at random.
#[inline(always)]
fn of_years<S: Isa>(
    table: &EventTable,
    years: &EventYears,
    is_first_year: bool,
    lines: usize,
    key: StreamKey,
    first_path: u64,
    lanes: &mut Lanes,
) -> Real<S> {
    let mut stream = key.stream::<S>(first_path);
    let (of_year, of_sample) = (stream.uniform().to_array(), stream.uniform().to_array());
    let evenly = |count: usize, uniform: f64| ((uniform * count as f64) as usize).min(count - 1);
    let (mut firsts, mut counts) = ([0; MAX_LANES], [0.0; MAX_LANES]);
    let count = (years.starts.len() - 1) / years.samples;
    let order = table.in_turn.as_ref().filter(|_| is_first_year);
    let in_turn = order.map(|order| given::scenarios_of::<S>(order, count, first_path));
    let chances = table.chances_in_use.as_deref().unwrap_or(&years.cumulative_chances);
    for lane in 0..S::LANES {
        let year = match (&in_turn, &chances[..]) {
            (Some(years), _) => years[lane],
            (None, []) => evenly(count, of_year[lane]),
            (None, chances) => pick(chances, of_year[lane]),
        };
        let at = year * years.samples + evenly(years.samples, of_sample[lane]);
        (firsts[lane], counts[lane]) =
            (years.starts[at] as usize, (years.starts[at + 1] - years.starts[at]).into());
    }
    let count = Real::<S>::load(&counts);
    lanes.clear(extremes(count).1 as usize, lines);
    for lane in 0..S::LANES {
        for (event, position) in (firsts[lane]..firsts[lane] + counts[lane] as usize).enumerate() {
            (lanes.events[event][0][lane], lanes.events[event][1][lane]) =
                (position as f64, years.occurrences[position].time.into());
            for row in years.rows_of(position).filter(|_| years.severities.is_empty()) {
                lanes.add(table, (event * lines, lane), years.segments[row], years.losses[row]);
            }
        }
    }
    for event in (0..lanes.events.len()).filter(|_| !years.severities.is_empty()) {
        let mut own = [&years.severities[..0]; MAX_LANES];
        for lane in (0..S::LANES).filter(|&lane| (event as f64) < counts[lane]) {
            own[lane] = &years.severities[years.rows_of(firsts[lane] + event)];
        }
        add_uncertain::<S>(
            table,
            &own,
            event * lines,
            key.numbered(event as u64),
            first_path,
            lanes,
        );
    }
    count
}

/// A Poisson number of events, each picked by its rate, with a beta draw for each segment that it hits.
#[inline(always)]
fn of_rates<S: Isa>(
    table: &EventTable,
    rates: &EventRates,
    lines: usize,
    key: StreamKey,
    first_path: u64,
    lanes: &mut Lanes,
) -> Real<S> {
    let mut stream = key.stream::<S>(first_path);
    let uniform = stream.uniform();
    let count =
        table.frequency.as_ref().map_or(Real::zero(), |frequency| frequency.at_survival(uniform));
    let (counts, most) = (count.to_array(), extremes(count).1 as usize);
    lanes.clear(most, lines);
    for event in 0..most {
        let (uniforms, mut own) =
            (stream.uniform().to_array(), [&rates.severities[..0]; MAX_LANES]);
        for lane in (0..S::LANES).filter(|&lane| (event as f64) < counts[lane]) {
            let position = pick(&rates.cumulative_rates, uniforms[lane]);
            lanes.events[event][0][lane] = position as f64;
            own[lane] = &rates.severities
                [rates.starts[position] as usize..rates.starts[position + 1] as usize];
        }
        add_uncertain::<S>(
            table,
            &own,
            event * lines,
            key.numbered(event as u64),
            first_path,
            lanes,
        );
    }
    count
}

/// Fills a column for each of the `lines` that the table hits. Returns the number of events.
pub(super) fn draw<S: Isa>(
    table: &EventTable,
    is_first_year: bool,
    lines: usize,
    key: StreamKey,
    first_path: u64,
    drawn: &mut Drawn<S>,
) -> Real<S> {
    vectorized!(S, {
        let Drawn { columns, times, positions, lanes } = drawn;
        let (count, has_dates) = match &table.catalogue.events {
            Events::Years(years) => (
                of_years::<S>(table, years, is_first_year, lines, key, first_path, lanes),
                years.has_dates,
            ),
            Events::Rates(rates) => {
                (of_rates::<S>(table, rates, lines, key, first_path, lanes), false)
            }
        };
        for [position, time] in &lanes.events {
            positions.push(Real::load(position));
            times.extend(has_dates.then_some(Real::load(time)));
        }
        for (line, column) in columns[..lines].iter_mut().enumerate() {
            (column.count, column.total) = (Real::zero(), Real::zero());
            column.sizes.clear();
            for losses in lanes.losses.iter().skip(line).step_by(lines) {
                let size = Real::<S>::load(losses);
                column.count += size.above(0.0).select(1.0, 0.0);
                column.total += size;
                column.sizes.push(size);
            }
        }
        count
    })
}
