//! The keys of each command's JSON, and the columns of each table with their types.

use std::fs::{self, File};
use std::path::Path;

use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;

use crate::{Offered, assert_nothing_is_lost, tailrace};

const COMPANY: &str = concat!(
    include_str!("../data/everything.toml"),
    include_str!("../data/strategies.toml"),
    "[allocation]\nnon_member_assets = \"minimum_variance\"\n",
    "[[defaults]]\nkey = \"entity.tax.rate\"\nvalue = 0.25\n",
);

const SMALL: &str = r#"
format_version = 1
paths = 2000
pilot.paths = 1024
economy.common_stock = { risk_premium = 0.04, volatility = 0.2 }
optimize = { points = 2, paths = 1000, rounds = 2 }
market = { return_on_equity = 0.1, leverage = 3 , segment = [{ name = "motor", losses = 5, volatility = 0.1 }] }

[[entity]]
name = "insurer"
asset = [{ name = "cash", kind = "cash", market_value = 50 }, { name = "stock", kind = "common_stock", market_value = 50 }]

[[entity.line]]
name = "motor"
premium.written = 110
core.amount = { distribution = "lognormal", mean = 100, std_dev = 20 }
market = { layers = [10, 50], severity = { distribution = "lognormal", mean = 8, cv = 1 } }
"#;

/// Every command that has `--json`, in an order in which each finds what it needs.
const COMMANDS: [&str; 25] = [
    "run company.toml --out company --paths 1000 --detail full",
    "run group.toml --out group --paths 1000",
    "optimize small.toml --out best",
    "coordinator small.toml --out served --listen 127.0.0.1:0 --workers 1",
    "plan other.toml --out planned",
    "status planned",
    "run other.toml --out planned",
    "reduce planned",
    "status served",
    "verify served",
    "report served",
    "explain company --path 7",
    "explain group --path 7",
    "explain company --worst 2",
    "diff served planned",
    "allocate example:meyers-4.1 --measure tvar:0.8",
    "allocate example:meyers-4.1 --measure std_dev:2 --orders 8",
    "financing example:meyers --investment-return 0.07 --return-on-equity 0.15",
    "reserve raa.csv",
    "reserve raa.csv --as-of 1988",
    "reserve raa.csv --method bootstrap --simulations 200 --as-of 1988",
    "reserve lines.csv --method bootstrap --simulations 200 --together",
    "reserve lines.csv --method cape-cod",
    "reserve lines.csv --as-of 1988",
    "runoff example:scheel --trials 1000 --returns example:scheel --assets 5000000",
];

/// Two lines with premiums, made from one triangle.
fn two_lines(triangle: &str) -> String {
    let rows = triangle.lines().skip(1);
    let rows = rows.map(|row| format!("motor,{row},40000\nhomes,{row},50000\n"));
    format!("line,development,origin,paid,premium\n{}", rows.collect::<String>())
}

fn add_keys(place: &str, value: &Value, found: &mut Offered) {
    match value {
        Value::Array(items) => {
            items.iter().for_each(|item| add_keys(&format!("{place}[]"), item, found));
        }
        Value::Object(members) => members.iter().for_each(|(key, member)| {
            found.insert((place.into(), key.replace(' ', "_")));
            add_keys(&format!("{place}.{key}"), member, found);
        }),
        _ => {}
    }
}

/// Adds the columns of each table in a run, as the standard Parquet reader finds them.
fn add_columns(run: &Path, found: &mut Offered) {
    for table in fs::read_dir(run.join("tables")).unwrap().map(Result::unwrap) {
        let file = fs::read_dir(table.path()).unwrap().next().unwrap().unwrap();
        let reader = ParquetRecordBatchReaderBuilder::try_new(File::open(file.path()).unwrap());
        for field in reader.unwrap().schema().fields() {
            let column = format!("{}={}", field.name(), field.data_type());
            found.insert((table.file_name().into_string().unwrap(), column));
        }
    }
}

#[test]
fn every_json_key_and_table_column_is_still_there() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, triangle) = (folder.path(), include_str!("../../examples/triangles/raa.csv"));
    for (name, text) in [
        ("company.toml", COMPANY),
        ("group.toml", include_str!("../data/group.toml")),
        ("small.toml", SMALL),
        ("other.toml", &SMALL.replace("std_dev = 20", "std_dev = 30")),
        ("raa.csv", triangle),
        ("lines.csv", &two_lines(triangle)),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    let mut keys = Offered::new();
    let mut add = |line: &str| {
        let printed = serde_json::from_str(&tailrace(folder, &format!("{line} --json"))).unwrap();
        add_keys(line.split(' ').next().unwrap(), &printed, &mut keys);
    };
    COMMANDS.into_iter().for_each(&mut add);
    fs::write(folder.join("served/tables/balance_sheets/part-000000000000.parquet"), "").unwrap();
    add("verify served --repair");

    let mut columns = Offered::new();
    for run in ["company", "group", "best", "best/search/round-01"] {
        add_columns(&folder.join(run), &mut columns);
    }
    assert_nothing_is_lost("json-keys.txt", &keys);
    assert_nothing_is_lost("table-columns.txt", &columns);
}
