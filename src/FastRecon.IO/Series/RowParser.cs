using System.Runtime.CompilerServices;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Turns rows of cells into rows of numbers by a file's plan. Any number of threads may share it.
/// A wide file gives its own rows; the other layouts give a row for each sample, with the tag as its text.
/// </summary>
internal sealed class RowParser
{
    public const int LongestFooter = 30;
    private readonly FilePlan _plan;
    private readonly Channel[] _tags, _texts;
    private readonly int[] _tagColumns;
    private readonly ValueParser _values;
    private readonly int _width, _fewestCells;
    private readonly bool _isPlain, _skipsFaults;

    /// <param name="plan">The file.</param>
    /// <param name="options">The user's choices.</param>
    /// <param name="skipsFaults">A row that cannot be read is listed and passed over, as live data need.</param>
    public RowParser(FilePlan plan, TableOptions options, bool skipsFaults = false)
    {
        _plan = plan;
        _skipsFaults = skipsFaults;
        FirstLine = plan.Outline.FirstLine;
        _tags = [.. plan.Channels.Where(channel => !channel.IsText)];
        _tagColumns = Array.ConvertAll(_tags, channel => channel.Column);
        _texts = [.. plan.Channels.Where(channel => channel.IsText)];
        _values = new(plan, options);
        _width = plan.Outline.Names.Length;
        int lastColumn = plan.Channels.Select(channel => Math.Max(channel.Column, channel.Quality?.Column ?? 0))
            .Concat(plan.KeyColumns).Append(plan.NameColumn).Max();
        _fewestCells = options.PadRows || plan.Layout == TableLayout.Pairs
            ? 0
            : Math.Min(1 + lastColumn, plan.Outline.UsualWidth);
        _isPlain = !_values.HasSentinels && _tags.All(channel => channel.Quality is null);
        string? label = plan.NameColumn >= 0 && plan.Outline.Names[plan.NameColumn] is { Length: > 0 } name
            ? name
            : null;
        IEnumerable<TableColumn> columns =
            plan.Channels.Select(channel => new TableColumn(channel.Name, channel.IsText));
        RowKey key = plan.Time is not null ? RowKey.Time : plan.NameColumn >= 0 ? RowKey.Label : RowKey.Number;
        Schema = plan.Layout == TableLayout.Wide ? new(key, columns, label, plan.HasOffsets)
            : new(RowKey.Time, [new("tag", IsText: true), new("value")], hasOffsets: plan.HasOffsets);
    }

    public TableSchema Schema { get; }

