using System.Runtime.InteropServices;
using FastRecon.Kernels;

namespace FastRecon.Cli.Commands;

internal sealed class InfoCommand()
    : ToolCommand("info", "Show the version, the vector width and the linear algebra in use.", "fastrecon info")
{
    public override void Run(Invocation call)
    {
        call.Summary.Line($"FastRecon {typeof(RunOptions).Assembly.GetName().Version?.ToString(3)}");
        call.Summary.Line(
            $"Runtime: {RuntimeInformation.FrameworkDescription} on {RuntimeInformation.RuntimeIdentifier}");
        call.Summary.Line($"Vector width: {KernelSet.Widest.Bits} bits");
        call.Summary.Line($"Threads: {RunOptions.Default.Threads}");
        call.Summary.Line($"Linear algebra: {RunOptions.Default.Factorisations.Description}");
    }
}
