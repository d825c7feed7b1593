using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Row-major columns of floats: for correlations, which need few digits and much memory.</summary>
internal static class Panel
{
    /// <summary>Whole strips at every width.</summary>
    public const int Columns = 192;
}

internal static unsafe class PanelKernel<V> where V : unmanaged, IRegister<V, float>
{
    // A strip this deep stays in the first-level cache while the other panel passes by.
    private const int DepthBlock = 128, Stride = Panel.Columns;

    /// <summary>C = AᵀB for panels of one height, in the first so many rows and columns of C at least.</summary>
    [MethodImpl(Hot)]
    public static void CrossProduct(ReadOnlySpan<float> a, ReadOnlySpan<float> b, int rows, int columns, Span<float> c)
    {
        Debug.Assert(a.Length == b.Length && a.Length % Stride == 0 && c.Length == Stride * Stride);
        Debug.Assert(rows <= Stride && columns <= Stride);
        c.Clear();
        fixed (float* left = a, right = b, product = c)
        {
            for (int k = 0, height = a.Length / Stride; k < height; k += DepthBlock)
            {
                for (int j = 0; j < columns; j += 3 * V.Count)
                {
                    int depth = Math.Min(DepthBlock, height - k);
                    AddStrip(left + (k * Stride), right + (k * Stride) + j, rows, depth, product + j);
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private static void AddStrip(float* a, float* b, int rows, int depth, float* c)
    {
        for (int i = 0; i < rows; i += 4, c += 4 * Stride)
        {
            Tile<V, float> tile = Tile<V, float>.Load(c, Stride);
            tile.AddProduct(a + i, 1, Stride, b, Stride, depth);
            tile.Store(c, Stride);
        }
    }
}
