using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Report;

/// <summary>Gathers the figures that monitor.js lays out.</summary>
internal sealed class MonitorReport
{
    private readonly ReportFile _file;
    private readonly PcaModel _model;
    private readonly FindingDigest _digest;
    private readonly Envelope _measured, _validated;

    public MonitorReport(ReportFile file, PcaModel model, int shortestEvent)
    {
        (_file, _model, _digest) = (file, model, new(model.Tags, 2 * model.Tags.Count, shortestEvent));
        (_measured, _validated) = (_digest.Axis.Follow(model.Tags.Count), _digest.Axis.Follow(model.Tags.Count));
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
        ModelAnalysis analysis = new(_model, run);
        IEnumerable<SetAsideTag> leftOut = _model.SetAside.Concat(unused.Select(tag => new SetAsideTag(tag, "it is not in the model")));
        _file.Write("monitor", source, new
        {
            Findings = _digest.Complete(_measured, _validated),
            Model = FitOptions.Describe(_model),
            _model.Components,
            _model.Converged,
            LeftOut = Excerpt.Of(leftOut, Excerpt.MostTableRows),
            Notes = Excerpt.Of(_model.Notes, 50),
            ErrorCurve = analysis.Space.ReconstructionErrorCurve,
            Groups = Excerpt.OfGroups(analysis.Groups),
            Tags = Excerpt.Of(analysis.Tags, Excerpt.MostTableRows),
        });
    }
}
