using System.Diagnostics;
using FastRecon.Cli;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Cli;

/// <summary>What only a process of its own can show.</summary>
public sealed class ProcessTests : IDisposable
{
    private const string FirstRows = "time,a\n2026-03-14T12:00:00,1.5\n";

    // Only a process that is stuck takes this long.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private static readonly string[] Program = ["dotnet", typeof(App).Assembly.Location];
    private readonly ScratchFolder _folder = new();
    private Process? _tool;

    public static TheoryData<string> Signals => OperatingSystem.IsWindows() ? ["KILL"] : ["KILL", "TERM", "HUP"];

    [Theory, MemberData(nameof(Signals))]
    public void A_process_that_is_stopped_while_it_writes_leaves_the_earlier_output_whole(string signal)
    {
        string events = _folder.Write("events.csv", "earlier");
        Process tool = Start([.. Program, "monitor", LargeTable(), "-o", "-", "--events", events]);

        // The table is far larger than a pipe, so the tool now waits in the middle of its work.
        Assert.StartsWith("row,status", tool.StandardOutput.ReadLine());
        Assert.Equal(3, _folder.FileNames.Length);
        Send(signal, tool);
        tool.StandardOutput.BaseStream.CopyTo(Stream.Null);
        tool.WaitForExit();
        Assert.Equal("earlier", File.ReadAllText(events));
        Assert.Equal(signal == "KILL" ? 3 : 2, _folder.FileNames.Length);
    }

    [UnixTheory, InlineData("out.csv"), InlineData("out.csv.gz"), InlineData("out.parquet")]
    public void A_limit_on_the_size_of_files_gives_a_message_and_leaves_nothing(string name)
    {
        // The runtime maps its code through a file, unless it is told not to, and so would not start.
        const string Limited = "ulimit -f 200; DOTNET_EnableWriteXorExecute=0 exec \"$@\"";
        Process tool =
            Start(["sh", "-c", Limited, "sh", .. Program, "convert", LargeTable(), "-o", _folder.PathOf(name)]);

        Assert.Matches($@"\Afastrecon: .*{name}: the file is larger than .*\n\z", tool.StandardError.ReadToEnd());
        Assert.Equal(App.BadInput, Status(tool));
        Assert.Single(_folder.FileNames);
    }

    [UnixTheory, InlineData("INT"), InlineData("TERM")]
    public void A_signal_ends_a_live_run_with_its_output_finished(string signal)
    {
        string output = _folder.PathOf("out.parquet");
        Process tool = Start([.. Program, "convert", "-", "--follow", "-o", output]);
        tool.StandardInput.Write(FirstRows);
        Assert.True(SpinWait.SpinUntil(() => _folder.FileNames.Length > 0, Patience));
        tool.StandardInput.Write("2026-03-14T12:01:00,2\nspoilt\n");
        Assert.Contains("spoilt", tool.StandardError.ReadLine());
        Send(signal, tool);

        Assert.Equal(App.Ran, Status(tool));
        Assert.Equal([1.5, 2], Table.OfFiles([output]).Values);
    }

    [UnixTheory, InlineData("-"), InlineData("/dev/stdout")]
    public void A_live_run_ends_when_nobody_reads_its_output(string output)
    {
        Process tool = Start([.. Program, "convert", "-", "--follow", "-o", output]);
        tool.StandardInput.Write(FirstRows);
        Assert.Equal("time,a", tool.StandardOutput.ReadLine());
        tool.StandardOutput.Close();
        tool.StandardInput.Write("2026-03-14T12:01:00,2\n");

        Assert.Equal(App.BadInput, Status(tool));
        Assert.Contains("standard output", tool.StandardError.ReadToEnd());
    }

    public void Dispose()
    {
        _tool?.Kill();
        _tool?.Dispose();
        _folder.Dispose();
    }

    private static int Status(Process tool)
    {
        Assert.True(tool.WaitForExit(Patience), "The run did not end.");
        return tool.ExitCode;
    }

    private static void Send(string signal, Process tool)
    {
        if (signal == "KILL")
        {
            tool.Kill();
        }
        else
        {
            Process.Start("sh", ["-c", $"kill -{signal} {tool.Id}; sleep 0.5"]).WaitForExit();
        }
    }

    /// <summary>A test run in the background ignores some signals, which its children would inherit.</summary>
    private Process Start(string[] line)
    {
        line = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT,HUP", .. line] : line;
        return _tool = Process.Start(new ProcessStartInfo(line[0], line[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
    }

    private string LargeTable()
    {
        Random random = new(1);
        IEnumerable<string> rows = Enumerable.Range(0, 500_000).Select(_ => $"{random.Next(999)},{random.Next(999)}");
        return _folder.Write("data.csv", Table.Lines(rows.Prepend("a,b")));
    }
}
