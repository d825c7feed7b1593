"""Series through time equal the command line's, however they are batched, saved and restored."""
import pickle
import sys

import numpy as np
import pandas as pd
import pytest

import fastrecon
from fastrecon import InputError
from support import EXAMPLES, ROOT, TANK, TOOL, assert_identical, assert_same_table, read_csv, run, tool

STREAMS = {
    "monitor": lambda get: (fastrecon.MonitorStream(get("lagged_model")), get("broken_wastewater")),
    "reconcile": lambda get: (fastrecon.ReconcileStream(get("circuit"), weights=True), get("flotation")),
    "lags": lambda get: (fastrecon.ReconcileStream(get("tank")), get("tank_readings").set_index("time").tz_localize("Asia/Tokyo")),
    "validate": lambda get: (fastrecon.ValidateStream("analyser", "lab", history=get("analyser").analyser), get("analyser")),
    "filter": lambda get: (fastrecon.FilterStream(["level", "inflow"], window=9), get("tank_readings").assign(shift="day")),
}


@pytest.fixture(scope="module")
def analyser():
    return read_csv(EXAMPLES / "analyser.csv")


def assert_same_run(result, tmp_path, *arguments):
    assert_same_table(result.table, tool(*arguments, "--events", tmp_path / "events.csv"))
    expected = pd.read_csv(tmp_path / "events.csv", parse_dates=["start", "end"])
    assert list(result.events.columns) == list(expected.columns) and len(expected) > 0
    for name, cells in expected.items():
        if name in ("bias", "peak_score", "rows"):
            np.testing.assert_allclose(result.events[name], cells, rtol=1e-5)
        else:
            assert result.events[name].dropna().tolist() == cells.dropna().tolist(), name


def test_monitor(wastewater, tmp_path):
    result = fastrecon.monitor(wastewater, fastrecon.fit(wastewater, inputs=["pump_command"]))
    assert_same_run(result, tmp_path, "monitor", EXAMPLES / "wastewater.csv", "--inputs", "pump_command")
    worklist = result.stream.worklist()
    assert set(worklist.suspect[worklist.needs_attention]) == {"sump_level", "pumped_flow", "basin_level"}


def test_a_site_finds_its_units_and_takes_them_back(tmp_path):
    random = np.random.default_rng(1)
    units = [random.normal(size=(1300, 3)) @ random.normal(size=(3, 24)) + 0.1 * random.normal(size=(1300, 24)) for _ in range(3)]
    site = pd.DataFrame(np.hstack(units)).add_prefix("tag").assign(time=pd.date_range("2026-01-01", periods=1300, freq="min"))
    site.loc[1100:1199, "tag30"] += 3
    model, future = fastrecon.fit(site[:1000]), site[1000:].reset_index(drop=True)
    model.save(tmp_path / "model.json")
    future.to_csv(tmp_path / "future.csv", index=False)
    command = "monitor", tmp_path / "future.csv", "--model", tmp_path / "model.json"

    assert_same_run(fastrecon.monitor(future, model), tmp_path, *command)
    assert_same_table(model.diagnose(future), tool(*command, "--each-row"))
    found = fastrecon.analyze(model)["units"]
    assert found.groupby("unit").size().tolist() == [24, 24, 24]
    merged = fastrecon.fit(site[:1000], units=found.replace("unit 2", "unit 1"))
    assert fastrecon.analyze(merged)["units"].groupby("unit").size().tolist() == [48, 24]


@pytest.mark.parametrize("name", ["flotation", "tank-farm", "steam-cycle"])
def test_reconcile_with_outputs_and_totals(name, tmp_path):
    data, plant = EXAMPLES / f"{name}.csv", EXAMPLES / f"{name}.yaml"
    result = fastrecon.reconcile(read_csv(data), fastrecon.Plant.load(plant), statistics=True)
    assert_same_run(result, tmp_path, "reconcile", data, "--plant", plant, "--statistics", "--totals", tmp_path / "totals.csv")
    pd.testing.assert_frame_equal(result.stream.totals(), pd.read_csv(tmp_path / "totals.csv"), check_dtype=False, atol=1e-6)


@pytest.mark.parametrize("options, flags", [
    ({}, ""),
    ({"limits": (15, 25), "method": "held", "fuzzy": "constant", "margin": 0.2},
     "--limits 15,25 --method held --fuzzy constant --margin 0.2"),
    ({"absolute": "normal", "sigmas": 3, "reference_delay": "2h", "stale": "9h"},
     "--absolute normal --sigmas 3 --reference-delay 2h --stale 9h"),
])
def test_validate(analyser, options, flags, tmp_path):
    result = fastrecon.validate(analyser, "analyser", "lab", **options)
    assert_same_run(result, tmp_path, "validate", EXAMPLES / "analyser.csv", "--tag", "analyser", "--reference", "lab", *flags.split())
    assert_identical(fastrecon.validate(analyser, "analyser", analyser.set_index("time").lab.dropna(), **options).table, result.table)


