"""Times the tool on large inputs beside its peers, checks its tables, and prints ratios of times: below 1 is faster.

The tool's times are of whole processes, with outputs flushed to disk. The peers' are warm calls that flush nothing.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

import historian
import large_site
import rivals
from server import postgres

SECTIONS = ["parquet", "csv", "each_row", "pivot", "database", "memory", "start", "site"]
QUERY_ROWS = LIVE_ROWS = 10_000_000


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def peak_megabytes(*command: object) -> float:
    """Measured from a fresh interpreter, since a child starts with its parent's peak."""
    probe = ("import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
             "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)")
    return int(run(sys.executable, "-c", probe, *command).split()[-1]) / 1024


def read(path: Path) -> pl.DataFrame:
    if path.suffix == ".parquet":
        return pl.read_parquet(path)
    return pl.read_csv(path, schema_overrides={"time": pl.Datetime("us")} | dict.fromkeys(historian.TAGS, pl.Float64))


def require(holds: bool, what: str) -> None:
    if not holds:
        raise SystemExit(f"The tool's table is wrong: {what}.")


class Comparison:
    def __init__(self, tool: str, folder: Path, rows: int, rounds: int) -> None:
        self.tool, self.folder, self.rows, self.rounds = tool, folder, rows, rounds
        self.data, self.model = folder / str(rows), folder / "model.json"
        historian.write(self.data, rows)
        run(tool, "fit", self.data / "wide.parquet", "--to", "2026-01-01", "-o", self.model)

    def race(self, ways: rivals.Ways) -> dict[str, float]:
        """Each one's best time. They take turns, so that a busy spell of the machine hits all alike."""
        best = dict.fromkeys(ways, float("inf"))
        for _ in range(self.rounds):
            for name, work in ((name, work) for name, works in ways.items() for work in works):
                for output in self.folder.glob(f"{name}.*"):
                    output.unlink()
                for output in self.folder.glob("peer.*"):
                    output.unlink()
                start = time.perf_counter()
                work()
                best[name] = min(best[name], time.perf_counter() - start)
        return best

    def compare(self, work: str, source: str, suffix: str, peers: Callable[[Path, Path], rivals.Ways]) -> None:
        path = self.data / source
        converted, monitored = (self.folder / f"{name}{suffix}" for name in ("convert", "monitor"))
        theirs = peers(path, self.folder / f"peer{suffix}")
        best = self.race(theirs | {
            "convert": [lambda: run(self.tool, "convert", path, "-o", converted)],
            "monitor": [lambda: run(self.tool, "monitor", path, "--model", self.model, "-o", monitored)],
        })
        truth, judged = read(self.data / "wide.parquet"), read(monitored)
        passes = judged["status"] == "ok"
        require(read(converted).equals(truth), f"convert, {work}")
        require(passes.any() and judged.filter(passes).select(truth.columns).equals(truth.filter(passes)), f"monitor, {work}")
        for peer in theirs:
            ours = " | ".join(f"{best[name]:.2f} s | **{best[name] / best[peer]:.2f}**" for name in ("convert", "monitor"))
            print(f"| {work} | {peer} | {best[peer]:.2f} s | {ours} |", flush=True)

    def parquet(self) -> None:
        self.compare("Parquet to Parquet", "wide.parquet", ".parquet", rivals.parquet_copy)

    def csv(self) -> None:
        self.compare("CSV to CSV", "wide.csv", ".csv", rivals.csv_copy)

    def each_row(self) -> None:
        command = self.tool, "monitor", self.data / "wide.csv", "--model", self.model, "-o", self.folder / "monitor.csv"
        best = self.race({"monitor": [lambda: run(*command)], "alone": [lambda: run(*command, "--each-row")]})
        print(f"| CSV to CSV | `--each-row` | {best['alone']:.2f} s | | | {best['monitor']:.2f} s "
              f"| **{best['monitor'] / best['alone']:.2f}** |", flush=True)

    def pivot(self) -> None:
        self.compare("long CSV by time to wide CSV", "by-time.csv", ".csv", rivals.pivot)
        self.compare("long CSV by tag to wide CSV", "by-tag.csv", ".csv", rivals.pivot)

    def database(self) -> None:
        tags, query, output = len(historian.TAGS), "select time, tag, value from history", self.folder / "convert.csv"
        with postgres() as address:
            run("psql", address, "-c",
                f"create unlogged table history as select timestamp '2026-01-01' + i / {tags} * interval '1s' as time, "
                f"'FI-' || 101 + i % {tags} || '.PV' as tag, round((100 * random())::numeric, 3)::float8 as value "
                f"from generate_series(0, {QUERY_ROWS - 1}) i", "-c", "vacuum history")
            best = self.race({
                "psql": [lambda: run("psql", address, "-c", f"\\copy ({query}) to '{self.folder / 'peer.csv'}' csv")],
                "convert": [lambda: run(self.tool, "convert", address, "--query", query, "-o", output)],
            })
        require(read(output).drop("time").count().sum_horizontal().item() == QUERY_ROWS, "the query's samples")
        print(f"| {QUERY_ROWS:,} long rows from PostgreSQL | psql | {best['psql']:.2f} s | {best['convert']:.2f} s "
              f"| **{best['convert'] / best['psql']:.2f}** | | |", flush=True)

    def memory(self) -> None:
        tenth, output = self.folder / str(self.rows // 10), self.folder / "convert.csv"
        historian.write(tenth, self.rows // 10)
        for name in ("wide.csv", "wide.parquet", "by-time.csv", "by-tag.csv"):
            few, many = (peak_megabytes(self.tool, "convert", data / name, "-o", output) for data in (tenth, self.data))
            print(f"\n`convert {name}` peaks at {many:.0f} MB, and at {few:.0f} MB on a tenth of the rows.", end="", flush=True)
        few, many = (
            peak_megabytes(self.tool, "monitor", data / "wide.csv", "--model", self.model, "-o", output) for data in (tenth, self.data))
        print(f"\n`monitor wide.csv` peaks at {many:.0f} MB, and at {few:.0f} MB on a tenth of the rows.", end="", flush=True)
        piped = f'head -n $1 "{self.data}/by-time.csv" | "{self.tool}" convert - --follow -o "{output}"'
        few, many = (peak_megabytes("sh", "-c", piped, "sh", rows) for rows in (LIVE_ROWS // 10, LIVE_ROWS))
        print(f"\n`convert --follow` peaks at {many:.0f} MB over {LIVE_ROWS:,} piped rows, and at {few:.0f} MB over a tenth.")

    def start(self) -> None:
        small = "examples/wastewater.csv"
        best = self.race({
            "info": 5 * [lambda: run(self.tool, "info")],
            "convert": 5 * [lambda: run(self.tool, "convert", small)],
            "monitor": 5 * [lambda: run(self.tool, "monitor", small)],
            "a Python process that copies it with polars": 5 * [lambda: run(
                sys.executable, "-c", f"import polars; print(polars.read_csv('{small}', infer_schema_length=None).write_csv())")],
        })
        print(f"\nOn {small}:", "; ".join(f"{name} {1000 * seconds:.0f} ms" for name, seconds in best.items()))

    def site(self) -> None:
        print("\n| tags | found | sound readings blamed | `convert` | `fit` | `monitor` | model | report |\n|" + 8 * "---|")
        for tags in (1_000, 10_000):
            print(f"| {tags:,} | {' | '.join(self.site_figures(tags))} |", flush=True)

    def site_figures(self, tags: int) -> list[str]:
        past, future, model, result, report = (self.folder / name for name in "past.csv future.csv site.json site.csv site.html".split())
        is_wrong = large_site.write(self.folder, tags)
        start = time.perf_counter()
        fit_peak = peak_megabytes(self.tool, "fit", past, "-o", model)
        fit = time.perf_counter() - start
        monitor = self.tool, "monitor", future, "--model", model, "-o", result
        best = self.race({
            "convert": [lambda: run(self.tool, "convert", future, "-o", self.folder / "convert.csv")],
            "watch": [lambda: run(*monitor)],
        })
        run(*monitor, "--report", report)
        is_blamed, copy = large_site.blamed(result, tags), best["convert"]
        return [
            f"{is_blamed[is_wrong].mean():.3f}", f"{is_blamed[~is_wrong].mean():.1e}", f"{copy:.2f} s",
            f"{fit:.1f} s, {fit / copy:.0f}×, {fit_peak:.0f} MB", f"{best['watch']:.2f} s, {best['watch'] / copy:.1f}×",
            *(f"{path.stat().st_size / 1e6:.1f} MB" for path in (model, report)),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool")
    parser.add_argument("sections", nargs="*", choices=SECTIONS, help="all of them by default")
    parser.add_argument("--rows", type=int, default=1_500_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder in which the data stay for the next run")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(chosen.tool, chosen.keep or Path(folder), chosen.rows, chosen.rounds)
        print("| work | peer | its time | `convert` | ratio | `monitor` | ratio |\n|---|---|---|---|---|---|---|")
        for section in chosen.sections or SECTIONS:
            getattr(comparison, section)()


if __name__ == "__main__":
    main()
