using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Tracking;

/// <summary>What an ordinary plant does must raise no alarm, and must hide no fault.</summary>
public class PlantLifeTests
{
    private const int Half = 4000;
    private readonly Table _plant = new LatentPlant(tags: 10, factors: 3, seed: 5).Next(2 * Half, memory: 0.9);
    private readonly Random _random = new(6);

    [Theory]
    [InlineData(4000)]
    [InlineData(500)]
    public void A_second_way_of_running_in_a_tenth_of_the_history(int period)
    {
        double[] shift = [.. _plant.Tags.Select(_ => 4 * _random.Normal())];
        AssertOrdinary(_plant.Change(
            (row, tag, x) => row % period >= 0.6 * period && row % period < 0.7 * period ? (0.7 * x) + shift[tag] : x));
    }

    [Fact]
    public void A_tag_that_rests_on_a_floor() => AssertOrdinary(_plant.Spoil(2, .., (_, x) => Math.Max(-1.28, x)));

    [Fact]
    public void A_tag_that_stops_for_long_stretches() =>
        AssertOrdinary(_plant.Spoil(2, .., (row, x) => row % 2000 is >= 900 and < 1100 ? 0 : x + 8));

    [Fact]
    public void Switches_and_modes_even_one_that_never_switched() => AssertOrdinary(_plant
        .WithColumn("pump", row => _plant[row, 0] > 0 ? 1 : 0)
        .WithColumn("mode", row => row / 700 % (row < Half ? 3 : 5))
        .WithColumn("rare", row => row % 3000 < 20 ? 1 : 0)
        .WithColumn("standby", row => row > 5000 ? 1 : 0));

