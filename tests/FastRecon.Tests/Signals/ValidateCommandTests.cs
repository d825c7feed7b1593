using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Statistics;
using FastRecon.Tests.Cli;
using FastRecon.Tests.Support;
using Xunit.Abstractions;

namespace FastRecon.Tests.Signals;

public sealed class ValidateCommandTests(ITestOutputHelper output) : SignalCommandTests
{
    private const double Gap = double.NaN;
    private const string OnExample = "validate {0} --tag analyser --reference lab";
    private static readonly string Example = Repository.PathTo("examples/analyser.csv");
    private static readonly Analyser Simulated = Analyser.Simulate();

    [Fact]
    public void A_reference_beyond_the_limits_gets_a_warning() => Assert.Contains(
        "in 1 value, first 200 at 2",
        Run($"{OnExample} --limits 15,25", Write("data.csv", ["analyser,lab", "20,20.5", "21,200", "21,"])).Error);

    [Fact]
    public void The_example_is_the_simulation() => Assert.Equal(Simulated.ToCsv(), File.ReadAllText(Example));

    [Theory]
    [InlineData("--range-divisor 3 --fuzzy-sigmas 2.5", FuzzyMethod.Modified)]
    [InlineData("--fuzzy deviation --fuzzy-sigmas 2.5", FuzzyMethod.Deviation)]
    [InlineData("--fuzzy constant", FuzzyMethod.Constant)]
    public void The_table_and_the_summary_hold_the_library_s_results(string flags, FuzzyMethod method)
    {
        ValidatedReading[] expected = new ValidatedReading[Simulated.Times.Length];
        new FuzzyValidator(
            new(15, 25), new() { Method = method, Window = 20, Margin = 0.2, Sigmas = 2.5, RangeDivisor = 3 })
            .Validate(Simulated.Readings, Simulated.Laboratory, expected, Simulated.Times);
        Tool outcome = Run($"{OnExample} --method held --limits 15,25 --window 20 --margin 0.2 -o - {flags}", Example);

        string[] numbers = ["weight", "value", "measured", "reference", "low", "fuzzy_low", "fuzzy_high", "high"];
        Assert.StartsWith($"time,status,{string.Join(',', numbers)}", outcome.Output);
        Assert.Equal(expected.Select(r => r.Zone.ToString().ToLowerInvariant()), outcome.Texts("status"));
        Assert.All(numbers.Index(), column => Assert.Equal(
            expected.Zip(Simulated.Readings, (r, x) =>
                new[] { r.Weight, r.Value, x, r.Reference, 15, r.FuzzyLow, r.FuzzyHigh, 25 }[column.Index]),
            outcome.Numbers(column.Item)));
        Assert.All(outcome.Texts("status").CountBy(status => status), zone =>
            Assert.Matches($@" {zone.Key} +{zone.Value} ", outcome.Error));
    }

    [Fact]
    public void Limits_are_learned_from_the_chosen_period()
    {
        AbsoluteLimits Learned(string flags)
        {
            Tool outcome = Run($"{OnExample} -o - {flags}", Example);
            return new(outcome.Numbers("low")[0], outcome.Numbers("high")[0]);
        }

        Assert.Equal(AbsoluteLimits.FromDensity(Simulated.Readings), Learned("--absolute density"));
        Assert.Equal(
            AbsoluteLimits.FromDensity(Simulated.Readings.AsSpan(0, 288), 0.04, 0.01),
            Learned("--tails 0.04,0.01 --learn-to 2026-03-03"));
        Assert.Equal(
            AbsoluteLimits.FromNormal(Simulated.Readings.AsSpan(144..151), 3),
            Learned("--absolute normal --sigmas 3 --learn-from 2026-03-03 --learn-to 2026-03-03T01:00"));
    }

    [Theory]
    [InlineData("", new[] { Gap, 41, 41, 43, 43 })]
    [InlineData(" --reference-delay 1h", new[] { Gap, Gap, 41, 41, 43 })]
    [InlineData(" --stale 45min", new[] { Gap, 41, Gap, 43, Gap })]
    public void A_reference_file_serves_only_what_was_known_at_the_time(string flags, double[] expected)
    {
        string data =
            Write("data.csv", ["time,x", .. Enumerable.Range(10, 5).Select(hour => $"2026-03-14T{hour}:00:00,50")]);
        string[] newestFirst = ["15:00;44,0", "13:30;-1", "13:00;43,0", "12:10;42,0", "10:20;41,0"];
        string lab = Write("lab.csv", ["sampled;fe;cu", .. newestFirst.Select(sample => $"14/03/2026 {sample};1")]);
        Tool outcome = Run(
            $"validate {{0}} --tag x --reference {{1}} --reference-tag fe --missing -1 --limits 0,100 -o -{flags}",
            data,
            lab);
        Assert.Equal(expected, outcome.Numbers("reference"));
        Assert.Contains(
            "choose the reference with --reference-tag", Run("validate {0} --tag x --reference {1}", data, lab).Error);
    }

