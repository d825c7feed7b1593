using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Statistics;
using FastRecon.Tests.Signals;
using Xunit.Abstractions;

namespace FastRecon.Tests.Statistics;

public class RobustRegressionTests(ITestOutputHelper output)
{
    private static readonly RegressionOptions LeastSquares = new() { Loss = Loss.LeastSquares };

    [Theory]
    [InlineData(null)]
    [InlineData(0.2)]
    public void The_line_and_its_weights_match_the_reference(double? sigma)
    {
        (double[] x, double[] y) = LikeFigure6(seed: 1);
        double[] weights = new double[x.Length];
        RegressionFit fit = RobustRegression.Fit(x, y, weights, new() { Loss = Loss.Cauchy(2), Sigma = sigma });
        (double a, double b, double[] expected) = MEstimators.CauchyLine(x, y, c: 2 * (sigma ?? fit.Sigma));
        Assert.True(fit.Converged);
        SeriesAssert.Near(
            [a, b, (3 * a) + b, .. expected], [fit.Slopes[0], fit.Intercept, fit.Predict(3), .. weights], 1e-6);
    }

    [Fact]
    public void The_squared_loss_gives_least_squares()
    {
        (double[] x, double[] y) = LikeFigure6(seed: 2);
        RegressionFit fit = RobustRegression.Fit(x, y, options: LeastSquares);
        (double a, double b, _) = MEstimators.CauchyLine(x, y, double.PositiveInfinity);
        SeriesAssert.Near([a, b], [fit.Slopes[0], fit.Intercept]);
    }

    [Fact]
    public void Lines_like_figure_6_are_recovered_where_least_squares_fails()
    {
        double[][] runs = [.. Enumerable.Range(0, 50).Select(seed =>
        {
            (double[] x, double[] y) = LikeFigure6(seed);
            RegressionFit robust = RobustRegression.Fit(x, y);
            RegressionFit plain = RobustRegression.Fit(x, y, options: LeastSquares);
            Assert.True(robust.Converged);
            Assert.Equal(2, robust.Slopes[0], 0.05);
            Assert.Equal(-3, robust.Intercept, 0.1);
            Assert.True(plain.Slopes[0] < 1.7);
            return new[] { plain.Slopes[0], plain.Intercept, robust.Slopes[0], robust.Intercept };
        })];
        output.WriteLine(
            "Slope and intercept, plain and robust: "
                + $"{string.Join(", ", Enumerable.Range(0, 4).Select(k => $"{runs.Average(r => r[k]):F3}"))}");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_plane_survives_large_offsets_gaps_and_a_fifth_of_rows_with_wrong_predictors(bool contaminated)
    {
        Random random = new(3);
        double[] x = new double[3 * 3000], y = new double[3000], weights = new double[3000];
        for (int i = 0; i < y.Length; i++)
        {
            (double a, double b, double c) = (random.Normal(), random.Normal(), random.Normal());
            y[i] = 5 + (2 * a) - b + (0.5 * c) + (0.05 * random.Normal());
            (x[3 * i], x[(3 * i) + 1], x[(3 * i) + 2]) =
                (1e8 + a + (i % 5 == 0 ? 10 : 0), 1e-6 * b, i == 1 ? double.NaN : c);
        }

        RegressionFit fit = RobustRegression.Fit(
            x, y, weights, contaminated ? new() { Loss = Loss.ContaminatedNormal(0.2, 1000) } : null);
        Assert.True(fit.Converged);
        SeriesAssert.Near([2, -1e6, 0.5, 5], [.. fit.Slopes, fit.Predict(1e8, 0, 0)], 0.01);
        Assert.True(weights[0] < 0.01 && double.IsNaN(weights[1]) && weights.Count(weight => weight > 0.5) > 2300);
    }

    [Theory]
    [InlineData(0.1, 50)]
    [InlineData(0.1, 1e30)]
    [InlineData(0, 50)]
    public void An_exact_line_is_found_beside_an_outlier(double slope, double outlier)
    {
        double[] x = [1, 2, 3, 4, 5, 6, 7], y = [.. x.Select(value => value == 6 ? outlier : 1 + (slope * value))];
        RegressionFit fit = RobustRegression.Fit(x, y);
        Assert.True(fit.Converged);
        SeriesAssert.Near([1, slope, 0], [fit.Intercept, fit.Slopes[0], fit.Sigma]);
    }

    [Fact]
    public void Rows_that_determine_no_fit_are_refused()
    {
        Assert.Contains(
            "there are 2",
            Assert.Throws<InputException>(() => RobustRegression.Fit([1, 2, double.NaN], [1, 2, 3])).Message);
        Assert.Contains(
            "Predictor 1", Assert.Throws<InputException>(() => RobustRegression.Fit([4, 4, 4], [1, 2, 3])).Message);
        Assert.Contains(
            "Predictor 2",
            Assert.Throws<InputException>(() => RobustRegression.Fit([1, 2, 2, 4, 3, 6, 5, 10], [1, 2, 3, 4])).Message);
        Assert.Throws<ArgumentException>(() => RobustRegression.Fit([1, 2, 3, 4], [1, 2, 3]));
    }

    /// <summary>Twenty-two points on y = 2x − 3, with three outliers near one end.</summary>
    private static (double[] X, double[] Y) LikeFigure6(int seed)
    {
        Random random = new(seed);
        double[] x = [.. Enumerable.Range(0, 22).Select(i => i / 4.0)];
        return (x, [.. x.Select(
            (value, i) => (2 * value) - 3 + (i is 17 or 19 or 20 ? -random.Uniform(3, 5) : 0.05 * random.Normal()))]);
    }
}