    [Fact]
    public void A_set_point_that_moves_now_and_then()
    {
        double[] points = [.. Enumerable.Range(0, 40).Select(_ => Math.Round(50 + (5 * _random.Normal()), 1))];
        AssertOrdinary(_plant.WithColumn("set point", row => points[row / 250]));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.25)]
    [InlineData(0.1234)]
    public void Data_rounded_more_coarsely_than_the_history(double step)
    {
        Table tight = new LatentPlant(tags: 10, factors: 3, seed: 5, noise: 0.002).Next(2 * Half, memory: 0.98);
        AssertOrdinary(tight.Change((row, _, x) => row < Half ? x : Math.Round(step * Math.Round(x / step), 4)));
    }

    [Fact]
    public void Record_numbers_counters_and_totalisers_pass_through_with_a_note()
    {
        double total = 0;
        Table plant = _plant
            .WithColumn("record", row => row)
            .WithColumn("total", row => total += Math.Max(0, _plant[row, 0] + 1))
            .WithColumn("today", row => row % 1440 * 2.5);
        Assert.Equal(
            ["record", "total", "today"],
            AssertOrdinary(plant).SetAside.Where(tag => tag.Reason.Contains("counts")).Select(tag => tag.Name));
    }

    [Fact]
    public void A_tag_that_is_absent_for_a_while_is_filled()
    {
        (Table past, Table future) = Halves(_plant);
        Watched run = past.Learn().Watch(future
            .Spoil(2, 500..1500, (_, _) => double.NaN)
            .Change((row, _, x) => row is >= 2000 and < 2050 ? double.NaN : x));
        run.AssertQuiet();
        Assert.All(Enumerable.Range(500, 1000), row => Assert.Equal(future[row, 2], run.Validated[row, 2], 0.6));
        Assert.All(run.Found.Take(2000..2050), finding => Assert.Equal(RowStatus.NoData, finding.Status));
    }

    [Fact]
    public void A_gap_in_time_is_no_jump()
    {
        (Table past, Table future) = Halves(new LatentPlant(10, 6, seed: 5, noise: 0.01).Next(2 * Half, memory: 0.995));
        past.Learn()
            .Watch(future.Where(row => row % 1000 < 500), Watched.Minutes(Half / 2, row => row + (row / 500 * 500)))
            .AssertQuiet();
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.02, false)]
    [InlineData(0.02, true)]
    public void A_shutdown_blames_no_sensor_and_leaves_no_trace(double noise, bool isInHistory)
    {
        Table plant = _plant.Change((row, _, x) =>
            row % Half is >= 1000 and < 1400 && (isInHistory || row > Half) ? noise * _random.Normal() : x + 20);
        (Table past, Table future) = Halves(plant);
        Watched run = past.Learn().Watch(future.Spoil(0, 1500..1600, (_, x) => x + 3));

        Assert.Equal(future.Values[..(1500 * 10)], run.Validated.Values[..(1500 * 10)]);
        Assert.All(run.Found.Take(1500), finding => Assert.NotEqual(RowStatus.Fault, finding.Status));
        Assert.True(isInHistory || run.Found.Take(1000..1400).All(finding => finding.Status == RowStatus.Upset));
        Assert.Equal(0, run.Found.Take(1402..1500).AlarmRate());
        Assert.Equal(1, run.Blame(0, 1500..1600));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(0)]
    public void A_frozen_or_dead_sensor_is_named_though_nothing_explains_it(double deadAt)
    {
        (Table past, Table future) = Halves(_plant.WithColumn("lone", _ => 30 + _random.Normal()));
        Watched run =
            past.Learn().Watch(future.Spoil(10, 500..900, (_, _) => double.IsNaN(deadAt) ? future[500, 10] : deadAt));
        Assert.Equal((10, FaultKind.Stuck), (Assert.Single(run.Events).Suspect, run.Events[0].Kind));
        Assert.InRange(run.Blame(10, 500..900), 0.98, 1);
    }

    [Fact]
    public void A_tag_that_is_often_flat_is_not_stuck()
    {
        double held = 0;
        AssertOrdinary(
            _plant.WithColumn("analyser", row => row % 30 == 0 ? held = Math.Round(_plant[row, 0], 2) : held));
    }

    [Fact]
    public void Tags_that_cool_slowly_after_a_shutdown_are_not_blamed()
    {
        Table plant = _plant.Change((row, tag, x) =>
        {
            int stopped = (row % Half) - 1000;
            double left = stopped is < 0 or >= 400 ? 1 : tag >= 8 ? Math.Exp(-stopped / 30.0) : 0;
            return (left * (x + 10)) + (0.05 * _random.Normal());
        });
        (Table past, Table future) = Halves(plant);
        Assert.Equal(future.Values, past.Learn().Watch(future).Validated.Values);
    }

    [Fact]
    public void Most_tags_may_be_read_only_in_every_second_row()
    {
        (Table past, Table future) = Halves(_plant.Change((row, tag, x) => tag >= 3 && row % 2 > 0 ? double.NaN : x));
        SiteModel model = past.Learn();
        model.Watch(future).AssertQuiet();
        model.Watch(Halves(_plant).Future).AssertQuiet();
        Assert.InRange(model.Watch(future.Spoil(5, 3200..3300, (_, x) => x + 3)).Blame(5, 3200..3300), 0.45, 0.5);
    }

    [Fact]
    public void A_wild_row_does_not_spoil_the_filling_of_the_next()
    {
        (Table past, Table future) = Halves(_plant);
        Watched run = past.Learn().Watch(future
            .Change((row, tag, x) => row == 500 && tag < 5 ? -9999 : x)
            .Spoil(2, 501..530, (_, _) => double.NaN));
        Assert.All(Enumerable.Range(501, 29), row => Assert.Equal(future[row, 2], run.Validated[row, 2], 0.6));
    }

    [Fact]
    public void A_sensor_that_stops_reporting_is_mentioned()
    {
        (Table past, Table future) = Halves(_plant);
        Watched run = past.Learn().Watch(future.Spoil(2, 2500.., (_, _) => double.NaN));
        Assert.StartsWith("No reading has come from T2 for the last 1,500 rows.", Assert.Single(run.Notices));
    }

    private static (Table Past, Table Future) Halves(Table plant) =>
        (plant.Where(row => row < Half), plant.Where(row => row >= Half));

    private static SiteModel AssertOrdinary(Table plant)
    {
        (Table past, Table future) = Halves(plant);
        SiteModel model = past.Learn();
        Watched run = model.Watch(future);
        run.AssertQuiet();
        Assert.Equal(future.Values, run.Validated.Values);
        Assert.InRange(model.Watch(future.Spoil(5, 3200..3300, (_, x) => x + 3)).Blame(5, 3200..3300), 0.95, 1);
        return model;
    }
}
