using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// One small block of the weights exists at a time: a product gives its exponents, and a second product spends it, at
/// 4n flops a pair. A panel is cut into strips of three vectors, with its rows across the lanes.
/// </summary>
internal sealed unsafe class PairKernel<V, T> : PairSet
    where V : unmanaged, IRegister<V, T>
    where T : unmanaged, IFloatingPoint<T>
{
    // The earlier rows that meet a strip at a time, and how many of them a sum takes before it is added to the doubles.
    private const int Run = 48, RowsForEachSum = 64 * Run;
    private readonly Matrix _source;
    private readonly T[] _rounded, _offsets;
    private readonly double _gain;
    private readonly ScratchPool<Scratch> _scratch;

    /// <param name="z">The rows, in whole panels.</param>
    /// <param name="offsets">One for each row.</param>
    /// <param name="gain">The factor on their products.</param>
    public PairKernel(Matrix z, ReadOnlySpan<double> offsets, double gain)
    {
        Debug.Assert(offsets.Length % PanelRows == 0 && z.Rows >= offsets.Length, "The rows fill whole panels.");
        _source = z;
        _rounded = typeof(T) == typeof(double) ? [] : Converted(z.From(0));
        _offsets = Converted(offsets);
        _gain = gain;
        _scratch = new(() => new(z.Stride));
    }

    private static int Width => 3 * V.Count;

    [MethodImpl(Hot)]
    public override double SumPanel(int first, Matrix sums, Span<double> degrees)
    {
        Debug.Assert(first % PanelRows == 0 && first + PanelRows <= Math.Min(_offsets.Length, degrees.Length));
        Debug.Assert(sums.Rows >= first + PanelRows && sums.Columns == _source.Columns);
        Scratch panel = _scratch.Rent();
        Pack(first, panel);
        double largest = Never;
        for (int from = 0, end = first + PanelRows; from < end; from += RowsForEachSum)
        {
            largest =
                double.MaxNative(largest, SumRuns(first, from, Math.Min(end, from + RowsForEachSum), panel, degrees));
            Unpack(first, panel, sums, degrees);
        }

        _scratch.Return(panel);
        return largest;
    }

    private static T[] Converted(ReadOnlySpan<double> values)
    {
        T[] converted = new T[values.Length];
        TensorPrimitives.ConvertTruncating<double, T>(values, converted);
        return converted;
    }

    [MethodImpl(Hot)]
    private double SumRuns(int first, int from, int to, Scratch panel, Span<double> degrees)
    {
        double largest = Never;
        nint stride = _source.Stride;
        int columns = _source.Columns;
        fixed (double* exact = _source, runDegrees = degrees)
        fixed (T* rounded = _rounded, offsets = _offsets)
        {
            T* z = typeof(T) == typeof(double) ? (T*)exact : rounded;
            for (int j = from; j < to; j += Run)
            {
                T* run = z + (j * stride);
                for (int i = Math.Max(0, j - first); i < PanelRows; i += Width)
                {
                    T* strip = panel.Packed + (i * stride);
                    SetExponents(run, stride, columns, offsets + j, strip, offsets + first + i, panel.Weights);
                    DropLaterRows(panel.Weights, j - first - i);
                    largest =
                        double.MaxNative(largest, Exponentiate(panel.Weights, panel.Degrees + i, panel.RunDegrees));
                    AddWeightedRows(run, stride, columns, panel.Weights, panel.Sums + (i * stride));
                }

                Drain(panel.RunDegrees, runDegrees + j);
            }
        }

        return largest;
    }

    [MethodImpl(Hot)]
    private void Pack(int first, Scratch panel)
    {
        for (int i = 0; i < PanelRows; i++)
        {
            ReadOnlySpan<double> row = _source[first + i];
            T* lane = panel.Packed + LaneOf(i);
            for (int k = 0; k < row.Length; k++)
            {
                lane[k * Width] = T.CreateTruncating(_gain * row[k]);
            }
        }
    }

    /// <summary>Moves the panel's sums and degrees to the totals.</summary>
    [MethodImpl(Hot)]
    private void Unpack(int first, Scratch panel, Matrix sums, Span<double> degrees)
    {
        for (int i = 0; i < PanelRows; i++)
        {
            Span<double> row = sums[first + i];
            T* lane = panel.Sums + LaneOf(i);
            for (int k = 0; k < row.Length; k++)
            {
                row[k] += double.CreateTruncating(lane[k * Width]);
            }

            degrees[first + i] += double.CreateTruncating(panel.Degrees[i]);
        }

        new Span<T>(panel.Sums, PanelRows * _source.Stride).Clear();
        new Span<T>(panel.Degrees, PanelRows).Clear();
    }

    [MethodImpl(Inline)]
    private int LaneOf(int row) => ((row - (row % Width)) * _source.Stride) + (row % Width);

    [MethodImpl(Hot)]
    private static void SetExponents(T* z, nint stride, int columns, T* offsets, T* packed, T* own, T* exponents)
    {
        for (int j = 0; j < Run; j += 4, z += 4 * stride, offsets += 4, exponents += 4 * Width)
        {
            Tile<V, T> tile = new()
            {
                Row0 = Strip<V, T>.Load(own).Plus(V.Broadcast(offsets[0])),
                Row1 = Strip<V, T>.Load(own).Plus(V.Broadcast(offsets[1])),
                Row2 = Strip<V, T>.Load(own).Plus(V.Broadcast(offsets[2])),
                Row3 = Strip<V, T>.Load(own).Plus(V.Broadcast(offsets[3])),
            };
            tile.AddProduct(z, stride, 1, packed, Width, columns);
            tile.Store(exponents, Width);
        }
    }

    /// <summary>
    /// Keeps only the pairs j &lt; i, where the run starts <paramref name="lead"/> rows after the strip.
    /// </summary>
    [MethodImpl(Inline)]
    private static void DropLaterRows(T* exponents, int lead)
    {
        for (int j = Math.Max(0, -lead); j < Run; j++)
        {
            new Span<T>(exponents + (j * Width), Math.Min(Width, lead + j + 1)).Fill(T.CreateTruncating(Never));
        }
    }

    [MethodImpl(Hot)]
    private static double Exponentiate(T* weights, T* degrees, V* runDegrees)
    {
        Strip<V, T> total = Strip<V, T>.Load(degrees);
        V largest = V.All(Never);
        for (nint j = 0; j < Run; j++, weights += Width)
        {
            Strip<V, T> x = Strip<V, T>.Load(weights);
            largest = V.Max(largest, V.Max(x.A, V.Max(x.B, x.C)));
            Strip<V, T> w = new() { A = Exp2<V, T>(x.A), B = Exp2<V, T>(x.B), C = Exp2<V, T>(x.C) };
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
    private static void AddWeightedRows(T* z, nint stride, int columns, T* weights, T* sums)
    {
        for (int k = 0; k < columns; k += 4, sums += 4 * Width)
        {
            Tile<V, T> tile = Tile<V, T>.Load(sums, Width);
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

    /// <summary>One worker's memory, which stays in the cache.</summary>
    private sealed class Scratch
    {
        private readonly List<double[]> _owned = [];

        public Scratch(int stride)
        {
            Packed = Allocate(PanelRows * stride);
            Sums = Allocate(PanelRows * stride);
            Degrees = Allocate(PanelRows);
            Weights = Allocate(Run * Width);
            RunDegrees = (V*)Allocate(Run * V.Count);
        }

        /// <summary>The panel of Z times the gain, each strip transposed.</summary>
        public T* Packed { get; }

        /// <summary>The panel of W·Z, in the same layout.</summary>
        public T* Sums { get; }

        public T* Degrees { get; }

        /// <summary>The weights of one run with one strip.</summary>
        public T* Weights { get; }

        /// <summary>For each row of the run, a vector of partial sums of its weights.</summary>
        public V* RunDegrees { get; }

        private T* Allocate(int length)
        {
            ArraySegment<double> memory = Storage.Pinned(length);
            _owned.Add(memory.Array!);
            return (T*)Unsafe.AsPointer(ref memory.AsSpan()[0]);
        }
    }
}
