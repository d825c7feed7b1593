#!/usr/bin/env bash
# Builds artifacts/native/{avx2,avx512}/libfastrecon.so, and puts both into the Python package. Linux on x86-64; needs clang and zlib.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ $(uname -sm) == "Linux x86_64" ]] || { echo "libfastrecon builds on Linux on x86-64, not on $(uname -sm)." >&2; exit 1; }
command -v clang > /dev/null || { echo "clang is needed to link. On Debian: apt-get install clang zlib1g-dev" >&2; exit 1; }

for vectors in avx2 avx512; do
  dotnet publish native/FastRecon.Native -c Release -p:Vectors=$vectors --nologo --verbosity quiet
  install -D "artifacts/native/$vectors/libfastrecon.so" "native/python/src/fastrecon/lib/$vectors/libfastrecon.so"
done
cp native/include/fastrecon.h artifacts/native/
