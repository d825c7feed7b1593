using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Reconciliation;

namespace FastRecon.Cli.Commands.Plants;

internal sealed class ReconcileCommand : ToolCommand
{
    private readonly Option<string?> _plant = Flags.Text("--plant", "PLANT.yaml", "The streams, meters and equations.");
    private readonly Option<bool> _statistics = Flags.Switch("--statistics", "Add NAME.z for each variable: its measurement test, in standard deviations.");
    private readonly MethodOptions _method = new();
    private readonly OutputOption _output = new();
    private readonly ReportOption _report = new();
    private readonly EventOptions _events = new();
    private readonly DataOptions _data = new();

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
        Add(_statistics);
        _output.AddTo(this);
        _report.AddTo(this);
        _events.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        (string path, string? output, string? events) = (call.Get(_plant)!, _output.Claim(call), _events.Claim(call));
        using ReportFile? page = _report.Open(call);
        Plant plant = PlantInput.Load(call, path);
        ReconcileOptions options = _method.Read(call, plant);
        using TableReader reader = _data.Open(call);
        PlantInput input = new(call, path, plant, reader);
        using FindingLog log = _events.CreateLog(call, events, [.. plant.Variables.Select(variable => variable.Name)]);
        ReconcileStep step = Invocation.About(path, () => new ReconcileStep(call, plant, options, input, reader.Schema, log, call.Get(_statistics)));
        step.Report = page is null ? null : new(page, plant, _events.Shortest(call));
        Pipeline.Run(call, reader, output, step.Schema, step.Push, step.Flush);

        int measured = plant.Variables.Count(variable => variable.Sigma is not null);
        string shape = $"{Wording.Count(plant.Variables.Count, "variable")}, {measured:N0} of them measured";
        call.Summary.Line($"Plant: {shape}, and {Wording.Count(plant.Equations.Count, "equation")}. Method: {MethodOptions.Name(options.Method)}.");
        log.Complete();
        step.Report?.Write(reader.Name, options);
        step.Summarise(call.Summary);
        if (output is null)
        {
            call.Summary.Note("Give -o FILE to keep the reconciled table.");
        }
    }
}
