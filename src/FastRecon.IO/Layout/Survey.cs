using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// Reads ahead in a file, as far as it takes to settle the decimal mark, the order of dates and which columns are text.
/// </summary>
internal sealed class Survey
{
    private readonly FilePlan _plan;
    private readonly TableOptions _options;
    private readonly DecimalEvidence _decimals;
    private readonly DateEvidence[] _dates;
    private readonly ColumnEvidence[] _columns;

    private Survey(FilePlan plan, TableOptions options, CancellationToken cancellation)
    {
        _plan = plan;
        _options = options;
        _decimals = new(plan.Source);
        _dates = [.. plan.TimeColumns.Where(time => time.Form == TimeForm.Text && options.DateOrder is null)
            .Select(time => new DateEvidence(plan.Source, time))];
        _columns = [.. plan.Channels.Where(channel => !channel.IsText)
            .Select(channel => new ColumnEvidence(channel, options.Missing))];
        Scan(cancellation);
    }

    private bool KnowsMark => _options.DecimalMark is not null || _decimals.IsSettled;

    /// <summary>
    /// Completes the plans. A file that leaves a question open takes the answer that the others agree on.
    /// </summary>
    public static void Settle(
        IReadOnlyList<FilePlan> plans, TableOptions options, Remarks remarks, CancellationToken cancellation)
    {
        Survey[] surveys = [.. plans.Select(plan => new Survey(plan, options, cancellation))];
        char? mark = Agreed(surveys.Select(survey => survey._decimals.Proven));
        DateOrder? order = Agreed(surveys.SelectMany(survey => survey._dates).Select(dates => dates.Proven));
        HashSet<string> numeric = new(
            surveys.SelectMany(survey => survey._columns)
                .Where(column => column.HasNumbers)
                .Select(column => column.Channel.Name),
            StringComparer.OrdinalIgnoreCase);
        foreach (Survey survey in surveys)
        {
            survey.SettleColumns(numeric, remarks);
            survey._plan.DecimalMark = options.DecimalMark ?? survey._decimals.Decide(mark, remarks);
            survey.SettleTimes(order, remarks);
        }
    }

    private static T? Agreed<T>(IEnumerable<T?> answers)
        where T : struct => answers.OfType<T>().Distinct().ToArray() is [T only] ? only : null;

    private void Scan(CancellationToken cancellation)
    {
        ColumnEvidence[] open = _columns;
        long rows = 0;
        foreach (CellRows row in _plan.DataRows())
        {
            foreach (DateEvidence dates in _dates)
            {
                dates.Add(row);
            }

            foreach (ColumnEvidence column in open)
            {
                Look(row, column);
            }

            // The whole sample is heard before anything is taken as settled, so that one odd cell does not decide.
            if (++rows >= _plan.Outline.SampledRows && (rows == _plan.Outline.SampledRows || rows % 256 == 0))
            {
                cancellation.ThrowIfCancellationRequested();
                open = KnowsMark
                    ? [.. open.Where(column => !column.IsSettled && _plan.Layout == TableLayout.Wide)]
                    : open;
                if (open.Length == 0 && (_dates.Length == 0 || _dates.Any(dates => dates.IsSettled)))
                {
                    return;
                }
            }
        }
    }

    private void Look(CellRows row, ColumnEvidence column)
    {
        if (!double.IsNaN(row.Stored(column.Channel.Column)))
        {
            column.AddNumber();
            return;
        }

        ReadOnlySpan<char> text = row[column.Channel.Column];
        text = column.Channel.Units is not null && CellUnits.NumberOf(text) is { IsEmpty: false } number
            ? number
            : text;
        column.Add(text);
        _decimals.Add(text, row.Line);
    }

    private void SettleColumns(HashSet<string> numericElsewhere, Remarks remarks)
    {
        HashSet<string> statuses = [.. _columns
            .Where(column => column.HasNumbers && !column.IsText(column.Words))
            .SelectMany(column => column.Words)];
        foreach (ColumnEvidence column in _plan.Layout == TableLayout.Wide ? _columns : [])
        {
            Channel channel = column.Channel;
            channel.IsText = column.IsText(statuses)
                && (column.HasNumbers || channel.Name.Length == 0 || !numericElsewhere.Contains(channel.Name));
            if (channel.IsText
                && column.Words.All(
                    word => word is [>= '0' and <= '9', ..] or ['-' or '<' or '>' or '$' or '€', >= '0' and <= '9', ..])
                && _plan.Outline.Kind(channel.Column) is not (CellKind.Date or CellKind.Clock))
            {
                remarks.Warn(
                    $"{_plan.Source.Name}: '{channel.Name}' is kept as text, "
                        + $"because {Wording.Quote(column.Words.First())} is not a number.");
            }
        }

        SettleLeftOff(remarks);
        string[] names = Names.Distinct(
            [.. _plan.Channels.Select((channel, i) => channel.Name.Length > 0 ? channel.Name : $"tag{i + 1}")]);
        foreach ((Channel channel, string name) in _plan.Channels.Zip(names))
        {
            if (channel.Name.Length > 0 && channel.Name != name)
            {
                remarks.Warn(
                    $"{_plan.Source.Name}: the name '{channel.Name}' is repeated, "
                        + $"so column {channel.Column + 1} is called '{name}'.");
            }

            channel.Name = name;
        }
    }

    /// <summary>Loggers name columns for events and comments, which ordinary rows leave off.</summary>
    private void SettleLeftOff(Remarks remarks)
    {
        ColumnEvidence[] leftOff = [.. _columns.Where(column => column.Channel.Column >= _plan.Outline.UsualWidth)];
        if (leftOff.Length > 0 && _plan.Layout == TableLayout.Wide)
        {
            string names = Wording.List(leftOff.Select(column => Wording.Quote(column.Channel.Name)));
            remarks.Note($"{_plan.Source.Name}: most rows end before {names}.");
            Array.ForEach(leftOff, column => column.Channel.IsText |= !column.HasNumbers && !_options.PadRows);
        }
    }

    private void SettleTimes(DateOrder? elsewhere, Remarks remarks)
    {
        DateEvidence? dates =
            _dates.Where(found => found.IsUsed).OrderBy(found => found.Proven is null).FirstOrDefault();
        _plan.DateOrder = _options.DateOrder ?? dates?.Decide(elsewhere) ?? DateOrder.DayFirst;
        if (dates is not null)
        {
            remarks.Note(
                $"Dates were read with the {(_plan.DateOrder == DateOrder.DayFirst ? "day" : "month")} first (see "
                    + "--date-order).");
        }

        if (_plan.TimeColumns is [TimeColumn time, ..])
        {
            Stamp first = default;
            _plan.HasOffsets = _plan.DataRows()
                .Take(_plan.Outline.SampledRows)
                .Any(row => time.TryRead(row, _plan.DateOrder, out first)) && first.HasOffset;
            if (time.Form != TimeForm.Text)
            {
                remarks.Note($"Times were read as {NumericTime.Describe(time.Form)} (see --time-column).");
            }
        }
    }
}
