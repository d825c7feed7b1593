using System.Runtime.CompilerServices;
using FastRecon.Kernels;

namespace FastRecon.Monitoring.Scoring;

/// <summary>
/// One worker's pass over rows. Most are complete and under the limit, and cost half a matrix product. The others are
/// gathered for a second product and handed to <see cref="Isolation"/>.
/// </summary>
internal sealed class Screening
{
    /// <summary>Whole strips of the distance kernel, and no more than the scorer holds.</summary>
    public const int Rows = BlockScorer.Rows / Strip.Widest * Strip.Widest;

    private readonly Diagnosis _model;
    private readonly Matrix _lanes;
    private readonly BlockScorer _scorer;
    private readonly Isolation _isolation;
    private readonly double[] _distances = new double[Rows], _variables;
    private readonly int[] _doubtful = new int[Rows];
    private int _lastAlarm;

    public Screening(Diagnosis model)
    {
        _model = model;
        _scorer = new(model.Map);
        _lanes = new(model.Map.Count, Strip.Widest);
        _variables = new double[Rows * model.Map.Count];
        _isolation = new(model, _scorer);
    }

    public void Run(in Batch batch, int from, int to, KernelSet kernels)
    {
        // Whether the rows just before alarmed decides what the first rows may blame on their past.
        _lastAlarm = int.MinValue;
        for (int first = Math.Max(0, from - _model.Map.MaxLag); first < to; first += Rows)
        {
            RunBlock(batch, first, Math.Min(Rows, to - first), from, kernels);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunBlock(in Batch batch, int first, int count, int firstWanted, KernelSet kernels)
    {
        FeatureMap map = _model.Map;
        Scaling scaling = _model.Shape.Scaling;
        ReadOnlySpan<double> variables = map.Evaluate(batch.Series, first, count, _scorer.FeatureScratch, _variables);
        kernels.Distances(variables, scaling.Center, _model.Whitening, _lanes, _distances.AsSpan(0, count));
        int wanted = Math.Max(first, firstWanted), doubts = 0;
        if (!batch.Validated.IsEmpty && wanted < first + count)
        {
            batch.Series.Values[(wanted * map.TagCount)..((first + count) * map.TagCount)].CopyTo(
                batch.Validated[((wanted - batch.First) * map.TagCount)..]);
        }

        double limit = _model.Limit;
        for (int i = 0; i < count; i++)
        {
            if (!(_distances[i] <= limit))
            {
                kernels.Standardise(
                    variables[(i * map.Count)..], map.Count, 1, scaling.Center, scaling.Factor, _scorer.Block, doubts);
                _doubtful[doubts++] = i;
            }
            else if (first + i >= wanted)
            {
                batch.Findings.Set(first + i - batch.First, RowStatus.Ok, _distances[i] / limit);
            }
        }

        if (doubts == 0)
        {
            return;
        }

        _scorer.FindGaps(doubts, BlockScorer.Wild, kernels);
        _scorer.Score(doubts, _model.Shape, kernels);
        for (int k = 0; k < doubts; k++)
        {
            int row = first + _doubtful[k];
            double score = _isolation.Open(k, _distances[_doubtful[k]]);
            if (row >= wanted)
            {
                _isolation.Judge(
                    batch, row, score, pastIsSuspect: _lastAlarm >= row - map.Reach(batch.Series.Times, row));
            }

            _lastAlarm = score > 1 || _isolation.HasWildReading ? row : _lastAlarm;
        }
    }
}
