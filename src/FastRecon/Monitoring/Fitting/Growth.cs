using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>
/// The default estimator: from a robust core, takes back the plant's whole operating range but none of its sensor
/// faults.
/// </summary>
internal sealed class Growth(TrainingRows history, TagProfile[] profiles, PcaOptions options, RunOptions run)
{
    /// <summary>The tail at which limits are read off the data. Rarer ones are extrapolated.</summary>
    public const double MeasuredTail = 0.01;

    // The search needs no more rows than these: only the last estimate gains from all of them.
    private const int LeastSample = 20_000, SampleForEachVariable = 20;

    // The core is only a start, so scale-M need not settle. The other two bound searches that end far sooner.
    private const int CoreIterations = 3, MostIterations = 100, MostWidenings = 4;

    // A change of variance that no alarm would feel. Borderline rows can go in and out for ever, so the tolerance is
    // added again after every so many iterations.
    private const double Tolerance = 0.003;
    private const int PatientIterations = 5;

    // The shares of the time that have passed after the core, the search and the last estimate.
    private const double AfterCore = 0.3, AfterSearch = 0.6, AfterEstimate = 0.9;
    private readonly Limits _limits = new(history.Variables, MeasuredTail);
    private readonly RunOptions _quiet = run.Quiet;
    private double[] _floor = [];
    private double _limit;
    private bool _converged;

    public Fitted Fit()
    {
        TrainingRows sample = history.Sample(Math.Max(LeastSample, SampleForEachVariable * history.Variables));
        Ellipsoid shape = Core(sample);
        run.Progress?.Report(AfterCore);

        RowSieve sieve = new(sample, _limits);
        _floor = NoiseFloor.First(shape, profiles);
        Estimate? wider = new(new double[shape.Size], shape.Correlation);
        for (int round = 0; wider is not null && round <= MostWidenings; round++)
        {
            shape = Grow(sieve, wider.Spend(shape.Scaling, run, _floor));
            wider =
                Widening.ByAnotherMode(sieve, shape, Core) ?? Widening.ByAnotherRegime(sieve, shape, _limit, _quiet);
        }

        if (sample != history)
        {
            Moments.Release(sieve.Parts);
            sieve = new(history, _limits);
        }

        Estimate estimate = sieve.Sift(shape, _limit, run.Stage(AfterSearch, AfterEstimate));
        double limit = HonestLimit.Of(sieve, shape.Scaling, _floor, _limits, options.FalseAlarmRate, _quiet);
        Ellipsoid final = estimate.Spend(shape.Scaling, run, _floor);
        return new(final, limit, history.Count - sieve.Count(RowUse.Rejected), _converged)
        {
            RepairedRows = sieve.Count(RowUse.Repaired),
            Doubt = Drift.Note(sieve, shape.Scaling, final),
            Inliers = sieve.Rows.Where(position => sieve.Uses[position] == RowUse.Sound),
        };
    }

    private Ellipsoid Core(TrainingRows rows)
    {
        TrainingRows sample = rows.Sample(RobustStart.SampleRows(rows.Variables));
        return RobustStart.Of(sample, profiles, options, CoreIterations, _quiet).Shape;
    }

    private Ellipsoid Grow(RowSieve sieve, Ellipsoid shape)
    {
        int coreRows = Math.Min(sieve.Rows.Count, RobustStart.SampleRows(shape.Size));
        _limit = Distributions.HotellingLimit(shape.Size, (coreRows + shape.Size) / 2, MeasuredTail);
        _converged = false;
        Ellipsoid earlier = shape;
        for (int iteration = 0; iteration < MostIterations && !_converged; iteration++)
        {
            Estimate estimate = sieve.Sift(shape, _limit, _quiet);
            _limit = LimitOfSoundRows(sieve);
            _floor = iteration == 0 ? _floor : FloorOfSoundRows(sieve, Ellipsoid.From(shape.Scaling, estimate, run));
            Ellipsoid next = estimate.Spend(shape.Scaling, run, _floor);

            // A cycle of two counts as settled.
            double change = Math.Min(ClassicalFit.Change(shape, next), ClassicalFit.Change(earlier, next));
            _converged = iteration > 0 && change < Tolerance * (1 + (iteration / PatientIterations));
            shape.Release();
            earlier = shape;
            shape = next;
        }

        return shape;
    }

    private double LimitOfSoundRows(RowSieve sieve)
    {
        double[] distances = [.. sieve.Distances.Where((_, position) => sieve.Uses[position] == RowUse.Sound)];
        return double.MaxNumber(_limits.ChiSquare, OrderStatistics.Quantile(distances, 1 - MeasuredTail));
    }

    private double[] FloorOfSoundRows(RowSieve sieve, Ellipsoid bare)
    {
        TrainingRows sound = sieve.Rows.Where(position => sieve.Uses[position] == RowUse.Sound);
        double[] floor = NoiseFloor.Of(sound, bare, profiles, _quiet);
        bare.Release();
        return floor;
    }
}
