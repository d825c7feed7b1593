"""The streams of a model and of a plant."""
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from . import _abi
from ._frames import TagOrder, result_frame
from ._handle import Texts
from ._library import library
from ._model import Model
from ._plant import Plant
from ._readings import Doubles, gather, nanoseconds, only_times
from ._stream import Stream, records

TOTALS = {"name": "text", "kind": "text", "measured": float, "reconciled": float, "sd": float, "sd_lasting": float, "coverage": float}


class MonitorStream(Stream):
    """`fastrecon monitor`. It never looks ahead, so every row comes out at once."""

    def __init__(self, model: Model, *, each_row: bool = False) -> None:
        create = partial(library().fastrecon_open_monitor, model._handle.pointer, _abi.SeriesOptions(each_row=each_row))
        super().__init__(create, partial(type(self), model, each_row=each_row))

    def _order(self, frame: pd.DataFrame) -> TagOrder:
        return TagOrder(self._columns, self._handle.match(frame))

    def _readings(self, frame: pd.DataFrame) -> Doubles:
        order = self._order(frame)
        order.warn_of_absent()
        return gather(frame, order.positions)

    def _kept(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame

    def _table(self, source: pd.DataFrame | None, texts: Texts, score: Doubles, values: Doubles) -> pd.DataFrame:
        leading = {"status": texts.pop("status"), "score": score, **texts}
        return result_frame(None, leading, self._columns, values) if source is None else self._order(source).table(source, leading, values)


class ReconcileStream(Stream):
    """`fastrecon reconcile`. With lags or stocks, rows come out a window at a time. `per` is the time that flows are per, such as "1h"."""

    def __init__(self, plant: Plant, *, each_row: bool = False, statistics: bool = False, weights: bool = False, per: Any = None) -> None:
        switches = {"each_row": each_row, "statistics": statistics, "weights": weights}
        options = _abi.SeriesOptions(**switches, flows_per=nanoseconds(per))
        create = partial(library().fastrecon_open_reconcile, plant._handle.pointer, options)
        super().__init__(create, partial(type(self), plant, **switches, per=per))

    def totals(self) -> Any:
        """What each stream has carried in the rows that came out, and each node's imbalance."""
        return self._kind.convert(records(self._summary()["totals"], TOTALS))

    def sigmas(self) -> str | None:
        """The sigmas that the latest rows show, to paste into the plant file. None if the rows are too few."""
        sigmas: str | None = self._summary()["sigmas"]
        return sigmas

    def _kept(self, frame: pd.DataFrame) -> pd.DataFrame:
        return only_times(frame)

    def _table(self, source: pd.DataFrame | None, texts: Texts, score: Doubles, values: Doubles) -> pd.DataFrame:
        leading = {"status": texts.pop("status"), "chi2": values[:, 0], "dof": np.nan_to_num(values[:, 1]).astype(np.int64), **texts}
        return result_frame(source, leading, self._columns[2:], values[:, 2:])
