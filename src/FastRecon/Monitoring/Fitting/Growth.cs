using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>The default estimator: from a robust core, takes back the plant's whole operating range but none of its sensor faults.</summary>
internal sealed class Growth(TrainingRows history, TagProfile[] profiles, PcaOptions options, RunOptions run)
{
    /// <summary>The tail at which limits are read off the data. Rarer ones are extrapolated.</summary>
    public const double MeasuredTail = 0.01;

    private const int StartIterations = 3, MostIterations = 100, MostWidenings = 4;
    private const double Tolerance = 0.003;
    private readonly Limits _limits = new(history.Variables, MeasuredTail);
    private readonly RunOptions _quiet = run.Quiet;
    private double[] _floor = [];
    private double _limit;
    private bool _converged;

    public Fitted Fit()
    {
        TrainingRows sample = history.Sample(Math.Max(20_000, 20 * history.Variables));
        Ellipsoid shape = Core(sample);
        RowSieve sieve = new(sample, _limits);
        run.Progress?.Report(0.3);

        _floor = NoiseFloor.First(shape, profiles);
        Estimate? wider = new(new double[shape.Size], shape.Correlation);
        for (int round = 0; wider is not null && round <= MostWidenings; round++)
        {
            shape = Grow(sieve, Ellipsoid.From(shape.Scaling, wider, run, _floor));
            wider = Widening.ByAnotherMode(sieve, shape, Core) ?? Widening.ByAnotherRegime(sieve, shape, _limit, _quiet);
        }

        sieve = sieve.Rows == history ? sieve : new(history, _limits);
        Estimate estimate = sieve.Sift(shape, _limit, run.Stage(0.6, 0.9));
        double limit = HonestLimit.Of(sieve, shape.Scaling, _floor, _limits, options.FalseAlarmRate, _quiet);
        Ellipsoid final = Ellipsoid.From(shape.Scaling, estimate, run, _floor);
        return new(final, limit, history.Count - sieve.Count(RowUse.Rejected), _converged)
        {
            RepairedRows = sieve.Count(RowUse.Repaired),
            Doubt = Drift.Note(sieve, shape.Scaling, final),
        };
    }

    private Ellipsoid Core(TrainingRows rows) =>
        RobustStart.Of(rows.Sample(RobustStart.SampleRows(rows.Variables)), profiles, options, StartIterations, _quiet).Shape;

    private Ellipsoid Grow(RowSieve sieve, Ellipsoid shape)
    {
        int coreRows = Math.Min(sieve.Rows.Count, RobustStart.SampleRows(shape.Size));
        (_limit, _converged) = (Distributions.HotellingLimit(shape.Size, (coreRows + shape.Size) / 2, MeasuredTail), false);
        Ellipsoid earlier = shape;
        for (int iteration = 0; iteration < MostIterations && !_converged; iteration++)
        {
            Estimate estimate = sieve.Sift(shape, _limit, _quiet);
            TrainingRows sound = sieve.Rows.Where(position => sieve.Uses[position] == RowUse.Sound);
            double[] distances = [.. sieve.Distances.Where((_, position) => sieve.Uses[position] == RowUse.Sound)];
            _limit = double.MaxNumber(_limits.ChiSquare, OrderStatistics.Quantile(distances, 1 - MeasuredTail));
            _floor = iteration == 0 ? _floor : NoiseFloor.Of(sound, Ellipsoid.From(shape.Scaling, estimate, run), profiles, _quiet);

            // Borderline rows can go in and out for ever, so a cycle of two counts as settled and the tolerance widens.
            Ellipsoid next = Ellipsoid.From(shape.Scaling, estimate, run, _floor);
            double change = Math.Min(ClassicalFit.Change(shape, next), ClassicalFit.Change(earlier, next));
            (earlier, shape, _converged) = (shape, next, iteration > 0 && change < Tolerance * (1 + (iteration / 5)));
        }

        return shape;
    }
}
