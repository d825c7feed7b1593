using System.IO.Enumeration;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>The columns and the span of rows that were asked for. It also numbers the rows.</summary>
internal sealed class SelectedSeries : IRowSeries
{
    private readonly IRowSeries _source;
    private readonly int[] _tags, _texts;
    private readonly Stamp? _from, _to;
    private readonly bool _mayBeEmpty;

    public SelectedSeries(IRowSeries source, TableOptions options, bool isLive = false)
    {
        _source = source;
        IsLive = isLive;
        _mayBeEmpty = isLive || options.Carry is not null;
        TableSchema all = source.Schema;
        IEnumerable<TableColumn> kept = options.Tags.Count == 0
            ? all.Columns
            : options.Tags.SelectMany(pattern => Matches(all, pattern));
        TableColumn[] columns = [.. kept.Except(options.Exclude.SelectMany(pattern => Matches(all, pattern)))];
        Require.That(columns.Length > 0 || all.Columns.Count == 0, "--tags and --exclude leave no column.");
        Schema = columns.SequenceEqual(all.Columns) ? all : all.WithColumns(columns);
        _tags = new NameIndex(all.Tags).FindAll(Schema.Tags);
        _texts = new NameIndex(all.TextColumns).FindAll(Schema.TextColumns);
        _from = Bound("--from", options.From, options, isEnd: false);
        _to = Bound("--to", options.To, options, isEnd: true);
    }

    public TableSchema Schema { get; }

    /// <summary>The rows keep coming, in order. They end after the last that was asked for, and may be none.</summary>
    public bool IsLive { get; }

    private bool HasBounds => _from is not null || _to is not null;

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        RowName? first = null;
        RowName last = default;
        long next = 1;
        bool keptAny = false;
        foreach (TableBlock block in _source.Read(pass))
        {
            block.FirstRow = next;
            next += block.Count;
            first = first ?? block.NameOf(0);
            last = block.NameOf(block.Count - 1);
            bool isPastEnd = IsLive && _to is Stamp to && Position(block, block.Count - 1, to) > to.Ticks;
            TableBlock kept = HasBounds || Schema != _source.Schema ? Select(block) : block;
            keptAny |= kept.Count > 0;
            if (kept.Count > 0)
            {
                yield return kept;
            }
            else
            {
                kept.Release();
            }

            if (isPastEnd)
            {
                yield break;
            }
        }

        if (!keptAny && !_mayBeEmpty)
        {
            throw new InputException(first is null
                ? "The data have no rows."
                : $"No row lies between --from and --to. The data run from {first} to {last}.");
        }
    }

    /// <summary>The time that --from or --to gives, if it is given.</summary>
    public static Stamp? ParseTime(string? text, TableOptions options, bool isEnd)
    {
        if (text is null)
        {
            return null;
        }

        Stamp stamp = default;
        Require.That(
            DateText.TryParse(text.Trim(), out DateText date) && (date.IsFixed || options.DateOrder is not null)
                && date.TryResolve(options.DateOrder.GetValueOrDefault(), out stamp),
            $"{(isEnd ? "--to" : "--from")} {Wording.Quote(text)} is not a time. "
                + "Write it as 2026-03-14 or 2026-03-14T12:45.");
        return isEnd && date.Clock is null ? new(stamp.Ticks + TimeSpan.TicksPerDay - 1) : stamp;
    }

    private static TableColumn[] Matches(TableSchema schema, string pattern)
    {
        NameIndex names = new(schema.Columns.Select(column => column.Name));
        TableColumn[] found = names.Find(pattern) is >= 0 and int exact
            ? [schema.Columns[exact]]
            : [.. schema.Columns.Where(
                column => FileSystemName.MatchesSimpleExpression(pattern.Trim().Replace("\\", "\\\\"), column.Name))];
        // A name may hold a comma, so a list is only split when the whole matches nothing.
        return found.Length > 0 ? found
            : pattern.Contains(',') ? [.. pattern
                .Split(',', StringSplitOptions.RemoveEmptyEntries)
                .SelectMany(part => Matches(schema, part))]
            : throw new InputException($"The data have no tag {Wording.Quote(pattern)}.{names.Suggestion(pattern)}");
    }

    private Stamp? Bound(string flag, string? text, TableOptions options, bool isEnd)
    {
        if (text is null)
        {
            return null;
        }

        if (Schema.Key != RowKey.Time)
        {
            return long.TryParse(text, out long row) ? new(row)
                : throw new InputException(
                    $"The data have no times, so {flag} takes a row's number, not {Wording.Quote(text)}.");
        }

        Stamp? stamp = ParseTime(text, options, isEnd);
        Require.That(
            Schema.HasOffsets || stamp?.HasOffset != true,
            $"{flag} has an offset from UTC, and the data's times have none.");
        return stamp;
    }

    private long Position(TableBlock block, int row, Stamp bound) =>
        Schema.Key != RowKey.Time ? block.FirstRow + row
            : bound.HasOffset ? block.StampAt(row).Ticks
            : block.StampAt(row).LocalTicks;

    private TableBlock Select(TableBlock block)
    {
        TableBlock kept = new(Schema, block.Count);
        for (int row = 0; row < block.Count; row++)
        {
            if ((_from is Stamp from && Position(block, row, from) < from.Ticks)
                || (_to is Stamp to && Position(block, row, to) > to.Ticks))
            {
                continue;
            }

            RowName name = block.NameOf(row);
            int copy = kept.Add(name.Time ?? default, name.Label);
            kept.FirstRow = copy == 0 ? name.Number : kept.FirstRow;
            Gather<double>(block.Row(row), _tags, kept.Row(copy));
            Gather<string?>(block.TextRow(row), _texts, kept.TextRow(copy));
        }

        block.Release();
        return kept;
    }

    private static void Gather<T>(ReadOnlySpan<T> source, int[] positions, Span<T> destination)
    {
        for (int j = 0; j < destination.Length; j++)
        {
            destination[j] = source[positions[j]];
        }
    }
}
