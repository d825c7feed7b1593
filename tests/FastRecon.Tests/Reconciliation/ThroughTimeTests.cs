using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

/// <summary>What four weeks of hours show on the steam network, and in a tank.</summary>
public class ThroughTimeTests
{
    private const int Meter = 13, Other = 2;
    private static readonly PlantLife Life = new(SteamNetwork.Load(Repository.Case("reconciliation/steam-network")));
    private static readonly Plant Steam = PlantFile.Parse(Life.Yaml);
    private static readonly double Sigma = Life.Sigmas[Meter], Flow = Life.Network.Flows[Meter];
    private static readonly Plant Tank = PlantFile.Parse(TankLife.Yaml);

    private static readonly Plant Series = PlantFile.Parse("""
        streams:
          a: {to: first, sigma: 1% + 0.1}
          b: {from: first, to: second, sigma: 1% + 0.1}
          c: {from: second, to: third, sigma: 1% + 0.1}
          d: {from: third, sigma: 1% + 0.1}
        """);

    public static TheoryData<int> Seeds => [1, 2, 3];

    [Theory, InlineData(0), InlineData(0.9)]
    public void Sound_meters_need_no_attention(double correlation) => Assert.All(Enumerable.Range(0, 10), seed =>
    {
        Streamed run = Streamed.Of(Steam, Life.Readings(seed, correlation));
        Assert.Empty(run.Urgent);
        Assert.Equal("", run.Notices);
    });

    [Theory, MemberData(nameof(Seeds))]
    public void A_bias_of_one_sigma_is_found_and_leaves_the_values(int seed)
    {
        Table rows = Life.Readings(seed).Spoil(Meter, .., (_, x) => x + Sigma);
        Streamed run = Streamed.Of(Steam, rows), alone = Streamed.Of(Steam, rows, series: new() { EachRow = true });
        SensorEvent bias = Assert.Single(run.Urgent);
        Assert.Equal(($"Bias of S{Meter}", true), (run.Name(bias), bias.IsOpen));
        Assert.Equal(Sigma, bias.Size, 0.25 * Sigma);
        Assert.Equal(Flow, run[$"S{Meter}"][200..].Average(), 0.1 * Sigma);
        Assert.InRange(alone[$"S{Meter}"][200..].Average() - Flow, 0.15 * Sigma, Sigma);
        Close.Equal(alone["chi2"], run["chi2"]);
    }

