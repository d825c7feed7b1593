#!/usr/bin/env bash
# Times the engines beside their peers, and prints the tables of docs/performance.md. Arguments choose sections, such as "local fit".
set -euo pipefail
cd "$(dirname "$0")/.."

build/need.sh r-cran-robustbase r-cran-rrcov libopenblas0-pthread
peers=$(build/conda-env.sh engine-peers python numpy scipy pandas scikit-learn numba)
mkl=$(build/conda-env.sh mkl mkl)
dotnet build benchmarks/FastRecon.Benchmarks -c Release -v quiet >&2

# OpenBLAS does not recognise every AVX-512 processor, and the peers are to have their best kernels.
if grep -q avx512f /proc/cpuinfo; then export OPENBLAS_CORETYPE=SkylakeX; fi
MKL_LIBRARY=$mkl/lib/libmkl_rt.so PYTHONDONTWRITEBYTECODE=1 "$peers/bin/python" benchmarks/peers/compare.py "$@"
