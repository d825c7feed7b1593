using FastRecon.Reconciliation;
using FastRecon.Simulations;
using FastRecon.Tests.Signals;
using FastRecon.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace FastRecon.Tests.Reconciliation;

public class ParitySpaceTests
{
    // Ragot 2021, equation 8.
    private static readonly double[] H = [1, 2, 1, 1, 0, 2, 1, 1, 1, 1, 0, 1, 2, 0, 2];
    private static readonly double[] F = [1, 0, 0, 0, 0, 0, 1, 1, 0, 0];
    private static readonly double[] Precise = [0.01, 0.01, 0.01, 0.01, 0.01];

    [Fact]
    public void The_parity_matrix_spans_the_relations_of_equation_9()
    {
        Matrix<double> w = Rows(new ParitySpace(H, 3).ParityMatrix, 5);
        Matrix<double> printed = Rows([-1, 0, 2, -1, 0, -2, 0, 4, 0, -1], 5);
        Assert.Equal(2, w.RowCount);
        Assert.Equal(0, (printed - (printed * w.Transpose() * w)).FrobeniusNorm(), 1e-12);
    }

    [Fact]
    public void With_correlated_noise_the_matrix_has_the_properties_of_equation_48()
    {
        Matrix<double> h = Rows(H, 3);
        Matrix<double> v =
            Matrix<double>.Build.Dense(5, 5, (i, j) => (i + 1) * (j + 1) * Math.Pow(0.6, Math.Abs(i - j)));
        ParitySpace space = new(H, 3, new() { Covariance = v.ToRowMajorArray() });
        Matrix<double> n = Rows(space.ParityMatrix, 5), precision = v.Inverse();
        Matrix<double> expected =
            precision - (precision * h * (h.Transpose() * precision * h).Inverse() * h.Transpose() * precision);
        SeriesAssert.Near(new double[6], (n * h).Enumerate());
        SeriesAssert.Near([1, 0, 0, 1], (n * v * n.Transpose()).Enumerate());
        SeriesAssert.Near(expected.Enumerate(), (n.Transpose() * n).Enumerate());

        double[] z = [3, 1, 4, 1, 5], parity = new double[2];
        space.Project(z, parity);
        SeriesAssert.Near((n * Rows(z, 1)).Enumerate(), parity);
        Assert.Equal(parity.Sum(p => p * p) / space.Limit, space.Diagnose(z).Score, 1e-12);
    }

    [Fact]
    public void The_estimate_of_d_is_equation_10()
    {
        double[] z = [3, 1, 4, 1.5, 9], d = new double[2];
        ParitySpace space = new(H, 3, new() { FaultDirections = F });
        Assert.True(space.TryEstimate(z, d));
        SeriesAssert.Near([z[0] - (2 * z[2]) + (0.5 * z[4]), (2 * z[2]) - z[0] + z[3] - z[4]], d);
        Assert.False(space.TryEstimate([3, 1, double.NaN, 1.5, 9], d));
        Assert.All(d, value => Assert.True(double.IsNaN(value)));
        Assert.False(new ParitySpace(H, 3).TryEstimate(z, new double[5]));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(2, 0)]
    [InlineData(0, -3)]
    [InlineData(2, -3)]
    [InlineData(1e9, 0)]
    public void The_faults_of_the_example_are_isolated_and_sized(double first, double second)
    {
        double[] d = [first, second];
        double[] z = ((Rows(H, 3) * Rows([10, 20, 30], 1)) + (Rows(F, 2) * Rows(d, 1))).ToRowMajorArray();
        Finding finding = new ParitySpace(H, 3, new() { FaultDirections = F, Sigmas = Precise }).Diagnose(z);
        Assert.Equal(d.Any(size => size != 0) ? RowStatus.Fault : RowStatus.Ok, finding.Status);
        Assert.Equal(Enumerable.Range(0, 2).Where(j => d[j] != 0), finding.Suspects.ToArray());
        SeriesAssert.Near(d.Where(size => size != 0), finding.Biases.ToArray());
        Assert.Equal(0, finding.AlternativeCount);
    }

