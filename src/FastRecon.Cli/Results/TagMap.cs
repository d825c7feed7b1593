using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Results;

/// <summary>
/// Finds the tags that a model or a plant wants among the data's, whatever their order, case or padding.
/// </summary>
internal sealed class TagMap
{
    private readonly int[] _columns;
    private double[] _gathered = [];

    /// <param name="reader">The data.</param>
    /// <param name="wanted">The tags, in the order that the engine takes them.</param>
    /// <param name="owner">What wants them, such as "the model".</param>
    /// <exception cref="InputException">The data have none of the tags.</exception>
    public TagMap(TableReader reader, IReadOnlyList<string> wanted, string owner)
    {
        IReadOnlyList<string> tags = reader.Schema.Tags;
        _columns = new NameIndex(tags).FindAll(wanted);
        Require.That(
            _columns.Any(column => column >= 0),
            $"{reader.Name} shares no tag with {owner}. "
                + $"The data have {Wording.List(tags.DefaultIfEmpty("none"))}; {owner} has {Wording.List(wanted)}.");
        Absent = [.. wanted.Where((_, position) => _columns[position] < 0)];
        Unused = [.. Enumerable.Range(0, tags.Count).Except(_columns).Select(column => tags[column])];
        IsIdentity = _columns.SequenceEqual(Enumerable.Range(0, tags.Count));
    }

    /// <summary>For each wanted tag, its column in the data, or -1.</summary>
    public IReadOnlyList<int> Columns => _columns;

    /// <summary>The wanted tags that the data lack.</summary>
    public IReadOnlyList<string> Absent { get; }

    /// <summary>The data's tags that are not wanted.</summary>
    public IReadOnlyList<string> Unused { get; }

    public bool IsIdentity { get; }

    /// <summary>
    /// The block's rows with the wanted tags in order, and NaN for the absent ones. Valid until the next call.
    /// </summary>
    public ReadOnlySpan<double> Gather(TableBlock block)
    {
        if (IsIdentity)
        {
            return block.Values;
        }

        Span<double> gathered = Buffers.Reserve(ref _gathered, block.Count * _columns.Length);
        Gather(block, _columns, gathered);
        return gathered;
    }

    /// <summary>Writes these columns of each row, and NaN for a column of -1.</summary>
    public static void Gather(TableBlock block, int[] columns, Span<double> gathered)
    {
        for (int row = 0, at = 0; row < block.Count; row++)
        {
            ReadOnlySpan<double> readings = block.Row(row);
            foreach (int column in columns)
            {
                gathered[at++] = column < 0 ? double.NaN : readings[column];
            }
        }
    }
}