@pytest.mark.parametrize("options, flags", [
    ({}, ""), ({"method": "trimmed", "window": 6, "trim": 0, "upper_trim": 0.3, "causal": True},
               "--method trimmed --window 6 --trim 0 --upper-trim 0.3 --causal")])
def test_filter(wastewater, options, flags):
    assert_same_table(fastrecon.filter(wastewater, **options), tool("filter", EXAMPLES / "wastewater.csv", *flags.split()))


def test_analyze(model, circuit, flotation, tmp_path):
    model.save(tmp_path / "model.json")
    printed = run(TOOL, "analyze", tmp_path / "model.json").stdout
    assert all(f" {bias:.4g} " in printed for bias in fastrecon.analyze(model)["tags"].lasting_bias)
    plant = fastrecon.analyze(circuit, flotation)
    printed = run(TOOL, "analyze", EXAMPLES / "flotation.yaml", "--data", EXAMPLES / "flotation.csv").stdout
    assert f"Degrees of freedom: {plant['degrees_of_freedom']}." in printed
    assert all(f" {sd:.4g}" in printed for sd in plant["variables"].sd.dropna())


@pytest.mark.parametrize("carry", ["pickle", "state"])
@pytest.mark.parametrize("make", STREAMS.values(), ids=STREAMS)
def test_batches_and_stops_change_nothing(request, make, carry):
    stream, data = make(request.getfixturevalue)
    start = pickle.dumps(stream)
    whole, parts = [stream.judge(data), stream.finish()], []
    stream, edges = pickle.loads(start), [0, 1, 1, 3, 40, 41, len(data) // 2, len(data)]
    for first, end in zip(edges, edges[1:]):
        saved, stream = stream, pickle.loads(pickle.dumps(stream) if carry == "pickle" else start)
        if carry == "state":
            stream.restore(saved.save())
        parts.append(stream.judge(data[first:end]))
    parts.append(stream.finish())

    assert sum(len(part.table) for part in parts) == len(data)
    assert_identical(*(pd.concat(part.table for part in results if len(part.table)) for results in (parts, whole)))
    assert_identical(*(pd.concat([part.events for part in results], ignore_index=True).astype(str) for results in (parts, whole)))


def test_an_open_event_is_listed_and_arrays_count_rows(model, rows):
    stream = fastrecon.MonitorStream(model)
    stream.judge(rows[:1050])
    assert stream.open_events()[["start", "end", "suspects", "kind"]].values.tolist() == [[980, 1049, "pumped_flow", "bias"]]


def test_mistakes_are_explained(model, lagged_model, wastewater):
    stream = fastrecon.MonitorStream(model)
    stream.judge(wastewater[:9])
    for message, call in [
        ("another model", lambda: fastrecon.MonitorStream(lagged_model).restore(stream.save())),
        ("damaged", lambda: stream.restore(stream.save()[:-5])),
        ("not a state", lambda: stream.restore(b"{}")),
        ("times with every call", lambda: stream.judge(wastewater.drop(columns="time"))),
        ("was finished", lambda: (stream.finish(), stream.judge(wastewater))),
        ("no column 'lab'", lambda: fastrecon.validate(wastewater, "sump_level", "lab")),
        ("needs a unit", lambda: fastrecon.ReconcileStream(fastrecon.Plant(TANK), per=1)),
        ("'pump' is not a tag", lambda: fastrecon.fit(wastewater, inputs=["pump"])),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_fit_does_without_times_that_it_cannot_read(wastewater):
    with pytest.warns(UserWarning, match="evenly spaced"):
        assert len(fastrecon.fit(wastewater[:300].assign(time="03/04/2026")).tags) == 10


def test_ctrl_c_stops_a_long_call():
    """The exact local covariance of these rows would take minutes."""
    script = """if True:
        import os, signal, threading, numpy, fastrecon
        signal.signal(signal.SIGINT, signal.default_int_handler)
        history = numpy.random.default_rng(1).normal(size=(2_000_000, 8))
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            fastrecon.fit(history, list("abcdefgh"), method="local", each_row=True)
        except KeyboardInterrupt:
            print(len(fastrecon.fit(history[:99], list("abcdefgh")).tags))
        """
    assert run(sys.executable, "-c", script).stdout == "8\n"


def test_the_example_plots_a_fault(tmp_path):
    done = run(sys.executable, ROOT / "native" / "examples" / "plot_fault.py", EXAMPLES / "wastewater.csv", tmp_path / "fault.png")
    assert done.stdout.startswith("pumped_flow: a bias of -"), done.stderr
    assert (tmp_path / "fault.png").read_bytes().startswith(b"\x89PNG")
