using System.Runtime.InteropServices;
using FastRecon.Kernels;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Kernels;

/// <summary>Each kernel, at each width and each length of its tail, on operands that touch a guard page.</summary>
public class GuardPageTests
{
    // One more than a strip of the widest vectors, so every tail occurs.
    private const int Lengths = Strip.Widest + 1;

    public static TheoryData<int, Edge> Cases
    {
        get
        {
            TheoryData<int, Edge> cases = [];
            foreach (int bits in new[] { 64, 128, 256, 512 })
            {
                cases.Add(bits, Edge.Start);
                cases.Add(bits, Edge.End);
            }

            return cases;
        }
    }

    [UnixTheory, MemberData(nameof(Cases))]
    public void Products(int bits, Edge edge) => ForEachShape(bits, edge, (kernels, memory, rows, n) =>
    {
        Matrix a = memory.Matrix(rows, n, Ones), b = memory.Matrix(n, n, Ones);
        Matrix product = memory.Matrix(rows, n), cross = memory.Matrix(n, n);
        Span<double> norms = memory.Span(rows), gradient = memory.Span(b.PaddedColumns);
        kernels.Multiply(a, rows, b, product);
        kernels.AddCrossProduct(a, a, rows, cross, lowerOnly: n % 2 == 0);
        kernels.SquaredNorms(a, b, norms);
        double form = kernels.Track.Apply(b, memory.Span(b.PaddedColumns, j => j < n ? 1 : 0), gradient);
        Assert.Equal([n, rows, n * n * n, n * n], [product[rows - 1, n - 1], cross[n - 1, n - 1], norms[^1], form]);
    });

    [UnixTheory, MemberData(nameof(Cases))]
    public void Distances(int bits, Edge edge) => ForEachShape(bits, edge, (kernels, memory, rows, n) =>
    {
        Span<double> distances = memory.Span(rows);
        Matrix identity = memory.Matrix(n, n, (i, j) => i == j ? 1 : 0);
        kernels.Distances(
            memory.Span(rows * n, _ => 2), new double[n], identity, memory.Matrix(n, Strip.Widest), distances);
        Assert.Equal(4 * n, distances[^1]);
    });

    [UnixTheory, MemberData(nameof(Cases))]
    public void Passes_over_rows(int bits, Edge edge) => ForEachShape(bits, edge, (kernels, memory, rows, n) =>
    {
        Matrix block = memory.Matrix(rows, n), filled = memory.Matrix(rows, n), sum = memory.Matrix(1, n);
        RowShares[] shares = new RowShares[rows];
        kernels.Standardise(
            memory.Span(rows * n, _ => 1), n, rows, new double[n], [.. Enumerable.Repeat(1.0, n)], block, 0);
        kernels.ZeroGaps(block, bound: 9, filled, new int[rows]);
        kernels.Shares(filled, block, memory.Matrix(1, n, Ones), shares);
        kernels.Weigh(filled, memory.Span(rows, _ => 1), sum);
        Assert.Equal([n, rows], [shares[^1].Distance, sum[0, n - 1]]);
    });

    [UnixTheory, MemberData(nameof(Cases))]
    public void Bisquare(int bits, Edge edge) => ForEachShape(bits, edge, (kernels, memory, _, n) =>
    {
        Span<double> residuals = memory.Span(n, _ => 1), weights = memory.Span(n);
        kernels.BisquareWeights(residuals, scale: 2, memory.Span(n, _ => 3), weights);
        Assert.Equal([0.875 * n, 0.75], [kernels.BisquareSums(residuals, scale: 2).Loss, weights[^1]]);
    });

    [UnixTheory, MemberData(nameof(Cases))]
    public void Pairs(int bits, Edge edge)
    {
        const int Rows = PairSet.PanelRows;
        foreach ((int n, Precision precision) in Enumerable.Range(1, 9).Select(n => (n, (Precision)(n % 2))))
        {
            using GuardedMemory memory = new(edge);
            Matrix sums = memory.Matrix(Rows, n);
            Span<double> degrees = memory.Span(Rows);
            KernelSet.OfWidth(bits)
                .Pairs(memory.Matrix(Rows, n, Ones), memory.Span(Rows), gain: 0, precision)
                .SumPanel(0, sums, degrees);
            Assert.Equal(Rows - 1, degrees[0], 1e-3);
            Assert.Equal(Rows - 1, sums[Rows - 1, n - 1], 1e-3);
        }
    }

