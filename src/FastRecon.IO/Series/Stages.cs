using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Puts the stages of reading together: plans each source, joins them, and lays a grid if one is needed.
/// </summary>
internal sealed class Stages(TableOptions options, RunOptions run, Remarks remarks, bool skipsFaults = false)
    : IDisposable
{
    private PivotedSeries? _pivoted;

    /// <summary>Settles how each source is read. Among several, one with a header at most is passed over.</summary>
    public FilePlan[] Plan(IReadOnlyList<(string? Path, Func<CellSource> Open)> sources)
    {
        List<FilePlan> plans = [];
        InputException? firstEmpty = null;
        foreach ((string? path, Func<CellSource> open) in sources)
        {
            try
            {
                run.Cancellation.ThrowIfCancellationRequested();
                plans.Add(Arrangement.Plan(open(), path, options, remarks));
            }
            catch (InputException error) when (error.InnerException is NoRowsException)
            {
                firstEmpty ??= error;
                remarks.Note($"{path ?? "One input"} has no rows of data, and was skipped.");
            }
        }

        Survey.Settle(plans.Count > 0 ? plans : throw firstEmpty!, options, remarks, run.Cancellation);
        FileNames.Apply(plans, options, run, remarks);
        return [.. plans];
    }

    /// <summary>The rows of all the files, at their own times.</summary>
    public IRowSeries Join(FilePlan[] plans)
    {
        List<(string Name, IRowSeries Series)> parts = [.. plans
            .Where(plan => plan.Layout == TableLayout.Wide)
            .Select(plan =>
                (plan.Source.Name, ReversedSeries.OldestFirst(
                    new FileSeries(plan, options, skipsFaults), plan.Source.Name, run, remarks)))];
        FilePlan[] stacked = [.. plans.Where(plan => plan.Layout != TableLayout.Wide)];
        if (stacked.Length > 0)
        {
            _pivoted = Pivot(stacked);
            parts.Add((stacked[0].Source.Name, _pivoted));
        }

        return parts.Count == 1 ? parts[0].Series : new MergedSeries(parts, run, remarks);
    }

    /// <summary>The grid that the joined rows go on, or null if they keep their times.</summary>
    public GridPlan? ChooseGrid(FilePlan[] plans, IRowSeries joined, string name)
    {
        if (options.Interval is null && _pivoted?.IsSynchronous != false)
        {
            return null;
        }

        Require.That(
            joined.Schema.Key == RowKey.Time,
            $"{name}: --interval needs a column of times, and there is none. See --time-column.");
        long[] spacings = joined == _pivoted ? _pivoted.Spacings() : Spacing.OfTags(joined, run);
        TimeSpan interval = options.Interval ?? Spacing.RoundInterval(spacings);
        string rule = options.Resampling switch
        {
            Resampling.Hold => "holding each sample",
            Resampling.Interpolate => "interpolating",
            _ => "as means from each time to the next, holding each sample",
        };
        string gap = options.MaxGap is TimeSpan longest ? Wording.Duration(longest) : "ten times the tag's spacing";
        string why = options.Interval is null ? "The tags are sampled at different times, so they" : "The tags";
        remarks.Note($"{why} were put on a grid of {Wording.Duration(interval)}, {rule} over gaps of up to {gap} "
            + "(see --interval, --resample, --max-gap).");
        bool isPolled = options is { Interval: null, Resampling: Resampling.Hold } && plans.All(plan => plan.IsPolled);
        return new(interval, spacings, isPolled);
    }

    /// <summary>The rows on their grid, if they need one, and going on from any earlier run.</summary>
    public IRowSeries Resample(
        FilePlan[] plans, IRowSeries samples, string name, Func<GridPlan?> chooseGrid, bool isLive)
    {
        bool isLong = plans.Any(plan => plan.Layout != TableLayout.Wide);
        return options.Carry?.Continue(name, samples, isLong, isLive, chooseGrid, options)
            ?? (chooseGrid() is GridPlan grid
            ? new ResampledSeries(samples, grid with { IsLive = isLive }, options)
            : samples);
    }

    public void Dispose() => _pivoted?.Dispose();

    private PivotedSeries Pivot(FilePlan[] plans)
    {
        FileSeries[] files = [.. plans.Select(plan => new FileSeries(plan, options, skipsFaults))];
        foreach ((FilePlan plan, FileSeries file) in plans.Zip(files))
        {
            MergedSeries.RequireAlike(plans[0].Source.Name, files[0].Schema, plan.Source.Name, file.Schema);
        }

        IEnumerable<Channel> paired =
            plans.Where(plan => plan.Layout == TableLayout.Pairs).SelectMany(plan => plan.Channels);
        return new(
            files, paired.Select(channel => channel.Name), new(run, remarks, files.Length), isExcerpt: skipsFaults);
    }
}

/// <summary>A grid that was chosen.</summary>
/// <param name="Interval">Its step.</param>
/// <param name="Spacings">Each tag's usual ticks between samples.</param>
/// <param name="IsPolled">Samples just after a grid time belong to the round of polling that began then.</param>
internal sealed record GridPlan(TimeSpan Interval, long[] Spacings, bool IsPolled)
{
    /// <summary>Rows go on as soon as they are final, not when a block is full.</summary>
    public bool IsLive { get; init; }
}
