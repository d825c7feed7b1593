#!/usr/bin/env bash
# Times the tool on large files beside polars, pyarrow and DuckDB, and on a query beside psql. Arguments go to files.py.
# It needs micromamba for the peers, PostgreSQL for the section `database`, and 10 GB in the temporary folder.
set -euo pipefail
cd "$(dirname "$0")/../.."

peers=${PEERS:-$(build/conda-env.sh file-peers python numpy polars pyarrow python-duckdb)}
if [[ -z ${FASTRECON:-} ]]; then
    dotnet publish src/FastRecon.Cli -c Release --use-current-runtime -o artifacts/tool -v quiet
fi
PYTHONDONTWRITEBYTECODE=1 "$peers/bin/python" benchmarks/files/files.py "${FASTRECON:-artifacts/tool/fastrecon}" "$@"
