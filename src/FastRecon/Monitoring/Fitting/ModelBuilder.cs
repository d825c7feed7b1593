using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>An estimator's result.</summary>
internal sealed record Fitted(Ellipsoid Shape, double Limit, int UsedRows, bool Converged)
{
    public int RepairedRows { get; init; }

    public string? Doubt { get; init; }

    /// <summary>The rows that were learned from as they stand.</summary>
    public required TrainingRows Inliers { get; init; }
}

/// <summary>
/// Takes a history as it comes to a model: screens the tags, screens the rows, then runs the chosen estimator.
/// </summary>
internal sealed class ModelBuilder(
    ReadOnlyMemory<double> history, DateTime[] times, string[] tags, PcaOptions options, RunOptions run)
{
    public const int MostVariables = 5000;

    private readonly List<SetAsideTag> _setAside = [];
    private readonly List<string> _notes = [];
    private readonly bool _trims = options.Method is PcaMethod.Robust or PcaMethod.ScaleM;

    /// <param name="inliers">If not empty, receives whether each row was learned from as it stands.</param>
    public PcaModel Build(Span<bool> inliers = default)
    {
        (FeatureMap map, TagProfile[] profiles) = ChooseVariables();
        Scaling robust = new([.. profiles.Select(tag => tag.Median)], [.. profiles.Select(tag => tag.Scale)]);
        TrainingRows rows = ChooseRows(new(history, times, map), robust);
        Require.That(
            !(options.Components >= map.Count),
            $"{options.Components} components are too many: "
                + $"a model of {map.Count} variables has at most {map.Count - 1}.");

        Fitted fit = options.Method == PcaMethod.Robust
            ? new Growth(Shutdown.Without(rows, profiles, run.Quiet), profiles, options, run).Fit()
            : AsPublished(rows, profiles, robust);
        Note(rows.Count - fit.UsedRows, "Rows left out as far from normal operation");
        Note(fit.RepairedRows, "Rows in which the fit ignored a faulty reading");
        _notes.AddRange(fit.Doubt is null ? [] : [fit.Doubt]);
        if (!fit.Converged)
        {
            _notes.Add("The fit had not quite settled at its last iteration.");
        }

        for (int position = 0; position < fit.Inliers.Count && !inliers.IsEmpty; position++)
        {
            inliers[fit.Inliers[position]] = true;
        }

        run.Progress?.Report(1);
        return new(new()
        {
            Inputs = tags,
            Tags = [.. map.Features.Select(feature => feature.Name)],
            Center = fit.Shape.Scaling.Center,
            Covariance = fit.Shape.Covariance().ToRows(),
            Components = options.Components ?? ReconstructionVariance.BestComponents(fit.Shape.Correlation, run),
            Limit = fit.Limit,
            Method = options.Method,
            Alpha = options.FalseAlarmRate,
            Lags = options.Lags,
            Derived = [.. map.Features.Select(feature => feature.Definition).OfType<DerivedTag>()],
            IntervalSeconds = map.MaxLag > 0 ? map.Interval?.TotalSeconds : null,
            TrainingRows = fit.UsedRows,
            Converged = fit.Converged,
            SetAside = [.. _setAside],
            Notes = [.. _notes],
        }, run);
    }

    private (FeatureMap, TagProfile[]) ChooseVariables()
    {
        TimeSpan? interval = Timeline.TypicalStep(times);
        Feature[] candidates =
        [
            .. tags.Select((_, tag) => Feature.Of(tags, tag, 0)),
            .. options.Derived.Select(derived => Feature.Of(tags, derived)),
        ];
        TagProfile[] profiles =
            TagScreen.Profile(new(history, times, new(tags.Length, candidates, interval)), _trims, run.Quiet);
        List<(Feature Feature, TagProfile Profile)> kept = [];
        foreach ((Feature feature, TagProfile profile) in candidates.Zip(profiles))
        {
            bool isOrphan = feature.Sources.All(source => profiles[source.Tag].Problem is not null);
            if ((profile.Problem ?? (isOrphan ? "the tags that it uses are set aside" : null)) is string problem)
            {
                _setAside.Add(new(feature.Name, problem));
            }
            else
            {
                kept.Add((feature, profile));
            }
        }

        int[] sensors = [.. kept.Select(entry => entry.Feature.Reading).Where(tag => tag >= 0)];
        kept.AddRange(from lag in Enumerable.Range(1, options.Lags)
                      from tag in sensors
                      select (Feature.Of(tags, tag, lag), profiles[tag]));
        string reasons = string.Concat(_setAside.Take(5).Select(tag => $" '{tag.Name}': {tag.Reason}."));
        Require.That(kept.Count >= 2, $"A model needs at least 2 tags that vary, and there are {kept.Count}.{reasons}");
        Require.That(kept.Count <= MostVariables,
            $"A model has at most {MostVariables} variables, lags included, and this one would have {kept.Count}. "
                + "Split the plant into units.");
        Require.That(
            kept.DistinctBy(entry => entry.Feature.Name).Count() == kept.Count,
            "A derived or lagged tag has the name of another tag.");
        return (
            new(tags.Length, [.. kept.Select(entry => entry.Feature)], interval),
            [.. kept.Select(entry => entry.Profile)]);
    }

    private TrainingRows ChooseRows(TrainingRows all, Scaling robust)
    {
        int n = all.Variables;
        ulong[] hashes = new ulong[all.Count];
        bool[] hasReadings = new bool[all.Count];
        all.ForEachBlock(robust, ClassicalFit.Wild, run.Quiet, (scorer, _, first, count) =>
        {
            for (int i = 0; i < count; i++)
            {
                hashes[first + i] = Scramble.Row(scorer.Filled[i]);
                hasReadings[first + i] = n - scorer.Gaps[i] >= Math.Max(2, n / 4);
            }
        });

        // A frozen feed repeats one row, which a trimming estimator would take for the plant.
        HashSet<ulong> seen = new(_trims ? all.Count : 0);
        TrainingRows rows = all.Where(row => hasReadings[row] && (!_trims || seen.Add(hashes[row])));
        int empty = hasReadings.Count(has => !has);
        int repeats = all.Count - empty - rows.Count;
        int needed = _trims ? (2 * n) + 4 : n + 1;
        Note(empty, "Rows left out for having too few readings");
        Note(repeats, "Rows left out as exact repeats");
        Require.That(
            rows.Count >= needed,
            $"Too few rows: a model of {n} variables needs at least {needed} usable rows, and there are {rows.Count}"
                + (rows.Count < all.Count ? $" ({empty} more have too few readings and {repeats} are repeats)." : "."));
        return rows;
    }

    private Fitted AsPublished(TrainingRows rows, TagProfile[] profiles, Scaling robust)
    {
        const int Iterations = 200;
        double limit = Distributions.ChiSquareLimit(rows.Variables, options.FalseAlarmRate);
        if (options.Method == PcaMethod.ScaleM)
        {
            (Ellipsoid trimmed, TrainingRows kept, bool settled) =
                RobustStart.Of(rows, profiles, options, Iterations, run);
            return new(trimmed, limit, kept.Count, settled) { Inliers = kept };
        }

        (Ellipsoid shape, bool converged) = ClassicalFit.Of(rows, robust, ClassicalFit.Wild, Iterations, run);
        if (options.Method == PcaMethod.Local)
        {
            Cloud cloud = new(ClassicalFit.Complete(rows, shape, ClassicalFit.Wild, run), run);
            shape =
                Ellipsoid.From(shape.Scaling, LocalCovariance.Fit(cloud, options.BetaFor(rows.Variables), run), run);
        }

        return new(shape, limit, rows.Count, converged) { Inliers = rows };
    }

    private void Note(int rows, string what)
    {
        if (rows > 0)
        {
            _notes.Add(FormattableString.Invariant($"{what}: {rows:N0}."));
        }
    }
}
