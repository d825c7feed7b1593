using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>Finds the longest run of rows in which no reading changes. A feed that has stopped is perfectly consistent, so no model sees it.</summary>
internal sealed class FrozenRows
{
    private const int LeastRows = 10;
    private double[] _last = [];
    private (RowName Start, long Rows) _current, _longest;

    public void Add(TableBlock block)
    {
        for (int row = 0; row < block.Count; row++)
        {
            ReadOnlySpan<double> readings = block.Row(row);
            bool repeats = readings.SequenceEqual(row > 0 ? block.Row(row - 1) : _last) && readings.ContainsAnyExcept(double.NaN);
            _current = !repeats ? default : _current.Rows > 0 ? _current with { Rows = _current.Rows + 1 } : (block.NameOf(row), 1);
            _longest = _current.Rows > _longest.Rows ? _current : _longest;
        }

        _last = block.Count > 0 ? [.. block.Row(block.Count - 1)] : _last;
    }

    public void Report(Invocation call)
    {
        if (_longest.Rows >= LeastRows)
        {
            call.Warn($"No reading changes for {Wording.Count(_longest.Rows, "row")} from {_longest.Start}. A frozen feed can pass as ok.");
        }
    }
}
