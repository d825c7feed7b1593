"""However a series is cut, its result is that of the whole."""
import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import fastrecon.dask
from fastrecon import InputError
from support import assert_identical

CUTS = {
    "one": [],
    "even": [200, 400, 600],
    "short and empty": [0, 0, 1, 2, 2, 5, 39, 40, 40, 41, 43, 92, 93, 450, 451, 451, 453, 460, 467, 849, 851, 10**6, 10**6],
    "random": sorted(np.random.default_rng(1).integers(0, 850, 30).tolist()),
}


@pytest.fixture(autouse=True)
def in_this_process():
    with dask.config.set(scheduler="synchronous"):
        yield


def cut(frame, edges):
    return dd.from_delayed([dask.delayed(frame[start:end]) for start, end in zip([0, *edges], [*edges, None])], meta=frame[:0])


@pytest.mark.parametrize("edges", CUTS.values(), ids=CUTS)
def test_model_with_lags(lagged_model, broken_wastewater, edges):
    result = fastrecon.dask.diagnose(lagged_model, cut(broken_wastewater, edges))
    assert_identical(result.compute(), lagged_model.diagnose(broken_wastewater))


@pytest.mark.parametrize("edges", CUTS.values(), ids=CUTS)
def test_plant_with_lags(tank, tank_readings, edges):
    result = fastrecon.dask.reconcile(tank, cut(tank_readings, edges), statistics=True)
    assert_identical(result.compute(), tank.reconcile(tank_readings, statistics=True))


@pytest.mark.parametrize("edges", [CUTS["one"], CUTS["short and empty"]], ids=["one", "short and empty"])
def test_a_stream(model, wastewater, tank, tank_readings, edges):
    for stream, data, whole in [
            (fastrecon.MonitorStream(model), wastewater, fastrecon.monitor(wastewater, model)),
            (fastrecon.ReconcileStream(tank), tank_readings, fastrecon.reconcile(tank_readings, tank))]:
        table, events = (part.compute() for part in fastrecon.dask.judge(stream, cut(data, edges)))
        assert_identical(table, whole.table)
        assert_identical(events, whole.events)


def test_the_tables_and_events_of_assets_that_are_computed_together(model, wastewater):
    assets = [wastewater, wastewater[:1100]]
    runs = [fastrecon.dask.judge(fastrecon.MonitorStream(model), dd.from_pandas(asset, npartitions=2)) for asset in assets]
    (results,) = dask.compute([(run.table, run.events) for run in runs])
    for (table, events), asset in zip(results, assets):
        whole = fastrecon.monitor(asset, model)
        assert_identical(table, whole.table)
        assert_identical(events, whole.events)


def test_without_lags(model, wastewater, circuit, flotation):
    edges = CUTS["short and empty"]
    assert_identical(fastrecon.dask.diagnose(model, cut(wastewater, edges)).compute(), model.diagnose(wastewater))
    assert_identical(fastrecon.dask.reconcile(circuit, cut(flotation, edges)).compute(), circuit.reconcile(flotation))


def test_a_stretch_at_another_interval_is_judged_by_the_whole_series(tank, tank_readings):
    steps = np.where(np.arange(len(tank_readings)) < 600, 1, 5)
    data = tank_readings.assign(time=pd.Timestamp("2026-03-01") + pd.to_timedelta(np.cumsum(steps), "min"))
    assert_identical(fastrecon.dask.reconcile(tank, cut(data, [300, 700])).compute(), tank.reconcile(data))


def test_times_as_index_as_text_or_absent(tank, tank_readings):
    as_text = tank_readings.astype({"time": str})
    for data in tank_readings.set_index("time"), as_text, as_text.set_index("time"), tank_readings.drop(columns="time"):
        frame = dd.from_pandas(data, npartitions=5)
        result, expected = fastrecon.dask.reconcile(tank, frame), tank.reconcile(frame.compute())
        assert result.divisions == frame.divisions and result.dtypes.equals(expected.dtypes)
        assert_identical(result.compute(), expected)


def test_no_rows_at_all(tank, tank_readings):
    assert_identical(fastrecon.dask.reconcile(tank, cut(tank_readings[:0], [0])).compute(), tank.reconcile(tank_readings[:0]))


def test_a_missing_tag_is_found_before_computing(circuit, flotation):
    with pytest.raises(InputError, match="'FI-102'.*Did you mean 'FI-1O2'"):
        fastrecon.dask.reconcile(circuit, cut(flotation.rename(columns={"FI-102": "FI-1O2"}), [9]))


def test_data_that_change_after_counting_are_an_error(tank, tank_readings):
    length = [100]
    result = fastrecon.dask.reconcile(tank, dd.from_delayed([dask.delayed(lambda: tank_readings[:length[0]])()], meta=tank_readings[:0]))
    length[0] = 90
    with pytest.raises(InputError, match="had 100 rows"):
        result.compute()


def test_a_unit_that_cannot_be_fitted_is_named(wastewater):
    with pytest.raises(InputError, match="Unit 'dryer': Too few rows"):
        dask.compute(fastrecon.dask.fit_units({"dryer": wastewater[:1]}))
