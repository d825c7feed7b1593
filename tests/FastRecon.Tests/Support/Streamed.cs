using FastRecon.Reconciliation;
using FastRecon.Simulations;

namespace FastRecon.Tests.Support;

/// <summary>A whole series, as a stream gave it out.</summary>
internal sealed record Streamed(RowStream Stream, Finding[] Found, Table Cells, SensorEvent[] Events)
{
    public double[] this[string column] => Cells.Column(Array.IndexOf(Cells.Tags, column));

    public string Notices => string.Join('\n', Stream.Notices());

    /// <summary>The main event of each suspect that needs attention, the most urgent first.</summary>
    public SensorEvent[] Urgent
    {
        get
        {
            Worklist worklist = new();
            Array.ForEach(Events, found => worklist.Add(found));
            return [.. worklist.Rank(Found.Length).Where(item => item.NeedsAttention).Select(item => item.Headline)];
        }
    }

    /// <param name="open">Makes the stream. At each cut a new one goes on from the saved state of the last.</param>
    /// <param name="rows">The series.</param>
    /// <param name="times">Its times, if it has any.</param>
    /// <param name="cuts">The rows at which to cut it.</param>
    /// <param name="run">By default the number of threads changes from piece to piece.</param>
    public static Streamed Of(
        Func<RowStream> open, Table rows, DateTime[]? times = null, int[]? cuts = null, RunOptions? run = null)
    {
        RowStream stream = open();
        List<Finding> found = [];
        List<double> cells = [];
        List<SensorEvent> events = [];
        int first = 0;
        foreach (int end in (int[])[.. (cuts ?? []).Order(), rows.Rows])
        {
            StreamResults results = new();
            ReadOnlySpan<double> piece = rows.Values.AsSpan((first * rows.Columns)..(end * rows.Columns));
            stream.Judge(piece, results, times?[first..end], run ?? new() { Threads = 1 + (first % 3) });
            Keep(results);
            if (cuts is not null)
            {
                using MemoryStream state = new();
                stream.Save(state);
                state.Position = 0;
                stream = open();
                stream.Restore(state);
            }

            first = end;
        }

        StreamResults last = new();
        stream.Finish(last, run);
        Keep(last);
        Assert.Equal(rows.Rows, found.Count);
        return new(stream, [.. found], new([.. stream.Columns], [.. cells]), [.. events]);

        void Keep(StreamResults results)
        {
            Assert.Equal(found.Count, results.FirstRow);
            found.AddRange(results.Findings);
            cells.AddRange(results.Values);
            events.AddRange(results.Events);
        }
    }

    public static Streamed Of(Plant plant, Table rows, DateTime[]? times = null, SeriesOptions? series = null) =>
        Of(() => new ReconcileStream(plant, series: series), rows, times);

    public static DateTime[] Hours(int rows, Func<int, double>? hour = null) =>
        Watched.Minutes(rows, row => 60 * (hour?.Invoke(row) ?? row));

    public double Share(RowStatus status) => Found.Share(finding => finding.Status == status);

    /// <summary>Such as <c>Bias of feed or product</c>.</summary>
    public string Name(SensorEvent found) => $"{found.Kind} of " + string.Join(" or ", Enumerable
        .Range(0, found.AlternativeCount).Select(found.Alternative).Prepend(found.Suspect)
        .Select(suspect => Stream.Suspects[suspect]));

    /// <summary>Every row, event and notice, to the bit.</summary>
    public string[] Transcript() =>
    [
        .. Found.Select((finding, row) => $"{finding.Describe()} {string.Join(' ', Cells.Row(row))}"),
        .. Events.Select(found => $"{found} {(found.Suspect < 0 ? "" : Name(found))}"),
        Notices,
    ];
}
