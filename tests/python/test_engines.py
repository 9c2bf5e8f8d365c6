"""DuckDB, Polars, Spark and Tableau's Hyper read every table alike; the documented queries run."""

import json
import math
import os
import re

import duckdb
import pandas
import polars
import pyarrow.parquet
import pytest
import tableauhyperapi as hyper
from pyspark.sql import SparkSession
from support import HOSTILE, ROOT, tailrace


@pytest.fixture(scope="module")
def runs(tmp_path_factory, dfaic):
    """By schema. Between them they have every table but an optimisation's."""
    data, folder = ROOT / "tests/data", tmp_path_factory.mktemp("engines")
    company = (data / "everything.toml").read_text() + (data / "strategies.toml").read_text()
    (folder / "study.toml").write_text(company)
    studies = {"company": folder, "whole": data / "group.toml", "kulik": "example:kulik"}
    for name, study in studies.items():
        flags = ["--detail", "full", "--paths", 1500, "--shard-paths", 1100]
        tailrace("run", study, "--out", folder / name, *flags)
    return {name: folder / name for name in studies} | {"dfaic": dfaic}


@pytest.fixture(scope="module")
def tables(runs):
    """Each table once, as its schema, name and folder."""
    found = {}
    for schema, run in runs.items():
        for folder in (run / "tables").iterdir():
            found.setdefault(folder.name, (schema, folder.name, folder))
    return list(found.values())


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings = {
        "spark.master": "local[1]",
        "spark.ui.enabled": "false",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.codegen.factoryMode": "NO_CODEGEN",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


def register(execute, run, dialect, *flags):
    for statement in tailrace("sql", run, "--dialect", dialect, *flags).split(";\n"):
        if statement.strip():
            execute(statement)


def assert_totals(folder, source, query, quote='"'):
    """The rows, and each column's count and its sum of figures or of lengths, against pyarrow's."""
    table, formulas = pyarrow.parquet.read_table(folder), ["count(*)"]
    expected = [pytest.approx(table.num_rows)]
    for name, column in table.to_pydict().items():
        is_text, quoted = table.schema.field(name).type == "string", f"{quote}{name}{quote}"
        terms = [len(cell) if is_text else cell for cell in column if cell is not None]
        summed = f"length({quoted})" if is_text else quoted
        formulas += [f"count({quoted})", f"coalesce(sum({summed}), 0)"]
        slack = 1e-12 * math.fsum(map(abs, terms))
        expected += [len(terms), pytest.approx(math.fsum(terms), abs=slack)]
    found = query(f"select {', '.join(formulas)} from {source}")
    assert [float(total) for total in found] == expected, source


def test_every_table_is_documented_and_says_what_its_columns_are(tables):
    documented = set(re.findall(r"^### `(\w+)`", (ROOT / "docs/tables.md").read_text(), re.M))
    assert documented - {name for _, name, _ in tables} == {"covariances"}
    for _, name, folder in tables:
        file = pyarrow.parquet.ParquetFile(next(folder.iterdir()))
        for field in file.schema_arrow:
            assert field.metadata[b"description"] and field.metadata[b"unit"], (name, field)
        assert len(json.loads(file.metadata.metadata[b"tailrace.columns"])) == len(
            file.schema_arrow
        )


def test_duckdb_and_polars(runs, tables):
    database = duckdb.connect()
    for schema, run in runs.items():
        register(database.execute, run, "duckdb", "--schema", schema)
    for schema, name, folder in tables:
        assert_totals(folder, f"{schema}.{name}", lambda text: database.sql(text).fetchall()[0])
        assert (
            polars.read_parquet(folder).rows() == database.sql(f"from {schema}.{name}").fetchall()
        )
    late = polars.scan_parquet(runs["company"] / "tables/economy").filter(
        polars.col("path") >= 1490, year=3, strategy="base"
    )
    assert late.collect()["path"].to_list() == list(range(1490, 1500))


def test_spark(spark, runs, tables):
    def execute(statement):
        if "SCHEMA" in statement or any(f"`{one[0]}`.`{one[1]}`" in statement for one in tables):
            spark.sql(statement)

    for schema, run in runs.items():
        register(execute, run, "spark", "--schema", schema)
    for schema, name, folder in tables:
        assert_totals(folder, f"{schema}.{name}", lambda text: spark.sql(text).first(), "`")


def test_hyper(tables, tmp_path):
    silent = hyper.Telemetry.DO_NOT_SEND_USAGE_DATA_TO_TABLEAU
    with (
        hyper.HyperProcess(silent, parameters={"log_dir": str(tmp_path)}) as process,
        hyper.Connection(process.endpoint) as connection,
    ):
        for _, _, folder in tables:
            files = ", ".join(hyper.escape_string_literal(str(file)) for file in folder.iterdir())
            source = f"external(array[{files}], format => 'parquet')"
            assert_totals(folder, source, lambda text: connection.execute_list_query(text)[0])


def test_names_stay_text_in_sql(spark, hostile):
    database, players = duckdb.connect(), "select distinct player from allocations"
    database.execute("create table x as select 1")
    register(database.execute, hostile, "duckdb")
    assert database.sql("from x").fetchall() == [(1,)]
    assert {row[0] for row in database.sql(players).fetchall()} == set(HOSTILE)
    comments = "select comment from duckdb_columns() where column_name = 'surplus'"
    assert database.sql(comments).fetchall()[0][0].startswith(f"[money ({HOSTILE[2]})]")

    register(spark.sql, hostile, "spark")
    assert {row[0] for row in spark.sql(players).collect()} == set(HOSTILE)
    comments = {row.col_name: row.comment for row in spark.sql("describe balance_sheets").collect()}
    assert comments["surplus"].startswith(f"[money ({HOSTILE[2]})]")


def test_the_documented_queries_run(dfaic, group, monkeypatch):
    page = (ROOT / "docs/queries.md").read_text()
    queries = re.findall(r"```sql\n(.*?)```", page, flags=re.DOTALL)
    assert len(queries) >= 6
    for text in queries:
        database = duckdb.connect()
        register(database.execute, group if "example:group" in text else dfaic, "duckdb")
        assert database.sql(text).fetchall(), text
    monkeypatch.chdir(dfaic.parent.parent)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, flags=re.DOTALL)[1], names)
    assert isinstance(names["allocations"], pandas.DataFrame) and len(names["fan"]) == 5
