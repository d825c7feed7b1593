using System.Buffers;

namespace FastRecon.IO.Layout;

/// <summary>
/// The words that historians and spreadsheets use for a table's parts. Case, spaces and punctuation do not count.
/// </summary>
internal static class Vocabulary
{
    private static readonly SearchValues<char> WordBreaks = SearchValues.Create(" ._-:/([");

    private static readonly HashSet<string> Times = Set(
        "time date datetime dateandtime timestamp tstamp timestring localtime utc epoch unix unixtime ts zeit datum "
        + "uhrzeit zeitstempel datumzeit datumuhrzeit heure horodatage dateheure fecha hora fechahora tijd tid czas "
        + "время дата 时间 日期 時刻 日時");

    private static readonly HashSet<string> TimeUnits =
        Set("s sec secs seconds ms us µs ns min mins minutes h hr hrs hours");

    private static readonly HashSet<string> Tags = Set(
        "tag tags tagname tagid tagindex tagpath varname variable variablename name point pointname pointid pipoint "
        + "sensor sensorid sensorname signal signalname signalid item itemid itemname channel channelid parameter "
        + "metric metricname attribute ipname messstelle capteur");

    // These name a series too, unless one of the words above does.
    private static readonly HashSet<string> WeakTags =
        Set("field entityid measurename series seriesid seriesname nodeid datapoint topic");

    private static readonly HashSet<string> Devices = Set(
        "device asset equipment machine station site plant meter node host location room zone area line well turbine "
        + "pump tank inverter building source entity thing instrument logger mote key id gerät anlage standort");

    private static readonly HashSet<string> Remarks = Set(
        "units uom engunits unitofmeasure einheit description comment comments remark remarks note notes timezone tz");

    private static readonly HashSet<string> Values = Set(
        "value values valuey varvalue val reading measurement iptrendvalue wert messwert valeur valor valore");

    private static readonly HashSet<string> NumberTypes =
        Set("int integer long bigint float double dbl real num numeric bool boolean");

    private static readonly HashSet<string> Qualities = Set(
        "quality opcquality dataquality qualitycode validity valid isvalid status statuscode q isgood good "
        + "iptrendqstatus integrity dataintegrity qualität qualitaet qualité calidad");

    // These are a quality only where their cells show it.
    private static readonly HashSet<string> Flags = Set("confidence flag flags qc qf qualityflag qcflag statusflags");

    private static readonly HashSet<string> Labels = Set(
        "row index id sample label key no nr obs observation unnamed0 indexlevel0 xvalue record recno rowid");

    private static readonly HashSet<string> Summaries = Set(
        "total totals grandtotal sum summe gesamt average avg mean mittelwert moyenne min max minimum maximum count "
            + "stdev stddev end");

    private static readonly HashSet<string> Statuses = Set(
        "bad badinput badvalue na nan null none nil nodata nosample noresult missing error err iotimeout timeout "
            + "shutdown intfshut commfail commerror scanoff "
        + "ptcreated configure calcfailed notconnect outofserv overrange underrange invalid uncertain failed nv "
        + "undefined");

    private static readonly HashSet<string> Units = Set(
        "unit units uom einheit c f k °c °f degc degf bar barg bara mbar pa kpa mpa psi psig psia m mm cm ft m3h m³h "
            + "nm3h m3s ls lh lmin gpm kg kgh kgs th "
        + "lbh mgl ppm ppb rpm hz v kv a ma w kw mw kwh ms s min h ph pct percent ntu hpa mv wh mwh m³ m³s kmh lux");

    public static bool IsTime(string name) =>
        Times.Contains(Key(name)) || (Words(name) is [string first, _, ..] words && StartsTime(first, words));

    /// <summary>The unit in a name such as <c>Time (s)</c>.</summary>
    public static string? TimeUnit(string name) => Words(name).Skip(1).FirstOrDefault(TimeUnits.Contains);

    public static bool IsTag(string name) => Tags.Contains(Key(name)) || IsWeakTag(name);

