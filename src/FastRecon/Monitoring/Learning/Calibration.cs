using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FastRecon.Kernels;
using FastRecon.Monitoring.Tracking;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// Sets each tag's filter and limits from a <see cref="Rehearsal"/>. A limit is so many of the tag's own deviations, or
/// beyond what its tails often reach if that is more, so every tag has the same small budget of false alarms.
/// </summary>
internal sealed class Calibration(Rehearsal rehearsal, Matrix readings, double alpha)
{
    /// <summary>The false alarm rate at which the limits below apply as they stand.</summary>
    public const double UsualAlpha = 0.01;

    // The 90% quantile of a squared standard normal, and the 90% quantile of the normal itself.
    private const double BodyShare = 0.9, BodyOfNormal = 2.7055, NineInTen = 1.2816;

    // A tail is this quantile of the peaks of stretches of so many rows.
    private const double TailShare = 0.9;
    private const int TailRows = 50;

    // Each test's limit in deviations, and as a multiple of its tail. Real residuals are far from Gaussian.
    private const double JumpDeviations = 10, JumpTails = 1.82;
    private const double ErrorDeviations = 9, ErrorTails = 1.5;
    private const double SlowDeviations = 5.2, SlowTails = 1.3;
    private const double RoughDeviations = 7, RoughTails = 1.3;

    // The error that is worth an alarm: so many deviations of a sound one, within these shares of the tag's spread.
    private const double MaterialDeviations = 12, LeastMaterial = 0.2, MostMaterial = 0.3, MaterialSteps = 1.5;

    // A drift is so many wanders, or fewer once that passes so many spreads, and at least so many material errors.
    private const double DriftWanders = 18, FewerWanders = 11, LargeDrift = 2.5, LeastDrift = 2.5;

    // A row is searched, and a running mean of rows is an upset, at these multiples of these quantiles of the history.
    private const double SearchMargin = 1.5, SearchShare = 0.99, UpsetMargin = 3, UpsetShare = 0.98;
    private const double WildDistance = 5;

    // Switches and resting tags can be at no distance at all in nearly every row, and a limit must be positive.
    private const double LeastDistance = 1e-12;

    // No error lasts for ever, and the others must agree with this share of a tag's rests to check them.
    private const double LeastReversion = 0.005, MostPersistence = 0.999, RestShare = 0.98;
    private static readonly double[] Inertias = [0.003, 0.03, 0.2, 1, 10];
    private readonly double _strictness =
        Math.Pow(Distributions.NormalLimit(alpha / 2) / Distributions.NormalLimit(UsualAlpha / 2), 2);

    private readonly double[] _errors = new double[readings.Rows], _errorVariances = new double[readings.Rows];
    private readonly double[] _squares = new double[readings.Rows], _scratch = new double[readings.Rows];
    private readonly bool[] _counts = new bool[readings.Rows];

    public UnitProfile Apply(UnitProfile draft)
    {
        double usual = Distance(rehearsal.Distances, 0.5), far = Distance(rehearsal.Distances, SearchShare);

        // A rare wild row is an upset by itself, and must not set the limit on the running mean of all the others.
        double[] bounded = [.. rehearsal.Distances.Select(distance => Math.Min(distance, WildDistance * far))];
        double strained = Distance(RunningMean(bounded, Strain.Rate, usual), UpsetShare);
        return draft with
        {
            Variables = [.. draft.Variables.Select((tag, j) => tag.IsInput ? tag : Calibrate(tag, j))],
            UsualDistance = usual,
            SearchDistance = SearchMargin * far,
            SearchStep = SearchMargin * Distance(rehearsal.StepDistances, SearchShare),
            UpsetDistance = draft.IsLoose ? TrackSet.Unknown : _strictness * UpsetMargin * strained,
        };
    }

    private Habits Calibrate(Habits tag, int j)
    {
        double[] variances = Known(rehearsal.ResidualVariances[j], rehearsal.ResidualVariances[j]);
        double[] stepVariances = Known(rehearsal.StepVariances[j], rehearsal.StepVariances[j]);
        for (int i = 0; i < _counts.Length; i++)
        {
            _counts[i] = !double.IsNaN(variances[i]) && readings[i, j] != tag.Rest;
        }

        tag = WithErrors(tag, j);
        tag = WithSlowErrors(tag, j, variances);

        // A tag that holds its readings makes its usual jumps only when it moves.
        for (int i = 0; i < _counts.Length; i++)
        {
            bool moves = tag.HeldRows < 2 || (i > 0 && readings[i, j] != readings[i - 1, j]);
            _counts[i] &= moves && !double.IsNaN(stepVariances[i]);
        }

        tag = WithJumps(tag, j);
        return tag with { LeastBias = LeastBias(tag, Quantile(variances, 0.5), Quantile(stepVariances, 0.5)) };
    }

