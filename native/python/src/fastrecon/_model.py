"""Relations between tags, learned from history."""
import os
import warnings
from collections.abc import Mapping, Sequence
from ctypes import c_size_t, create_string_buffer
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _abi
from ._frames import result_frame
from ._handle import Handle
from ._library import InputError, check, choice, library, positive, strings
from ._readings import Doubles, Part, as_rows, batch, gather, numeric_columns, reading_columns, times_of


class Model:
    """A fitted model. It is immutable, may be shared between threads, and pickles. Make one with `fit`, `load` or `from_json`."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    @classmethod
    def from_json(cls, json: str | bytes) -> "Model":
        text = json.encode() if isinstance(json, str) else json
        return cls(Handle(lambda model: library().fastrecon_model_load(text, len(text), model)))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Model":
        """Reads what `save` or `fastrecon fit` wrote."""
        return cls.from_json(Path(path).read_bytes())

    @property
    def tags(self) -> tuple[str, ...]:
        """The tags, in the order of an array's columns."""
        return self._handle.names

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out of the fit, and why."""
        return self._handle.notes

    def to_json(self) -> str:
        length = c_size_t()
        check(library().fastrecon_model_save(self._handle.pointer, None, 0, length))
        buffer = create_string_buffer(length.value)
        check(library().fastrecon_model_save(self._handle.pointer, buffer, length.value, length))
        return buffer.raw.decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.to_json(), encoding="utf-8")

    def diagnose(self, data: pd.DataFrame | ArrayLike, *, times: ArrayLike | None = None, threads: int | None = None) -> pd.DataFrame:
        """Returns the table of `fastrecon monitor`: status, score, suspects, alternatives, then each tag's validated value.

        A frame's columns are matched by name, and an array's are `tags`. With lags, the data are taken for a whole series.
        """
        return self._judge(data, Part(), times=times, threads=threads)

    def _judge(self, data: Any, part: Part, *, times: ArrayLike | None = None, threads: int | None = None) -> pd.DataFrame:
        positions = self._handle.match(data) if isinstance(data, pd.DataFrame) else None
        rows = as_rows(data) if positions is None else gather(data, positions)
        stamps = times_of(data, times) if any(self._handle.context) else None
        own = part.own(len(rows))
        validated, score = np.empty_like(rows[own]), np.empty(len(rows[own]))
        text = self._handle.judge(library().fastrecon_diagnose, batch(rows, stamps, threads, part), values=validated, score=score)
        leading = {"status": text.pop("status"), "score": score, **text}
        if positions is None:
            return result_frame(None, leading, self.tags, validated)
        return self._in_order_of(data.iloc[own], positions, leading, validated)

    def _in_order_of(self, frame: pd.DataFrame, positions: list[int], leading: Mapping[str, Any], validated: Doubles) -> pd.DataFrame:
        """The frame's readings keep their order, and those that the model does not know pass through. Its absent tags follow."""
        readings = sorted({*numeric_columns(frame), *positions} - {-1})
        absent = [tag for tag, position in zip(self.tags, positions) if position < 0]
        if absent:
            warnings.warn(f"The data lack {', '.join(absent)}, which the model estimates from the other tags.", stacklevel=4)
        values = validated
        if positions != readings:
            values = gather(frame, readings + [-1] * len(absent))
            places, added = {j: k for k, j in enumerate(readings)}, iter(range(len(readings), values.shape[1]))
            # gather may have returned the frame's own memory.
            values = values if values.flags.owndata else values.copy()
            values[:, [places[j] if j >= 0 else next(added) for j in positions]] = validated
        others = sorted(set(range(frame.shape[1])) - set(readings))
        return result_frame(frame, leading, [*frame.columns[readings], *absent], values, others)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<fastrecon.Model of {len(self.tags)} tags>"


def fit(
    history: pd.DataFrame | ArrayLike,
    tags: Sequence[str] | None = None,
    *,
    method: Literal["robust", "scale-m", "local", "classical"] = "robust",
    components: int | None = None,
    beta: float | None = None,
    alpha: float | None = None,
    lags: int = 0,
    derive: Mapping[str, str] | None = None,
    times: ArrayLike | None = None,
    threads: int | None = None,
) -> Model:
    """Learns a model from a history that may hold faults and gaps. The options are those of `fastrecon fit`.

    `tags` names an array's columns, or chooses among a frame's. By default a frame gives all of its columns of numbers.
    """
    names, rows = _named_rows(history, tags)
    derive = derive or {}
    stamps = times_of(history, times) if lags or derive else None
    options = _abi.FitOptions(
        method=choice(method, _abi.FIT_METHODS), components=positive("components", components), lags=lags,
        has_beta=beta is not None, beta=beta or 0, false_alarm_rate=positive("alpha", alpha),
        derived_count=len(derive), derived_names=strings(derive), derived_formulas=strings(derive.values()))
    return Model(Handle(lambda model: library().fastrecon_fit(batch(rows, stamps, threads), strings(names), options, model)))


def _named_rows(history: Any, tags: Sequence[str] | None) -> tuple[list[str], Doubles]:
    if not isinstance(history, pd.DataFrame):
        rows = as_rows(history)
        if tags is None or len(tags) != rows.shape[1]:
            raise InputError(f"Give tags: a name for each of the array's {rows.shape[1]} columns.")
        return [str(tag) for tag in tags], rows
    columns = [str(name) for name in history.columns]
    unknown = [tag for tag in ([] if tags is None else tags) if str(tag) not in columns]
    if unknown:
        raise InputError(f"The frame has no column '{unknown[0]}'.")
    positions = reading_columns(history) if tags is None else [columns.index(str(tag)) for tag in tags]
    if not positions:
        raise InputError("The frame has no columns of numbers to model.")
    return [columns[j] for j in positions], gather(history, positions)
