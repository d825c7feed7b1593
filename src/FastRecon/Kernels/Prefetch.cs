using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace FastRecon.Kernels;

/// <summary>
/// Asks for memory ahead of its use, so that fetching overlaps arithmetic. Any address is safe, mapped or not.
/// </summary>
internal static unsafe class Prefetch
{
    private const int Line = 8, MostAhead = 512;

    [MethodImpl(SimdMath.Inline)]
    public static void Lines(double* first, int count)
    {
        for (int i = 0; Sse.IsSupported && i < count; i += Line)
        {
            Sse.Prefetch0(first + i);
        }
    }

    /// <summary>The rows that follow this one in its table, or the start of them.</summary>
    [MethodImpl(SimdMath.Inline)]
    public static void After(ReadOnlySpan<double> row, int rows) =>
        Lines(
            (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(row)) + row.Length,
            Math.Min(MostAhead, rows * row.Length));
}
