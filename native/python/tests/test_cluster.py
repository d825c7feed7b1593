"""A scheduler and two workers, each its own process on loopback."""
import os
import subprocess
import sys
import time

import dask
import dask.dataframe as dd
import distributed
import pytest

import fastrecon.dask
from support import assert_identical

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 120


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "The cluster is stuck."
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    """A client, and the workers by process id."""
    contact, started = tmp_path / "scheduler.json", []

    def start(program, *options):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, "--scheduler-file", contact, *options]
        started.append(subprocess.Popen(command, cwd=tmp_path))
        return started[-1]

    try:
        start("dask_scheduler", "--port", "0")
        workers = [start("dask_worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path) for _ in range(2)]
        wait_until(contact.exists)
        with distributed.Client(scheduler_file=str(contact), timeout=PATIENCE) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            yield client, {worker.pid: worker for worker in workers}
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_results_equal_one_process(cluster, model, lagged_model, broken_wastewater, circuit, flotation, tank, tank_readings):
    data = broken_wastewater
    for engine in model, lagged_model:
        assert_identical(fastrecon.dask.diagnose(engine, dd.from_pandas(data, npartitions=7)).compute(), engine.diagnose(data))
    for plant, readings in (circuit, flotation), (tank, tank_readings):
        assert_identical(fastrecon.dask.reconcile(plant, dd.from_pandas(readings, chunksize=29)).compute(), plant.reconcile(readings))

    units = {"inlet": data.iloc[:, :6], "basin": data.iloc[:, [0, 6, 7, 8, 9, 10]], "all": data}
    histories = {"inlet": units["inlet"], "basin": dask.delayed(units["basin"]), "all": dd.from_pandas(data, npartitions=3)}
    (models,) = dask.compute(fastrecon.dask.fit_units(histories, lags=1))
    assert {unit: models[unit].to_json() for unit in models} == {unit: fastrecon.fit(units[unit], lags=1).to_json() for unit in units}


def test_results_survive_a_worker_killed_midway(cluster, lagged_model, broken_wastewater, tank, tank_readings, tmp_path):
    client, workers = cluster
    hold, stalled = tmp_path / "hold", tmp_path / "stalled"

    def stall_midway(result):
        """Stops one worker at its third partition, with earlier results in its memory and more work in its queue."""
        worker = distributed.get_worker()
        worker.partitions_done = getattr(worker, "partitions_done", 0) + 1
        if worker.partitions_done == 3 and hold.read_text() == str(os.getpid()):
            stalled.touch()
            time.sleep(PATIENCE)
        return result

    victim = next(iter(workers.values()))
    hold.write_text(str(victim.pid))
    assets = [broken_wastewater[first:] for first in (0, 100, 200)]
    results = [
        fastrecon.dask.diagnose(lagged_model, dd.from_pandas(broken_wastewater, npartitions=30)),
        fastrecon.dask.reconcile(tank, dd.from_pandas(tank_readings, npartitions=30)),
        *(fastrecon.dask.judge(fastrecon.MonitorStream(lagged_model), dd.from_pandas(asset, npartitions=6)).table for asset in assets)]
    futures = client.compute([result.map_partitions(stall_midway, meta=result._meta) for result in results])
    wait_until(stalled.exists)
    assert not all(future.done() for future in futures)
    victim.kill()

    diagnosed, reconciled, *monitored = (future.result(PATIENCE) for future in futures)
    assert len(client.nthreads()) == 1
    assert_identical(diagnosed, lagged_model.diagnose(broken_wastewater))
    assert_identical(reconciled, tank.reconcile(tank_readings))
    for table, asset in zip(monitored, assets):
        assert_identical(table, fastrecon.monitor(asset, lagged_model).table)
