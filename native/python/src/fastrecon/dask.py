"""Runs streams, models and plants on Dask. The results are bit for bit those of one process, however the rows are partitioned."""
import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
from dask.delayed import Delayed

from ._commands import joined
from ._library import InputError
from ._model import Model, fit
from ._plant import TIMES_JUDGED, Plant, usual_step
from ._readings import Part, only_times, times_of
from ._stream import Result, Stream

__all__ = ["diagnose", "fit_units", "judge", "reconcile"]


def judge(stream: Stream, frame: dd.DataFrame, *, threads: int = 1) -> Result:
    """One asset's whole series, from partitions in time order: a lazy table and lazy events. The stream stays as it is.

    A stream has memory, so its partitions take turns. Give each asset or unit its own call, and compute them together.
    """
    _require_dask(frame)
    start = pickle.dumps(stream)
    _, no_rows, no_events = _take_turn(start, frame._meta, True, threads)
    state, tables, events, partitions = dask.delayed(start), [], [], frame.to_delayed()
    for i, partition in enumerate(partitions):
        state, table, ended = dask.delayed(_take_turn, nout=3)(state, partition, i == len(partitions) - 1, threads)
        tables.append(table)
        events.append(ended)
    # Both are frames, since newer Dask confuses the results of frames and delayed values that are computed together.
    all_events = dask.delayed(joined)(events, renumbers=True)
    return Result(_from_delayed(tables, no_rows, None), _from_delayed([all_events], no_events, None))


def diagnose(model: Model, frame: dd.DataFrame, *, threads: int = 1) -> dd.DataFrame:
    """`Model.diagnose` for a frame whose partitions are in time order. With lags, it reads the frame now to count the rows."""
    return _judge_partitions(model, frame, {"threads": threads})


def reconcile(plant: Plant, frame: dd.DataFrame, *, statistics: bool = False, threads: int = 1) -> dd.DataFrame:
    """`Plant.reconcile` for a frame whose partitions are in time order. With lags, it reads the frame now to count the rows."""
    return _judge_partitions(plant, frame, {"statistics": statistics, "threads": threads})


def fit_units(histories: Mapping[Hashable, Any], *, threads: int = 1, **options: Any) -> dict[Hashable, Delayed]:
    """One task of `fit` for each unit, to pass to `dask.compute`. A history is a frame of pandas or Dask, or a delayed one."""
    return {unit: dask.delayed(_fit_unit)(str(unit), history, threads=threads, **options) for unit, history in histories.items()}


def _require_dask(frame: Any) -> None:
    if not isinstance(frame, dd.DataFrame):
        raise InputError(f"Expected a Dask frame, not {type(frame).__name__}.")


def _from_delayed(parts: Sequence[Delayed], meta: pd.DataFrame, divisions: Any) -> dd.DataFrame:
    # Dask would give the columns of text another type than they have in one process.
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(parts, meta=meta, divisions=divisions, verify_meta=False)


def _take_turn(state: bytes, partition: pd.DataFrame, is_last: bool, threads: int) -> tuple[bytes, pd.DataFrame, pd.DataFrame]:
    """The stream travels as bytes, so a task that is run again starts from the same state."""
    stream: Stream = pickle.loads(state)
    results = [stream.judge(partition, threads=threads), *([stream.finish()] if is_last else [])]
    tables, events = zip(*results)
    return pickle.dumps(stream), joined(tables), joined(events, renumbers=True)


def _fit_unit(unit: str, history: pd.DataFrame, **options: Any) -> Model:
    try:
        return fit(history, **options)
    except InputError as error:
        raise InputError(f"Unit '{unit}': {error}") from error


def _judge_partitions(engine: Model | Plant, frame: dd.DataFrame, options: dict[str, Any]) -> dd.DataFrame:
    _require_dask(frame)
    # Judging no rows gives the result's columns, and finds a missing tag before any work is sent out.
    meta = engine._judge(frame._meta, Part(), **options)
    shared, partitions = dask.delayed(engine, traverse=False), frame.to_delayed()
    task = dask.delayed(_judge_part)
    if not any(engine._handle.context):
        results = [task(shared, [], partition, [], None, 0, 0, options) for partition in partitions]
    else:
        series = _Series(partitions)
        interval = series.usual_step(frame._meta) if isinstance(engine, Plant) else 0
        results = [
            task(shared, before, partitions[i], after, series.lengths[i], series.starts[i], interval, options)
            for i, (before, after) in enumerate(series.contexts(*engine._handle.context))]
    return _from_delayed(results, meta, frame.divisions if frame.known_divisions else None)


class _Series:
    """Partitions of known length. Dask's map_overlap looks only at a partition's neighbours, and fails if one is short or empty."""

    def __init__(self, partitions: Sequence[Delayed]) -> None:
        self.partitions = partitions
        self.lengths: tuple[int, ...] = dask.compute(*map(dask.delayed(len), partitions))
        self.starts = list(accumulate(self.lengths, initial=0))

    def contexts(self, before: int, after: int) -> Iterator[tuple[list[Delayed], list[Delayed]]]:
        """For each partition, the pieces before it and after it. Each is cut where it lies, so only the overlap travels."""
        for i, length in enumerate(self.lengths):
            earlier = self._take(_tail, range(i - 1, -1, -1), before if length else 0)
            yield earlier[::-1], self._take(_head, range(i + 1, len(self.lengths)), after if length else 0)

    def usual_step(self, meta: pd.DataFrame) -> int:
        if times_of(meta) is None:
            return 0
        pieces = dask.compute(*self._take(_first_times, range(len(self.lengths)), TIMES_JUDGED))
        return usual_step(times_of(pd.concat(pieces))) if pieces else 0

    def _take(self, cut: Callable[[pd.DataFrame, int], pd.DataFrame], order: Iterable[int], rows: int) -> list[Delayed]:
        pieces = []
        for i in order:
            if rows <= 0:
                break
            if self.lengths[i]:
                pieces.append(dask.delayed(cut)(self.partitions[i], rows))
                rows -= self.lengths[i]
        return pieces


# Copies, because a view would keep its whole partition in memory.
def _head(partition: pd.DataFrame, rows: int) -> pd.DataFrame:
    return partition.head(rows).copy()


def _tail(partition: pd.DataFrame, rows: int) -> pd.DataFrame:
    return partition.tail(rows).copy()


def _first_times(partition: pd.DataFrame, rows: int) -> pd.DataFrame:
    return only_times(partition).head(rows).copy()


def _judge_part(
    engine: Model | Plant, before: list[pd.DataFrame], own: pd.DataFrame, after: list[pd.DataFrame],
    length: int | None, start: int, interval: int, options: dict[str, Any],
) -> pd.DataFrame:
    if length is not None and length != len(own):
        raise InputError(f"A partition had {length} rows when it was counted, and now has {len(own)}. The data must not change meanwhile.")
    lead = sum(map(len, before))
    rows = pd.concat([*before, own, *after]) if before or after else own
    return engine._judge(rows, Part(lead, sum(map(len, after)), start - lead, interval), **options)
