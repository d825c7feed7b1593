using CsCheck;
using FastRecon.Reference;
using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Signals;

public class WindowFilterTests
{
    private const double Gap = double.NaN;

    public static TheoryData<FilterMethod, int> MethodsAndWindows { get; } =
        Cross(1, 2, 3, 4, 11, 101, SortedWindow.WidestRewritten, SortedWindow.WidestRewritten + 1, 300);

    [Theory]
    [MemberData(nameof(MethodsAndWindows))]
    public void Every_filter_matches_the_reference(FilterMethod method, int window)
    {
        double[] series = Rough(new(window), 450);
        foreach ((bool causal, bool fillGaps) in new[] { (false, false), (false, true), (true, false), (true, true) })
        {
            FilterOptions options = new()
            {
                Method = method,
                Window = window,
                Causal = causal,
                FillGaps = fillGaps,
                Trim = 0.29,
                Threshold = 2,
            };
            SeriesAssert.Near(Expected(series, options), Apply(series, options));
        }
    }

    [Fact]
    public void Short_series_full_of_ties_and_gaps_match_the_reference()
    {
        double[] kinds = [Gap, double.PositiveInfinity, double.NegativeInfinity, -0.0, 0, 1, 2, -7.5, 40];
        Gen<double[]> series = Gen.Int[0, kinds.Length - 1].Select(i => kinds[i]).Array[0, 40];
        Gen<FilterOptions> options = Gen.Select(
            Gen.Enum<FilterMethod>(), Gen.Int[1, 50], Gen.Bool, Gen.Bool, Gen.Int[0, 49],
            (method, window, causal, fill, trim) =>
                new FilterOptions
                {
                    Method = method,
                    Window = window,
                    Causal = causal,
                    FillGaps = fill,
                    Trim = trim / 100.0,
                });
        Gen.Select(series, options).Sample(
            (x, o) => SeriesAssert.Near(Expected(x, o), Apply(x, o)), seed: "0000000000001", iter: 2000, threads: 1);
    }

    [Fact]
    public void The_trimmed_mean_has_the_weights_of_equation_13()
    {
        double[] ranks = [1, 2, 3, 4, 5, 6, 7, 8, 9];
        double Center(double[] window) =>
            Apply(window, new() { Method = FilterMethod.Trimmed, Window = 9, Trim = 0.3 })[4];
        IEnumerable<double> weights =
            ranks.Select(rank => (Center([.. ranks.Select(x => x == rank ? x + 0.5 : x)]) - Center(ranks)) / 0.5);
        SeriesAssert.Near(new[] { 0, 0, 0.3, 1, 1, 1, 0.3, 0, 0 }.Select(weight => weight / 3.6), weights);
    }

    [Fact]
    public void Windows_shrink_at_the_edges_and_gaps_stay_unless_filled()
    {
        double[] series = [1, 9, Gap, 3, 5];
        FilterOptions median = new() { Method = FilterMethod.Median, Window = 3 };
        Assert.Equal([5, 5, Gap, 4, 4], Apply(series, median));
        Assert.Equal([5, 5, 6, 4, 4], Apply(series, median with { FillGaps = true }));
        Assert.Equal([1, 5, Gap, 6, 4], Apply(series, median with { Causal = true }));
    }

    [Fact]
    public void Hampel_replaces_a_spike_and_keeps_a_step()
    {
        double[] series = [1.0, 1.1, 0.9, 1e300, 1.0, 1.1, 0.9, 5.0, 5.1, 4.9, 5.0, 5.1];
        double[] filtered = new double[series.Length];
        WindowFilter filter = new(1, new() { Window = 7 });
        filter.Apply(series, filtered);
        Assert.Equal(series.Select(x => x > 100 ? 1 : x), filtered);
        Assert.Equal(1, filter.Changed(0));
    }

    [Theory]
    [InlineData(FilterMethod.Trimmed)]
    [InlineData(FilterMethod.Winsorized)]
    public void A_flat_signal_comes_out_exactly(FilterMethod method) =>
        Assert.All(Apply([.. Enumerable.Repeat(0.1, 40)], new() { Method = method, Window = 13 }), value =>
            Assert.Equal(0.1, value));

