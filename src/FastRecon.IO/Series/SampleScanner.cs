using System.Runtime.CompilerServices;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// The quick way through plain rows of a tag, a time and a value. Their cells mostly repeat those of a row before, so
/// comparing bytes takes the place of parsing. One thread uses it, for one piece of a file.
/// </summary>
internal sealed class SampleScanner(FilePlan plan, PlainRows rows, SeriesNames names, long firstLine)
{
    private (int Start, int Length) _time = (0, -1), _goodQuality = (0, -1);
    private Stamp _stamp;

    public static bool Suits(FilePlan plan) => plan is
    {
        Layout: TableLayout.Stacked, Time.IsOneCell: true, KeyColumns.Length: 1, EmptyColumns.Count: 0,
        Channels: [{ IsText: false }], Outline.HasDatedTitles: false,
    };

    /// <summary>
    /// Takes rows until one needs a closer look, and stands on that. Returns false after the last row.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Scan(TableBlock block)
    {
        PlainRows row = rows;
        int width = plan.Outline.Names.Length, time = plan.Time!.Date, key = plan.KeyColumns[0];
        int reading = plan.Channels[0].Column, quality = plan.Channels[0].Quality?.Column ?? -1;
        char mark = plan.DecimalMark;
        while (row.MoveNext())
        {
            // Nothing that starts with a digit or a letter is a comment.
            if (row.Count != width || row.Line < firstLine || row.Cell(0) is not [>= (byte)'0', ..]
                || !row.TryPlainNumber(reading, mark, out double value)
                || !(Repeats(time, _time) || TryReadTime(time))
                || !(quality < 0 || Repeats(quality, _goodQuality) || IsGood(quality))
                || names.Expected(row.Cell(key)) is not [string tag])
            {
                return true;
            }

            block.AddSample(_stamp, tag, value);
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Repeats(int column, (int Start, int Length) before) =>
        before.Length >= 0 && rows.Cell(column).SequenceEqual(rows.Bytes.Slice(before.Start, before.Length));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryReadTime(int column)
    {
        bool isTime = plan.Time!.TryRead(rows, plan.DateOrder, out _stamp) && _stamp.HasOffset == plan.HasOffsets;
        _time = isTime ? rows.Place(column) : (0, -1);
        return isTime;
    }

    private bool IsGood(int column)
    {
        bool isGood = plan.Channels[0].Quality!.Judge(rows) == true;
        _goodQuality = isGood ? rows.Place(column) : _goodQuality;
        return isGood;
    }
}
