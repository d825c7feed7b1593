#!/usr/bin/env bash
# Packs a clone of the last commit, and uses the packages as a user would: the tool, and the library from a new project.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
command -v unzip >/dev/null || "$repository/build/need.sh" unzip
work=$(mktemp -d)
# A version of its own, so that NuGet's cache cannot serve an earlier build.
version="0.0.0-check$$"
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
trap 'rm -rf "$work" "$cache"/fastrecon*/"$version"' EXIT
cd "$work"

git clone --quiet "file://$repository" clone
dotnet pack clone/FastRecon.sln -o feed -p:Version="$version" -v quiet
for package in FastRecon FastRecon.IO FastRecon.Cli; do
    test -s "feed/$package.$version.snupkg"
    grep -q -a "README.md" "feed/$package.$version.nupkg"
    grep -q -a "/$package.xml" "feed/$package.$version.nupkg"
done
# The engine stays free of native code and of what only files or databases need, and the readers of database drivers.
depends() { unzip -p "feed/$1.$version.nupkg" "$1.nuspec" | sed -n 's/.*<dependency id="\([^"]*\)".*/\1/p' | sort | xargs; }
test "$(depends FastRecon)" = "MathNet.Numerics System.Numerics.Tensors"
test "$(depends FastRecon.IO)" = "ExcelDataReader FastRecon ParquetSharp Sep YamlDotNet"
cp clone/examples/wastewater.csv .
rm -rf clone

dotnet tool install FastRecon.Cli --tool-path tool --add-source feed --version "$version" >/dev/null
tool/fastrecon monitor wastewater.csv -o result.csv --report report.html >summary.txt
grep -q pumped_flow summary.txt
test "$(grep -c ',fault,' result.csv)" -ge 240

# Parquet needs its native library to be found in the installed tool, and below in a user's program.
tool/fastrecon convert wastewater.csv -o wastewater.parquet >/dev/null
cmp <(tool/fastrecon convert wastewater.parquet 2>/dev/null) <(tool/fastrecon convert wastewater.csv 2>/dev/null)

# The ODBC provider has a build for each system, and a stub that must not be the one that is loaded.
tool/fastrecon convert 'odbc:Driver={Absent}' --query 'select 1' 2>refusal.txt && exit 1
grep -q -E "is not installed|Install unixODBC" refusal.txt

dotnet new console -o app --no-restore >/dev/null
dotnet add app package FastRecon.IO --version "$version" --no-restore >/dev/null
cat >app/Program.cs <<'PROGRAM'
using FastRecon.IO;
using FastRecon.Monitoring;

using TableReader reader = TableReader.Open(args);
double[] rows = [.. reader.ReadBlocks().SelectMany(block => block.Values.ToArray())];
PcaModel model = RobustPca.Fit(rows, reader.Schema.Tags);
Console.WriteLine(model.Tags[model.Diagnose(rows.AsSpan(1000 * model.Tags.Count, model.Tags.Count)).Suspects[0]]);
PROGRAM
dotnet build app -o built -v quiet -p:RestoreAdditionalProjectSources="$work/feed"
test "$(dotnet built/app.dll wastewater.csv)" = pumped_flow
test "$(dotnet built/app.dll wastewater.parquet)" = pumped_flow
echo "The packages install and run."
