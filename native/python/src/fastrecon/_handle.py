"""What a model and a plant have in common: a handle of the library, its columns, and a call that judges rows."""
import weakref
from collections.abc import Callable
from ctypes import c_void_p
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _abi
from ._library import check, library, strings

SUSPECTS_PER_ROW = 4


class Handle:
    def __init__(self, create: Callable[[c_void_p], Any]) -> None:
        self.pointer = c_void_p()
        check(create(self.pointer))
        weakref.finalize(self, library().fastrecon_free, self.pointer).atexit = False
        about = _abi.Description()
        check(library().fastrecon_describe(self.pointer, about))
        self.names: tuple[str, ...] = tuple(name.decode() for name in about.names[:about.columns])
        self.tags: tuple[str | None, ...] = tuple(tag and tag.decode() for tag in about.tags[:about.columns])
        self.notes: tuple[str, ...] = tuple(note.decode() for note in about.notes[:about.note_count])
        self.context: tuple[int, int] = (about.context_before, about.context_after)

    def match(self, frame: pd.DataFrame) -> list[int]:
        """The frame's column for each of ours, or -1."""
        positions = np.empty(len(self.names), np.int32)
        names = strings(map(str, frame.columns))
        check(library().fastrecon_match(self.pointer, names, len(names), positions.ctypes.data, len(positions)))
        return [int(position) for position in positions]

    def judge(self, function: Callable[..., int], batch: _abi.Batch, **buffers: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Fills the buffers, which are named as in fastrecon_results, and returns the three columns of text."""
        rows = batch.rows - batch.context_before - batch.context_after
        status = np.empty(rows, np.uint8)
        addresses = {name: buffer.ctypes.data for name, buffer in buffers.items()}
        results = _abi.Results(rows=rows, columns=batch.columns, status=status.ctypes.data, **addresses)
        # Pages that are never written cost nothing, so the first guess is generous. The second is exact.
        capacity, outcome = SUSPECTS_PER_ROW * rows + 1, _abi.ERROR_BUFFER
        while outcome == _abi.ERROR_BUFFER:
            entries = np.empty(capacity, _abi.SUSPECT)
            results.suspects, results.suspect_capacity = entries.ctypes.data, capacity
            outcome = function(self.pointer, batch, results)
            capacity = results.suspect_count
        check(outcome)
        return {"status": np.array(_abi.ROW_STATUSES, object)[status], **self._spell(entries[:results.suspect_count], rows)}

    def _spell(self, entries: NDArray[Any], rows: int) -> dict[str, NDArray[Any]]:
        """Names are joined by | and sets by ;, with None for none."""
        columns = {}
        for title, chosen in ("suspects", entries[entries["set"] == 0]), ("alternatives", entries[entries["set"] > 0]):
            opens_row, opens_set = np.diff(chosen["row"], prepend=-1) != 0, np.diff(chosen["set"], prepend=-1) != 0
            words = np.array(self.names, object)[chosen["column"]]
            words[~opens_row] = np.array(["|", ";"], object)[opens_set[~opens_row].astype(int)] + words[~opens_row]
            columns[title] = np.full(rows, None, object)
            columns[title][chosen["row"][opens_row]] = np.add.reduceat(words, np.flatnonzero(opens_row))
        return columns
