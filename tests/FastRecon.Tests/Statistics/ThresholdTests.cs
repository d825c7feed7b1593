using CsCheck;
using FastRecon.Reference;
using FastRecon.Statistics;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Statistics;

public class ThresholdTests
{
    [Theory]
    [InlineData(1, 0.05, 3.841459)]
    [InlineData(2, 1e-12, 55.262042)]
    [InlineData(10, 0.01, 23.209251)]
    [InlineData(7, 0.5, 6.345811)]
    [InlineData(1000, 0.01, 1106.968994)]
    public void Chi_square_limits_are_the_tabulated_ones(int dof, double tail, double limit) =>
        Close.Equal(limit, Distributions.ChiSquareLimit(dof, tail), 1e-6);

    [Fact]
    public void Chi_square_limits_hold_for_a_whole_plant() =>
        Close.Equal(
            50_000 * Math.Pow(1 - (2 / 450_000.0) + (2.326348 * Math.Sqrt(2 / 450_000.0)), 3),
            Distributions.ChiSquareLimit(50_000, 0.01),
            1e-6);

    [Fact]
    public void Hotellings_limit_is_a_scaled_f_quantile() =>
        Close.Equal(5 * 24 * 26 / (25.0 * 20) * 4.102685, Distributions.HotellingLimit(5, 25, 0.01), 1e-6);

    [Fact]
    public void The_median_matches_a_sort_whatever_the_ties() =>
        Gen.Select(Gen.Int[1, 50], Gen.Int.Array[1, 400]).Sample((levels, draws) =>
        {
            double[] values = [.. draws.Select(draw => (double)(draw % levels))];
            Assert.Equal(Algebra.Median(values), OrderStatistics.Median(values));
        }, seed: "0000000000000", threads: 1);
}
