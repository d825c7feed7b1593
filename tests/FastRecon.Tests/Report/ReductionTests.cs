using FastRecon.Cli.Report;
using FastRecon.IO;

namespace FastRecon.Tests.Report;

public sealed class ReductionTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2048)]
    [InlineData(2049)]
    [InlineData(100_003)]
    public void Each_bucket_has_the_extremes_and_the_count_of_its_rows(int rows)
    {
        Random random = new(rows);
        double[] values =
            [.. Enumerable.Range(0, rows).Select(row => row % 7 == 3 ? double.NaN : random.Next(-1000, 1000))];
        (RowAxis axis, Envelope envelope) = Reduce(values);
        IEnumerable<Extent> expected = values.Chunk((int)axis.RowsEach)
            .Select(bucket => bucket.Where(double.IsFinite).ToArray())
            .Select(
                known => known.Length == 0 ? default : new Extent(known.Min(), known.Max(), known.Sum(), known.Length));
        Assert.Equal(expected, envelope.Buckets(1));
        Assert.InRange(axis.Count, Math.Min(rows, 1025), 2048);
    }

    [Fact]
    public void One_faulty_row_among_thousands_still_has_a_share() =>
        Assert.Equal(
            [-1],
            Reduce(Enumerable.Range(0, 1_000_000).Select(row => row == 777_777 ? -3 : double.NaN)).Envelope
                .Shares(1)
                .Where(each => each != 0));

    [Fact]
    public void A_totaliser_keeps_the_digits_in_which_it_moves() =>
        Assert.Equal([123_456_789.25, 123_456_790.5], Reduce([123_456_789.25, 123_456_790.5]).Envelope.Trace(1).Low);

    [Fact]
    public void Thousands_of_tags_get_fewer_buckets() =>
        Assert.Equal((2048, 128), (new RowAxis(1000).Capacity, new RowAxis(15_000).Capacity));

    [Fact]
    public void A_flickering_fault_dates_from_its_start_and_not_from_a_false_alarm_before_it()
    {
        SensorHistory history = Blamed([100, .. Enumerable.Range(500, 501).Where(row => row % 5 is 0 or 1)]);
        (Stretch stretch, bool isOngoing) = history.Headline(1000, Row(1000));
        Assert.Equal((500, true, true), (stretch.Start.Number, isOngoing, history.NeedsAttention(1000)));
    }

    [Fact]
    public void A_false_alarm_in_the_last_row_does_not_revive_a_fault_that_ended()
    {
        (Stretch stretch, bool isOngoing) = Blamed([.. Enumerable.Range(100, 800), 1000]).Headline(1000, Row(1000));
        Assert.Equal((100, 899, false), (stretch.Start.Number, stretch.End.Number, isOngoing));
    }

    [Fact]
    public void A_fault_that_goes_on_comes_before_a_longer_one_that_ended()
    {
        (Stretch stretch, bool isOngoing) =
            Blamed([.. Enumerable.Range(100, 500), .. Enumerable.Range(981, 20)]).Headline(1000, Row(1000));
        Assert.Equal((981, true), (stretch.Start.Number, isOngoing));
    }

    [Theory]
    [InlineData(100, false)]
    [InlineData(10, true)]
    public void Scattered_alarms_need_attention_only_when_they_are_frequent(int every, bool expected) =>
        Assert.Equal(
            expected, Blamed(Enumerable.Range(1, 10_000).Where(row => row % every == 0)).NeedsAttention(10_000));

    private static RowName Row(long number) => new(number, null, null);

    private static SensorHistory Blamed(IEnumerable<int> rows)
    {
        SensorHistory history = new();
        foreach (int row in rows)
        {
            history.Blame(Row(row), 1);
        }

        return history;
    }

    private static (RowAxis Axis, Envelope Envelope) Reduce(IEnumerable<double> values)
    {
        RowAxis axis = new(2);
        Envelope envelope = axis.Follow(2);
        foreach (double value in values)
        {
            axis.Advance(Row(axis.Rows + 1));
            envelope.Add([5, value]);
        }

        return (axis, envelope);
    }
}
