using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Several files as one series, matched by tag. Rows are merged by time, or else follow in the order of the files.
/// A file is opened only when its first row is due, so a year of daily files takes the memory of one or two.
/// </summary>
internal sealed class MergedSeries : IRowSeries
{
    // Files that follow each other take one turn each, or a few where they meet.
    private const int TurnsPerFile = 10;
    private readonly Part[] _parts;

    public MergedSeries(IReadOnlyList<(string Name, IRowSeries Series)> files, RunOptions run, Remarks remarks)
    {
        List<TableColumn> columns = [];
        foreach ((string name, IRowSeries series) in files)
        {
            RequireAlike(files[0].Name, files[0].Series.Schema, name, series.Schema);
            int[] known = new NameIndex(columns.Select(column => column.Name)).FindAll(
                [.. series.Schema.Columns.Select(column => column.Name)]);
            string? clash = series.Schema.Columns
                .Where((column, i) => known[i] >= 0 && columns[known[i]].IsText != column.IsText)
                .FirstOrDefault()?.Name;
            Require.That(clash is null, $"{name}: the column '{clash}' holds text in one file and numbers in another.");
            columns.AddRange(series.Schema.Columns.Where((_, i) => known[i] < 0));
        }

        Schema = files[0].Series.Schema.WithColumns(columns);
        NameIndex tags = new(Schema.Tags);
        NameIndex texts = new(Schema.TextColumns);
        _parts = [.. files
            .Select(file => file.Series)
            .Select(series => new Part(
                series, tags.FindAll(series.Schema.Tags), texts.FindAll(series.Schema.TextColumns), Start(series, run)))
            .OrderBy(part => part.Start)];
        string[] partial = [.. Schema.Tags.Where((_, tag) => _parts.Any(part => !part.Tags.Contains(tag)))];
        if (partial.Length > 0)
        {
            remarks.Note(
                $"Not every file has {Wording.List(partial)}. If the files' times differ too, "
                    + "--interval puts them on one grid.");
        }
    }

    public TableSchema Schema { get; }

    public IEnumerable<TableBlock> Read(Pass pass)
    {
        Queue<Part> waiting = new(_parts);
        List<Cursor> open = [];
        TableBlock block = TableBlock.Empty(Schema);
        // Rows of one time from different files are joined. These are the files that the last row already holds.
        HashSet<Cursor> joined = [];
        long overlaps = 0, turns = 0;
        Cursor? last = null;
        try
        {
            while (Next(open, waiting, pass) is Cursor cursor)
            {
                bool joins = Schema.Key == RowKey.Time && block.Count > 0 && block.Times[^1].Ticks == cursor.Ticks
                    && !joined.Contains(cursor)
                    && cursor.Agrees(block, ref overlaps);
                if (!joins && block.IsFull)
                {
                    yield return block;
                    block = TableBlock.Empty(Schema);
                }

                if (!joins)
                {
                    joined.Clear();
                }

                turns += last is not null && last != cursor && !joins && cursor.SharesTagsWith(last) ? 1 : 0;
                last = cursor;
                joined.Add(cursor);
                cursor.CopyTo(block, joins);
                if (!cursor.MoveNext())
                {
                    open.Remove(cursor);
                }
            }
        }
        finally
        {
            open.ForEach(cursor => cursor.Dispose());
        }

        if (turns > TurnsPerFile * _parts.Length)
        {
            pass.Remarks.Warn("Several files give one tag different readings over the same period, and their rows were "
                + "interleaved. If they are different sensors, give their columns different names.");
        }

        if (overlaps > 0)
        {
            pass.Remarks.Note(
                $"{Wording.Count(overlaps, "row")} came in more than one file with the same readings, "
                    + "and each was kept once.");
        }

        if (block.Count > 0)
        {
            yield return block;
        }
    }

