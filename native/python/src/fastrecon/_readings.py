"""Frames and arrays as the rows and times that the library takes."""
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._library import InputError, positive

Doubles: TypeAlias = NDArray[np.float64]
Nanoseconds: TypeAlias = NDArray[np.int64]
ISO_DATE = r"\d{4}-\d\d-\d\d"

# From version 2 on, pandas holds every time to the form of the first unless it is told this.
ANY_ISO_FORM = {} if pd.__version__.startswith("1.") else {"format": "ISO8601"}


@dataclass(frozen=True)
class Part:
    """Where some rows lie in their series. The fields are those of fastrecon_batch."""

    context_before: int = 0
    context_after: int = 0
    position: int = 0
    interval: int = 0

    def own(self, rows: int) -> slice:
        return slice(self.context_before, rows - self.context_after)


def batch(values: Doubles, times: Nanoseconds | None, threads: int | None, part: Part = Part()) -> _abi.Batch:
    """It points into the arrays, which must outlive it."""
    if times is not None and len(times) != len(values):
        raise InputError(f"There are {len(times)} times for {len(values)} rows.")
    return _abi.Batch(
        values=values.ctypes.data, rows=values.shape[0], columns=values.shape[1], times=None if times is None else times.ctypes.data,
        threads=positive("threads", threads), **vars(part))


def as_rows(data: ArrayLike) -> Doubles:
    """An aligned, row-major array of doubles is used as it is. Any other is copied once."""
    array = np.asanyarray(data)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(f"Expected a frame or a 2-dimensional array of real numbers, not shape {array.shape} of {array.dtype}.")
    if isinstance(array, np.ma.MaskedArray):
        array = np.where(array.mask, np.nan, array.data)
    return np.require(array, np.float64, ["C", "A", "E"])


def is_time_text(name: Any, dtype: Any) -> bool:
    return dtype.kind in "OU" and str(name).strip().lower() == "time"


def has_time_index(frame: pd.DataFrame) -> bool:
    return frame.index.dtype.kind == "M" or is_time_text(frame.index.name, frame.index.dtype)


def time_column(frame: pd.DataFrame) -> int | None:
    """The position of the first column of datetimes, else of a column of text named time. Such an index comes before both."""
    datetimes = [j for j, dtype in enumerate(frame.dtypes) if dtype.kind == "M"]
    found = datetimes or [j for j, (name, dtype) in enumerate(frame.dtypes.items()) if is_time_text(name, dtype)]
    return found[0] if found and not has_time_index(frame) else None


def only_times(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame's index, and its column of times if it has one."""
    column = time_column(frame)
    return frame.iloc[:, [] if column is None else [column]]


def column_of(frame: pd.DataFrame, tag: str) -> int:
    """The position of a column, by its exact name or else whatever its case or padding."""
    names = [str(name) for name in frame.columns]
    found = [j for j, name in enumerate(names) if name.strip().lower() == tag.strip().lower()]
    if not found:
        raise InputError(f"The frame has no column '{tag}'.")
    return names.index(tag) if tag in names else found[0]


def numeric_columns(frame: pd.DataFrame) -> list[int]:
    return [j for j, dtype in enumerate(frame.dtypes) if dtype.kind in "biuf"]


def reading_columns(frame: pd.DataFrame) -> list[int]:
    """Columns of numbers, and columns of text that are mostly numbers: one "Bad Input" makes pandas read a tag as text."""
    text = [j for j, dtype in enumerate(frame.dtypes) if dtype.kind in "OU" and j != time_column(frame)]
    mixed = [j for j in text if 2 * np.isfinite(numbers(frame.iloc[:, j])).sum() > frame.iloc[:, j].count()]
    return sorted(numeric_columns(frame) + mixed)


def numbers(column: pd.Series) -> Doubles:
    """A cell that is no number is missing."""
    if column.dtype.kind in "OU":
        # to_numeric only finds the numbers: its parser can be off in the last digit, and float() is not.
        cells = column.to_numpy(object)
        return np.where(pd.isna(pd.to_numeric(cells, errors="coerce")), np.nan, cells).astype(np.float64)
    if column.dtype.kind not in "biuf":
        raise InputError(f"The column '{column.name}' holds {column.dtype}, not numbers.")
    return np.asarray(column.to_numpy(np.float64, na_value=np.nan))


def times_of(data: Any, times: ArrayLike | None = None) -> Nanoseconds | None:
    """The given times, else the frame's own. Those with a zone become UTC, so a change of clocks is no gap."""
    given = _time_cells(data, times)
    if given is None:
        return None
    index = pd.Index(given)
    # pandas would guess between day and month row by row, and take numbers for nanoseconds.
    if index.dtype.kind != "M" and not np.all(index.dropna().astype(str).str.match(ISO_DATE)):
        raise InputError("Times must be datetimes or ISO 8601 text. Convert them with pandas.to_datetime.")
    try:
        utc = pd.to_datetime(index, utc=True, cache=False, **ANY_ISO_FORM).tz_localize(None)
    except ValueError as error:
        raise InputError(f"The times cannot be read: {error}") from error
    return np.ascontiguousarray(utc.to_numpy("datetime64[ns]")).view(np.int64)


def zone_of(data: Any, times: ArrayLike | None = None) -> Any:
    """The time zone of those times, or None."""
    given = _time_cells(data, times)
    return None if given is None else getattr(pd.Index(given), "tz", None)


def nanoseconds(duration: Any) -> int:
    """A duration as pandas takes it, such as "2h", with 0 for none."""
    if isinstance(duration, (int, float)):
        raise InputError(f"A duration needs a unit, as in '{duration}min'.")
    return 0 if duration is None else int(pd.Timedelta(duration).value)


def _time_cells(data: Any, times: ArrayLike | None) -> Any:
    if times is None and isinstance(data, pd.DataFrame):
        column = time_column(data)
        return data.index if has_time_index(data) else None if column is None else data.iloc[:, column]
    return times.to_numpy() if times is not None and hasattr(times, "to_numpy") and not hasattr(times, "array") else times


def gather(frame: pd.DataFrame, positions: Sequence[int]) -> Doubles:
    """These columns as rows, with NaN for a position of -1."""
    if list(positions) == list(range(frame.shape[1])) and all(dtype == np.float64 for dtype in frame.dtypes):
        return as_rows(frame.to_numpy())
    columns = np.empty((len(positions), len(frame)))
    for column, j in zip(columns, positions):
        column[:] = np.nan if j < 0 else numbers(frame.iloc[:, j])
    return as_rows(columns.T)
