using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>A symmetric matrix times one vector, for a row whose input depends on the row before.</summary>
internal static unsafe class FormKernel<V> where V : unmanaged, ISimd<V>
{
    /// <inheritdoc cref="TrackSet.Apply"/>
    [MethodImpl(Hot)]
    public static double Apply(Matrix precision, ReadOnlySpan<double> x, Span<double> gradient)
    {
        Debug.Assert(precision.Rows == precision.Columns);
        Debug.Assert(x.Length >= precision.PaddedColumns && gradient.Length >= precision.PaddedColumns);
        fixed (double* matrix = precision, vector = x, result = gradient)
        {
            nint n = precision.Rows, stride = precision.Stride, j = 0;
            for (; j + (4 * V.Count) <= precision.PaddedColumns; j += 4 * V.Count)
            {
                FourColumns(matrix + j, stride, vector, n, result + j);
            }

            for (; j < n; j += V.Count)
            {
                OneColumn(matrix + j, stride, vector, n, result + j);
            }

            V sum = default;
            for (j = 0; j < n; j += V.Count)
            {
                sum = V.MultiplyAdd(V.Load(vector + j), V.Load(result + j), sum);
            }

            return V.Sum(sum);
        }
    }

    /// <summary>Four registers of the product. Even and odd terms go apart, to keep eight sums in flight.</summary>
    [MethodImpl(Inline)]
    private static void FourColumns(double* column, nint stride, double* x, nint n, double* result)
    {
        V a0 = default, a1 = default, a2 = default, a3 = default;
        V b0 = default, b1 = default, b2 = default, b3 = default;
        for (nint i = 0; i < n; i += 2, column += 2 * stride)
        {
            V even = V.All(x[i]), odd = V.All(x[i + 1]);
            a0 = V.MultiplyAdd(even, V.Load(column), a0);
            a1 = V.MultiplyAdd(even, V.Load(column + V.Count), a1);
            a2 = V.MultiplyAdd(even, V.Load(column + (2 * V.Count)), a2);
            a3 = V.MultiplyAdd(even, V.Load(column + (3 * V.Count)), a3);
            b0 = V.MultiplyAdd(odd, V.Load(column + stride), b0);
            b1 = V.MultiplyAdd(odd, V.Load(column + stride + V.Count), b1);
            b2 = V.MultiplyAdd(odd, V.Load(column + stride + (2 * V.Count)), b2);
            b3 = V.MultiplyAdd(odd, V.Load(column + stride + (3 * V.Count)), b3);
        }

        V.Store(a0 + b0, result);
        V.Store(a1 + b1, result + V.Count);
        V.Store(a2 + b2, result + (2 * V.Count));
        V.Store(a3 + b3, result + (3 * V.Count));
    }

    /// <summary>One register of the product. The matrix has zero rows up to a multiple of four.</summary>
    [MethodImpl(Inline)]
    private static void OneColumn(double* column, nint stride, double* x, nint n, double* result)
    {
        V a = default, b = default, c = default, d = default;
        for (nint i = 0; i < n; i += 4, column += 4 * stride)
        {
            a = V.MultiplyAdd(V.All(x[i]), V.Load(column), a);
            b = V.MultiplyAdd(V.All(x[i + 1]), V.Load(column + stride), b);
            c = V.MultiplyAdd(V.All(x[i + 2]), V.Load(column + (2 * stride)), c);
            d = V.MultiplyAdd(V.All(x[i + 3]), V.Load(column + (3 * stride)), d);
        }

        V.Store(a + b + (c + d), result);
    }
}
