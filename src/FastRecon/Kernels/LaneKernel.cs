using System.Diagnostics;
using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>
/// Where a sparse LDLᵀ factor has entries. Column j is <c>Rows[Starts[j]..Starts[j + 1]]</c>, ascending from the
/// diagonal. Row i, left of the diagonal, is the same range of <c>RowStarts</c> in <c>RowColumns</c> and
/// <c>RowEntries</c>.
/// </summary>
internal sealed record FactorPattern(int[] Starts, int[] Rows, int[] RowStarts, int[] RowColumns, int[] RowEntries)
{
    public int Order => Starts.Length - 1;

    /// <summary>The position of an entry of the symmetric matrix.</summary>
    public int Entry(int i, int j) =>
        i < j ? Entry(j, i) : Array.BinarySearch(Rows, Starts[j], Starts[j + 1] - Starts[j], i);
}

/// <summary>
/// The first slots of a factor's entries, of those of its inverse, of the right-hand side, and of twice its order in
/// scratch.
/// </summary>
internal readonly record struct FactorSlots(int Factor, int Inverse, int Solution, int Scratch, int SmallestPivot);

/// <summary>
/// Sparse algebra on one pattern, with a different matrix in each lane. No lane's result depends on another's.
/// </summary>
internal static unsafe class LaneKernel<V> where V : unmanaged, ILanes<V>
{
    // A pivot that is this small a share of its diagonal is rounding: its equation repeats the others and is left out.
    private const double LostPivot = 1e-14;

    // The tests of exact twins differ by less than this share.
    private const double Rounding = 1e-9;

    /// <summary>
    /// Runs instructions of the form result = (start ± Σ a·b) / divisor. Each is coded as the slots of result, start
    /// and divisor (negative for none), the number of products (negative to subtract), then the slots of each a and b.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Run(int[] program, LaneMemory memory)
    {
        fixed (double* first = memory)
        fixed (int* code = program)
        {
            V* slots = (V*)first;
            for (int* at = code, end = code + program.Length; at < end;)
            {
                int result = at[0], divisor = at[2], count = at[3];
                V start = slots[at[1]], sum = default;
                at += 4;
                Debug.Assert(memory.Holds(result, 1) && at + (2 * Math.Abs(count)) <= end, "The program is whole.");
                for (int* last = at + (2 * (count < 0 ? -count : count)); at < last; at += 2)
                {
                    sum = V.MultiplyAdd(slots[at[0]], slots[at[1]], sum);
                }

                sum = count < 0 ? start - sum : start + sum;
                slots[result] = divisor < 0 ? sum : sum / slots[divisor];
            }
        }
    }

    /// <summary>
    /// Writes which of the variables has the largest gradient² / curvature, or -1 if none is positive. Of several that
    /// differ only by rounding, it is the first.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Worst(int[] variables, int gradients, int curvatures, int result, LaneMemory memory)
    {
        Debug.Assert(memory.Holds(result, 1) && memory.Holds(Math.Max(gradients, curvatures), variables.Length));
        fixed (double* first = memory)
        {
            V* gradient = (V*)first + gradients, curvature = (V*)first + curvatures;
            V worst = V.All(-1), bar = default, margin = V.All(1 + Rounding);
            foreach (int j in variables)
            {
                V share = V.IfLess(default, curvature[j], gradient[j] * gradient[j] / curvature[j], default);
                worst = V.IfLess(bar, share, V.All(j), worst);
                bar = V.IfLess(bar, share, share * margin, bar);
            }

            ((V*)first)[result] = worst;
        }
    }

    /// <summary>
    /// Replaces the matrix by L below the diagonal and 1/D on it, and notes the smallest pivot as a share of its
    /// diagonal.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Factor(FactorPattern pattern, FactorSlots at, LaneMemory memory)
    {
        AssertShapes(pattern, at, memory);
        fixed (double* first = memory)
        fixed (int* starts = pattern.Starts, rows = pattern.Rows)
        fixed (int* rowStarts = pattern.RowStarts, columns = pattern.RowColumns, entries = pattern.RowEntries)
        {
            V* factor = (V*)first + at.Factor, column = (V*)first + at.Scratch, pivots = column + pattern.Order;
            V one = V.All(1), smallest = one;
            for (int j = 0; j < pattern.Order; j++)
            {
                Debug.Assert(rows[starts[j]] == j, "A column starts at its diagonal.");
                for (int p = starts[j]; p < starts[j + 1]; p++)
                {
                    column[rows[p]] = factor[p];
                }

                for (int q = rowStarts[j]; q < rowStarts[j + 1]; q++)
                {
                    Debug.Assert(
                        columns[q] < j && rows[entries[q]] == j, "A row lists its entries in earlier columns.");
                    V times = default(V) - (factor[entries[q]] * pivots[columns[q]]);
                    for (int p = entries[q], end = starts[columns[q] + 1]; p < end; p++)
                    {
                        column[rows[p]] = V.MultiplyAdd(times, factor[p], column[rows[p]]);
                    }
                }

                V pivot = pivots[j] = column[j], share = pivot / factor[starts[j]];
                share = V.IfLess(V.All(LostPivot), share, share, default);
                smallest = V.Min(smallest, share);
                V inverse = factor[starts[j]] = V.IfLess(default, share, one / pivot, default);
                for (int p = starts[j] + 1; p < starts[j + 1]; p++)
                {
                    factor[p] = column[rows[p]] * inverse;
                }
            }

            ((V*)first)[at.SmallestPivot] = smallest;
        }
    }

