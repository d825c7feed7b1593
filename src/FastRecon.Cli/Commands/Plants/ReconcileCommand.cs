using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Commands.Plants;

internal sealed class ReconcileCommand : ToolCommand
{
    private readonly Option<string?> _plant = Flags.Text("--plant", "PLANT.yaml", "The streams, meters and equations.");
    private readonly Option<bool> _statistics =
        Flags.Switch("--statistics", "Add NAME.z for each variable: its measurement test, in standard deviations.");
    private readonly Option<bool> _weights =
        Flags.Switch("--weights", "Add NAME.w for each meter: the share of its weight that it kept.");
    private readonly Option<bool> _eachRow =
        Flags.Switch("--each-row", "Judge every row alone, instead of gathering evidence over time.");
    private readonly PeriodOptions _period = new();
    private readonly MethodOptions _method = new();
    private readonly OutputOption _output = new();
    private readonly ReportOption _report = new();
    private readonly EventOptions _events = new();
    private readonly StateOptions _state = new();
    private readonly DataOptions _data = new(canFollow: true);

    public ReconcileCommand()
        : base(
            "reconcile",
            "Adjust readings so that the plant's balances close, and name the meters with gross errors.",
            "fastrecon reconcile shifts.csv --plant plant.yaml -o balanced.csv",
            "fastrecon reconcile shifts.csv --plant plant.yaml --method sequential --statistics -o balanced.csv")
    {
        _plant.Required = true;
        Add(_plant);
        _method.AddTo(this);
        Array.ForEach<Option>([_eachRow, _statistics, _weights], Add);
        _output.AddTo(this);
        _report.AddTo(this);
        _events.AddTo(this);
        _period.AddTo(this);
        _state.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        string path = call.Get(_plant)!;
        string? output = _output.Claim(call), events = _events.Claim(call);
        (string? totals, string? sigmas) = _period.Claim(call);
        using ReportFile? page = _report.Open(call);
        Plant plant = PlantInput.Load(call, path);
        ReconcileOptions options = _method.Read(call, plant);
        SeriesOptions series = Read(call);
        using Continuation runs = _state.Open(call, this);
        using TableReader reader = runs.OpenData(_data, PlantInput.MeterTags(plant));
        PlantInput input = new(call, path, plant, reader);
        ReconcileStream stream = Invocation.About(path, () => new ReconcileStream(plant, options, series));
        runs.Resume(stream);
        using EventLog? log = series.EachRow ? null : _events.CreateLog(call, events, stream);
        using FindingLog? episodes = series.EachRow ? _events.CreateLog(call, events, stream.Suspects) : null;
        ReconcileStep step = new(call, stream, input, reader.Schema)
        {
            Events = log,
            Episodes = episodes,
            Report = page is null ? null : new(page, stream, log, _events.Shortest(call)),
        };
        runs.Keep(step.Waiting, log ?? (ISaved)episodes!);
        long rows = Pipeline.Run(call, reader, output, step);

        int measured = plant.Variables.Count(variable => variable.Sigma is not null);
        string shape = $"{Wording.Count(plant.Variables.Count, "variable")}, {measured:N0} of them measured";
        call.Summary.Line(
            $"Plant: {shape}, and {Wording.Count(plant.Equations.Count, "equation")}. Method: "
                + $"{MethodOptions.Name(options.Method)}.");
        log?.Complete();
        if (episodes is not null)
        {
            stream.Notices().ToList().ForEach(call.Warn);
            episodes.Complete();
        }

        page?.WriteUnlessEmpty(rows, () => step.Report!.Write(reader.Name, options));
        step.Summarise(call.Summary);
        if (totals is not null)
        {
            PeriodOptions.WriteTotals(call, totals, stream.Totals());
        }

        if (sigmas is not null)
        {
            PeriodOptions.WriteSigmas(call, sigmas, stream);
        }
        else if (call.Warnings.Any(
            warning => warning.StartsWith(SigmaEstimates.NoticeOpening, StringComparison.Ordinal)))
        {
            call.Summary.Note("Give --sigmas FILE.yaml for the sigmas that the data show.");
        }

        runs.Save();
        if (output is null)
        {
            call.Summary.Note("Give -o FILE to keep the reconciled table.");
        }
    }

    private SeriesOptions Read(Invocation call) => new()
    {
        EachRow = call.Get(_eachRow),
        Statistics = call.Get(_statistics),
        Weights = call.Get(_weights),
        FlowsPer = _period.FlowsPer(call),
    };
}
