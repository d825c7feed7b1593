using System.Data.Common;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>
/// Opens readers of data that keep coming. Opening waits for the first rows. The reader's blocks can be gone through
/// once, and end when the input does or the run is stopped. A late or malformed row is reported and skipped.
/// </summary>
internal static class LiveTable
{
    // Long data have shown all their tags once one of them has come round so often.
    private const int TellingRounds = 3;

    // So many rows show whether a column of devices changes from row to row.
    private const int TellingRows = 10;

    public static TableReader FromStream(
        string name, Stream stream, TableOptions options, Following following, RunOptions run) =>
        FromText(name, new PipeFeed(stream), options, following, run);

    public static TableReader FromFile(string path, TableOptions options, Following following, RunOptions run) =>
        FromText(path, GrowingFile.Open(path, following), options, following, run);

    /// <param name="name">What messages call the database.</param>
    /// <param name="query">
    /// Runs the query from a time, or from the start. Failures around a <see cref="DbException"/> are retried.
    /// </param>
    /// <param name="pause">The time between runs.</param>
    /// <param name="options">What the result does not say for itself.</param>
    /// <param name="following">How to stop, and where to warn.</param>
    /// <param name="run">Threads.</param>
    public static TableReader FromQuery(
        string name,
        Func<Stamp?, QuerySource> query,
        TimeSpan pause,
        TableOptions options,
        Following following,
        RunOptions run) =>
        Open(new QueryFeed(name, query, pause, following), options, following, new(following.Warn), run);

    private static TableReader FromText(
        string name, IByteFeed bytes, TableOptions options, Following following, RunOptions run)
    {
        Complaints complaints = new(following.Warn);
        return Open(new TextFeed(name, bytes, following, complaints), options, following, complaints, run);
    }

    private static TableReader Open(
        IFeed feed, TableOptions options, Following following, Complaints complaints, RunOptions run) =>
        TableReader.Owning(owned =>
        {
            owned.Add(feed);
            options.Check();
            Require.That(!options.Transpose, "A table with a row for each tag cannot be followed.");
            foreach (Opening opening in feed.Openings(options))
            {
                Remarks remarks = new();
                if (TryStart(feed, opening, options, following, complaints, remarks, run) is IRowSeries series)
                {
                    return new(feed.Name, new(series, options, isLive: true), 1, owned, remarks, run);
                }
            }

            throw new OperationCanceledException(following.Stop);
        });

    /// <summary>The series, or null if these first rows are too few to tell its columns.</summary>
    private static IRowSeries? TryStart(
        IFeed feed,
        Opening opening,
        TableOptions options,
        Following following,
        Complaints complaints,
        Remarks remarks,
        RunOptions run)
    {
        using Stages stages = new(options, run, remarks, skipsFaults: true);
        FilePlan[] plans;
        try
        {
            plans = stages.Plan([(null, () => opening.Open(remarks))]);
        }
        catch (InputException error) when (error.InnerException is NoRowsException && !opening.IsFinal)
        {
            return null;
        }

        FilePlan plan = plans[0];
        IRowSeries first = stages.Join(plans);
        if (!opening.IsFinal && !IsTelling(plan, first, run))
        {
            return null;
        }

        Require.That(
            first.Schema.Key == RowKey.Time || !feed.IsQueried,
            $"{feed.Name}: a query needs a column of times to be followed.");
        IEnumerable<string> expected = plan.Layout == TableLayout.Wide ? [] : options.Tags
            .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))
            .Where(name => !name.AsSpan().ContainsAny('*', '?'))
            .Concat(following.ExpectedTags).Except(first.Schema.Tags, StringComparer.OrdinalIgnoreCase);
        TableSchema schema =
            first.Schema.WithColumns(first.Schema.Columns.Concat(expected.Select(name => new TableColumn(name))));
        // A feed drops titles itself, since its lines count from 1 again in each new file.
        RowParser parser = new(plan, options, skipsFaults: true) { FirstLine = 1 };
        LiveSeries series =
            new(feed, plan, parser, plan.Layout == TableLayout.Wide ? parser.Schema : schema, following, complaints);
        return stages.Resample(plans, series, feed.Name, ChooseGrid, isLive: true);

        GridPlan? ChooseGrid() => stages.ChooseGrid(plans, first, feed.Name) is GridPlan grid
            ? grid with { Spacings = [.. grid.Spacings, .. new long[schema.TagCount - first.Schema.TagCount]] }
            : null;
    }

    private static bool IsTelling(FilePlan plan, IRowSeries first, RunOptions run)
    {
        if (plan.Layout != TableLayout.Stacked)
        {
            return plan.Outline.SampledRows >= TellingRows
                || !plan.Channels.Exists(
                    one => one.IsText && (Vocabulary.IsDevice(one.Name) || Vocabulary.IsTag(one.Name)));
        }

        int[] rounds = new int[first.Schema.TagCount];
        foreach (TableBlock block in first.Read(Pass.Preview(run)).Take(1))
        {
            for (int cell = 0; cell < block.Values.Length; cell++)
            {
                rounds[cell % rounds.Length] += TableBlock.IsAbsent(block.Values[cell]) ? 0 : 1;
            }
        }

        return rounds.Any(count => count >= TellingRounds);
    }
}
