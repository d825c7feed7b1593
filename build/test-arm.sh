#!/usr/bin/env bash
# Runs the kernel tests and the C example for linux-arm64, under QEMU on an x86-64 Debian.
set -euo pipefail
cd "$(dirname "$0")/.."

build/need.sh qemu-user clang lld gcc-aarch64-linux-gnu libc6-dev-arm64-cross libstdc++6-arm64-cross
# QEMU keeps no second mapping of the code that the runtime writes.
export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu DOTNET_EnableWriteXorExecute=0

dotnet publish tests/FastRecon.Runner -c Release -r linux-arm64 --self-contained -o artifacts/arm/tests -v quiet
qemu-aarch64 artifacts/arm/tests/FastRecon.Runner .Kernels. PublishedCaseTests

build/build-native.sh neon
aarch64-linux-gnu-gcc native/examples/monitor.c -Iartifacts/native -Lartifacts/native/neon -lfastrecon -lm -o artifacts/arm/monitor
qemu-aarch64 -E LD_LIBRARY_PATH=artifacts/native/neon artifacts/arm/monitor | tee artifacts/arm/monitor.txt
[[ $(grep -c 'cooled is off by 12 and should read 105' artifacts/arm/monitor.txt) == 2 ]]

# The wheel of this machine is to hold only its own builds.
rm -r native/python/src/fastrecon/lib/neon
