//! The tables that have rows for each path.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, DictionaryArray, Float64Array, Int32Array, Int64Array, RecordBatch, StringArray,
    UInt8Array,
};
use arrow_schema::{DataType, Schema, SchemaRef};
use bytes::Bytes;
use parquet::errors::Result;
use tailrace_model::{Block, Case, Output, Unit};

use super::Definition;
use super::pages::{Pages, assemble};
use crate::Sheet;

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
        Output::Outcomes => "outcomes",
        Output::Treaties => "treaty_results",
        Output::Uncovered => "treaty_capital",
        Output::Factors => "risk_factors",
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
    Treaty,
    Layer,
    Path,
    Year,
}

fn keys(output: Output) -> &'static [Key] {
    use Key::*;
    match output {
        Output::BalanceSheets
        | Output::Headlines
        | Output::Formulas
        | Output::Frictions
        | Output::Factors => &[Strategy, Entity, Path, Year],
        Output::Coalitions | Output::PlayerProfits => &[Strategy, Variable, Path],
        Output::Segments | Output::Opening | Output::Outcomes => &[Strategy, Entity, Path],
        Output::LineCosts => &[Strategy, Entity, Line, Path],
        Output::Margins => &[Strategy, Entity, Target, Path],
        Output::LineResults => &[Strategy, Entity, Line, Path, Year],
        Output::Economy => &[Strategy, Path, Year],
        Output::AssetReturns => &[Strategy, Entity, Class, Path, Year],
        Output::Treaties => &[Strategy, Entity, Treaty, Layer, Path, Year],
        Output::Uncovered => &[Strategy, Entity, Treaty, Path],
    }
}

impl Key {
    fn definition(self) -> Definition {
        let text = |name, doc| {
            let labels = DataType::Dictionary(DataType::UInt8.into(), DataType::Utf8.into());
            Definition::new(name, labels, "", doc)
        };
        match self {
            Self::Strategy => {
                text("strategy", "The strategy's name; `base` is the study as written.")
            }
            Self::Entity => text("entity", "The company's name."),
            Self::Line => text("line", "The line's name."),
            Self::Class => text("asset_class", "The asset class's name."),
            Self::Variable => {
                text("variable", "What is lost and by which year, such as `surplus_y5`.")
            }
            Self::Target => text("target", "The target's name."),
            Self::Treaty => text("treaty", "The treaty's name."),
            Self::Layer => {
                Definition::new("layer", DataType::Int32, "", "The layer's number, from 1.")
            }
            Self::Path => Definition::new("path", DataType::Int64, "", "The path's index, from 0."),
            Self::Year => {
                Definition::new("year", DataType::Int32, "", "The projected year, from 1.")
            }
        }
    }

    /// Its cells in the `rows` of one path.
    fn cells(self, output: Output, cases: &[Case], rows: usize) -> Cells {
        let (study, entity) = (&cases[0].study, &cases[0].study.entity);
        let evenly = |labels: Vec<String>| {
            Cells::Labels(
                (0..rows).map(|row| (row * labels.len() / rows) as u8).collect(),
                Arc::new(StringArray::from(labels)),
            )
        };
        let layers = entity
            .treaties
            .iter()
            .enumerate()
            .flat_map(|(at, one)| (1..=one.cover.parts()).map(move |layer| (at, layer)));
        let layers = layers.flat_map(|one| std::iter::repeat_n(one, study.years));
        let treaties = || entity.treaties.iter().map(|one| one.name.clone()).collect::<Vec<_>>();
        match self {
            Self::Strategy => evenly(cases.iter().map(|case| case.name.clone()).collect()),
            Self::Entity => evenly(vec![entity.name.clone()]),
            Self::Line => evenly(entity.lines.iter().map(|line| line.name.clone()).collect()),
            Self::Class => evenly(entity.assets.iter().map(|class| class.name.clone()).collect()),
            Self::Variable => evenly(study.variables().iter().map(|one| one.name()).collect()),
            Self::Target => {
                evenly(study.adequacy.targets.iter().map(|one| one.name.clone()).collect())
            }
            Self::Treaty if output == Output::Treaties => Cells::Labels(
                layers.map(|one| one.0 as u8).collect(),
                Arc::new(StringArray::from(treaties())),
            ),
            Self::Treaty => evenly(treaties()),
            Self::Layer => Cells::Numbers(layers.map(|one| one.1 as i32).collect()),
            Self::Path => Cells::Path,
            Self::Year => {
                Cells::Numbers((0..rows).map(|row| (row % study.years) as i32 + 1).collect())
            }
        }
    }
}

