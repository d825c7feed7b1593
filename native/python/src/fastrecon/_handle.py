"""What a model, a plant and a stream have in common: a handle of the library, its columns, and its findings."""
import weakref
from collections.abc import Callable, Sequence
from ctypes import c_void_p
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _abi
from ._interrupt import interruptible
from ._library import check, decoded, library, strings

SUSPECTS_PER_ROW = 4
Texts = dict[str, NDArray[Any]]


class Handle:
    def __init__(self, create: Callable[[c_void_p], Any]) -> None:
        self.pointer = c_void_p()
        check(create(self.pointer))
        weakref.finalize(self, library().fastrecon_free, self.pointer).atexit = False
        about = _abi.Description()
        check(library().fastrecon_describe(self.pointer, about))
        self.names = decoded(about.names, about.columns)
        self.tags: tuple[str | None, ...] = tuple(tag and tag.decode() for tag in about.tags[:about.columns])
        self.notes = decoded(about.notes, about.note_count)
        self.context: tuple[int, int] = (about.context_before, about.context_after)

    def match(self, frame: pd.DataFrame) -> list[int]:
        """The frame's column for each of ours, or -1."""
        positions = np.empty(len(self.names), np.int32)
        names = strings(map(str, frame.columns))
        check(library().fastrecon_match(self.pointer, names, len(names), positions.ctypes.data, len(positions)))
        return [int(position) for position in positions]

    def judge(self, function: Callable[..., int], batch: _abi.Batch, **buffers: NDArray[Any]) -> Texts:
        """Judges a batch with no memory. The result is that of `findings`."""
        shape, texts = (batch.rows - batch.context_before - batch.context_after, batch.columns), Texts()
        interruptible(batch, lambda: texts.update(
            findings(lambda results: function(self.pointer, batch, results), shape, self.names, **buffers)))
        return texts


def findings(fill: Callable[[_abi.Results], int], shape: tuple[int, int], suspects: Sequence[str], **buffers: NDArray[Any]) -> Texts:
    """Fills the buffers, which are named as in fastrecon_results, and returns the three columns of text."""
    rows, columns = shape
    status = np.empty(rows, np.uint8)
    addresses = {name: buffer.ctypes.data for name, buffer in buffers.items()}
    results = _abi.Results(rows=rows, columns=columns, status=status.ctypes.data, **addresses)
    # Pages that are never written cost nothing, so the first guess is generous. The second is exact.
    capacity, outcome = SUSPECTS_PER_ROW * rows + 1, _abi.ERROR_BUFFER
    while outcome == _abi.ERROR_BUFFER:
        entries = np.empty(capacity, _abi.SUSPECT)
        results.suspects, results.suspect_capacity = entries.ctypes.data, capacity
        outcome = fill(results)
        capacity = results.suspect_count
    check(outcome)
    return {"status": np.array(_abi.ROW_STATUSES, object)[status], **_spell(entries[:results.suspect_count], rows, suspects)}


def _spell(entries: NDArray[Any], rows: int, names: Sequence[str]) -> Texts:
    """Names are joined by | and sets by ;, with None for none."""
    columns = {}
    for title, chosen in ("suspects", entries[entries["set"] == 0]), ("alternatives", entries[entries["set"] > 0]):
        opens_row, opens_set = np.diff(chosen["row"], prepend=-1) != 0, np.diff(chosen["set"], prepend=-1) != 0
        words = np.array(names, object)[chosen["column"]]
        words[~opens_row] = np.array(["|", ";"], object)[opens_set[~opens_row].astype(int)] + words[~opens_row]
        columns[title] = np.full(rows, None, object)
        columns[title][chosen["row"][opens_row]] = np.add.reduceat(words, np.flatnonzero(opens_row))
    return columns
