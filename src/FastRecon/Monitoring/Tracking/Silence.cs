namespace FastRecon.Monitoring.Tracking;

/// <summary>Notices the sensors that have stopped reporting. Their estimates would otherwise pass unremarked.</summary>
/// <param name="names">The tags of a row.</param>
/// <param name="watched">Those that were read in most rows of the history.</param>
internal sealed class Silence(IReadOnlyList<string> names, int[] watched)
{
    private const int LeastRows = 100, MostNames = 5;

    // For each watched tag, the rows up to and with its last reading. It is 0 for one that has had none.
    private readonly long[] _heardUntil = new long[watched.Length];

    public void Transfer(StateCodec codec) => codec.Values<long>(_heardUntil);

    public void Add(ReadOnlySpan<double> rows, long firstRow)
    {
        int tags = names.Count;
        for (int k = 0; k < watched.Length; k++)
        {
            int count = rows.Length / tags;
            while (count > 0 && double.IsNaN(rows[((count - 1) * tags) + watched[k]]))
            {
                count--;
            }

            _heardUntil[k] = count > 0 ? firstRow + count : _heardUntil[k];
        }
    }

    /// <param name="rows">The rows of the series so far.</param>
    public string? Notice(long rows)
    {
        string[] silent =
        [
            .. watched.Zip(_heardUntil, (tag, until) => (Name: names[tag], Rows: until > 0 ? rows - until : 0))
                .Where(tag => tag.Rows >= LeastRows)
                .OrderByDescending(tag => tag.Rows)
                .Select(tag => FormattableString.Invariant($"{tag.Name} for the last {tag.Rows:N0} rows")),
        ];
        string more = silent.Length > MostNames ? $", and from {silent.Length - MostNames} more" : "";
        return silent.Length == 0 ? null
            : $"No reading has come from {string.Join(", ", silent.Take(MostNames))}{more}. "
                + "Any values given there are estimates.";
    }
}
