#!/usr/bin/env bash
# Runs the native LAPACK tests against real oneMKL. Opt-in, because it downloads 600 MB; Linux on x86-64 only.
# The NuGet package of libtorch holds oneMKL 2024.2 inside libtorch_cpu.so. To test an installed oneMKL instead:
#   build/test-mkl.sh /opt/intel/oneapi/mkl/latest/lib/libmkl_rt.so.2
set -euo pipefail

library=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."

if [[ -z $library ]]; then
  package=libtorch-cpu-linux-x64
  version=2.10.0
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cat > "$scratch/download.csproj" <<PROJECT
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
  <ItemGroup><PackageDownload Include="$package" Version="[$version]" /></ItemGroup>
</Project>
PROJECT
  dotnet restore "$scratch/download.csproj"
  packages=$(dotnet msbuild "$scratch/download.csproj" -getProperty:NuGetPackageRoot)
  library=$(find "$packages/$package/$version" -name libtorch_cpu.so -print -quit)
  [[ -n $library ]] || { echo "$package $version holds no libtorch_cpu.so." >&2; exit 1; }
fi

FASTRECON_TEST_LAPACK=$library dotnet test tests/FastRecon.Tests -c Release \
  --filter FullyQualifiedName~NativeLapackTests --logger 'console;verbosity=detailed'
