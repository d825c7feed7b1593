"""Runs streams on Spark, one for each asset. The results are bit for bit those of one process."""
import pickle
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
from pyspark.sql import DataFrame
from pyspark.sql import types as spark

from ._commands import run
from ._library import InputError
from ._stream import Result, Stream

__all__ = ["judge"]
TYPES = {"f": spark.DoubleType(), "i": spark.LongType(), "b": spark.BooleanType(), "O": spark.StringType()}


def judge(streams: Stream | Mapping[Hashable, Stream], frame: DataFrame, *, by: str, time: str = "time", threads: int = 1) -> Result:
    """Groups the rows by the column `by`, and judges each asset's in the order of `time`: a lazy table and lazy events.

    Give each asset its stream, all with the same tags, or one that every asset starts from. An asset's rows must fit in
    a worker's memory. The table and the events are separate jobs.
    """
    own = {asset: pickle.dumps(stream) for asset, stream in streams.items()} if isinstance(streams, Mapping) else {}
    shared = None if isinstance(streams, Mapping) else pickle.dumps(streams)
    if not own and shared is None:
        raise InputError("There is no stream to judge with.")

    def part(name: str, start: bytes, rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows.drop(columns=by).sort_values(time, kind="stable")
        rows = rows[[time, *rows.columns.drop(time)]].reset_index(drop=True)
        return getattr(run(pickle.loads(start), rows, None, threads), name)

    def job(name: str) -> DataFrame:
        def judge_asset(rows: pd.DataFrame) -> pd.DataFrame:
            asset = rows[by].iloc[0]
            start = own.get(asset, shared)
            if start is None:
                raise InputError(f"There is no stream for the {by} {asset!r}.")
            result = part(name, start, rows)
            result.insert(0, by, asset)
            # Text that pandas keeps in several Arrow chunks is more than Spark can take.
            return result.astype({title: object for title, dtype in result.dtypes.items() if dtype.kind == "O"})

        sample = part(name, shared or next(iter(own.values())), _no_rows(frame.schema))
        fields = [frame.schema[by], *(_field(str(title), dtype, frame.schema, time) for title, dtype in sample.dtypes.items())]
        return frame.groupBy(f"`{by}`").applyInPandas(judge_asset, spark.StructType(fields))

    return Result(job("table"), job("events"))


def _no_rows(schema: spark.StructType) -> pd.DataFrame:
    def dtype(kind: spark.DataType) -> str:
        is_time = kind.typeName().startswith("timestamp")
        return "datetime64[ns]" if is_time else "float64" if isinstance(kind, spark.NumericType | spark.BooleanType) else "object"

    return pd.DataFrame({field.name: pd.Series(dtype=dtype(field.dataType)) for field in schema})


def _field(name: str, dtype: Any, source: spark.StructType, time: str) -> spark.StructField:
    """A column that passes through keeps its type."""
    passes = dtype.kind in "MO" and name in source.names
    return spark.StructField(name, source[name].dataType if passes else source[time].dataType if dtype.kind == "M" else TYPES[dtype.kind])
