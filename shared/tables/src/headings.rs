//! The words of a heading or a label, and what they suggest in any kind of table.
//!
//! A name is only ever a first guess. The readers test it against the data.

/// A heading's words, in lower case and without accents. `LossDate_2` has `loss`, `date` and `2`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Words {
    all: Vec<String>,
    joined: String,
}

/// What scenarios are called.
pub(crate) const SCENARIO: &str = "scenario scenarios scen scn sim sims simulation trial iteration \
    iter path run sample draw replicate replication realization realisation szenario lauf pfad \
    escenario simulacion simulazione tirage trajectoire";
/// What the number of a thing is called.
pub(crate) const NUMBER: &str = "id no nr num number index idx key ref numero nummer";
pub(crate) const YEAR: &str = "year years yr jahr annee an ano anno jaar";
pub(crate) const DATE: &str = "date datum fecha dt datetime timestamp dol";
/// What a part of the business is called.
pub(crate) const UNIT: &str = "line lob unit class segment business portfolio entity company \
    division book branch branche sparte ramo product";
const TOTAL: &str = "total totals tot all sum overall whole combined aggregate agg consolidated \
    portfolio company group book gesamt summe totaal totale ensemble";
const WEIGHT: &str = "w wt wgt weight weights p prob probability probabilities likelihood gewicht \
    poids peso wahrscheinlichkeit probabilite";
const RATE: &str = "rate rates freq frequency lambda intensity frequenz frequence haufigkeit tasa";
const KIND: &str = "type kind typ art tipo nature category catalog catalogue set version view \
    basis perspective persp perspcode measure metric statistic stat variable case strategy \
    currency ccy devise wahrung";
/// Losses that are seen from these sides are one loss, and cannot be added up.
const PERSPECTIVES: [&str; 4] =
    ["gross gr brut brutto", "net nt netto", "ground groundup gu fgu", "ceded"];

fn without_accent(letter: char) -> char {
    const FAMILIES: [&str; 7] = ["aàáâãäå", "eèéêë", "iìíîï", "oòóôõöø", "uùúûü", "cç", "nñ"];
    let family = FAMILIES.iter().find(|family| !letter.is_ascii() && family.contains(letter));
    family.and_then(|family| family.chars().next()).unwrap_or(letter)
}

/// The first two labels that differ only by accents, punctuation or the width of their letters.
pub(crate) fn spelt_alike<'a>(labels: impl IntoIterator<Item = &'a str>) -> Option<[&'a str; 2]> {
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from_u32(u32::from(letter) - 0xFEE0).unwrap_or(letter),
        _ => letter,
    };
    let mut seen = std::collections::HashMap::new();
    labels.into_iter().find_map(|label| {
        let words = Words::of(&label.chars().map(narrow).collect::<String>());
        let figures: Vec<String> =
            words.all().filter(|word| word.starts_with(char::is_numeric)).map(Into::into).collect();
        let first: &str = seen.entry((words.joined, figures)).or_insert(label);
        (crate::row::label(first) != crate::row::label(label)).then_some([first, label])
    })
}

impl Words {
    pub(crate) fn of(text: &str) -> Words {
        let letters: Vec<char> = text.chars().take(200).collect();
        let mut all: Vec<String> = Vec::new();
        for (at, &letter) in letters.iter().enumerate().filter(|one| one.1.is_alphanumeric()) {
            let before = at.checked_sub(1).map_or(' ', |before| letters[before]);
            let is_before_small = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
            let starts_word = !before.is_alphanumeric()
                || before.is_numeric() != letter.is_numeric()
                || letter.is_uppercase() && (before.is_lowercase() || is_before_small);
            if starts_word {
                all.push(String::new());
            }
            let last = all.len() - 1;
            all[last].extend(letter.to_lowercase().map(without_accent));
        }
        Words { joined: all.concat(), all }
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &str> + Clone {
        self.all.iter().map(String::as_str)
    }

    /// Whether it has any of these `words`, which are separated by spaces. One may be run together
    /// with `id` or the like, as in `EVENTID`.
    pub(crate) fn has(&self, words: &str) -> bool {
        let is_numbered = |word: &str| {
            let rest = self.joined.strip_prefix(word).filter(|_| word.len() > 2);
            rest.is_some_and(|rest| rest.is_empty() || NUMBER.split(' ').any(|end| end == rest))
        };
        words.split(' ').any(|word| self.all().any(|own| own == word) || is_numbered(word))
    }

    /// Whether any of these `parts` stands anywhere among its letters.
    pub(crate) fn holds(&self, parts: &str) -> bool {
        parts.split(' ').any(|part| self.joined.contains(part))
    }

    /// Whether it has one of these `words`, and beside them only `id` or the like.
    pub(crate) fn is_just(&self, words: &str) -> bool {
        let is_known = |own: &str| Words::of(own).has(words) || Words::of(own).has(NUMBER);
        self.has(words) && self.all().all(is_known)
    }

    pub(crate) fn suggests_total(&self) -> bool {
        self.has(TOTAL)
    }

    pub(crate) fn suggests_weight(&self) -> bool {
        self.is_just(WEIGHT) || self.holds("weight probabilit") || self.has("prob")
    }

    pub(crate) fn suggests_rate(&self) -> bool {
        self.has(RATE) || self.joined.ends_with("eventrate")
    }

    /// Whether its numbers would place each row in a distribution, which is then no sample.
    pub(crate) fn suggests_rank(&self) -> bool {
        self.has("rp percentile quantile exceedance ep cdf") || self.holds("returnperiod")
    }

    /// Whether its labels would tell different kinds of figure apart.
    pub(crate) fn suggests_kind(&self) -> bool {
        self.has(KIND) || self.holds("catalog losstype")
    }
}

/// Which side of a loss the words name, if any. Gross is 0.
pub(crate) fn perspective(words: &Words) -> Option<usize> {
    PERSPECTIVES.iter().position(|side| words.has(side))
}

/// Two of these names that give one loss from different sides, such as `Gross` and `Net`.
pub(crate) fn two_perspectives<T: AsRef<str>>(names: &[T]) -> Option<[&str; 2]> {
    let side = |name: &str| {
        let words = Words::of(name);
        let side = perspective(&words)?;
        let is_other = |word: &&str| *word != "up" && !Words::of(word).has(PERSPECTIVES[side]);
        Some((side, words.all().filter(is_other).collect::<String>()))
    };
    let sides: Vec<_> =
        names.iter().filter_map(|name| Some((name.as_ref(), side(name.as_ref())?))).collect();
    let is_ceded = |side: usize| side == PERSPECTIVES.len() - 1;
    sides.iter().enumerate().find_map(|(at, (first, (side, rest)))| {
        // What is ceded and what is kept do add up, to the gross loss.
        let overlaps = |other: usize| match (*side, other) {
            (1, ceded) | (ceded, 1) if is_ceded(ceded) => false,
            _ => other != *side,
        };
        let (second, _) = sides[at + 1..]
            .iter()
            .find(|(_, (other_side, other_rest))| overlaps(*other_side) && other_rest == rest)?;
        Some([*first, *second])
    })
}