    private Habits WithErrors(Habits tag, int j)
    {
        double inertia = BestInertia(j);
        Filter(j, inertia);
        (double scale, double tail) = Measure(_errors, _errorVariances);
        double noise = Math.Sqrt(Measure(_errors, []).Body);
        return tag with
        {
            Inertia = inertia,
            Reversion = Math.Clamp(1 - Persistence(_errors), LeastReversion, 1),
            Persistence = Math.Clamp(Persistence(rehearsal.Residuals[j]), 0, MostPersistence),
            ErrorScale = scale,
            ErrorLimit = Limit(scale, ErrorDeviations, tail, ErrorTails),
            Noise = noise,
            Material = Math.Max(
                Math.Clamp(MaterialDeviations * noise, LeastMaterial, MostMaterial), MaterialSteps * tag.Resolution),
            RestIsChecked = tag.Rest is double rest && RestFits(j, rest, scale),
        };
    }

    private Habits WithSlowErrors(Habits tag, int j, double[] variances)
    {
        double[] slow =
            RunningMean(Known(rehearsal.Residuals[j], rehearsal.ResidualVariances[j]), TrackSet.SlowRate, 0);
        (double scale, double tail) =
            Measure(slow, RunningMean(variances, TrackSet.SlowRate, Quantile(variances, 0.5)));
        double wander = Math.Sqrt(rehearsal.Wander[j].DefaultIfEmpty().Average(offset => offset * offset));
        double drift = Math.Min(DriftWanders * wander, Math.Max(LargeDrift, FewerWanders * wander));
        return tag with
        {
            SlowLimit = Limit(scale, SlowDeviations, tail, SlowTails),
            Wander = wander,
            DriftLimit = Math.Max(Math.Sqrt(_strictness) * drift, LeastDrift * tag.Material),
        };
    }

    private Habits WithJumps(Habits tag, int j)
    {
        double[] jumps = new double[_counts.Length];
        for (int i = 1; i < jumps.Length; i++)
        {
            jumps[i] = rehearsal.Steps[j, i] + (tag.Reversion * _errors[i - 1]);
        }

        double[] squares = Squares(jumps, rehearsal.StepVariances[j]);
        (double scale, double tail) = Measure(squares);
        double cap = TrackSet.RoughCap * RoughDeviations * RoughDeviations;
        double[] shakes = [.. squares.Select(square => Math.Min(square / scale, cap))];
        return tag with
        {
            JumpScale = scale,
            JumpLimit = Limit(scale, JumpDeviations, tail, JumpTails),
            RoughLimit = Limit(1, RoughDeviations, Tail(RunningMean(shakes, TrackSet.RoughRate, 1)), RoughTails),
        };
    }

    /// <summary>
    /// The smaller of the biases that the test of jumps and the test of lasting errors name nine times in ten.
    /// </summary>
    private static double LeastBias(Habits tag, double variance, double stepVariance)
    {
        double stands = Math.Max(TrackSet.StandDeviations * tag.Noise, tag.Material);
        double jumps = Math.Max(Math.Sqrt(tag.JumpLimit * stepVariance), stands)
            + (NineInTen * Math.Sqrt(tag.JumpScale * stepVariance));
        double lasts =
            Math.Max(Math.Max(Math.Sqrt(tag.SlowLimit * variance), TrackSet.SlowMaterial * tag.Material), stands);
        return Math.Min(jumps, lasts + (NineInTen * tag.Noise));
    }

    private double Limit(double body, double deviations, double tail, double beyond) =>
        _strictness * Math.Max(body * deviations * deviations, tail * beyond * beyond);

    /// <summary>
    /// The inertia that leaves a sound sensor the least error. Side by side, the filters' divisions overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BestInertia(int j)
    {
        ReadOnlySpan<double> residuals = rehearsal.Residuals[j], variances = rehearsal.ResidualVariances[j];
        ReadOnlySpan<double> steps = rehearsal.Steps[j], stepVariances = rehearsal.StepVariances[j];
        Span<ErrorFilter> filters = stackalloc ErrorFilter[Inertias.Length];
        Span<double> sums = stackalloc double[Inertias.Length];
        for (int i = 0; i < residuals.Length; i++)
        {
            for (int k = 0; k < filters.Length; k++)
            {
                filters[k].Add(steps[i], Inertias[k] * stepVariances[i], residuals[i], variances[i]);
                sums[k] += _counts[i] ? Math.Abs(filters[k].Error) : 0;
            }
        }

        return Inertias[TensorPrimitives.IndexOfMin<double>(sums)];
    }

