//! Runs the binary, and reads what it wrote with the standard Parquet reader.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type};
use arrow_array::{Array, RecordBatch};
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use serde_json::Value;

pub const EVERYTHING: &str = include_str!("../data/everything.toml");
pub const GROUP: &str = include_str!("../data/group.toml");
/// The case study, with a small pilot.
pub const DFAIC: &str =
    concat!(include_str!("../../examples/dfaic.toml"), "[pilot]\npaths = 1024\n");
/// It only keeps a hung test from hanging the suite.
const DEADLINE: Duration = Duration::from_secs(180);

/// Everything but the capital questions and the analyses.
pub fn company() -> String {
    EVERYTHING.split("[entity.formulas]").next().unwrap().to_owned()
        + "[pilot]\npaths = 1024\npricing_paths = 1024\n"
}

/// A temporary folder to run commands in. It starts with `everything.toml` and `company.toml`.
pub struct Place(tempfile::TempDir);

pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A process that is killed if the test ends first.
pub struct Process {
    child: Child,
    outputs: [tempfile::NamedTempFile; 2],
}

/// Each table's columns, with every cell as text that keeps all its bits.
pub type Tables = BTreeMap<String, BTreeMap<String, Vec<String>>>;

impl Place {
    pub fn new() -> Place {
        let place = Place(tempfile::tempdir().unwrap());
        place.write("everything.toml", EVERYTHING);
        place.write("company.toml", company());
        place
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split at spaces. Leading words such as `NAME=value` are the whole environment.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailrace"));
        command.current_dir(self.0.path()).env_clear().stdin(Stdio::null());
        let mut words = line.split_whitespace().peekable();
        while let Some((name, value)) = words.peek().and_then(|word| word.split_once('=')) {
            command.env(name, value);
            words.next();
        }
        command.args(words);
        command
    }

    pub fn start(&self, line: &str) -> Process {
        Process::start(self.command(line))
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> String {
        self.start(line).succeed().stdout
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    pub fn fail(&self, line: &str, code: i32, message: &str) -> Finished {
        self.start(line).fail(code, message)
    }

    /// Every file below `folder`, with when it was written.
    pub fn files(&self, folder: &str) -> BTreeMap<String, SystemTime> {
        let mut found = BTreeMap::new();
        for entry in fs::read_dir(self.path(folder)).into_iter().flatten().flatten() {
            let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
            match entry.metadata() {
                Ok(about) if about.is_dir() => found.extend(self.files(&name)),
                Ok(about) => drop(found.insert(name, about.modified().unwrap())),
                Err(_) => {}
            }
        }
        found
    }

    /// Fails on anything in a table's folder that is not a whole Parquet file.
    pub fn tables(&self, run: &str) -> Tables {
        let (mut tables, folder) = (Tables::new(), format!("{run}/tables"));
        for name in self.files(&folder).keys() {
            assert!(name.ends_with(".parquet"), "{name}");
            let table = tables
                .entry(name[folder.len() + 1..].split('/').next().unwrap().into())
                .or_default();
            for batch in
                ParquetRecordBatchReader::try_new(File::open(self.path(name)).unwrap(), 65_536)
                    .unwrap()
            {
                append(table, &batch.unwrap());
            }
        }
        assert!(!tables.is_empty(), "{run} has no tables");
        tables
    }

    #[track_caller]
    pub fn assert_same_tables(&self, run: &str, expected: &Tables) {
        let tables = self.tables(run);
        assert_eq!(tables.keys().collect::<Vec<_>>(), expected.keys().collect::<Vec<_>>());
        for (name, table) in expected {
            assert!(tables[name] == *table, "`{name}` differs in {run}");
        }
    }

    /// The tables of an undisturbed run.
    pub fn reference(&self, study: &str) -> Tables {
        let _ = fs::remove_dir_all(self.path("reference"));
        self.succeed(&format!("run {study} --out reference"));
        self.tables("reference")
    }

    pub fn copy_in(&self, from: &Path, to: &str) {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let name = format!("{to}/{}", entry.file_name().to_string_lossy());
            match entry.path().is_dir() {
                true => self.copy_in(&entry.path(), &name),
                false => self.write(&name, fs::read(entry.path()).unwrap()),
            }
        }
    }
}

fn append(table: &mut BTreeMap<String, Vec<String>>, batch: &RecordBatch) {
    for (field, array) in batch.schema().fields().iter().zip(batch.columns()) {
        let cell = |row: usize| {
            if array.is_null(row) {
                "null".to_owned()
            } else if let Some(figures) = array.as_primitive_opt::<Float64Type>() {
                assert!(figures.value(row).is_finite());
                format!("{:?}", figures.value(row))
            } else if let Some(numbers) = array.as_primitive_opt::<Int64Type>() {
                numbers.value(row).to_string()
            } else if let Some(numbers) = array.as_primitive_opt::<Int32Type>() {
                numbers.value(row).to_string()
            } else {
                array.as_string::<i32>().value(row).to_owned()
            }
        };
        table.entry(field.name().clone()).or_default().extend((0..array.len()).map(cell));
    }
}

impl Process {
    pub fn start(mut command: Command) -> Process {
        let outputs = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        command.stdout(outputs[0].reopen().unwrap()).stderr(outputs[1].reopen().unwrap());
        Process { child: command.spawn().unwrap(), outputs }
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.outputs[1]).unwrap()
    }

