using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// Finds the columns that say which series a row belongs to. A column does so if its values run side by side in time:
/// they share times, take turns, or each start the period again. A mode or a remark does none of these.
/// </summary>
internal sealed class SeriesKeys
{
    // So many changes of a column, beyond the first rows, are evidence enough.
    private const int MostLateChanges = 50;

    // Of a column's changes, with two series half fall on one time, and with more series more.
    private const double SharedShare = 0.4;
    private readonly Outline _outline;
    private readonly List<Row> _rows;
    private readonly long _direction;

    /// <param name="source">The file.</param>
    /// <param name="outline">Its first rows.</param>
    /// <param name="time">Its times.</param>
    /// <param name="candidates">The columns that may be asked about.</param>
    /// <param name="order">The order of its dates, if that was given.</param>
    public SeriesKeys(CellSource source, Outline outline, TimeColumn time, int[] candidates, DateOrder? order)
    {
        _outline = outline;
        List<SampleRow> rows = [.. outline.Body, .. LateChanges(source, candidates)];
        DateOrder[] orders = order is DateOrder given ? [given] : [DateOrder.DayFirst, DateOrder.MonthFirst];
        _rows = orders.Select(one => Timed(rows, time, one))
            .OrderByDescending(timed => timed.Count)
            .ThenBy(timed => Steps(timed).Sum(step => Math.Abs((double)step)))
            .First();
        _direction = Steps(_rows).Sum(Math.Sign) < 0 ? -1 : 1;
    }

    /// <summary>
    /// The known keys, and those of the candidates that tell further series apart, in the file's order.
    /// </summary>
    public int[] Complete(IEnumerable<int> known, int[] candidates)
    {
        List<int> keys = [.. known];
        foreach (int column in candidates.Except(keys).OrderByDescending(IsNamedAsKey).ToArray())
        {
            if (Separates(column, [.. keys]))
            {
                keys.Add(column);
            }
        }

        return [.. keys.Order()];
    }

    private static List<Row> Timed(List<SampleRow> rows, TimeColumn time, DateOrder order)
    {
        List<Row> timed = [];
        using ObjectRows cursor = new([.. rows.Select(row => row.Cells)], 0);
        while (cursor.MoveNext())
        {
            if (time.TryRead(cursor, order, out Stamp stamp))
            {
                timed.Add(new(rows[(int)cursor.Line], stamp.Ticks));
            }
        }

        return timed;
    }

    private static IEnumerable<long> Steps(IEnumerable<Row> rows) =>
        rows.Zip(rows.Skip(1), (one, next) => next.Ticks - one.Ticks);

    private bool IsNamedAsKey(int column) =>
        Vocabulary.IsTag(_outline.Names[column]) || Vocabulary.IsDevice(_outline.Names[column]);

    /// <summary>
    /// A file sorted by series may show only one in its first rows. This adds the rows around later changes.
    /// </summary>
    private List<SampleRow> LateChanges(CellSource source, int[] candidates)
    {
        int[] constant = [.. candidates.Where(column => _outline.Cells(column).Distinct().Count() == 1
            && _outline.Cells(column).Count() == _outline.Body.Length)];
        List<SampleRow> found = [];
        if (constant.Length == 0 || _outline.IsWhole)
        {
            return found;
        }

        SampleRow last = _outline.Body[^1];
        long firstLine = last.Line;
        bool takesNext = false;
        foreach (CellRows row in source.Rows().Where(row => row.Line > firstLine))
        {
            bool isChange = false;
            foreach (int column in constant)
            {
                isChange |= !row[column].SequenceEqual(last[column]);
            }

            if (isChange || takesNext)
            {
                found.Add(last = new(row.Line, row.ToStrings()));
                takesNext = isChange;
            }

            if (found.Count >= MostLateChanges)
            {
                break;
            }
        }

        return found;
    }

    private bool Separates(int column, int[] keys)
    {
        Row[][] groups = [.. _rows.Where(row => row.Cells[column].Length > 0)
            .GroupBy(row => row.Cells.Join(keys)).Select(group => group.ToArray())];
        (Row From, Row To)[] steps = [.. groups.SelectMany(rows => rows.Zip(rows.Skip(1)))];
        (Row From, Row To)[] changes = [.. steps.Where(step => step.From.Cells[column] != step.To.Cells[column])];
        if (changes.Length == 0)
        {
            return false;
        }

        bool sharesTimes = 2 * groups.SelectMany(rows => rows.GroupBy(row => row.Ticks))
            .Where(rows => rows.DistinctBy(row => row.Cells[column]).Count() > 1)
            .Sum(rows => rows.Count()) > _rows.Count;
        bool recurs = 2 * _rows.DistinctBy(row => row.Cells[column]).Count() <= _rows.Count;
        if (sharesTimes && (recurs || keys.Length == 0 || IsNamedAsKey(column)))
        {
            return true;
        }

        bool startsAgain = changes.Count(StartsAgain) >= SharedShare * changes.Length
            && changes.Count(StartsAgain) > steps.Except(changes).Count(StartsAgain);
        bool takesTurns = changes.Length >= SharedShare * steps.Length && changes.Length > 1
            && (IsNamedAsKey(column) || (recurs && AreBunched(changes)));
        return startsAgain || takesTurns;
    }

    /// <summary>
    /// The time goes back to about where the file began, or further than a change of clocks would take it.
    /// </summary>
    private bool StartsAgain((Row From, Row To) step)
    {
        long back = _direction * (step.From.Ticks - step.To.Ticks);
        return back > TimeSpan.TicksPerHour || (back > 0 && back >= _direction * (step.To.Ticks - _rows[0].Ticks)
            && back != TimeSpan.TicksPerHour - UsualStep());
    }

    private long UsualStep() => Series.Spacing.Median(_rows.Select(row => _direction * row.Ticks));

    /// <summary>Devices are polled one just after another. Shifts take turns too, but evenly.</summary>
    private static bool AreBunched((Row From, Row To)[] changes)
    {
        double[] sizes = [.. changes.Select(step => Math.Abs((double)(step.To.Ticks - step.From.Ticks))).Order()];
        // The longest step may be an outage, so the pause between polls is taken from a little below it.
        double pause = sizes[(int)(0.98 * (sizes.Length - 1))];
        return sizes.Count(size => 5 * size < pause) >= SharedShare * sizes.Length;
    }

    private sealed record Row(SampleRow Cells, long Ticks);
}
