using System.Diagnostics;
using FastRecon.Cli;
using FastRecon.Tests.IO;

namespace FastRecon.Tests.Cli;

/// <summary>What only a process of its own can show.</summary>
public sealed class ProcessTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public static TheoryData<bool> IsPolite => OperatingSystem.IsWindows() ? [false] : [false, true];

    [Theory, MemberData(nameof(IsPolite))]
    public void A_process_that_is_stopped_while_it_writes_leaves_the_earlier_output_whole(bool isPolite)
    {
        Random random = new(1);
        string events = _folder.Write("events.csv", "earlier");
        string data = _folder.Write("data.csv", "a,b\n" + string.Concat(Enumerable.Range(0, 500_000).Select(_ => $"{random.Next(999)},{random.Next(999)}\n")));
        ProcessStartInfo start = new("dotnet", [typeof(App).Assembly.Location, "monitor", data, "-o", "-", "--events", events]);
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        using Process tool = Process.Start(start)!;

        // The table is far larger than a pipe, so the tool now waits in the middle of its work.
        Assert.StartsWith("row,status", tool.StandardOutput.ReadLine());
        Assert.Equal(3, _folder.FileNames.Length);
        if (isPolite)
        {
            Process.Start("sh", ["-c", $"kill -TERM {tool.Id}; sleep 0.5"]).WaitForExit();
        }
        else
        {
            tool.Kill();
        }

        tool.StandardOutput.BaseStream.CopyTo(Stream.Null);
        tool.WaitForExit();
        Assert.Equal("earlier", File.ReadAllText(events));
        Assert.Equal(isPolite ? 2 : 3, _folder.FileNames.Length);
    }

    public void Dispose() => _folder.Dispose();
}
