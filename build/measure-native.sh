#!/usr/bin/env bash
# Prints the figures of the C library and of Python in docs/performance.md. Run it on a quiet machine.
set -euo pipefail
cd "$(dirname "$0")/.."

build/build-native.sh
dotnet build native/FastRecon.Native.Comparison -c Release --nologo --verbosity quiet
compare=artifacts/bin/FastRecon.Native.Comparison/release/FastRecon.Native.Comparison

echo "| bits | tags | JIT, million rows a second | C library | C library's speed |"
echo "|---|---|---|---|---|"
if grep -qw avx512vl /proc/cpuinfo; then
  DOTNET_PreferredVectorBitWidth=512 $compare "$PWD/artifacts/native/avx512/libfastrecon.so"
fi
DOTNET_EnableAVX512=0 $compare "$PWD/artifacts/native/avx2/libfastrecon.so"
echo
PYTHONPATH=native/python/src /usr/bin/python3 native/python/benchmarks/throughput.py
