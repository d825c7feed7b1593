namespace FastRecon.IO.Layout;

/// <summary>Recognises a table with a column of times for each tag, before its values or after them.</summary>
internal sealed class Pairing(
    FilePlan plan, List<TimeColumn> times, int[] others, TableOptions options, Remarks remarks)
{
    private readonly Outline _outline = plan.Outline;

    private string[] Names => _outline.Names;

    /// <summary>Fills in the plan, or leaves it alone if the table is not of this kind.</summary>
    public bool TryPlan(bool isDemanded)
    {
        int[][] groups = times.Count == 0 ? [] : Groups();
        if (groups.Length == 0 || groups.Any(group => group.Length == 0) || !(isDemanded || LooksPaired(groups)))
        {
            return false;
        }

        remarks.Note($"{plan.Source.Name} has a column of times for each tag (see --layout).");
        plan.Layout = TableLayout.Pairs;
        foreach ((TimeColumn time, int[] group) in times.Zip(groups))
        {
            int quality = group.Length == 1 ? -1 : group.LastOrDefault(column => IsQuality(column, group), -1);
            QualityColumn? rule = quality < 0 ? null : new(quality, plan, options, remarks);
            plan.Channels.AddRange(group.Except([quality])
                .Select(column => new Channel(NameOf(time, column), column) { Time = time, Quality = rule }));
        }

        return true;
    }

    private bool IsQuality(int column, int[] group) =>
        Vocabulary.Stem(Names[column], Vocabulary.IsQuality) != Names[column]
            && (column != group[0] || QualityColumn.Shows(_outline, column, options));

    /// <summary>The columns that go with each time: a value, and perhaps its quality.</summary>
    private int[][] Groups()
    {
        int[] edges = [-1, .. times.Select(time => time.Date), Names.Length];
        int[][] between =
            [.. edges.Zip(edges.Skip(1), (from, to) => others.Where(column => column > from && column < to).ToArray())];
        bool timesLead = between[0].All(_outline.IsUnused);
        bool timesFollow = between[^1].All(column => _outline.IsUnused(column) || Vocabulary.IsQuality(Names[column]));
        return timesLead ? [.. between[1..].Select(InUse)] : timesFollow ? [.. Mirrored(between)] : [];

        int[] InUse(int[] group) => [.. group.Where((column, i) => i == 0 || !_outline.IsUnused(column))];
    }

    /// <summary>Values come before their times. A quality just after a time still belongs with it.</summary>
    private IEnumerable<int[]> Mirrored(int[][] between)
    {
        bool trails = between[^1].Any(column => !_outline.IsUnused(column));
        int[][] used = [.. between.Select(group => group.Where(column => !_outline.IsUnused(column)).ToArray())];
        return times.Select((_, i) => trails ? [.. used[i].Skip(i == 0 ? 0 : 1), .. used[i + 1].Take(1)] : used[i]);
    }

    /// <summary>
    /// A second column of dates may be no more than a remark, such as the last calibration or the time of loading.
    /// </summary>
    private bool LooksPaired(int[][] groups)
    {
        if (times.Count != 2)
        {
            return times.Count > 2;
        }

        string time = Names[times[1].Date], value = Names[groups[1][0]];
        return TimeColumns.IsConstant(_outline, times[0]) == TimeColumns.IsConstant(_outline, times[1])
            && (time.Length == 0 || value.Length == 0 || Vocabulary.IsValue(value)
                || Vocabulary.IsTime(time.TrimEnd(['.', '_', ' ', .. "0123456789"]))
                || Vocabulary.Stem(time, Vocabulary.IsTime) != time);
    }

    /// <summary>The tag is named over its values, over its times, or in a row above both.</summary>
    private string NameOf(TimeColumn time, int value) => _outline.Above
        .Where(row => row.Line < _outline.Header?.Line && row.Filled >= times.Count).Reverse()
        .SelectMany(row => new[] { row[value], row[time.Date] })
        .Prepend(Vocabulary.Stem(Names[time.Date], Vocabulary.IsTime))
        .Prepend(Vocabulary.Stem(Names[value], Vocabulary.IsValue))
        .FirstOrDefault(name => name.Length > 0, "");
}