    [UnixTheory, MemberData(nameof(Cases))]
    public void Panels(int bits, Edge edge)
    {
        const int Height = 3, N = Panel.Columns;
        using GuardedMemory memory = new(edge);
        Span<float> panel = MemoryMarshal.Cast<double, float>(memory.Span(Height * N / 2));
        Span<float> product = MemoryMarshal.Cast<double, float>(memory.Span(N * N / 2));
        panel.Fill(2);
        KernelSet.OfWidth(bits).CrossProduct(panel, panel, N - 1, N - 1, product);
        Assert.Equal(4 * Height, product[^(N + 2)]);
    }

    [UnixTheory, MemberData(nameof(Cases))]
    public void Tracking(int bits, Edge edge) => ForEachShape(bits, edge, (kernels, memory, _, n) =>
    {
        TagSheet sheet = new(memory.Matrix(TagSheet.Lines, n, (line, _) => line == (int)Line.Reading ? 3 : 1));
        double[] ones = [.. Enumerable.Repeat(1.0, sheet.Cells.PaddedColumns)];
        kernels.Track.Survey(sheet, pace: 1);
        kernels.Track.Deviate(sheet, memory.Matrix(1, n));
        kernels.Track.Residuals(new(ones, ones), new(1, 0), sheet, Line.Residual);
        kernels.Track.Weigh(sheet);
        kernels.Track.Commit(sheet, weight: 1);
        Assert.Equal([2, 2], [sheet[Line.Previous, n - 1], sheet[Line.DeviationSum, n - 1]]);
    });

    /// <summary>Solves and inverts twice the identity, whose pattern is given as full.</summary>
    [UnixTheory, MemberData(nameof(Cases))]
    public void Lanes(int bits, Edge edge) => ForEachShape(bits, edge, (kernels, guarded, rows, n) =>
    {
        LaneSet set = rows % 2 == 0 ? kernels.Narrow : kernels.Wide;
        FactorPattern pattern = FullPattern(n);
        int entries = pattern.Rows.Length, lanes = Math.Min(rows, set.Lanes);
        FactorSlots at =
            new(0, entries, Solution: (2 * entries) + (2 * n) + 1, Scratch: (2 * entries) + 1, 2 * entries);
        LaneMemory memory = new(set.Lanes, guarded.Allocate);
        memory.Reserve(at.Solution + n);
        Array.ForEach(pattern.Starts[..^1], diagonal => memory.Slots(diagonal, 1).Fill(2));
        Span<double> solved = guarded.Span(lanes * n);

        memory.Write(at.Solution, n, set.Lanes - lanes, guarded.Span(lanes * n, _ => 6));
        set.Factor(pattern, at, memory);
        set.Solve(pattern, at, memory);
        set.Invert(pattern, at, memory);
        set.Worst([.. Enumerable.Range(0, n)], at.Solution, at.Solution, at.SmallestPivot, memory);
        set.Run([at.Solution + n - 1, at.Solution + n - 1, -1, 1, 0, at.Inverse], memory);
        memory.Read(at.Solution, n, set.Lanes - lanes, solved);
        Assert.Equal(3.25, solved[^1]);
    });

    private static double Ones(int row, int column) => 1;

    /// <summary>
    /// Every number of columns, each with two numbers of rows, which between them take every value too.
    /// </summary>
    private static void ForEachShape(int bits, Edge edge, Action<KernelSet, GuardedMemory, int, int> test)
    {
        for (int n = 1; n <= Lengths; n++)
        {
            using GuardedMemory memory = new(edge);
            test(KernelSet.OfWidth(bits), memory, n, n);
            test(KernelSet.OfWidth(bits), memory, Lengths + 2 - n, n);
        }
    }

    private static FactorPattern FullPattern(int n)
    {
        int[] all = [.. Enumerable.Range(0, n)], bounds = [.. all, n];
        int[] starts = [.. bounds.Select(j => (j * n) - (j * (j - 1) / 2))];
        return new(
            starts,
            [.. all.SelectMany(j => all[j..])],
            [.. bounds.Select(i => i * (i - 1) / 2)],
            [.. all.SelectMany(i => all[..i])],
            [.. all.SelectMany(i => all[..i].Select(j => starts[j] + i - j))]);
    }
}
