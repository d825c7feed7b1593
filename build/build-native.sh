#!/usr/bin/env bash
# Builds artifacts/native/BUILD/libfastrecon.so, and puts it into the Python package. For Linux; needs clang and zlib.
# The arguments are the builds: by default avx2 and avx512 on x86-64, and neon on Arm.
set -euo pipefail
cd "$(dirname "$0")/.."

stop() { echo "$1" >&2; exit 1; }
case $(uname -sm) in
  "Linux x86_64") usual="avx2 avx512" ;;
  "Linux aarch64") usual=neon ;;
  *) stop "libfastrecon builds on Linux on x86-64 or 64-bit Arm, not on $(uname -sm)." ;;
esac
command -v dotnet > /dev/null || stop "The .NET 10 SDK is needed to build libfastrecon, and there is no 'dotnet' on the PATH."
command -v clang > /dev/null || stop "clang is needed to link libfastrecon. On Debian: apt-get install clang zlib1g-dev"

for vectors in ${*:-$usual}; do
  dotnet publish native/FastRecon.Native -c Release -p:Vectors="$vectors" --nologo --verbosity quiet
  install -D "artifacts/native/$vectors/libfastrecon.so" "native/python/src/fastrecon/lib/$vectors/libfastrecon.so"
done
cp native/include/fastrecon.h artifacts/native/
