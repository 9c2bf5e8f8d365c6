//! Accounts for the columns that a table's form does not name: each is used, is harmless or is asked about.

use std::collections::BTreeMap;

use super::Settings;
use super::forms::{Columns, Role, is_oasis};
use super::weights::is_equal_share;
use crate::dates::Date;
use crate::headings::{DATE, SCENARIO, UNIT, Words, YEAR};
use crate::profile::Profile;
use crate::row::choices;
use crate::{Filter, Flow, Result, Table, plain, quoted};

/// What describes an event, and has no bearing on how often it comes or what it costs.
const DESCRIPTIONS: &str = "name description desc descr comment comments note notes info peril hazard \
    region country state zone county city area location basin landfall fault lat latitude lon long \
    longitude magnitude mag depth wind windspeed speed pressure radius duration saffir footprint \
    impacted chance second";
const PERILS: &str = "ws wt eq fl tc hu cs scs wf wind windstorm storm quake earthquake flood hurricane \
    typhoon cyclone hail tornado wildfire fire surge winter";
const STOCHASTIC: &str = "stc stoch stochastic simulated synthetic probabilistic";
const NOT_STOCHASTIC: &str =
    "his hist historic historical rds realistic deterministic scenario eds actual observed";
const DEVIATION: &str = "sd sdi sdc std stdev stddev stddevi stddevc stdv dev deviation sigma";
const EXPOSURE: &str = "exposure exposed exp expvalue tiv max maximum limit";

/// A column that no role has, with what it holds in the rows that are read.
struct Unread {
    column: usize,
    words: Words,
    profile: Profile,
}

fn survey(table: &Table, columns: &[usize], filter: &Filter) -> Result<Vec<Unread>> {
    let mut profiles: BTreeMap<usize, Profile> =
        columns.iter().map(|&at| (at, Profile::default())).collect();
    let is_kept = filter.on(table)?;
    if !columns.is_empty() {
        table.scan(&mut |row| {
            // Free text needs no more looking at.
            let is_open = |profile: &Profile| profile.labels().is_some() || profile.is_numeric();
            for (&column, profile) in
                profiles.iter_mut().filter(|one| is_open(one.1) && is_kept(row))
            {
                profile.add(row.cell(column));
            }
            Ok(Flow::Continue(()))
        })?;
    }
    Ok(profiles
        .into_iter()
        .map(|(column, profile)| Unread { column, words: table.words(column), profile })
        .collect())
}

impl Unread {
    /// The label of the stochastic catalogue, if the others are all of past or made-up events.
    fn stochastic_label(&self) -> Option<&String> {
        let labels = self.profile.labels().filter(|labels| labels.len() > 1)?;
        let (own, others): (Vec<&String>, Vec<&String>) =
            labels.iter().partition(|label| Words::of(label).has(STOCHASTIC));
        let is_other = |label: &&String| Words::of(label).has(NOT_STOCHASTIC);
        own.first().copied().filter(|_| own.len() == 1 && others.iter().all(is_other))
    }

    fn is_dated(&self) -> bool {
        let is_serial = [self.profile.least, self.profile.most]
            .into_iter()
            .all(|day| Date::from_serial(day).is_some() || day > 1e7);
        self.profile.varies() && (self.profile.is_dated() || self.words.has(DATE) && is_serial)
    }

    fn is_deviation(&self) -> bool {
        self.profile.is_numeric()
            && (self.words.has(DEVIATION) || self.words.holds("stddev stdev"))
            && self.profile.most > 0.0
    }

    fn doubt_about_labels(&self, has_years: bool) -> Option<String> {
        let labels = self.profile.labels()?;
        let has = |words: &str| labels.iter().any(|label| Words::of(label).has(words));
        let is_descriptive = self.words.has(DESCRIPTIONS) && !self.words.holds("catalog")
            || self.words.has(UNIT)
            || has(PERILS);
        let is_switch = labels.iter().all(|label| Words::of(label).has("true false yes no y n"))
            && !self.words.has(DESCRIPTIONS);
        let could_be_kinds =
            is_switch || self.words.suggests_kind() || has_years && self.profile.is_category();
        (has(STOCHASTIC) || has(NOT_STOCHASTIC) && !self.words.has(DESCRIPTIONS) || could_be_kinds && !is_descriptive).then(|| {
            format!("holds {}, which may be different catalogues or kinds of loss; keep one with `where`, name it as `segment` under `columns` if they are parts of the portfolio", choices(labels))
        })
    }

