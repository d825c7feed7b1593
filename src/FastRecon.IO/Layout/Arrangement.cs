using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>Decides a file's layout, and gives each column its role.</summary>
internal sealed class Arrangement
{
    private readonly FilePlan _plan;
    private readonly Outline _outline;
    private readonly TableOptions _options;
    private readonly Remarks _remarks;
    private readonly List<TimeColumn> _times;
    private readonly TimeColumn? _mainTime;
    private readonly int[] _others;

    private Arrangement(CellSource source, string? path, TableOptions options, Remarks remarks)
    {
        _options = options;
        _remarks = remarks;
        _outline = new(source, options, remarks);
        _plan = new(source, _outline) { Path = path };
        _times = TimeColumns.Find(source, _outline, options.TimeColumn);
        _mainTime = TimeColumns.Main(_times, source, _outline);
        _others = [.. Enumerable.Range(0, Names.Length).Except(_times.SelectMany(time => time.Columns))];
    }

    private string[] Names => _outline.Names;

    public static FilePlan Plan(CellSource source, string? path, TableOptions options, Remarks remarks)
    {
        Arrangement arrangement = new(source, path, options, remarks);
        bool hasTagColumn = options.TagColumns.Any(name => !arrangement._plan.IsPartition(name));
        TableLayout? layout = options.Layout ?? (hasTagColumn ? TableLayout.Stacked : null);
        bool isArranged = layout switch
        {
            TableLayout.Stacked => arrangement.TryStacked(isDemanded: true),
            TableLayout.Pairs => arrangement.TryPairs(isDemanded: true),
            TableLayout.Wide => arrangement.TryWide(),
            _ => arrangement.TryStacked(isDemanded: false) || arrangement.TryPairs(isDemanded: false)
                || arrangement.TryWide(),
        };
        if (!isArranged)
        {
            throw source.Error(layout switch
            {
                TableLayout.Stacked => "a long table needs a column of times, one of tags and one of values, and they "
                    + "were not found. Name them with --time-column, --tag-column and --value-column.",
                TableLayout.Pairs => "no columns of times with a column of values beside each were found.",
                _ => "it has no column of readings. If it should have, check --separator and --header-row.",
            });
        }

        CellUnits.Find(arrangement._plan, remarks);
        arrangement.WarnOfZones();
        arrangement._outline.DropBody();
        return arrangement._plan;
    }

    private bool TryStacked(bool isDemanded) =>
        _mainTime is not null && new Stacking(_plan, _mainTime, _others, _options, _remarks).TryPlan(isDemanded);

    private bool TryPairs(bool isDemanded) =>
        new Pairing(_plan, _times, _others, _options, _remarks).TryPlan(isDemanded);

    private bool TryWide()
    {
        _plan.Time = _mainTime;
        _plan.NameColumn = _mainTime is null ? FindLabels() : -1;
        List<int> columns =
            [.. Enumerable.Range(0, Names.Length).Except([_plan.NameColumn, .. _mainTime?.Columns ?? []])];
        int lastUsed = columns.FindLast(column => !_outline.IsUnused(column));
        List<int> qualities = [];
        foreach (int column in columns)
        {
            if (_outline.IsUnused(column) && (_outline.Header is not null || column > lastUsed))
            {
                _plan.EmptyColumns.Add(column);
            }
            else if (columns.Count > 1 && (column == columns[0] || IsFrameIndex(column)) && _outline.IsIndex(column))
            {
                _remarks.Note($"{_plan.Source.Name}: column {column + 1} only numbers the rows, and was left out.");
            }
            else if (QualityColumn.Shows(_outline, column, _options) || IsBadQuality(column))
            {
                qualities.Add(column);
            }
            else
            {
                AddChannel(column);
            }
        }

        qualities.Where(column => !TryAttach(column, isLone: qualities.Count == 1)).ToList().ForEach(AddChannel);
        _plan.Channels.Sort((one, other) => one.Column - other.Column);
        if (_options.ValueColumn is string given)
        {
            int value = _outline.Find(given, "to take the readings from");
            _plan.Channels.RemoveAll(channel => channel.Column != value);
        }

        WarnOfOddShapes();
        return _plan.Channels.Count > 0;
    }

    private void AddChannel(int column) => _plan.Channels.Add(new(Names[column], column)
    {
        IsText = _outline.Kind(column) is CellKind.Date or CellKind.Clock
            || _times.Exists(time => time.Date == column && time.Form != TimeForm.Year),
    });

