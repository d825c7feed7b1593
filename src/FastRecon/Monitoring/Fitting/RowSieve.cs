using System.Runtime.CompilerServices;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

internal enum RowUse : byte
{
    /// <summary>Learned from as it stands.</summary>
    Sound,

    /// <summary>Learned from without its faulty cells.</summary>
    Repaired,

    Rejected,
}

/// <summary>A variable's deviation from its reconstruction, in standardised units.</summary>
internal readonly record struct Deviation(int Variable, double Size)
{
    public static Deviation None => new(-1, 0);
}

/// <summary>
/// Sorts training rows against a model and gathers the moments of the next. A large distance alone does not reject a
/// row, since real plants have long tails. What marks a sensor fault is a distance that one sensor accounts for.
/// </summary>
internal sealed class RowSieve(TrainingRows rows, Limits limits)
{
    private const double FarFactor = 8, FarFactorWithFault = 2;
    private readonly FaultSearch _search = new(rows.Map);
    private Deviation _pardon;

    public TrainingRows Rows => rows;

    public RowUse[] Uses { get; } = new RowUse[rows.Count];

    /// <summary>Each row's distance without its faulty cells, as if it were complete.</summary>
    public double[] Distances { get; } = new double[rows.Count];

    /// <summary>Each row's worst faulty cell.</summary>
    public Deviation[] Faults { get; } = new Deviation[rows.Count];

    /// <summary>The moments of each chunk, in the units of the last model sifted with.</summary>
    public Moments[] Parts { get; } = Moments.ForChunks(rows.Chunks, rows.Variables);

    public int Count(RowUse use) => Uses.Count(each => each == use);

    /// <summary>
    /// With a <paramref name="pardon"/>, rows whose worst fault is of that variable count as sound up to that size.
    /// </summary>
    public Estimate Sift(Ellipsoid shape, double limit, RunOptions run, Deviation? pardon = null)
    {
        _pardon = pardon ?? Deviation.None;
        Array.ForEach(Parts, part => part.Clear());
        rows.ForEachBlock(shape.Scaling, BlockScorer.Wild, run, (scorer, chunk, first, count) =>
        {
            Span<double> weights = stackalloc double[count];
            scorer.Score(count, shape, run.Kernels);
            for (int i = 0; i < count; i++)
            {
                (Uses[first + i], Distances[first + i]) = Judge(scorer, i, limit, Parts[chunk], out Faults[first + i]);
                weights[i] = Uses[first + i] == RowUse.Rejected ? 0 : 1;
            }

            Parts[chunk].Add(scorer.Filled, weights, run.Kernels);
        });
        return Moments.Combine(Parts);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (RowUse Use, double Distance) Judge(
        BlockScorer scorer, int row, double limit, Moments moments, out Deviation fault)
    {
        fault = Deviation.None;
        double distance = scorer.Shares[row].Distance;
        double far = FarFactor * limit;
        if (scorer.Gaps[row] == 0 && !_search.MayFind(scorer.Shares[row], limit))
        {
            return (distance <= far ? RowUse.Sound : RowUse.Rejected, distance);
        }

        Elimination state = scorer.Open(row);
        int gaps = state.Depth;
        Deviation worst = _search.FreeFaults(state, limit);
        distance = limits.AsComplete(state);

        // A fault in a row that is unusual anyway is more likely a shutdown, which would draw the model towards it.
        if (distance > (state.Depth > gaps ? FarFactorWithFault * limit : far) || state.Depth == state.Size)
        {
            return (RowUse.Rejected, distance);
        }

        if (state.Depth > gaps)
        {
            fault = worst;
            if (fault.Variable == _pardon.Variable && fault.Size > _pardon.Size)
            {
                // Repaired, it would be evidence for the model that repaired it.
                return (RowUse.Rejected, distance);
            }

            state.Restore(fault.Variable == _pardon.Variable ? gaps : state.Depth);
        }

        scorer.Reconstruct(row);
        moments.AddUncertainty(state);
        return (state.Depth > gaps ? RowUse.Repaired : RowUse.Sound, distance);
    }
}
