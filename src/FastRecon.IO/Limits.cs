namespace FastRecon.IO;

/// <summary>
/// Sizes well above real use, beyond which a file is refused rather than left to exhaust the machine.
/// </summary>
internal static class Limits
{
    // Above a model's most tags with their time and verdicts, and within the 15 bits of a packed sample's tag.
    public const int Columns = 30_000;
    public const int LineBytes = 8 << 20;
    public const long WorkbookBytes = 2L << 30;
    public const long TransposedCells = 20_000_000;
}
