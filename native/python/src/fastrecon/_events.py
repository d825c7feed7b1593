"""A stream's events as the command line's table."""
from collections.abc import Sequence
from ctypes import c_size_t, c_void_p
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _abi
from ._frames import text
from ._library import check, library


def read_events(stream: c_void_p, which: int) -> NDArray[Any]:
    count = c_size_t()
    check(library().fastrecon_stream_events(stream, which, None, 0, count))
    events = np.empty(count.value, _abi.EVENT)
    check(library().fastrecon_stream_events(stream, which, events.ctypes.data, len(events), count))
    return events


def event_frame(events: NDArray[Any], suspects: Sequence[str], units: Sequence[str], has_times: bool, zone: Any) -> pd.DataFrame:
    """Without times, `start` and `end` are rows, counted from 0 at the start of the stream."""
    def moments(time: str, row: str) -> Any:
        times = pd.DatetimeIndex(events[time].astype("datetime64[ns]"))
        return events[row] if not has_times else times.tz_localize("UTC").tz_convert(zone) if zone else times

    def named(names: Sequence[str | None], positions: NDArray[Any]) -> pd.Series:
        return text(np.array([*names, None], object)[positions])

    return pd.DataFrame({
        "start": moments("start", "first_row"),
        "end": moments("end", "last_row"),
        "status": named(_abi.ROW_STATUSES, events["status"]),
        "suspects": named(suspects, events["suspect"]),
        "bias": np.where(events["suspect"] >= 0, events["size"], np.nan),
        "peak_score": events["peak_score"],
        "rows": events["last_row"] - events["first_row"] + 1,
        "kind": named([None, *_abi.KINDS[1:]], events["kind"]),
        "alternatives": text([";".join(suspects[j] for j in rivals if j >= 0) or None for rivals in events["alternatives"]]),
        **({"unit": named(units, events["unit"])} if units else {}),
    })
