using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

internal sealed class MonitorCommand : ToolCommand
{
    private readonly Option<string?> _model =
        Flags.Text("--model", "MODEL.json", "A model from 'fit'. Without one, DATA is fitted first.");
    private readonly Option<bool> _eachRow = Flags.Switch("--each-row", "Judge every row alone, with no memory.");
    private readonly OutputOption _output = new();
    private readonly ReportOption _report = new();
    private readonly EventOptions _events = new();
    private readonly FitOptions _fit = new();
    private readonly StateOptions _state = new();
    private readonly DataOptions _data = new(canFollow: true);

    public MonitorCommand()
        : base(
            "monitor",
            "Find faulty readings, name the sensors and supply the values they should have read.",
            "fastrecon monitor plant.csv -o validated.csv",
            "fastrecon monitor today.csv --model model.json --events events.csv --min-event 3")
    {
        Add(_model);
        Add(_eachRow);
        _output.AddTo(this);
        _report.AddTo(this);
        _events.AddTo(this);
        _fit.AddTo(this);
        _state.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        string? modelPath = call.Get(_model);
        if (modelPath is not null && _fit.FirstGiven(call) is string flag)
        {
            throw new UsageException($"{flag} shapes a new model, so it cannot go with --model. Give it to 'fit'.");
        }

        if (modelPath is null && (_state.IsGiven(call) || _data.Follows(call)))
        {
            throw new UsageException("--state and --follow need a --model, which 'fit' makes from a history.");
        }

        SiteOptions options = _fit.Read(call);
        string? output = _output.Claim(call), events = _events.Claim(call);
        using ReportFile? page = _report.Open(call);
        Task<SiteModel>? loading = modelPath is null ? null : call.StartLoading(modelPath, SiteModel.Load);
        using Continuation series = _state.Open(call, this);
        using TableReader reader = series.OpenData(_data, _data.Follows(call) ? Loaded()?.Tags : null);
        SiteModel model = Loaded() ?? _fit.Fit(call, reader, options);

        SiteMonitor monitor = new(model, call.Get(_eachRow));
        series.Resume(monitor);
        TagMap tags = new(reader, model.Tags, "the model");
        CheckTags(call, reader, monitor, tags);
        using IStreamLog log = monitor.Units.Count > 0
            ? _events.CreateLog(call, events, monitor)
            : new EpisodeLog(call, events, _events.Shortest(call), monitor);
        series.Keep(log);
        MonitorReport? report = page is null ? null : new(page, model, monitor, log);
        MonitorStep step = new(call, monitor, reader.Schema, tags, log) { Report = report };
        long rows = Pipeline.Run(call, reader, output, step);

        call.Summary.Line($"Model: {FitOptions.Describe(model)}.");
        log.Complete();
        page?.WriteUnlessEmpty(rows, () => report!.Write(reader.Name, tags.Unused, call.Run));
        FitOptions.ReportSetAside(call.Summary, monitor.SetAside);
        series.Save();
        if (output is null)
        {
            call.Summary.Note("Give -o FILE to keep the validated table.");
        }

        SiteModel? Loaded() => loading?.GetAwaiter().GetResult();
    }

    private static void CheckTags(Invocation call, TableReader reader, SiteMonitor monitor, TagMap tags)
    {
        string[] watched = [.. monitor.Tags.Except(monitor.SetAside.Select(tag => tag.Name))];
        string[] absent = [.. tags.Absent.Intersect(watched)];
        Require.That(
            absent.Length < watched.Length,
            $"{reader.Name} shares no tag with those that the model watches: {Wording.List(watched)}.");
        if (absent.Length > 0)
        {
            string hint = new NameIndex(tags.Unused).Suggestion(absent[0]);
            call.Warn(
                $"{reader.Name} lacks {absent.Length} of the model's tags, which count as missing: "
                    + $"{Wording.List(absent)}.{hint}");
        }

        if (tags.Unused.Count > 0)
        {
            call.Summary.Note($"Not in the model, and passed through unchanged: {Wording.List(tags.Unused)}.");
        }
    }
}
