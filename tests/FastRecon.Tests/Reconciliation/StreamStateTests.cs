using CsCheck;
using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Tests.Cli;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

/// <summary>The answers of reconcile, validate and filter must not depend on how their rows came.</summary>
public class StreamStateTests
{
    private static readonly Dictionary<string, Func<Series>> All = new()
    {
        ["steam network"] = () => SteamWithFaults(new(), new() { Statistics = true, Weights = true }),
        ["steam network, each row"] = () => SteamWithFaults(new(), new() { EachRow = true }),
        ["steam network, least squares"] = () => SteamWithFaults(new() { Method = ReconcileMethod.Wls }, new()),
        ["flotation"] = () => Read("examples/flotation", new()),
        ["steam cycle"] = () => Read("examples/steam-cycle", new()),
        ["tank farm"] = () => Read("examples/tank-farm", new() { Window = 6 }),
        ["transient"] = () => Case("hold-up-blamed-on-meter", new()),
        ["wrong sigmas"] = () => Case("sigmas-three-times-too-small", new()),
        ["lags"] = () => Case("slowly-wandering-noise", new() { Window = 12 }),
        ["lags with gaps"] = () => Case("weekend-gap-hides-loss", new() { Window = 1 }),
        ["validate, paired"] = () => Validation(new() { ReferenceDelay = TimeSpan.FromHours(2) }),
        ["validate, held"] = () => Validation(new() { Method = ValidateMethod.Held }),
        ["validate, no times"] = () =>
            Validation(new() { Fuzzy = new() { Method = FuzzyMethod.Deviation } }) with { Times = null },
        ["filter, centred"] = () => Filtering(new() { Window = 30 }),
        ["filter, causal"] = () =>
            Filtering(new() { Method = FilterMethod.Winsorized, Causal = true, FillGaps = true }),
        ["filter, longer than the series"] = () => Filtering(new() { Method = FilterMethod.Median, Window = 1001 }),
    };

    public static TheoryData<string> Names => [.. All.Keys];

    [Theory, MemberData(nameof(Names))]
    public void Batches_threads_and_restarts_change_no_bit(string name)
    {
        (Func<RowStream> open, Table rows, DateTime[]? times) = All[name]();
        string[] whole = Transcript(null);
        Gen.Int[0, rows.Rows].Array[1, 12].Sample(
            cuts => Assert.Equal(whole, Transcript(cuts)), seed: "0000000000000", iter: 1, threads: 1);
        Assert.Equal(whole, Transcript([.. Enumerable.Range(0, rows.Rows).Where(row => row < 4 || row % 11 == 0)]));

        string[] Transcript(int[]? cuts)
        {
            Streamed run = Streamed.Of(open, rows, times, cuts);
            return [.. run.Transcript(), .. Sums(run.Stream)];
        }
    }

    [Theory]
    [InlineData("steam network"), InlineData("tank farm"), InlineData("validate, paired"), InlineData("filter, centred")]
    public void A_cancelled_call_leaves_the_stream_as_it_was(string name)
    {
        (Func<RowStream> open, Table rows, DateTime[]? times) = All[name]();
        Assert.Equal(Streamed.Of(open, rows, times).Transcript(), Streamed.Of(Interrupted, rows, times).Transcript());

        RowStream Interrupted()
        {
            RowStream stream = open();
            RunOptions run = new() { Threads = 1, Progress = new Steps(_ => throw new OperationCanceledException()) };
            Assert.Throws<OperationCanceledException>(() => stream.Judge(rows.Values, new(), times, run));
            return stream;
        }
    }

