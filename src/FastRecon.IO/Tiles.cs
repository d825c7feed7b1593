using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FastRecon.IO;

/// <summary>Turns rows into columns and back, four by four.</summary>
internal static class Tiles
{
    public const int Side = 4;

    /// <summary>
    /// Stores the first lanes of four vectors as a line, then their second lanes a stride further on, and so on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreTurned(
        Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d, Span<double> lines,
            int stride)
    {
        if (!Avx.IsSupported)
        {
            for (int lane = 0; lane < Side; lane++)
            {
                Vector256.Create(a[lane], b[lane], c[lane], d[lane]).CopyTo(lines[(lane * stride)..]);
            }

            return;
        }

        const byte LowerHalves = 0x20, UpperHalves = 0x31;
        Vector256<double> evenLeft = Avx.UnpackLow(a, b), evenRight = Avx.UnpackLow(c, d);
        Vector256<double> oddLeft = Avx.UnpackHigh(a, b), oddRight = Avx.UnpackHigh(c, d);
        Avx.Permute2x128(evenLeft, evenRight, LowerHalves).CopyTo(lines);
        Avx.Permute2x128(oddLeft, oddRight, LowerHalves).CopyTo(lines.Slice(stride, Side));
        Avx.Permute2x128(evenLeft, evenRight, UpperHalves).CopyTo(lines.Slice(2 * stride, Side));
        Avx.Permute2x128(oddLeft, oddRight, UpperHalves).CopyTo(lines.Slice(3 * stride, Side));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Load(ReadOnlySpan<double> values, int at) =>
        Vector256.Create(values.Slice(at, Side));
}
