using FastRecon.IO;
using FastRecon.Signals;

namespace FastRecon.Cli.Report;

/// <summary>Gathers the figures that validate.js lays out. A doubtful reading counts as a fault, whose score is the weight that it lost.</summary>
internal sealed class ValidateReport
{
    private const int Reference = 0, FuzzyLow = 1, FuzzyHigh = 2, Weight = 3, Channels = 4;
    private const double TrustedWeight = 0.9;
    private static readonly FuzzyZone[] Zones = Enum.GetValues<FuzzyZone>();
    private readonly ReportFile _file;
    private readonly FindingDigest _digest;
    private readonly Envelope _measured, _output, _others, _zones;
    private readonly List<(double Measured, ValidatedReading Result)> _pending = [];
    private readonly Findings _findings = new();
    private readonly string _tag;

    public ValidateReport(ReportFile file, string tag)
    {
        (_file, _tag, _digest) = (file, tag, new([tag], Channels + Zones.Length, shortestEvent: 1));
        RowAxis axis = _digest.Axis;
        (_measured, _output, _others, _zones) = (axis.Follow(1), axis.Follow(1), axis.Follow(Channels), axis.Follow(Zones.Length));
    }

    /// <summary>Holds a row until its block is complete.</summary>
    public void Push(double measured, ValidatedReading result) => _pending.Add((measured, result));

    /// <summary>Adds the block whose rows were just pushed.</summary>
    public void Add(TableBlock block)
    {
        _findings.Reset(block.Count, Math.Max(1, block.Count));
        for (int row = 0; row < block.Count; row++)
        {
            Judge(row, _pending[row].Measured, _pending[row].Result);
        }

        foreach (int row in _digest.Add(block, _findings))
        {
            (double measured, ValidatedReading result) = _pending[row];
            _measured.Add(0, measured);
            _output.Add(0, result.Value);
            _others.Add([result.Reference, result.FuzzyLow, result.FuzzyHigh, result.Weight]);
            _zones.Add((int)result.Zone, 1);
        }

        _pending.Clear();
    }

    public void Write(string source, string reference, AbsoluteLimits limits, string origin) => _file.Write("validate", source, new
    {
        Findings = _digest.Complete(_measured, _output),
        Tag = _tag,
        ReferenceName = reference,
        Limits = new { limits.Low, limits.High, Origin = origin },
        Zones = Zones.Select(zone => new { Name = zone.ToString().ToLowerInvariant(), Rows = _zones.Whole((int)zone).Count }),
        Measured = _measured.Trace(0),
        Output = _output.Trace(0),
        Reference = _others.Trace(Reference),
        FuzzyLow = _others.Trace(FuzzyLow),
        FuzzyHigh = _others.Trace(FuzzyHigh),
        Weight = _others.Trace(Weight),
    });

    /// <summary>A sound sensor is just outside limits of two deviations in one row of twenty, so being fuzzy is not enough.</summary>
    private static bool IsDoubtful(double measured, ValidatedReading result) =>
        result.Weight < TrustedWeight || Math.Abs(measured - ((result.FuzzyLow + result.FuzzyHigh) / 2)) > result.FuzzyHigh - result.FuzzyLow;

    private void Judge(int row, double measured, ValidatedReading result)
    {
        if (result.Zone == FuzzyZone.NoData || !IsDoubtful(measured, result))
        {
            _findings.Set(row, result.Zone == FuzzyZone.NoData ? RowStatus.NoData : RowStatus.Ok, double.NaN);
            return;
        }

        double expected = double.IsNaN(result.Reference) ? measured > result.FuzzyHigh ? result.FuzzyHigh : result.FuzzyLow : result.Reference;
        _findings.Set(row, RowStatus.Fault, 1 - result.Weight, [0], [measured - expected]);
    }
}
