using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.IO;

/// <summary>
/// Reads historian exports as they are: delimited text (also gzipped), Parquet, xlsx and xls, in wide, long or paired layouts.
/// What a file leaves in doubt is an <see cref="InputException"/> that names the place and the option that settles it.
/// </summary>
public sealed class TableReader : IDisposable
{
    private readonly List<InputFile> _files;
    private readonly Remarks _remarks = new();
    private readonly RunOptions _run;
    private readonly SelectedSeries _series;

    private TableReader(List<InputFile> files, TableOptions options, RunOptions run)
    {
        (_files, _run) = (files, run);
        FilePlan[] plans = [.. files.Select(file => Arrangement.Plan(file.ToCells(options, _remarks), options, _remarks))];
        Survey.Settle(plans, options, _remarks, run.Cancellation);
        _series = new(Join(plans, options), options);
        Require.That(Schema.Columns.Count > 0, $"{Name}: it has no readings.");
        if (Schema.TextCount > 0)
        {
            _remarks.Note($"Kept as text, not as readings: {Wording.List(Schema.TextColumns)}.");
        }
    }

    /// <summary>The table's columns.</summary>
    public TableSchema Schema => _series.Schema;

    /// <summary>The choices that were made and what was skipped, in sentences for a person. Reading the rows may add to them.</summary>
    public IReadOnlyList<string> Notes => _remarks.Notes;

    /// <summary>What may make a result wrong, in sentences for a person. Reading the rows may add to them.</summary>
    public IReadOnlyList<string> Warnings => _remarks.Warnings;

    /// <summary>After all rows have been read: the tags that had status text or a bad quality anywhere in the files, the worst first.</summary>
    public IReadOnlyList<BadReadings> BadReadings { get; private set; } = [];

    /// <summary>The files, as messages call them.</summary>
    internal string Name => Wording.List(_files.Select(file => file.Name), most: 2);

    /// <summary>Opens files as one series, matched by tag and merged by time.</summary>
    /// <exception cref="InputException">A file cannot be read, or is ambiguous.</exception>
    public static TableReader Open(IReadOnlyList<string> paths, TableOptions? options = null, RunOptions? run = null) =>
        Open(paths.Select(path => InputFile.FromPath(path, run?.Cancellation ?? default)), options, run);

    /// <summary>Opens a table from a stream, which is first copied to a temporary file.</summary>
    /// <param name="stream">The table, in any of the formats. It is left open.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="options">What the table does not say for itself.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public static TableReader Open(Stream stream, string name, TableOptions? options = null, RunOptions? run = null) =>
        Open([InputFile.FromStream(name, stream, run?.Cancellation ?? default)], options, run);

    /// <summary>The rows from the start, in blocks that are each valid until the next. It may be called again.</summary>
    /// <exception cref="InputException">A row cannot be read.</exception>
    public IEnumerable<TableBlock> ReadBlocks() => ReadBlocks(_run);

    /// <inheritdoc/>
    public void Dispose() => _files.ForEach(file => file.Dispose());

    internal static TableReader Open(IEnumerable<InputFile> inputs, TableOptions? options, RunOptions? run)
    {
        List<InputFile> files = [];
        try
        {
            files.AddRange(inputs);
            (options ??= new()).Check();
            Require.That(files.Count > 0, "No data file was given.");
            return new(files, options, run ?? RunOptions.Default);
        }
        catch
        {
            files.ForEach(file => file.Dispose());
            throw;
        }
    }

    internal IEnumerable<TableBlock> ReadBlocks(RunOptions run)
    {
        Pass pass = new(run, _remarks, _files.Count);
        Audit audit = new(Schema);
        foreach (TableBlock block in _series.Read(pass))
        {
            audit.Add(block);
            yield return block;
            block.Release();
        }

        audit.Report(_remarks);
        NameIndex kept = new(Schema.Tags);
        BadReadings = [.. pass.Bad.Tags.Where(bad => kept.Find(bad.Tag) >= 0).OrderByDescending(bad => bad.Count)];
    }

    private IRowSeries Join(FilePlan[] plans, TableOptions options)
    {
        List<(string Name, IRowSeries Series)> parts = [.. plans
            .Where(plan => plan.Layout == TableLayout.Wide)
            .Select(plan => (plan.Source.Name, ReversedSeries.OldestFirst(new FileSeries(plan, options), plan.Source.Name, _run, _remarks)))];
        FilePlan[] stacked = [.. plans.Where(plan => plan.Layout != TableLayout.Wide)];
        PivotedSeries? pivoted = stacked.Length == 0 ? null : Pivot(stacked, options);
        if (pivoted is not null)
        {
            parts.Add((stacked[0].Source.Name, pivoted));
        }

        IRowSeries series = parts.Count == 1 ? parts[0].Series : new MergedSeries(parts, _run, _remarks);
        if (options.Interval is null && pivoted?.IsSynchronous != false)
        {
            return series;
        }

        Require.That(series.Schema.Key == RowKey.Time, $"{Name}: --interval needs a column of times, and there is none. See --time-column.");
        long[] spacings = pivoted is not null && series == pivoted ? pivoted.Spacings() : Spacing.OfTags(series, _run);
        TimeSpan interval = options.Interval ?? Spacing.RoundInterval(spacings);
        string rule = options.Resampling switch
        {
            Resampling.Hold => "holding each sample",
            Resampling.Interpolate => "interpolating",
            _ => "as means from each time to the next, holding each sample",
        };
        string gap = options.MaxGap is TimeSpan longest ? Wording.Duration(longest) : "ten times the tag's spacing";
        string why = options.Interval is null ? "The tags are sampled at different times, so they" : "The tags";
        _remarks.Note($"{why} were put on a grid of {Wording.Duration(interval)}, {rule} over gaps of up to {gap} (see --interval, --resample, --max-gap).");
        return new ResampledSeries(series, interval, spacings, options);
    }

    private PivotedSeries Pivot(FilePlan[] plans, TableOptions options)
    {
        FileSeries[] files = [.. plans.Select(plan => new FileSeries(plan, options))];
        foreach ((FilePlan plan, FileSeries file) in plans.Zip(files))
        {
            MergedSeries.RequireAlike(plans[0].Source.Name, files[0].Schema, plan.Source.Name, file.Schema);
        }

        IEnumerable<Channel> paired = plans.Where(plan => plan.Layout == TableLayout.Pairs).SelectMany(plan => plan.Channels);
        return new(files, paired.Select(channel => channel.Name), new(_run, _remarks, files.Length));
    }
}