    [Fact]
    public void A_state_goes_only_to_a_stream_of_the_same_plant_and_options()
    {
        Func<RowStream>[] opens = [.. All.Values.Select(series => series().Open)];
        Assert.All(opens, open =>
        {
            using MemoryStream state = new();
            open().Save(state);
            Assert.Same(open, Assert.Single(opens, other =>
                Record.Exception(() => other().Restore(new MemoryStream(state.ToArray()))) is not InputException));
        });
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Every_width_gives_the_same_answers_to_rounding(int bits)
    {
        (Func<RowStream> open, Table rows, DateTime[]? times) = All["steam network"]();
        Streamed widest = Streamed.Of(open, rows, times), run = Streamed.Of(open, rows, times, run: Widths.Run(bits));
        Assert.Equal(widest.Found.Select(finding => finding.Status), run.Found.Select(finding => finding.Status));
        Close.Equal(widest["S13"], run["S13"], 1e-9);
    }

    [Fact]
    public void The_state_does_not_grow_with_the_series()
    {
        (Func<RowStream> open, Table rows, _) = All["steam network"]();
        RowStream stream = open();
        long[] sizes = [.. Enumerable.Range(0, 8).Select(_ =>
        {
            using MemoryStream state = new();
            stream.Judge(rows.Values, new());
            stream.Save(state);
            return state.Length;
        })];
        Assert.InRange(sizes[^1], 0, 1.02 * sizes[2]);
    }

    private static IEnumerable<string> Sums(RowStream stream) => stream switch
    {
        ReconcileStream plant =>
        [
            .. plant.Totals().Streams.Select(total => $"{total}"),
            .. plant.Totals().Nodes.Select(total => $"{total}"),
            $"{(plant.Plant.UsesWater ? null : plant.EstimateSigmas()?.Factor)}",
        ],
        ValidateStream sensor => [$"{sensor.Offset} {sensor.Pairs} {sensor.References}"],
        _ => stream.Tags.Select((_, tag) => $"{((FilterStream)stream).Changed(tag)}"),
    };

    private static Series SteamWithFaults(ReconcileOptions options, SeriesOptions series)
    {
        PlantLife life = new(SteamNetwork.Load(Repository.Case("reconciliation/steam-network")));
        Table leaking = life.Readings(2, flows: life.WithLeak(3, 12));
        Table rows = life.Readings(1)
            .Change((row, j, x) => row is >= 450 and < 600 ? leaking[row, j] : x)
            .Spoil(13, 50..400, (_, x) => x + (2 * life.Sigmas[13]))
            .Spoil(2, 300.., (i, x) => x + (i * life.Sigmas[2] / 40))
            .Spoil(20, 100..160, (_, _) => life.Network.Flows[20])
            .Change((row, j, x) => ((row * 31) + j) % 211 == 0 || row == 250 ? double.NaN : row % 97 == j ? 2 * x : x);
        Plant plant = PlantFile.Parse(life.Yaml);
        return new(() => new ReconcileStream(plant, options, series), rows, Streamed.Hours(rows.Rows));
    }

    private static Series Case(string name, ReconcileOptions options) =>
        Read(Repository.Case($"plant-life/{name}/data.csv"), Repository.Case($"plant-life/{name}/plant.yaml"), options);

    private static Series Read(string stem, ReconcileOptions options) =>
        Read(Repository.PathTo($"{stem}.csv"), Repository.PathTo($"{stem}.yaml"), options);

    private static Series Read(string data, string plantFile, ReconcileOptions options)
    {
        Plant plant = PlantFile.Load(plantFile);
        Dictionary<string, string>[] lines = Tool.Rows(Tool.Run("convert", data).Output);
        Table rows = Table.Of(lines.Select(line => plant.Variables
            .Select(variable => line.GetValueOrDefault(variable.Tag ?? variable.Name) is { Length: > 0 } cell
                ? double.Parse(cell)
                : double.NaN)
            .ToArray()));
        DateTime[]? times = lines[0].ContainsKey("time")
            ? [.. lines.Select(line => DateTime.Parse(line["time"]))]
            : null;
        return new(() => new ReconcileStream(plant, options), rows, times);
    }

    private static Series Validation(ValidateOptions options)
    {
        Analyser analyser = Analyser.Simulate();
        Table rows = Table.Of(analyser.Readings.Zip(analyser.Laboratory, (reading, lab) => new[] { reading, lab }));
        return new(() => new ValidateStream("analyser", new(15, 25), options), rows, analyser.Times);
    }

    private static Series Filtering(FilterOptions options)
    {
        Random random = new(3);
        Table rows = new Table(["a", "b", "c"], new double[3 * 300])
            .Change((_, _, _) => random.Next(12) switch { 0 => double.NaN, 1 => 50, _ => random.Normal() });
        return new(() => new FilterStream(rows.Tags, options), rows, null);
    }

    private sealed record Series(Func<RowStream> Open, Table Rows, DateTime[]? Times);
}