    fn doubt_about_numbers(&self, columns: &Columns) -> Option<String> {
        let Unread { words, profile, .. } = self;
        let has_years = columns.has(Role::Year);
        let is_in_order = words.has("seq sequence order occurrence")
            && (columns.has_dates() || profile.restarts() || !has_years);
        let is_other_amount = words.has("loss losses gross net gu groundup aal")
            || words.has(EXPOSURE)
            || words.holds("loss");
        // Beside its rate, an event may have its place on the curve, or the year in which it happened.
        let is_of_event = words.has("cum cumulative")
            || words.suggests_rank()
            || words.is_just(YEAR) && profile.least > 1000.0;
        if !has_years && is_of_event {
            return None;
        }
        let role = if self.is_deviation() || words.has("cv variance") {
            "deviations of the loss; name it as `std_dev` or `correlated_std_dev` under `columns`"
        } else if words.suggests_weight() || words.suggests_rate() && !words.has("fx exchange") {
            if has_years {
                "the years' weights; name it as `weight` under `columns`"
            } else {
                "how often events come; name it as `rate` under `columns`"
            }
        } else if profile.always_rises() && profile.counts_rows()
            || is_in_order
            || is_other_amount
            || profile.least < 0.0 && !profile.is_whole()
            || words.has(DESCRIPTIONS)
        {
            return None;
        } else if words.has("day time month hour") || words.has(DATE) {
            return has_years
                .then(|| {
                    "may hold the events' times; name it as `day` or `date` under `columns`".into()
                })
                .filter(|_| !columns.has_dates());
        } else if words.has(YEAR)
            || words.has(SCENARIO)
            || profile.is_whole() && (profile.is_category() || profile.cycles())
        {
            "years, samples or kinds of row; name it as `year`, `sample` or `segment` under `columns`, or keep one with `where`"
        } else if profile.is_whole() && (words.has(crate::headings::NUMBER) || words.has("code")) {
            return None;
        } else if profile.is_like_chances() {
            "weights, rates or times; name it as `weight`, `rate` or `day` under `columns`"
        } else {
            "deviations of the loss, or times; name it as `std_dev`, `correlated_std_dev` or `day` under `columns`"
        };
        Some(format!("may hold {role}"))
    }

    /// Why it could change the meaning of the table, and what to do about it.
    fn doubt(&self, columns: &Columns, settings: &Settings) -> Option<String> {
        let (profile, has_years) = (&self.profile, columns.has(Role::Year));
        if !profile.varies() && !self.is_deviation() {
            let years = settings.years.filter(|_| {
                has_years
                    && profile.is_like_chances()
                    && (1.0 / profile.most - (1.0 / profile.most).round()).abs() < 0.01
                    && profile.most <= 0.5
            })?;
            return (!is_equal_share(profile.most, years) && !self.words.has(DESCRIPTIONS)).then(|| {
                format!("is {} throughout, which may be each year's weight, and `years` is {years}; mend `years`", profile.most)
            });
        } else if self.is_dated() {
            return (has_years && !columns.has_dates())
                .then(|| "may hold the events' dates; name it as `date` under `columns`".into());
        }
        if profile.is_numeric() {
            self.doubt_about_numbers(columns)
        } else {
            self.doubt_about_labels(has_years)
        }
    }
}

