using System.Runtime.CompilerServices;
using FastRecon.Kernels;

namespace FastRecon.Monitoring.Scoring;

/// <summary>
/// One worker's pass over rows. Most are complete and under the limit, and cost half a matrix product. The others are
/// gathered for a second product and handed to <see cref="Isolation"/>.
/// </summary>
internal sealed class Screening
{
    private const int Rows = BlockScorer.Rows;
    private readonly Diagnosis _model;
    private readonly Matrix _block;
    private readonly BlockScorer _scorer;
    private readonly Isolation _isolation;
    private readonly double[] _distances = new double[Rows];
    private readonly int[] _doubtful = new int[Rows];
    private int _lastAlarm;

    public Screening(Diagnosis model)
    {
        (_model, _block, _scorer) = (model, new(Rows, model.Map.Count), new(model.Map));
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
        map.Load(batch.Series, first, count, _model.Shape.Scaling, kernels, _scorer.FeatureScratch, _block, 0);
        kernels.SquaredNorms(_block, _model.Shape.Whitening, triangular: true, _distances.AsSpan(0, count));
        int wanted = Math.Max(first, firstWanted), doubts = 0;
        if (!batch.Validated.IsEmpty && wanted < first + count)
        {
            batch.Series.Values[(wanted * map.TagCount)..((first + count) * map.TagCount)].CopyTo(batch.Validated[((wanted - batch.First) * map.TagCount)..]);
        }

        double limit = _model.Limit;
        for (int i = 0; i < count; i++)
        {
            if (!(_distances[i] <= limit))
            {
                _block[i].CopyTo(_scorer.Block[doubts]);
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
                _isolation.Judge(batch, row, score, pastIsSuspect: _lastAlarm >= row - map.Reach(batch.Series.Times, row));
            }

            _lastAlarm = score > 1 || _isolation.HasWildReading ? row : _lastAlarm;
        }
    }
}
