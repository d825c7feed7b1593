"""The one shape of all engines: rows go in, in order, and a table and the finished events come out."""
import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from ctypes import c_size_t, c_void_p
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _abi
from ._events import event_frame, read_events
from ._frames import text
from ._handle import Handle, Texts, findings
from ._interrupt import interruptible
from ._kinds import Kind, as_pandas
from ._library import InputError, check, decoded, library, written
from ._readings import Doubles, as_rows, batch, gather, times_of, zone_of
from ._waiting import Waiting

STATE_MARK = b"FRSTATE python 1\n"
WORKLIST = {"suspect": "text", "needs_attention": bool, "kind": "text", "size": float, "is_open": bool, "events": int, "rows": int}


class Result(NamedTuple):
    """The rows that came out, and the events that ended with them, in the kind of frame that went in."""

    table: Any
    events: Any


class Stream(ABC):
    """Judges one series with memory. Its answers do not depend on how the rows are batched. It pickles, and serves one thread."""

    def __init__(self, create: Callable[[c_void_p], Any], remake: Callable[[], "Stream"]) -> None:
        self._handle, self._remake = Handle(create), remake
        names = _abi.StreamNames()
        check(library().fastrecon_stream_describe(self._handle.pointer, names))
        self._columns = decoded(names.columns, names.column_count)
        self._suspects = decoded(names.suspects, names.suspect_count)
        self._units = decoded(names.units, names.unit_count)
        self._waiting, self._kind, self._has_times = Waiting(), Kind(), False
        self._zone: Any = None

    @property
    def tags(self) -> tuple[str | None, ...]:
        """What is read into each column of an array, or None where it is ignored."""
        return self._handle.tags

    @property
    def notices(self) -> tuple[str, ...]:
        """What a person should know about the run so far."""
        return (*self._handle.notes, *self._summary()["notices"])

    def judge(self, data: Any, *, times: ArrayLike | None = None, threads: int | None = None) -> Result:
        """Takes the next rows. As many come out, unless the method looks ahead. Ctrl-C leaves the stream as it was."""
        data, kind = as_pandas(data)
        return self._converted(self._take(data, times, threads), kind)

    def finish(self) -> Result:
        """Ends the series: gives the rows that were held back, and the events that were open."""
        return self._converted(self._finish(), self._kind)

    def open_events(self) -> Any:
        """The events that have begun and have not come out, as they stand."""
        return self._kind.convert(self._events(_abi.EVENTS_OPEN))

    def worklist(self) -> Any:
        """The suspects since the stream was started or restored, by what needs doing."""
        return self._kind.convert(records(self._summary()["worklist"], WORKLIST))

    def save(self) -> bytes:
        """All that the stream remembers."""
        state = written(partial(library().fastrecon_stream_save, self._handle.pointer))
        return STATE_MARK + self._waiting.to_json().encode() + b"\n" + state

    def restore(self, state: bytes) -> None:
        """Goes on from what a stream of the same model, plant and options saved."""
        waiting, _, own = state.removeprefix(STATE_MARK).partition(b"\n")
        if not state.startswith(STATE_MARK):
            raise InputError("This is not a state that a stream saved in Python.")
        try:
            rows = Waiting.from_json(waiting)
        except (ValueError, KeyError) as error:
            raise InputError(f"The state is damaged: {error}") from error
        check(library().fastrecon_stream_restore(self._handle.pointer, own, len(own)))
        self._waiting, self._has_times = rows, self._summary()["last_time"] is not None

    def _take(self, data: Any, times: ArrayLike | None = None, threads: int | None = None) -> Result:
        is_frame = isinstance(data, pd.DataFrame)
        rows, stamps = self._readings(data) if is_frame else as_rows(data), times_of(data, times)
        given, count = batch(rows, stamps, threads), c_size_t()
        interruptible(given, lambda: check(library().fastrecon_stream_judge(self._handle.pointer, given, count)))
        self._has_times, self._zone = stamps is not None, zone_of(data, times)
        return self._deliver(count.value, self._kept(data) if is_frame else None)

    def _finish(self) -> Result:
        count = c_size_t()
        check(library().fastrecon_stream_finish(self._handle.pointer, count))
        return self._deliver(count.value, None)

    def _deliver(self, count: int, taken: pd.DataFrame | None) -> Result:
        values, score = np.empty((count, len(self._columns))), np.empty(count)
        fill = partial(library().fastrecon_stream_results, self._handle.pointer)
        texts = findings(fill, (count, len(self._columns)), self._suspects, values=values, score=score)
        return Result(self._table(self._waiting.pass_through(taken, count), texts, score, values), self._events(_abi.EVENTS_ENDED))

    def _converted(self, result: Result, kind: Kind) -> Result:
        self._kind = kind
        return Result(*map(kind.convert, result))

    def _events(self, which: int) -> pd.DataFrame:
        return event_frame(read_events(self._handle.pointer, which), self._suspects, self._units, self._has_times, self._zone)

    def _summary(self) -> Any:
        return json.loads(written(partial(library().fastrecon_stream_summary, self._handle.pointer)))

    def _readings(self, frame: pd.DataFrame) -> Doubles:
        return gather(frame, self._handle.match(frame))

    @abstractmethod
    def _kept(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The columns that the table needs of a row when it comes out."""

    @abstractmethod
    def _table(self, source: pd.DataFrame | None, texts: Texts, score: Doubles, values: Doubles) -> pd.DataFrame:
        """The command's table."""

    def __reduce__(self) -> tuple[Any, ...]:
        return self._remake, (), (self.save(), self._waiting, self._kind, self._zone)

    def __setstate__(self, state: tuple[bytes, Waiting, Kind, Any]) -> None:
        self.restore(state[0])
        self._waiting, self._kind, self._zone = state[1:]


def records(rows: list[dict[str, Any]], types: dict[str, Any]) -> pd.DataFrame:
    """A frame whose columns have these types, even with no rows."""
    def column(name: str) -> Any:
        cells = [row.get(name) for row in rows]
        return text(cells) if types[name] == "text" else pd.Series(cells, dtype=types[name])

    return pd.DataFrame({name: column(name) for name in types})