    /// <summary>Lines before this one are titles.</summary>
    public long FirstLine { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ParsedChunk Parse(CellRows rows)
    {
        using (rows)
        {
            ParsedChunk chunk =
                new(new(Schema, Math.Min(rows.ExpectedRows, 4 * TableBlock.UsualRows(Schema))), rows.Progress);
            if (_isPlain && _texts.Length == 0 && _plan.Layout == TableLayout.Wide && rows is TypedRows typed
                && ColumnCopier.TryCopy(typed, _plan, _tags, chunk.Block))
            {
                return chunk;
            }

            SeriesNames names = new(_plan, _tags);
            SampleScanner? scanner = rows is PlainRows plain && !_values.HasSentinels && SampleScanner.Suits(_plan)
                ? new(_plan, plain, names, FirstLine)
                : null;
            while ((scanner?.Scan(chunk.Block) ?? rows.MoveNext())
                && (_skipsFaults || chunk.Strays.Count <= LongestFooter))
            {
                int before = chunk.Block.Count;
                try
                {
                    ReadRow(rows, chunk, names);
                }
                catch (InputException error) when (_skipsFaults)
                {
                    chunk.Block.Truncate(before);
                    chunk.Strays.Add(new(rows.Line, "", error, before));
                }
            }

            return chunk;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadRow(CellRows row, ParsedChunk chunk, SeriesNames names)
    {
        // Nearly every row starts with a good time, and no such row is a comment, a heading or blank.
        Stamp stamp = default;
        bool isTimed =
            _plan.Time?.TryRead(row, _plan.DateOrder, out stamp) == true && stamp.HasOffset == _plan.HasOffsets;
        if (row.Line < FirstLine || (!(isTimed && IsSurelyData(row)) && IsSkipped(row, chunk)))
        {
            return;
        }

        if (_plan.Layout == TableLayout.Pairs)
        {
            ReadPairs(row, chunk);
        }
        else if (isTimed || TryReadKey(row, chunk, out stamp))
        {
            CheckWidth(row);
            if (_plan.Layout == TableLayout.Stacked)
            {
                ReadSamples(row, stamp, chunk, names);
            }
            else
            {
                ReadWide(row, stamp, chunk, names.Words);
            }
        }
    }

    private bool IsSurelyData(CellRows row) =>
        _plan.Source.HasNames || (!_plan.Outline.HasDatedTitles && (_plan.Time!.Date == 0 || !_plan.IsComment(row)));

    private bool IsSkipped(CellRows row, ParsedChunk chunk)
    {
        if (row.IsBlankFrom(0))
        {
            // Parquet has no stray empty lines: a row of nulls there is a row of missing values.
            bool isRow = _plan.Source.HasNames && _plan.Time is null;
            chunk.EmptyRows += isRow ? 0 : 1;
            return !isRow;
        }

        bool isHeading = !_plan.Source.HasNames && _plan.IsRepeatedHeading(row);
        bool isComment = !isHeading && _plan.IsComment(row);
        chunk.Headings += isHeading ? 1 : 0;
        chunk.Comments += isComment ? 1 : 0;
        return isHeading || isComment;
    }

    private bool TryReadKey(CellRows row, ParsedChunk chunk, out Stamp stamp)
    {
        stamp = default;
        if (_plan.Time is TimeColumn time)
        {
            return TryReadTime(row, time, chunk, out stamp);
        }

        ReadOnlySpan<char> first = row[0];
        bool isFooter = !_plan.Source.HasNames && first is [not (>= '0' and <= '9') and not '-', ..]
            && !NumberText.IsNumber(first)
            && (Vocabulary.IsSummary(first.ToString())
                || (_width > 1 && row.IsBlankFrom(1) && !IsWholeRow(row, first)));
        if (isFooter)
        {
            AddStray(row, chunk, $"{Wording.Quote(first)} is not a row of data, and data follow it.");
        }

        return !isFooter;
    }

    /// <summary>A label or status text before empty cells, where a footer would be a phrase.</summary>
    private bool IsWholeRow(CellRows row, ReadOnlySpan<char> first) =>
        row.Count >= _width && (_plan.NameColumn == 0 || !first.Contains(' ') || Vocabulary.IsStatus(first.ToString()));

    private bool TryReadTime(CellRows row, TimeColumn time, ParsedChunk chunk, out Stamp stamp)
    {
        if (time.TryRead(row, _plan.DateOrder, out stamp))
        {
            return stamp.HasOffset == _plan.HasOffsets ? true : throw _plan.Source.Error(
                row.Line,
                $"{Wording.Quote(time.Spelling(row))} has {(stamp.HasOffset ? "an" : "no")} offset from UTC, "
                    + "unlike the first time in the file.");
        }

        string text = time.Spelling(row);
        string cause = text.Length == 0 ? "the row has no time."
            : DateText.IsDate(text)
                ? $"{Wording.Quote(text)} is not a date in the order that was settled or given for this file. "
                    + "See --date-order."
            : $"{Wording.Quote(text)} is not a time that can be read.";
        // A spoilt time beside readings is lost data even on the last line. A total or a count of rows is not.
        bool startsLikeData = text.Length == 0
            ? row[0].IsEmpty && chunk.Strays.Count == 0
            : char.IsAsciiDigit(text[0]) && !text.Any(char.IsLower) && !IsLabelAndCount(row, time);
        return startsLikeData ? throw _plan.Source.Error(row.Line, cause) : AddStray(row, chunk, cause);
    }

    private static bool IsLabelAndCount(CellRows row, TimeColumn time) =>
        time.Date == 1 && row.IsBlankFrom(2) && !NumberText.IsNumber(row[0]) && NumberText.IsNumber(row[1]);

    private bool AddStray(CellRows row, ParsedChunk chunk, string cause)
    {
        chunk.Strays.Add(new(
            row.Line,
            string.Join(' ', row.ToStrings()).Trim(),
            _plan.Source.Error(row.Line, cause),
            chunk.Block.Count));
        return false;
    }

    private void CheckWidth(CellRows row)
    {
        if (row.Count < _fewestCells)
        {
            throw _plan.Source.Error(
                row.Line,
                $"it has {Wording.Count(row.Count, "cell")} where {_fewestCells} are expected. "
                    + "If its last values are missing, give --pad-rows.");
        }

        if (row.Count > _width && !row.IsBlankFrom(_width))
        {
            throw _plan.Source.Error(
                row.Line,
                $"it has {row.Count} cells where {_width} are expected. "
                    + "A number or a text may hold the separator without quotes around it.");
        }

        foreach (int column in _plan.EmptyColumns)
        {
            if (!row[column].IsEmpty)
            {
                throw _plan.Source.Error(
                    row.Line,
                    $"{Wording.Quote(row[column])} is in column {column + 1}, "
                        + "which has no name and was empty until here.");
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadSamples(CellRows row, Stamp stamp, ParsedChunk chunk, SeriesNames names)
    {
        string[] tags = names.Of(row);
        for (int j = 0; j < tags.Length; j++)
        {
            // A device need not send all of its readings each time.
            if (tags.Length == 1 || !row.IsEmpty(_tags[j].Column))
            {
                AddSample(row, _tags[j], tags[j], stamp, chunk);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadWide(CellRows row, Stamp stamp, ParsedChunk chunk, WordIndex words)
    {
        TableBlock block = chunk.Block;
        int at = block.Add(stamp, _plan.NameColumn < 0 ? null : Names.Unguarded(row[_plan.NameColumn]).ToString());
        Span<double> values = block.Row(at);
        bool hasAll = _isPlain && row.TryPlainNumbers(_tagColumns, _plan.DecimalMark, values);
        for (int j = 0; !hasAll && j < values.Length; j++)
        {
            if (!_isPlain || double.IsNaN(values[j]))
            {
                values[j] = _values.Read(row, _tags[j], _tags[j].Name, chunk);
            }
        }

        for (int j = 0; j < _texts.Length; j++)
        {
            block.TextRow(at)[j] = words.Share(Names.Unguarded(row[_texts[j].Column]));
        }
    }

    private void ReadPairs(CellRows row, ParsedChunk chunk)
    {
        foreach (Channel tag in _tags)
        {
            // One tag's samples may end before another's.
            if (!row[tag.Time!.Date].IsEmpty || !row[tag.Column].IsEmpty)
            {
                if (!TryReadTime(row, tag.Time, chunk, out Stamp stamp))
                {
                    return;
                }

                AddSample(row, tag, tag.Name, stamp, chunk);
            }
        }

        CheckWidth(row);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSample(CellRows row, Channel channel, string tag, Stamp stamp, ParsedChunk chunk)
    {
        double value = _values.Read(row, channel, tag, chunk);
        chunk.Block.AddSample(stamp, tag, TableBlock.IsAbsent(value) ? double.NaN : value);
    }
}
