//! The tables that have rows for each path.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, DictionaryArray, Float64Array, Int32Array, Int64Array, RecordBatch, StringArray,
    UInt8Array,
};
use arrow_schema::{DataType, Schema, SchemaRef};
use bytes::Bytes;
use parquet::errors::Result;
use tailrace_model::{Block, Output, Unit};
use tailrace_study::Study;

use super::pages::{Pages, assemble};
use super::{BASE_STRATEGY, Definition};

pub fn output_name(output: Output) -> &'static str {
    match output {
        Output::BalanceSheets | Output::Headlines => "balance_sheets",
        Output::Coalitions => "coalitions",
        Output::LineResults => "line_results",
        Output::Economy => "economy",
        Output::AssetReturns => "asset_returns",
        Output::PlayerProfits => "player_profits",
        Output::Segments => "segments",
        Output::LineCosts => "line_costs",
        Output::Formulas | Output::Opening => "formulas",
        Output::Frictions => "frictions",
        Output::Margins => "margins",
    }
}

/// A column that says what a row is of.
#[derive(Clone, Copy)]
enum Key {
    Strategy,
    Entity,
    Line,
    Class,
    Variable,
    Target,
    Path,
    Year,
}

fn keys(output: Output) -> &'static [Key] {
    use Key::*;
    match output {
        Output::BalanceSheets | Output::Headlines | Output::Formulas | Output::Frictions => {
            &[Strategy, Entity, Path, Year]
        }
        Output::Coalitions | Output::PlayerProfits => &[Strategy, Variable, Path],
        Output::Segments | Output::Opening => &[Strategy, Entity, Path],
        Output::LineCosts => &[Strategy, Entity, Line, Path],
        Output::Margins => &[Strategy, Entity, Target, Path],
        Output::LineResults => &[Strategy, Entity, Line, Path, Year],
        Output::Economy => &[Path, Year],
        Output::AssetReturns => &[Entity, Class, Path, Year],
    }
}

impl Key {
    fn definition(self) -> Definition {
        let text = |name, doc| {
            let labels = DataType::Dictionary(DataType::UInt8.into(), DataType::Utf8.into());
            Definition::new(name, labels, "", doc)
        };
        match self {
            Self::Strategy => text("strategy", "`base`, the study as written."),
            Self::Entity => text("entity", "The company's name."),
            Self::Line => text("line", "The line's name."),
            Self::Class => text("asset_class", "The asset class's name."),
            Self::Variable => {
                text("variable", "What is lost and by which year, such as `surplus_y5`.")
            }
            Self::Target => text("target", "The target's name."),
            Self::Path => Definition::new("path", DataType::Int64, "", "The path's index, from 0."),
            Self::Year => {
                Definition::new("year", DataType::Int32, "", "The projected year, from 1.")
            }
        }
    }

    /// The column for a block whose paths have `rows` rows each.
    fn array(self, study: &Study, block: &Block, rows: usize) -> ArrayRef {
        let (years, entity) = (study.years, &study.entity);
        let paths = (block.paths.end - block.paths.start) as usize;
        // A study's lists have at most 200 entries, so a byte can number them.
        let text = |labels: Vec<String>| {
            let of_path: Vec<u8> = (0..rows).map(|row| (row * labels.len() / rows) as u8).collect();
            let numbers = UInt8Array::from(of_path.repeat(paths));
            Arc::new(DictionaryArray::new(numbers, Arc::new(StringArray::from(labels)))) as ArrayRef
        };
        match self {
            Self::Strategy => text(vec![BASE_STRATEGY.into()]),
            Self::Entity => text(vec![entity.name.clone()]),
            Self::Line => text(entity.lines.iter().map(|line| line.name.clone()).collect()),
            Self::Class => text(entity.assets.iter().map(|class| class.name.clone()).collect()),
            Self::Variable => text(study.variables().iter().map(|one| one.name()).collect()),
            Self::Target => {
                text(study.adequacy.targets.iter().map(|one| one.name.clone()).collect())
            }
            Self::Path => {
                let mut numbers = vec![0; paths * rows];
                numbers
                    .chunks_exact_mut(rows)
                    .zip(block.paths.clone())
                    .for_each(|(of, p)| of.fill(p as i64));
                Arc::new(Int64Array::from(numbers))
            }
            Self::Year => {
                let of_path: Vec<i32> = (0..rows).map(|row| (row % years) as i32 + 1).collect();
                Arc::new(Int32Array::from(of_path.repeat(paths)))
            }
        }
    }
}

/// The keys and then the figures, with the numbered ones named as given.
pub(super) fn definitions(output: Output, numbered: &[String]) -> Vec<Definition> {
    let mut all: Vec<Definition> = keys(output).iter().map(|key| key.definition()).collect();
    all.extend(output.columns().iter().map(|column| {
        let unit = match column.unit {
            Unit::Money => "money",
            Unit::Ratio => "ratio",
            Unit::Count => "count",
        };
        Definition::new(column.name, DataType::Float64, unit, column.doc)
    }));
    let doc = output.numbered().map_or("", |column| column.doc);
    all.extend(numbered.iter().map(|name| Definition::new(name, DataType::Float64, "money", doc)));
    all
}

/// Turns a study's blocks into Arrow batches of one table, and those into Parquet.
pub struct PathTable {
    output: Output,
    schema: SchemaRef,
}

impl PathTable {
    pub fn new(output: Output, study: &Study) -> PathTable {
        let definitions =
            definitions(output, &output.column_names(study)[output.columns().len()..]);
        let fields: Vec<_> = definitions.into_iter().map(|definition| definition.field).collect();
        PathTable { output, schema: Arc::new(Schema::new(fields)) }
    }

    /// Takes the table's figures out of `block` and encodes them, while they are still in cache.
    pub fn pages(&self, study: &Study, block: &mut Block) -> Result<Pages> {
        Pages::encode(&self.batch(study, block)?)
    }

    /// One Parquet file of consecutive blocks.
    pub fn file(&self, blocks: Vec<Pages>) -> Result<Bytes> {
        assemble(&self.schema, blocks)
    }

    fn batch(&self, study: &Study, block: &mut Block) -> Result<RecordBatch> {
        let rows = self.output.rows_per_path(study);
        let mut arrays: Vec<ArrayRef> =
            keys(self.output).iter().map(|key| key.array(study, block, rows)).collect();
        let figures = block.take(self.output).into_iter();
        arrays.extend(figures.map(|column| Arc::new(Float64Array::from(column)) as ArrayRef));
        Ok(RecordBatch::try_new(self.schema.clone(), arrays)?)
    }
}
