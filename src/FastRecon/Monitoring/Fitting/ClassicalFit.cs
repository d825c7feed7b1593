using FastRecon.Kernels;

namespace FastRecon.Monitoring.Fitting;

/// <summary>The sample mean and covariance, by expectation maximisation where cells are missing.</summary>
internal static class ClassicalFit
{
    /// <summary>
    /// Only readings such as 1e30 count as missing: a classical fit is meant to feel ordinary outliers.
    /// </summary>
    public const double Wild = 1e6;

    // A change of variance that no alarm would feel.
    private const double Tolerance = 1e-3;

    public static (Ellipsoid Shape, bool Converged) Of(
        TrainingRows rows, Scaling scaling, double wild, int iterations, RunOptions run)
    {
        Moments[] parts = Moments.ForChunks(rows.Chunks, rows.Variables);
        double[] ones = [.. Enumerable.Repeat(1.0, BlockScorer.Rows)];
        Ellipsoid? shape = null;
        bool converged = false;
        for (int iteration = 0; iteration < iterations && !converged; iteration++)
        {
            bool hasGaps = false;
            Array.ForEach(parts, part => part.Clear());
            rows.ForEachBlock(scaling, wild, run.Quiet, (scorer, chunk, _, count) =>
            {
                if (scorer.Gaps[..count].ContainsAnyExcept(0))
                {
                    hasGaps = true;
                    FillGaps(scorer, count, shape, parts[chunk], run.Kernels);
                }

                parts[chunk].Add(scorer.Filled, ones.AsSpan(0, count), run.Kernels);
            });
            Ellipsoid? before = shape;
            before?.Release();
            shape = Moments.Combine(parts).Spend(scaling, run);
            scaling = shape.Scaling;
            converged = !hasGaps || (before is not null && Change(before, shape) < Tolerance);
        }

        Moments.Release(parts);
        return (shape!, converged);
    }

    /// <summary>The rows in the shape's units, with their gaps reconstructed.</summary>
    public static Matrix Complete(TrainingRows rows, Ellipsoid shape, double wild, RunOptions run)
    {
        Matrix complete = new(rows.Count, rows.Variables);
        rows.ForEachBlock(shape.Scaling, wild, run.Quiet, (scorer, _, first, count) =>
        {
            FillGaps(
                scorer, count, scorer.Gaps[..count].ContainsAnyExcept(0) ? shape : null, moments: null, run.Kernels);
            scorer.Filled.From(0)[..(count * complete.Stride)].CopyTo(complete.From(first));
        });
        return complete;
    }

    /// <summary>The largest relative change in any variable's variance, whether alone or given the others.</summary>
    public static double Change(Ellipsoid before, Ellipsoid after) => Enumerable.Range(0, after.Size).Max(j =>
    {
        double spread = 2 * Math.Log(after.Scaling.Scale[j] / before.Scaling.Scale[j]);
        return Math.Max(Math.Abs(spread), Math.Abs(spread - Math.Log(after.Diagonal[j] / before.Diagonal[j])));
    });

    // With no shape yet, gaps stay at the centre.
    private static void FillGaps(BlockScorer scorer, int count, Ellipsoid? shape, Moments? moments, KernelSet kernels)
    {
        if (shape is null)
        {
            return;
        }

        scorer.Score(count, shape, kernels);
        for (int i = 0; i < count; i++)
        {
            if (scorer.Gaps[i] > 0)
            {
                scorer.Open(i);
                scorer.Reconstruct(i);
                moments?.AddUncertainty(scorer.State);
            }
        }
    }
}
