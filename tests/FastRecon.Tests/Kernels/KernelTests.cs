using System.Runtime.Intrinsics;
using CsCheck;
using FastRecon.Kernels;
using FastRecon.Monitoring;
using FastRecon.Monitoring.Fitting;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Kernels;

public class KernelTests
{
    // None of these fills a tile, a panel or a block.
    private static readonly (int Rows, int Tags)[] Sizes = [(7, 2), (49, 3), (101, 9), (131, 27), (430, 5)];

    [Fact]
    public void The_widest_accelerated_width_is_the_default() => Assert.Equal(
        Vector512.IsHardwareAccelerated
            ? 512
            : Vector256.IsHardwareAccelerated ? 256
            : Vector128.IsHardwareAccelerated ? 128
            : 64, new RunOptions().Kernels.Bits);

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Products_of_any_shape_match_the_reference(int bits) =>
        Gen.Select(Gen.Int[1, 140], Gen.Int[1, 140], Gen.Int[1, 60]).Sample((rows, depth, columns) =>
        {
            KernelSet kernels = Widths.Run(bits).Kernels;
            Random random = new(rows);
            double[][] a = Algebra.Build(rows, depth, (_, _) => random.Normal());
            double[][] b = Algebra.Build(depth, columns, (_, _) => random.Normal());
            double[][] ab = Algebra.Times(a, b);
            Matrix cross = new(rows, columns);
            double[] norms = new double[rows];
            kernels.AddCrossProduct(Algebra.Transpose(a).ToMatrix(), b.ToMatrix(), depth, cross, lowerOnly: false);
            kernels.SquaredNorms(a.ToMatrix(), b.ToMatrix(), norms);
            Close.Equal(ab, kernels.Product(a.ToMatrix(), b.ToMatrix()));
            Close.Equal(ab, cross);
            Close.Equal(ab.Select(row => Algebra.Dot(row, row)), norms);
        }, seed: "0000000000000", iter: 15, threads: 1);

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Distances_of_any_shape_match_the_reference_and_ignore_their_neighbours(int bits) =>
        Gen.Select(Gen.Int[1, 80], Gen.Int[1, 40]).Sample((rows, n) =>
        {
            Random random = new(rows);
            double[][] x = Algebra.Build(rows, n, (_, _) => 1e6 + random.Normal());
            double[][] lower = Algebra.Build(n, n, (i, j) => j <= i ? random.Normal() : 0);
            double[] center = [.. x[0].Select(cell => cell + 1)];
            double[] distances = new double[rows + 1];
            double[] alone = new double[1];
            (KernelSet kernels, Matrix scratch) = (Widths.Run(bits).Kernels, new(n, Strip.Widest));
            kernels.Distances(
                [.. x.SelectMany(row => row), .. center.Select(_ => double.NaN)],
                center,
                lower.ToMatrix(),
                scratch,
                distances);
            kernels.Distances(x[^1], center, lower.ToMatrix(), scratch, alone);
            Close.Equal(
                x.Select(row => Algebra.Times(lower, Algebra.Minus(row, center)).Sum(y => y * y)), distances[..^1]);
            Assert.Equal([alone[0], double.NaN], distances[^2..]);
        }, seed: "0000000000000", iter: 30, threads: 1);

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Products_of_panels_match_the_reference(int bits)
    {
        const int Height = 131, Rows = 7, Columns = 53, N = Panel.Columns;
        Random random = new(1);
        double[][] a = Algebra.Build(Height, N, (_, _) => random.Normal()), b = [.. a.Reverse()];
        float[] product = new float[N * N];
        Widths.Run(bits).Kernels.CrossProduct(Singles(a), Singles(b), Rows, Columns, product);
        Close.Equal(
            Algebra.Times(Algebra.Transpose(a)[..Rows], b).SelectMany(row => row[..Columns]),
            product.Chunk(N).Take(Rows).SelectMany(row => row[..Columns]).Select(cell => (double)cell),
            1e-5);

        static float[] Singles(double[][] panel) => [.. panel.SelectMany(row => row).Select(cell => (float)cell)];
    }

