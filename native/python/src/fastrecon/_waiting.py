"""The times, index and text of the rows that a stream has taken and not yet given out."""
import io
import json
from typing import Any

import pandas as pd


class Waiting:
    def __init__(self) -> None:
        self._rows: pd.DataFrame | None = None
        self._saved: pd.DataFrame | None = None

    def pass_through(self, taken: pd.DataFrame | None, count: int) -> pd.DataFrame | None:
        """Adds the rows that went in, if any, and returns the first so many."""
        parts = [part for part in (self._restored(taken), self._rows, taken) if part is not None]
        filled = [part for part in parts if len(part)] or parts[-1:]
        if not filled:
            return None
        rows = pd.concat(filled) if len(filled) > 1 else filled[0]
        self._rows = rows.iloc[count:].copy()
        return rows.iloc[:count]

    def to_json(self) -> str:
        """Under plain names, since pandas' own form loses an index that has repeats or no name."""
        rows = self._saved if self._rows is None else self._rows
        if rows is None:
            return "null"
        plain = pd.DataFrame({f"c{j}": cells.array for j, cells in enumerate([rows.index.to_flat_index(), *(c for _, c in rows.items())])})
        table = plain.to_json(orient="table", index=False, date_unit="ns", double_precision=15)
        return json.dumps({"index": list(rows.index.names), "columns": rows.columns.tolist(), "table": table})

    @classmethod
    def from_json(cls, text: str | bytes) -> "Waiting":
        waiting, saved = cls(), json.loads(text)
        if saved is not None:
            plain = pd.read_json(io.StringIO(saved["table"]), orient="table")
            index: Any = plain.pop("c0")
            names = saved["index"]
            plain.index = pd.Index(index).rename(names[0]) if len(names) == 1 else pd.MultiIndex.from_tuples(map(tuple, index), names=names)
            waiting._saved = plain.set_axis(saved["columns"], axis=1)
        return waiting

    def _restored(self, like: pd.DataFrame | None) -> pd.DataFrame | None:
        """JSON does not keep every type, so the saved rows take those of the rows that follow them."""
        rows, self._saved = self._saved, None
        if rows is None or like is None or not len(rows):
            return rows
        rows.index = rows.index if like.index.nlevels > 1 else rows.index.astype(like.index.dtype)
        return rows.astype({name: dtype for name, dtype in like.dtypes.items() if name in rows})
