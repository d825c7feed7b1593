using FastRecon.Cli.Options;
using FastRecon.Cli.Results;
using FastRecon.IO;

namespace FastRecon.Cli.Commands;

internal sealed class ConvertCommand : ToolCommand
{
    private readonly OutputOption _output = new(printsByDefault: true);
    private readonly DataOptions _data = new(canFollow: true);

    public ConvertCommand()
        : base(
            "convert",
            "Write the table as FastRecon reads it.",
            "fastrecon convert export.xlsx -o table.csv",
            "fastrecon convert january.csv february.csv --interval 5min -o table.parquet")
    {
        _output.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        string? output = _output.Claim(call);
        using TableReader reader = _data.Open(call);
        Pipeline.Run(call, reader, output, new Copying(reader.Schema));
    }

    private sealed record Copying(TableSchema Schema) : IStep
    {
        public void Push(TableBlock block, TableWriter? writer) => writer?.Write(block, block.Values, block.Texts);

        public void Finish(TableWriter? writer)
        {
        }
    }
}
