using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>What a row's distance is made of.</summary>
/// <param name="Distance">z·g, the squared Mahalanobis distance.</param>
/// <param name="LargestShare">The most that reconstructing one variable takes off it.</param>
internal readonly record struct RowShares(double Distance, double LargestShare);

/// <summary>The passes over a block of rows that come before and after a product.</summary>
internal static unsafe class RowKernel<V> where V : unmanaged, ISimd<V>
{
    /// <summary>
    /// Sets row <paramref name="at"/> of the block, and those after it, to (source − center) · factor.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Standardise(
        ReadOnlySpan<double> source, int stride, int rows, double[] center, double[] factor, Matrix block, int at)
    {
        Debug.Assert(Math.Min(center.Length, factor.Length) >= block.Columns && at + rows <= block.Rows);
        int n = block.Columns;
        if (n < V.Count)
        {
            RowKernel<Scalar>.Standardise(source, stride, rows, center, factor, block, at);
            return;
        }

        fixed (double* from = source[..(((rows - 1) * stride) + n)], c = center, f = factor, to = block.From(at))
        {
            double* x = from, z = to;
            for (int i = 0, last = n - V.Count; i < rows; i++, x += stride, z += block.Stride)
            {
                for (nint j = 0; j < last; j += V.Count)
                {
                    V.Store((V.Load(x + j) - V.Load(c + j)) * V.Load(f + j), z + j);
                }

                // The last vector overlaps the one before it rather than read past the caller's row.
                V.Store((V.Load(x + last) - V.Load(c + last)) * V.Load(f + last), z + last);
            }
        }
    }

    /// <summary>
    /// Copies rows with a zero for each cell that is NaN or beyond ±<paramref name="bound"/>, and counts those cells.
    /// </summary>
    [MethodImpl(Hot)]
    public static void ZeroGaps(Matrix block, double bound, Matrix filled, Span<int> gaps)
    {
        Debug.Assert(filled.Stride == block.Stride && gaps.Length <= Math.Min(block.Rows, filled.Rows));
        V limit = V.All(bound), one = V.All(1);
        fixed (double* from = block, to = filled)
        {
            double* z = from, y = to;
            for (int i = 0; i < gaps.Length; i++, z += block.Stride, y += block.Stride)
            {
                V count = default;
                for (nint j = 0; j < block.PaddedColumns; j += V.Count)
                {
                    V cell = V.Load(z + j);
                    V.Store(V.IfLess(V.Abs(cell), limit, cell, default), y + j);
                    count += V.IfLess(V.Abs(cell), limit, default, one);
                }

                gaps[i] = (int)V.Sum(count);
            }
        }
    }

    /// <summary>
    /// From rows z and their products g = Φz: every single-variable reconstruction at once, as g²/Φⱼⱼ.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Shares(Matrix block, Matrix gradients, Matrix inverseDiagonal, Span<RowShares> shares)
    {
        Debug.Assert(gradients.Stride == block.Stride && shares.Length <= Math.Min(block.Rows, gradients.Rows));
        Debug.Assert(inverseDiagonal.Columns == block.Columns);
        fixed (double* rows = block, products = gradients, inverse = inverseDiagonal)
        {
            double* z = rows, g = products;
            for (int i = 0; i < shares.Length; i++, z += block.Stride, g += block.Stride)
            {
                V distance = default, largest = default;
                for (nint j = 0; j < block.PaddedColumns; j += V.Count)
                {
                    V slope = V.Load(g + j);
                    distance = V.MultiplyAdd(V.Load(z + j), slope, distance);
                    largest = V.Max(largest, slope * slope * V.Load(inverse + j));
                }

                shares[i] = new(V.Sum(distance), V.Largest(largest));
            }
        }
    }

    /// <summary>
    /// Adds Σ w·row to <paramref name="sum"/>, and scales each row by √w so that the block's cross product is weighted.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Weigh(Matrix block, ReadOnlySpan<double> weights, Matrix sum)
    {
        Debug.Assert(weights.Length <= block.Rows && sum.Columns == block.Columns);
        fixed (double* rows = block, total = sum)
        {
            double* z = rows;
            for (int i = 0; i < weights.Length; i++, z += block.Stride)
            {
                V root = V.All(Math.Sqrt(weights[i]));
                for (nint j = 0; j < block.PaddedColumns; j += V.Count)
                {
                    V scaled = V.Load(z + j) * root;
                    V.Store(scaled, z + j);
                    V.Store(V.MultiplyAdd(scaled, root, V.Load(total + j)), total + j);
                }
            }
        }
    }
}
