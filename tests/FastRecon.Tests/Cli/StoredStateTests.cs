using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Cli;

/// <summary>States as a release saved them, after the first 40 rows of some data and in the midst of a fault.</summary>
public sealed class StoredStateTests : IDisposable
{
    private const int RowsSeen = 40;
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData("monitor", "monitor --model monitor-v2/plant.json")]
    [InlineData("site", "monitor --model monitor-v2/site.json")]
    [InlineData("each-row", "monitor --model monitor-v1/model.json")]
    [InlineData("reconcile", "reconcile --plant state-v1/pipe.yaml")]
    [InlineData("tank", "reconcile --plant state-v1/tank.yaml --window 4")]
    [InlineData("validate", "validate --tag pumped_flow --reference outlet_flow --limits 300,800")]
    [InlineData("filter", "filter --method median --window 5 --interval 10min --resample mean")]
    public void A_version_1_state_goes_on_as_one_saved_today(string name, string command)
    {
        string data = File.ReadAllText(Fixture("monitor-v1/data.csv"));
        string stored = _folder.PathOf("stored.state"), fresh = _folder.PathOf("fresh.state");
        string[] words = [.. command.Split(' ').Select(word => word.Contains('/') ? Fixture(word) : word), "-o", "-"];
        File.Copy(Fixture($"state-v1/{name}.state"), stored);
        Run(ContinuationTests.Part(data, ..RowsSeen), "--state", fresh);

        Tool expected = Run(data, "--state", fresh, "--finish"), actual = Run(data, "--state", stored, "--finish");

        Assert.Contains("that an earlier run has seen", actual.Error);
        Close.Tables(expected.Output, actual.Output, 1e-5);

        Tool Run(string rows, params string[] flags) =>
            Tool.Pipe(rows, [words[0], "-", .. words[1..], .. flags]).Succeeded();
    }

    public void Dispose() => _folder.Dispose();

    private static string Fixture(string name) => Repository.PathTo($"tests/FastRecon.Tests/Fixtures/{name}");
}
