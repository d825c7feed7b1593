using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>One worker's cache-resident scratch for <see cref="PairKernel{V}"/>. A panel's rows lie across the lanes.</summary>
internal sealed class PairPanel(int columns)
{
    /// <summary>The rows in a panel: whole strips at every width.</summary>
    public const int Rows = 48;

    /// <summary>Stands for log 0.</summary>
    public const double Never = -1e300;

    /// <summary>The panel of Z, transposed and multiplied by the gain.</summary>
    public Matrix Packed { get; } = new(columns, Rows);

    /// <summary>The panel of W·Z, transposed.</summary>
    public Matrix Sums { get; } = new(columns, Rows);

    /// <summary>One square of W.</summary>
    public Matrix Weights { get; } = new(Rows, Rows);

    /// <summary>Row j holds the panel's offsets, or <see cref="Never"/> for its rows up to j.</summary>
    public Matrix MaskedOffsets { get; } = new(Rows, Rows);
}

/// <summary>
/// Sums over the pairs j &lt; i with weights w = 2^(gain · zᵢ·zⱼ + offsetᵢ + offsetⱼ). One square of W exists at a time:
/// a product gives its exponents, and a second product spends it, at 4n flops a pair.
/// </summary>
internal static unsafe class PairKernel<V> where V : unmanaged, ISimd<V>
{
    private const int Rows = PairPanel.Rows;

    /// <summary>
    /// For the panel of rows from <paramref name="first"/>, sets sumsᵢ = Σⱼ w zⱼ and adds each w to the degree of both
    /// its rows. Returns the largest exponent.
    /// </summary>
    [MethodImpl(Hot)]
    public static double SumPanel(Matrix z, ReadOnlySpan<double> offsets, double gain, int first, PairPanel panel, Matrix sums, Span<double> degrees)
    {
        Pack(z, offsets.Slice(first, Rows), gain, first, panel);
        double largest = PairPanel.Never;
        fixed (double* pz = z, pOffsets = offsets, pDegrees = degrees)
        fixed (double* packed = panel.Packed, weights = panel.Weights, masked = panel.MaskedOffsets, panelSums = panel.Sums)
        {
            for (int j = 0; j <= first; j += Rows)
            {
                double* square = pz + ((nint)j * z.Stride);
                for (int i = 0; i < Rows; i += 3 * V.Count)
                {
                    double* own = j == first ? masked + i : pOffsets + first + i;
                    SetExponents(square, z.Stride, z.Columns, pOffsets + j, packed + i, own, j == first ? Rows : 0, weights + i);
                    largest = double.MaxNative(largest, Exponentiate(weights + i, pDegrees + first + i));
                    AddWeightedRows(square, z.Stride, z.Columns, weights + i, panelSums + i);
                }

                AddRowSums(weights, pDegrees + j);
            }
        }

        for (int i = 0; i < Rows; i++)
        {
            for (int k = 0; k < z.Columns; k++)
            {
                sums[first + i, k] = panel.Sums[k, i];
            }
        }

        return largest;
    }

    [MethodImpl(Hot)]
    private static void Pack(Matrix z, ReadOnlySpan<double> offsets, double gain, int first, PairPanel panel)
    {
        panel.Sums.Clear();
        for (int i = 0; i < Rows; i++)
        {
            for (int k = 0; k < z.Columns; k++)
            {
                panel.Packed[k, i] = gain * z[first + i, k];
            }

            offsets.CopyTo(panel.MaskedOffsets[i]);
            panel.MaskedOffsets[i][..(i + 1)].Fill(PairPanel.Never);
        }
    }

    [MethodImpl(Hot)]
    private static void SetExponents(double* z, nint stride, int columns, double* offsets, double* packed, double* own, nint ownStride, double* exponents)
    {
        for (int j = 0; j < Rows; j += 4, z += 4 * stride, own += 4 * ownStride, offsets += 4, exponents += 4 * Rows)
        {
            Tile<V> tile = new()
            {
                Row0 = Shifted(own, offsets[0]),
                Row1 = Shifted(own + ownStride, offsets[1]),
                Row2 = Shifted(own + (2 * ownStride), offsets[2]),
                Row3 = Shifted(own + (3 * ownStride), offsets[3]),
            };
            tile.AddProduct(z, stride, 1, packed, Rows, columns);
            tile.Store(exponents, Rows);
        }
    }

    [MethodImpl(Inline)]
    private static Strip<V> Shifted(double* source, double offset)
    {
        V shift = V.All(offset);
        return new() { A = V.Load(source) + shift, B = V.Load(source + V.Count) + shift, C = V.Load(source + (2 * V.Count)) + shift };
    }

    [MethodImpl(Hot)]
    private static double Exponentiate(double* weights, double* degrees)
    {
        Strip<V> total = Strip<V>.Load(degrees);
        V largest = V.All(PairPanel.Never);
        for (int j = 0; j < Rows; j++, weights += Rows)
        {
            Strip<V> x = Strip<V>.Load(weights);
            largest = V.Max(largest, V.Max(x.A, V.Max(x.B, x.C)));
            Strip<V> w = new() { A = Exp2(x.A), B = Exp2(x.B), C = Exp2(x.C) };
            w.Store(weights);
            total.A += w.A;
            total.B += w.B;
            total.C += w.C;
        }

        total.Store(degrees);
        return V.Largest(largest);
    }

    [MethodImpl(Hot)]
    private static void AddWeightedRows(double* z, nint stride, int columns, double* weights, double* sums)
    {
        for (int k = 0; k < columns; k += 4, sums += 4 * Rows)
        {
            Tile<V> tile = Tile<V>.Load(sums, Rows);
            tile.AddProduct(z + k, 1, stride, weights, Rows, Rows);
            tile.Store(sums, Rows);
        }
    }

    [MethodImpl(Hot)]
    private static void AddRowSums(double* weights, double* degrees)
    {
        for (int j = 0; j < Rows; j++, weights += Rows)
        {
            V sum = default;
            for (int i = 0; i < Rows; i += 3 * V.Count)
            {
                sum += V.Load(weights + i) + V.Load(weights + i + V.Count) + V.Load(weights + i + (2 * V.Count));
            }

            degrees[j] += V.Sum(sum);
        }
    }
}
