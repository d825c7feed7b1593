"""A driver and two executors, each its own process on loopback."""
import os
import signal
import sys

import pandas as pd
import pytest

from support import optional

pyspark = optional("pyspark")


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark")
    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable, SPARK_WORKER_DIR=str(folder),
        SPARK_HOME=pyspark.__path__[0], SPARK_SCALA_VERSION="2.13")
    settings = {
        "spark.driver.host": "127.0.0.1", "spark.ui.enabled": "false", "spark.sql.shuffle.partitions": "4", "spark.local.dir": str(folder),
        "spark.sql.adaptive.enabled": "false", "spark.sql.session.timeZone": "UTC", "spark.sql.warehouse.dir": str(folder),
        "spark.executorEnv.PYTHONPATH": os.environ.get("PYTHONPATH", "")}
    session = pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
    yield session
    session.stop()


def test_assets_equal_one_process_even_when_an_executor_is_killed(spark, model, lagged_model, wastewater, rows, tmp_path):
    import fastrecon.spark

    readings = pd.DataFrame(rows, columns=model.tags).assign(time=wastewater.time)
    assets = {"north": (model, readings), "south": (lagged_model, readings[300:]), "east": (model, readings[:1100])}
    fleet = spark.createDataFrame(pd.concat(data.assign(asset=name) for name, (_, data) in assets.items()).sample(frac=1, random_state=1))
    tables, events = fastrecon.spark.judge({name: fastrecon.MonitorStream(own) for name, (own, _) in assets.items()}, fleet, by="asset")
    killed = tmp_path / "killed"

    def kill_the_first_executor(batches):
        """A worker is the child of a daemon, which is the child of its executor."""
        for batch in batches:
            if not killed.exists():
                killed.touch()
                with open(f"/proc/{os.getppid()}/stat") as daemon:
                    os.kill(int(daemon.read().rsplit(")")[-1].split()[1]), signal.SIGKILL)
            yield batch

    tables, events = tables.mapInPandas(kill_the_first_executor, tables.schema).toPandas(), events.toPandas()
    assert killed.exists()
    for name, (own, data) in assets.items():
        whole = fastrecon.monitor(data, own)
        for found, expected in (tables, whole.table), (events, whole.events):
            assert found[found.asset == name].drop(columns="asset").to_csv(index=False) == expected.to_csv(index=False)
