using CsCheck;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Statistics;
using FastRecon.Tests.Signals;
using Xunit.Abstractions;

namespace FastRecon.Tests.Statistics;

public class RobustEstimateTests(ITestOutputHelper output)
{
    [Fact]
    public void The_median_and_the_MAD_match_the_reference_and_skip_gaps() =>
        Gen.Int[-20, 20].Select(x => x / 4.0).Array[1, 200].Sample(
            values => SeriesAssert.Near(
                [WindowFilters.Median(values), WindowFilters.MadSigma(values)],
                [RobustEstimate.Median([double.NaN, .. values]), RobustEstimate.MadSigma(
                    [.. values, double.PositiveInfinity])]),
            seed: "0000000000001",
            threads: 1);

    [Fact]
    public void The_contaminated_mean_and_its_weights_match_the_reference()
    {
        double[] sample = LikeTable4(seed: 1), weights = new double[sample.Length];
        (double mean, double[] expected) = MEstimators.ContaminatedMean(sample, mu: 0.9, sigma1: 0.3, sigma2: 3);
        MeanEstimate estimate = RobustEstimate.ContaminatedMean(
            sample, weights, new() { OutlierShare = 0.1, WidthRatio = 10, Sigma = 0.3 });
        Assert.True(estimate.Converged);
        SeriesAssert.Near(
            [mean, 0.3, .. expected.Select(weight => weight * 0.3 * 0.3)],
            [estimate.Mean, estimate.Sigma, .. weights],
            1e-8);
    }

    [Fact]
    public void Samples_like_table_4_give_the_mean_and_deviation_of_their_sound_values()
    {
        double[][] runs = [.. Enumerable.Range(0, 200).Select(seed =>
        {
            double[] sample = LikeTable4(seed), sound = sample[4..], weights = new double[sample.Length];
            MeanEstimate robust = RobustEstimate.ContaminatedMean(sample, weights);
            Assert.True(robust.Converged);
            Assert.Equal(sound.Average(), robust.Mean, 0.04);
            Assert.True(sample.Average() - sound.Average() > 0.2);
            Assert.All(weights[..4], weight => Assert.InRange(weight, 0, 0.01));
            return new[] { sample.Average(), FuzzyLimits.StandardDeviation(sample), robust.Mean, robust.Sigma };
        })];
        double[] means = [.. Enumerable.Range(0, 4).Select(k => runs.Average(run => run[k]))];
        output.WriteLine(
            $"Mean and deviation, conventional and robust: {string.Join(", ", means.Select(mean => $"{mean:F3}"))}");
        Assert.Equal(1.5, means[2], 0.01);
        Assert.Equal(0.28, means[3], 0.015);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void Units_gaps_and_a_wild_value_change_nothing(double unit)
    {
        double[] sample = LikeTable4(seed: 2), weights = new double[sample.Length + 2];
        MeanEstimate plain = RobustEstimate.ContaminatedMean(sample);
        MeanEstimate scaled =
            RobustEstimate.ContaminatedMean([double.NaN, 1e300, .. sample.Select(x => x * unit)], weights);
        SeriesAssert.Near(
            [plain.Mean, plain.Sigma, double.NaN, 0],
            [scaled.Mean / unit, scaled.Sigma / unit, weights[0], weights[1]],
            1e-8);
    }

    [Fact]
    public void Flat_and_coarse_samples_have_an_answer_and_empty_ones_are_refused()
    {
        MeanEstimate flat = RobustEstimate.ContaminatedMean([7, 7, 7]);
        MeanEstimate coarse = RobustEstimate.ContaminatedMean([7, 7, 7, 7, 7, 7, 6, 6, 8, 8, 900]);
        Assert.Equal((7, 0, true), (flat.Mean, flat.Sigma, flat.Converged));
        Assert.Equal(7, coarse.Mean, 1e-9);
        Assert.InRange(coarse.Sigma, 0.6, 0.7);
        Assert.Throws<InputException>(() => RobustEstimate.Median([double.NaN]));
        Assert.Throws<InputException>(() => RobustEstimate.ContaminatedMean([1, 2], options: new() { Sigma = 0 }));
    }

    /// <summary>Fifty values around 1.5, of which the first four are outliers.</summary>
    private static double[] LikeTable4(int seed)
    {
        Random random = new(seed);
        return [.. Enumerable.Range(0, 50).Select(i => 1.5 + (i < 4 ? random.Uniform(3, 5) : 0.28 * random.Normal()))];
    }
}
