"""Known balances and equations."""
import functools
import os
from ctypes import c_int64
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _abi
from ._frames import result_frame
from ._handle import Handle
from ._kinds import as_pandas
from ._library import check, choice, library, positive
from ._readings import Nanoseconds, Part, as_rows, batch, gather, times_of

# The usual step is judged from the start of a series, so that a partitioned one need not gather all of its times.
TIMES_JUDGED = 10_000


def usual_step(times: Nanoseconds | None) -> int:
    interval = c_int64()
    if times is not None:
        check(library().fastrecon_usual_step(times.ctypes.data, min(len(times), TIMES_JUDGED), interval))
    return interval.value


class Plant:
    """The text of a plant file, with the options of `fastrecon reconcile`. It is immutable, may be shared between threads, and pickles."""

    def __init__(
        self,
        yaml: str | bytes,
        *,
        method: Literal["robust", "wls", "contaminated", "cauchy", "sequential", "exhaustive", "signature"] = "robust",
        alpha: float | None = None,
        outlier_share: float | None = None,
        width_ratio: float | None = None,
        cauchy_width: float | None = None,
        max_suspects: int | None = None,
        window: int | None = None,
        assay_width_ratio: float | None = None,
    ) -> None:
        tuning = {
            "outlier_share": outlier_share, "width_ratio": width_ratio, "cauchy_width": cauchy_width,
            "max_suspects": max_suspects, "window": window, "assay_width_ratio": assay_width_ratio}
        options = _abi.PlantOptions(
            method=choice(method, _abi.RECONCILE_METHODS), false_alarm_rate=positive("alpha", alpha),
            **{name: positive(name, value) for name, value in tuning.items()})
        text = yaml.encode() if isinstance(yaml, str) else yaml
        self._handle = Handle(lambda plant: library().fastrecon_plant_load(text, len(text), options, plant))
        self._text, self._options = text, {"method": method, "alpha": alpha, **tuning}

    @classmethod
    def load(cls, path: str | os.PathLike[str], **options: Any) -> "Plant":
        """Reads a plant file. The options are the constructor's."""
        return cls(Path(path).read_bytes(), **options)

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables, in the order of an array's columns."""
        return self._handle.names

    @property
    def tags(self) -> tuple[str | None, ...]:
        """For each variable, the column of a frame that holds its readings, or None if it is unmeasured."""
        return self._handle.tags

    @property
    def notes(self) -> tuple[str, ...]:
        """What looks like a mistake in the plant file."""
        return self._handle.notes

    def reconcile(self, data: Any, *, times: ArrayLike | None = None, statistics: bool = False, threads: int | None = None) -> Any:
        """Judges each row alone: status, chi2, dof, suspects, alternatives, then NAME and NAME.sd for each variable.

        A frame's columns are matched by tag, and an array's are `variables`. `statistics` adds NAME.z, the measurement test.
        `fastrecon.reconcile` judges through time, and gives the plant's outputs too.
        """
        data, kind = as_pandas(data)
        return kind.convert(self._judge(data, None, times=times, statistics=statistics, threads=threads))

    def _judge(
        self, data: Any, part: Part | None, *, times: ArrayLike | None = None, statistics: bool = False, threads: int | None = None,
    ) -> pd.DataFrame:
        is_frame = isinstance(data, pd.DataFrame)
        rows = gather(data, self._handle.match(data)) if is_frame else as_rows(data)
        stamps = times_of(data, times) if any(self._handle.context) else None
        part = part or Part(interval=usual_step(stamps))
        own = part.own(len(rows))
        suffixes = {"values": "", "deviations": ".sd", **({"statistics": ".z"} if statistics else {})}
        cells = {field: np.empty_like(rows[own]) for field in suffixes}
        chi2, dof = np.empty(len(rows[own])), np.empty(len(rows[own]), np.int32)
        text = self._handle.judge(
            library().fastrecon_reconcile, batch(rows, stamps, threads, part), chi_square=chi2, degrees_of_freedom=dof, **cells)
        leading = {"status": text.pop("status"), "chi2": chi2, "dof": dof.astype(np.int64), **text}
        names = [variable + suffix for variable in self.variables for suffix in suffixes.values()]
        interleaved = np.stack(list(cells.values()), axis=2).reshape(len(chi2), len(names))
        return result_frame(data.iloc[own] if is_frame else None, leading, names, interleaved)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._options), (self._text,)

    def __repr__(self) -> str:
        return f"<fastrecon.Plant of {len(self.variables)} variables>"
