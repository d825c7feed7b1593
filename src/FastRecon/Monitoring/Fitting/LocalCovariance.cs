using System.Numerics.Tensors;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// The local covariance of Ruiz-Gazen (1996): the mean of (xᵢ − xⱼ)(xᵢ − xⱼ)ᵀ over all pairs, with weights that fall
/// with their Mahalanobis distance (Tharrault et al., equations 10 and 11). For whitened rows Z it is Zᵀ(D − W)Z over
/// the sum of the weights, where D holds the row sums of W. That takes O(N²n) time and O(Nn) memory.
/// </summary>
internal static class LocalCovariance
{
    // Each task keeps degrees of its own, so more would cost memory and balance the threads no better.
    private const int MostTasks = 32;

    // Below these the weights near the kernel's floor would count beside the largest.
    private const double FaintExponent = -200, FaintSingleExponent = -15;

    // D and W cancel in a direction in which close pairs vary this little, and a float would keep three digits there.
    private const double LeastSingleVariance = 1e-4;

    /// <summary>The exact matrix.</summary>
    public static Matrix Of(Cloud cloud, double beta, RunOptions run) =>
        Scatter(cloud, beta, Precision.Double, run).WithDuplicates();

    /// <summary>The same to about six digits, in half the time: enough for an iteration to start from.</summary>
    public static Matrix Start(Cloud cloud, double beta, RunOptions run) =>
        Scatter(cloud, beta, Precision.Single, run).WithDuplicates();

    /// <summary>The matrix with a robust centre, and scaled so that the rows' median distance is that of χ².</summary>
    public static Estimate Fit(Cloud cloud, double beta, RunOptions run)
    {
        Matrix scatter = Scatter(cloud, beta, Precision.Double, run).Matrix;
        double[] distances = cloud.Distances(new(cloud.MedianIn(Dense.Eigen(scatter, run).Vectors), scatter));
        double median = OrderStatistics.Median([.. distances]);
        double[] nearerHalf = [.. distances.Select(distance => distance <= median ? 1.0 : 0)];
        Estimate centred = new(cloud.WeightedMoments(nearerHalf).Mean, scatter);
        return centred.Times(cloud.Consistency(cloud.Distances(centred)));
    }

    private static PairScatter Scatter(Cloud cloud, double beta, Precision precision, RunOptions run)
    {
        Estimate classical = cloud.WeightedMoments();
        Matrix whitening = cloud.Factor(classical).Whitening();
        Matrix z =
            cloud.Project(classical.Mean, whitening.Transposed(), Matrix.RoundUp(cloud.Count, PairSet.PanelRows));
        int[] copies = MergeDuplicates(z, cloud.Count);

        double gain = beta / Math.Log(2);
        PairSums pairs = SumPairs(z, copies, gain, shift: 0, precision, run);
        if (precision == Precision.Single && !KeepsItsDigits(pairs, run))
        {
            pairs = SumPairs(z, copies, gain, shift: 0, Precision.Double, run);
        }

        if (pairs.LargestExponent < FaintExponent)
        {
            pairs = SumPairs(z, copies, gain, shift: -pairs.LargestExponent, Precision.Double, run);
        }

        z.Release();
        Matrix colouring = Dense.InvertLower(whitening);
        Matrix coloured = run.Kernels.Product(run.Kernels.Product(colouring, pairs.Scatter), colouring.Transposed());
        Matrix symmetric = Matrix.From(coloured.Rows, coloured.Rows, (i, j) => (coloured[i, j] + coloured[j, i]) / 2);
        return new(symmetric, pairs.Log2Weight, DuplicatePairs: copies.Sum(m => m * (m - 1.0) / 2));
    }

    /// <summary>The trace of the inverse is at least one over the least variance.</summary>
    private static bool KeepsItsDigits(PairSums pairs, RunOptions run) =>
        pairs.LargestExponent > FaintSingleExponent
        && Dense.Cholesky(pairs.Scatter, run) is Matrix factor
        && TensorPrimitives.SumOfSquares<double>(Dense.InvertLower(factor).From(0)) < 1 / LeastSingleVariance;