/// A key's cells on one path.
enum Cells {
    /// A study's lists have at most 200 entries, so a byte can number them.
    Labels(Vec<u8>, ArrayRef),
    Numbers(Vec<i32>),
    Path,
}

impl Cells {
    fn array(&self, paths: Range<u64>, rows: usize) -> ArrayRef {
        let count = (paths.end - paths.start) as usize;
        match self {
            Self::Labels(numbers, labels) => Arc::new(DictionaryArray::new(
                UInt8Array::from(numbers.repeat(count)),
                labels.clone(),
            )),
            Self::Numbers(numbers) => Arc::new(Int32Array::from(numbers.repeat(count))),
            Self::Path => {
                let mut numbers = vec![0; count * rows];
                numbers
                    .chunks_exact_mut(rows)
                    .zip(paths)
                    .for_each(|(of, path)| of.fill(path as i64));
                Arc::new(Int64Array::from(numbers))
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

/// Turns the engine's blocks into Arrow batches of one sheet, and those into Parquet.
pub struct PathTable {
    sheet: Sheet,
    schema: SchemaRef,
    rows_per_path: usize,
    keys: Vec<Cells>,
}

/// One column, from that of several strategies with one row a path.
fn interleaved(columns: &[&Vec<f64>]) -> Vec<f64> {
    let mut all = vec![0.0; columns.len() * columns[0].len()];
    for (at, column) in columns.iter().enumerate() {
        all[at..]
            .iter_mut()
            .step_by(columns.len())
            .zip(*column)
            .for_each(|(cell, figure)| *cell = *figure);
    }
    all
}

impl PathTable {
    pub fn new(sheet: &Sheet, cases: &[Case]) -> PathTable {
        let (output, own, rows_per_path) =
            (sheet.output, &cases[sheet.cases.clone()], sheet.rows_per_path(cases));
        let definitions =
            definitions(output, &output.column_names(&own[0].study)[output.columns().len()..]);
        let fields: Vec<_> = definitions.into_iter().map(|definition| definition.field).collect();
        let keys = keys(output).iter().map(|key| key.cells(output, own, rows_per_path)).collect();
        PathTable {
            sheet: sheet.clone(),
            schema: Arc::new(Schema::new(fields)),
            rows_per_path,
            keys,
        }
    }

    /// Takes the sheet's figures out of `blocks`, which are by strategy, and encodes them while they are still in cache.
    pub fn pages(&self, blocks: &mut [Block]) -> Result<Pages> {
        let mut arrays: Vec<ArrayRef> = self
            .keys
            .iter()
            .map(|key| key.array(blocks[0].paths.clone(), self.rows_per_path))
            .collect();
        let mut tables: Vec<_> = blocks[self.sheet.cases.clone()]
            .iter_mut()
            .map(|block| block.take(self.sheet.output))
            .collect();
        let figures = match tables.len() {
            1 => tables.swap_remove(0),
            _ => (0..tables[0].len())
                .map(|at| interleaved(&tables.iter().map(|table| &table[at]).collect::<Vec<_>>()))
                .collect(),
        };
        arrays.extend(
            figures.into_iter().map(|column| Arc::new(Float64Array::from(column)) as ArrayRef),
        );
        Pages::encode(&RecordBatch::try_new(self.schema.clone(), arrays)?)
    }

    /// One Parquet file of consecutive blocks.
    pub fn file(&self, blocks: Vec<Pages>) -> Result<Bytes> {
        assemble(&self.schema, blocks)
    }
}
