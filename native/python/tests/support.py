"""Data, programs and comparisons that the tests share."""
import importlib
import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = ROOT / "examples"
BUILDS = ROOT / "artifacts" / "native"
TOOL = ROOT / "artifacts" / "bin" / "FastRecon.Cli" / "release" / "fastrecon"
HAS_AVX512 = {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"} <= set(Path("/proc/cpuinfo").read_text().split())

TANK = """
variables:
  inflow: {sigma: 0.1}
  outflow: {sigma: 0.1}
  level: {sigma: 0.05}
equations:
  - level = level[-1] + inflow - outflow
"""


def run(*command, **environment):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=300, env={**os.environ, **environment})


def optional(package):
    """A package that the oldest supported system lacks. Where the newest versions are tested, it must be there."""
    return importlib.import_module(package) if os.environ.get("FASTRECON_NEWEST") else pytest.importorskip(package)


def read_csv(source):
    return pd.read_csv(source, parse_dates=["time"], float_precision="round_trip")


def tool(*arguments):
    """The table that the command line writes. Some processors' JIT prefers 256 bits, and the last digits follow the width."""
    done = run(TOOL, *arguments, "-o", "-", DOTNET_PreferredVectorBitWidth="512")
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_same_table(frame, csv):
    expected = read_csv(io.StringIO(csv))
    assert list(frame.columns) == list(expected.columns)
    for name in expected.columns:
        if frame[name].dtype.kind in "fi":
            np.testing.assert_allclose(frame[name], expected[name], rtol=1e-9, atol=1e-12, err_msg=name)
        else:
            assert frame[name].fillna("").tolist() == expected[name].fillna("").tolist(), name


def assert_identical(actual, expected):
    pd.testing.assert_frame_equal(actual, expected, check_exact=True, check_freq=False)


def with_gaps(frame):
    """Rows taken out at three places, so that the times jump."""
    return frame.drop(frame.index[np.r_[40:47, 99:100, 300:340]]).reset_index(drop=True)


def tank_series(rows=900):
    """Readings of TANK, a minute apart, with a biased inflow for a while and some missing levels."""
    random = np.random.default_rng(5)
    inflow, outflow = 10 + np.sin(np.arange(rows) / 30), 10 + np.cos(np.arange(rows) / 40)
    frame = pd.DataFrame({"inflow": inflow, "outflow": outflow, "level": 200 + np.cumsum(inflow - outflow)})
    frame += random.normal(size=frame.shape) * [0.1, 0.1, 0.05]
    frame.loc[500:520, "inflow"] += 2
    frame.loc[::97, "level"] = np.nan
    frame.insert(0, "time", pd.date_range("2026-03-01", periods=rows, freq="min"))
    return with_gaps(frame)
