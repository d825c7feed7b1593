"""The streams that need only a signal's own past, or a laboratory's values."""
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _abi
from ._frames import result_frame
from ._handle import Texts
from ._library import InputError, check, choice, doubles, library, positive, strings
from ._readings import Doubles, column_of, gather, nanoseconds, only_times, times_of
from ._stream import Stream


class FilterStream(Stream):
    """`fastrecon filter` on these tags. With a centred window, the last rows wait for those after them."""

    def __init__(
        self, tags: Sequence[str], *, method: Literal["hampel", "median", "trimmed", "winsorized"] = "hampel", window: int | None = None,
        causal: bool = False, trim: float | None = None, upper_trim: float | None = None, threshold: float | None = None,
        fill_gaps: bool = False,
    ) -> None:
        options = _abi.FilterOptions(
            method=choice(method, _abi.FILTER_METHODS), window=positive("window", window), causal=causal, fill_gaps=fill_gaps,
            trim=doubles(trim), upper_trim=doubles(upper_trim), threshold=doubles(threshold))
        remake = partial(
            type(self), tuple(tags), method=method, window=window, causal=causal, trim=trim, upper_trim=upper_trim, threshold=threshold,
            fill_gaps=fill_gaps)
        super().__init__(partial(library().fastrecon_open_filter, strings(map(str, tags)), len(tags), options), remake)

    def _kept(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.iloc[:, sorted(set(range(frame.shape[1])) - set(self._handle.match(frame)))]

    def _table(self, source: pd.DataFrame | None, texts: Texts, score: Doubles, values: Doubles) -> pd.DataFrame:
        return result_frame(source, {}, self._columns, values, range(0 if source is None else source.shape[1]))


class ValidateStream(Stream):
    """`fastrecon validate`. Give the absolute `limits`, or a `history` of readings to learn them from.

    `reference` is a sparse column of the data. Values with times of their own go to `add_references` instead. An array's
    columns are the reading and the reference.
    """

    def __init__(
        self, tag: str, reference: str | None = None, *, limits: tuple[float, float] | None = None, history: ArrayLike | None = None,
        absolute: Literal["density", "normal"] | None = None, tails: tuple[float, float] | None = None, sigmas: float | None = None,
        method: Literal["paired", "held"] = "paired", fuzzy: Literal["modified", "deviation", "constant"] = "modified",
        window: int | None = None, fuzzy_sigmas: float | None = None, margin: float | None = None, range_divisor: float | None = None,
        reference_delay: Any = None, stale: Any = None, stale_rows: int | None = None,
    ) -> None:
        if (limits is None) == (history is None) or any(pair is not None and len(pair) != 2 for pair in (limits, tails)):
            raise InputError("Give either a history or limits. Limits and tails are each two numbers.")
        readings = np.ascontiguousarray([] if history is None else history, np.float64).ravel()
        sizes = {"window": window, "fuzzy_sigmas": fuzzy_sigmas, "range_divisor": range_divisor, "stale_rows": stale_rows}
        options = _abi.ValidateOptions(
            limits=doubles(*limits or [None]), history=readings.ctypes.data, history_count=len(readings), tails=doubles(*tails or [None]),
            sigmas=positive("sigmas", sigmas), absolute=choice(absolute or "usual", _abi.ABSOLUTE_METHODS),
            method=choice(method, _abi.VALIDATE_METHODS), fuzzy=choice(fuzzy, _abi.FUZZY_METHODS), margin=doubles(margin),
            reference_delay=nanoseconds(reference_delay), stale=nanoseconds(stale),
            **{name: positive(name, size) for name, size in sizes.items()})
        # Its state holds the limits that were learned, so a copy needs only some history to start from.
        remake = partial(
            type(self), tag, reference, limits=limits, history=None if limits else [0.0, 1.0], method=method, fuzzy=fuzzy, margin=margin,
            reference_delay=reference_delay, stale=stale, **sizes)
        self._tag, self._reference = tag, reference
        super().__init__(partial(library().fastrecon_open_validate, strings([tag])[0], options), remake)

    @property
    def limits(self) -> tuple[float, float]:
        """The absolute limits."""
        low, high = self._summary()["limits"]
        return low, high

    @property
    def offset(self) -> float:
        """What is now taken off each reading."""
        return float(self._summary()["offset"])

    def add_references(self, values: ArrayLike, times: ArrayLike | None = None) -> None:
        """Hands in reference values, at any moment before they are known. A series of pandas brings its own times."""
        stamps = times_of(None, values.index if times is None and isinstance(values, pd.Series) else times)
        numbers = np.ascontiguousarray(values, np.float64).ravel()
        if stamps is None or len(stamps) != len(numbers):
            raise InputError("Give a time for each reference value.")
        check(library().fastrecon_stream_add_references(self._handle.pointer, stamps.ctypes.data, numbers.ctypes.data, len(numbers)))

    def _readings(self, frame: pd.DataFrame) -> Doubles:
        return gather(frame, [column_of(frame, self._tag), -1 if self._reference is None else column_of(frame, self._reference)])

    def _kept(self, frame: pd.DataFrame) -> pd.DataFrame:
        return only_times(frame)

    def _table(self, source: pd.DataFrame | None, texts: Texts, score: Doubles, values: Doubles) -> pd.DataFrame:
        zones = np.array(_abi.ZONES, object)[values[:, 0].astype(int)]
        return result_frame(source, {"status": zones}, self._columns[1:], values[:, 1:])
