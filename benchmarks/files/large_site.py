"""A simulated site: units of related tags that all feel the weather, in shuffled columns, with gaps."""

from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

ROWS, UNIT_TAGS, DRIVERS = 5_000, 50, 5
MEMORY, NOISE, MISSING, FAULTY, BIAS = 0.95, 0.1, 0.02, 0.03, 2.0


def drivers(count: int, random: np.random.Generator) -> NDArray[np.float64]:
    """Slow signals of unit variance, for a past and a future."""
    series = random.normal(size=(2 * ROWS, count))
    for row in range(1, len(series)):
        series[row] = MEMORY * series[row - 1] + np.sqrt(1 - MEMORY**2) * series[row]
    return series


def write(folder: Path, tags: int) -> NDArray[np.bool_]:
    """Writes past.csv and future.csv, and returns which readings of the future are biased."""
    random = np.random.default_rng(tags)
    weather = drivers(1, random)
    units = [np.hstack([drivers(DRIVERS, random), weather]) @ random.normal(size=(DRIVERS + 1, UNIT_TAGS))
             for _ in range(tags // UNIT_TAGS)]
    readings = random.permutation(np.hstack(units), axis=1)
    readings = readings / readings.std(axis=0) + NOISE * random.normal(size=readings.shape)
    onsets = np.where(random.random(tags) < FAULTY, random.integers(ROWS, size=tags), ROWS)
    is_biased = np.arange(ROWS)[:, None] >= onsets
    readings[ROWS:] += BIAS * is_biased
    readings[random.random(readings.shape) < MISSING] = np.nan

    times = pl.Series("time", np.datetime64("2026-01-01", "ms") + np.arange(2 * ROWS) * np.timedelta64(1, "m"))
    names = [f"T{j}" for j in range(tags)]
    table = pl.from_numpy(100 + 10 * readings, names, orient="row").fill_nan(None).insert_column(0, times)
    for name, part in ("past", table.head(ROWS)), ("future", table.tail(ROWS)):
        part.write_csv(folder / f"{name}.csv", float_precision=3)
    is_wrong: NDArray[np.bool_] = is_biased & ~np.isnan(readings[ROWS:])
    return is_wrong


def blamed(result: Path, tags: int) -> NDArray[np.bool_]:
    is_blamed = np.zeros((ROWS, tags), bool)
    for row, names in enumerate(pl.read_csv(result, columns=["suspects"], infer_schema=False)["suspects"]):
        is_blamed[row, [int(name[1:]) for name in names.split("|")] if names else []] = True
    return is_blamed
