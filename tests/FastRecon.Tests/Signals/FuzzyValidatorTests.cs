using FastRecon.Reference;
using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Tests.Support;
using Xunit.Abstractions;

namespace FastRecon.Tests.Signals;

public class FuzzyValidatorTests(ITestOutputHelper output)
{
    private const double Gap = double.NaN;
    private static readonly DateTime Noon = new(2026, 3, 14, 12, 0, 0);
    private static readonly AbsoluteLimits Percent = new(0, 100);

    [Theory]
    [InlineData(FuzzyMethod.Modified, 30)]
    [InlineData(FuzzyMethod.Modified, 2)]
    [InlineData(FuzzyMethod.Deviation, 17)]
    [InlineData(FuzzyMethod.Constant, 30)]
    public void Every_method_matches_the_reference(FuzzyMethod method, int window)
    {
        Analyser analyser = Analyser.Simulate();
        FuzzyLimits paper = new(17, 23, window, Sigmas: 2.5, Beta: 0.15, Divisor: 3);
        Func<double[], double>? deviation = method switch
        {
            FuzzyMethod.Modified => paper.ModifiedDeviation,
            FuzzyMethod.Deviation => FuzzyLimits.StandardDeviation,
            _ => null,
        };
        ValidatedReading[] results = Validate(
            analyser,
            new(17, 23),
            new() { Method = method, Window = window, Sigmas = 2.5, Margin = 0.15, RangeDivisor = 3 });
        SeriesAssert.Near(
            paper.Validate(analyser.Readings, analyser.Laboratory, deviation)
                .SelectMany(r => new[] { r.Weight, r.Value, r.FuzzyLow, r.FuzzyHigh }),
            results.SelectMany(r => new[] { r.Weight, r.Value, r.FuzzyLow, r.FuzzyHigh }));
    }

    [Theory]
    [InlineData(50, FuzzyZone.Valid, 1, 50, 50)]
    [InlineData(90, FuzzyZone.Valid, 1, 90, 90)]
    [InlineData(97.5, FuzzyZone.Fuzzy, 0.25, 54.375, 97.5)]
    [InlineData(5, FuzzyZone.Fuzzy, 0.5, 22.5, 5)]
    [InlineData(0, FuzzyZone.Fuzzy, 0, 40, 0)]
    [InlineData(-1, FuzzyZone.Invalid, 0, 40, Gap)]
    [InlineData(Gap, FuzzyZone.NoData, 0, 40, Gap)]
    public void Each_zone_blends_with_the_reference_if_there_is_one(
        double reading, FuzzyZone zone, double weight, double blended, double alone)
    {
        FuzzyValidator validator = new(Percent, new() { Method = FuzzyMethod.Constant });
        ValidatedReading before = validator.Push(reading);
        validator.PushReference(40);
        ValidatedReading after = validator.Push(reading);
        Assert.Equal((zone, weight, alone, Gap), (before.Zone, before.Weight, before.Value, before.Reference));
        Assert.Equal((zone, weight, blended, 40), (after.Zone, after.Weight, after.Value, after.Reference));
    }

    [Fact]
    public void The_modified_limits_stay_narrow_when_the_analyser_turns_erratic()
    {
        double[][] runs = [.. Enumerable.Range(1, 20).Select(seed =>
        {
            Analyser analyser = Analyser.Simulate(seed);
            AbsoluteLimits limits = new(15, 25);
            ValidatedReading[] modified = Validate(analyser, limits, new());
            ValidatedReading[] plain = Validate(analyser, limits, new() { Method = FuzzyMethod.Deviation });
            double Width(ValidatedReading[] results) =>
                results.Skip(analyser.ErraticFrom + 30).Average(r => r.FuzzyHigh - r.FuzzyLow);
            double Error(ValidatedReading[] results) =>
                analyser.ErraticError(results.Select(r => r.Value)) / analyser.ErraticError(analyser.Readings);
            return new[] { Width(modified), Width(plain), Error(modified), Error(plain) };
        })];
        string means = string.Join(", ", Enumerable.Range(0, 4).Select(k => $"{runs.Average(r => r[k]):F3}"));
        output.WriteLine($"Width and share of the raw error, modified and plain: {means}");
        Assert.All(runs, run =>
            Assert.True(run[0] < 4.5 && run[1] > 9 && run[2] < 1.0 / 3 && run[2] < run[3], string.Join(", ", run)));
    }

    [Fact]
    public void Streaming_gives_the_batch_results_and_allocates_nothing()
    {
        Analyser analyser = Analyser.Simulate();
        ValidatedReading[] streamed = new ValidatedReading[analyser.Times.Length];
        FuzzyValidator validator = new(new(17, 23));
        void Stream()
        {
            for (int i = 0; i < streamed.Length; i++)
            {
                validator.PushReference(analyser.Laboratory[i], analyser.Times[i]);
                streamed[i] = validator.Push(analyser.Readings[i], analyser.Times[i]);
            }
        }

        Stream();
        Assert.Equal(Validate(analyser, validator.Limits, new()), streamed);
        Allocations.AssertNone(Stream);
        Allocations.AssertNone(
            () => validator.Validate(analyser.Readings, analyser.Laboratory, streamed, analyser.Times));
    }

