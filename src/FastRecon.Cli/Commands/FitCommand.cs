using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Writing;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

internal sealed class FitCommand : ToolCommand
{
    private readonly Option<string?> _output =
        Flags.Text("--output", "MODEL.json", "The model to write, or - for standard output.", "-o");
    private readonly FitOptions _fit = new();
    private readonly DataOptions _data = new();

    public FitCommand()
        : base(
            "fit",
            "Learn the relations between tags from a history, which may itself hold faults and gaps.",
            "fastrecon fit history.csv -o model.json",
            "fastrecon fit history.csv -o model.json --inputs load,ambient",
            "fastrecon fit history.csv -o model.json --lags 1 --derive \"head=sqrt('LI-310.PV')\"")
    {
        _output.Required = true;
        Add(_output);
        _fit.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        SiteOptions options = _fit.Read(call);
        string path = call.ClaimOutput(call.Get(_output)!);
        using TableReader reader = _data.Open(call);
        using OutputFile? file = path == Invocation.Standard ? null : new(path);
        SiteModel model = _fit.Fit(call, reader, options);
        model.Save(file?.Stream ?? call.Terminal.Output);
        file?.Commit();

        call.Summary.Line($"Model of {reader.Name}: {FitOptions.Describe(model)}.");
        if (model.Whole is PcaModel whole)
        {
            call.Summary.Line(
                $"Judged alone, a row alarms above a squared Mahalanobis distance of {Summary.Number(whole.Limit)}.");
        }

        UnitSummary.WriteRoles(call.Summary, model);
        FitOptions.ReportSetAside(call.Summary, model.SetAside);
        DataOptions.Report(call, reader);
        if (file is not null)
        {
            call.Summary.Note($"Wrote {path}.");
        }
    }
}
