"""Frames equal the command line's tables."""
import pytest

import fastrecon
from fastrecon._abi import RECONCILE_METHODS
from support import EXAMPLES, TANK, TOOL, assert_same_table, run, tool

RECONCILE_FLOTATION = ("reconcile", "--each-row", EXAMPLES / "flotation.csv", "--plant", EXAMPLES / "flotation.yaml")


def written(frame, folder):
    frame.to_csv(folder / "data.csv", index=False)
    return folder / "data.csv"


def test_monitor(model, wastewater):
    result = model.diagnose(wastewater)
    assert {"ok", "fault"} <= set(result.status)
    assert_same_table(result, tool("monitor", "--each-row", EXAMPLES / "wastewater.csv"))


@pytest.mark.parametrize("options, flags", [
    ({"method": "scale-m", "components": 4, "alpha": 0.001}, "--method scale-m --components 4 --alpha 0.001"),
    ({"method": "local", "beta": 0}, "--method local --beta 0"),
    ({"method": "classical", "derive": {"head": "sqrt(sump_level[-1])"}}, "--method classical --derive head=sqrt(sump_level[-1])"),
])
def test_fit_options(wastewater, options, flags):
    result = fastrecon.fit(wastewater, **options).diagnose(wastewater)
    assert_same_table(result, tool("monitor", "--each-row", EXAMPLES / "wastewater.csv", *flags.split()))


def test_lags_do_not_cross_gaps(lagged_model, broken_wastewater, tmp_path):
    result = lagged_model.diagnose(broken_wastewater)
    assert_same_table(result, tool("monitor", "--each-row", written(broken_wastewater, tmp_path), "--lags", 2))
    timeless = lagged_model.diagnose(broken_wastewater.drop(columns="time"))
    assert timeless.score[39] == result.score[39] and timeless.score[40] != result.score[40]


def test_reordered_absent_unknown_and_text_columns(model, wastewater, tmp_path):
    data = wastewater[["time", *reversed(model.tags[1:])]].rename(columns={"sump_level": "SUMP_LEVEL"}).assign(shift="day", extra=1.5)
    model.save(tmp_path / "model.json")
    with pytest.warns(UserWarning, match=model.tags[0]):
        result = model.diagnose(data)
    assert_same_table(result, tool("monitor", "--each-row", written(data, tmp_path), "--model", tmp_path / "model.json"))


def test_loads_the_command_lines_model(wastewater, tmp_path):
    (tmp_path / "model.json").write_text(tool("fit", EXAMPLES / "wastewater.csv", "--lags", 1))
    result = fastrecon.Model.load(tmp_path / "model.json").diagnose(wastewater)
    assert_same_table(result, tool("monitor", "--each-row", EXAMPLES / "wastewater.csv", "--model", tmp_path / "model.json"))


@pytest.mark.parametrize("method", RECONCILE_METHODS)
def test_reconcile(flotation, method):
    result = fastrecon.Plant.load(EXAMPLES / "flotation.yaml", method=method).reconcile(flotation)
    assert set(result.status) > {"ok"}
    assert_same_table(result, tool(*RECONCILE_FLOTATION, "--method", method))


@pytest.mark.parametrize("options", [
    {"alpha": 0.2, "outlier_share": 0.3, "width_ratio": 5},
    {"method": "cauchy", "cauchy_width": 1},
    {"method": "exhaustive", "max_suspects": 1},
])
def test_reconcile_options_and_statistics(flotation, options):
    flags = [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), value)]
    result = fastrecon.Plant.load(EXAMPLES / "flotation.yaml", **options).reconcile(flotation, statistics=True)
    assert_same_table(result, tool(*RECONCILE_FLOTATION, "--statistics", *flags))


def test_plant_with_lags(tank, tank_readings, tmp_path):
    (tmp_path / "tank.yaml").write_text(TANK)
    joined, apart = fastrecon.reconcile(tank_readings, tank, each_row=True).table, tank.reconcile(tank_readings)
    assert "fault" in set(joined.status)
    command = "reconcile", written(tank_readings, tmp_path), "--each-row", "--plant", tmp_path / "tank.yaml", "--window", 6
    assert_same_table(joined, tool(*command))
    assert apart.status.equals(joined.status)
    assert ((apart.level - joined.level).abs() < apart["level.sd"]).all()


def test_version():
    assert f"FastRecon {fastrecon.version()}\n" in run(TOOL, "info").stdout