    [Fact]
    public void A_reference_serves_from_its_time_until_it_is_too_old()
    {
        FuzzyValidator validator = new(Percent, new() { MaxReferenceAge = TimeSpan.FromHours(2) });
        validator.PushReference(40, Noon);
        Assert.Equal(
            [Gap, 40, 40, Gap],
            new[] { -0.1, 0, 2, 2.1 }.Select(hours => validator.Push(50, Noon.AddHours(hours)).Reference).ToArray());
    }

    [Fact]
    public void A_reference_serves_a_given_number_of_rows()
    {
        ValidatedReading[] results = new ValidatedReading[5];
        new FuzzyValidator(Percent, new() { MaxReferenceRows = 2 }).Validate(
            [50, 50, Gap, 50, 50], [Gap, 40, Gap, Gap, 41], results);
        Assert.Equal([Gap, 40, 40, Gap, 41], results.Select(r => r.Reference));
    }

    [Fact]
    public void By_default_a_reference_is_stale_after_three_usual_intervals_and_the_limits_turn_constant()
    {
        ValidatedReading[] results = new ValidatedReading[70];
        double[] references = [.. results.Select((_, i) => i is 0 or 10 or 11 or 20 ? 40 : Gap)];
        new FuzzyValidator(Percent).Validate([.. results.Select((_, i) => 40.0 + (i % 2))], references, results);
        Assert.Equal(51, Array.FindIndex(results, r => double.IsNaN(r.Reference)));
        Assert.InRange(results[50].FuzzyLow, 38, 40);
        Assert.Equal((10, 90), (results[51].FuzzyLow, results[51].FuzzyHigh));
    }

    [Theory]
    [InlineData(FuzzyMethod.Modified)]
    [InlineData(FuzzyMethod.Deviation)]
    public void A_huge_spike_leaves_no_trace_once_it_is_out_of_the_window(FuzzyMethod method)
    {
        Analyser clean = Analyser.Simulate(), spiked = Analyser.Simulate();
        (spiked.Readings[100], spiked.Readings[101]) = (double.MaxValue, double.MaxValue);
        ValidatedReading[] expected = Validate(clean, Percent, new() { Method = method });
        ValidatedReading[] actual = Validate(spiked, Percent, new() { Method = method });
        Assert.All(actual[100..140], r => Assert.True(double.IsFinite(r.Value + r.FuzzyLow + r.FuzzyHigh)));
        SeriesAssert.Near(expected[140..].Select(r => r.FuzzyHigh), actual[140..].Select(r => r.FuzzyHigh));
    }

    [Fact]
    public void Absolute_limits_are_learned_from_either_distribution()
    {
        double[] history = [Gap, .. Enumerable.Range(0, 101).Select(i => 100.0 - i)];
        AbsoluteLimits density = AbsoluteLimits.FromDensity(history, lowerTail: 0.04, upperTail: 0.01);
        AbsoluteLimits normal = AbsoluteLimits.FromNormal(history, sigmas: 3);
        double reach = 3 * FuzzyLimits.StandardDeviation(history[1..]);
        SeriesAssert.Near([4, 99, 50 - reach, 50 + reach], [density.Low, density.High, normal.Low, normal.High]);
    }

    [Fact]
    public void Unusable_limits_options_and_times_are_refused()
    {
        Assert.Contains("not 2 and 1", Assert.Throws<InputException>(() => new AbsoluteLimits(2, 1)).Message);
        Assert.Contains(
            "stay at 0.1", Assert.Throws<InputException>(() => AbsoluteLimits.FromNormal([0.1, 0.1, 0.1])).Message);
        Assert.Contains(
            "there are 1", Assert.Throws<InputException>(() => AbsoluteLimits.FromDensity([Gap, 3])).Message);
        Assert.Throws<InputException>(() => AbsoluteLimits.FromDensity([1, 2], lowerTail: 0.5));
        Assert.Throws<InputException>(() => new FuzzyValidator(Percent, new() { Window = 1 }));
        Assert.Throws<InputException>(
            () => new FuzzyValidator(Percent, new() { MaxReferenceAge = TimeSpan.FromHours(1) }).Push(1));
        FuzzyValidator timed = new(Percent);
        timed.PushReference(1, Noon);
        Assert.Throws<ArgumentException>(() => timed.Push(1));
    }

    private static ValidatedReading[] Validate(Analyser analyser, AbsoluteLimits limits, FuzzyOptions options)
    {
        ValidatedReading[] results = new ValidatedReading[analyser.Readings.Length];
        new FuzzyValidator(limits, options).Validate(analyser.Readings, analyser.Laboratory, results, analyser.Times);
        return results;
    }
}
