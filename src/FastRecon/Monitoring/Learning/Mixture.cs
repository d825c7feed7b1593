using System.Numerics.Tensors;
using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Monitoring.Fitting;
using FastRecon.Monitoring.Tracking;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// Fits Student-t clouds to standardised rows with gaps, by expectation and maximisation with each row in one cloud
/// (Peel and McLachlan 2000). A cloud is split for as long as that pays.
/// </summary>
internal sealed class Mixture
{
    /// <summary>The contiguous parts of the history that are held out in turn.</summary>
    public const int Folds = 4;

    private const int Block = 128, FirstPasses = 4, TrialPasses = 4, LeastRowsForEachVariable = 4;
    private const int LeftOut = -1;

    // A regime holds at least this share of the rows. The search for a rare one starts from that share, the farthest.
    private const double LeastShare = 0.04, FarShare = 0.08;

    // A gain in log likelihood for each row that no plant's autocorrelation gives by chance.
    private const double LeastGain = 0.1;

    // A regime with more than this share of its rows in one fold cannot be held out: the future will have seen it.
    private const double MostInFold = 0.6;
    private readonly Matrix _rows, _block, _gradients, _gathered;
    private readonly int[][] _gaps;
    private readonly int[] _labels;
    private readonly double[] _distances, _biases;
    private readonly Elimination _gapFiller;
    private readonly RunOptions _run;
    private readonly Shrinkage _prior;
    private readonly int _n;
    private Moments[][] _moments = [];
    private double[][] _counts = [];
    private double _logLikelihood;

    /// <param name="rows">Standardised rows, with NaN for a gap. The gaps are filled in place.</param>
    /// <param name="prior">What is believed of the clouds beforehand.</param>
    /// <param name="run">Kernels and cancellation.</param>
    public Mixture(Matrix rows, Shrinkage prior, RunOptions run)
    {
        _rows = rows;
        _prior = prior;
        _run = run;
        _n = rows.Columns;
        _block = new(Block, _n);
        _gradients = new(Block, _n);
        _gathered = new(Block, _n);
        _gaps = [.. Enumerable.Range(0, rows.Rows).Select(OpenGaps)];
        int mostGaps = MostGaps();
        _labels = [.. _gaps.Select(gaps => gaps.Length > mostGaps ? LeftOut : 0)];
        _distances = new double[rows.Rows];
        _biases = new double[_n];
        _gapFiller = new(_n, tolerance: 1e-13);
    }

    public void Fit(int mostRegimes)
    {
        Gather(1, shapes: null);
        Iterate(FirstPasses);
        while (_moments.Length < mostRegimes && (TrySplit(FarthestRows) || TrySplit(HalfOfWidest)))
        {
        }
    }

    /// <summary>The regimes of the whole history, or of all but one fold. The commonest is first.</summary>
    public Regime[] Regimes(int heldOut = -1) => [.. Estimate(heldOut).OrderByDescending(regime => regime.Share)];

    private int[] OpenGaps(int row)
    {
        Span<double> cells = _rows[row];
        if (!double.IsNaN(TensorPrimitives.Sum<double>(cells)))
        {
            return [];
        }

        List<int> gaps = [];
        for (int j = 0; j < _n; j++)
        {
            if (double.IsNaN(cells[j]))
            {
                gaps.Add(j);
                cells[j] = 0;
            }
        }

        return [.. gaps];
    }

    /// <summary>Half of a row, or more if that would leave too few rows, as when most tags are read rarely.</summary>
    private int MostGaps()
    {
        int enoughRows = Math.Min(LeastRowsForEachVariable * _n, _gaps.Length / 2);
        int needed = _gaps.Select(gaps => gaps.Length).Order().ElementAtOrDefault(enoughRows);
        return Math.Clamp(needed, _n / 2, _n - 1);
    }

    private void Iterate(int passes)
    {
        for (int pass = 0; pass < passes; pass++)
        {
            _run.Cancellation.ThrowIfCancellationRequested();
            Shape[] shapes = [.. Estimate(-1).Select(regime => Shape.Of(regime, null, _run))];
            Assign(shapes);
            Gather(shapes.Length, shapes);
        }
    }

    private bool TrySplit(Func<Func<int, bool>> choose)
    {
        int[] labels = [.. _labels];
        double[] distances = [.. _distances];
        Moments[][] moments = _moments;
        double[][] counts = _counts;
        double before = _logLikelihood;
        int regimes = moments.Length + 1;
        Func<int, bool> moves = choose();
        for (int i = 0; i < _labels.Length; i++)
        {
            _labels[i] = _labels[i] >= 0 && moves(i) ? regimes - 1 : _labels[i];
        }

        Gather(regimes, shapes: null);
        double rows = _counts.Sum(each => each.Sum());
        double least = Math.Max(LeastShare * rows, LeastRowsForEachVariable * _n);
        for (int pass = 0; pass < TrialPasses && _counts.All(each => each.Sum() > _n); pass++)
        {
            Iterate(1);
        }

        // Schwarz's criterion.
        double cost = Math.Max(Triangle.Length(_n + 1) * Math.Log(rows) / 2, LeastGain * rows);
        if (_counts.All(each => each.Sum() >= least) && _logLikelihood - before > cost)
        {
            return true;
        }

        labels.CopyTo(_labels, 0);
        distances.CopyTo(_distances, 0);
        _moments = moments;
        _counts = counts;
        _logLikelihood = before;
        return false;
    }

    /// <summary>A rare way of running looks like outliers at first.</summary>
    private Func<int, bool> FarthestRows()
    {
        double bar = OrderStatistics.Quantile([.. _distances.Where((_, i) => _labels[i] >= 0)], 1 - FarShare);
        return row => _distances[row] > bar;
    }

