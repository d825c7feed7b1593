import numpy as np
import pandas as pd
import pytest

import fastrecon
from support import EXAMPLES, TANK, read_csv, tank_series, with_gaps


@pytest.fixture(scope="session")
def wastewater():
    return read_csv(EXAMPLES / "wastewater.csv")


@pytest.fixture(scope="session")
def broken_wastewater(wastewater):
    return with_gaps(wastewater)


@pytest.fixture(scope="session")
def flotation():
    return read_csv(EXAMPLES / "flotation.csv")


@pytest.fixture(scope="session")
def tank_readings():
    return tank_series()


@pytest.fixture(scope="session")
def model(wastewater):
    return fastrecon.fit(wastewater)


@pytest.fixture
def rows(model, wastewater):
    return np.ascontiguousarray(wastewater[list(model.tags)].apply(pd.to_numeric, errors="coerce"))


@pytest.fixture(scope="session")
def lagged_model(broken_wastewater):
    return fastrecon.fit(broken_wastewater, lags=2)


@pytest.fixture(scope="session")
def circuit():
    return fastrecon.Plant.load(EXAMPLES / "flotation.yaml")


@pytest.fixture(scope="session")
def tank():
    return fastrecon.Plant(TANK, window=6)


def pytest_unconfigure(config):
    counts = config.pluginmanager.get_plugin("terminalreporter").stats
    passed, failed, errors, skipped = (len(counts.get(outcome, [])) for outcome in ("passed", "failed", "error", "skipped"))
    print(f"native: {passed} passed, {failed + errors} failed, {skipped} skipped")
