namespace FastRecon.IO;

/// <summary>
/// Sizes well above real use, beyond which a file is refused rather than left to exhaust the machine.
/// </summary>
internal static class Limits
{
    public const int Columns = 20_000;
    public const int LineBytes = 8 << 20;
    public const long WorkbookBytes = 2L << 30;
    public const long TransposedCells = 20_000_000;
}
