using System.Runtime.CompilerServices;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>Names the readings of stacked rows. One thread uses it, for one piece of a file.</summary>
internal sealed class SeriesNames(FilePlan plan, Channel[] channels)
{
    private readonly WordIndex _keys = new();
    private readonly List<string[]> _tags = [];
    private readonly List<char> _joined = [];

    /// <summary>Text columns repeat a few words, which are then allocated once for each piece.</summary>
    public WordIndex Words { get; } = new();

    /// <summary>The tag of each of the row's readings, or none if the row is to be passed over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public string[] Of(CellRows row)
    {
        ReadOnlySpan<char> key = plan.KeyColumns is [int only] ? row[only] : Join(row);
        if (key.IsEmpty && plan.KeyColumns.Length > 0)
        {
            throw plan.Source.Error(row.Line, "the row has no tag.");
        }

        int number = _keys.Add(key);
        if (number == _tags.Count)
        {
            _tags.Add(Tags(Names.Unguarded(key).ToString()));
        }

        return _tags[number];
    }

    /// <summary>
    /// The same from the one key cell of a plain row, or null if that has not been seen as it stands.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string[]? Expected(ReadOnlySpan<byte> key) => _keys.Find(key) is >= 0 and int number ? _tags[number] : null;

    private ReadOnlySpan<char> Join(CellRows row)
    {
        _joined.Clear();
        foreach (int column in plan.KeyColumns)
        {
            _joined.AddRange(_joined.Count > 0 && !row.IsEmpty(column) ? "." : "".AsSpan());
            _joined.AddRange(row[column]);
        }

        return System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_joined);
    }

    private string[] Tags(string key)
    {
        // WinCC logs its own starts and stops among the tags.
        if (key.StartsWith("$RT_", StringComparison.Ordinal))
        {
            return [];
        }

        bool namesColumns = channels.Length > 1 || (key.Length == 0 && !channels[0].IsNameless);
        return Array.ConvertAll(channels, channel => string.Join(
            '.',
            new[] { plan.Prefix, key, namesColumns ? channel.Name : null }.Where(part => !string.IsNullOrEmpty(part))));
    }
}
