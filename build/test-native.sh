#!/usr/bin/env bash
# Builds libfastrecon, then runs the C example, the Python tests and the Dask tests. For Debian; arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

build/need.sh clang zlib1g-dev binutils qemu-user python3-{numpy,pandas,distributed,pytest,pip,setuptools,wheel,matplotlib}

# The tests compare frames with the command line's tables.
dotnet build src/FastRecon.Cli -c Release --nologo --verbosity quiet
build/build-native.sh
if grep -q -a ParquetSharpNative artifacts/native/*/libfastrecon.so; then
  echo "The C library must not call ParquetSharp." >&2
  exit 1
fi
dotnet build native/FastRecon.Native.Comparison -c Release --nologo --verbosity quiet
dotnet format native/FastRecon.Native --verify-no-changes --no-restore
dotnet format whitespace native --folder --verify-no-changes
dotnet format whitespace tests/FastRecon.Runner --folder --verify-no-changes

PYTHONPATH=$PWD/native/python/src /usr/bin/python3 -m pytest native/python -q "$@"
