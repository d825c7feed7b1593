using System.CommandLine;
using System.Text;
using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Options;

/// <summary>
/// The DATA argument and the options that say how to read it, shared by every command that reads a table.
/// </summary>
/// <param name="canFollow">The command can work on data that keep coming, and so has <c>--follow</c>.</param>
internal sealed class DataOptions(bool canFollow = false)
{
    private const int MostCauses = 12;

    private readonly SourceOptions _source = new(canFollow);
    private readonly Option<string[]> _tags =
        Flags.Repeated("--tags", "A,B", "Keep only these columns. * stands for any text.");
    private readonly Option<string[]> _exclude = Flags.Repeated("--exclude", "A,B", "Leave these columns out.");
    private readonly Option<string?> _from =
        Flags.Text("--from", "TIME", "The first time to keep, such as 2026-03-14T12:45, or else a row's number.");
    private readonly Option<string?> _to =
        Flags.Text("--to", "TIME", "The last time or row to keep. A date alone takes in the whole day.");
    private readonly Option<string[]> _missing =
        Flags.Repeated("--missing", "VALUE", "A number or word that stands for no value. May be repeated.");
    private readonly Option<TimeSpan?> _interval =
        Flags.Duration("--interval", "Put the rows on a regular grid, such as 30s, 5min or 1h.");

    private readonly Option<Resampling?> _resample = Flags.Choice(
        "--resample", "How the grid gets its values. A mean is weighted by time. Default: hold.",
        ("hold", Resampling.Hold), ("interpolate", Resampling.Interpolate), ("mean", Resampling.Mean));

    private readonly Option<TimeSpan?> _maxGap =
        Flags.Duration("--max-gap", "The longest gap that the grid bridges. Default: ten times the tag's spacing.");

    private readonly Option<DateOrder?> _dateOrder = Flags.Choice(
        "--date-order",
        "The order of day, month and year.",
        ("dmy", DateOrder.DayFirst),
        ("mdy", DateOrder.MonthFirst),
        ("ymd", DateOrder.YearFirst));

    private readonly Option<char?> _separator = Flags.Parsed(
        "--separator",
        "CHAR",
        "The character between cells, or tab or space.",
        ParseSeparator,
        text => $"one character, tab or space, not '{text}'.");

    private readonly Option<char?> _decimal = Flags.Parsed<char?>(
        "--decimal",
        "point|comma",
        "The decimal mark.",
        text => text switch { "point" or "dot" or "." => '.', "comma" or "," => ',', _ => null },
        text => $"point or comma, not '{text}'.");

    private readonly Option<Encoding?> _encoding = Flags.Parsed(
        "--encoding",
        "NAME",
        "The text's encoding, such as windows-1251.",
        TextEncodings.Find,
        text => $"an encoding's name or code page, not '{text}'.");

    private readonly Option<string?> _sheet = Flags.Text("--sheet", "NAME", "The worksheet's name or number.");
    private readonly Option<int?> _headerRow =
        Flags.Whole("--header-row", "The line that holds the names, or 0 for none.", least: 0);
    private readonly Option<string?> _timeColumn =
        Flags.Text("--time-column", "NAME", "The time column's name or number, or none.");

    private readonly Option<string[]> _tagColumns =
        Flags.Repeated("--tag-column", "A,B", "The columns that name a row's series. Several are joined with a point.");

    private readonly Option<string?> _valueColumn =
        Flags.Text("--value-column", "NAME", "The column that holds the readings of a table with a row for each.");

    private readonly Option<TableLayout?> _layout = Flags.Choice(
        "--layout", "A column for each tag, a row for each reading, or a time and a value column for each tag.",
        ("wide", TableLayout.Wide), ("long", TableLayout.Stacked), ("pairs", TableLayout.Pairs));

    private readonly Option<string[]> _goodQuality =
        Flags.Repeated("--good-quality", "A,B", "The words or codes of a quality column that mean good.");
    private readonly Option<bool> _transpose = Flags.Switch("--transpose", "The file has a row for each tag.");
    private readonly Option<bool> _padRows =
        Flags.Switch("--pad-rows", "A row with too few cells lacks its last values.");
    private readonly Option<int?> _threads =
        Flags.Whole("--threads", "The most threads to use. Default: one for each processor.", least: 1, most: 4096);

    /// <summary>
    /// Adds the argument and the options. Called last, it leaves a command's own options first in the help.
    /// </summary>
    public void AddTo(Command command)
    {
        _source.AddTo(command);
        Option[] options =
        [
            _tags, _exclude, _from, _to, _missing, _interval, _resample, _maxGap, _dateOrder, _separator, _decimal,
            _encoding, _sheet, _headerRow, _timeColumn,
            _tagColumns, _valueColumn, _layout, _goodQuality, _transpose, _padRows, _threads,
        ];
        Array.ForEach(options, command.Add);
    }

