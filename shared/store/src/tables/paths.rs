//! The tables that have rows for each path.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int32Array, Int64Array, RecordBatch, StringArray};
use arrow_schema::{ArrowError, DataType, Schema, SchemaRef};
use tailrace_model::{Block, Output, Unit};
use tailrace_study::Study;

use super::{BASE_STRATEGY, Definition};

pub fn output_name(output: Output) -> &'static str {
    match output {
        Output::BalanceSheets => "balance_sheets",
        Output::Coalitions => "coalitions",
        Output::LineResults => "line_results",
        Output::Economy => "economy",
        Output::AssetReturns => "asset_returns",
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
    Path,
    Year,
}

fn keys(output: Output) -> &'static [Key] {
    use Key::*;
    match output {
        Output::BalanceSheets => &[Strategy, Entity, Path, Year],
        Output::Coalitions => &[Strategy, Variable, Path],
        Output::LineResults => &[Strategy, Entity, Line, Path, Year],
        Output::Economy => &[Path, Year],
        Output::AssetReturns => &[Entity, Class, Path, Year],
    }
}

impl Key {
    fn definition(self) -> Definition {
        let text = |name, doc| Definition::new(name, DataType::Utf8, "", doc);
        match self {
            Self::Strategy => text("strategy", "`base`, the study as written."),
            Self::Entity => text("entity", "The company's name."),
            Self::Line => text("line", "The line's name."),
            Self::Class => text("asset_class", "The asset class's name."),
            Self::Variable => {
                text("variable", "What is lost and by which year, such as `surplus_y5`.")
            }
            Self::Path => Definition::new("path", DataType::Int64, "", "The path's index, from 0."),
            Self::Year => {
                Definition::new("year", DataType::Int32, "", "The projected year, from 1.")
            }
        }
    }

    /// The column for a block whose paths have `rows` rows each.
    fn array(self, study: &Study, block: &Block, rows: usize) -> ArrayRef {
        let (years, entity) = (study.years, &study.entity);
        let of_each_path = block.paths.clone().flat_map(|_| 0..rows);
        let text = |label: &dyn Fn(usize) -> String| {
            let labels: Vec<String> = (0..rows).map(label).collect();
            let all: Vec<&str> = of_each_path.clone().map(|row| labels[row].as_str()).collect();
            Arc::new(StringArray::from_iter_values(all)) as ArrayRef
        };
        match self {
            Self::Strategy => text(&|_| BASE_STRATEGY.into()),
            Self::Entity => text(&|_| entity.name.clone()),
            Self::Line => text(&|row| entity.lines[row / years].name.clone()),
            Self::Class => text(&|row| entity.assets[row / years].name.clone()),
            Self::Variable => text(&|row| study.variables()[row].name()),
            Self::Path => {
                let paths =
                    block.paths.clone().flat_map(|path| std::iter::repeat_n(path as i64, rows));
                Arc::new(Int64Array::from_iter_values(paths))
            }
            Self::Year => Arc::new(Int32Array::from_iter_values(
                of_each_path.map(|row| (row % years) as i32 + 1),
            )),
        }
    }
}

/// The keys and then the figures, with the coalitions' columns named as given.
pub(super) fn definitions(output: Output, coalitions: &[String]) -> Vec<Definition> {
    let mut all: Vec<Definition> = keys(output).iter().map(|key| key.definition()).collect();
    all.extend(output.columns().iter().map(|column| {
        let unit = match column.unit {
            Unit::Money => "money",
            Unit::Ratio => "ratio",
            Unit::Count => "count",
        };
        Definition::new(column.name, DataType::Float64, unit, column.doc)
    }));
    if output == Output::Coalitions {
        let doc = "The loss of the coalition with that bit mask. The last is the whole company's.";
        all.extend(
            coalitions.iter().map(|name| Definition::new(name, DataType::Float64, "money", doc)),
        );
    }
    all
}

/// Turns a study's blocks into Arrow batches of one table.
pub struct PathTable {
    output: Output,
    pub schema: SchemaRef,
}

impl PathTable {
    pub fn new(output: Output, study: &Study) -> PathTable {
        let definitions = definitions(output, &Output::Coalitions.column_names(study));
        let fields: Vec<_> = definitions.into_iter().map(|definition| definition.field).collect();
        PathTable { output, schema: Arc::new(Schema::new(fields)) }
    }

    /// Moves the table's figures out of `block`, without copying them.
    pub fn batch(&self, study: &Study, block: &mut Block) -> Result<RecordBatch, ArrowError> {
        let rows = self.output.rows_per_path(study);
        let mut arrays: Vec<ArrayRef> =
            keys(self.output).iter().map(|key| key.array(study, block, rows)).collect();
        let figures = block.take(self.output).into_iter();
        arrays.extend(figures.map(|column| Arc::new(Float64Array::from(column)) as ArrayRef));
        RecordBatch::try_new(self.schema.clone(), arrays)
    }
}
