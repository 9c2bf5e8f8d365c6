//! Known data, written in random layouts with random headings and further columns, is read exactly or
//! refused. Nearly all that has only one reading is read.

mod events;
mod scenarios;
mod simulations;
mod triangles;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The files of each kind. `LAYOUTS` asks for another number.
const FILES: u64 = 400;
const LEAST_READ: f64 = 0.9;

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    /// An amount in whole cents.
    fn amount(&mut self, low: f64, high: f64) -> f64 {
        (100.0 * self.between(low, high)).round() / 100.0
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// One of the `options`, which are separated by bars.
    fn pick(&mut self, options: &str) -> String {
        let all: Vec<&str> = options.split('|').collect();
        all[self.below(all.len())].into()
    }

    /// A word of no language.
    fn nonsense(&mut self) -> String {
        (0..3).map(|_| self.pick("zu|ko|vi|ru|xo|gli")).collect()
    }

    /// One of the `options` in any case, or now and then nonsense.
    fn heading(&mut self, options: &str) -> String {
        let name = self.pick(options);
        match self.below(12) {
            0 => self.nonsense(),
            1 => name.to_uppercase(),
            2 => name.to_lowercase().replace(' ', "_"),
            _ => name,
        }
    }
}

/// A table as it is being made.
#[derive(Default, Clone)]
struct Sheet {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Sheet {
    fn with_rows(count: usize) -> Sheet {
        Sheet { header: Vec::new(), rows: vec![Vec::new(); count] }
    }

    /// Adds a column, whose cell in each row is what `cell` gives for that row's index.
    fn add<T: ToString>(&mut self, name: &str, mut cell: impl FnMut(usize) -> T) {
        let is_taken = self.header.iter().any(|own| own.eq_ignore_ascii_case(name));
        self.header.push(if is_taken { format!("{name}q") } else { name.into() });
        self.rows.iter_mut().enumerate().for_each(|(at, row)| row.push(cell(at).to_string()));
    }

    /// Adds columns that have no bearing on any table.
    fn add_clutter(&mut self, dice: &mut Dice) {
        if dice.one_in(4) {
            self.add(&dice.heading("Comment|Notes|Description"), |at| {
                format!("item {at} as filed")
            });
        }
        if dice.one_in(4) {
            let text = dice.pick("EUR|Acme|final|v2");
            self.add(&dice.heading("Currency|Prepared by|Status"), |_| &text);
        }
        if dice.one_in(8) {
            self.add(&dice.nonsense(), |_| "");
        }
    }

    fn shuffle_columns(&mut self, dice: &mut Dice) {
        let mut order: Vec<usize> = (0..self.header.len()).collect();
        order.shuffle(&mut dice.0);
        for row in self.rows.iter_mut().chain([&mut self.header]) {
            *row = order.iter().map(|&at| row[at].clone()).collect();
        }
    }

    fn lines(self) -> Vec<Vec<String>> {
        [self.header].into_iter().chain(self.rows).collect()
    }
}

/// The rows as text, in any usual dialect, and perhaps under a title.
fn saved(dice: &mut Dice, rows: &[Vec<String>]) -> String {
    let delimiter = dice.pick(",|,|;|\t");
    let has_commas = delimiter == ";" && dice.one_in(2);
    let cell = |cell: &String| match has_commas && cell.parse::<f64>().is_ok() {
        true => cell.replace('.', ","),
        false => cell.clone(),
    };
    let lines = rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(&delimiter));
    let title = dice.pick("|||Acme Insurance\n\n|Draft for review\n");
    title + &lines.collect::<Vec<_>>().join(&dice.pick("\n|\r\n"))
}

/// What became of one file.
struct Trial {
    text: String,
    /// Whether a careful person who had only the file would have to ask.
    is_ambiguous: bool,
    /// The figures that were read, or else the refusal.
    read: Result<Vec<f64>, String>,
    truth: Vec<f64>,
}

fn assert_exact_or_refused(trial: impl Fn(&mut Dice) -> Trial) {
    let files = std::env::var("LAYOUTS").map_or(FILES, |count| count.parse().unwrap());
    let (mut plain, mut refused, mut misread) = (0, Vec::new(), Vec::new());
    for seed in 0..files {
        let Trial { text, is_ambiguous, read, truth } =
            trial(&mut Dice(Xoshiro256PlusPlus::seed_from_u64(seed)));
        let start: Vec<&str> =
            text.lines().take(7).map(|line| &line[..line.floor_char_boundary(200)]).collect();
        let is_same = |(ours, own): (&f64, &f64)| (ours - own).abs() <= 1e-9 * own.abs().max(1.0);
        plain += usize::from(!is_ambiguous);
        match read {
            Ok(read) if read.len() == truth.len() && read.iter().zip(&truth).all(is_same) => {}
            Ok(_) => misread.push(format!("seed {seed}:\n{}", start.join("\n"))),
            Err(_) if is_ambiguous => {}
            Err(cause) => refused.push(format!("seed {seed}: {cause}\n{}", start.join("\n"))),
        }
    }
    let first = |all: &[String]| all[..all.len().min(8)].join("\n\n");
    assert!(misread.is_empty(), "{} are misread:\n{}", misread.len(), first(&misread));
    let share = 1.0 - refused.len() as f64 / plain as f64;
    println!(
        "{:.1}% of the {plain} plain files among {files} are read.\n{}",
        100.0 * share,
        first(&refused)
    );
    assert!(share >= LEAST_READ && plain as u64 > files / 2);
}