    private Func<int, bool> HalfOfWidest()
    {
        Regime[] regimes = Estimate(-1);
        (int widest, Spectrum axes) = regimes
            .Select((regime, k) => (Regime: k, Axes: Dense.Eigen(Triangle.Unpack(regime.Scatter), _run)))
            .MaxBy(each => regimes[each.Regime].Share * each.Axes.Values[0]);
        double[] axis = axes.Vectors.Column(0);
        double middle = TensorPrimitives.Dot<double>(axis, regimes[widest].Mean);
        return row => _labels[row] == widest && TensorPrimitives.Dot<double>(axis, _rows[row]) > middle;
    }

    /// <summary>The E step: each row goes to its likeliest cloud.</summary>
    private void Assign(Shape[] shapes)
    {
        _logLikelihood = 0;
        Span<double> best = stackalloc double[Block];
        for (int first = 0; first < _rows.Rows; first += Block)
        {
            int count = Math.Min(Block, _rows.Rows - first);
            best.Fill(double.NegativeInfinity);
            for (int k = 0; k < shapes.Length; k++)
            {
                for (int i = 0; i < count; i++)
                {
                    TensorPrimitives.Subtract(_rows[first + i], shapes[k].Mean[0], _block[i]);
                }

                _run.Kernels.Multiply(_block, count, shapes[k].Precision, _gradients);
                _gapFiller.Bind(shapes[k]);
                for (int i = 0; i < count; i++)
                {
                    int row = first + i;
                    if (_labels[row] < 0)
                    {
                        continue;
                    }

                    double distance = TensorPrimitives.Dot<double>(_block[i], _gradients[i]);
                    double density = shapes[k].LogDensity(distance, _n);
                    if (_gaps[row].Length > 0 && shapes.Length > 1)
                    {
                        _gapFiller.Start(_gradients[i], distance);
                        _gapFiller.Free(_gaps[row]);
                        density = shapes[k].LogDensity(_gapFiller);
                    }

                    if (density > best[i])
                    {
                        best[i] = density;
                        _labels[row] = k;
                        _distances[row] = distance;
                    }
                }
            }
        }
    }

    /// <summary>Fills the gaps, and sums the weighted moments of each regime in each fold.</summary>
    private void Gather(int regimes, Shape[]? shapes)
    {
        _moments = [.. Enumerable.Range(0, regimes).Select(_ => Moments.ForChunks(Folds, _n))];
        _counts = [.. Enumerable.Range(0, regimes).Select(_ => new double[Folds])];
        Span<int> members = stackalloc int[Block];
        for (int k = 0; k < regimes; k++)
        {
            for (int row = 0, count = 0; row < _rows.Rows; row++)
            {
                if (_labels[row] == k)
                {
                    members[count++] = row;
                }

                if (count == Block || (count > 0 && FoldOf(row + 1) != FoldOf(row)))
                {
                    AddRows(members[..count], shapes?[k], _moments[k][FoldOf(row)]);
                    _counts[k][FoldOf(row)] += count;
                    count = 0;
                }
            }
        }
    }

    private void AddRows(ReadOnlySpan<int> rows, Shape? shape, Moments moments)
    {
        Span<double> weights = stackalloc double[rows.Length];
        weights.Fill(1);
        if (shape is not null)
        {
            Weigh(rows, shape, moments, weights);
        }

        for (int i = 0; i < rows.Length; i++)
        {
            _rows[rows[i]].CopyTo(_gathered[i]);
        }

        moments.Add(_gathered, weights, _run.Kernels);
    }

    private void Weigh(ReadOnlySpan<int> rows, Shape shape, Moments moments, Span<double> weights)
    {
        int gapped = 0;
        foreach (int row in rows)
        {
            if (_gaps[row].Length > 0)
            {
                TensorPrimitives.Subtract(_rows[row], shape.Mean[0], _block[gapped++]);
            }
        }

        _run.Kernels.Multiply(_block, gapped, shape.Precision, _gradients);
        _gapFiller.Bind(shape);
        for (int i = 0, slot = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            if (_gaps[row].Length > 0)
            {
                _gapFiller.Start(_gradients[slot++], _distances[row]);
                _gapFiller.Free(_gaps[row]);
                _gapFiller.Solve(_biases);
                for (int k = 0; k < _gapFiller.Depth; k++)
                {
                    _rows[row, _gapFiller[k]] -= _biases[k];
                }

                moments.AddUncertainty(_gapFiller);
                _distances[row] = _gapFiller.Value;
                _logLikelihood += shape.LogDensity(_gapFiller);
            }
            else
            {
                _logLikelihood += shape.LogDensity(_distances[row], _n);
            }

            // Steps are weighted as levels are: the calibration sets the scale of each.
            weights[i] = (Shape.LevelDegrees + _n - _gaps[row].Length) / (Shape.LevelDegrees + _distances[row]);
        }
    }

    /// <summary>The M step, on the whole history or on all but one fold.</summary>
    private Regime[] Estimate(int heldOut)
    {
        Estimate[] parts =
            [.. _moments.Select((folds, k) => Moments.Combine(folds.Where((_, fold) => !IsHeldOut(k, fold))))];
        double rows = _counts.Sum(each => each.Sum());
        return _prior.Shrink(
            parts, shares: [.. _counts.Select(each => Math.Max(1, each.Sum()) / Math.Max(1, rows))], _run);

        bool IsHeldOut(int regime, int fold) =>
            fold == heldOut && _counts[regime][fold] < MostInFold * _counts[regime].Sum();
    }

    private int FoldOf(int row) => (int)((long)row * Folds / _rows.Rows);
}
