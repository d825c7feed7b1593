"""Measures what one core does through the Python package, and what a large site's year needs at that rate."""
import time
from collections.abc import Callable
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd

import fastrecon
import fastrecon.dask

UNIT_TAGS, FACTORS, ROWS, RUNS = 100, 20, 86_400, 7
SITE_READINGS = 100_000 * 365 * 86_400
EXAMPLES = Path(__file__).resolve().parents[3] / "examples"


def simulate(random: np.random.Generator) -> pd.DataFrame:
    """A day of one unit, a second apart, with a bias on one tag in 2% of the rows."""
    rows = random.normal(size=(ROWS, FACTORS)) @ random.normal(size=(FACTORS, UNIT_TAGS)) / FACTORS**0.5
    rows += 0.1 * random.normal(size=rows.shape)
    rows[np.arange(0, ROWS, 50), random.integers(UNIT_TAGS, size=ROWS // 50)] += 2
    # Stored by column, as a frame read from Parquet is.
    return pd.DataFrame(np.asfortranarray(rows), pd.date_range("2026-01-01", periods=ROWS, freq="s")).add_prefix("tag")


def best_seconds(work: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The jobs take turns, so that a busy moment harms none alone."""
    best = dict.fromkeys(work, float("inf"))
    for _ in range(RUNS):
        for name, job in work.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def main() -> None:
    day = simulate(np.random.default_rng(1))
    array, partitioned = np.ascontiguousarray(day), dd.from_pandas(day, npartitions=1)
    model, lagged = fastrecon.fit(day), fastrecon.fit(day, lags=1)
    plant = fastrecon.Plant.load(EXAMPLES / "flotation.yaml")
    circuit = pd.concat([pd.read_csv(EXAMPLES / "flotation.csv", index_col="time")] * 50)
    jobs: dict[str, tuple[int, Callable[[], object]]] = {
        "monitor a frame through time": (day.size, lambda: fastrecon.monitor(day, model, threads=1)),
        "diagnose an array": (day.size, lambda: model.diagnose(array, threads=1)),
        "diagnose a frame": (day.size, lambda: model.diagnose(day, threads=1)),
        "diagnose a Dask partition": (day.size, lambda: fastrecon.dask.diagnose(model, partitioned).compute(scheduler="synchronous")),
        "diagnose a frame, one lag": (day.size, lambda: lagged.diagnose(day, threads=1)),
        "reconcile the flotation example": (circuit.size, lambda: plant.reconcile(circuit, threads=1)),
    }
    seconds = best_seconds({name: job for name, (_, job) in jobs.items()})
    print(f"| job, at {fastrecon.vector_bits()} bits | million readings a second | core-hours for the site's year |\n|---|---|---|")
    for name, (readings, _) in jobs.items():
        rate = readings / seconds[name]
        print(f"| {name} | {rate / 1e6:.1f} | {SITE_READINGS / rate / 3600:.0f} |")


if __name__ == "__main__":
    main()
