//! Damaged bytes give a result or a message, and never a panic.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use tailrace_tables::events::{Catalogue, Settings};
use tailrace_tables::{Grid, GridChoice, asset_classes};

use crate::*;

const PIECES: [&str; 16] = [
    ",",
    "\"",
    "\n",
    "\r",
    ";",
    "\t",
    "-",
    "é",
    "1e308",
    "Q9",
    "31/13/",
    ":",
    "99999999999",
    "total",
    "0",
    "\u{0}",
];

#[derive(Debug, Clone)]
enum Damage {
    Set(Index, u8),
    Insert(Index, Index),
    Remove(Index, usize),
    Cut(Index),
}

fn damage() -> impl Strategy<Value = Vec<Damage>> {
    let one = prop_oneof![
        6 => any::<(Index, u8)>().prop_map(|(at, byte)| Damage::Set(at, byte)),
        4 => any::<(Index, Index)>().prop_map(|(at, piece)| Damage::Insert(at, piece)),
        2 => (any::<Index>(), 1..30usize).prop_map(|(at, length)| Damage::Remove(at, length)),
        1 => any::<Index>().prop_map(Damage::Cut),
    ];
    prop::collection::vec(one, 1..5)
}

fn damaged(mut bytes: Vec<u8>, damage: &[Damage]) -> Vec<u8> {
    for one in damage {
        bytes.extend(bytes.is_empty().then_some(0));
        let length = bytes.len();
        match one {
            Damage::Set(at, byte) => bytes[at.index(length)] = *byte,
            Damage::Insert(at, piece) => {
                drop(bytes.splice(at.index(length)..at.index(length), piece.get(&PIECES).bytes()))
            }
            Damage::Remove(at, count) => {
                drop(bytes.drain(at.index(length)..length.min(at.index(length) + count)))
            }
            Damage::Cut(at) => bytes.truncate(at.index(length)),
        }
    }
    bytes
}

fn assert_answered(bytes: Vec<u8>) {
    for selection in [
        Selection::default(),
        Selection { with_premium: true, missing_is_zero: true, sum: true, ..Selection::default() },
    ] {
        let errors = match read_with(&bytes, &Options::default(), &selection) {
            Ok(found) => found
                .all
                .into_iter()
                .filter_map(|one| one.case.err())
                .map(|error| error.0)
                .collect(),
            Err(error) => vec![error],
        };
        assert!(
            errors
                .iter()
                .all(|error| error.starts_with("file") && !error.contains(char::is_control)),
            "{errors:?}"
        );
    }
    let _ = open(&bytes, &Options::default()).map(|table| asset_classes(&table));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() })]

    #[test]
    fn text(damage in damage()) {
        let dated = "line;origin;valuation;paid;premium\na;2001Q1;31/03/2001;1,5;9\na;2001Q1;30/06/2001;(2);9\nb;2001Q2;30/06/2001;3;\n";
        let wide = "AY,12,24,36,Premium\n2001,1,2,3,9\n2002,1,2,,9\n2003,1,,,9\n";
        let returns = "class,mean,std_dev,a,b\na,5%,0.1,1,\nb,0.07,0.2,0.5,1\n";
        for text in [RAA, dated, wide, returns] {
            assert_answered(damaged(text.into(), &damage));
        }
        assert_answered(damaged(wide.encode_utf16().flat_map(u16::to_le_bytes).collect(), &damage));
    }

    #[test]
    fn other_models_tables(damage in damage()) {
        let periods = "Period,PeriodWeight,EventId,Month,Day,SummaryId,SampleId,Loss\n1,0.2,4,3,9,1,1,60\n1,0.2,4,3,9,2,-1,7\n3,0.1,x,12,31,1,2,8\n";
        let rates = "EVENTID,RATE,PERSPVALUE,STDDEVI,STDDEVC,EXPVALUE\n1,0.1,50,5,4,100\n2,0.2,7,0,0,7\n";
        let grid = "scenario,year,a\n1,1,0.5\n1,2,3\n2,1,4\n2,2,-0.5\n";
        for (text, years) in [(periods, Some(5)), (rates, None), (grid, None)] {
            let Ok(table) = open(damaged(text.into(), &damage), &Options::default()) else { continue };
            let choice = GridChoice { columns: vec![("a".into(), false, -1.0)], first_year: Some(2026), ..GridChoice::default() };
            let scenarios = Grid::read(std::slice::from_ref(&table), &choice);
            let events = Catalogue::read(&[(table, Default::default())], &Settings { years, ..Settings::default() });
            for found in [scenarios.map(|grid| format!("{grid:?}")), events.map(|all| format!("{:?}", all.events))] {
                let is_sound = found.as_ref().map_or_else(|error| error.0.starts_with("file"), |all| !all.contains("NaN") && !all.contains("inf"));
                prop_assert!(is_sound, "{found:?}");
            }
        }
    }

    #[test]
    fn workbooks_and_parquet(damage in damage()) {
        let rows = sheet("origin,12,24\n@36892,1,2\n@37257,3");
        let inside = String::from_utf8_lossy(&damaged(rows.clone().into(), &damage)).into_owned();
        assert_answered(workbook(&[("Paid", inside)]));
        assert_answered(damaged(workbook(&[("Paid", rows)]), &damage));
        for saved in formats::SAVED.map(<[u8]>::to_vec).into_iter().chain([formats::binary_workbook(RAA)]) {
            assert_answered(damaged(saved, &damage));
        }
        assert_answered(damaged(parquet(Compression::UNCOMPRESSED), &damage));
        assert_answered(damaged(parquet(Compression::SNAPPY), &damage));
    }
}
