using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Tracking;

public class AwkwardHistoryTests
{
    private const int Rows = 600;

    /// <summary>Whatever a fit accepts, its file must open again, and judge as the fitted model does.</summary>
    [Theory]
    [InlineData(1), InlineData(2), InlineData(3), InlineData(4)]
    [InlineData(5), InlineData(6), InlineData(7), InlineData(8)]
    public void A_model_of_switches_and_resting_tags_opens_again(int seed)
    {
        Random random = new(seed);
        Table history = new Site([6, 6], seed).Next(Rows);
        List<UnitMember> units = [.. history.Tags.Select(tag => new UnitMember(tag, "plant"))];
        for (int k = 0; k < 6; k++)
        {
            history = history.WithColumn($"odd {k}", Odd(random));
            units.Add(new($"odd {k}", random.Next(3) is > 0 and int unit ? $"unit {unit}" : null));
        }

        SiteModel fitted = history.Learn(new() { Units = units });
        SiteModel loaded = SiteModel.Load(new MemoryStream(fitted.Json()));
        double[] scores = [.. loaded.Watch(history).Found.Select(finding => finding.Score)];

        Assert.All(scores, score => Assert.True(double.IsFinite(score)));
        Assert.Equal(fitted.Watch(history).Found.Select(finding => finding.Score), scores);
    }

    private static Func<int, double> Odd(Random random)
    {
        int start = random.Next(Rows), length = random.Next(1, 5);
        return random.Next(5) switch
        {
            0 => row => row >= start && row < start + length ? 1 : 0,
            1 => row => row >= start && row < start + (20 * length) ? 30 + random.NextDouble() : 0,
            2 => row => row < start ? 50 : 55,
            3 => row => row % (7 * length) == 0 ? random.NextDouble() : double.NaN,
            _ => row => row / (10 * length) % 3,
        };
    }
}
