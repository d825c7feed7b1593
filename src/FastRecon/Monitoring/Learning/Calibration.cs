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
    // The 90% quantile of a squared standard normal.
    private const double BodyShare = 0.9, BodyOfNormal = 2.7055;
    private const double UsualAlpha = 0.01;
    private static readonly double[] Inertias = [0.003, 0.03, 0.2, 1, 10];
    private readonly double _strictness = Math.Pow(Distributions.NormalLimit(alpha / 2) / Distributions.NormalLimit(UsualAlpha / 2), 2);
    private readonly double[] _errors = new double[readings.Rows], _errorVariances = new double[readings.Rows];
    private readonly double[] _squares = new double[readings.Rows], _scratch = new double[readings.Rows];
    private readonly bool[] _counts = new bool[readings.Rows];

    public UnitProfile Apply(UnitProfile draft)
    {
        double usual = Quantile(rehearsal.Distances, 0.5);
        return draft with
        {
            Variables = [.. draft.Variables.Select((tag, j) => tag.IsInput ? tag : Calibrate(tag, j))],
            UsualDistance = usual,
            SearchDistance = Tune.SearchLevel * Quantile(rehearsal.Distances, 0.99),
            SearchStep = Tune.SearchStep * Quantile(rehearsal.StepDistances, 0.99),
            UpsetDistance = draft.IsLoose ? TrackSet.Unknown : _strictness * Tune.UpsetTail * Quantile(RunningMean(rehearsal.Distances, Tune.UpsetRate, usual), 0.98),
        };
    }

    private Habits Calibrate(Habits tag, int j)
    {
        ReadOnlySpan<double> residuals = rehearsal.Residuals[j], variances = rehearsal.ResidualVariances[j];
        ReadOnlySpan<double> steps = rehearsal.Steps[j], stepVariances = rehearsal.StepVariances[j];
        for (int i = 0; i < _counts.Length; i++)
        {
            _counts[i] = variances[i] < TrackSet.Unknown && readings[i, j] != tag.Rest;
        }

        double inertia = BestInertia(j);
        Filter(j, inertia);
        double reversion = Math.Clamp(1 - Persistence(_errors), 0.005, 1);
        (double errorScale, double errorTail) = Measure(_errors, _errorVariances);
        double noise = Math.Sqrt(Measure(_errors, []).Body);
        double errorLimit = Limit(errorScale, Tune.ErrorZ, errorTail, Tune.ErrorTail);
        bool restIsChecked = tag.Rest is double rest && RestFits(j, rest, errorScale);

        double[] jumps = new double[_counts.Length];
        for (int i = 1; i < jumps.Length; i++)
        {
            jumps[i] = steps[i] + (reversion * _errors[i - 1]);
        }

        double[] slow = RunningMean(Known(residuals, variances), Tune.Smooth, 0);
        double[] known = Known(variances, variances);
        (double slowScale, double slowTail) = Measure(slow, RunningMean(known, Tune.Smooth, Quantile(known, 0.5)));

        for (int i = 0; i < _counts.Length; i++)
        {
            _counts[i] &= stepVariances[i] < TrackSet.Unknown;
        }

        (double jumpScale, double jumpTail) = Measure(jumps, stepVariances);
        double[] shakes = [.. _squares.Select(square => Math.Min(square / jumpScale, Tune.RoughCap * Tune.RoughZ * Tune.RoughZ))];
        double roughTail = Tail(RunningMean(shakes, Tune.RoughRate, 1));

        double wander = Math.Sqrt(rehearsal.Wander[j].DefaultIfEmpty().Average(offset => offset * offset));
        double material = Math.Max(Math.Clamp(Tune.MaterialZ * noise, Math.Min(Tune.MaterialLeast, Tune.Material), Tune.Material), 1.5 * tag.Resolution);
        return tag with
        {
            RestIsChecked = restIsChecked,
            Inertia = inertia,
            Reversion = reversion,
            Persistence = Math.Clamp(Persistence(residuals), 0, 0.999),
            JumpScale = jumpScale,
            ErrorScale = errorScale,
            JumpLimit = Limit(jumpScale, Tune.JumpZ, jumpTail, Tune.JumpTail),
            ErrorLimit = errorLimit,
            SlowLimit = Limit(slowScale, Tune.SlowZ, slowTail, Tune.SlowTail),
            RoughLimit = Limit(1, Tune.RoughZ, roughTail, Tune.RoughTail),
            Noise = noise,
            Material = material,
            Wander = wander,
            DriftLimit = Math.Max(Math.Sqrt(_strictness) * Math.Min(Tune.WanderZ * wander, Math.Max(Tune.WanderMost, 0.6 * Tune.WanderZ * wander)), Tune.WanderLeast * material / Tune.Material),
        };
    }

    private double Limit(double body, double deviations, double tail, double beyond) =>
        _strictness * Math.Max(body * deviations * deviations, tail * beyond * beyond);

    /// <summary>The inertia that leaves a sound sensor the least error.</summary>
    private double BestInertia(int j) => Inertias.MinBy(inertia =>
    {
        Filter(j, inertia);
        double sum = 0;
        for (int i = 0; i < _errors.Length; i++)
        {
            sum += _counts[i] ? Math.Abs(_errors[i]) : 0;
        }

        return sum;
    }) * Tune.InertiaBias;

    /// <summary>The filter of <see cref="TrackSet.Weigh"/>, for one tag.</summary>
    private void Filter(int j, double inertia)
    {
        ReadOnlySpan<double> residuals = rehearsal.Residuals[j], variances = rehearsal.ResidualVariances[j];
        ReadOnlySpan<double> steps = rehearsal.Steps[j], stepVariances = rehearsal.StepVariances[j];
        double error = 0, errorVariance = 0;
        for (int i = 0; i < residuals.Length; i++)
        {
            double carried = error + steps[i], doubt = errorVariance + (inertia * stepVariances[i]);
            double gain = doubt / (doubt + variances[i]);
            _errors[i] = error = carried + (gain * (residuals[i] - carried));
            _errorVariances[i] = errorVariance = gain * variances[i];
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

    /// <summary>The variance of a series in units of the given ones, and the square that its tails often reach.</summary>
    private (double Body, double Tail) Measure(ReadOnlySpan<double> series, ReadOnlySpan<double> variances)
    {
        for (int i = 0; i < series.Length; i++)
        {
            _squares[i] = _counts[i] ? series[i] * series[i] / (variances.IsEmpty ? 1 : variances[i]) : double.NaN;
        }

        return (Math.Max(Quantile(_squares, BodyShare) / BodyOfNormal, 1e-12), Tail(_squares));
    }

    /// <summary>A high quantile of the peaks of short stretches, so that one long excursion counts little.</summary>
    private double Tail(double[] squares)
    {
        int length = (int)Tune.BlockRows;
        double[] peaks = new double[(squares.Length + length - 1) / length];
        peaks.AsSpan().Fill(double.NaN);
        for (int i = 0; i < squares.Length; i++)
        {
            peaks[i / length] = double.MaxNumber(peaks[i / length], squares[i]);
        }

        return Quantile(peaks, Math.Min(Tune.TailShare, Math.Max(0, 1 - (2.0 / peaks.Length))));
    }

    private bool RestFits(int j, double rest, double errorScale)
    {
        double[] squares = [.. _errors.Select((error, i) => readings[i, j] == rest ? error * error / _errorVariances[i] : double.NaN)];
        return Quantile(squares, 0.98) < errorScale * Tune.StandZ * Tune.StandZ;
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
        for (int i = 0; i < means.Length; i++)
        {
            means[i] = start += double.IsNaN(series[i]) ? 0 : rate * (series[i] - start);
        }

        return means;
    }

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
}
