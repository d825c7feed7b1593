#!/usr/bin/env bash
# Runs the Python tests on conda-forge's newest pandas, polars, Arrow, Dask and Spark. Run build/test-native.sh first.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

env=$(build/conda-env.sh newest python numpy pandas polars pyarrow dask distributed pyspark openjdk=17 matplotlib-base \
  pytest pip setuptools wheel)
FASTRECON_NEWEST=1 JAVA_HOME=$env/lib/jvm PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=$PWD/native/python/src \
  "$env/bin/python" -m pytest native/python -q "$@"