    public static void RequireAlike(string firstName, TableSchema first, string name, TableSchema schema)
    {
        Require.That(
            schema.Key == first.Key,
            $"{name} cannot join {firstName}: "
                + $"the rows of one have {Keys(schema)} and those of the other {Keys(first)}.");
        Require.That(
            schema.HasOffsets == first.HasOffsets,
            $"{name} cannot join {firstName}: only one of them gives its times with an offset from UTC.");

        static string Keys(TableSchema schema) =>
            schema.Key switch { RowKey.Time => "times", RowKey.Label => "labels", _ => "neither times nor labels" };
    }

    private static long Start(IRowSeries series, RunOptions run) =>
        series.Schema.Key == RowKey.Time
            ? series.Read(Pass.Preview(run)).Select(block => block.Times[0].Ticks).FirstOrDefault()
            : 0;

    private Cursor? Next(List<Cursor> open, Queue<Part> waiting, Pass pass)
    {
        Cursor? earliest = open.Count == 1 ? open[0] : open.MinBy(cursor => cursor.Turn);
        while (waiting.TryPeek(out Part? part)
            && (earliest is null || (Schema.Key == RowKey.Time && part.Start <= earliest.Turn.Latest)))
        {
            Cursor cursor = new(waiting.Dequeue(), pass);
            if (cursor.MoveNext())
            {
                open.Add(cursor);
                earliest = open.MinBy(candidate => candidate.Turn);
            }
        }

        return earliest;
    }

    private sealed record Part(IRowSeries Series, int[] Tags, int[] Texts, long Start);

    private sealed class Cursor(Part part, Pass pass) : IDisposable
    {
        private readonly IEnumerator<TableBlock> _blocks = part.Series.Read(pass).GetEnumerator();
        private TableBlock? _block;
        private int _row;

        public long Ticks => _block!.Times.IsEmpty ? 0 : _block.Times[_row].Ticks;

        /// <summary>
        /// The latest time so far, and the rows since it came. Files that repeat an hour then do so in step.
        /// </summary>
        public (long Latest, long RowsSince) Turn { get; private set; } = (-1, 0);

        private int[] Tags => part.Tags;

        public bool SharesTagsWith(Cursor other) => Tags.AsSpan().ContainsAny(other.Tags);

        public bool MoveNext()
        {
            if (_block is null || ++_row == _block.Count)
            {
                _block?.Release();
                _block = _blocks.MoveNext() ? _blocks.Current : null;
                _row = 0;
            }

            Turn = _block is null || _block.Times.IsEmpty ? default
                : Ticks > Turn.Latest ? (Ticks, 0)
                : (Turn.Latest, Turn.RowsSince + 1);
            return _block is not null;
        }

        /// <summary>No reading in this row differs from one in the block's last row.</summary>
        public bool Agrees(TableBlock block, ref long overlaps)
        {
            bool overlap = false;
            for (int j = 0; j < part.Tags.Length; j++)
            {
                double mine = _block!.Row(_row)[j];
                double theirs = block.Row(block.Count - 1)[part.Tags[j]];
                if (mine < theirs || mine > theirs)
                {
                    return false;
                }

                overlap |= mine == theirs;
            }

            overlaps += overlap ? 1 : 0;
            return true;
        }

        public void CopyTo(TableBlock block, bool joins)
        {
            RowName name = _block!.NameOf(_row);
            int row = joins ? block.Count - 1 : block.AddBlank(name.Time ?? default, name.Label);
            Span<double> values = block.Row(row), mine = _block.Row(_row);
            for (int j = 0; j < mine.Length; j++)
            {
                values[part.Tags[j]] = double.IsNaN(values[part.Tags[j]]) && !TableBlock.IsAbsent(mine[j])
                    ? mine[j]
                    : values[part.Tags[j]];
            }

            for (int j = 0; j < part.Texts.Length; j++)
            {
                block.TextRow(row)[part.Texts[j]] ??= _block.TextRow(_row)[j];
            }
        }

        public void Dispose() => _blocks.Dispose();
    }
}
