namespace FastRecon.Monitoring.Tracking;

/// <summary>Consecutive rows of a site, which every unit judges in turn.</summary>
internal readonly ref struct Slab(
    Series series, int context, ReadOnlySpan<Stride> strides, RowClock clock, long firstRow)
{
    /// <summary>The rows, after <see cref="Context"/> rows that only serve their lags.</summary>
    public Series Series { get; } = series;

    public int Context { get; } = context;

    public ReadOnlySpan<Stride> Strides { get; } = strides;

    public RowClock Clock { get; } = clock;

    /// <summary>The number of its first row in the stream.</summary>
    public long FirstRow { get; } = firstRow;

    public int Count => Strides.Length;

    public Moment this[int position] => Clock[FirstRow + position];
}

/// <summary>Judges one unit of a site, and keeps the events of the unit as a whole.</summary>
internal abstract class UnitJudge(int number)
{
    private Incident _trouble;

    /// <summary>The unit's position in the site, or -1.</summary>
    public int Number { get; } = number;

    /// <summary>What it found in the last slab.</summary>
    public UnitLog Log { get; } = new();

    /// <summary>How many earlier rows its lags need.</summary>
    public abstract int ContextRows { get; }

    public abstract void Judge(in Slab slab, RunOptions run);

    public virtual void Transfer(StateCodec codec) => codec.Value(ref _trouble);

    public virtual IEnumerable<SensorEvent> Unfinished(long lastRow) =>
        _trouble.IsOpen ? [_trouble.ToEvent(-1, Number, isOpen: _trouble.LastRow == lastRow)] : [];

    /// <summary>Logs a row's verdict. Upsets, and rows with too few readings, make events too.</summary>
    protected void Record(in Slab slab, int position, RowStatus status, double score, bool makesEvent = true)
    {
        Log.Statuses[position] = status;
        Log.Scores[position] = score;
        if (makesEvent && (status > RowStatus.Fault || _trouble.IsOpen))
        {
            NoteTrouble(slab[position], position, status, score);
        }
    }

    private void NoteTrouble(Moment moment, int position, RowStatus status, double score)
    {
        bool isTrouble = status > RowStatus.Fault;
        bool hasEnded = isTrouble
            ? status != _trouble.Status
            : _trouble.IsOver(moment.Row) || _trouble.Status == RowStatus.NoData;
        if (_trouble.IsOpen && hasEnded)
        {
            Log.Ended.Add(new(position, _trouble.ToEvent(-1, Number, isOpen: false)));
            _trouble.Close();
        }

        if (isTrouble && !_trouble.IsOpen)
        {
            _trouble.Open(status, moment, moment.Row);
        }

        if (isTrouble)
        {
            _trouble.Add(moment, score);
        }
    }
}