    [Theory]
    [MemberData(nameof(MethodsAndWindows))]
    public void Batches_and_threads_change_no_bit(FilterMethod method, int window)
    {
        const int Tags = 11, Rows = 1300;
        Random random = new(window);
        FilterOptions options = new() { Method = method, Window = window, Causal = window == 3 };
        double[] rows = Rough(random, Tags * Rows), streamed = new double[rows.Length];
        WindowFilter filter = new(Tags, options);
        int written = 0;
        for (int first = 0, count; first < Rows; first += count)
        {
            count = Math.Min(Rows - first, random.GetItems([0, 1, 1, 7, 700], 1)[0]);
            written += filter.Push(
                rows.AsSpan(first * Tags, count * Tags),
                streamed.AsSpan(written * Tags),
                new() { Threads = random.Next(1, 5) });
        }

        Assert.Equal(Rows - filter.Delay, written);
        Assert.Equal(filter.Delay, filter.Flush(streamed.AsSpan(written * Tags)));
        for (int tag = 0; tag < Tags; tag++)
        {
            Assert.Equal(
                Apply([.. rows.Where((_, i) => i % Tags == tag)], options),
                streamed.Where((_, i) => i % Tags == tag).ToArray());
        }
    }

    [Fact]
    public void A_filter_can_be_used_again_and_then_allocates_nothing()
    {
        double[] rows = Rough(new(1), 3000), first = new double[rows.Length], again = new double[rows.Length];
        WindowFilter filter = new(3, new() { Method = FilterMethod.Trimmed });
        RunOptions run = new() { Threads = 1 };
        filter.Apply(rows, first);
        filter.Push(rows.AsSpan(0, 30), again);
        Allocations.AssertNone(() => filter.Apply(rows, again, run));
        Assert.Equal(first, again);
    }

    [Fact]
    public void Bad_options_shapes_and_cancellation_are_refused()
    {
        Assert.Contains(
            "not 0", Assert.Throws<InputException>(() => new WindowFilter(1, new() { Window = 0 })).Message);
        Assert.Contains(
            "not 0.5", Assert.Throws<InputException>(() => new WindowFilter(1, new() { Trim = 0.5 })).Message);
        Assert.Throws<InputException>(() => new WindowFilter(1, new() { Threshold = Gap }));
        double[] rows = new double[6];
        Assert.Throws<ArgumentException>(() => new WindowFilter(4).Apply(rows, new double[6]));
        Assert.Throws<ArgumentException>(() => new WindowFilter(2).Push(rows, new double[4]));
        Assert.Throws<ArgumentException>(() => new WindowFilter(2).Apply(rows, rows));
        Assert.Throws<OperationCanceledException>(
            () => new WindowFilter(2).Apply(rows, new double[6], new() { Cancellation = new(canceled: true) }));
    }

    private static TheoryData<FilterMethod, int> Cross(params int[] windows)
    {
        TheoryData<FilterMethod, int> data = [];
        Array.ForEach(
            Enum.GetValues<FilterMethod>(), method => Array.ForEach(windows, window => data.Add(method, window)));
        return data;
    }

    /// <summary>Noise with ties, spikes and gaps.</summary>
    private static double[] Rough(Random random, int count) =>
        [.. Enumerable.Range(0, count)
            .Select(_ => random.Next(12) switch { 0 =>
                Gap, 1 => 100 * random.Normal(), 2 or 3 => random.Next(3), _ => random.Normal() })];

    private static double[] Apply(double[] series, FilterOptions options)
    {
        double[] filtered = new double[series.Length];
        new WindowFilter(1, options).Apply(series, filtered);
        return filtered;
    }

    private static double[] Expected(double[] series, FilterOptions options) =>
        WindowFilters.Slide(series, options.Window, options.Causal, options.FillGaps, (
            sorted, reading) => options.Method switch
        {
            FilterMethod.Median => WindowFilters.Median(sorted),
            FilterMethod.Hampel => WindowFilters.Hampel(sorted, reading, options.Threshold),
            FilterMethod.Trimmed => WindowFilters.Trimmed(sorted, options.Trim),
            _ => WindowFilters.Winsorized(sorted, options.Trim),
        });
}
