"""A simulated historian's export, in each form that the comparison reads."""

from pathlib import Path

import numpy as np
import polars as pl

TAGS = [f"FI-{101 + j}.PV" for j in range(32)]
DRIVERS = 6
FAULT_EVERY, FAULT_ROWS = 20_000, 200


def readings(rows: int) -> pl.DataFrame:
    """A row a second from sensors that share a few slow drivers. In 1% of the rows one sensor has a bias."""
    random = np.random.default_rng(1)
    loadings = random.normal(size=(DRIVERS, len(TAGS)))
    knots = np.arange(0, rows + 60, 60)
    drivers = np.column_stack([np.interp(np.arange(rows), knots, random.normal(size=len(knots))) for _ in range(DRIVERS)])
    values = 100 + 5 * drivers @ loadings + 0.5 * random.normal(size=(rows, len(TAGS)))
    for fault, start in enumerate(range(FAULT_EVERY // 2, rows, FAULT_EVERY)):
        values[start:start + FAULT_ROWS, fault % len(TAGS)] += 8
    times = np.datetime64("2026-01-01", "us") + np.arange(rows) * np.timedelta64(1, "s")
    return pl.DataFrame({"time": times} | dict(zip(TAGS, values.round(3).T)))


def write(folder: Path, rows: int) -> None:
    if (folder / "by-tag.csv").exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    wide, seconds = readings(rows), "%Y-%m-%dT%H:%M:%S"
    wide.write_parquet(folder / "wide.parquet", compression="snappy")
    wide.write_csv(folder / "wide.csv", datetime_format=seconds)
    with (folder / "by-time.csv").open("wb") as file:
        for number, part in enumerate(wide.iter_slices(50_000)):
            samples = part.unpivot(index="time", variable_name="tag").sort("time", maintain_order=True)
            samples.write_csv(file, include_header=number == 0, datetime_format=seconds)
    wide.unpivot(index="time", variable_name="tag").write_csv(folder / "by-tag.csv", datetime_format=seconds)
