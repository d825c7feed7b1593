using System.Text;
using System.Text.Json.Nodes;
using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Monitoring;

public class ModelFileTests
{
    private static readonly string VersionOne =
        File.ReadAllText(Repository.PathTo("tests/FastRecon.Tests/Fixtures/model-v1.json"));

    [Fact]
    public void A_loaded_model_gives_the_same_bits()
    {
        Table data = HydraulicPlant.Simulate().WithColumn("dead \"tag\"", _ => 1);
        PcaModel fitted = data.Fit(new() { Lags = 1, Derived = [new("valve", "tanh((pumped_flow[-1] - 550) / 150)")] });
        PcaModel loaded = PcaModel.Load(new MemoryStream(fitted.Json()));
        Assert.Equal(fitted.Json(), loaded.Json());
        Assert.Equal(
            fitted.Check(data).Found.Select(f => f.Describe()), loaded.Check(data).Found.Select(f => f.Describe()));
    }

    [Fact]
    public void A_version_1_file_opens_whole()
    {
        PcaModel model = Load(VersionOne);
        Assert.Equal(["a", "dead", "b"], model.Tags);
        Assert.Equal(["a", "b", "square", "a[-1]", "b[-1]"], model.Variables);
        Assert.Equal(
            (PcaMethod.ScaleM, 2, 20.0, 500, 2),
            (model.Method, model.Components, model.Limit, model.TrainingRows, model.ContextRows));
        Assert.Equal([new("dead", "it has no good reading")], model.SetAside);
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(VersionOne), JsonNode.Parse(model.Json())));
        Assert.Equal(1.0 / 20, model.Check(new(["a", "dead", "b"], [1, 0, 10, 1, 0, 12])).Found[1].Score, 1e-12);
    }

    [Theory]
    [InlineData("\"formatVersion\": 1", "\"formatVersion\": 3", "formatVersion 3")]
    [InlineData("\"formatVersion\": 1,", "", "no formatVersion")]
    [InlineData("\"limit\": 20,", "", "no 'limit'")]
    [InlineData("\"limit\": 20", "\"limit\": -1", "'limit' must be positive")]
    [InlineData("\"limit\": 20", "\"limit\": \"x\"", "'limit' has the wrong form")]
    [InlineData("\"components\": 2", "\"components\": 5", "'components' must be from 1 to 4")]
    [InlineData("[1, 10, 1, 1, 10]", "[1, 10]", "'center' must hold 5")]
    [InlineData("[1, 10, 1, 1, 10]", "null", "'center' has the wrong form")]
    [InlineData("[0, 4, 0, 0, 0]", "[0, -4, 0, 0, 0]", "not positive definite")]
    [InlineData("[0, 4, 0, 0, 0]", "[1, 4, 0, 0, 0]", "not symmetric")]
    [InlineData("[0, 4, 0, 0, 0]", "null", "'covariance' must hold 5 rows")]
    [InlineData("\"b[-1]\"", "\"c[-1]\"", "'c[-1]' is in 'tags'")]
    public void Damage_is_named(string from, string to, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Load(VersionOne.Replace(from, to, StringComparison.Ordinal))).Message);

    [Fact]
    public void A_truncated_file_is_refused_and_no_changed_byte_crashes()
    {
        for (int at = 0; at < VersionOne.TrimEnd().Length; at++)
        {
            Assert.Throws<InputException>(() => Load(VersionOne[..at]));
            Assert.True(
                Record.Exception(() => Load(VersionOne.Remove(at, 1).Insert(at, "9"))) is null or InputException);
        }
    }

    private static PcaModel Load(string json) => PcaModel.Load(new MemoryStream(Encoding.UTF8.GetBytes(json)));
}
