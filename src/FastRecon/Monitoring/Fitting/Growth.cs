using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>The default estimator: from a robust core, takes back the plant's whole operating range but none of its sensor faults.</summary>
internal sealed class Growth(TrainingRows history, TagProfile[] profiles, PcaOptions options, RunOptions run)
{
    /// <summary>The tail at which limits are read off the data. Rarer ones are extrapolated.</summary>
    public const double MeasuredTail = 0.01;

    private const int StartIterations = 3, MostIterations = 100;
    private const double Tolerance = 0.003, SecondModeShare = 0.22, SecondModeSpread = 0.3;
    private readonly Limits _limits = new(history.Variables, MeasuredTail);
    private readonly RunOptions _quiet = run.Quiet;
    private double[] _floor = [.. profiles.Select(tag => tag.Step * tag.Step / 12)];
    private double _limit;
    private bool _converged;

    public Fitted Fit()
    {
        RowSieve sieve = new(history.Sample(Math.Max(20_000, 20 * history.Variables)), _limits);
        Ellipsoid shape = Core(sieve.Rows);
        run.Progress?.Report(0.3);
        shape = Grow(sieve, shape);
        for (int modes = 1; modes < 4 && WithAnotherMode(sieve, shape) is Ellipsoid wider; modes++)
        {
            shape = Grow(sieve, wider);
        }

        sieve = sieve.Rows == history ? sieve : new(history, _limits);
        Estimate estimate = sieve.Sift(shape, _limit, run.Stage(0.6, 0.9));
        double limit = HonestLimit.Of(sieve, shape.Scaling, _floor, _limits, options.FalseAlarmRate, _quiet);
        return new(Ellipsoid.From(shape.Scaling, estimate, run, _floor), limit, history.Count - sieve.Count(RowUse.Rejected), _converged)
        {
            RepairedRows = sieve.Count(RowUse.Repaired),
        };
    }

    private Ellipsoid Core(TrainingRows rows) =>
        RobustStart.Of(rows.Sample(RobustStart.SampleRows(rows.Variables)), profiles, options, StartIterations, _quiet).Shape;

    private Ellipsoid Grow(RowSieve sieve, Ellipsoid shape)
    {
        shape = Ellipsoid.From(shape.Scaling, new(new double[shape.Size], shape.Correlation), run, _floor);
        (_limit, _converged) = (Distributions.HotellingLimit(shape.Size, (sieve.Rows.Count + shape.Size) / 2, MeasuredTail), false);
        Ellipsoid earlier = shape;
        for (int iteration = 0; iteration < MostIterations && !_converged; iteration++)
        {
            Estimate estimate = sieve.Sift(shape, _limit, _quiet);
            TrainingRows sound = sieve.Rows.Where(position => sieve.Uses[position] == RowUse.Sound);
            _floor = NoiseFloor.Of(sound, Ellipsoid.From(shape.Scaling, estimate, run), profiles, _quiet);
            double[] distances = [.. sieve.Distances.Where((_, position) => sieve.Uses[position] == RowUse.Sound)];
            _limit = double.MaxNumber(_limits.ChiSquare, Knob.Get("Q", 1) * OrderStatistics.Quantile(distances, 1 - MeasuredTail));

            Ellipsoid next = Ellipsoid.From(shape.Scaling, estimate, run, _floor);
            // A borderline row can go in and out for ever, so a cycle of two is settled too.
            _converged = Math.Min(ClassicalFit.Change(shape, next), ClassicalFit.Change(earlier, next)) < Tolerance * (1 + (iteration / 5));
            (earlier, shape) = (shape, next);
            if (Knob.Get("V", 0) > 0) { Console.Error.WriteLine($"it {iteration} sound {sound.Count} rep {sieve.Count(RowUse.Repaired)} rej {sieve.Count(RowUse.Rejected)} limit {_limit:F1} change {ClassicalFit.Change(earlier, shape):F4}"); }
        }

        return shape;
    }

    /// <summary>
    /// A large share of rejected rows that vary as the running plant does is another operating mode, and joins the model.
    /// A shutdown does not vary so, and stays out.
    /// </summary>
    private Ellipsoid? WithAnotherMode(RowSieve sieve, Ellipsoid shape)
    {
        TrainingRows rejected = sieve.Rows.Where(position => sieve.Uses[position] == RowUse.Rejected);
        if (rejected.Count < Math.Max(SecondModeShare * sieve.Rows.Count, (2 * shape.Size) + 4))
        {
            return null;
        }

        Ellipsoid other = Core(rejected);
        double[] spreads = [.. other.Scaling.Scale.Select((scale, j) => scale / shape.Scaling.Scale[j])];
        if (OrderStatistics.Median([.. spreads]) is < SecondModeSpread or > 1 / SecondModeSpread)
        {
            return null;
        }

        double share = (double)rejected.Count / sieve.Rows.Count;
        double[] offset = [.. other.Scaling.Center.Select((center, j) => (center - shape.Scaling.Center[j]) / shape.Scaling.Scale[j])];
        Kernels.Matrix mixture = Kernels.Matrix.From(shape.Size, shape.Size, (i, j) =>
            double.Lerp(shape.Correlation[i, j], other.Correlation[i, j] * (spreads[i] * spreads[j]), share) + (share * (1 - share) * (offset[i] * offset[j])));
        return Ellipsoid.From(shape.Scaling, new([.. offset.Select(step => share * step)], mixture), run);
    }
}
