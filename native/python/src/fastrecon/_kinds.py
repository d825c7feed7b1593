"""The kinds of frame that come in. Each is read as a pandas frame, by its columns' names, and its results go back as its own kind."""
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from ._library import InputError


def _as_it_is(frame: pd.DataFrame) -> pd.DataFrame:
    return frame


@dataclass(frozen=True)
class Kind:
    """Turns a result into the kind of frame that came in."""

    convert: Callable[[pd.DataFrame], Any] = field(default=_as_it_is)


def as_pandas(data: Any) -> tuple[Any, Kind]:
    """A frame of polars or Arrow as one of pandas. Arrays stay as they are."""
    # A frame of theirs can only exist if they have been imported.
    polars, arrow = sys.modules.get("polars"), sys.modules.get("pyarrow")
    if isinstance(data, pd.DataFrame):
        return data, Kind()
    if polars and isinstance(data, polars.DataFrame):
        return _from_polars(data), Kind(partial(_to_polars, dict(data.schema)))
    if arrow and isinstance(data, (arrow.Table, arrow.RecordBatch)):
        frame = data.to_pandas(ignore_metadata=True, date_as_object=False)
        return frame, Kind(partial(_to_arrow, data.schema, isinstance(data, arrow.RecordBatch)))
    if hasattr(type(data), "columns") or hasattr(type(data), "column_names"):
        raise InputError(f"A {type(data).__name__} cannot be read by its columns' names. Give a frame of pandas, polars or Arrow.")
    return data, Kind()


def _from_polars(frame: Any) -> pd.DataFrame:
    """Through NumPy, since polars' own conversion needs Arrow."""
    columns = {}
    for column in frame.get_columns():
        values = (column.cast(float) if column.dtype.is_decimal() else column).to_numpy()
        zone = getattr(column.dtype, "time_zone", None)
        columns[column.name] = pd.DatetimeIndex(values, tz="UTC").tz_convert(zone) if zone else values
    return pd.DataFrame(columns)


def _to_polars(schema: dict[str, Any], frame: pd.DataFrame) -> Any:
    import polars

    def convert(name: str, column: pd.Series) -> Any:
        if column.dtype.kind in "biuf":
            return polars.Series(name, column.to_numpy(), nan_to_null=True)
        if column.dtype.kind == "M":
            times = polars.Series(name, column.to_numpy("datetime64[ns]"))
            zone = column.dt.tz
            times = times.dt.replace_time_zone("UTC").dt.convert_time_zone(str(zone)) if zone else times
            return times.cast(schema.get(name, times.dtype))
        cells = column.astype(object).where(column.notna(), None).tolist()
        return polars.Series(name, cells, schema.get(name, polars.String))

    return polars.DataFrame([convert(str(name), column) for name, column in frame.items()])


def _to_arrow(schema: Any, is_batch: bool, frame: pd.DataFrame) -> Any:
    import pyarrow

    def convert(name: str, column: pd.Series) -> Any:
        if column.dtype.kind in "biuf":
            return pyarrow.array(column.to_numpy(), from_pandas=True)
        if name in schema.names:
            return pyarrow.array(column, from_pandas=True).cast(schema.field(name).type)
        return pyarrow.array(column if column.dtype.kind == "M" else column.astype(object), from_pandas=True,
                             type=None if column.dtype.kind == "M" else pyarrow.string())

    table = pyarrow.table({str(name): convert(str(name), column) for name, column in frame.items()})
    return pyarrow.record_batch([column.combine_chunks() for column in table.columns], schema=table.schema) if is_batch else table
