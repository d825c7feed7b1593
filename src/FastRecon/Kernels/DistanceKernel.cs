using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// Mahalanobis distances with a row in each lane. That spends no work on the zeros of a triangular matrix and needs no
/// sums across lanes, and the rows to come are fetched from memory while the product runs.
/// </summary>
internal static unsafe class DistanceKernel<V> where V : unmanaged, ISimd<V>
{
    /// <summary>
    /// ‖L·(x − center)‖² for each row x, for a lower triangular L of order n. The scratch is n ×
    /// <see cref="Strip.Widest"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Distances(
        ReadOnlySpan<double> rows, double[] center, Matrix lower, Matrix scratch, Span<double> distances)
    {
        Debug.Assert(lower.Rows == lower.Columns && center.Length == lower.Rows);
        Debug.Assert(scratch.From(0).Length >= lower.Rows * Strip.Widest);
        int n = lower.Rows, width = 3 * V.Count;
        double* sums = stackalloc double[Strip.Widest];
        fixed (double* x = rows[..(distances.Length * n)], c = center, l = lower, lanes = scratch)
        {
            for (int first = 0; first < distances.Length; first += width)
            {
                int count = Math.Min(width, distances.Length - first);
                Transposition.Copy(x + (first * n), n, count, n, lanes, width);
                if (count > V.Count)
                {
                    SumSquares<Three>(lanes, c, l, lower.Stride, n, x + ((first + width) * n), sums);
                }
                else
                {
                    SumSquares<One>(lanes, c, l, lower.Stride, n, x + ((first + count) * n), sums);
                }

                new Span<double>(sums, count).CopyTo(distances[first..]);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void SumSquares<TWidth>(
        double* lanes, double* center, double* lower, nint stride, int n, double* upcoming, double* sums)
        where TWidth : struct, IStripWidth
    {
        int width = 3 * V.Count, vectors = TWidth.Vectors;
        Strip<V, double> total = default;
        for (int i = 0; i < n; i += 4, lower += 4 * stride)
        {
            int depth = Math.Min(i + 4, n);
            for (int k = i; k < depth; k++)
            {
                Strip<V, double>.Load(lanes + (k * width), vectors)
                    .Plus(V.All(-center[k]))
                    .Store(lanes + (k * width), vectors);
                Prefetch.Lines(upcoming + (k * width), vectors * V.Count);
            }

            Tile<V, double> tile = default;
            tile.AddProduct(lower, stride, 1, lanes, width, depth, vectors);
            total.AddSquares(tile.Row0, vectors);
            total.AddSquares(tile.Row1, vectors);
            total.AddSquares(tile.Row2, vectors);
            total.AddSquares(tile.Row3, vectors);
        }

        total.Store(sums, vectors);
    }
}
