import gc
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import fastrecon
from fastrecon import InputError, _abi, _handle
from fastrecon._library import library
from support import EXAMPLES, TANK, assert_identical


@pytest.mark.parametrize(
    "wrap", [lambda rows, tags: rows, lambda rows, tags: pd.DataFrame(rows, columns=tags, copy=False)], ids=["array", "frame"])
def test_row_major_doubles_are_not_copied(model, rows, wrap):
    data = wrap(rows, model.tags)
    tracemalloc.start()
    fastrecon.fit(data, model.tags, method="classical")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rows.nbytes / 4


def test_every_layout_gives_the_same_result(model, rows):
    expected = model.diagnose(rows)
    unaligned = np.frombuffer(b"x" + rows.tobytes(), offset=1).reshape(rows.shape)
    masked = np.ma.array(np.nan_to_num(rows), mask=np.isnan(rows))
    for data in np.asfortranarray(rows), np.repeat(rows, 2, axis=0)[::2], rows.astype(">f8"), rows.tolist(), unaligned, masked:
        assert_identical(model.diagnose(data), expected)
    assert_identical(model.diagnose(pd.DataFrame(rows, columns=model.tags).astype("Float64")), expected)


def test_words_among_readings_are_missing_values(model, rows):
    data, gappy = pd.DataFrame(rows, columns=model.tags).astype({"sump_level": str}), rows.copy()
    data.loc[3:5, "sump_level"], gappy[3:6, model.tags.index("sump_level")] = ["Bad Input", "", None], np.nan
    assert_identical(model.diagnose(data), model.diagnose(gappy))
    assert fastrecon.fit(data.assign(shift="day"), method="classical").tags == model.tags


def test_the_input_is_left_alone(model, rows):
    data = pd.DataFrame(rows[:, ::-1].copy(), columns=model.tags[::-1])
    assert_identical(model.diagnose(data)[list(model.tags)], model.diagnose(rows)[list(model.tags)])
    np.testing.assert_array_equal(data, rows[:, ::-1])


def test_times_in_every_form(lagged_model, broken_wastewater):
    data, expected = broken_wastewater, lagged_model.diagnose(broken_wastewater)
    assert_identical(lagged_model.diagnose(data.set_index("time")), expected.set_index("time"))
    zoned = data.time.dt.tz_localize("UTC").dt.tz_convert("America/New_York")
    for times in data.time.astype(str), zoned:
        assert_identical(lagged_model.diagnose(data.assign(time=times)), expected.assign(time=times))
        assert_identical(lagged_model.diagnose(data.assign(time=times).set_index("time")), expected.assign(time=times).set_index("time"))
    array = data.iloc[:, 1:].apply(pd.to_numeric, errors="coerce").to_numpy()
    assert_identical(lagged_model.diagnose(array, times=data.time.to_numpy()), expected.drop(columns="time"))


def test_a_plant_takes_an_array_of_its_variables(circuit, flotation):
    rows = np.column_stack([flotation[tag] if tag else np.zeros(len(flotation)) for tag in circuit.tags])
    assert_identical(circuit.reconcile(rows), circuit.reconcile(flotation).drop(columns="time"))


def test_no_rows_give_the_columns(lagged_model, wastewater, tank, tank_readings):
    assert_identical(lagged_model.diagnose(wastewater[:0]), lagged_model.diagnose(wastewater)[:0])
    assert_identical(tank.reconcile(tank_readings[:0]), tank.reconcile(tank_readings)[:0])


def test_pickles(lagged_model, wastewater, tank, tank_readings):
    assert_identical(pickle.loads(pickle.dumps(lagged_model)).diagnose(wastewater), lagged_model.diagnose(wastewater))
    assert_identical(pickle.loads(pickle.dumps(tank)).reconcile(tank_readings), tank.reconcile(tank_readings))


def test_threads_share_a_model(model, rows):
    expected = model.diagnose(rows, threads=1)
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda threads: model.diagnose(rows, threads=threads), range(1, 13)):
            assert_identical(result, expected)


def test_more_suspects_than_first_guessed(model, rows, monkeypatch):
    expected = model.diagnose(rows)
    assert expected.suspects.count() > 1
    monkeypatch.setattr(_handle, "SUSPECTS_PER_ROW", 0)
    assert_identical(model.diagnose(rows), expected)


def test_notes_name_a_tag_that_is_set_aside(wastewater):
    assert any("'débit' is set aside" in note for note in fastrecon.fit(wastewater.assign(débit=1.0)).notes)


def test_a_dropped_plant_is_freed():
    pointer = fastrecon.Plant(TANK)._handle.pointer
    gc.collect()
    assert library().fastrecon_describe(pointer, _abi.Description()) == _abi.ERROR_ARGUMENT


@pytest.mark.parametrize("message, call", [
    ("not a method", lambda data, model: fastrecon.fit(data, method="magic")),
    ("alpha must be above 0", lambda data, model: fastrecon.fit(data, alpha=0)),
    ("false alarm rate", lambda data, model: fastrecon.fit(data, alpha=0.9)),
    ("Too few rows", lambda data, model: fastrecon.fit(data[:1])),
    ("no column 'flow'", lambda data, model: fastrecon.fit(data, ["flow"])),
    ("no columns of numbers", lambda data, model: fastrecon.fit(data[["time"]])),
    ("Give tags", lambda data, model: fastrecon.fit(np.ones((9, 3)))),
    ("not a tag", lambda data, model: fastrecon.fit(data, derive={"x": "2 * nothing"})),
    ("3 columns, and 10", lambda data, model: model.diagnose(np.ones((9, 3)))),
    ("2-dimensional", lambda data, model: model.diagnose(np.ones(10))),
    ("share no tag", lambda data, model: model.diagnose(data.add_prefix("other "))),
    ("'sump_level' holds timedelta", lambda data, model: model.diagnose(data.assign(sump_level=data.time.diff()))),
    ("two columns named 'status'", lambda data, model: model.diagnose(data.assign(status=1.0))),
    ("ISO 8601", lambda data, model: model.diagnose(data.assign(time="03/04/2026"))),
    ("Row 5 .* has no time", lambda data, model: model.diagnose(data.assign(time=data.time.mask(data.index == 5)))),
    ("4 times for", lambda data, model: model.diagnose(data, times=data.time[:4])),
    ("threads must be above 0", lambda data, model: model.diagnose(data, threads=0)),
    ("damaged", lambda data, model: fastrecon.Model.from_json(model.to_json()[:200])),
    ("[Ll]ine 2", lambda data, model: fastrecon.Plant("streams:\n  feed: {to: cell, sigma: wide}")),
    ("window must be from", lambda data, model: fastrecon.Plant(TANK, window=10**12)),
    ("no readings of 'FI-101'", lambda data, model: fastrecon.Plant.load(EXAMPLES / "flotation.yaml").reconcile(data)),
])
def test_bad_input_is_explained(wastewater, lagged_model, message, call):
    with pytest.raises(InputError, match=message):
        call(wastewater, lagged_model)


def test_an_integer_that_would_wrap_is_refused(wastewater):
    with pytest.raises(ValueError, match="lags=4294967297"):
        fastrecon.fit(wastewater, lags=2**32 + 1)
