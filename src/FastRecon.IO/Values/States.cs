using System.Runtime.CompilerServices;

namespace FastRecon.IO.Values;

/// <summary>
/// Words such as ON and OFF among the readings of long data. They are 1 and 0 for a switch, but for an analyser OFF
/// means no reading, so they travel as marked NaNs until the tag's other samples have been seen.
/// </summary>
internal static class States
{
    private const long OffBits = 0x7FF8_0000_0000_0002, OnBits = 0x7FF8_0000_0000_0003;

    private static readonly Dictionary<string, long> Words = new[]
        {
            (Bits: OnBits, Words: "on true yes open opened running run active ein wahr auf"),
            (Bits: OffBits, Words: "off false no closed close stopped stop inactive aus falsch zu"),
        }
        .SelectMany(state => state.Words.Split(' ').Select(word => KeyValuePair.Create(word, state.Bits)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public static bool TryParse(ReadOnlySpan<char> text, out double state)
    {
        bool isState = Words.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out long bits);
        state = BitConverter.Int64BitsToDouble(bits);
        return isState;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsState(double value) => BitConverter.DoubleToInt64Bits(value) is OffBits or OnBits;

    /// <summary>A reading that no switch could give.</summary>
    public static bool IsAnalogue(double value) => value != 0 && value != 1 && !double.IsNaN(value);

    /// <summary>The value itself, or what a state means for its tag.</summary>
    public static double Resolve(double value, bool isAnalogue) =>
        !IsState(value) ? value : isAnalogue ? double.NaN : BitConverter.DoubleToInt64Bits(value) - OffBits;
}
