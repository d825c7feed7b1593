"""Times each main path beside its peers on the same data, checks that the answers agree, and prints the tables of docs/performance.md.

usage: compare.py [SECTION...]      the sections are the names in SECTIONS; all of them by default
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.covariance import MinCovDet

import balances
import monitoring
import tracking
from harness import Ours, best, duration, output, require, tuned
from robust_search import RobustSearch

HAS_AVX512 = "avx512f" in Path("/proc/cpuinfo").read_text()
LAPACKS = ["managed", "openblas", os.environ.get("MKL_LIBRARY", "mkl")]


class Comparison:
    def __init__(self, folder: Path) -> None:
        self.folder, self.notes = folder, list[str]()

    def row(self, work: str, ours: Ours, peers: dict[str, float]) -> None:
        narrow = Ours(ours.work, self.folder, {"DOTNET_EnableAVX512": "0"}) if HAS_AVX512 else ours
        own = f"{ours.figures['one_thread'] / ours.seconds:.2f}× | {duration(narrow.seconds)}"
        for i, (peer, seconds) in enumerate(peers.items()):
            first = f"{work} | {duration(ours.seconds)}" if i == 0 else " | "
            last = own if i == 0 else " | "
            print(f"| {first} | {peer} | {duration(seconds)} | **{seconds / ours.seconds:.1f}×** | {last} |", flush=True)

    def local(self) -> None:
        for tags in (8, 32, 128):
            ours = Ours(f"local:20000:{tags}", self.folder)
            data = ours.array("data", tags)
            seconds, matrix = tuned(lambda block: monitoring.local_covariance(data, 8 / tags, block), [128, 256, 512, 1024])
            require(np.allclose(matrix, ours.array("answer", tags), rtol=0, atol=1e-9 * matrix.max()), "local covariance")
            self.row(f"exact local covariance, 20,000 × {tags}", ours, {"blocked NumPy": seconds})
            rate, peak = (2 * tags * 20_000 ** 2 / time / 1e9 for time in (ours.seconds, ours.figures["at_peak"]))
            self.notes.append(f"Local covariance at {tags} tags: {rate:.0f} GFLOP/s, {rate / peak:.0%} of an FMA peak of {peak:.0f}.")
            if tags == 32:
                start = Ours("start:20000:32", self.folder)
                require(np.allclose(matrix, start.array("answer", tags), rtol=0, atol=1e-6 * matrix.max()), "start of the fit")
                self.row("the same as the default fit's start", start, {"blocked NumPy": seconds})

    def track(self) -> None:
        ours = Ours("track:200000:32", self.folder)
        data, answer = ours.array("data", 32), ours.array("answer")
        profile = json.loads((self.folder / "model.json").read_text())["units"][0]["profile"]
        seconds, scores = best(lambda: tracking.scores(data, profile), runs=8)
        require(np.median(np.abs(scores / answer - 1)) < 0.01, "scores through time")
        print(f"| through time, 200,000 × 32, one thread | {duration(ours.seconds)} | numba | {duration(seconds)} "
              f"| **{seconds / ours.seconds:.1f}×** |  |  |", flush=True)
        self.notes.append(f"Through time, a row costs {ours.seconds / ours.figures['each_row']:.1f} times what it does alone.")

    def snapshot(self) -> None:
        ours = Ours("snapshot:1:100000", self.folder)
        network, answer = ours.array("network", 3), ours.array("answer")
        matrix, variances = balances.incidence(network), network[:, 2] ** 2
        seconds, values = best(partial(balances.sparse_least_squares, ours.array("data"), matrix, variances), runs=5)
        require(np.abs(matrix @ answer).max() < 1e-6 and np.median(np.abs(values - answer) / network[:, 2]) < 0.1, "one snapshot")
        self.notes.append(f"One robust snapshot of 100,000 streams, with {ours.figures['suspects']:.0f} suspects, takes "
                          f"{duration(ours.seconds)}: {ours.seconds / seconds:.1f} times one sparse least-squares solve in SciPy.")

    def fit(self) -> None:
        ours = Ours("fit:20000:32", self.folder)
        data, covariance = ours.array("data", 32), ours.array("answer", 32)
        mcd, hubert = map(float, output("Rscript", Path(__file__).with_name("robust_fits.R"), self.folder / "data", 32).split())
        # Different estimators, so they agree as estimates do: in every direction's variance, to sampling error.
        ratios = np.linalg.eigvals(np.linalg.solve(covariance, ours.array("data.mcd", 32))).real
        require(ratios.max() / ratios.min() < 1.25, "robust covariance")
        sklearn = best(partial(MinCovDet(random_state=0).fit, data), runs=1)[0]
        self.row("default fit, 20,000 × 32", ours, {"R covMcd": mcd, "R PcaHubert": hubert, "scikit-learn MinCovDet": sklearn})

    def score(self) -> None:
        ours = Ours("score:1000000:52", self.folder)
        data, center, covariance = ours.array("data", 52), ours.array("center"), ours.array("covariance", 52)
        limit, answer = ours.figures["limit"], ours.array("answer", 2)
        seconds, (scores, tags) = tuned(lambda block: monitoring.score(data, center, covariance, limit, block), [512, 2048, 8192])
        named = answer[:, 1] >= 0
        require(np.allclose(scores, answer[:, 0]) and np.array_equal(tags[named], answer[named, 1]), "scores and tags")
        self.row("distance and best tag, 1,000,000 × 52", ours, {"blocked NumPy": seconds})
        self.notes.append(f"Scoring allocates {ours.figures['allocated']:.0f} bytes a batch. "
                          f"One row alone takes {duration(ours.figures['one_row'])}.")

    def wls(self) -> None:
        ours = Ours("wls:1000000:28", self.folder)
        data, network = ours.array("data", 28), ours.array("network", 3)
        out = (np.zeros_like(data), np.zeros_like(data), np.zeros(len(data)))
        seconds = tuned(lambda block: balances.project(data, network, block, out), [512, 2048, 8192, len(data)])[0]
        require(np.allclose(out[0], ours.array("answer", 28), rtol=1e-9), "least squares")
        self.row("least squares, 28 streams, 1,000,000 rows", ours, {"NumPy projection": seconds})
        self.notes.append(f"One least-squares snapshot of 28 streams alone takes {duration(ours.figures['one_row'])}.")

    def robust(self) -> None:
        for rows, streams, peer in ((100_000, 28, "batched NumPy"), (64, 10_000, "SciPy sparse LU")):
            ours = Ours(f"robust:{rows}:{streams}", self.folder)
            network = ours.array("network", 3)
            data = ours.array("data", len(network))
            solver = balances.for_network(network)
            parts = np.array_split(data, 25 if streams < 100 else rows)
            seconds, values = best(lambda: np.concatenate([RobustSearch(solver, part).run() for part in parts]), runs=2)
            # A tie between two meters may fall either way.
            agreeing = (np.abs(values - ours.array("answer", len(network))) < 0.01 * network[:, 2]).mean()
            require(agreeing > 0.99, f"robust values, in {1 - agreeing:.1%} of cells")
            self.row(f"robust, {streams:,} streams, {rows:,} rows", ours, {peer: seconds})
            self.notes.append(f"One robust snapshot of {streams:,} streams alone takes {duration(ours.figures['one_row'])}, "
                              f"after {duration(ours.figures['setup'])} of set-up.")

    def median(self) -> None:
        for window in (11, 101):
            ours = Ours(f"median:1000000:{window}", self.folder)
            series = pd.Series(ours.array("data"))
            seconds, medians = best(series.rolling(window, center=True, min_periods=1).median)
            require(np.allclose(medians, ours.array("answer")), "moving median")
            self.row(f"moving median of {window}, 1,000,000 values", ours, {"pandas": seconds})

    def growth(self) -> None:
        for name, base, longer, wider in (
            ("Scoring 100,000 × 32", "score:100000:32", "score:1000000:32", "score:100000:320"),
            ("The default fit of 20,000 × 32", "fit:20000:32", "fit:200000:32", "fit:20000:320"),
            ("Robust reconciliation of 64 × 1,000 with two errors", "two-errors:64:1000", "two-errors:640:1000", "two-errors:64:10000"),
        ):
            first, rows, columns = (Ours(work, self.folder).seconds for work in (base, longer, wider))
            self.notes.append(f"{name} takes {duration(first)}: {rows / first:.1f}× that for ten times the rows, "
                              f"{columns / first:.0f}× for ten times the columns.")

    def lapack(self) -> None:
        for tags in (100, 200, 400):
            managed, *natives = (Ours(f"fit:20000:{tags}", self.folder, {"FASTRECON_LAPACK": name}).seconds for name in LAPACKS)
            self.notes.append(f"A fit of 20,000 × {tags} takes {duration(managed)}. OpenBLAS makes it {managed / natives[0]:.2f}× "
                              f"as fast, and oneMKL {managed / natives[1]:.2f}×.")

    def big(self) -> None:
        for rows, tags, lapack in ((1_000_000, 200, "managed"), (100_000, 1000, "managed"), (100_000, 1000, "openblas")):
            ours = Ours(f"big-fit:{rows}:{tags}", self.folder, {"FASTRECON_LAPACK": lapack})
            self.notes.append(f"A fit of {rows:,} × {tags:,} ({lapack}) takes {duration(ours.seconds)}, "
                              f"with a peak of {ours.figures['memory_over_data']:.2f} times the data.")


SECTIONS: list[Callable[[Comparison], None]] = [
    Comparison.local, Comparison.fit, Comparison.score, Comparison.track, Comparison.wls, Comparison.robust,
    Comparison.snapshot, Comparison.median, Comparison.growth, Comparison.lapack, Comparison.big,
]


def main(wanted: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(Path(folder))
        print("| work | FastRecon | peer | its time | ratio | all threads over one | AVX2 |\n|---|---|---|---|---|---|---|")
        for section in SECTIONS:
            if section.__name__ in wanted or not wanted:
                section(comparison)
        print("".join(f"\n- {note}" for note in comparison.notes))


if __name__ == "__main__":
    main(sys.argv[1:])