    public static bool IsWeakTag(string name) => WeakTags.Contains(Key(name));

    /// <summary>As in <c>device</c>, <c>StationID</c> or <c>asset_name</c>.</summary>
    public static bool IsDevice(string name) => Key(name) is string key
        && ((string[])["", "id", "name", "no", "number", "code"]).Any(
            end => key.EndsWith(end, StringComparison.Ordinal) && Devices.Contains(key[..^end.Length]));

    public static bool IsIdentifier(string name) => IsDevice(name) || IsLabel(name)
        || ((string[])["id", "no", "nr", "code", "index", "number"]).Any(
            end => Key(name).EndsWith(end, StringComparison.Ordinal));

    /// <summary>Text about a reading, which never names it.</summary>
    public static bool IsRemark(string name) => Remarks.Contains(Key(name));

    public static bool IsValue(string name) => Values.Contains(Key(name));

    /// <summary>As in <c>floatvalue</c>, <c>value_int</c> or <c>dbl_v</c>.</summary>
    public static bool IsTypedValue(string name) => Key(name) is string key
        && ((string[])["measurevalue", "value", "val", "v"]).Any(
            word => key.Contains(word, StringComparison.Ordinal) && NumberTypes.Contains(key.Replace(word, "")));

    public static bool IsQuality(string name) => Qualities.Contains(Key(name)) || IsFlag(name);

    public static bool IsFlag(string name) => Flags.Contains(Key(name));

    public static bool IsLabel(string name) => Labels.Contains(Key(name)) || name == "#";

    /// <summary>The name is one of some words with spaces between them.</summary>
    public static bool IsAmong(string name, string words) => words.Split(' ').Contains(Key(name));

    public static bool IsSummary(string text) => Summaries.Contains(Key(text));

    /// <summary>
    /// Known status text. Other text among numbers is status text too, but only these words say so by themselves.
    /// </summary>
    public static bool IsStatus(string text) =>
        !text.Any(char.IsLetterOrDigit) || Statuses.Contains(Key(text)) || text is ['[', '-', ..]
            || IsSpreadsheetError(text);

    public static bool IsUnit(string text) =>
        text is ['[', .., ']'] or ['(', .., ')'] or "%" or "-" || text.Contains('°') || Units.Contains(Key(text));

    /// <summary>Judged by a row's first cell. <c>#12</c> is a label.</summary>
    public static bool IsComment(ReadOnlySpan<char> first) => first is ['/', '/', ..] or ['*', ' ', ..] or "#"
        || (first is ['#', ..] && first[1..].ContainsAnyExceptInRange('0', '9') && !IsSpreadsheetError(first));

    /// <summary>The name without a last word of the given kind: <c>FI-101 Value</c> gives <c>FI-101</c>.</summary>
    public static string Stem(string name, Func<string, bool> isSuffix)
    {
        int cut = name.TrimEnd(')', ']').AsSpan().LastIndexOfAny(WordBreaks);
        return isSuffix(name) ? "" : cut > 0 && isSuffix(name[cut..]) ? name[..cut].TrimEnd(' ', '-', ':') : name;
    }

    public static string Key(string text) =>
        string.Concat(text.Where(letter => char.IsLetterOrDigit(letter) || letter == '³')).ToLowerInvariant();

    private static bool IsSpreadsheetError(ReadOnlySpan<char> text) =>
        text is "#N/A" or "#NV" or "#N/D" or "#N/B" or "#NA"
            || (text is ['#', not ' ', .., '!' or '?'] && text.Length <= 10);

    /// <summary>As in <c>Time (s)</c> or <c>timestamp_utc</c>, and not <c>time_on_stream</c>.</summary>
    private static bool StartsTime(string first, string[] words) =>
        Times.Contains(first)
            && words.Skip(1).All(word => Times.Contains(word) || TimeUnits.Contains(word) || word == "local");

    private static string[] Words(string name) =>
        name.ToLowerInvariant().Split([' ', '_', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries);

    private static HashSet<string> Set(string words) => [.. words.Split(' ')];
}