    [Fact]
    public void It_says_which_sensors_cannot_be_checked_or_told_apart()
    {
        ParitySpace space = new(H, 3, new() { Sigmas = Precise });
        Assert.Equal([true, false, true, true, true], Enumerable.Range(0, 5).Select(space.IsDetectable));
        Assert.Equal(
            ["2", "", "0", "", ""],
            Enumerable.Range(0, 5).Select(j => string.Join(' ', space.IndistinguishableFrom(j))));
        Finding finding = space.Diagnose([0, 0, 1, 0, 0]);
        Assert.Equal((0, 1, 2), (finding.Suspects[0], finding.AlternativeCount, finding.Alternative(0)[0]));
    }

    [Fact]
    public void Gaps_cost_redundancy_and_too_many_faults_are_an_upset()
    {
        const double Gap = double.NaN;
        ParitySpace five = new([1, 1, 1, 1, 1], 1, new() { Sigmas = Precise });
        Finding finding = five.Diagnose([Gap, 1e4, 1e4, 1e4 + 2, 1e4]);
        Assert.Equal([3], finding.Suspects.ToArray());
        Assert.Equal(2, finding.Biases[0], 1e-8);
        Assert.Equal(
            new ParitySpace([1, 1, 1, 1], 1, new() { Sigmas = Precise[1..] }).Diagnose([0, 0, 2, 0]).Score,
            finding.Score,
            1e-6);
        Assert.Equal(RowStatus.NoData, five.Diagnose([Gap, Gap, 1, Gap, Gap]).Status);
        Assert.Equal(RowStatus.Upset, five.Diagnose([1, 2, 3, 4, 5]).Status);
    }

    [Fact]
    public void Batches_alarm_at_the_chosen_rate_on_any_number_of_threads_without_allocating()
    {
        Random random = new(1);
        double[] sigmas = [1, 2, 0.5, 3, 1];
        double[] rows =
            [.. Enumerable.Range(0, 5 * 20_000).Select(i => (7 * H[3 * (i % 5)]) + (sigmas[i % 5] * random.Normal()))];
        ParitySpace space = new(H, 3, new() { Sigmas = sigmas, FalseAlarmRate = 0.05 });
        (Findings one, Findings many, RunOptions serial) = (new(), new(), new() { Threads = 1 });
        Allocations.AssertNone(() => space.Diagnose(rows, one, serial));
        space.Diagnose(rows, many, new() { Threads = 4 });
        Assert.InRange(one.Count(finding => finding.Status != RowStatus.Ok), 900, 1100);
        Assert.Equal(
            one.Select(f => (f.Status, f.Score, f.AlternativeCount)),
            many.Select(f => (f.Status, f.Score, f.AlternativeCount)));
    }

    [Fact]
    public void Unusable_systems_are_refused()
    {
        Assert.Contains(
            "none can be checked", Assert.Throws<InputException>(() => new ParitySpace([1, 0, 0, 1], 2)).Message);
        Assert.Contains(
            "positive definite",
            Assert.Throws<InputException>(
                () => new ParitySpace([1, 1], 1, new() { Covariance = [1, 2, 2, 1] })).Message);
        Assert.Throws<InputException>(() => new ParitySpace([1, 1], 1, new() { Sigmas = [1, 0] }));
        Assert.Throws<InputException>(() => new ParitySpace([1, double.NaN], 1));
        Assert.Throws<InputException>(() => new ParitySpace(H, 3, new() { FaultDirections = [1, 2] }));
    }

    private static Matrix<double> Rows(ReadOnlySpan<double> values, int columns) =>
        Matrix<double>.Build.DenseOfRowMajor(values.Length / columns, columns, values.ToArray());
}