    /// <summary>The data keep coming, and can be gone through only once.</summary>
    public bool Follows(Invocation call) => _source.Follows(call);

    /// <summary>Opens the data, and sets the run's thread limit.</summary>
    /// <param name="call">The run. With <c>--follow</c>, Ctrl-C then ends the rows instead of cancelling it.</param>
    /// <param name="earlier">What earlier runs of the same series left.</param>
    /// <param name="expectedTags">Tags that live long data have a column for, even before their first sample.</param>
    public TableReader Open(Invocation call, Resumption? earlier = null, IReadOnlyList<string>? expectedTags = null)
    {
        call.Run = call.Run with { Threads = call.Get(_threads) ?? call.Run.Threads };
        TableOptions options = Checked(Read(call)) with { Carry = earlier?.Carry };
        try
        {
            TableReader reader = _source.Open(call, options, earlier?.After, expectedTags ?? []);
            reader.Warnings.ToList().ForEach(call.Warn);
            return reader;
        }
        catch (Exception error) when (earlier is { MayBeEmpty: true } && HasNoRows(call, error))
        {
            return earlier.Carry.OpenEmpty("The data", options, call.Run);
        }
    }

    /// <summary>Tells the user what the reader found, once all rows have been read.</summary>
    public static void Report(Invocation call, TableReader reader)
    {
        reader.Warnings.ToList().ForEach(call.Warn);
        reader.Notes.ToList().ForEach(call.Summary.Note);
        foreach (IGrouping<string, BadReadings> cause in
            reader.BadReadings.GroupBy(bad => bad.Example).Take(MostCauses))
        {
            IEnumerable<string> counts = cause.GroupBy(bad => bad.Count, bad => bad.Tag)
                .Select(tags => $"{tags.Key:N0} {(tags.Count() > 1 ? "each " : "")}in {Wording.List(tags)}");
            call.Summary.Note(
                $"Readings missing as {Wording.Quote(cause.Key)} or the like: "
                    + $"{string.Join("; ", counts.Take(MostCauses))}"
                    + (counts.Count() > MostCauses ? "; fewer in other tags." : "."));
        }
    }

    /// <summary>A live run may be stopped while it waits for its first row.</summary>
    private static bool HasNoRows(Invocation call, Exception error) =>
        error is InputException { InnerException: NoRowsException }
            || (error is OperationCanceledException && call.IsLive);

    /// <summary>What is wrong whatever the data is wrong usage.</summary>
    private static TableOptions Checked(TableOptions options)
    {
        Flags.AsUsage(options.Check);
        foreach (string? bound in new[] { options.From, options.To }.Where(text => !long.TryParse(text, out _)))
        {
            Flags.AsUsage(() => SelectedSeries.ParseTime(bound, options, isEnd: bound != options.From));
        }

        return options;
    }

    private static char? ParseSeparator(string text) => text switch
    {
        "tab" or "\\t" or "\t" => '\t',
        "space" => ' ',
        "comma" => ',',
        "semicolon" => ';',
        [>= ' ' and <= '~' and not '"'] => text[0],
        _ => null,
    };

    private static string[] Split(string[]? lists) =>
        [.. (lists ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))];

    private TableOptions Read(Invocation call) => new()
    {
        Tags = call.Get(_tags) ?? [],
        Exclude = call.Get(_exclude) ?? [],
        From = call.Get(_from),
        To = call.Get(_to),
        Missing = [.. (call.Get(_missing) ?? []).SelectMany(
            text => NumberText.IsNumber(text) ? [text] : text.Split(',', StringSplitOptions.TrimEntries))],
        Interval = call.Get(_interval),
        Resampling = call.Get(_resample) ?? default,
        MaxGap = call.Get(_maxGap),
        DateOrder = call.Get(_dateOrder),
        Separator = call.Get(_separator),
        DecimalMark = call.Get(_decimal),
        Encoding = call.Get(_encoding),
        Sheet = call.Get(_sheet),
        HeaderRow = call.Get(_headerRow),
        TimeColumn = call.Get(_timeColumn),
        TagColumns = Split(call.Get(_tagColumns)),
        ValueColumn = call.Get(_valueColumn),
        Layout = call.Get(_layout),
        GoodQuality = Split(call.Get(_goodQuality)),
        Transpose = call.Get(_transpose),
        PadRows = call.Get(_padRows),
    };
}
