"""Result frames, laid out as the command line's tables."""
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ._library import InputError
from ._readings import Doubles, gather, numeric_columns, time_column

# Whatever the data, text has the type that this pandas gives to text.
TEXT = pd.Series(["text"]).dtype


def text(cells: Any, index: Any = None) -> pd.Series:
    return pd.Series(cells, index, dtype=TEXT)


def result_frame(
    source: pd.DataFrame | None, leading: Mapping[str, Any], names: Sequence[Any], values: Doubles, passed: Sequence[int] = (),
) -> pd.DataFrame:
    """The source's time, the leading columns, the values without a copy, then the source's passed columns. It keeps the source's index."""
    before = [(title, text(cells) if cells.dtype == object else pd.Series(cells)) for title, cells in leading.items()]
    after = []
    if source is not None:
        time = time_column(source)
        if time is not None:
            before.insert(0, ("time", source.iloc[:, time]))
        after = [(source.columns[j], source.iloc[:, j]) for j in passed if j != time]
    titles = pd.Index([title for title, _ in before + after] + list(names))
    if titles.has_duplicates:
        raise InputError(f"The result would have two columns named '{titles[titles.duplicated()][0]}'. Rename that tag.")
    frame = pd.DataFrame(values, columns=list(names), copy=False)
    for position, (title, column) in enumerate(before):
        frame.insert(position, title, column.reset_index(drop=True))
    for title, column in after:
        frame.insert(frame.shape[1], title, column.reset_index(drop=True))
    if source is not None:
        frame.index = source.index
    return frame


@dataclass(frozen=True)
class TagOrder:
    """Where a model's tags lie in a frame. Its readings keep their order, unknown ones pass through, and absent tags follow."""

    tags: Sequence[str]
    positions: list[int]

    @property
    def absent(self) -> list[str]:
        return [tag for tag, position in zip(self.tags, self.positions) if position < 0]

    def warn_of_absent(self) -> None:
        if self.absent:
            warnings.warn(f"The data lack {', '.join(self.absent)}, which the model estimates from the other tags.", stacklevel=5)

    def table(self, frame: pd.DataFrame, leading: Mapping[str, Any], validated: Doubles) -> pd.DataFrame:
        readings = sorted({*numeric_columns(frame), *self.positions} - {-1})
        values = validated
        if self.positions != readings:
            values = gather(frame, readings + [-1] * len(self.absent))
            places, added = {j: k for k, j in enumerate(readings)}, iter(range(len(readings), values.shape[1]))
            # gather may have returned the frame's own memory.
            values = values if values.flags.owndata else values.copy()
            values[:, [places[j] if j >= 0 else next(added) for j in self.positions]] = validated
        others = sorted(set(range(frame.shape[1])) - set(readings))
        return result_frame(frame, leading, [*frame.columns[readings], *self.absent], values, others)
