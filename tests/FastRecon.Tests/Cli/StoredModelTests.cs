using System.Text.Json.Nodes;
using FastRecon.Monitoring;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Cli;

/// <summary>Models as releases wrote them, with what those releases made of some data.</summary>
public class StoredModelTests
{
    [Theory]
    [InlineData("-o", "result.csv")]
    [InlineData("--events", "events.csv")]
    public void A_version_1_model_gives_its_released_output(string flag, string released)
    {
        Tool run = Tool.Run("monitor", Fixture("v1/data.csv"), "--model", Fixture("v1/model.json"), flag, "-");
        Close.Tables(File.ReadAllText(Fixture($"v1/{released}")), run.Succeeded().Output, 1e-9);
    }

    [Theory]
    [InlineData("v2/plant.json")]
    [InlineData("v2/site.json")]
    public void A_version_2_model_opens_whole_and_names_the_fault(string name)
    {
        using FileStream file = File.OpenRead(Fixture(name));
        JsonNode? again = JsonNode.Parse(SiteModel.Load(file).Json());
        Tool run = Tool.Run("monitor", Fixture("v1/data.csv"), "--model", Fixture(name), "-o", "-");

        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(File.ReadAllText(Fixture(name))), again));
        Assert.All(run.Texts("suspects")[20..60], suspects => Assert.Equal("sump_level", suspects));
    }

    private static string Fixture(string name) => Repository.PathTo($"tests/FastRecon.Tests/Fixtures/monitor-{name}");
}