/// Uses the deviations of a table whose form does not name them, if it is plain which is which.
fn add_deviations(table: &Table, columns: &mut Columns, all: &[Unread]) {
    let is_correlated = |one: &&Unread| {
        one.words.holds("corr") && !one.words.holds("uncorr") || one.words.has("c sdc stddevc")
    };
    let (correlated, own): (Vec<&Unread>, Vec<&Unread>) =
        all.iter().filter(|one| one.is_deviation()).partition(is_correlated);
    let exposures: Vec<usize> = all
        .iter()
        .filter(|one| one.words.has(EXPOSURE) && one.profile.is_numeric())
        .map(|one| one.column)
        .collect();
    let exposure =
        columns.get(Role::Exposure).or(exposures.first().copied().filter(|_| exposures.len() == 1));
    // With a second column of losses, a deviation could be of either.
    let has_other_loss = all.iter().any(|one| {
        one.words.holds("loss")
            && one.profile.is_numeric()
            && !one.is_deviation()
            && !one.words.has(EXPOSURE)
    });
    let is_free = |found: &[&Unread], role: Role| found.len() + usize::from(columns.has(role)) <= 1;
    let is_plain = is_free(&own, Role::StdDev)
        && is_free(&correlated, Role::CorrelatedStdDev)
        && !has_other_loss;
    let lacks_exposure = columns.has(Role::StdDev) && !columns.has(Role::Exposure);
    if (own.len() + correlated.len() > 0 || lacks_exposure)
        && exposure.is_some()
        && is_plain
        && table.corrects()
    {
        columns.set(Role::Exposure, exposure);
        own.iter().for_each(|one| columns.set(Role::StdDev, Some(one.column)));
        correlated.iter().for_each(|one| columns.set(Role::CorrelatedStdDev, Some(one.column)));
    }
}

/// Gives a role to each further column that plainly has one, narrows `filter` to the stochastic
/// catalogue, and asks about any other column that could matter.
pub(super) fn account_for(
    table: &Table,
    columns: &mut Columns,
    filter: &mut Filter,
    settings: &Settings,
) -> Result<()> {
    if columns.has(Role::Rate) {
        // An event loss table has no use for these.
        [Role::Weight, Role::Sample, Role::Date]
            .into_iter()
            .for_each(|role| columns.set(role, None));
    }
    let mut unread: Vec<usize> =
        table.heeded().filter(|&at| !columns.has_column(at) && !filter.names(table, at)).collect();
    unread.retain(|&at| {
        let words = table.words(at);
        let is_of_form = is_oasis(columns.form)
            && (words.is_just(YEAR) || words.has("footprint impacted chance"));
        if is_of_form {
            table.leaves_out(at, "the form has it, and it has no bearing on the loss");
        }
        !is_of_form
    });
    let mut all = survey(table, &unread, filter)?;
    if let Some((column, label)) = all
        .iter()
        .find_map(|one| Some((one.column, one.stochastic_label()?.clone())))
        .filter(|_| table.corrects())
    {
        table.warn(format!(
            "only the rows with {} in {} are read, since the others are of no stochastic catalogue; `where` picks them.",
            quoted(&label),
            table.shown(column)
        ));
        filter.0.push((table.name_of(column), label));
        unread.retain(|&at| at != column);
        all = survey(table, &unread, filter)?;
    }
    let dated: Vec<usize> = all
        .iter()
        .filter(|one| one.is_dated() && !one.words.holds("end creat run export"))
        .map(|one| one.column)
        .collect();
    let of_events: Vec<usize> =
        dated.iter().copied().filter(|&at| table.words(at).holds("event start")).collect();
    if let [only] = if dated.len() > 1 { &of_events[..] } else { &dated[..] }
        && columns.has(Role::Year)
        && !columns.has_dates()
        && table.corrects()
    {
        columns.set(Role::Date, Some(*only));
    }
    add_deviations(table, columns, &all);
    for one in all.iter().filter(|one| one.words.suggests_kind() && !one.profile.varies()) {
        if let Some([label]) = one
            .profile
            .labels()
            .filter(|labels| labels.iter().all(|label| Words::of(label).has(NOT_STOCHASTIC)))
        {
            table.warn(format!(
                "every row has {} in {}, so the table may be no stochastic catalogue.",
                quoted(label),
                table.shown(one.column)
            ));
        }
    }
    for one in all.iter().filter(|one| !columns.has_column(one.column)) {
        if let Some(doubt) = one.doubt(columns, settings) {
            let name = plain(&table.name_of(one.column));
            table.ask(table.error(format!("column `{name}` {doubt}, or give `ignore = [\"{name}\"]` if it has no bearing on the losses")))?;
        }
        let reason = if one.profile.varies() {
            "it has no bearing on the losses"
        } else {
            "it is the same in every row"
        };
        table.leaves_out(one.column, reason);
    }
    Ok(())
}
