using System.CommandLine;
using FastRecon.Cli.Commands.Plants;
using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Writing;
using FastRecon.Monitoring;
using FastRecon.Reconciliation;
using FastRecon.Statistics;

namespace FastRecon.Cli.Commands;

internal sealed class AnalyzeCommand : ToolCommand
{
    private readonly Argument<string> _file =
        new("FILE") { Description = "A model from 'fit', or a plant file (.yaml or .yml)." };
    private readonly Option<string?> _data =
        Flags.Text("--data", "FILE", "For a plant: data whose first rows give the operating point.");

    private readonly Option<string?> _units = Flags.Text(
        "--units",
        "FILE",
        "For a model: the CSV file of tag,unit to write, which 'fit --units' reads.",
        "--output",
        "-o");

    public AnalyzeCommand()
        : base(
            "analyze",
            "Show what can be detected, told apart and estimated.",
            "fastrecon analyze model.json",
            "fastrecon analyze plant.yaml --data shifts.csv")
    {
        Add(_file);
        Add(_data);
        Add(_units);
    }

    public override void Run(Invocation call)
    {
        string path = call.Get(_file);
        bool isPlant = Path.GetExtension(path).ToLowerInvariant() is ".yaml" or ".yml";
        call.RefuseUnless(isPlant, "with a plant file", _data);
        call.RefuseUnless(!isPlant, "with a model", _units);
        if (isPlant)
        {
            Plant plant = PlantInput.Load(call, path);
            PlantSummary.Write(
                call.Summary, plant, call.Get(_data) is string data ? TypicalReadings(call, path, plant, data) : []);
        }
        else
        {
            AnalyzeModel(call, path, call.Get(_units));
        }
    }

    private static void AnalyzeModel(Invocation call, string path, string? unitsPath)
    {
        SiteModel model = call.Load(path, SiteModel.Load);
        call.Summary.Line($"Model: {FitOptions.Describe(model)}.");
        if (model.Whole is PcaModel whole)
        {
            ModelSummary.Write(call.Summary, whole, call.Run);
        }

        UnitSummary.Write(call.Summary, model);
        FitOptions.ReportSetAside(call.Summary, model.SetAside);
        if (unitsPath is not null)
        {
            Require.That(model.FollowsTime, $"{path}: a model of format version 1 has no units. Fit it again.");
            unitsPath = call.ClaimOutput(unitsPath);
            using OutputFile? file = unitsPath == Invocation.Standard ? null : new(unitsPath);
            UnitsFile.Write(file?.Stream ?? call.Terminal.Output, model.Members());
            file?.Commit();
            if (file is not null)
            {
                call.Summary.Note($"Wrote {unitsPath}. Edit it, and give it to 'fit --units'.");
            }
        }
    }

    /// <summary>Each variable's median over the first block of rows.</summary>
    private static double[] TypicalReadings(Invocation call, string path, Plant plant, string data)
    {
        int n = plant.Variables.Count;
        using TableReader reader = TableReader.Open([data], run: call.Run);
        PlantInput input = new(call, path, plant, reader);
        double[] snapshots = reader.ReadBlocks(call.Run).Select(block =>
        {
            double[] gathered = new double[block.Count * n];
            input.Gather(block, gathered);
            return gathered;
        }).FirstOrDefault([]);
        return [.. Enumerable.Range(0, n).Select(j => OrderStatistics.Median([.. Column(j).Where(double.IsFinite)]))];

        IEnumerable<double> Column(int j) =>
            Enumerable.Range(0, snapshots.Length / n).Select(row => snapshots[(row * n) + j]);
    }
}
