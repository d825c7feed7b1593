#!/usr/bin/env bash
# Runs the native LAPACK tests against conda-forge's oneMKL, or against the library that is given. Linux on x86-64.
set -euo pipefail

library=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
folder=$([[ -n $library ]] && dirname "$library" || echo "$(build/conda-env.sh mkl mkl)/lib")

LD_LIBRARY_PATH=$folder FASTRECON_TEST_LAPACK=${library:-mkl} \
  dotnet test tests/FastRecon.Tests --filter FullyQualifiedName~NativeLapackTests
