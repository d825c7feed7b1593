using System.Buffers;

namespace FastRecon.IO.Layout;

/// <summary>The words that historians and spreadsheets use for a table's parts. Case, spaces and punctuation do not count.</summary>
internal static class Vocabulary
{
    private static readonly SearchValues<char> WordBreaks = SearchValues.Create(" ._-:/([");

    private static readonly HashSet<string> Times = Set(
        "time date datetime dateandtime timestamp timestring localtime utc epoch unix unixtime ts zeit datum uhrzeit zeitstempel datumzeit datumuhrzeit "
        + "heure horodatage dateheure fecha hora fechahora tijd tid czas время дата 时间 日期 時刻 日時");

    private static readonly HashSet<string> Tags = Set(
        "tag tags tagname tagid tagpath varname variable variablename name point pointname pointid pipoint sensor sensorid sensorname signal signalname "
        + "item itemid itemname channel parameter metric attribute ipname messstelle capteur");

    private static readonly HashSet<string> Values = Set("value values valuey varvalue val reading measurement iptrendvalue wert messwert valeur valor valore");

    private static readonly HashSet<string> Qualities = Set(
        "quality opcquality dataquality qualitycode validity valid status statuscode q isgood good iptrendqstatus qualität qualitaet qualité calidad");

    private static readonly HashSet<string> Labels = Set("row index id sample label key no nr obs observation unnamed0 indexlevel0");

    private static readonly HashSet<string> Summaries = Set(
        "total totals grandtotal sum summe gesamt average avg mean mittelwert moyenne min max minimum maximum count stdev stddev end");

    private static readonly HashSet<string> Statuses = Set(
        "bad badinput badvalue na nan null none nil nodata nosample noresult missing error err iotimeout timeout shutdown intfshut commfail commerror scanoff "
        + "ptcreated configure calcfailed notconnect outofserv overrange underrange invalid uncertain failed nv undefined");

    private static readonly HashSet<string> Units = Set(
        "unit units uom einheit c f k °c °f degc degf bar barg bara mbar pa kpa mpa psi psig psia m mm cm ft m3h m³h nm3h m3s ls lh lmin gpm kg kgh kgs th "
        + "lbh mgl ppm ppb rpm hz v kv a ma w kw mw kwh ms s min h ph pct percent ntu");

    public static bool IsTime(string name) => Times.Contains(Key(name)) || (Words(name) is [string first, _, ..] words && StartsTime(first, words));

    public static bool IsTag(string name) => Tags.Contains(Key(name));

    public static bool IsValue(string name) => Values.Contains(Key(name));

    public static bool IsQuality(string name) => Qualities.Contains(Key(name));

    public static bool IsLabel(string name) => Labels.Contains(Key(name));

    public static bool IsSummary(string text) => Summaries.Contains(Key(text));

    /// <summary>Known status text. Other text among numbers is status text too, but only these words say so by themselves.</summary>
    public static bool IsStatus(string text) =>
        !text.Any(char.IsLetterOrDigit) || Statuses.Contains(Key(text)) || text is ['[', '-', ..] || IsSpreadsheetError(text);

    public static bool IsUnit(string text) => text is ['[', .., ']'] or ['(', .., ')'] or "%" or "-" || text.Contains('°') || Units.Contains(Key(text));

    /// <summary>Judged by a row's first cell. <c>#12</c> is a label.</summary>
    public static bool IsComment(ReadOnlySpan<char> first) => first is ['/', '/', ..] or ['*', ' ', ..] or "#"
        || (first is ['#', ..] && first[1..].ContainsAnyExceptInRange('0', '9') && !IsSpreadsheetError(first));

    /// <summary>The name without a last word of the given kind: <c>FI-101 Value</c> gives <c>FI-101</c>.</summary>
    public static string Stem(string name, Func<string, bool> isSuffix)
    {
        int cut = name.TrimEnd(')', ']').AsSpan().LastIndexOfAny(WordBreaks);
        return isSuffix(name) ? "" : cut > 0 && isSuffix(name[cut..]) ? name[..cut].TrimEnd(' ', '-', ':') : name;
    }

    public static string Key(string text) => string.Concat(text.Where(letter => char.IsLetterOrDigit(letter) || letter == '³')).ToLowerInvariant();

    private static bool IsSpreadsheetError(ReadOnlySpan<char> text) =>
        text is "#N/A" or "#NV" or "#N/D" or "#N/B" or "#NA" || (text is ['#', not ' ', .., '!' or '?'] && text.Length <= 10);

    /// <summary>As in <c>Time (s)</c> or <c>timestamp_utc</c>, and not <c>time_on_stream</c>.</summary>
    private static bool StartsTime(string first, string[] words) =>
        Times.Contains(first) && words.Skip(1).All(word => Times.Contains(word) || word is "s" or "ms" or "us" or "ns" or "sec" or "min" or "h" or "local");

    private static string[] Words(string name) => name.ToLowerInvariant().Split([' ', '_', '(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries);

    private static HashSet<string> Set(string words) => [.. words.Split(' ')];
}
