//! The tables that have rows for each path.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{
    ArrayRef, DictionaryArray, Float64Array, Int32Array, Int64Array, RecordBatch, StringArray,
    UInt16Array,
};
use arrow_schema::{DataType, Schema, SchemaRef};
use bytes::Bytes;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use tailrace_model::{Case, Output, Unit};
use tailrace_study::Treaty;

use super::pages::{Pages, assemble};
use super::{Definition, described, descriptions, properties};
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
        Output::Dealings => "group_flows",
        Output::Eliminations => "eliminations",
        Output::Events | Output::Losses => "catastrophes",
        Output::Drivers => "drivers",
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
        | Output::Dealings
        | Output::Eliminations
        | Output::Factors => &[Strategy, Entity, Path, Year],
        Output::Coalitions | Output::PlayerProfits => &[Strategy, Variable, Path],
        Output::Segments
        | Output::Opening
        | Output::Outcomes
        | Output::Events
        | Output::Losses
        | Output::Drivers => &[Strategy, Entity, Path],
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
            let labels = DataType::Dictionary(DataType::UInt16.into(), DataType::Utf8.into());
            Definition::new(name, labels, "", doc)
        };
        match self {
            Self::Strategy => {
                text("strategy", "The strategy's name; `base` is the study as written.")
            }
            Self::Entity => text(
                "entity",
                "The company's, group's or entity's name. A row's money is in its currency.",
            ),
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
        // Each of the `names` has the same number of rows in turn.
        let evenly = |names: Vec<String>| {
            let mut labels = names.clone();
            labels.sort_unstable();
            labels.dedup();
            let number = |row: usize| {
                labels.partition_point(|label| *label < names[row * names.len() / rows]) as u16
            };
            Cells::Labels((0..rows).map(number).collect(), Arc::new(StringArray::from(labels)))
        };
        let parts =
            |treaty: &Treaty| if output == Output::Treaties { treaty.cover.parts() } else { 1 };
        let layers = entity
            .treaties
            .iter()
            .flat_map(|treaty| (1..=parts(treaty)).map(move |layer| (treaty, layer as i32)));
        let owner = |member: usize| study.company(member).name.clone();
        match self {
            Self::Strategy => evenly(cases.iter().map(|case| case.name.clone()).collect()),
            Self::Entity => evenly(match output {
                Output::BalanceSheets | Output::Events => study.entity_names(),
                Output::Dealings => study.entity_names().split_off(1),
                Output::LineResults => {
                    (0..entity.lines.len()).map(|line| owner(study.owner(line))).collect()
                }
                Output::AssetReturns => (0..entity.assets.len())
                    .map(|class| {
                        owner(study.members().partition_point(|one| {
                            one.first_asset + one.entity.assets.len() <= class
                        }))
                    })
                    .collect(),
                Output::Treaties | Output::Uncovered => {
                    layers.map(|one| study.cedant(one.0).into()).collect()
                }
                _ => vec![entity.name.clone()],
            }),
            Self::Line => evenly(entity.lines.iter().map(|line| line.name.clone()).collect()),
            Self::Class => evenly(entity.assets.iter().map(|class| class.name.clone()).collect()),
            Self::Variable => evenly(study.variables().iter().map(|one| one.name()).collect()),
            Self::Target => {
                evenly(study.adequacy.targets.iter().map(|one| one.name.clone()).collect())
            }
            Self::Treaty => evenly(layers.map(|one| one.0.name.clone()).collect()),
            Self::Layer => Cells::Numbers(
                layers.flat_map(|one| std::iter::repeat_n(one.1, study.years)).collect(),
            ),
            Self::Path => Cells::Path,
            Self::Year => {
                Cells::Numbers((0..rows).map(|row| (row % study.years) as i32 + 1).collect())
            }
        }
    }
}

/// A key's cells on one path.
enum Cells {
    Labels(Vec<u16>, ArrayRef),
    Numbers(Vec<i32>),
    Path,
}

impl Cells {
    fn array(&self, paths: Range<u64>, rows: usize) -> ArrayRef {
        let count = (paths.end - paths.start) as usize;
        match self {
            Self::Labels(numbers, labels) => Arc::new(DictionaryArray::new(
                UInt16Array::from(numbers.repeat(count)),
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
    schema: SchemaRef,
    properties: Arc<WriterProperties>,
    rows_per_path: usize,
    keys: Vec<Cells>,
}

impl PathTable {
    pub fn new(sheet: &Sheet, cases: &[Case]) -> PathTable {
        let (output, own, rows_per_path) =
            (sheet.output, &cases[sheet.cases.clone()], sheet.rows_per_path(cases));
        let (definitions, money) =
            (sheet.definitions(cases), own[0].study.unit.as_deref().unwrap_or(""));
        let for_arrow = KeyValue::new(
            ARROW_SCHEMA_META_KEY.into(),
            encode_arrow_schema(&described(&definitions, money)),
        );
        let properties = Arc::new(properties(vec![descriptions(&definitions, money), for_arrow]));
        let fields: Vec<_> = definitions.into_iter().map(|definition| definition.field).collect();
        let keys = keys(output).iter().map(|key| key.cells(output, own, rows_per_path)).collect();
        PathTable { schema: Arc::new(Schema::new(fields)), properties, rows_per_path, keys }
    }

    /// Encodes the sheet's `figures` for these paths, while they are still in cache.
    pub fn pages(&self, paths: Range<u64>, figures: Vec<Vec<f64>>) -> Result<Pages> {
        let keys = self.keys.iter().map(|key| key.array(paths.clone(), self.rows_per_path));
        let figures =
            figures.into_iter().map(|column| Arc::new(Float64Array::from(column)) as ArrayRef);
        Pages::encode(&RecordBatch::try_new(self.schema.clone(), keys.chain(figures).collect())?)
    }

    /// The rows of one path, from its `figures`.
    pub fn rows(&self, path: u64, figures: &[Vec<f64>]) -> Vec<serde_json::Value> {
        let row = |row: usize| {
            let keys = self.keys.iter().map(|key| match key {
                Cells::Labels(numbers, labels) => {
                    labels.as_string::<i32>().value(numbers[row].into()).into()
                }
                Cells::Numbers(numbers) => numbers[row].into(),
                Cells::Path => serde_json::Value::from(path),
            });
            let cells = keys.chain(figures.iter().map(|column| column[row].into()));
            self.schema.fields().iter().map(|field| field.name().clone()).zip(cells).collect()
        };
        (0..self.rows_per_path).map(row).collect()
    }

    /// One Parquet file of consecutive blocks.
    pub fn file(&self, blocks: Vec<Pages>) -> Result<Bytes> {
        assemble(&self.schema, self.properties.clone(), blocks)
    }
}

impl Sheet {
    pub(crate) fn definitions(&self, cases: &[Case]) -> Vec<Definition> {
        definitions(
            self.output,
            &self.output.column_names(&cases[self.cases.start].study)
                [self.output.columns().len()..],
        )
    }
}
