namespace FastRecon.Reconciliation.Series;

/// <summary>What happens to every finished row, however it was judged: its cells, its events and the totals.</summary>
internal sealed class Outlet(Plant plant, SeriesOptions series)
{
    private const int MostWaterNotices = 3;
    private readonly List<long> _uncoveredRows = [];
    private readonly List<double> _uncoveredValues = [];
    private StreamResults _results = new();
    private double[] _readings = [];
    private int _sent;

    public ResultColumns Columns { get; } = new(plant, series);

    public RowEvents Events { get; } = new(
        plant.Count,
        series.EachRow ? EventPace.Immediate : plant.MaxLag > 0 ? EventPace.Bridging : EventPace.Revisable,
        seesNoise: plant.MaxLag == 0);

    public Ledger Ledger { get; } = new(plant, series.FlowsPer);

    public RecentReadings Recent { get; } = new(plant);

    public ReadOnlySpan<double> Readings => _readings.AsSpan(0, _sent * plant.Count);

    /// <summary>Starts a call that will give so many rows.</summary>
    public void Begin(StreamResults results, int rows)
    {
        results.Reserve(rows);
        SolvedRows.Room(ref _readings, rows * plant.Count);
        _results = results;
        _sent = 0;
    }

    /// <summary>Finishes the next row, whose finding is already set.</summary>
    public void Send(Moment now, ReadOnlySpan<double> readings, SolvedRows estimates, SolvedRows tests, int row)
    {
        int width = Columns.Names.Length;
        Columns.Fill(_results.Cells.Slice(_sent * width, width), estimates, tests, row);
        readings.CopyTo(_readings.AsSpan(_sent * plant.Count));
        Ledger.Add(now, readings, estimates.Values(row), estimates.Deviations(row));
        Recent.Add(now, readings, _results.Findings[_sent].Suspects);
        Events.Release(now.Row, _results);
        if (plant.UsesWater && _uncoveredRows.Count < MostWaterNotices)
        {
            NoteUncoveredWater(now, readings, estimates.Values(row)[..plant.Count], estimates.Outputs(row));
        }

        _sent++;
    }

    public IEnumerable<string> Notices()
    {
        for (int k = 0; k < _uncoveredRows.Count; k++)
        {
            double[] values = [.. _uncoveredValues.Slice(k * plant.Count, plant.Count)];
            yield return $"Row {_uncoveredRows[k] + 1} has empty cells. Plant file, {plant.UncoveredState(values)}";
        }

        if (!series.EachRow && Recent.Notice() is string sigmas)
        {
            yield return sigmas;
        }
    }

    public void Transfer(StateCodec codec)
    {
        Events.Transfer(codec);
        Ledger.Transfer(codec);
        Recent.Transfer(codec);
        codec.List(_uncoveredRows);
        codec.List(_uncoveredValues);
    }

    private void NoteUncoveredWater(
        Moment now, ReadOnlySpan<double> readings, ReadOnlySpan<double> values, ReadOnlySpan<double> outputs)
    {
        if (!values.Contains(double.NaN) && !outputs.Contains(double.NaN))
        {
            return;
        }

        double[] point = [.. values];
        for (int j = 0; j < point.Length; j++)
        {
            point[j] = double.IsNaN(point[j]) && plant.AllVariables[j].Sigma is not null ? readings[j] : point[j];
        }

        if (plant.UncoveredState(point) is not null)
        {
            _uncoveredRows.Add(now.Row);
            _uncoveredValues.AddRange(point);
        }
    }
}
