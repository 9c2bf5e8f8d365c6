//! `check` and `init`.

use std::io::Write;

use anyhow::Result;
use tailrace_store::Detail;
use tailrace_study::json_schema;

use super::simd_level;
use crate::args::{CheckArgs, InitArgs};
use crate::exit::bad_input;
use crate::format::{bytes, counted, decimals_for, grouped, print};
use crate::{examples, logging};

const STUDY_FILE: &str = "study.toml";
const SCHEMA_FILE: &str = "study.schema.json";

pub fn check(arguments: &CheckArgs) -> Result<()> {
    let name = &arguments.study.study;
    let (study, _) = examples::load(name)?;
    logging::study_warnings(&study.warnings);
    let (entity, opening) = (&study.entity, study.entity.opening);
    let paths = arguments.study.paths.unwrap_or(study.paths);
    let detail = arguments.study.detail.unwrap_or(Detail::Company);
    let size = tailrace_coordinator::trial(&study, detail, simd_level()?);
    let size = bytes(size.map_err(|error| bad_input(format!("{name}: {error}")))? * paths as f64);

    let decimals = decimals_for([opening.total_assets].into_iter());
    let [assets, liabilities, surplus] =
        [opening.total_assets, opening.total_liabilities, opening.surplus]
            .map(|x| grouped(x, decimals));
    let measures: Vec<&str> = study.measures.iter().map(|measure| measure.name.as_str()).collect();
    let output = match detail {
        Detail::Summary => format!("the result tables, after about {size} of working files"),
        _ => format!("about {size}"),
    };
    print(&format!(
        "{name} is valid: {}\n  \
         Company   {}, with lines: {}, asset classes: {}, treaties: {}\n  \
         Opening   assets {assets}, liabilities {liabilities}, surplus {surplus}\n  \
         Measures  {}, over {} of {}\n  \
         Output    {output}, for {} over {} at {} detail",
        study.name,
        entity.name,
        entity.lines.len(),
        entity.assets.len(),
        entity.treaties.len(),
        measures.join(", "),
        counted(study.coalitions() as u64, "coalition"),
        counted(study.players.len() as u64, "player"),
        counted(paths, "path"),
        counted(study.years as u64, "year"),
        detail.name(),
    ))
}

pub fn init(arguments: &InitArgs) -> Result<()> {
    let example = examples::example(arguments.example.trim_start_matches("example:"))?;
    let (study, schema) = (arguments.folder.join(STUDY_FILE), arguments.folder.join(SCHEMA_FILE));
    if study.exists() {
        return Err(bad_input(format!(
            "{} is already there, and is left as it is",
            study.display()
        )));
    }
    let create = |path: &std::path::Path, text: &str| {
        std::fs::create_dir_all(&arguments.folder)
            .and_then(|()| std::fs::File::create_new(path)?.write_all(text.as_bytes()))
            .map_err(|error| bad_input(format!("cannot write {}: {error}", path.display())))
    };
    create(&study, &format!("#:schema {SCHEMA_FILE}\n\n{example}"))?;
    if !schema.exists() {
        create(&schema, &json_schema())?;
    }
    let (study, out) = (study.display(), arguments.folder.join("run"));
    print(&format!(
        "Wrote {study}. Edit it, and then:\n  tailrace check {study}\n  tailrace run {study} --out {}",
        out.display()
    ))
}
