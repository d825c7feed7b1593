using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// Turns rows into lanes and back. .NET has no portable shuffle of two vectors, so the squares are written for x86.
/// </summary>
internal static unsafe class Transposition
{
    /// <summary>Sets to[j, i] = from[i, j], and touches nothing outside either rectangle.</summary>
    [MethodImpl(Hot)]
    public static void Copy(double* from, nint fromStride, int rows, int columns, double* to, nint toStride)
    {
        Debug.Assert(fromStride >= columns && toStride >= rows, "Rows do not overlap.");
        int least = Math.Min(rows, columns);
        if (Vector512.IsHardwareAccelerated && Avx512F.IsSupported && least >= 8)
        {
            CopySquares(8, from, fromStride, rows, columns, to, toStride);
        }
        else if (Avx.IsSupported && least >= 4)
        {
            CopySquares(4, from, fromStride, rows, columns, to, toStride);
        }
        else
        {
            CopySquares(1, from, fromStride, rows, columns, to, toStride);
        }
    }

    // The last square in each direction overlaps the one before it.
    [MethodImpl(Inline)]
    private static void CopySquares(
        int side, double* from, nint fromStride, int rows, int columns, double* to, nint toStride)
    {
        for (nint row = 0; row < rows; row += side)
        {
            for (nint column = 0, i = Math.Min(row, rows - side); column < columns; column += side)
            {
                nint j = Math.Min(column, columns - side);
                double* source = from + (i * fromStride) + j, destination = to + (j * toStride) + i;
                if (side == 8)
                {
                    Square8(source, fromStride, destination, toStride);
                }
                else if (side == 4)
                {
                    Square4(source, fromStride, destination, toStride);
                }
                else
                {
                    *destination = *source;
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Square4(double* from, nint fromStride, double* to, nint toStride)
    {
        Vector256<double> a = Vector256.Load(from), b = Vector256.Load(from + fromStride);
        Vector256<double> c = Vector256.Load(from + (2 * fromStride)), d = Vector256.Load(from + (3 * fromStride));
        StoreHalves(Avx.UnpackLow(a, b), Avx.UnpackLow(c, d), to, 2 * toStride);
        StoreHalves(Avx.UnpackHigh(a, b), Avx.UnpackHigh(c, d), to + toStride, 2 * toStride);
    }

    [MethodImpl(Inline)]
    private static void StoreHalves(Vector256<double> a, Vector256<double> b, double* to, nint stride)
    {
        Avx.Permute2x128(a, b, 0x20).Store(to);
        Avx.Permute2x128(a, b, 0x31).Store(to + stride);
    }

    [MethodImpl(Inline)]
    private static void Square8(double* from, nint fromStride, double* to, nint toStride)
    {
        double* lower = from + (4 * fromStride);
        Vector512<double> a = Vector512.Load(from), b = Vector512.Load(from + fromStride);
        Vector512<double> c = Vector512.Load(from + (2 * fromStride)), d = Vector512.Load(from + (3 * fromStride));
        Vector512<double> e = Vector512.Load(lower), f = Vector512.Load(lower + fromStride);
        Vector512<double> g = Vector512.Load(lower + (2 * fromStride)), h = Vector512.Load(lower + (3 * fromStride));
        StoreQuarters(
            Avx512F.UnpackLow(a, b),
            Avx512F.UnpackLow(c, d),
            Avx512F.UnpackLow(e, f),
            Avx512F.UnpackLow(g, h),
            to,
            2 * toStride);
        StoreQuarters(
            Avx512F.UnpackHigh(a, b),
            Avx512F.UnpackHigh(c, d),
            Avx512F.UnpackHigh(e, f),
            Avx512F.UnpackHigh(g, h),
            to + toStride,
            2 * toStride);
    }

    [MethodImpl(Inline)]
    private static void StoreQuarters(
        Vector512<double> a, Vector512<double> b, Vector512<double> c, Vector512<double> d, double* to, nint stride)
    {
        const byte Even = 0x88, Odd = 0xDD;
        Vector512<double> evenAb = Avx512F.Shuffle4x128(a, b, Even), evenCd = Avx512F.Shuffle4x128(c, d, Even);
        Vector512<double> oddAb = Avx512F.Shuffle4x128(a, b, Odd), oddCd = Avx512F.Shuffle4x128(c, d, Odd);
        Avx512F.Shuffle4x128(evenAb, evenCd, Even).Store(to);
        Avx512F.Shuffle4x128(oddAb, oddCd, Even).Store(to + stride);
        Avx512F.Shuffle4x128(evenAb, evenCd, Odd).Store(to + (2 * stride));
        Avx512F.Shuffle4x128(oddAb, oddCd, Odd).Store(to + (3 * stride));
    }
}
