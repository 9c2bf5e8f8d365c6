//! The definition of the study format: every key, with its type, range, default and meaning.

mod capital;
mod distributions;
mod economy;
mod entity;
mod files;
mod formulas;
mod group;
mod models;
mod strategies;
mod study;
mod treaties;

pub(crate) use models::SERIES;
pub(crate) use study::STUDY;
pub(crate) use treaties::PRICES;

/// The most entries in a list of tables, and the most rows of a matrix.
pub(crate) const MAX_TABLES: usize = 200;
/// With stresses and moved assumptions.
pub const MAX_STRATEGIES: usize = 1000;
pub(crate) const MAX_NUMBERS: usize = 100_000;
pub(crate) const MAX_NAME_CHARS: usize = 100;

pub(crate) struct Table {
    /// Its name in the JSON Schema.
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) keys: &'static [Key],
    /// A key whose value decides which further keys the table takes.
    pub(crate) tag: Option<Tag>,
}

pub(crate) struct Tag {
    pub(crate) key: &'static str,
    pub(crate) variants: &'static [Variant],
}

pub(crate) struct Variant {
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) keys: &'static [Key],
}

#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) need: Need,
    pub(crate) doc: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Number(Bounds),
    Whole(i64, i64),
    Flag,
    Text,
    Choice(&'static [&'static str]),
    /// One number for every year, or a list with one a year.
    ByYear(Bounds),
    Numbers(Bounds),
    Texts,
    /// One correlation for every pair, or the rows of a matrix.
    Correlations,
    Table(&'static Table),
    Tables(&'static Table),
    /// A distribution's table, or a number or list by year in its place.
    Random(Bounds, &'static Table),
    /// A table, or a list, of values for other keys.
    Changes,
    Values,
}

/// What happens when a key is left out.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    Required,
    /// Required, unless the table has this other key.
    Unless(&'static str),
    Optional,
    Number(f64),
    Numbers(&'static [f64]),
    Text(&'static str),
    False,
}

/// The lowest and highest value allowed.
#[derive(Clone, Copy)]
pub(crate) struct Bounds(pub(crate) f64, pub(crate) f64);

/// Sixth powers of amounts, which the error of a skewness needs, stay far from overflow.
pub(crate) const LARGEST: f64 = 1e18;
const AMOUNT: Bounds = Bounds(0.0, LARGEST);
const SIGNED: Bounds = Bounds(-LARGEST, LARGEST);
const FRACTION: Bounds = Bounds(0.0, 1.0);
pub(crate) const CORRELATION: Bounds = Bounds(-1.0, 1.0);

const fn key(name: &'static str, kind: Kind, need: Need, doc: &'static str) -> Key {
    Key { name, kind, need, doc }
}

pub(crate) const fn required(name: &'static str, kind: Kind, doc: &'static str) -> Key {
    key(name, kind, Need::Required, doc)
}

const fn optional(name: &'static str, kind: Kind, doc: &'static str) -> Key {
    key(name, kind, Need::Optional, doc)
}

const fn number(name: &'static str, bounds: Bounds, default: f64, doc: &'static str) -> Key {
    key(name, Kind::Number(bounds), Need::Number(default), doc)
}

const fn by_year(name: &'static str, bounds: Bounds, default: f64, doc: &'static str) -> Key {
    key(name, Kind::ByYear(bounds), Need::Number(default), doc)
}

/// The first choice is the default.
const fn choice(name: &'static str, choices: &'static [&'static str], doc: &'static str) -> Key {
    key(name, Kind::Choice(choices), Need::Text(choices[0]), doc)
}

pub(crate) const fn section(name: &'static str, table: &'static Table) -> Key {
    optional(name, Kind::Table(table), table.doc)
}

const fn sections(name: &'static str, table: &'static Table) -> Key {
    optional(name, Kind::Tables(table), table.doc)
}

const fn table(name: &'static str, doc: &'static str, keys: &'static [Key]) -> Table {
    Table { name, doc, keys, tag: None }
}

const fn variant(name: &'static str, doc: &'static str, keys: &'static [Key]) -> Variant {
    Variant { name, doc, keys }
}

impl Table {
    const fn by(self, key: &'static str, variants: &'static [Variant]) -> Table {
        Table { tag: Some(Tag { key, variants }), ..self }
    }

    pub(crate) fn most_in_list(&self) -> usize {
        if self.name == strategies::STRATEGY.name { MAX_STRATEGIES } else { MAX_TABLES }
    }

    pub(crate) fn variants(&self) -> &'static [Variant] {
        self.tag.as_ref().map_or(&[], |tag| tag.variants)
    }

    /// The keys of the table and of all its variants.
    pub(crate) fn every_key(&self) -> impl Iterator<Item = &'static Key> + use<> {
        self.keys.iter().chain(self.variants().iter().flat_map(|variant| variant.keys))
    }

    /// This table and all below it, each once, with the header that opens it in a file.
    pub(crate) fn descendants(&'static self) -> Vec<(String, &'static Table)> {
        let mut found = vec![(String::new(), self)];
        self.collect("", &mut found);
        // Distributions are used everywhere, so they go last and under no one header.
        found.sort_by_key(|(header, table)| header.is_empty() && table.name != self.name);
        found
    }

    fn collect(&self, path: &str, found: &mut Vec<(String, &'static Table)>) {
        for key in self.every_key() {
            let path = format!("{path}{}", key.name);
            let (header, table) = match key.kind {
                // A table within a distribution can stand anywhere, as the distribution can.
                Kind::Table(table) if self.name == "distribution" => (String::new(), table),
                Kind::Table(table) => (format!("[{path}]"), table),
                Kind::Tables(table) => (format!("[[{path}]]"), table),
                Kind::Random(_, table) => (String::new(), table),
                _ => continue,
            };
            // A table that also stands at the top of the file goes under that header.
            let is_at_top =
                |key: &Key| matches!(key.kind, Kind::Tables(top) if top.name == table.name);
            let is_for_later = self.name != STUDY.name && STUDY.every_key().any(is_at_top);
            if !is_for_later && found.iter().all(|(_, seen)| seen.name != table.name) {
                found.push((header, table));
                table.collect(&format!("{path}."), found);
            }
        }
    }
}

impl Bounds {
    pub(crate) fn describe(self) -> String {
        match self {
            Bounds(low, LARGEST) if low == -LARGEST => "of either sign".into(),
            Bounds(low, LARGEST) => format!("{low} or more"),
            Bounds(low, high) => format!("from {low} to {high}"),
        }
    }
}
