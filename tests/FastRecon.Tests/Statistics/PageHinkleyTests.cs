using FastRecon.Simulations;
using FastRecon.Statistics;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Statistics;

public class PageHinkleyTests
{
    [Fact]
    public void Faults_of_either_sign_get_their_start_end_and_size()
    {
        (int Start, int End, double Size)[] faults = [(111, 131, 6), (222, 242, -4), (333, 343, 12)];
        int[] slips = [.. Enumerable.Range(0, 50).SelectMany(seed =>
        {
            Random random = new(seed);
            MeanShift[] found = Detect(Enumerable
                .Range(0, 400)
                .Select(i => random.Normal() + faults.Sum(f => i >= f.Start && i <= f.End ? f.Size : 0)));
            return faults.Select(fault =>
            {
                MeanShift shift = Assert.Single(found, shift => shift.Start <= fault.End && shift.End >= fault.Start);
                Assert.Equal(fault.Size, shift.Size, 1.2);
                return (int)(Math.Abs(shift.Start - fault.Start) + Math.Abs(shift.End - fault.End));
            });
        })];
        Assert.InRange(slips.Max(), 0, 4);
        Assert.InRange(slips.Average(), 0, 0.15);
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(-1.5)]
    public void The_alarm_comes_when_the_cumulative_sum_leaves_its_minimum_by_the_threshold(double size)
    {
        Random random = new(4);
        double[] values = [.. Enumerable.Range(0, 300).Select(i => random.Normal() + (i >= 100 ? size : 0))];
        (int alarm, double sum, double least) = (-1, 0, 0);
        while (sum - least <= 12)
        {
            sum += (Math.Sign(size) * values[++alarm]) - 0.5;
            least = Math.Min(least, sum);
        }

        Assert.Equal(alarm, Assert.Single(Detect(values, new(shift: 1, threshold: 12))).Detected);
    }

    [Fact]
    public void False_alarms_are_as_rare_as_promised()
    {
        Random random = new(5);
        Assert.InRange(
            Detect(Enumerable.Range(0, 400_000).Select(_ => random.Normal()), new(threshold: 6)).Length,
            100,
            400_000 * 2 / Math.Exp(6));
    }

    [Fact]
    public void A_fault_may_reverse_span_gaps_and_outlast_the_series()
    {
        MeanShift[] found = Detect([0, 0, 5, 5, double.NaN, 5, -7, -7, -7, double.NaN]);
        Assert.Equal([(2, 5, 5), (6, 8, -7)], found.Select(shift => ((int)shift.Start, (int)shift.End, shift.Size)));
    }

    [Fact]
    public void The_fault_under_way_is_visible_and_pushing_allocates_nothing()
    {
        PageHinkley detector = new();
        Allocations.AssertNone(() =>
        {
            detector.Flush();
            for (int i = 0; i < 1000; i++)
            {
                detector.Push(i % 100 < 90 ? 0 : 8);
            }
        });
        Assert.Equal(
            (990L, 999L, 8.0),
            (detector.Current!.Value.Start, detector.Current.Value.End, detector.Current.Value.Size));
    }

    [Fact]
    public void Settings_must_be_positive()
    {
        Assert.Throws<InputException>(() => new PageHinkley(shift: 0));
        Assert.Throws<InputException>(() => new PageHinkley(threshold: double.NaN));
    }

    private static MeanShift[] Detect(IEnumerable<double> values, PageHinkley? detector = null)
    {
        detector ??= new();
        MeanShift?[] found = [.. values.Select(detector.Push), detector.Flush()];
        return [.. found.OfType<MeanShift>()];
    }
}
