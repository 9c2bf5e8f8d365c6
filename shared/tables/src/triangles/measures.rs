//! What a triangle's amounts are of, as far as a heading, a label or a title says.

use crate::headings::Words;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Paid,
    /// Paid with case reserves, or ultimate.
    Incurred,
    /// Balances that are still to be paid.
    Outstanding,
    Recovered,
    Count,
    Premium,
    /// Development factors and other ratios.
    Ratio,
}

/// The beginnings of each measure's words. An earlier one prevails, as in `Paid claim counts`.
const STEMS: [(Measure, &str); 7] = [
    (
        Measure::Ratio,
        "factors factor. ratio. ratios ldf ata. link. links faktor coefficient severity average avg.",
    ),
    (Measure::Count, "count. counts number. anzahl nombre closed."),
    (Measure::Premium, "premium prem. prime. primes pramie prima. primas"),
    (Measure::Recovered, "recover salvage subrogation recours regress"),
    (
        Measure::Incurred,
        "incur ultimate reported aufwand schadenaufwand charge. charges schadelast",
    ),
    (
        Measure::Outstanding,
        "outstanding unpaid reserve schadenreserve schadenruckstell reserva riserv case. os. oslr ibnr provision ruckstell psap",
    ),
    (
        Measure::Paid,
        "paid payment bezahl gezahl zahlung schadenzahlung paye paiement reglement pago pagad pagat pagament betaal",
    ),
];

/// A stem that ends in a full stop is a whole word.
fn measure_of(word: &str) -> Option<Measure> {
    let fits =
        |stem: &str| stem.strip_suffix('.').map_or(word.starts_with(stem), |all| word == all);
    STEMS.iter().find(|(_, stems)| stems.split(' ').any(fits)).map(|found| found.0)
}

impl Measure {
    pub(crate) fn named(text: &str) -> Option<Measure> {
        let words = Words::of(text);
        let found: Vec<Measure> = words.all().filter_map(measure_of).collect();
        match STEMS.iter().map(|one| one.0).find(|measure| found.contains(measure)) {
            _ if words.holds("agetoage") => Some(Self::Ratio),
            Some(Self::Paid) if text.contains('+') && words.holds("os") && words.has("o") => {
                Some(Self::Incurred)
            }
            // `Paid and case` is their sum, and `Reserve review: paid` is paid.
            Some(Self::Outstanding) if found.contains(&Self::Paid) => {
                let is_sum = text.contains(['+', '&']) || words.has("and plus");
                Some(if is_sum { Self::Incurred } else { Self::Paid })
            }
            first => first,
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Paid => "paid losses",
            Self::Incurred => "incurred losses",
            Self::Outstanding => "outstanding reserves",
            Self::Recovered => "recoveries",
            Self::Count => "numbers of claims",
            Self::Premium => "premium",
            Self::Ratio => "ratios",
        }
    }

    /// Whether its amounts build up as an origin develops.
    pub(super) fn accumulates(self) -> bool {
        !matches!(self, Self::Outstanding | Self::Ratio)
    }
}

/// What a label says besides its measure: `Motor` of `Motor: paid losses`.
pub(super) fn without_measure(label: &str) -> String {
    const FILLERS: &str =
        "loss losses claims amount amounts triangle cumulative incremental earned development";
    let is_kept = |part: &&str| {
        let words = Words::of(part);
        words.all().any(|word| measure_of(word).is_none()) && !words.is_just(FILLERS)
    };
    let parts = label.split([' ', '_', '-', ':', ',', '(', ')', '–']).filter(is_kept);
    parts.collect::<Vec<_>>().join(" ")
}
