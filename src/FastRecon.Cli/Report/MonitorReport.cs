using FastRecon.Cli.Options;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Report;

/// <summary>Gathers the figures that monitor.js lays out.</summary>
internal sealed class MonitorReport
{
    private const int MostNotes = 50, MostMembers = 100;
    private readonly ReportFile _file;
    private readonly SiteModel _model;
    private readonly SiteMonitor _monitor;
    private readonly IStreamLog _log;
    private readonly FindingDigest _digest;
    private readonly Envelope _measured, _validated;

    public MonitorReport(ReportFile file, SiteModel model, SiteMonitor monitor, IStreamLog log)
    {
        _file = file;
        _model = model;
        _monitor = monitor;
        _log = log;
        _digest = log.CreateDigest(otherChannels: 2 * model.Tags.Count);
        _measured = _digest.Axis.Follow(model.Tags.Count);
        _validated = _digest.Axis.Follow(model.Tags.Count);
    }

    /// <summary>The readings and the validated values are rows of the model's tags.</summary>
    public void Add(TableBlock block, Findings findings, ReadOnlySpan<double> readings, ReadOnlySpan<double> validated)
    {
        foreach (int row in _digest.Add(block, findings))
        {
            _measured.Add(readings[(row * _model.Tags.Count)..]);
            _validated.Add(validated[(row * _model.Tags.Count)..]);
        }
    }

    /// <param name="source">The name of the data.</param>
    /// <param name="unused">The data's tags that the model does not have.</param>
    /// <param name="run">Threads and cancellation.</param>
    public void Write(string source, IEnumerable<string> unused, RunOptions run)
    {
        IEnumerable<SetAsideTag> strangers = unused.Select(tag => new SetAsideTag(tag, "it is not in the model"));
        _file.Write("monitor", source, new
        {
            Findings = _digest.Complete(_measured, _validated),
            Model = FitOptions.Describe(_model),
            Converged = _model.Whole?.Converged != false,
            Notices = _monitor.Notices(),
            LeftOut = Excerpt.Of(_monitor.SetAside.Concat(strangers), Excerpt.MostTableRows),
            Notes = Excerpt.Of(_model.Notes, MostNotes),
            EachRow = _monitor.EachRow && _model.Whole is PcaModel whole ? Describe(whole, run) : null,
            Watched = _monitor.EachRow
                ? null
                : Excerpt.Of(_model.Units.SelectMany(unit => unit.Analyse()), Excerpt.MostTableRows),
            Units = _log is EventLog events && _monitor.Units.Count > 1 ? DescribeUnits(events) : null,
        });
    }

    private static object Describe(PcaModel model, RunOptions run)
    {
        ModelAnalysis analysis = new(model, run);
        return new
        {
            model.Components,
            ErrorCurve = analysis.Space.ReconstructionErrorCurve,
            Groups = Excerpt.OfGroups(analysis.Groups),
            Tags = Excerpt.Of(analysis.Tags, Excerpt.MostTableRows),
        };
    }

    /// <summary>The most troubled first.</summary>
    private Excerpt DescribeUnits(EventLog log)
    {
        Dictionary<string, SiteUnit> units = _model.Units.ToDictionary(unit => unit.Name);
        return Excerpt.Of(log.RankedUnits, Excerpt.MostTableRows, unit => new
        {
            unit.Name,
            unit.Events,
            unit.UpsetRows,
            NeedingAttention = Excerpt.Of(unit.NeedingAttention, MostMembers),
            Tags = Excerpt.Of(units[unit.Name].Tags, MostMembers),
        });
    }
}
