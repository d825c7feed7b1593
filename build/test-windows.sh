#!/usr/bin/env bash
# Publishes the tool for win-x64, and runs the README's job and what differs on Windows under Debian's Wine.
set -euo pipefail
cd "$(dirname "$0")/.."

build/need.sh wine wine64
dotnet publish src/FastRecon.Cli -r win-x64 --self-contained -o artifacts/windows/tool -v quiet
dotnet build src/FastRecon.Cli -c Release -v quiet
export WINEPREFIX=$PWD/artifacts/windows/wine WINEDEBUG=-all
root=$PWD
on_windows() { env -u DOTNET_ROOT wine "$root/artifacts/windows/tool/fastrecon.exe" "$@"; }
on_linux() { "$root/artifacts/bin/FastRecon.Cli/release/fastrecon" "$@"; }
verdicts() { cut -d, -f1,2,4 "$@"; }

rm -rf artifacts/windows/work && mkdir artifacts/windows/work && cd artifacts/windows/work
cp "$root/examples/wastewater.csv" .
on_linux monitor wastewater.csv -o expected.csv > /dev/null

echo "The README's job, twice, so that the second replaces the files of the first"
for _ in 1 2; do on_windows monitor wastewater.csv -o result.csv --report report.html > summary.txt; done
cmp <(verdicts result.csv) <(verdicts expected.csv)
grep -q 'pumped_flow *bias' summary.txt && grep -q pumped_flow report.html

echo "Wildcards, a name and a tag beyond ASCII, Parquet and standard input"
head -1000 wastewater.csv > 'día 1.csv' && (head -1 wastewater.csv && tail -n +1001 wastewater.csv) > 'día 2.csv'
LC_ALL=C.UTF-8 on_windows convert 'día ?.csv' -o all.parquet > /dev/null
cmp <(on_windows convert all.parquet 2> /dev/null) <(on_linux convert wastewater.csv 2> /dev/null)
[[ $(printf 'débit,b\n1,2\n' | on_windows convert - 2> /dev/null) == $'row,débit,b\n1,1,2' ]]

echo "Two runs with a state"
on_windows fit wastewater.csv -o model.json > /dev/null
on_windows monitor wastewater.csv --to 2026-03-12 --model model.json --state run.state -o first.csv > /dev/null
on_windows monitor wastewater.csv --model model.json --state run.state -o second.csv > /dev/null
cmp <(cat first.csv && tail -n +2 second.csv) result.csv
[[ -z $(find . -name '*.part' -o -name '*.lock') ]]
echo Passed
