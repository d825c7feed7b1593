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
    private readonly int[] _others;

    private Arrangement(CellSource source, TableOptions options, Remarks remarks)
    {
        (_options, _remarks, _outline) = (options, remarks, new(source, options, remarks));
        _plan = new(source, _outline);
        _times = TimeColumns.Find(source, _outline, options.TimeColumn);
        _others = [.. Enumerable.Range(0, Names.Length).Where(column => !_times.Exists(time => time.Covers(column)))];
    }

    private string[] Names => _outline.Names;

    public static FilePlan Plan(CellSource source, TableOptions options, Remarks remarks)
    {
        Arrangement arrangement = new(source, options, remarks);
        bool isArranged = options.Layout switch
        {
            TableLayout.Stacked => arrangement.TryStacked(isDemanded: true),
            TableLayout.Pairs => arrangement.TryPairs(isDemanded: true),
            TableLayout.Wide => arrangement.TryWide(),
            _ => arrangement.TryStacked(isDemanded: false) || arrangement.TryPairs(isDemanded: false) || arrangement.TryWide(),
        };
        arrangement._outline.DropBody();
        return isArranged ? arrangement._plan : throw source.Error(options.Layout switch
        {
            TableLayout.Stacked => "a long table needs a column of times, one of tags and one of values, and they were not found.",
            TableLayout.Pairs => "no columns of times with a column of values after each were found.",
            _ => "it has no column of readings. If it should have, check --separator and --header-row.",
        });
    }

    private int First(Func<int, bool> holds) => _others.FirstOrDefault(holds, -1);

    private bool IsUnused(int column) => Names[column].Length == 0 && _outline.Kind(column) == CellKind.Empty;

    private bool TryStacked(bool isDemanded)
    {
        int tag = First(column => Vocabulary.IsTag(Names[column]) && _outline.Kind(column) == CellKind.Text);
        tag = tag >= 0 ? tag : First(column => Vocabulary.IsTag(Names[column]));
        int value = First(column => Vocabulary.IsValue(Names[column]));
        int quality = First(column => Vocabulary.Key(Names[column]) == "opcquality") is >= 0 and int opc ? opc
            : First(column => Vocabulary.IsQuality(Names[column])) is >= 0 and int named ? named
            : First(column => column != value && Names[column].Length == 0 && QualityColumn.Shows(_outline.Cells(column), _options) && IsCodes(column));
        if (_times.Count > 0 && (tag < 0 || value < 0))
        {
            int[] texts = [.. _others.Where(column => column != quality && column != value && _outline.Kind(column) == CellKind.Text)];
            int[] numbers = [.. _others.Where(column => column != quality && column != tag && _outline.Kind(column) == CellKind.Number)];
            bool isNamed = tag >= 0;
            tag = isNamed ? tag : texts.FirstOrDefault(-1);
            value = value >= 0 ? value : numbers.FirstOrDefault(-1);
            if (!isDemanded && !(tag >= 0 && numbers.Length == 1 && (isNamed || SharesTimes(tag))))
            {
                return false;
            }
        }

        if (_times.Count == 0 || tag < 0 || value < 0)
        {
            return false;
        }

        (_plan.Layout, _plan.Time, _plan.NameColumn) = (TableLayout.Stacked, _times[0], tag);
        _plan.Channels.Add(new(Names[value], value) { Quality = quality < 0 ? null : new(quality, _plan, _options, _remarks) });
        string[] ignored = [.. _others.Except([tag, value, quality]).Select(column => Names[column]).Where(name => name.Length > 0)];
        _remarks.Note($"{_plan.Source.Name} has a row for each reading{(ignored.Length > 0 ? $"; not used: {Wording.List(ignored)}" : "")} (see --layout).");
        return true;
    }

    private bool IsCodes(int column) => _outline.Cells(column).Distinct().Count() <= 4 && (_outline.Kind(column) != CellKind.Number || column > 2);

    /// <summary>Different names at one time are tags. In a wide table, a column of text has one entry for each time.</summary>
    private bool SharesTimes(int column) => 2 * _outline.Body
        .GroupBy(row => (row[_times[0].Date], _times[0].Clock < 0 ? "" : row[_times[0].Clock]))
        .Where(rows => rows.DistinctBy(row => row[column]).Count() > 1)
        .Sum(rows => rows.Count()) > _outline.Body.Length;

    private bool TryPairs(bool isDemanded)
    {
        // The columns between one time and the next: a value, and perhaps its quality.
        int[][] groups = [.. _times.Select((time, i) => _others
            .Where(column => column > time.Date && (i + 1 == _times.Count || column < _times[i + 1].Date))
            .Where((column, position) => position == 0 || !IsUnused(column)).ToArray())];
        if (_times.Count == 0 || groups.Any(group => group.Length == 0) || _others.Any(column => column < _times[0].Date && !IsUnused(column))
            || !(isDemanded || _times.Count > 2 || (_times.Count == 2 && IsPairHeading(Names[_times[1].Date], Names[groups[1][0]]))))
        {
            return false;
        }

        _remarks.Note($"{_plan.Source.Name} has a column of times for each tag (see --layout).");
        _plan.Layout = TableLayout.Pairs;
        foreach ((TimeColumn time, int[] group) in _times.Zip(groups))
        {
            int quality = group.Skip(1).FirstOrDefault(column => Vocabulary.Stem(Names[column], Vocabulary.IsQuality) != Names[column], -1);
            QualityColumn? rule = quality < 0 ? null : new(quality, _plan, _options, _remarks);
            _plan.Channels.AddRange(group.Except([quality]).Select(column => new Channel(PairName(time, column), column) { Time = time, Quality = rule }));
        }

        return true;
    }

    /// <summary>A second column of dates may be no more than a remark, such as the last calibration.</summary>
    private static bool IsPairHeading(string time, string value) => time.Length == 0 || value.Length == 0 || Vocabulary.IsValue(value)
        || Vocabulary.IsTime(time.TrimEnd(['.', '_', ' ', .. "0123456789"])) || Vocabulary.Stem(time, Vocabulary.IsTime) != time;

    /// <summary>The tag is named over its values, over its times, or in a row above both.</summary>
    private string PairName(TimeColumn time, int value)
    {
        IEnumerable<string> above = _outline.Above.Where(row => row.Line < _outline.Header?.Line && row.Filled >= _times.Count).Reverse()
            .SelectMany(row => new[] { row[value], row[time.Date] });
        return above.Prepend(Vocabulary.Stem(Names[time.Date], Vocabulary.IsTime)).Prepend(Vocabulary.Stem(Names[value], Vocabulary.IsValue))
            .FirstOrDefault(name => name.Length > 0, "");
    }

    private bool TryWide()
    {
        _plan.Time = _times.FirstOrDefault();
        _plan.NameColumn = _plan.Time is null && First(column => !IsUnused(column)) is >= 0 and int first && IsLabels(first) ? first : -1;
        List<int> columns = [.. Enumerable.Range(0, Names.Length).Where(column => column != _plan.NameColumn && _plan.Time?.Covers(column) != true)];
        int lastUsed = columns.FindLast(column => !IsUnused(column));
        bool hasOneQuality = columns.Count(column => Vocabulary.IsQuality(Names[column])) == 1;
        foreach (int column in columns)
        {
            if (IsUnused(column) && (_outline.Header is not null || column > lastUsed))
            {
                _plan.EmptyColumns.Add(column);
            }
            else if (IsQualityOfLast(column))
            {
                QualityColumn quality = new(column, _plan, _options, _remarks);
                _plan.Channels[^1].Name = Vocabulary.Stem(_plan.Channels[^1].Name, Vocabulary.IsValue) is { Length: > 0 } stem ? stem : _plan.Channels[^1].Name;
                // A lone quality at the row's end speaks for the whole row.
                bool isForRow = hasOneQuality && column == lastUsed && Vocabulary.IsQuality(Names[column]);
                _plan.Channels[(isForRow ? 0 : ^1)..].ForEach(channel => channel.Quality ??= quality);
            }
            else
            {
                _plan.Channels.Add(new(Names[column], column) { IsText = _outline.Kind(column) is CellKind.Date or CellKind.Clock });
            }
        }

        WarnOfOddShapes();
        return _plan.Channels.Count > 0;
    }

    private bool IsLabels(int column) => _others.Length > 1 && (_outline.Kind(column) switch
    {
        CellKind.Text or CellKind.Clock or CellKind.Date => true,
        CellKind.Number => Vocabulary.IsLabel(Names[column]) || Vocabulary.IsTime(Names[column]) || IsMostlyNames(column)
            || (_outline.Header is not null && Names[column].Length == 0 && _outline.Cells(column).All(cell => cell.All(char.IsAsciiDigit))),
        _ => false,
    });

    private bool IsMostlyNames(int column) =>
        2 * _outline.Body.Where(row => row.Kind(column) == CellKind.Text).DistinctBy(row => row[column]).Count() > _outline.Body.Length;

    private bool IsQualityOfLast(int column)
    {
        string stem = Vocabulary.Stem(Names[column], Vocabulary.IsQuality);
        return stem != Names[column] && _plan.Channels is [.., Channel last] && last.Name.StartsWith(stem, StringComparison.OrdinalIgnoreCase)
            && (QualityColumn.Shows(_outline.Cells(column), _options) || _outline.Kind(column) == CellKind.Status)
            && (_outline.Kind(column) != CellKind.Number || _outline.Cells(column).Distinct().Count() <= 8);
    }

    private void WarnOfOddShapes()
    {
        string file = _plan.Source.Name;
        if (_outline.Header is null && !_options.Transpose && _outline.Body.Length is > 1 and int rows && rows < 1000 && Names.Length > Math.Max(100, 5 * rows)
            && _plan.Source.Rows().Take(Names.Length).Count() < Names.Length)
        {
            _remarks.Warn($"{file} has {Wording.Count(Names.Length, "column")} and fewer rows. If each row is a tag, give --transpose.");
        }

        if (_plan.NameColumn >= 0 && Vocabulary.IsTime(Names[_plan.NameColumn]) && _options.TimeColumn is null)
        {
            string example = Wording.Quote(_outline.Cells(_plan.NameColumn).First());
            _remarks.Warn($"{file}: {example} in the column '{Names[_plan.NameColumn]}' is not a full date, so the column is kept as row labels.");
        }
    }
}
