namespace FastRecon.Native;

/// <summary>A batch that has been checked.</summary>
internal readonly unsafe ref struct Rows
{
    private readonly long _interval;

    public Rows(CBatch* pointer, string name)
    {
        CBatch batch = Arguments.Read(pointer, name, appendedBytes: sizeof(nint));
        if (batch.Columns is 0 or > int.MaxValue || batch.Rows > int.MaxValue / batch.Columns)
        {
            throw new CallException(
                $"'{name}' has {batch.Rows} rows of {batch.Columns} columns. It needs a column, "
                    + $"and at most {int.MaxValue} values.");
        }

        if (batch.ContextBefore > batch.Rows || batch.ContextAfter > batch.Rows - batch.ContextBefore)
        {
            throw new CallException(
                $"'{name}' has {batch.Rows} rows, "
                    + $"fewer than its context of {batch.ContextBefore} and {batch.ContextAfter}.");
        }

        if (batch.Position is < 0 or > long.MaxValue / 2
            || batch.Interval is < 0 or (> 0 and < TimeSpan.NanosecondsPerTick))
        {
            throw new CallException(
                $"'{name}' has a position of {batch.Position} and an interval of {batch.Interval} ns, "
                    + "and one is out of range.");
        }

        Values = Arguments.Span(batch.Values, batch.Rows * batch.Columns, "values");
        Nanoseconds = Arguments.Optional(batch.Times, (int)batch.Rows);
        Columns = (int)batch.Columns;
        First = (int)batch.ContextBefore;
        Count = (int)(batch.Rows - batch.ContextBefore - batch.ContextAfter);
        Position = batch.Position;
        _interval = batch.Interval;
        Run = batch is { Threads: 0, Token: 0 } ? RunOptions.Default : new()
        {
            Threads = int.CreateSaturating(batch.Threads).Or(RunOptions.Default.Threads),
            Cancellation = batch.Token == 0 ? default : Handle.Find<TokenHandle>(batch.Token, "token").Token,
        };
    }

    public ReadOnlySpan<double> Values { get; }

    public ReadOnlySpan<long> Nanoseconds { get; }

    public int Columns { get; }

    /// <summary>The first row that gets a result.</summary>
    public int First { get; }

    /// <summary>The rows that get a result.</summary>
    public int Count { get; }

    public long Position { get; }

    public TimeSpan? Interval => Arguments.Duration(_interval);

    public RunOptions Run { get; }

    public static long ToNanoseconds(DateTime time) =>
        time == default ? long.MinValue : (time - DateTime.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;

    public static DateTime[] ToTimes(ReadOnlySpan<long> nanoseconds)
    {
        DateTime[] times = GC.AllocateUninitializedArray<DateTime>(nanoseconds.Length);
        for (int row = 0; row < times.Length; row++)
        {
            // NumPy and pandas write a missing time as the least integer.
            times[row] = nanoseconds[row] != long.MinValue
                ? DateTime.UnixEpoch.AddTicks(nanoseconds[row] / TimeSpan.NanosecondsPerTick)
                : throw new InputException($"Row {row} of the batch, counting from 0, has no time.");
        }

        return times;
    }

    public void RequireNoContext(string what)
    {
        if (Count * Columns != Values.Length)
        {
            throw new CallException($"{what} has no context rows.");
        }
    }
}