    /// The rest of the first whole line of the log that has `words`.
    #[track_caller]
    pub fn await_log(&self, words: &str) -> String {
        eventually(words, || Some(self.log().split_once(words)?.1.split_once('\n')?.0.to_owned()))
    }

    /// Where a coordinator listens for `purpose`.
    #[track_caller]
    pub fn address(&self, purpose: &str) -> String {
        let rest = self.await_log(&format!("listening for {purpose} on "));
        rest.split('"').next().unwrap().to_owned()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[track_caller]
    pub fn finish(mut self) -> Finished {
        let code = eventually("the process to end", || self.child.try_wait().unwrap()).code();
        let finished = Finished {
            code,
            stdout: fs::read_to_string(&self.outputs[0]).unwrap(),
            stderr: self.log(),
        };
        assert!(!finished.stderr.contains("panicked"), "{}", finished.stderr);
        finished
    }

    #[track_caller]
    pub fn succeed(self) -> Finished {
        self.fail(0, "")
    }

    #[track_caller]
    pub fn fail(self, code: i32, message: &str) -> Finished {
        let finished = self.finish();
        let is_right = finished.code == Some(code) && finished.stderr.contains(message);
        assert!(
            is_right,
            "expected {code} and `{message}`, got {:?}: {}",
            finished.code, finished.stderr
        );
        finished
    }
}

impl Drop for Process {
    /// SIGKILL.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < DEADLINE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// An address that a coordinator can take, leave and take again. Its port is below the range that
/// the system hands out, so no other test's connection can land on it meanwhile.
pub fn steady_address() -> String {
    eventually("a free port", || {
        let address = format!("127.0.0.1:{}", rand::random_range(10_000..30_000));
        TcpListener::bind(&address).is_ok().then_some(address)
    })
}

/// The one row of a result table in `--json` output that has all of `keys`.
#[track_caller]
pub fn row<'a>(results: &'a Value, table: &str, keys: Value) -> &'a Value {
    let matches =
        |row: &&Value| keys.as_object().unwrap().iter().all(|(key, value)| row[key] == *value);
    let rows: Vec<&Value> = results[table].as_array().unwrap().iter().filter(matches).collect();
    assert_eq!(rows.len(), 1, "{keys}");
    rows[0]
}

#[track_caller]
pub fn assert_within_four_errors(row: &Value, [value, error]: [&str; 2], exact: f64) {
    let (value, error) = (row[value].as_f64().unwrap(), row[error].as_f64().unwrap());
    assert!(
        (value - exact).abs() <= 4.0 * error && error < 0.03 * exact.abs(),
        "{row} against {exact}"
    );
}

#[track_caller]
pub fn number(results: &Value, table: &str, keys: Value, column: &str) -> f64 {
    row(results, table, keys)[column].as_f64().unwrap()
}

/// The results of a study, which keeps no paths.
#[track_caller]
pub fn run(study: &str) -> Value {
    let place = Place::new();
    place.write("study.toml", study);
    place.json("run study.toml --out run --detail summary")
}

/// A cell of JSON, as [`Tables`] would have it.
pub fn cell_text(cell: &Value) -> String {
    match cell {
        Value::String(text) => text.clone(),
        number if number.is_f64() => format!("{:?}", number.as_f64().unwrap()),
        other => other.to_string(),
    }
}