    [Theory, InlineData(3), InlineData(-15)]
    public void A_fault_that_comes_and_goes_is_one_event_with_its_onset_and_end(double sigmas)
    {
        Streamed run = Streamed.Of(Steam, Life.Readings(4).Spoil(Meter, 200..400, (_, x) => x + (sigmas * Sigma)));
        SensorEvent bias = Assert.Single(run.Events, found => found.Rows > 3);
        Assert.Equal(($"Bias of S{Meter}", false), (run.Name(bias), bias.IsOpen));
        Assert.InRange(bias.FirstRow, 197, 203);
        Assert.InRange(bias.LastRow, 396, 403);
        Assert.Equal(sigmas * Sigma, bias.Size, 0.3 * Sigma);
        Assert.InRange(run.Found[420..].AlarmRate(), 0, 0.01);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_drift_has_its_latest_size(int seed)
    {
        Streamed run = Streamed.Of(Steam, Life.Readings(seed).Spoil(Meter, 272.., (i, x) => x - (i * Sigma / 80)));
        SensorEvent drift = Assert.Single(run.Urgent);
        Assert.Equal($"Drift of S{Meter}", run.Name(drift));
        Assert.Equal(-5 * Sigma, drift.Size, 0.75 * Sigma);
    }

    [Fact]
    public void A_meter_that_freezes_at_the_true_flow_is_stuck_and_held_rows_are_not()
    {
        Table sound = Life.Readings(5);
        Streamed run = Streamed.Of(Steam, sound.Spoil(Meter, 300..500, (_, _) => Flow));
        SensorEvent stuck = Assert.Single(run.Urgent);
        Assert.Equal($"Stuck of S{Meter}", run.Name(stuck));
        Assert.InRange(stuck.FirstRow, 300, 301);
        Assert.Equal(499, stuck.LastRow);
        Assert.Empty(Streamed.Of(Steam, sound.Change((row, j, _) => sound[row / 24 * 24, j])).Urgent);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Two_biases_and_a_leak_are_told_apart(int seed)
    {
        Table rows = Life.Readings(seed, flows: Life.WithLeak(3, 10))
            .Spoil(Meter, 100.., (_, x) => x + (3 * Sigma))
            .Spoil(Other, 400.., (_, x) => x - (4 * Life.Sigmas[Other]));
        Streamed run = Streamed.Of(Steam, rows);
        Assert.Equal(["Leak of N3", $"Bias of S{Meter}", $"Bias of S{Other}"], run.Urgent.Select(run.Name));
        Assert.Equal(10, run.Urgent[0].Size, 2.5);
    }

    [Fact]
    public void A_leak_that_first_ties_with_a_meter_does_not_become_two_biases()
    {
        PlantLife life = new(Network.Random(20, seed: 20));
        Assert.All([1, 11, 13, 19], seed =>
        {
            Streamed run = Streamed.Of(PlantFile.Parse(life.Yaml), life.Readings(seed, flows: life.WithLeak(2, 0.473)));
            Assert.Equal(["Leak of N2"], run.Urgent.Select(run.Name));
        });
    }

    [Fact]
    public void A_fault_beside_a_stuck_gauge_names_the_meters_that_now_look_the_same()
    {
        Plant plant = PlantFile.Parse("""
            streams: {a: {to: one, sigma: 1}, b: {from: one, to: two, sigma: 1}, c: {from: two, sigma: 1}}
            nodes: {one: {stock: {sigma: 2}, per: h}, two: {stock: {sigma: 2}, per: h}}
            """);
        Random random = new(1);
        Table rows = Table.Of(Enumerable.Range(0, 120).Select(row => new[]
        {
            100 + random.Normal(), (row is >= 60 and < 90 ? 108 : 100) + random.Normal(),
            100 + (30 * Math.Sin(row)) + random.Normal(), 500 + (2 * random.Normal()), 700,
        }));
        Streamed run = Streamed.Of(plant, rows, Streamed.Hours(rows.Rows));
        Assert.Equal(["Stuck of two.stock", "Bias of a or b or one"], run.Urgent.Select(run.Name));
    }

    [Fact]
    public void A_snapshot_is_judged_as_it_would_be_alone() =>
        Assert.All(Enumerable.Range(0, Steam.Variables.Count), j =>
        {
            Table row = Life.Readings(j, rows: 1).Spoil(j, .., (_, x) => x + (8 * Life.Sigmas[j]));
            Assert.Equal(
                Streamed.Of(Steam, row, series: new() { EachRow = true }).Transcript()[0],
                Streamed.Of(Steam, row).Transcript()[0]);
        });

    [Theory]
    [InlineData(3, @"too small, by a factor of about (2\.9|3\.[01])")]
    [InlineData(0.25, @"too large.* about (3\.9|4\.[01])")]
    public void Wrong_sigmas_are_said_to_be_wrong(double factor, string notice)
    {
        double[] flows = Life.Network.Flows;
        Streamed run = Streamed.Of(Steam, Life.Readings(6).Change((_, j, x) => double.Lerp(flows[j], x, factor)));
        Assert.Matches(notice, run.Notices);
    }

    [Fact]
    public void Estimated_sigmas_find_the_noisy_meter_despite_spikes_and_a_bias()
    {
        Table rows = Life.Readings(7, rows: 1000)
            .Spoil(Meter, .., (_, x) => double.Lerp(Flow, x, 3))
            .Spoil(Other, .., (i, x) => x + ((i % 50 == 0 ? 40 : 5) * Life.Sigmas[Other]));
        IReadOnlyList<PlantVariable> meters = SigmaEstimates.From(Steam, rows.Values)!.Meters;
        Assert.Equal(3, meters.Single(meter => meter.Name == $"S{Meter}").Sigma!.Value / Sigma, 0.4);
        Assert.Equal(1, meters.Single(meter => meter.Name == $"S{Other}").Sigma!.Value / Life.Sigmas[Other], 0.3);
        Assert.Null(SigmaEstimates.From(Steam, Life.Readings(7, rows: 29).Values));
    }

    [Fact]
    public void Totals_weigh_each_row_by_the_time_since_the_one_before()
    {
        Plant pipe = PlantFile.Parse("streams: {a: {to: n, sigma: 1}, b: {from: n, sigma: 1}}");
        Table rows = new(["a", "b"], [50, 50, 10, 11, 20, 21, double.NaN, double.NaN]);
        DateTime[] times = Streamed.Hours(4, row => row * row);
        Streamed run = Streamed.Of(pipe, rows, times, new() { FlowsPer = TimeSpan.FromHours(1) });
        PeriodTotals totals = ((ReconcileStream)run.Stream).Totals();
        (StreamTotal a, NodeTotal n) = (totals.Streams[0], totals.Nodes[0]);
        Close.Equal(
            [70, 72, Math.Sqrt(5), 4 / Math.Sqrt(2), 4.0 / 9],
            [a.Measured, a.Reconciled, a.Deviation, a.LastingDeviation, a.Coverage]);
        Close.Equal([-4, 0], [n.Measured, n.Reconciled]);

        ((ReconcileStream)run.Stream).ResetTotals();
        Assert.Equal(double.NaN, ((ReconcileStream)run.Stream).Totals().Streams[0].Reconciled);
        Assert.Equal(81, ((ReconcileStream)Streamed.Of(pipe, rows).Stream).Totals().Streams[0].Reconciled, 1e-9);
    }

    [Theory, InlineData(0), InlineData(0.9), InlineData(0.97)]
    public void A_sound_tank_needs_no_attention(double correlation) => Assert.InRange(
        Enumerable.Range(0, 6).Count(seed => InTank(TankLife.Readings(seed, correlation)).Urgent.Length > 0), 0, 1);

    [Theory, MemberData(nameof(Seeds))]
    public void A_small_bias_beside_a_tank_is_found(int seed)
    {
        Streamed run = InTank(TankLife.Readings(seed).Spoil(TankLife.Fill, 300.., (_, x) => x + 1.5));
        Assert.Equal("Bias of fill", run.Name(Assert.Single(run.Urgent)));
        Assert.Equal(1.5, run.Urgent[0].Size, 0.3);
        Assert.InRange(run.Urgent[0].FirstRow, 290, 310);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_tank_that_leaks_is_named(int seed)
    {
        Streamed run = InTank(TankLife.Readings(seed).Spoil(TankLife.Stock, 300.., (i, x) => x - (5 * (i + 1))));
        Assert.Equal("Leak of tank", run.Name(Assert.Single(run.Urgent)));
        Assert.Equal(5, run.Urgent[0].Size, 0.3);
        Assert.Equal(
            5 * 372,
            ((ReconcileStream)run.Stream).Totals().Nodes.Single(node => node.Name == "tank").Reconciled,
            100.0);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_stuck_gauge_is_named_and_that_of_an_idle_tank_is_not(int seed)
    {
        // The inflow swings by 10, and the stock follows.
        double[] extra = [.. Enumerable.Range(0, PlantLife.Hours).Select(row => 10 * Math.Sin(row / 5.0))];
        double[] stock = [.. extra.Select((_, row) => 5000 + extra[..(row + 1)].Sum())];
        Table idle = TankLife.Readings(seed);
        Table moving = idle.Change(
            (row, j, x) => x + (j == TankLife.Stock ? stock[row] - 5000 : j <= TankLife.Fill ? extra[row] : 0));
        Streamed run = InTank(moving.Spoil(TankLife.Stock, 150..500, (_, _) => moving[149, TankLife.Stock]));
        SensorEvent stuck = Assert.Single(run.Urgent);
        Assert.Equal(("Stuck of tank.stock", 150, 499), (run.Name(stuck), stuck.FirstRow, stuck.LastRow));
        Assert.Equal("", run.Notices);
        Assert.All(run["tank.stock"].Zip(stock), pair => Assert.Equal(pair.Second, pair.First, 45.0));
        Assert.Empty(InTank(idle.Spoil(TankLife.Stock, 150..500, (_, _) => 5000)).Urgent);
    }

    [Theory, InlineData(1, 2), InlineData(2, 3), InlineData(3, 4), InlineData(1, 5), InlineData(2, 5), InlineData(3, 6)]
    public void A_bias_that_fills_whole_windows_stays_one_event(int seed, double bias)
    {
        Streamed run = InSplit(SplitReadings(seed).Spoil(0, 300.., (_, x) => x + bias));
        Assert.Equal("Bias of feed or tank", run.Name(Assert.Single(run.Urgent)));
        Assert.InRange(run.Urgent[0].Rows, 360, 380);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_dead_meter_keeps_the_blame_from_its_twin_across_windows(int seed)
    {
        Streamed run = InSplit(SplitReadings(seed).Spoil(3, 300..400, (_, _) => 0));
        SensorEvent dead = Assert.Single(run.Events);
        Assert.Equal((3, FaultKind.Stuck, 300, 399), (dead.Suspect, dead.Kind, dead.FirstRow, dead.LastRow));
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_leak_from_a_tank_stays_open_and_is_no_sign_of_wrong_sigmas(int seed)
    {
        Streamed run = InTank(TankLife.Readings(seed).Spoil(TankLife.Stock, 300.., (i, x) => x - (15 * (i + 1))));
        Assert.True(Assert.Single(run.Urgent).IsOpen);
        Assert.Equal("", run.Notices);
        Assert.Equal(1, ((ReconcileStream)run.Stream).EstimateSigmas()!.Factor, 0.2);
    }

    [Fact]
    public void A_correction_is_not_taken_off_the_zero_of_a_shutdown()
    {
        Table rows = InSeries(seed: 1)
            .Spoil(1, 100.., (_, x) => x + 3)
            .Change((row, _, x) => row is >= 400 and < 450 ? 0 : x);
        Streamed run = Streamed.Of(Series, rows);
        Assert.Equal(("Bias of b", true), (run.Name(Assert.Single(run.Urgent)), run.Urgent[0].IsOpen));
        Assert.All(run["b"][400..450], flow => Assert.Equal(0, flow, 1e-9));
        Assert.All(run.Found[400..450], finding => Assert.Equal(RowStatus.Ok, finding.Status));
    }

    [Theory, MemberData(nameof(Seeds))]
    public void A_bias_on_a_meter_that_is_read_once_a_shift_is_a_lasting_fault(int seed)
    {
        Table rows = InSeries(seed).Spoil(1, 200.., (i, x) => x + 5)
            .Spoil(1, .., (row, x) => row % 8 == 0 ? x : double.NaN);
        Streamed run = Streamed.Of(Series, rows);
        Assert.Equal(("Bias of b", true), (run.Name(run.Urgent[0]), run.Urgent[0].IsOpen));
        Assert.Equal(5, run.Urgent[0].Size, 0.6);
        Assert.InRange(run.Urgent[0].FirstRow, 184, 216);
    }

    [Fact]
    public void A_tanks_books_close_over_uneven_steps_and_its_solvers_stay_few()
    {
        Random random = new(8);
        double hour = 0;
        DateTime[] times =
            Streamed.Hours(PlantLife.Hours, _ => hour += random.Next(8) == 0 ? 60 : random.Uniform(0.5, 3));
        Table rows = TankLife.Readings(8);
        DynamicReconciler reconciler = new(Tank, new() { Window = 4 });
        Table values = new(rows.Tags, reconciler.Run(rows.Values, times).Values);
        Assert.All(Enumerable.Range(1, rows.Rows - 1), row => Assert.Equal(
            (values[row, 1] - values[row, 2]) * (times[row] - times[row - 1]).TotalHours,
            values[row, 4] - values[row - 1, 4],
            1e-6));
        Assert.Equal(FastRecon.Reconciliation.Dynamics.WindowCache.MostShapes, reconciler.Windows.Count);
    }

    [Fact]
    public void A_stock_per_hour_needs_times() =>
        Assert.Contains("time", Assert.Throws<InputException>(() => Streamed.Of(Tank, TankLife.Readings(1))).Message);

    private static Table InSeries(int seed)
    {
        Random random = new(seed);
        return Table.Of(Enumerable.Range(0, PlantLife.Hours).Select(
            _ => Series.Variables.Select(_ => 100 + (1.1 * random.Normal())).ToArray()));
    }

    private static Table SplitReadings(int seed)
    {
        Random random = new(seed);
        (double Truth, double Sigma)[] meters = [(100, 1.1), (100, 1.1), (80, 0.9), (20, 0.3), (800, 0.5)];
        return Table.Of(Enumerable.Range(0, PlantLife.Hours).Select(
            _ => meters.Select(meter => meter.Truth + (meter.Sigma * random.Normal())).ToArray()));
    }

    private static Streamed InSplit(Table rows) => Streamed.Of(
        PlantFile.Parse("""
            streams:
              feed: {to: tank, sigma: 1% + 0.1}
              draw: {from: tank, to: split, sigma: 1% + 0.1}
              product: {from: split, sigma: 1% + 0.1}
              waste: {from: split, sigma: 1% + 0.1}
            nodes:
              tank: {stock: {sigma: 0.5}, per: h}
            """),
        rows,
        Streamed.Hours(rows.Rows, row => row / 4.0));

    private static Streamed InTank(Table rows) => Streamed.Of(Tank, rows, Streamed.Hours(rows.Rows));
}
