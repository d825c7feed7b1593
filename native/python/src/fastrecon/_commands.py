"""The command line's commands, each on a whole series."""
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._kinds import as_pandas
from ._library import InputError, library, written
from ._model import Model, fit
from ._plant import Plant
from ._readings import as_rows, column_of, gather, reading_columns
from ._signals import FilterStream, ValidateStream
from ._stream import Stream
from ._watchers import MonitorStream, ReconcileStream

AnyStream = TypeVar("AnyStream", bound=Stream)


@dataclass(frozen=True)
class Run(Generic[AnyStream]):
    """A whole series: the command's table and its events. The finished stream has the worklist, the notices and any totals."""

    table: Any
    events: Any
    stream: AnyStream


def monitor(
    data: Any, model: Model | None = None, *, each_row: bool = False, times: ArrayLike | None = None, threads: int | None = None,
) -> Run[MonitorStream]:
    """Finds the faulty readings of a series, names the sensors and repairs the values. Without a model, it fits the data first."""
    return run(MonitorStream(model or fit(data, times=times, threads=threads), each_row=each_row), data, times, threads)


def reconcile(
    data: Any, plant: Plant, *, times: ArrayLike | None = None, threads: int | None = None, **options: Any,
) -> Run[ReconcileStream]:
    """Closes a plant's balances through time. The options are those of `ReconcileStream`."""
    return run(ReconcileStream(plant, **options), data, times, threads)


def validate(data: Any, tag: str, reference: str | pd.Series, *, times: ArrayLike | None = None, **options: Any) -> Run[ValidateStream]:
    """Checks a sensor against a column, or against a series with its own times. The options are those of `ValidateStream`."""
    frame, _ = as_pandas(data)
    if options.get("limits") is None and options.get("history") is None:
        options["history"] = (gather(frame, [column_of(frame, tag)]) if isinstance(frame, pd.DataFrame) else as_rows(frame))[:, 0]
    stream = ValidateStream(tag, reference if isinstance(reference, str) else None, **options)
    if not isinstance(reference, str):
        stream.add_references(reference)
    return run(stream, data, times, None)


def filter(data: Any, tags: Sequence[str] | None = None, *, threads: int | None = None, **options: Any) -> Any:
    """Removes spikes from these tags, or from all, and returns the table. The options are those of `FilterStream`."""
    frame, _ = as_pandas(data)
    if tags is None and isinstance(frame, pd.DataFrame):
        tags = frame.columns[reading_columns(frame)]
    if tags is None:
        tags = [f"{j}" for j in range(as_rows(frame).shape[1])]
    return run(FilterStream(tags, **options), data, None, threads).table


def analyze(engine: Model | Plant, data: Any = None) -> dict[str, Any]:
    """What can be detected, told apart and estimated. Tables come as frames of pandas. For a plant, `data` give the operating point."""
    point = np.empty(0)
    if data is not None:
        if not isinstance(engine, Plant):
            raise InputError("Only a plant has an operating point.")
        frame, _ = as_pandas(data)
        rows = gather(frame, engine._handle.match(frame)) if isinstance(frame, pd.DataFrame) else as_rows(frame)
        point = np.array(pd.DataFrame(rows).median(), np.float64)
    account = json.loads(written(partial(library().fastrecon_analyze, engine._handle.pointer, point.ctypes.data, len(point))))
    return {name: pd.DataFrame(part) if isinstance(part, list) and name != "groups" else part for name, part in account.items()}


def run(stream: AnyStream, data: Any, times: ArrayLike | None, threads: int | None) -> Run[AnyStream]:
    frame, stream._kind = as_pandas(data)
    first, last = stream._take(frame, times, threads), stream._finish()
    table = joined([first.table, last.table], renumbers=not isinstance(frame, pd.DataFrame))
    return Run(stream._kind.convert(table), stream._kind.convert(joined([first.events, last.events], renumbers=True)), stream)


def joined(parts: Sequence[pd.DataFrame], renumbers: bool = False) -> pd.DataFrame:
    """Empty parts are left out, so that they cannot change a column's type."""
    filled = [part for part in parts if len(part)] or parts[:1]
    return filled[0] if len(filled) == 1 else pd.concat(filled, ignore_index=renumbers)
