"""What the peers do with the same files: each of their ways that may be the fastest. All are timed warm, without start-up."""

from collections.abc import Callable, Sequence
from pathlib import Path

import duckdb
import polars as pl
import pyarrow.csv
import pyarrow.parquet

from historian import TAGS

Ways = dict[str, Sequence[Callable[[], object]]]
NAMES = ", ".join(f"'{tag}'" for tag in TAGS)


def sql(query: str) -> None:
    with duckdb.connect() as connection:
        connection.execute("set enable_progress_bar = false")
        connection.execute(query)


def parquet_copy(source: Path, target: Path) -> Ways:
    return {
        "polars": [
            lambda: pl.read_parquet(source).write_parquet(target, compression="snappy", statistics=False),
            lambda: pl.scan_parquet(source).sink_parquet(target, compression="snappy", statistics=False),
        ],
        "pyarrow": [lambda: pyarrow.parquet.write_table(
            pyarrow.parquet.read_table(source), target, compression="snappy", use_dictionary=False, write_statistics=False)],
        "DuckDB": [lambda: sql(f"copy (from '{source}') to '{target}' (compression snappy, dictionary_size_limit 0)")],
    }


def csv_copy(source: Path, target: Path) -> Ways:
    """Polars leaves the times as text, which is faster than parsing and printing them."""
    return {
        "polars": [lambda: pl.read_csv(source).write_csv(target), lambda: pl.scan_csv(source).sink_csv(target)],
        "pyarrow": [lambda: pyarrow.csv.write_csv(pyarrow.csv.read_csv(source), target)],
        "DuckDB": [lambda: sql(f"copy (from '{source}') to '{target}'")],
    }


def pivot(source: Path, target: Path) -> Ways:
    """The peers are told the tags, which spares them a pass."""
    def scan() -> pl.LazyFrame:
        return pl.scan_csv(source, schema={"time": pl.String, "tag": pl.Enum(TAGS), "value": pl.Float64})

    return {
        "polars": [
            lambda: scan().collect().pivot("tag", index="time", values="value").write_csv(target),
            lambda: scan().pivot("tag", on_columns=TAGS, index="time", values="value", aggregate_function="first")
            .sort("time").sink_csv(target),
        ],
        "DuckDB": [lambda: sql(f"copy (pivot '{source}' on tag in ({NAMES}) using first(value) order by time) to '{target}'")],
    }
