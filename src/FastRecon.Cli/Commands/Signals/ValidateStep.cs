using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>
/// Runs blocks of rows through a <see cref="ValidateStream"/>, and counts the zones as table 1 of Näsi, Sorsa and
/// Leiviskä 2005 does.
/// </summary>
internal sealed class ValidateStep(
    ValidateStream stream, TableSchema data, int tag, ReferenceSource reference, EventLog log, RunOptions run) : IStep
{
    // In the order of FuzzyZone.
    private static readonly string[] Statuses = ["valid", "fuzzy", "invalid", "nodata"];
    private readonly long[] _zones = new long[Statuses.Length];
    private readonly int[] _columns = [tag, reference.Column];
    private readonly StreamResults _results = new();
    private readonly ResultBlock _table =
        new(new([new("status", IsText: true)], [.. stream.Columns.Skip(ValidateCells.Weight)]), data);

    private double[] _rows = [];
    private long _unreferenced;

    public TableSchema Schema => _table.Schema;

    public ValidateReport? Report { get; init; }

    public void Push(TableBlock block, TableWriter? writer)
    {
        Span<double> rows = Buffers.Reserve(ref _rows, block.Count * _columns.Length);
        TagMap.Gather(block, _columns, rows);
        log.Expect(block);
        stream.Judge(rows, _results, block.Times, run);
        log.Add(_results);
        Report?.Add(block, _results);
        _table.Reset(block.Count);
        for (int row = 0; row < block.Count; row++)
        {
            ReadOnlySpan<double> cells = _results.Values.Slice(row * ValidateCells.Count, ValidateCells.Count);
            cells[ValidateCells.Weight..].CopyTo(_table.Values[(row * (ValidateCells.Count - ValidateCells.Weight))..]);
            _table.Text(0)[row] = Statuses[(int)cells[ValidateCells.Zone]];
            _zones[(int)cells[ValidateCells.Zone]]++;
            _unreferenced += double.IsNaN(cells[ValidateCells.Reference]) ? 1 : 0;
        }

        writer?.Take(_table.ToTable(block));
    }

    /// <summary>Ends the series. No row waits, so this only gives out the last events.</summary>
    public void Finish(TableWriter? writer)
    {
        stream.Finish(_results, run);
        log.Add(_results);
    }

    public void Summarise(Invocation call)
    {
        long rows = _zones.Sum();
        call.Summary.Table(
            ["status", "rows", "share"],
            Statuses.Zip(_zones, (status, count) => new[] { status, $"{count}", Summary.Share(count, rows) }));
        string without = _unreferenced == 0 ? ""
            : $" {Wording.Count(_unreferenced, "row")} had none, or a stale one, and got the constant limits.";
        call.Summary.Line($"{Wording.Count(stream.References, "reference value")}.{without}");
        if (stream.Pairs > 0)
        {
            call.Summary.Line(
                $"From {Wording.Count(stream.Pairs, "pair")} with a reading, "
                    + $"the sensor's offset ends at {Summary.Signed(stream.Offset)}.");
        }

        if (rows > 0 && _unreferenced == rows)
        {
            call.Warn(
                $"No row has a reference: {reference.Name} has no value that is known, and not stale, "
                    + "at the time of a reading.");
        }
    }
}

/// <summary>The positions of <see cref="ValidateStream.Columns"/>.</summary>
internal static class ValidateCells
{
    public const int Zone = 0, Weight = 1, Value = 2, Measured = 3, Reference = 4, FuzzyLow = 6, FuzzyHigh = 7;
    public const int Count = 9;
}
