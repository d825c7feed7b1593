#!/usr/bin/env bash
# Checks reconcile against SciPy and the iapws package, and the plant files against their JSON Schema.
set -euo pipefail
cd "$(dirname "$0")/.."

build/need.sh python3-iapws python3-scipy python3-jsonschema python3-yaml
if [[ -z ${FASTRECON:-} ]]; then
    dotnet build src/FastRecon.Cli -c Release --nologo -v quiet
    export FASTRECON=$PWD/artifacts/bin/FastRecon.Cli/release/fastrecon
fi
/usr/bin/python3 -B -m unittest discover -s tests/plants
