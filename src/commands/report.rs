//! `report` and `sql`.

use std::path::Path;

use anyhow::{Context, Result};
use tailrace_report::sql::Dialect;
use tailrace_report::{exported, page, workbook};

use crate::args::{ReportArgs, SqlArgs};
use crate::exit::bad_input;
use crate::format::{counted, print};
use crate::{logging, summary};

/// A file that is there stays whole until the new one is.
fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let refuse =
        |error: std::io::Error| bad_input(format!("cannot write {}: {error}", path.display()));
    if path.exists() && !path.is_file() {
        return std::fs::write(path, contents).map_err(refuse);
    }
    let staged = path.with_added_extension(format!("{}.part", std::process::id()));
    let written = std::fs::write(&staged, contents).and_then(|()| std::fs::rename(&staged, path));
    written.inspect_err(|_| drop(std::fs::remove_file(&staged))).map_err(refuse)
}

pub async fn report(ReportArgs { html, xlsx, csv, stored }: &ReportArgs) -> Result<()> {
    let ((run, results), mut done) = (stored.store.finished(&stored.run).await?, Vec::new());
    if let Some(file) = html {
        write(file, page(&run, &results))?;
        done.push(format!("The report is {}", file.display()));
    }
    if let Some(file) = xlsx {
        write(file, workbook(&run, &results).context("cannot make the workbook")?)?;
        done.push(format!("The workbook is {}", file.display()));
    }
    if let Some(folder) = csv {
        std::fs::create_dir_all(folder)
            .map_err(|error| bad_input(format!("cannot make {}: {error}", folder.display())))?;
        let tables = exported(&results);
        tables.iter().try_for_each(|table| {
            write(&folder.join(format!("{}.csv", table.name)), table.csv())
        })?;
        done.push(format!(
            "{} holds {}",
            folder.display(),
            counted(tables.len() as u64, "CSV file")
        ));
    }
    if stored.json {
        return print(&format!("{:#}", summary::json(&run, &results)));
    } else if done.is_empty() {
        done.push(format!("The report is {}", run.write_report(page(&run, &results)).await?));
    }
    print(&done.join("\n"))
}

pub async fn sql(arguments: &SqlArgs) -> Result<()> {
    let ((run, _), dialect) = (arguments.store.finished(&arguments.run).await?, arguments.dialect);
    let place = arguments.location.clone().unwrap_or(run.store().location().to_string());
    if let Some(scheme) = dialect.scheme().filter(|scheme| !place.starts_with(scheme)) {
        logging::warn(&format!(
            "this engine reads only from {scheme}; copy the run there, and give that place as --location"
        ));
    }
    let schema =
        arguments.schema.as_deref().or((dialect == Dialect::Bigquery).then_some("tailrace"));
    let (mut statements, money) = (
        Vec::from_iter(schema.map(|schema| dialect.schema(schema))),
        run.study.unit.as_deref().unwrap_or(""),
    );
    for (table, columns) in run.catalogue().await? {
        statements.push(dialect.table(
            schema,
            (table, &format!("{}/tables/{table}", place.trim_end_matches('/')), &columns),
            money,
        ));
    }
    print(&statements.join("\n"))
}