    [Fact]
    public void Without_times_periods_and_ages_are_in_rows()
    {
        string data = Write("data.csv", ["x,lab", "1,", "2,2.5", "4,", "9,", "3,3.5"]);
        Tool outcome = Run("validate {0} --tag x --reference lab --stale-rows 2 --tails 0,0 --learn-to 3 -o -", data);
        Assert.Equal([Gap, 2.5, 2.5, Gap, 3.5], outcome.Numbers("reference"));
        Assert.Equal(
            ("invalid", Gap, 4), (outcome.Texts("status")[3], outcome.Numbers("value")[3], outcome.Numbers("high")[3]));
        Assert.Contains("Use --stale-rows", Run("validate {0} --tag x --reference lab --stale 1h", data).Error);
        Assert.Contains("no column of times", Run("validate {0} --tag x --reference {1}", data, Example).Error);
    }

    [Theory]
    [InlineData(
        "--tag analyzer --reference lab", 1, "analyser.csv has no tag 'analyzer' for --tag. Did you mean 'analyser'?")]
    [InlineData("--tag analyser --reference absent.csv", 1, "absent.csv")]
    [InlineData(
        "--tag analyser --reference lab --learn-to 2020-01-01",
        1,
        "analyser from the start to 2020-01-01: Learning absolute limits takes at least 2")]
    [InlineData("--tag analyser --reference lab --learn-to soon", 1, "--learn-to 'soon' is not a time")]
    [InlineData("--tag analyser --reference lab --reference-delay 99d", 0, "warning: No row has a reference")]
    [InlineData("--tag analyser", 2, "--reference")]
    [InlineData("--tag lab --reference lab", 2, "the same column")]
    [InlineData("--tag analyser --reference lab --limits 25,15", 2, "--limits must be two numbers")]
    [InlineData("--tag analyser --reference lab --limits 15,25 --absolute normal", 2, "cannot go with --limits")]
    [InlineData("--tag analyser --reference lab --interval 5min --resample interpolate", 2, "before they were known")]
    public void Mistakes_are_explained(string flags, int status, string message)
    {
        Tool outcome = Run($"validate {{0}} {flags}", Example);
        Assert.Contains(message, outcome.Error);
        Assert.Equal(status, outcome.Status);
    }

    /// <summary>
    /// The gas changes within hours, so a held reference harms a sound sensor. Paired ones improve it.
    /// </summary>
    [PlantDataTheory]
    [InlineData("paired", 0, 0.85)]
    [InlineData("paired", 0.1, 0.3)]
    [InlineData("held", 0, 1.5)]
    [InlineData("held", 0.1, 0.5)]
    public void A_real_gas_sensor_is_validated_against_four_reference_values_a_day(
        string method, double spikeShare, double mostErrorRatio)
    {
        const int Calibration = 60 * 24, Thinning = 6;
        Tool table = Run("convert {0} --missing -200", Repository.PlantData("air-quality/AirQualityUCI.csv"));
        (string[] times, double[] raw, double[] truth) =
            (table.Texts("time"), table.Numbers("PT08.S1(CO)"), table.Numbers("CO(GT)"));
        RegressionFit line = RobustRegression.Fit(raw.AsSpan(0, Calibration), truth.AsSpan(0, Calibration));
        Random random = new(1);
        double Spike(int row) =>
            row >= Calibration && random.NextDouble() < spikeShare ? random.Sign() * random.Uniform(5, 15) : 0;
        double[] sensor = [.. raw.Select((reading, row) => line.Predict(reading) + Spike(row))];
        string data = Write("sensor.csv", ["time,co", .. times.Select((time, i) => $"{time},{sensor[i]}")]);
        string lab = Write(
            "lab.csv",
            ["time,co", .. times.Select((time, i) => $"{time},{truth[i]}").Where((_, i) => i % Thinning == 0)]);

        Tool outcome = Run(
            $"validate {{0}} --tag co --reference {{1}} --method {method} --learn-to {times[Calibration - 1]} -o -",
            data,
            lab);
        (double[] values, double[] held) = (outcome.Numbers("value"), outcome.Numbers("reference"));

        // The hours that gave a reference would flatter the result.
        int[] judged = [.. Enumerable.Range(0, times.Length)
            .Skip(Calibration)
            .Where(i => i % Thinning != 0 && double.IsFinite(truth[i] + raw[i] + held[i]))];
        double Error(double[] signal) => Math.Sqrt(judged.Average(i => Math.Pow(signal[i] - truth[i], 2)));
        output.WriteLine(
            $"{outcome.Error}rms error over {judged.Length} hours: sensor {Error(sensor):F3}, held {Error(held):F3}, "
                + $"value {Error(values):F3}");
        Assert.True(line.Converged);
        Assert.Equal(9357, values.Length);
        Assert.InRange(Error(values), 0, Math.Min(mostErrorRatio * Error(sensor), 0.8 * Error(held)));
    }
}
