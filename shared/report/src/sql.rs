//! The statements that register a run's tables with a query engine.

use tailrace_store::tables::Definition;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Duckdb,
    Athena,
    Spark,
    Bigquery,
}

/// Athena keeps no more of a comment than this.
const MOST_ATHENA_CHARACTERS: usize = 255;

impl Dialect {
    pub const ALL: [(&str, Dialect); 4] = [
        ("duckdb", Self::Duckdb),
        ("athena", Self::Athena),
        ("spark", Self::Spark),
        ("bigquery", Self::Bigquery),
    ];

    /// The only kind of store that it reads, if it is tied to one.
    pub fn scheme(self) -> Option<&'static str> {
        match self {
            Self::Athena => Some("s3://"),
            Self::Bigquery => Some("gs://"),
            _ => None,
        }
    }

    /// A literal that holds exactly this text.
    fn text(self, text: &str) -> String {
        // Hive's clients split at any semicolon, and they and Spark replace `${name}` even within quotes.
        let escaped = |letter: char| match (self, letter) {
            (Self::Duckdb, '\'') => "''".into(),
            (Self::Duckdb, _) => letter.to_string(),
            (_, '\'' | '\\') => format!("\\{letter}"),
            (_, ';' | '$' | '\0'..='\x1f') => format!("\\{:03o}", u32::from(letter)),
            _ => letter.to_string(),
        };
        format!("'{}'", text.chars().map(escaped).collect::<String>())
    }

    /// Tables' and columns' names are Tailrace's own, and a schema's is checked, so none has a quote.
    fn name(self, name: &str) -> String {
        if self == Self::Duckdb { format!("\"{name}\"") } else { format!("`{name}`") }
    }

    fn column(self, column: &Definition, comment: &str) -> String {
        let kind = match (column.kind(), self == Self::Bigquery) {
            ("text", _) => "STRING",
            ("double", true) => "FLOAT64",
            ("double", false) => "DOUBLE",
            (_, true) => "INT64",
            ("int32", false) => "INT",
            (_, false) => "BIGINT",
        };
        let comment = match self {
            Self::Bigquery => format!("OPTIONS (description = {})", self.text(comment)),
            Self::Athena => format!(
                "COMMENT {}",
                self.text(&comment.chars().take(MOST_ATHENA_CHARACTERS).collect::<String>())
            ),
            _ => format!("COMMENT {}", self.text(comment)),
        };
        format!("  {} {kind} {comment}", self.name(column.name()))
    }

    /// `schema` must be only letters, digits and underscores.
    pub fn schema(self, schema: &str) -> String {
        format!("CREATE SCHEMA IF NOT EXISTS {};\n", self.name(schema))
    }

    /// For the table whose files are in `folder`. `money` is the study's unit. It drops no table that is there already.
    pub fn table(
        self,
        schema: Option<&str>,
        (table, folder, columns): (&str, &str, &[Definition]),
        money: &str,
    ) -> String {
        let name = schema
            .into_iter()
            .chain([table])
            .map(|part| self.name(part))
            .collect::<Vec<_>>()
            .join(".");
        let comment = |column: &Definition| format!("[{}] {}", column.unit(money), column.doc);
        let listed = columns
            .iter()
            .map(|column| self.column(column, &comment(column)))
            .collect::<Vec<_>>()
            .join(",\n");
        match self {
            Self::Duckdb => {
                let literal = |letter: char| {
                    if "*?[".contains(letter) { format!("[{letter}]") } else { letter.into() }
                };
                let files = self.text(&format!(
                    "{}/*.parquet",
                    folder.chars().map(literal).collect::<String>()
                ));
                let comments = columns.iter().map(|column| {
                    format!(
                        "COMMENT ON COLUMN {name}.{} IS {};\n",
                        self.name(column.name()),
                        self.text(&comment(column))
                    )
                });
                format!(
                    "CREATE OR REPLACE VIEW {name} AS SELECT * FROM read_parquet({files}, hive_partitioning = false);\n{}",
                    comments.collect::<String>()
                )
            }
            Self::Athena => format!(
                "CREATE EXTERNAL TABLE {name} (\n{listed}\n) STORED AS PARQUET LOCATION {};\n",
                self.text(&format!("{folder}/"))
            ),
            Self::Spark => {
                let folder = folder
                    .strip_prefix("s3://")
                    .map_or(folder.into(), |rest| format!("s3a://{rest}"));
                format!(
                    "CREATE TABLE {name} (\n{listed}\n) USING parquet LOCATION {};\n",
                    self.text(&folder)
                )
            }
            Self::Bigquery => format!(
                "CREATE EXTERNAL TABLE {name} (\n{listed}\n) OPTIONS (format = 'PARQUET', uris = [{}]);\n",
                self.text(&format!("{folder}/*.parquet"))
            ),
        }
    }
}