    [Fact]
    public void Rows_move_into_their_own_lanes_and_back() =>
        Gen.Select(Gen.Int[1, 16], Gen.Int[1, 30]).Sample((rows, n) =>
        {
            LaneMemory memory = new(16);
            memory.Reserve(n + 2);
            double[] values = [.. Enumerable.Range(1, rows * n).Select(i => (double)i)];
            double[] back = new double[values.Length + 1];
            memory.Write(1, n, 16 - rows, values);
            memory.Read(1, n, 16 - rows, back.AsSpan(..^1));
            Assert.Equal(values, values.Select((_, i) => memory[1 + (i % n), 16 - rows + (i / n)]));
            Assert.Equal(values.Sum(), memory.Slots(0, n + 2).ToArray().Sum());
            Assert.Equal([.. values, 0], back);
        }, seed: "0000000000000", iter: 100, threads: 1);

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Local_covariance_matches_the_reference(int bits)
    {
        foreach ((int rows, int tags) in Sizes)
        {
            double[][] x = Contaminated(rows, tags);
            foreach (double beta in new[] { 0, 8.0 / tags, 2 })
            {
                Close.Equal(Pca.LocalCovariance(x, beta), Local(x, beta, Widths.Run(bits)));
            }
        }
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Local_covariance_is_accurate_when_every_weight_underflows(int bits)
    {
        double[][] x = Contaminated(70, 40);
        Close.Equal(Pca.LocalCovariance(x, 60), Local(x, 60, Widths.Run(bits)), 1e-9);
    }

    /// <summary>
    /// Some tags are scaled by 10^±6, and the last follows the first but for the noise and some outliers.
    /// </summary>
    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void A_start_in_single_precision_is_as_good_as_the_exact_one(int bits)
    {
        foreach ((double noise, double beta) in new (double, double)[] { (1, 1), (1e-2, 1), (1e-5, 1), (1, 40) })
        {
            Random random = new(3);
            double[][] x = [.. Contaminated(600, 7).Select((row, i) => (double[])
            [
                1e6 * row[0], 1e-6 * row[1], .. row[2..], row[0] + (noise * random.Normal()) + (i % 50 == 1 ? 9 : 0),
            ])];
            Cloud cloud = new(x.ToMatrix(), Widths.Run(bits));
            Matrix exact = LocalCovariance.Of(cloud, beta, cloud.Run);
            Matrix start = LocalCovariance.Start(cloud, beta, cloud.Run);
            double[] center = x[2];

            Assert.All(
                cloud.Distances(new(center, exact)).Zip(cloud.Distances(new(center, start))),
                pair => Assert.Equal(pair.First, pair.Second, 1e-4 * pair.First));
            Assert.Equal(ScaleM.ChooseRows(cloud, exact, 3, 50).Kept, ScaleM.ChooseRows(cloud, start, 3, 50).Kept);
            if (noise == 1 && beta == 1)
            {
                Assert.Equal(bits == 64, exact[0, 0] == start[0, 0]);
            }
        }
    }

    [Fact]
    public void A_large_matrix_gives_its_memory_to_the_next_as_zeros()
    {
        Matrix first = Matrix.From(600, 600, (_, _) => 1);
        first.Release();
        Assert.False(new Matrix(600, 600).From(0).ContainsAnyExcept(0));
        Assert.ThrowsAny<SystemException>(() => first[0, 0]);
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Local_covariance_counts_duplicate_rows(int bits)
    {
        double[][] x = Contaminated(60, 25);
        x = [.. x, .. x[..9], .. x[..2]];
        Close.Equal(Pca.LocalCovariance(x, 2), Local(x, 2, Widths.Run(bits)));
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Each_step_of_a_scale_m_pass_matches_the_reference(int bits)
    {
        foreach ((int rows, int tags) in Sizes.Append((1101, 13)))
        {
            double[][] x = Contaminated(rows, tags);
            double[][] axes = Algebra.Eigen(Pca.SampleMoments(x).Covariance).Vectors[(tags / 2)..];
            Cloud cloud = new(x.ToMatrix(), Widths.Run(bits));
            double[] center = x[1];
            double[] weights = new double[rows];
            double[] residuals = cloud.SquaredNorms(center, Algebra.Transpose(axes).ToMatrix());
            Close.Equal(x.Select(row => Algebra.Times(axes, Algebra.Minus(row, center)).Sum(d => d * d)), residuals);

            double scale = ScaleM.Scale(residuals, 0.45, cloud.Run.Kernels);
            Close.Equal(Pca.MScale(residuals, 0.45), scale);
            cloud.Run.Kernels.BisquareWeights(residuals, scale, [.. x.Select(_ => 2.5)], weights);
            Close.Equal(residuals.Select(r => Math.Min(2.5, Pca.BisquareWeight(r / scale))), weights);

            Estimate estimate = cloud.WeightedMoments(weights);
            Close.Equal(Pca.Moments(x, weights).Mean, estimate.Mean);
            Close.Equal(Pca.Moments(x, weights).Covariance, estimate.Covariance);
        }
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Scale_m_keeps_the_same_rows_as_the_reference(int bits)
    {
        const double QuantileOverMedian = 14.449375335447922 / 5.348120627447122;
        double[][] x = Contaminated(203, 6), start = Pca.LocalCovariance(x, 1);
        (bool[] kept, bool converged) =
            ScaleM.ChooseRows(new(x.ToMatrix(), Widths.Run(bits)), start.ToMatrix(), 2, 200);
        Assert.True(converged);
        Assert.Equal(Pca.ScaleM(x, start, 2, QuantileOverMedian), kept);
        Assert.DoesNotContain(true, kept.Where((_, row) => row % 10 == 0));
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Distances_and_reconstructions_match_the_reference(int bits)
    {
        foreach (int tags in new[] { 5, 9, 27 })
        {
            PcaModel model = new LatentPlant(tags, 2, seed: tags).Next(400).Fit();
            Table rows = Table.Of(Contaminated(131, tags));
            (Findings found, Table validated) = model.Check(rows, Widths.Run(bits));
            for (int i = 0; i < rows.Rows; i++)
            {
                double[] centred = Algebra.Minus(rows.Row(i), [.. model.Center]);
                Close.Equal(
                    Pca.Reconstruct(model.CovarianceRows(), centred, []).Distance / model.Limit, found[i].Score);
                Close.Equal(
                    Pca.Reconstruct(model.CovarianceRows(), centred, [.. found[i].Suspects]).Row,
                    Algebra.Minus(validated.Row(i), [.. model.Center]));
                Assert.True(i % 10 != 0 || found[i].Suspects.Contains(i / 10 % tags));
            }
        }
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Fits_and_findings_have_the_same_bits_for_any_thread_count(int bits)
    {
        Table data = Table.Of(Contaminated(2501, 7)).Change((row, tag, x) => (row + tag) % 37 == 0 ? double.NaN : x);
        foreach (PcaMethod method in Enum.GetValues<PcaMethod>())
        {
            PcaModel one = data.Fit(new() { Method = method }, Widths.Run(bits, 1));
            PcaModel two = data.Fit(new() { Method = method }, Widths.Run(bits, 2));
            Assert.Equal(one.Json(), two.Json());
            Assert.Equal(
                one.Check(data, Widths.Run(bits, 1)).Found.Select(f => f.Describe()),
                two.Check(data, Widths.Run(bits, 2)).Found.Select(f => f.Describe()));
        }
    }

    [Fact]
    public void A_failure_in_a_worker_reaches_the_caller() =>
        Assert.Throws<DivideByZeroException>(
            () => Workers.For(100, new() { Threads = 2 }, chunk => GC.KeepAlive(1 / (chunk - 60))));

    private static Matrix Local(double[][] x, double beta, RunOptions run) =>
        LocalCovariance.Of(new(x.ToMatrix(), run), beta, run);

    private static double[][] Contaminated(int rows, int tags) =>
        new LatentPlant(tags, 2, seed: tags)
            .Next(rows)
            .Change((row, tag, x) => row % 10 == 0 && tag == row / 10 % tags ? x + 8 : x)
            .ToRows();
}
