using System.Numerics.Tensors;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// The local covariance of Ruiz-Gazen (1996): the mean of (xᵢ − xⱼ)(xᵢ − xⱼ)ᵀ over all pairs, with weights that fall with
/// their Mahalanobis distance (Tharrault et al., equations 10 and 11). For whitened rows Z it is Zᵀ(D − W)Z over the sum
/// of the weights, where D holds the row sums of W. That takes O(N²n) time and O(Nn) memory.
/// </summary>
internal static class LocalCovariance
{
    private const int MostTasks = 32;

    // Below this the weights near the kernel's floor would count beside the largest.
    private const double FaintExponent = -200;

    /// <summary>The exact matrix.</summary>
    public static Matrix Of(Cloud cloud, double beta, RunOptions run)
    {
        (Matrix scatter, double log2Scale, double duplicatePairs) = Scatter(cloud, beta, run);
        // Pairs of equal rows have weight 1 and add nothing above the line.
        double share = duplicatePairs > 0 ? 1 / (1 + (duplicatePairs * double.Exp2(-log2Scale))) : 1;
        return Matrix.From(scatter.Rows, scatter.Rows, (i, j) => share * scatter[i, j]);
    }

    /// <summary>The matrix with a robust centre, and scaled so that the rows' median distance is that of χ².</summary>
    public static Estimate Fit(Cloud cloud, double beta, RunOptions run)
    {
        Matrix scatter = Scatter(cloud, beta, run).Scatter;
        double[] distances = cloud.Distances(new(cloud.MedianIn(Dense.Eigen(scatter, run).Vectors), scatter));
        double median = OrderStatistics.Median([.. distances]);
        Estimate centred = new(cloud.WeightedMoments([.. distances.Select(d => d <= median ? 1.0 : 0)]).Mean, scatter);
        return centred.Times(cloud.Consistency(cloud.Distances(centred)));
    }

    /// <summary>The matrix over pairs of unequal rows, the logarithm of their total weight, and the number of other pairs.</summary>
    private static (Matrix Scatter, double Log2Weight, double DuplicatePairs) Scatter(Cloud cloud, double beta, RunOptions run)
    {
        Estimate classical = cloud.WeightedMoments();
        Matrix whitening = cloud.Factor(classical).Whitening();
        Matrix z = cloud.Project(classical.Mean, whitening.Transposed(), Matrix.RoundUp(cloud.Count, PairPanel.Rows));
        int[] copies = MergeDuplicates(z, cloud.Count);

        double gain = beta / Math.Log(2), shift = 0;
        PairSums pairs = SumPairs(z, copies, gain, shift, run);
        if (pairs.LargestExponent < FaintExponent)
        {
            shift = -pairs.LargestExponent;
            pairs = SumPairs(z, copies, gain, shift, run);
        }

        Matrix colouring = Dense.InvertLower(whitening);
        Matrix half = run.Kernels.Product(run.Kernels.Product(colouring, HalfScatter(z, copies.Length, pairs, run.Kernels)), colouring.Transposed());
        double weight = pairs.Degrees.Take(copies.Length).Sum() / 2;
        Matrix scatter = Matrix.From(half.Rows, half.Rows, (i, j) => -(half[i, j] + half[j, i]) / weight);
        return (scatter, Math.Log2(weight) - shift, copies.Sum(m => m * (m - 1.0) / 2));
    }

    /// <summary>Moves the distinct rows to the top and counts each. Left in, a pair of copies would drown the rest in its rounding.</summary>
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

    private static PairSums SumPairs(Matrix z, int[] copies, double gain, double shift, RunOptions run)
    {
        int panels = (copies.Length + PairPanel.Rows - 1) / PairPanel.Rows, tasks = Math.Min(MostTasks, panels);
        double[] offsets = new double[panels * PairPanel.Rows], largest = new double[tasks];
        for (int i = 0; i < offsets.Length; i++)
        {
            offsets[i] = i < copies.Length ? Math.Log2(copies[i]) + ((shift - (gain * TensorPrimitives.SumOfSquares<double>(z[i]))) / 2) : PairPanel.Never;
        }

        Matrix sums = new(offsets.Length, z.Columns);
        double[][] degrees = new double[tasks][];
        ScratchPool<PairPanel> scratch = new(() => new(z.Columns));
        Workers.For(tasks, run, task =>
        {
            PairPanel panel = scratch.Rent();
            (degrees[task], largest[task]) = (new double[offsets.Length], PairPanel.Never);
            // The last panels have the most pairs, so they go first and the threads end together.
            for (int p = panels * (tasks - 1 - task) / tasks; p < panels * (tasks - task) / tasks; p++)
            {
                run.Cancellation.ThrowIfCancellationRequested();
                largest[task] = Math.Max(largest[task], run.Kernels.SumPanel(z, offsets, gain, p * PairPanel.Rows, panel, sums, degrees[task]));
            }

            scratch.Return(panel);
        });
        foreach (double[] part in degrees.Skip(1))
        {
            TensorPrimitives.Add(degrees[0], part, degrees[0]);
        }

        return new(sums, degrees[0], largest.Max());
    }

    /// <summary>H = Zᵀ(Y − ½DZ), where Y holds the sums over earlier rows. The whole scatter is −(H + Hᵀ).</summary>
    private static Matrix HalfScatter(Matrix z, int rows, PairSums pairs, KernelSet kernels)
    {
        for (int i = 0; i < rows; i++)
        {
            Span<double> y = pairs.WeightedRows[i];
            TensorPrimitives.MultiplyAdd(z[i], -pairs.Degrees[i] / 2, y, y);
        }

        Matrix half = new(z.Columns, z.Columns);
        kernels.AddCrossProduct(z, pairs.WeightedRows, rows, half, lowerOnly: false);
        return half;
    }

    private sealed record PairSums(Matrix WeightedRows, double[] Degrees, double LargestExponent);
}
