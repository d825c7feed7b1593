using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>Validates blocks of rows, and counts the zones as table 1 of Näsi, Sorsa and Leiviskä 2005 does.</summary>
internal sealed class ValidateStep(FuzzyValidator validator, int tag, ReferenceFeed references, ValidateReport? report)
{
    // In the order of FuzzyZone.
    private static readonly string[] Statuses = ["valid", "fuzzy", "invalid", "nodata"];
    private readonly long[] _zones = new long[Statuses.Length];
    private long _unreferenced;

    public static ResultLayout Layout { get; } =
        new([new("status", IsText: true)], ["weight", "value", "measured", "reference", "low", "fuzzy_low", "fuzzy_high", "high"]);

    public void Compute(TableBlock block, ResultBlock results)
    {
        Span<string?> statuses = results.Text(0);
        for (int row = 0; row < block.Count; row++)
        {
            double measured = block.Row(row)[tag];
            ValidatedReading result = validator.Push(measured, references.Advance(validator, block, row));
            ReadOnlySpan<double> cells =
                [result.Weight, result.Value, measured, result.Reference, validator.Limits.Low, result.FuzzyLow, result.FuzzyHigh, validator.Limits.High];
            cells.CopyTo(results.Values[(row * cells.Length)..]);
            statuses[row] = Statuses[(int)result.Zone];
            _zones[(int)result.Zone]++;
            _unreferenced += double.IsNaN(result.Reference) ? 1 : 0;
            report?.Push(measured, result);
        }

        report?.Add(block);
    }

    public void Report(Invocation call)
    {
        long rows = _zones.Sum();
        call.Summary.Table(["status", "rows", "share"], Statuses.Zip(_zones, (status, count) => new[] { status, $"{count}", Summary.Share(count, rows) }));
        string without = _unreferenced == 0 ? "" : $" {Wording.Count(_unreferenced, "row")} had none, or a stale one, and got the constant limits.";
        call.Summary.Line($"{Wording.Count(references.Count, "reference value")}.{without}");
        if (references.BeyondLimits > 0)
        {
            call.Warn($"{references.Name} is outside the absolute limits in {Wording.Count(references.BeyondLimits, "value")}, first "
                + $"{references.FirstBeyondLimits}. A reference is trusted, so a mistyped one goes into the output.");
        }

        if (_unreferenced == rows)
        {
            call.Warn($"No row has a reference: {references.Name} has no value that is known, and not stale, at the time of a reading.");
        }
    }
}
