using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// Matrix products around <see cref="Tile{V, T}"/>. Each entry is summed in the order of its terms, wherever its row
/// lies in a tile, so a row's result does not depend on its neighbours.
/// </summary>
internal static unsafe class ProductKernel<V> where V : unmanaged, ISimd<V>
{
    // A strip of B this deep stays in the first-level cache while the rows of A pass by.
    private const int DepthBlock = 128;

    /// <summary>C = A·B for the first <paramref name="rows"/> rows.</summary>
    [MethodImpl(Hot)]
    public static void Multiply(Matrix a, int rows, Matrix b, Matrix c)
    {
        Debug.Assert(a.Columns >= b.Rows && c.Columns >= b.Columns && rows <= Math.Min(a.Rows, c.Rows));
        Debug.Assert(c != a && c != b, "The product is cleared first.");
        c.From(0)[..(Matrix.RoundUp(rows, 4) * c.Stride)].Clear();
        fixed (double* pa = a, pb = b, pc = c)
        {
            for (int k = 0; k < b.Rows; k += DepthBlock)
            {
                for (int j = 0; j < b.Columns; j += 3 * V.Count)
                {
                    Operands strip = new(
                        pa + k, a.Stride, 1, pb + ((nint)k * b.Stride) + j, b.Stride, Math.Min(DepthBlock, b.Rows - k));
                    AddStrip(strip, rows, b.Columns - j, pc + j, c.Stride);
                }
            }
        }
    }

    /// <summary>
    /// C += AᵀB over the first <paramref name="rows"/> rows; with <paramref name="lowerOnly"/>, at least its lower
    /// triangle.
    /// </summary>
    [MethodImpl(Hot)]
    public static void AddCrossProduct(Matrix a, Matrix b, int rows, Matrix c, bool lowerOnly)
    {
        Debug.Assert(rows <= Math.Min(a.Rows, b.Rows) && c.Rows >= a.Columns && c.Columns >= b.Columns);
        fixed (double* pa = a, pb = b, pc = c)
        {
            for (int k = 0; k < rows; k += DepthBlock)
            {
                for (int j = 0; j < b.Columns; j += 3 * V.Count)
                {
                    int top = lowerOnly ? j & ~3 : 0, depth = Math.Min(DepthBlock, rows - k);
                    Operands strip = new(
                        pa + ((nint)k * a.Stride) + top, 1, a.Stride, pb + ((nint)k * b.Stride) + j, b.Stride, depth);
                    AddStrip(strip, a.Columns - top, b.Columns - j, pc + ((nint)top * c.Stride) + j, c.Stride);
                }
            }
        }
    }

    /// <summary>The squared length of each row of A·B, which is never stored.</summary>
    [MethodImpl(Hot)]
    public static void SquaredNorms(Matrix a, Matrix b, Span<double> norms)
    {
        Debug.Assert(a.Columns >= b.Rows && norms.Length <= a.Rows);
        int rows = norms.Length;
        V* sums = stackalloc V[Matrix.RoundUp(rows, 4)];
        fixed (double* pa = a, pb = b)
        {
            for (int j = 0; j < b.Columns; j += 3 * V.Count)
            {
                Operands strip = new(pa, a.Stride, 1, pb + j, b.Stride, b.Rows);
                switch ((b.Columns - j + V.Count - 1) / V.Count)
                {
                    case 1: AddSquares<One>(strip, rows, sums); break;
                    case 2: AddSquares<Two>(strip, rows, sums); break;
                    default: AddSquares<Three>(strip, rows, sums); break;
                }
            }
        }

        for (int i = 0; i < rows; i++)
        {
            norms[i] = V.Sum(sums[i]);
        }
    }

    [MethodImpl(Inline)]
    private static void AddStrip(in Operands strip, int rows, int columns, double* c, nint stride)
    {
        switch ((columns + V.Count - 1) / V.Count)
        {
            case 1: AddStrip<One>(strip, rows, c, stride); break;
            case 2: AddStrip<Two>(strip, rows, c, stride); break;
            default: AddStrip<Three>(strip, rows, c, stride); break;
        }
    }

    [MethodImpl(Hot)]
    private static void AddStrip<TWidth>(in Operands strip, int rows, double* c, nint stride)
        where TWidth : struct, IStripWidth
    {
        for (int i = 0; i < rows; i += 4, c += 4 * stride)
        {
            Tile<V, double> tile = Tile<V, double>.Load(c, stride, TWidth.Vectors);
            tile.AddProduct(
                strip.A + (i * strip.ARow),
                strip.ARow,
                strip.AStep,
                strip.B,
                strip.BStride,
                strip.Depth,
                TWidth.Vectors);
            tile.Store(c, stride, TWidth.Vectors);
        }
    }

    [MethodImpl(Hot)]
    private static void AddSquares<TWidth>(in Operands strip, int rows, V* sums) where TWidth : struct, IStripWidth
    {
        for (int i = 0; i < rows; i += 4, sums += 4)
        {
            Tile<V, double> tile = default;
            tile.AddProduct(
                strip.A + (i * strip.ARow), strip.ARow, 1, strip.B, strip.BStride, strip.Depth, TWidth.Vectors);
            sums[0] = PlusSquares(sums[0], tile.Row0);
            sums[1] = PlusSquares(sums[1], tile.Row1);
            sums[2] = PlusSquares(sums[2], tile.Row2);
            sums[3] = PlusSquares(sums[3], tile.Row3);
        }
    }

    [MethodImpl(Inline)]
    private static V PlusSquares(V sum, in Strip<V, double> x) =>
        V.MultiplyAdd(x.A, x.A, V.MultiplyAdd(x.B, x.B, V.MultiplyAdd(x.C, x.C, sum)));

    /// <summary>The arguments of <see cref="Tile{V, T}.AddProduct"/> for the top tile of a strip.</summary>
    private readonly struct Operands(double* a, nint aRow, nint aStep, double* b, nint bStride, int depth)
    {
        public readonly double* A = a, B = b;
        public readonly nint ARow = aRow, AStep = aStep, BStride = bStride;
        public readonly int Depth = depth;
    }
}

/// <summary>The number of vectors in a strip, as a type, so that each gets a loop of its own.</summary>
internal interface IStripWidth
{
    static abstract int Vectors { get; }
}

internal readonly struct One : IStripWidth
{
    public static int Vectors => 1;
}

internal readonly struct Two : IStripWidth
{
    public static int Vectors => 2;
}

internal readonly struct Three : IStripWidth
{
    public static int Vectors => 3;
}
