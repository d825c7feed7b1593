"""Result frames, laid out as the command line's tables."""
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ._library import InputError
from ._readings import Doubles, time_column


def result_frame(
    source: pd.DataFrame | None, leading: Mapping[str, Any], names: Sequence[Any], values: Doubles, passed: Sequence[int] = (),
) -> pd.DataFrame:
    """The source's time, the leading columns, the values without a copy, then the source's passed columns. It keeps the source's index."""
    before, after = list(leading.items()), []
    if source is not None:
        time = time_column(source)
        if time is not None:
            before.insert(0, ("time", source.iloc[:, time].array))
        after = [(source.columns[j], source.iloc[:, j].array) for j in passed if j != time]
    titles = pd.Index([title for title, _ in before + after] + list(names))
    if titles.has_duplicates:
        raise InputError(f"The result would have two columns named '{titles[titles.duplicated()][0]}'. Rename that tag.")
    frame = pd.DataFrame(values, None if source is None else source.index, list(names), copy=False)
    for position, (title, column) in enumerate(before):
        frame.insert(position, title, column)
    for title, column in after:
        frame.insert(frame.shape[1], title, column)
    return frame