    /// <summary>Replaces the right-hand side by the solution.</summary>
    [MethodImpl(Hot)]
    public static void Solve(FactorPattern pattern, FactorSlots at, LaneMemory memory)
    {
        AssertShapes(pattern, at, memory);
        fixed (double* first = memory)
        fixed (int* starts = pattern.Starts, rows = pattern.Rows)
        fixed (int* rowStarts = pattern.RowStarts, columns = pattern.RowColumns, entries = pattern.RowEntries)
        {
            V* factor = (V*)first + at.Factor, x = (V*)first + at.Solution;
            for (int i = 0; i < pattern.Order; i++)
            {
                V sum = default;
                for (int q = rowStarts[i]; q < rowStarts[i + 1]; q++)
                {
                    sum = V.MultiplyAdd(factor[entries[q]], x[columns[q]], sum);
                }

                x[i] -= sum;
            }

            for (int j = pattern.Order - 1; j >= 0; j--)
            {
                V sum = default;
                for (int p = starts[j] + 1; p < starts[j + 1]; p++)
                {
                    sum = V.MultiplyAdd(factor[p], x[rows[p]], sum);
                }

                x[j] = (x[j] * factor[starts[j]]) - sum;
            }
        }
    }

    /// <summary>The entries of the inverse that lie in the factor's pattern (Takahashi, Fagan and Chin 1973).</summary>
    [MethodImpl(Hot)]
    public static void Invert(FactorPattern pattern, FactorSlots at, LaneMemory memory)
    {
        AssertShapes(pattern, at, memory);
        memory.Slots(at.Scratch, 2 * pattern.Order).Clear();
        fixed (double* first = memory)
        fixed (int* starts = pattern.Starts, rows = pattern.Rows)
        {
            V* factor = (V*)first + at.Factor;
            V* inverse = (V*)first + at.Inverse;
            V* column = (V*)first + at.Scratch;
            V* sums = column + pattern.Order;
            for (int j = pattern.Order - 1; j >= 0; j--)
            {
                int from = starts[j] + 1, to = starts[j + 1];
                for (int p = from; p < to; p++)
                {
                    column[rows[p]] = factor[p];
                    sums[rows[p]] = default;
                }

                V diagonal = factor[from - 1];
                for (int p = from, lastRow = rows[to - 1]; p < to; p++)
                {
                    int k = rows[p];
                    V own = factor[p], sum = V.MultiplyAdd(inverse[starts[k]], own, sums[k]);
                    for (int q = starts[k] + 1; q < starts[k + 1] && rows[q] <= lastRow; q++)
                    {
                        sums[rows[q]] = V.MultiplyAdd(inverse[q], own, sums[rows[q]]);
                        sum = V.MultiplyAdd(inverse[q], column[rows[q]], sum);
                    }

                    inverse[p] = default(V) - sum;
                    diagonal = V.MultiplyAdd(sum, own, diagonal);
                    column[k] = default;
                }

                inverse[from - 1] = diagonal;
            }
        }
    }

    [Conditional("DEBUG")]
    private static void AssertShapes(FactorPattern pattern, FactorSlots at, LaneMemory memory)
    {
        int entries = pattern.Starts[^1];
        Debug.Assert(memory.Lanes * sizeof(double) == sizeof(V), "A slot is one vector.");
        Debug.Assert(pattern.Rows.Length == entries && pattern.RowStarts.Length == pattern.Starts.Length);
        Debug.Assert(pattern.RowColumns.Length == entries - pattern.Order, "The rows list all but the diagonal.");
        Debug.Assert(pattern.RowEntries.Length == pattern.RowColumns.Length);
        Debug.Assert(memory.Holds(at.Factor, entries) && memory.Holds(at.Inverse, entries));
        Debug.Assert(memory.Holds(at.Solution, pattern.Order) && memory.Holds(at.Scratch, 2 * pattern.Order));
    }
}
