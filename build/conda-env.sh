#!/usr/bin/env bash
# conda-env.sh NAME PACKAGE...: prints the folder of an environment with these packages from conda-forge, made if need be.
set -euo pipefail
cd "$(dirname "$0")/.."

folder=$PWD/artifacts/conda/$1
shift
if [[ $(cat "$folder/.packages" 2>/dev/null) != "$*" ]]; then
  command -v micromamba > /dev/null || { echo "micromamba is needed, for conda-forge's $*." >&2; exit 1; }
  rm -rf "$folder"
  micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@" >&2
  echo "$*" > "$folder/.packages"
fi
echo "$folder"
