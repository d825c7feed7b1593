"""Relations between tags, learned from history."""
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _abi
from ._frames import TagOrder, result_frame
from ._handle import Handle
from ._interrupt import interruptible
from ._kinds import as_pandas
from ._library import InputError, choice, library, positive, strings, written
from ._readings import Doubles, Nanoseconds, Part, as_rows, batch, gather, reading_columns, times_of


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
        return written(partial(library().fastrecon_model_save, self._handle.pointer)).decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.to_json(), encoding="utf-8")

    def diagnose(self, data: Any, *, times: ArrayLike | None = None, threads: int | None = None) -> Any:
        """Judges each row alone, and returns the table of `fastrecon monitor --each-row`. `monitor` judges through time.

        A frame's columns are matched by name, and an array's are `tags`. With lags, the data are taken for a whole series.
        """
        data, kind = as_pandas(data)
        return kind.convert(self._judge(data, Part(), times=times, threads=threads))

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
        order = TagOrder(self.tags, positions)
        order.warn_of_absent()
        return order.table(data.iloc[own], leading, validated)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<fastrecon.Model of {len(self.tags)} tags>"


def fit(
    history: Any,
    tags: Sequence[str] | None = None,
    *,
    inputs: Sequence[str] = (),
    units: Mapping[str, str | None] | Any = None,
    method: Literal["robust", "scale-m", "local", "classical"] | None = None,
    components: int | None = None,
    beta: float | None = None,
    alpha: float | None = None,
    lags: int = 0,
    derive: Mapping[str, str] | None = None,
    each_row: bool = False,
    times: ArrayLike | None = None,
    threads: int | None = None,
) -> Model:
    """Learns a model from a history that may hold faults and gaps. The options are those of `fastrecon fit`.

    `tags` names an array's columns, or chooses among a frame's. By default a frame gives all of its columns of numbers.
    `units` maps tags to units, or is a frame of tag and unit. `each_row` learns only what `diagnose` needs, far sooner.
    """
    history, _ = as_pandas(history)
    names, rows = _named_rows(history, tags)
    derive, members = derive or {}, _members(units)
    inputs = [inputs] if isinstance(inputs, str) else list(inputs)
    if each_row and (inputs or members):
        raise InputError("A model of each row alone has no inputs and no units.")
    stamps = times_of(history, times) if lags or derive else None if each_row else _times_if_readable(history, times)
    options = _abi.FitOptions(
        method=choice(method or "robust", _abi.FIT_METHODS), components=positive("components", components), lags=lags,
        has_beta=beta is not None, beta=beta or 0, false_alarm_rate=positive("alpha", alpha),
        derived_count=len(derive), derived_names=strings(derive), derived_formulas=strings(derive.values()))
    site = _abi.SiteOptions(
        one_unit=method is not None, input_count=len(inputs), inputs=strings(inputs), member_count=len(members),
        member_tags=strings(tag for tag, _ in members), member_units=strings(unit for _, unit in members))
    given, made = batch(rows, stamps, threads), list[Handle]()
    learn = (partial(library().fastrecon_fit, given, strings(names), options) if each_row
             else partial(library().fastrecon_fit_site, given, strings(names), options, site))
    interruptible(given, lambda: made.append(Handle(learn)))
    return Model(made[0])


def _members(units: Any) -> list[tuple[str, str]]:
    table, _ = as_pandas({} if units is None else units)
    pairs: Iterable[Any] = zip(table["tag"], table["unit"]) if isinstance(table, pd.DataFrame) else table.items()
    return [(str(tag), "" if pd.isna(unit) else str(unit)) for tag, unit in pairs]


def _times_if_readable(history: Any, times: ArrayLike | None) -> Nanoseconds | None:
    """Without lags, times only tell a gap from a jump, so a fit can do without them."""
    try:
        stamps = times_of(history, times)
        if stamps is not None and (len(stamps) != len(history) or np.isnat(stamps.view("datetime64[ns]")).any()):
            raise InputError("Some rows have no time.")
        return stamps
    except InputError as error:
        warnings.warn(f"{error} The rows are taken as evenly spaced.", stacklevel=3)
        return None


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