    private void Filter(int j, double inertia)
    {
        ReadOnlySpan<double> residuals = rehearsal.Residuals[j], variances = rehearsal.ResidualVariances[j];
        ReadOnlySpan<double> steps = rehearsal.Steps[j], stepVariances = rehearsal.StepVariances[j];
        ErrorFilter filter = default;
        for (int i = 0; i < residuals.Length; i++)
        {
            filter.Add(steps[i], inertia * stepVariances[i], residuals[i], variances[i]);
            _errors[i] = filter.Error;
            _errorVariances[i] = filter.Variance;
        }
    }

    /// <summary>The correlation of a series from row to row, from the sizes of sums and differences.</summary>
    private double Persistence(ReadOnlySpan<double> series)
    {
        double sums = 1e-30, differences = 0;
        for (int i = 1; i < series.Length; i++)
        {
            if (_counts[i] && _counts[i - 1])
            {
                sums += Math.Abs(series[i] + series[i - 1]);
                differences += Math.Abs(series[i] - series[i - 1]);
            }
        }

        return ((sums * sums) - (differences * differences)) / ((sums * sums) + (differences * differences));
    }

    /// <summary>
    /// The variance of a series in units of the given ones, and the square that its tails often reach.
    /// </summary>
    private (double Body, double Tail) Measure(ReadOnlySpan<double> series, ReadOnlySpan<double> variances) =>
        Measure(Squares(series, variances));

    private (double Body, double Tail) Measure(double[] squares) =>
        (Math.Max(Quantile(squares, BodyShare) / BodyOfNormal, LeastDistance), Tail(squares));

    /// <summary>They last until the next call, and are NaN in the rows that do not count.</summary>
    private double[] Squares(ReadOnlySpan<double> series, ReadOnlySpan<double> variances)
    {
        for (int i = 0; i < series.Length; i++)
        {
            _squares[i] = _counts[i] ? series[i] * series[i] / (variances.IsEmpty ? 1 : variances[i]) : double.NaN;
        }

        return _squares;
    }

    /// <summary>A high quantile of the peaks of short stretches, so that one long excursion counts little.</summary>
    private double Tail(double[] squares)
    {
        double[] peaks = new double[(squares.Length + TailRows - 1) / TailRows];
        peaks.AsSpan().Fill(double.NaN);
        for (int i = 0; i < squares.Length; i++)
        {
            ref double peak = ref peaks[i / TailRows];
            peak = squares[i] > peak || double.IsNaN(peak) ? squares[i] : peak;
        }

        return Quantile(peaks, Math.Min(TailShare, Math.Max(0, 1 - (2.0 / peaks.Length))));
    }

    private bool RestFits(int j, double rest, double errorScale)
    {
        double[] squares =
            [.. _errors.Select((error, i) => readings[i, j] == rest ? error * error / _errorVariances[i] : double.NaN)];
        return Quantile(squares, RestShare) < errorScale * TrackSet.StandDeviations * TrackSet.StandDeviations;
    }

    private static double[] Known(ReadOnlySpan<double> series, ReadOnlySpan<double> variances)
    {
        double[] known = new double[series.Length];
        for (int i = 0; i < known.Length; i++)
        {
            known[i] = variances[i] < TrackSet.Unknown ? series[i] : double.NaN;
        }

        return known;
    }

    /// <summary>A gap leaves the mean as it is.</summary>
    private static double[] RunningMean(double[] series, double rate, double start)
    {
        double[] means = new double[series.Length];
        double mean = start;
        for (int i = 0; i < means.Length; i++)
        {
            mean += double.IsNaN(series[i]) ? 0 : rate * (series[i] - mean);
            means[i] = mean;
        }

        return means;
    }

    private double Distance(double[] distances, double share) => Math.Max(Quantile(distances, share), LeastDistance);

    /// <summary>Ignores NaN, and is 1 when there is nothing else.</summary>
    private double Quantile(ReadOnlySpan<double> values, double share)
    {
        int count = 0;
        foreach (double value in values)
        {
            _scratch[count] = value;
            count += double.IsNaN(value) ? 0 : 1;
        }

        return count > 0 ? OrderStatistics.Quantile(_scratch.AsSpan(0, count), share) : 1;
    }

    /// <summary>The filter of <see cref="TrackSet.Weigh"/>, for one tag.</summary>
    private struct ErrorFilter
    {
        public double Error, Variance;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(double step, double stepVariance, double residual, double variance)
        {
            double carried = Error + step, doubt = Variance + stepVariance;
            double gain = doubt / (doubt + variance);
            Error = carried + (gain * (residual - carried));
            Variance = gain * variance;
        }
    }
}
