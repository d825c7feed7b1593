"""Runs FastRecon's side of a comparison, and times the peer's."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from monitoring import Array

T = TypeVar("T")
BENCHMARKS = "artifacts/bin/FastRecon.Benchmarks/release/FastRecon.Benchmarks"


def output(*command: object, **environment: str) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, env=os.environ | environment).stdout


def best(work: Callable[[], T], runs: int = 3) -> tuple[float, T]:
    """The shortest time of several runs, and the result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def tuned(work: Callable[[int], T], blocks: list[int]) -> tuple[float, T]:
    """The best time at the best block size."""
    block = min(blocks, key=lambda size: best(lambda: work(size), runs=1)[0])
    return best(lambda: work(block))


def duration(seconds: float) -> str:
    scale, unit = next((pair for pair in ((1.0, "s"), (1e3, "ms")) if seconds * pair[0] >= 1), (1e6, "µs"))
    return f"{seconds * scale:.3g} {unit}"


@dataclass
class Ours:
    """One piece of work, such as local:20000:32, as FastRecon did it."""

    work: str
    folder: Path
    environment: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.figures: dict[str, float] = json.loads(output(BENCHMARKS, "time", self.work, self.folder, **self.environment))
        self.seconds = self.figures["seconds"]

    def array(self, name: str, columns: int = 1) -> Array:
        values: Array = np.fromfile(self.folder / name)
        return values.reshape(-1, columns) if columns > 1 else values


def require(holds: object, what: str) -> None:
    if not holds:
        raise SystemExit(f"The answers disagree: {what}.")
