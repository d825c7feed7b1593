using FastRecon.Signals;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Signals;

/// <summary>
/// A sensor with a noise of 0.1 on a daily swing of ±3, and a laboratory value every 8 hours that takes 2.
/// </summary>
public class ValidateStreamTests
{
    private const int Sensor = 0, Laboratory = 1, RowsPerHour = 6, RowsPerSample = 8 * RowsPerHour, Rows = 3000;
    private static readonly DateTime[] Times = Streamed.Hours(Rows, row => (double)row / RowsPerHour);
    private static readonly double[] Truth =
        [.. Times.Select(time => 20 + (3 * Math.Sin(Math.Tau * time.TimeOfDay.TotalDays)))];
    private static readonly Table Sound = Simulate();

    [Fact]
    public void A_sound_sensor_is_not_spoiled()
    {
        Streamed run = Validate(Sound);
        Assert.InRange(Error(run, ..), 0, 0.12);
        Assert.Empty(run.Urgent);
    }

    [Fact]
    public void An_offset_is_taken_off_and_is_one_event()
    {
        Streamed run = Validate(Sound.Spoil(Sensor, 1000.., (_, x) => x + 1.5));
        Assert.InRange(Error(run, (1000 + (3 * RowsPerSample))..), 0, 0.15);
        SensorEvent bias = Assert.Single(run.Urgent);
        Assert.Equal((FaultKind.Bias, true), (bias.Kind, bias.IsOpen));
        Assert.Equal(1.5, bias.Size, 0.15);
    }

    [Theory, InlineData(0), InlineData(-15)]
    public void A_sensor_that_comes_back_from_dead_is_believed_at_once(double lowLimit)
    {
        Table rows = Sound.Spoil(Sensor, 1000..1400, (_, _) => 0);
        Streamed run = Streamed.Of(() => new ValidateStream("x", new(lowLimit, 35)), rows, Times);
        Assert.InRange(Error(run, 1410..), 0, 0.12);
        Assert.Equal((FaultKind.Stuck, false), (Assert.Single(run.Urgent).Kind, run.Urgent[0].IsOpen));
    }

    [Fact]
    public void A_frozen_sensor_is_invalid_for_as_long_as_it_is_frozen()
    {
        Streamed run = Validate(Sound.Spoil(Sensor, 1000.., (_, _) => Sound[1000, Sensor]));
        Assert.Equal((FaultKind.Stuck, true), (Assert.Single(run.Urgent).Kind, run.Urgent[0].IsOpen));
        Assert.All(run["zone"][1010..], zone => Assert.Equal(FuzzyZone.Invalid, (FuzzyZone)zone));
        Assert.Equal(run["reference"][1010..], run["value"][1010..]);
    }

    [Fact]
    public void A_sensor_that_always_holds_its_readings_is_not_frozen()
    {
        Streamed run = Validate(Sound.Spoil(Sensor, .., (row, _) => Sound[row / 12 * 12, Sensor]));
        Assert.DoesNotContain((double)FuzzyZone.Invalid, run["zone"]);
    }

    [Fact]
    public void A_mistyped_laboratory_value_does_not_move_the_sensor() =>
        Assert.InRange(Error(Validate(Sound.Spoil(Laboratory, 1440..1441, (_, x) => x + 4)), ..), 0, 0.12);

    [Fact]
    public void Spikes_are_replaced_and_spoil_no_offset() => Assert.InRange(
        Error(Validate(Sound.Spoil(Sensor, 100.., (i, x) => i % 11 == 0 ? x + 15 : x)), ..), 0, 0.2);

    [Fact]
    public void No_row_depends_on_a_value_that_was_not_yet_known()
    {
        const int Sampled = 20 * RowsPerSample, Known = Sampled + (2 * RowsPerHour);
        double[] before = Validate(Sound)["value"];
        double[] after = Validate(Sound.Spoil(Laboratory, Sampled.., (_, x) => x + 0.2))["value"];
        Assert.Equal(Known, before.AsSpan().CommonPrefixLength(after));
    }

    [Fact]
    public void References_that_are_handed_in_again_after_a_restart_count_once()
    {
        Table alone = Sound.Spoil(Laboratory, .., (_, _) => double.NaN);
        Assert.Equal(
            Validate(Sound).Transcript(),
            Streamed.Of(WithReferences, alone, Times, cuts: [500, 966, 2000]).Transcript());

        static ValidateStream WithReferences()
        {
            ValidateStream stream = Open();
            Sound.Column(Laboratory).Zip(Times).ToList().ForEach(
                sample => stream.AddReference(sample.First, sample.Second));
            return stream;
        }
    }

    [Theory, InlineData(FilterMethod.Winsorized, 40.0 / 10), InlineData(FilterMethod.Trimmed, 21.0 / 6)]
    public void A_filter_may_cut_more_at_one_end(FilterMethod method, double expected)
    {
        // One low reading and three high ones are extreme, which leaves 1 to 6.
        FilterOptions options = new() { Method = method, Window = 10, Causal = true, Trim = 0.1, UpperTrim = 0.3 };
        Table window = new(["x"], [90, 1, 2, -50, 3, 80, 4, 5, 70, 6]);
        Assert.Equal(expected, Streamed.Of(() => new FilterStream(["x"], options), window)["x"][^1], 1e-12);
    }

    private static ValidateStream Open() => new("x", new(10, 30), new() { ReferenceDelay = TimeSpan.FromHours(2) });

    private static Streamed Validate(Table rows) => Streamed.Of(Open, rows, Times);

    private static double Error(Streamed run, Range rows) =>
        Math.Sqrt(run["value"][rows].Zip(Truth[rows], (value, truth) => (value - truth) * (value - truth)).Average());

    private static Table Simulate()
    {
        Random random = new(1);
        return Table.Of(Truth.Select((truth, row) => new[]
        {
            truth + (0.1 * random.Normal()), row % RowsPerSample == 0 ? truth + (0.05 * random.Normal()) : double.NaN,
        }));
    }
}
