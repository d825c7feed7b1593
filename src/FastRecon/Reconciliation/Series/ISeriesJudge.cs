namespace FastRecon.Reconciliation.Series;

/// <summary>One way to judge a plant's series. It sends each finished row through the <see cref="Outlet"/>.</summary>
internal interface ISeriesJudge
{
    void Take(ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run);

    void Flush(StreamResults results, RunOptions run);

    /// <summary>The events that it follows itself.</summary>
    IEnumerable<SensorEvent> Unfinished() => [];

    IEnumerable<string> Notices() => [];

    void Transfer(StateCodec codec)
    {
    }
}

/// <summary>Judges each row alone.</summary>
internal sealed class SingleRows(Plant plant, ReconcileOptions options, SeriesOptions series, Outlet outlet)
    : ISeriesJudge
{
    private readonly Reconciler _reconciler = new(plant, options);
    private readonly SolvedRows _solved = new(plant, series.Statistics, series.Weights);

    public void Take(ReadOnlySpan<double> rows, RowClock clock, StreamResults results, RunOptions run)
    {
        int count = rows.Length / plant.Count;
        _solved.Solve(_reconciler, rows, run);
        outlet.Begin(results, count);
        for (int row = 0; row < count; row++)
        {
            Moment now = clock[clock.FirstRow + row];
            ReadOnlySpan<double> readings = rows.Slice(row * plant.Count, plant.Count);
            results.Findings.Copy(row, _solved.Findings[row]);
            outlet.Events.Add(now, _solved.Findings[row], readings);
            outlet.Send(now, readings, _solved, _solved, row);
        }
    }

    public void Flush(StreamResults results, RunOptions run) => outlet.Begin(results, 0);
}