    /// <summary>
    /// Moves the distinct rows to the top and counts each. Left in, a pair of copies would drown the rest in its
    /// rounding.
    /// </summary>
    private static int[] MergeDuplicates(Matrix z, int rows)
    {
        Dictionary<ulong, int> seen = new(rows);
        List<int> copies = new(rows);
        for (int i = 0; i < rows; i++)
        {
            ulong hash = Scramble.Row(z[i]);
            if (seen.TryGetValue(hash, out int twin) && z[twin].SequenceEqual(z[i]))
            {
                copies[twin]++;
                continue;
            }

            seen[hash] = copies.Count;
            z[i].CopyTo(z[copies.Count]);
            copies.Add(1);
        }

        z.From(copies.Count).Clear();
        return [.. copies];
    }

    /// <summary>Sums the pairs with every weight multiplied by 2 to the <paramref name="shift"/>.</summary>
    private static PairSums SumPairs(
        Matrix z, int[] copies, double gain, double shift, Precision precision, RunOptions run)
    {
        int panels = (copies.Length + PairSet.PanelRows - 1) / PairSet.PanelRows, tasks = Math.Min(MostTasks, panels);
        double[] offsets = new double[panels * PairSet.PanelRows];
        offsets.AsSpan().Fill(PairSet.Never);
        for (int i = 0; i < copies.Length; i++)
        {
            offsets[i] = Math.Log2(copies[i]) + ((shift - (gain * TensorPrimitives.SumOfSquares<double>(z[i]))) / 2);
        }

        PairSet pairs = run.Kernels.Pairs(z, offsets, gain, precision);
        Matrix sums = new(offsets.Length, z.Columns);
        double[][] degrees = new double[tasks][];
        double[] largest = [.. degrees.Select(_ => PairSet.Never)];
        Workers.For(tasks, run, task =>
        {
            degrees[task] = new double[offsets.Length];

            // The last panels have the most pairs, so they go first and the threads end together.
            for (int panel = panels * (tasks - 1 - task) / tasks; panel < panels * (tasks - task) / tasks; panel++)
            {
                run.Cancellation.ThrowIfCancellationRequested();
                largest[task] = Math.Max(largest[task], pairs.SumPanel(panel * PairSet.PanelRows, sums, degrees[task]));
            }
        });
        foreach (double[] part in degrees.Skip(1))
        {
            TensorPrimitives.Add(degrees[0], part, degrees[0]);
        }

        double weight = TensorPrimitives.Sum<double>(degrees[0].AsSpan(0, copies.Length)) / 2;
        Matrix half = HalfScatter(z, copies.Length, sums, degrees[0], run.Kernels);
        sums.Release();
        Matrix scatter = Matrix.From(z.Columns, z.Columns, (i, j) => -(half[i, j] + half[j, i]) / weight);
        return new(scatter, Math.Log2(weight) - shift, largest.Max());
    }

    /// <summary>H = Zᵀ(Y − ½DZ), where Y holds the sums over earlier rows. The whole scatter is −(H + Hᵀ).</summary>
    private static Matrix HalfScatter(Matrix z, int rows, Matrix y, double[] degrees, KernelSet kernels)
    {
        for (int i = 0; i < rows; i++)
        {
            TensorPrimitives.MultiplyAdd(z[i], -degrees[i] / 2, y[i], y[i]);
        }

        Matrix half = new(z.Columns, z.Columns);
        kernels.AddCrossProduct(z, y, rows, half, lowerOnly: false);
        return half;
    }

    /// <summary>The scatter of the whitened rows.</summary>
    private sealed record PairSums(Matrix Scatter, double Log2Weight, double LargestExponent);

    /// <summary>
    /// The matrix over pairs of unequal rows, the log of their total weight, and the number of other pairs.
    /// </summary>
    private sealed record PairScatter(Matrix Matrix, double Log2Weight, double DuplicatePairs)
    {
        /// <summary>Pairs of equal rows have weight 1 and add nothing above the line.</summary>
        public Matrix WithDuplicates()
        {
            double share = DuplicatePairs > 0 ? 1 / (1 + (DuplicatePairs * double.Exp2(-Log2Weight))) : 1;
            return Matrix.From(Matrix.Rows, Matrix.Rows, (i, j) => share * Matrix[i, j]);
        }
    }
}
