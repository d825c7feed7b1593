using System.Collections.Frozen;

namespace FastRecon.IO.Values;

/// <summary>The names that follow a time to give its zone.</summary>
internal static class Zones
{
    private static readonly (short Minutes, string Names)[] Offsets =
    [
        (0, "Z UT UTC GMT WET"), (60, "CET MEZ WEST WAT BST"), (120, "CEST MESZ EET SAST CAT"),
        (180, "EEST MSK EAT TRT"), (210, "IRST"), (240, "GST"), (300, "PKT"), (330, "IST"), (345, "NPT"),
        (420, "ICT WIB"), (480, "SGT HKT MYT PHT AWST WITA"), (540, "JST KST WIT"), (570, "ACST"), (600, "AEST"),
        (630, "ACDT"), (660, "AEDT"), (720, "NZST"), (780, "NZDT"), (-150, "NDT"), (-180, "ADT BRT ART CLST"),
        (-210, "NST"), (-240, "EDT AST CLT"), (-300, "EST CDT COT PET"), (-360, "CST MDT"), (-420, "MST PDT"),
        (-480, "PST AKDT"), (-540, "AKST"), (-600, "HST"),
    ];

    private static readonly FrozenDictionary<string, short>.AlternateLookup<ReadOnlySpan<char>> Abbreviations = Offsets
        .SelectMany(zone => zone.Names.Split(' ').Select(name => KeyValuePair.Create(name, zone.Minutes)))
        .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase).GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool TryFindOffset(ReadOnlySpan<char> name, out short minutes) =>
        Abbreviations.TryGetValue(name, out minutes);

    /// <summary>A zone such as America/Chicago, whose offset depends on the date.</summary>
    public static TimeZoneInfo? FindRegion(ReadOnlySpan<char> name) =>
        name is [>= 'A' and <= 'Z', ..] && name.Contains('/') && !name.ContainsAny('.', ' ', '\0')
        && TimeZoneInfo.TryFindSystemTimeZoneById(name.ToString(), out TimeZoneInfo? zone) ? zone : null;

    /// <summary>What an abbreviation that several countries use was taken to mean, or null for any other.</summary>
    public static string? Assumption(string name) => name switch
    {
        "IST" => "India's time",
        "CST" => "North America's central time",
        "AST" => "North America's Atlantic time",
        _ => null,
    };
}
