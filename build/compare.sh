#!/usr/bin/env bash
# Times FastRecon beside its peers, and prints the tables of docs/performance.md. Arguments choose sections, such as "local fit".
set -euo pipefail
cd "$(dirname "$0")/.."

build/need.sh python3-numpy python3-scipy python3-pandas python3-sklearn r-cran-robustbase r-cran-rrcov libopenblas0-pthread
dotnet build benchmarks/FastRecon.Benchmarks -c Release -v quiet >&2
dotnet publish src/FastRecon.Cli --use-current-runtime -o artifacts/tool -v quiet >&2

# Debian's OpenBLAS does not recognise every AVX-512 processor, and the peers are to have their best kernels.
if grep -q avx512f /proc/cpuinfo; then export OPENBLAS_CORETYPE=SkylakeX; fi
PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 benchmarks/peers/compare.py artifacts/tool/fastrecon "$@"
