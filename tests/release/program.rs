//! A user's program, written against the crates of release 0.3.0. It names nothing newer.

use std::sync::Arc;
use std::time::Duration;

use tailrace_math::simd::Level;
use tailrace_model::{Model, Output, Pilot};
use tailrace_reserving::{Average, Method, Settings, Tail, analyse};
use tailrace_risk::{Design, Measure, Probability, Question, Statistic, allocate_sums, answer};
use tailrace_store::{Access, Detail, Location, Request, Run, Store};
use tailrace_study::Study;
use tailrace_tables::triangles::{self, Selection};
use tailrace_tables::{Input, Options, Table};
use tailrace_worker::Worker;
use tokio_util::sync::CancellationToken;

/// Two independent normal lines, whose total has a mean of 300 and a deviation of 50.
const STUDY: &str = r#"
format_version = 1
name = "Two lines"
pilot.paths = 1024

[[entity]]
name = "insurer"
balance_sheet.surplus = 500
line = [
    { name = "motor", premium.written = 110, core.amount = { distribution = "normal", mean = 100, std_dev = 30 } },
    { name = "homes", premium.written = 220, core.amount = { distribution = "normal", mean = 200, std_dev = 40 } },
]
"#;

fn study() -> Study {
    Study::parse("study.toml", STUDY.as_bytes()).unwrap()
}

fn table(text: &'static str) -> Table {
    Table::open("table.csv", Input::Bytes(text.into()), &Options::default()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} against {expected}");
}

#[test]
fn it_simulates_a_study_and_measures_the_paths() {
    let (study, simd) = (study(), Level::best());
    let pilot = Pilot::rough(&study, study.seed, simd);
    let model = Model::new(&study, study.seed);
    let block = model.simulate(simd, &pilot, 0..10_000, &[Output::BalanceSheets]).unwrap();
    let names = Output::BalanceSheets.column_names(&study);
    let surplus = names.iter().position(|name| name == "surplus").unwrap();
    let series = [block.column(Output::BalanceSheets, surplus).to_vec()];
    let questions = [
        Question::new(0, Statistic::Mean),
        Question { series: 0, statistic: Statistic::StdDev, less_mean: false, parts: Vec::new() },
    ];
    let answers = answer(simd, &series[..], &questions).unwrap();
    // Each tolerance is four standard errors.
    assert_near(answers[0].figure.estimate().value, 530.0, 2.0);
    assert_near(answers[1].figure.estimate().value, 50.0, 1.42);
}

#[test]
fn it_reads_a_table_and_allocates_its_losses() {
    let table = table("motor,homes\n10,40\n20,10\n30,50\n70,20\n");
    assert_eq!(table.columns(), ["motor", "homes"]);
    let units = [table.values("motor").unwrap(), table.values("homes").unwrap()];
    let statistic = Statistic::Tvar(Probability::new(0.5).unwrap());
    let measure = Measure { statistic, less_mean: false, multiple: 1.0, variable: 0 };
    let game = allocate_sums(Level::best(), &units[..], &Design::new(2, None), measure).unwrap();
    // Motor needs 50 alone, homes 45, and the two together 85.
    assert_near(game.whole().estimate().value, 85.0, 1e-9);
    let mut methods = game.allocations.iter();
    let shapley = methods.find(|one| one.method == tailrace_risk::Method::Shapley).unwrap();
    for (share, expected) in shapley.shares.iter().zip([45.0, 40.0]) {
        assert_near(share.capital.as_ref().unwrap().estimate().value, expected, 1e-9);
    }
}

#[test]
fn it_reserves_a_triangle() {
    let table = table(include_str!("../../examples/triangles/raa.csv"));
    let found = triangles::read(&table, &Selection::default()).unwrap();
    let case = found.all[0].case.as_ref().unwrap();
    let tail = Tail { factor: 1.0, std_error: 0.0 };
    let settings = Settings { method: Method::Mack, average: Average::Volume, tail, as_of: None };
    let analyses = analyse(Level::best(), &[case], &settings).unwrap();
    let total = analyses.triangles[0].as_ref().unwrap().total();
    // These are Mack's figures for the Reinsurance Association of America's triangle.
    assert_near(total.reserve, 52_135.0, 0.5);
    assert_near(total.std_error.unwrap(), 26_909.0, 0.5);
}

#[tokio::test(flavor = "multi_thread")]
async fn it_plans_works_reduces_opens_and_reports_a_run() {
    let (folder, simd) = (tempfile::tempdir().unwrap(), Level::best());
    let access = Access { instance_credentials: false, patience: Duration::from_secs(10) };
    let store = Store::open(&Location::Folder(folder.path().join("run")), access).unwrap();
    let request = Request {
        study: study(),
        source: STUDY.into(),
        seed: 1,
        paths: 20_000,
        shard_paths: Some(10_000),
        detail: Some(Detail::Company),
        may_grow: false,
    };
    let run = tailrace_coordinator::plan(&store, &request, simd).await.unwrap();
    let connect = Arc::new(move |location: &Location| Store::open(location, access));
    let worker = Worker::new(simd, 1, connect, CancellationToken::new()).unwrap();
    assert_eq!(worker.take_share(run.clone(), 0, 1).await.unwrap(), 2);
    let reduced = tailrace_coordinator::reduce(&run, simd, Arc::new(|_| {})).await.unwrap();

    let run = Run::open(&store).await.unwrap();
    assert!(run.verify().await.unwrap().faults.is_empty());
    let results = run.results().await.unwrap().unwrap();
    assert_eq!(results, reduced);
    // The 99% TVaR of a normal loss is 2.6652 deviations above its mean.
    let whole = results.coalition_values.iter().find(|row| row.mask == 3).unwrap();
    assert_near(whole.value, 2.6652 * 50.0, 4.0 * whole.std_error.unwrap());
    assert!(tailrace_report::page(&run, &results).contains("Two lines"));
    assert!(tailrace_report::workbook(&run, &results).unwrap().starts_with(b"PK"));
    let exported = tailrace_report::exported(&results);
    assert!(
        exported.iter().any(|table| table.name == "allocations" && table.csv().contains("motor"))
    );
}
