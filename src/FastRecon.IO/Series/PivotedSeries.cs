using System.Runtime.CompilerServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>Samples of single tags, in any order, laid out with a row for each time.</summary>
internal sealed class PivotedSeries : IRowSeries, IDisposable
{
    private const double SynchronousShare = 0.9;
    private const int CutRows = 2;
    private readonly SampleStore _samples = new();
    private readonly OrderedDictionary<string, TagHistory> _byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly WordIndex _spellings = new();
    private readonly List<(int Tag, TagHistory History)> _bySpelling = [];
    private readonly TagHistory[] _tags;
    private readonly BadReadingTally _bad = new();

    /// <param name="files">Series of samples, each with its tag as text.</param>
    /// <param name="declared">Tags that have a column even if they have no sample.</param>
    /// <param name="loading">The pass that reads the files.</param>
    /// <param name="isExcerpt">They are a stretch of a live feed, whose first and last rows may be cut.</param>
    public PivotedSeries(IReadOnlyList<IRowSeries> files, IEnumerable<string> declared, Pass loading, bool isExcerpt)
    {
        try
        {
            declared.ToList().ForEach(name => Find(name));
            foreach (TableBlock block in files.SelectMany(file => file.Read(loading)))
            {
                Gather(block);
                block.Release();
            }

            _samples.Seal();
            _tags = [.. _byName.Values];
            long[] counts = [.. _tags.Select(tag => tag.Count).Order()];
            long wholeRows = CountRows(loading) - (isExcerpt ? CutRows : 0);
            IsSynchronous = counts.Length == 0 || counts[(counts.Length - 1) / 2] >= SynchronousShare * wholeRows;
        }
        catch
        {
            Dispose();
            throw;
        }

        TallyBad(loading);
        Schema =
            new(RowKey.Time, _tags.Select(tag => new TableColumn(tag.Name)), hasOffsets: files[0].Schema.HasOffsets);
    }

    public TableSchema Schema { get; }

    /// <summary>The median tag has a sample at nearly every time.</summary>
    public bool IsSynchronous { get; }

    /// <summary>Each tag's usual time between samples, in ticks, or 0 for a tag with one sample.</summary>
    public long[] Spacings() => Array.ConvertAll(_tags, tag => tag.Spacing);

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        foreach (BadReadings bad in _bad.Tags)
        {
            pass.Bad.Add(bad.Tag, bad.Example, bad.Count);
        }

        using RowBuilder rows = new(Schema, _tags);
        foreach (ReadOnlyMemory<Sample> stretch in _samples.InOrder())
        {
            for (ReadOnlyMemory<Sample> rest = stretch; rows.Add(ref rest) is TableBlock block;)
            {
                pass.Run.Cancellation.ThrowIfCancellationRequested();
                yield return block;
            }
        }

        if (rows.Take() is { Count: > 0 } last)
        {
            yield return last;
        }
    }

    public void Dispose() => _samples.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(TableBlock block)
    {
        ReadOnlySpan<string?> names = block.Texts;
        ReadOnlySpan<double> values = block.Values;
        for (int row = 0; row < names.Length; row++)
        {
            (int tag, TagHistory history) = Find(names[row]!);
            Stamp stamp = block.StampAt(row);
            history.AddAsRead(stamp.Ticks, values[row]);
            _samples.Add(new(stamp.Ticks, values[row], tag, stamp.Offset));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Tag, TagHistory History) Find(string name)
    {
        int spelling = _spellings.Add(name);
        if (spelling == _bySpelling.Count)
        {
            Admit(name);
        }

        return _bySpelling[spelling];
    }

    private void Admit(string name)
    {
        _byName.TryAdd(name, new(name), out int tag);
        _bySpelling.Add((tag, _byName.GetAt(tag).Value));
        Require.That(
            tag < Limits.Columns,
            $"The data name more than {Wording.Count(Limits.Columns, "tag")}, which is the limit. "
                + "See --layout and --tag-column.");
    }

    /// <summary>Goes through the samples by time, which also gives each tag its spacing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long CountRows(Pass pass)
    {
        int[] repeats = new int[_tags.Length];
        long rows = 0, ticks = -1;
        int rowsOfTime = 0;
        foreach (ReadOnlyMemory<Sample> stretch in _samples.InOrder())
        {
            pass.Run.Cancellation.ThrowIfCancellationRequested();
            foreach (ref readonly Sample sample in stretch.Span)
            {
                rowsOfTime = sample.Ticks == ticks ? rowsOfTime : 0;
                ticks = sample.Ticks;
                repeats[sample.Tag] = _tags[sample.Tag].AddInOrder(ticks) ? 0 : repeats[sample.Tag] + 1;
                if (repeats[sample.Tag] == rowsOfTime)
                {
                    rowsOfTime++;
                    rows++;
                }
            }
        }

        return rows;
    }

    private void TallyBad(Pass loading)
    {
        foreach (BadReadings bad in loading.Bad.Tags)
        {
            _bad.Add(Find(bad.Tag).History.Name, bad.Example, bad.Count);
        }

        foreach (TagHistory tag in _tags.Where(tag => tag.StateCount > 0 && tag.IsAnalogue))
        {
            _bad.Add(tag.Name, "OFF", tag.StateCount);
        }

        string[] switches = [.. _tags.Where(tag => tag.StateCount > 0 && !tag.IsAnalogue).Select(tag => tag.Name)];
        if (switches.Length > 0)
        {
            loading.Remarks.Note($"States such as ON and OFF were read as 1 and 0 in {Wording.List(switches)}.");
        }
    }
}
