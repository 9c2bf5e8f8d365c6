//! What hits several lines at once: catastrophes, copulas and common shocks.

use serde_json::{Value, json};

use super::{Generator, KnownLine};
use crate::document::{HOME_CURRENCY, with};

/// How many years a year-event table has simulated.
const TABLE_YEARS: usize = super::PATHS;

impl Generator {
    /// Also notes in `lines` which of them are hit.
    pub(super) fn catastrophes(&self, lines: &mut [KnownLine]) -> Vec<Value> {
        let names = &["storm", "quake"][..self.dice.pick(&[0, 0, 1, 1, 2])];
        names.iter().map(|name| self.catastrophe(name, lines)).collect()
    }

    fn catastrophe(&self, name: &str, lines: &mut [KnownLine]) -> Value {
        let dice = &self.dice;
        let currency = dice.pick(&self.currencies);
        self.currency.set(currency);
        let peril =
            json!({ "name": name, "currency": (currency != HOME_CURRENCY).then_some(currency) });
        let losses = match dice.whole(0, 5) {
            0 => self.event_loss_table(lines),
            1 => self.year_event_table(lines),
            _ => {
                json!({
                    "frequency": self.count(),
                    "severity": self.size(40),
                    "shares": self.hit(lines, None),
                })
            }
        };
        with(peril, losses)
    }

    /// Shares an event, or one segment of it, among some of the lines.
    fn hit(&self, lines: &mut [KnownLine], segment: Option<&str>) -> Vec<Value> {
        let chosen = self.dice.some_of(&(0..lines.len()).collect::<Vec<_>>());
        let share = |(&at, share): (&usize, f64)| {
            lines[at].has_catastrophes = true;
            json!({ "line": lines[at].label, "share": share, "segment": segment })
        };
        chosen.iter().zip(self.dice.shares(chosen.len())).map(share).collect()
    }

    /// A table of two segments, which have shares of their own or the same ones.
    fn event_table(&self, file: String, lines: &mut [KnownLine]) -> Value {
        let shares = match self.dice.chance(0.5) {
            true => [self.hit(lines, Some("1")), self.hit(lines, Some("2"))].concat(),
            false => self.hit(lines, None),
        };
        let own_currency =
            (self.is_group() && self.dice.chance(0.3)).then(|| self.dice.pick(&self.currencies));
        self.currency.set(own_currency.unwrap_or(self.currency.get()));
        json!([{ "file": file, "shares": shares, "currency": own_currency, "scale": self.amount(1, 1) }])
    }

    fn event_loss_table(&self, lines: &mut [KnownLine]) -> Value {
        let (dice, mut rows) = (&self.dice, Vec::new());
        for event in 1..=3 {
            let rate = dice.number(0.1, 0.6);
            for segment in 1..=2 {
                let (loss, deviation) = (dice.whole(10, 50), dice.whole(0, 9));
                rows.push(format!("{event},{segment},{rate},{loss},{deviation},200"));
            }
        }
        let file = self.file("events", "event,segment,rate,loss,std_dev,exposure", rows);
        json!({ "table": self.event_table(file, lines), "correlation": dice.optional(0.0, 1.0) })
    }

    fn year_event_table(&self, lines: &mut [KnownLine]) -> Value {
        let (dice, mut rows) = (&self.dice, Vec::new());
        for year in 1..=TABLE_YEARS {
            let least = usize::from(year == 1 || year == TABLE_YEARS);
            for event in 0..dice.whole(least, 2) {
                // Two perils' events on one day would meet a treaty in the order of the study.
                let day = dice.whole(1, 365) as f64 + self.files.borrow().len() as f64 / 64.0;
                for segment in 1..=2 {
                    let loss = dice.whole(3, 60);
                    rows.push(format!("{year},{year}{event},{day},{segment},{loss}"));
                }
            }
        }
        let file = self.file("years", "year,event,day,segment,loss", rows);
        json!({
            "table": self.event_table(file, lines),
            "years": TABLE_YEARS,
            "draw": dice.maybe(0.4, "in_turn"),
        })
    }

    /// The risks that a copula or a shock can join.
    fn risks(&self, lines: &[KnownLine]) -> Vec<String> {
        let cores = lines
            .iter()
            .filter(|line| line.has_drawn_core)
            .map(|line| format!("{}.core", line.label));
        let reserves = lines.iter().filter(|line| line.has_reserves);
        cores.chain(reserves.map(|line| format!("{}.reserves", line.label))).collect()
    }

    pub(super) fn copulas(&self, lines: &[KnownLine]) -> Vec<Value> {
        let dice = &self.dice;
        let members: Vec<String> =
            self.risks(lines).into_iter().filter(|_| dice.chance(0.6)).collect();
        if members.len() < 2 || dice.chance(0.4) {
            return Vec::new();
        }
        let strength = match dice.chance(0.5) {
            true => {
                json!({ "kendall_tau": dice.number(0.1, 0.6), "flipped": dice.maybe(0.5, true) })
            }
            false => json!({ "theta": dice.number(1.2, 3.0) }),
        };
        let family = match dice.whole(0, 3) {
            0 => json!({ "family": "gaussian", "correlation": dice.number(0.0, 0.8) }),
            1 => {
                json!({
                    "family": "student_t",
                    "correlation": dice.number(0.0, 0.8),
                    "degrees_of_freedom": dice.whole(3, 9),
                })
            }
            _ => with(strength, json!({ "family": dice.pick(&["clayton", "gumbel"]) })),
        };
        vec![with(family, json!({ "name": "together", "members": members }))]
    }

    pub(super) fn shocks(&self, lines: &[KnownLine]) -> Vec<Value> {
        let risks = self.risks(lines);
        if risks.is_empty() || self.dice.chance(0.7) {
            return Vec::new();
        }
        vec![json!({
            "name": "courts",
            "factor": self.ratio(1.0, 1.05),
            "members": self.dice.some_of(&risks),
        })]
    }
}
