using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// One worker's cache-resident scratch for <see cref="PairKernel{V}"/>. A panel is cut into strips of three vectors, with its
/// rows across the lanes. The strip from row i is stored transposed, from row i of <see cref="Packed"/> and <see cref="Sums"/> on.
/// </summary>
internal sealed class PairPanel(int columns)
{
    /// <summary>The rows in a panel: whole strips at every width, and whole runs.</summary>
    public const int Rows = 192;

    /// <summary>The earlier rows that meet a strip at a time.</summary>
    public const int Run = 48;

    /// <summary>Stands for log 0.</summary>
    public const double Never = -1e300;

    /// <summary>The panel of Z, multiplied by the gain.</summary>
    public Matrix Packed { get; } = new(Rows, columns);

    /// <summary>The panel of W·Z.</summary>
    public Matrix Sums { get; } = new(Rows, columns);

    /// <summary>The weights of one run with one strip.</summary>
    public Matrix Weights { get; } = new(Run, Strip.Widest);

    /// <summary>For each row of the run, a vector of partial sums of its weights.</summary>
    public Matrix RunDegrees { get; } = new(Run, 8);
}

/// <summary>
/// Sums over the pairs j &lt; i with weights w = 2^(gain · zᵢ·zⱼ + offsetᵢ + offsetⱼ). One small block of W exists at a time:
/// a product gives its exponents, and a second product spends it, at 4n flops a pair.
/// </summary>
internal static unsafe class PairKernel<V> where V : unmanaged, ISimd<V>
{
    private const int Rows = PairPanel.Rows, Run = PairPanel.Run;

    private static int Width => 3 * V.Count;

    /// <summary>
    /// For the panel of rows from <paramref name="first"/>, sets sumsᵢ = Σⱼ w zⱼ and adds each w to the degree of both
    /// its rows. Returns the largest exponent.
    /// </summary>
    [MethodImpl(Hot)]
    public static double SumPanel(Matrix z, ReadOnlySpan<double> offsets, double gain, int first, PairPanel panel, Matrix sums, Span<double> degrees)
    {
        double largest = PairPanel.Never;
        nint stride = z.Stride;
        panel.Sums.Clear();
        fixed (double* pz = z, pSums = sums, pOffsets = offsets, pDegrees = degrees)
        fixed (double* packed = panel.Packed, weights = panel.Weights, panelSums = panel.Sums, runDegrees = panel.RunDegrees)
        {
            for (int i = 0; i < Rows; i += Width)
            {
                Transposition.Copy(pz + ((first + i) * stride), stride, Width, z.Columns, packed + (i * stride), Width);
            }

            TensorPrimitives.Multiply(panel.Packed.From(0), gain, panel.Packed.From(0));
            for (int j = 0; j < first + Rows; j += Run)
            {
                double* run = pz + (j * stride);
                for (int i = Math.Max(0, j - first); i < Rows; i += Width)
                {
                    SetExponents(run, stride, z.Columns, pOffsets + j, packed + (i * stride), pOffsets + first + i, weights);
                    DropLaterRows(weights, j - first - i);
                    largest = double.MaxNative(largest, Exponentiate(weights, pDegrees + first + i, (V*)runDegrees));
                    AddWeightedRows(run, stride, z.Columns, weights, panelSums + (i * stride));
                }

                Drain((V*)runDegrees, pDegrees + j);
            }

            for (int i = 0; i < Rows; i += Width)
            {
                Transposition.Copy(panelSums + (i * stride), Width, z.Columns, Width, pSums + ((first + i) * stride), stride);
            }
        }

        return largest;
    }

    [MethodImpl(Hot)]
    private static void SetExponents(double* z, nint stride, int columns, double* offsets, double* packed, double* own, double* exponents)
    {
        for (int j = 0; j < Run; j += 4, z += 4 * stride, offsets += 4, exponents += 4 * Width)
        {
            Tile<V> tile = new()
            {
                Row0 = Strip<V>.Load(own).Plus(V.All(offsets[0])),
                Row1 = Strip<V>.Load(own).Plus(V.All(offsets[1])),
                Row2 = Strip<V>.Load(own).Plus(V.All(offsets[2])),
                Row3 = Strip<V>.Load(own).Plus(V.All(offsets[3])),
            };
            tile.AddProduct(z, stride, 1, packed, Width, columns);
            tile.Store(exponents, Width);
        }
    }

    /// <summary>Keeps only the pairs j &lt; i, where the run starts <paramref name="lead"/> rows after the strip.</summary>
    [MethodImpl(Inline)]
    private static void DropLaterRows(double* exponents, int lead)
    {
        for (int j = Math.Max(0, -lead); j < Run; j++)
        {
            new Span<double>(exponents + (j * Width), Math.Min(Width, lead + j + 1)).Fill(PairPanel.Never);
        }
    }

    [MethodImpl(Hot)]
    private static double Exponentiate(double* weights, double* degrees, V* runDegrees)
    {
        Strip<V> total = Strip<V>.Load(degrees);
        V largest = V.All(PairPanel.Never);
        for (nint j = 0; j < Run; j++, weights += Width)
        {
            Strip<V> x = Strip<V>.Load(weights);
            largest = V.Max(largest, V.Max(x.A, V.Max(x.B, x.C)));
            Strip<V> w = new() { A = Exp2(x.A), B = Exp2(x.B), C = Exp2(x.C) };
            w.Store(weights);
            total.A += w.A;
            total.B += w.B;
            total.C += w.C;
            runDegrees[j] += w.A + w.B + w.C;
        }

        total.Store(degrees);
        return V.Largest(largest);
    }

    [MethodImpl(Hot)]
    private static void AddWeightedRows(double* z, nint stride, int columns, double* weights, double* sums)
    {
        for (int k = 0; k < columns; k += 4, sums += 4 * Width)
        {
            Tile<V> tile = Tile<V>.Load(sums, Width);
            tile.AddProduct(z + k, 1, stride, weights, Width, Run);
            tile.Store(sums, Width);
        }
    }

    [MethodImpl(Hot)]
    private static void Drain(V* partial, double* degrees)
    {
        for (int j = 0; j < Run; j++)
        {
            degrees[j] += V.Sum(partial[j]);
            partial[j] = default;
        }
    }
}
