using FastRecon.Cli.Commands.Signals;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.Signals;

namespace FastRecon.Cli.Report;

/// <summary>Gathers the figures that validate.js lays out.</summary>
internal sealed class ValidateReport
{
    private const int Reference = 0, FuzzyLow = 1, FuzzyHigh = 2, Weight = 3, Channels = 4;
    private static readonly FuzzyZone[] Zones = Enum.GetValues<FuzzyZone>();
    private readonly ReportFile _file;
    private readonly FindingDigest _digest;
    private readonly Envelope _measured, _output, _others, _zones;
    private readonly string _tag;

    public ValidateReport(ReportFile file, EventLog log)
    {
        _file = file;
        _tag = log.Stream.Suspects[0];
        _digest = new(log, Channels + Zones.Length);
        _measured = _digest.Axis.Follow(1);
        _output = _digest.Axis.Follow(1);
        _others = _digest.Axis.Follow(Channels);
        _zones = _digest.Axis.Follow(Zones.Length);
    }

    public void Add(TableBlock block, StreamResults results)
    {
        foreach (int row in _digest.Add(block, results.Findings))
        {
            ReadOnlySpan<double> cells = results.Values[(row * ValidateCells.Count)..];
            _measured.Add(0, cells[ValidateCells.Measured]);
            _output.Add(0, cells[ValidateCells.Value]);
            _others.Add(Reference, cells[ValidateCells.Reference]);
            _others.Add(FuzzyLow, cells[ValidateCells.FuzzyLow]);
            _others.Add(FuzzyHigh, cells[ValidateCells.FuzzyHigh]);
            _others.Add(Weight, cells[ValidateCells.Weight]);
            _zones.Add((int)cells[ValidateCells.Zone], 1);
        }
    }

    public void Write(string source, string reference, AbsoluteLimits limits, string origin) =>
        _file.Write("validate", source, new
        {
            Findings = _digest.Complete(_measured, _output),
            Tag = _tag,
            ReferenceName = reference,
            Limits = new { limits.Low, limits.High, Origin = origin },
            Zones = Zones.Select(
                zone => new { Name = zone.ToString().ToLowerInvariant(), Rows = _zones.Whole((int)zone).Count }),
            Measured = _measured.Trace(0),
            Output = _output.Trace(0),
            Reference = _others.Trace(Reference),
            FuzzyLow = _others.Trace(FuzzyLow),
            FuzzyHigh = _others.Trace(FuzzyHigh),
            Weight = _others.Trace(Weight),
        });
}
