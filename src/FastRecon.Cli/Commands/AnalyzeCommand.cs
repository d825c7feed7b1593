using System.CommandLine;
using FastRecon.Monitoring;

namespace FastRecon.Cli.Commands;

internal sealed class AnalyzeCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A model from 'fit'." };

    public AnalyzeCommand()
        : base("analyze", "Show what can be detected, told apart and estimated.", "fastrecon analyze model.json") => Add(_file);

    public override void Run(Invocation call) => ModelSummary.Write(call.Summary, call.Load(call.Get(_file), PcaModel.Load), call.Run);
}
