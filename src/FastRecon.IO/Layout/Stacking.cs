using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// Recognises a table whose rows name their series: a row for each reading, or for each device and time.
/// </summary>
internal sealed class Stacking(FilePlan plan, TimeColumn time, int[] others, TableOptions options, Remarks remarks)
{
    private readonly Outline _outline = plan.Outline;

    private string[] Names => _outline.Names;

    /// <summary>Fills in the plan, or leaves it alone if the table is not of this kind.</summary>
    public bool TryPlan(bool isDemanded)
    {
        int[] givenKeys =
            [.. options.TagColumns.Where(name => !plan.IsPartition(name)).Select(name => Find(name, "tags"))];
        int value = options.ValueColumn is string name ? Find(name, "readings") : FindValue();
        int quality = QualityColumn.FindForRow(_outline, [.. others.Except([value, .. givenKeys])], options);
        int[] rest = [.. others.Except([value, quality])];
        int[] keys = options.TagColumns.Count > 0 ? givenKeys : FindKeys(rest, value, isDemanded);
        int[] values = value >= 0 ? [value] : Readings([.. rest.Except(keys)], keys);
        if (keys.Length == 0 || values.Length == 0)
        {
            return false;
        }

        plan.Layout = TableLayout.Stacked;
        plan.Time = time;
        plan.KeyColumns = keys;
        plan.NameColumn = keys.Min();
        int[] spare = options.ValueColumn is null ? Spare(values, [.. rest.Except(keys)]) : [];
        plan.Channels.AddRange(spare.Length > 0
            ? [new(Names[values[0]], values[0]) { Alternatives = spare }]
            : values.Select(column => new Channel(Names[column], column)));
        int[] used = [.. keys, .. values, .. spare, quality, .. AddQualities(quality, [.. rest.Except(keys)])];
        Describe([.. others.Except(used).Select(column => Names[column]).Where(unused => unused.Length > 0)]);
        return true;
    }

    private int FindValue() => others.Where(column => Vocabulary.IsValue(Names[column]))
        .OrderBy(column => _outline.Kind(column) == CellKind.Text).FirstOrDefault(-1);

    private int Find(string given, string role) => _outline.Find(given, $"to take the {role} from");

    private int[] FindKeys(int[] columns, int value, bool isDemanded)
    {
        int[] candidates = [.. columns.Where(MayBeKey)];
        int[] named = [.. candidates.Where(column => Vocabulary.IsTag(Names[column]))
            .OrderBy(column => _outline.Kind(column) != CellKind.Text)
            .ThenBy(column => Vocabulary.IsWeakTag(Names[column])).Take(1)];
        if (candidates.Length == 0)
        {
            return [];
        }

        // A column named as a tag needs no more evidence where there is one column of readings for it to name.
        int[] readings = value >= 0 ? [value] : Readings([.. columns.Except(named)], named);
        bool hasOneReading = readings.Length == 1 || (readings.Length > 1 && Spare(readings, columns).Length > 0);
        int[] known = hasOneReading || isDemanded ? named : [];
        int[] open = [.. candidates.Except(known)];
        int[] keys = open.Length == 0 ? known
            : new SeriesKeys(plan.Source, _outline, time, open, options.DateOrder).Complete(known, open);
        return keys.Length == 0 && isDemanded ? candidates[..1] : keys;
    }

    private bool MayBeKey(int column) => _outline.Kind(column) switch
    {
        _ when Vocabulary.IsTag(Names[column]) =>
            _outline.Kind(column) != CellKind.Number || _outline.IsWholeNumbers(column),
        CellKind.Text => !Vocabulary.IsRemark(Names[column]) && !QualityColumn.Shows(_outline, column, options),
        CellKind.Number => Vocabulary.IsDevice(Names[column]) && _outline.IsWholeNumbers(column)
            && 2 * _outline.Cells(column).Distinct().Count() <= _outline.Body.Length,
        _ => false,
    };

    /// <summary>The columns of numbers, less those that only number the rows or the series.</summary>
    private int[] Readings(int[] columns, int[] keys)
    {
        int[] numbers = [.. columns.Where(column => _outline.Kind(column) == CellKind.Number
            && !QualityColumn.Shows(_outline, column, options))];
        int[] readings = [.. numbers.Where(column => !_outline.IsIndex(column) && !IsIdentifier(column, keys))];
        return readings.Length > 0 ? readings
            : numbers.Length > 0 ? numbers[^1..]
            : [.. columns.Where(column => Vocabulary.Key(Names[column]) == "state")];
    }

    private bool IsIdentifier(int column, int[] keys) =>
        Vocabulary.IsIdentifier(Names[column]) && _outline.IsWholeNumbers(column)
            && _outline.Body.GroupBy(row => row.Join(keys))
                .All(rows => rows.DistinctBy(row => row[column]).Count() == 1);

    /// <summary>
    /// A database has a column for each type of value, of which a row fills one. These follow the first.
    /// </summary>
    private int[] Spare(int[] values, int[] columns)
    {
        int[] typed = [.. columns.Union(values).Where(column => Vocabulary.IsTypedValue(Names[column]))];
        bool areExclusive = values.All(column => typed.Contains(column) || Vocabulary.IsValue(Names[column]))
            && _outline.Body.All(row => typed.Union(values).Count(column => row[column].Length > 0) <= 1);
        return areExclusive ? [.. typed.Except([values[0]])] : [];
    }

    /// <summary>Gives each reading its own quality, or else the row's. Returns the columns of the former.</summary>
    private List<int> AddQualities(int shared, int[] columns)
    {
        QualityColumn? forRow = shared < 0 ? null : new(shared, plan, options, remarks);
        List<int> used = [];
        foreach (Channel channel in plan.Channels)
        {
            int own = columns.FirstOrDefault(column => QualityColumn.Shows(_outline, column, options)
                && QualityColumn.IsNamedFor(Names[column], channel.Name), -1);
            channel.Quality = own < 0 ? forRow : new(own, plan, options, remarks);
            used.Add(own);
        }

        return used;
    }

    private void Describe(string[] unused)
    {
        string keys = Wording.List(plan.KeyColumns.Select(column => Names[column]));
        string rows = plan.Channels.Count > 1 ? $"each time and {keys}"
            : plan.KeyColumns.Length > 1 ? $"each reading, named by {keys}" : "each reading";
        string rest = unused.Length > 0 ? $"; not used: {Wording.List(unused)}" : "";
        remarks.Note($"{plan.Source.Name} has a row for {rows}{rest} (see --layout, --tag-column, --value-column).");
    }
}
