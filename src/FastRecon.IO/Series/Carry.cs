using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// What a reader takes from one run to the next, so that two exports read as one: the columns of long data, the grid,
/// and the last samples, which the next rows of the grid still rest on.
/// </summary>
internal sealed class Carry
{
    private TableSchema? _schema;
    private string _gridOptions = "";
    private GridPlan? _grid;
    private GridTail? _tail;

    /// <summary>No rows will follow this run's, so the grid's last rows need not wait for any.</summary>
    public bool EndsSeries { get; init; }

    /// <summary>The time of the last sample that a grid has taken.</summary>
    public Stamp? LastSample => _tail?.LastSample;

    /// <summary>The rows of this run, on the grid of the first run if that had one.</summary>
    /// <param name="name">What messages call the data.</param>
    /// <param name="samples">The rows at their own times.</param>
    /// <param name="isLong">Whether the columns depend on which tags happen to have a sample.</param>
    /// <param name="isLive">Whether the rows keep coming.</param>
    /// <param name="chooseGrid">The grid that these rows alone would get.</param>
    /// <param name="options">The options of this run.</param>
    public IRowSeries Continue(
        string name, IRowSeries samples, bool isLong, bool isLive, Func<GridPlan?> chooseGrid, TableOptions options)
    {
        if (_schema is null)
        {
            _grid = chooseGrid();
            _gridOptions = Describe(options);
        }
        else
        {
            Check(name, samples.Schema, options);
            samples = isLong || _grid is not null ? new WidenedSeries(samples, _schema) : samples;
        }

        _schema = samples.Schema;
        if (_grid is null)
        {
            return samples;
        }

        _grid = _grid with { Spacings = [.. _grid.Spacings, .. new long[_schema.TagCount - _grid.Spacings.Length]] };
        _tail = _tail?.Widened(_schema) ?? new(_schema);
        return new ContinuedGrid(samples, _tail, _grid with { IsLive = isLive }, options, EndsSeries);
    }

    /// <summary>For a run that has no new sample.</summary>
    public TableReader OpenEmpty(string name, TableOptions options, RunOptions run)
    {
        IRowSeries rows = Continue(name, new NoRows(_schema!), isLong: false, isLive: false, () => null, options);
        return new(name, new(rows, options), files: 1, owned: [], new(), run);
    }

    public void Save(BinaryWriter state)
    {
        state.Write(_schema!);
        state.Write(_gridOptions);
        state.Write(_grid is not null);
        if (_grid is not null)
        {
            state.Write(_grid.Interval.Ticks);
            state.Write(_grid.IsPolled);
            Array.ForEach(_grid.Spacings, state.Write);
            _tail!.Save(state);
        }
    }

    public void Restore(BinaryReader state)
    {
        _schema = state.ReadSchema();
        _gridOptions = state.ReadString();
        if (state.ReadBoolean())
        {
            TimeSpan interval = new(state.ReadInt64());
            bool isPolled = state.ReadBoolean();
            _grid = new(interval, [.. _schema.Tags.Select(_ => state.ReadInt64())], isPolled);
            _tail = GridTail.Restore(state, _schema);
        }
    }

    private static string Describe(TableOptions options) => string.Join(
        ' ',
        options.Interval is TimeSpan interval ? $"--interval {Wording.Duration(interval)}" : "no --interval",
        $"--resample {options.Resampling.ToString().ToLowerInvariant()}",
        options.MaxGap is TimeSpan gap ? $"--max-gap {Wording.Duration(gap)}" : "and no --max-gap");

    private static string DescribeKey(TableSchema schema) => schema.Key switch
    {
        RowKey.Time => schema.HasOffsets ? "times with offsets from UTC" : "times without offsets from UTC",
        RowKey.Label => "labels",
        _ => "no times or labels",
    };

    private void Check(string name, TableSchema schema, TableOptions options)
    {
        Require.That(
            DescribeKey(schema) == DescribeKey(_schema!),
            $"{name}: its rows have {DescribeKey(schema)}, and those of the state had {DescribeKey(_schema!)}.");
        Require.That(
            Describe(options) == _gridOptions,
            $"The state belongs to another set of options: it was made with {_gridOptions}.");
    }

    private sealed class NoRows(TableSchema schema) : IRowSeries
    {
        public TableSchema Schema => schema;

        public IEnumerable<TableBlock> Read(Pass pass) => [];
    }
}
