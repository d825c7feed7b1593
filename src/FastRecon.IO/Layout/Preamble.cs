namespace FastRecon.IO.Layout;

/// <summary>Settings above the header, such as <c>Channels, 2</c>, which have numbers in them as data do.</summary>
internal static class Preamble
{
    /// <summary>The number of rows before the names, or 0 if there is no setting among them.</summary>
    public static int Length(List<SampleRow> rows)
    {
        // Each setting starts with its name, names follow the settings, and then rows that start with a value.
        int data = rows.FindIndex(row => row.StartsWithValue && row.Filled > 1);
        int length = data <= 0 ? 0 : rows.FindLastIndex(data - 1, data, row => row.HasValues && !row.IsComment) + 1;
        if (length == 0)
        {
            return 0;
        }

        SampleRow? names = rows[length..data].Find(row => row.Filled >= rows[data].Filled && !row.IsComment
            && row.Cells.Count(Vocabulary.IsUnit) < row.Filled - 1 && !row.Kinds.Contains(CellKind.Status));
        bool isRepeat = rows[..length].Exists(row => row.Cells.SequenceEqual(names?.Cells ?? []));
        bool staysSo = 2 * rows.Skip(data).Count(row => row.StartsWithValue) > rows.Count - data;
        return names is not null && !isRepeat && staysSo ? rows.IndexOf(names) : 0;
    }
}

/// <summary>
/// Lies within the error about a file that has a header at most, which among other files does no harm.
/// </summary>
internal sealed class NoRowsException : Exception;