    private bool IsFrameIndex(int column) => Names[column].StartsWith("__index_level_", StringComparison.Ordinal);

    private bool IsBadQuality(int column) =>
        _outline.Kind(column) == CellKind.Status
            && Vocabulary.Stem(Names[column], Vocabulary.IsQuality) != Names[column];

    /// <summary>A quality goes with the tag that it names, or else with its neighbour.</summary>
    /// <param name="column">The quality.</param>
    /// <param name="isLone">The file has no other, so at either end of the row it speaks for every tag.</param>
    private bool TryAttach(int column, bool isLone)
    {
        List<Channel> all = [.. _plan.Channels.Where(channel => _outline.Kind(channel.Column) != CellKind.Text
            || Math.Abs(channel.Column - column) == 1)];
        List<Channel> free = all.FindAll(channel => channel.Quality is null);
        Channel? before = free.Find(channel => channel.Column == column - 1);
        Channel? after = free.Find(channel => channel.Column == column + 1);
        string stem = Vocabulary.Stem(Names[column], Vocabulary.IsQuality);
        bool isOutside = all.TrueForAll(channel => channel.Column < column)
            || all.TrueForAll(channel => channel.Column > column || _outline.Kind(channel.Column) == CellKind.Text);
        List<Channel> owners = stem.Length == 0 && isLone && isOutside ? _plan.Channels
            : stem.Length == 0 ? [.. new[] { before, after }.OfType<Channel>().Take(1)]
            : [.. free.Where(channel => QualityColumn.IsNamedFor(Names[column], channel.Name))
                .Concat(before?.Name.StartsWith(stem, StringComparison.OrdinalIgnoreCase) == true ? [before] : [])
                .Take(1)];
        if (owners.Count == 0)
        {
            return false;
        }

        QualityColumn quality = new(column, _plan, _options, _remarks);
        owners.ForEach(channel => channel.Quality = quality);
        Channel named = owners[^1];
        named.Name = Vocabulary.Stem(named.Name, Vocabulary.IsValue) is { Length: > 0 } bare ? bare : named.Name;
        return true;
    }

    private int FindLabels()
    {
        int[] used = [.. _others.Where(column => !_outline.IsUnused(column))];
        return _others.Length <= 1 || used.Length == 0 ? -1
            : IsLabels(used[0]) ? used[0]
            : used.FirstOrDefault(IsFrameIndex, -1);
    }

    private bool IsLabels(int column) => _outline.Kind(column) switch
    {
        CellKind.Text or CellKind.Clock or CellKind.Date => !QualityColumn.Shows(_outline, column, _options),
        CellKind.Number => Vocabulary.IsLabel(Names[column]) || Vocabulary.IsTime(Names[column])
            || IsMostlyNames(column)
            || (_outline.Header is not null && Names[column].Length == 0 && _outline.IsWholeNumbers(column)),
        _ => false,
    };

    private bool IsMostlyNames(int column) =>
        2 * _outline.Body.Where(row => row.Kind(column) == CellKind.Text)
            .DistinctBy(row => row[column])
            .Count() > _outline.Body.Length;

    private void WarnOfZones()
    {
        string zone = _mainTime is null
            ? ""
            : _outline.Cells(Math.Max(_mainTime.Date, _mainTime.Clock)).First().Split(' ')[^1];
        if (Zones.Assumption(zone) is string meaning)
        {
            _remarks.Note(
                $"{zone} was taken as {meaning}. If it is another, the clock times are right and their offset is not.");
        }
    }

    private void WarnOfOddShapes()
    {
        string file = _plan.Source.Name;
        int rows = _outline.Body.Length;
        if (_outline.Header is null && !_options.Transpose && rows is > 1 and < 1000
            && Names.Length > Math.Max(100, 5 * rows)
            && _plan.Source.Rows().Take(Names.Length).Count() < Names.Length)
        {
            _remarks.Warn(
                $"{file} has {Wording.Count(Names.Length, "column")} and fewer rows. If each row is a tag, "
                    + "give --transpose.");
        }

        string name = _plan.NameColumn < 0 ? "" : Names[_plan.NameColumn];
        if (Vocabulary.IsTime(name) && Vocabulary.TimeUnit(name) is null && _options.TimeColumn is null)
        {
            string example = Wording.Quote(_outline.Cells(_plan.NameColumn).First());
            _remarks.Warn(
                $"{file}: {example} in the column '{name}' is not a full date, so the column is kept as row labels.");
        }
    }
}
