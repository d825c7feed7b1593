using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.Kernels;

namespace FastRecon.Statistics;

/// <summary>The positive semidefinite matrix Φ of a test statistic zᵀΦz.</summary>
internal interface IQuadraticForm
{
    ReadOnlySpan<double> Diagonal { get; }

    void CopyColumn(int variable, Span<double> column);
}

/// <summary>
/// Frees the variables of zᵀΦz one after another, each time giving the freed ones the values that minimise it. That is
/// reconstruction in PCA and serial elimination in reconciliation. Each step is one column of a Cholesky factor of Φ,
/// and steps are undone like a stack. Columns are kept, so rows with the same gaps share the work.
/// </summary>
/// <param name="size">The number of variables.</param>
/// <param name="tolerance">
/// A variable left with less than this share of its curvature depends on the freed ones.
/// </param>
internal sealed class Elimination(int size, double tolerance)
{
    private readonly List<Level> _levels = [new(size)];
    private readonly double[] _biases = new double[size];
    private IQuadraticForm? _form;
    private int _factored;

    public int Size => size;

    /// <summary>The number of variables that are free.</summary>
    public int Depth { get; private set; }

    /// <summary>What is left of the statistic.</summary>
    public double Value => double.MaxNative(0, _levels[Depth].Value);

    /// <summary>Φz at the minimum: zero for the free variables.</summary>
    public ReadOnlySpan<double> Gradient => _levels[Depth].Gradient.AsSpan(0, size);

    /// <summary>The diagonal of what is left of Φ: infinite for variables that are free, or depend on those.</summary>
    public ReadOnlySpan<double> Curvature => _levels[Depth].Curvature.AsSpan(0, size);

    /// <summary>The gradient and the curvature, padded for the kernels.</summary>
    public Slopes Slopes => new(_levels[Depth].Gradient, _levels[Depth].Curvature);

    /// <summary>Φz with no variable free, padded for the kernels.</summary>
    public Span<double> FirstGradient => _levels[0].Gradient;

    /// <summary>The variable that was freed at a depth.</summary>
    public int this[int depth] => _levels[depth + 1].Variable;

    public void Bind(IQuadraticForm form)
    {
        _form = form;
        _factored = 0;
        Depth = 0;
        ReadOnlySpan<double> diagonal = form.Diagonal;
        for (int j = 0; j < _levels[0].Curvature.Length; j++)
        {
            _levels[0].Curvature[j] = j < size && diagonal[j] > 0 ? diagonal[j] : double.PositiveInfinity;
        }
    }

    /// <summary>Begins a row from Φz and zᵀΦz.</summary>
    public void Start(ReadOnlySpan<double> gradient, double value)
    {
        gradient.CopyTo(FirstGradient);
        Start(value);
    }

    /// <summary>The same, when Φz is in <see cref="FirstGradient"/> already.</summary>
    public void Start(double value)
    {
        _levels[0].Value = value;
        Depth = 0;
    }

    /// <summary>How much freeing this variable would take off the statistic.</summary>
    public double Share(int variable)
    {
        Level top = _levels[Depth];
        return top.Gradient[variable] * top.Gradient[variable] / top.Curvature[variable];
    }

    /// <summary>One entry of <see cref="Solve"/>.</summary>
    public double Bias(int depth)
    {
        Solve(_biases);
        return _biases[depth];
    }

    public bool CanFree(int variable) => _levels[Depth].Curvature[variable] < double.PositiveInfinity;

    /// <summary>The first variable with the largest share, or -1 when none has any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Worst()
    {
        ReadOnlySpan<double> gradient = Gradient, curvature = Curvature;
        int worst = -1;
        double largest = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            double share = gradient[j] * gradient[j] / curvature[j];
            if (share > largest)
            {
                worst = j;
                largest = share;
            }
        }

        return worst;
    }

    /// <summary>The largest share of the variables from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LargestShare(int first)
    {
        Span<Vector<double>> gradient = Vectors(_levels[Depth].Gradient), curvature = Vectors(_levels[Depth].Curvature);
        Vector<double> largest = default;
        for (int i = first / Vector<double>.Count; i < gradient.Length; i++)
        {
            Vector<long> isWanted =
                Vector.GreaterThanOrEqual(Vector<long>.Indices, new(first - (i * Vector<double>.Count)));
            largest = Vector.MaxNative(
                largest,
                Vector.ConditionalSelect(isWanted, gradient[i] * gradient[i] / curvature[i], Vector<double>.Zero));
        }

        double result = 0;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            result = double.MaxNative(result, largest[lane]);
        }

        return result;
    }

    /// <summary>
    /// The first variable from <paramref name="first"/> on that can be freed and has at least this share, or -1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NextWithShare(double least, int first)
    {
        Span<Vector<double>> gradient = Vectors(_levels[Depth].Gradient), curvature = Vectors(_levels[Depth].Curvature);
        for (int i = first / Vector<double>.Count; i < gradient.Length; i++)
        {
            Vector<long> isFound = Vector.GreaterThanOrEqual(gradient[i] * gradient[i], least * curvature[i])
                & Vector.LessThan(curvature[i], new(double.PositiveInfinity))
                & Vector.GreaterThanOrEqual(Vector<long>.Indices, new(first - (i * Vector<double>.Count)));
            if (isFound != Vector<long>.Zero)
            {
                return (i * Vector<double>.Count) + Vector.IndexOfWhereAllBitsSet(isFound);
            }
        }

        return -1;
    }

    /// <summary>Frees a variable, unless it is free already or depends on those that are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Free(int variable)
    {
        if (!CanFree(variable))
        {
            return false;
        }

        if (_levels.Count == Depth + 1)
        {
            _levels.Add(new(size));
        }

        Level below = _levels[Depth], level = _levels[++Depth];
        if (Depth > _factored || level.Variable != variable)
        {
            Factor(below, level, variable);
        }

        level.Step = below.Gradient[variable] / level.Column[variable];
        level.Value = below.Value - (level.Step * level.Step);
        Subtract(below.Gradient, level.Step, level.Column, level.Gradient);
        return true;
    }

    /// <summary>Frees several variables. False when none of them was left to free.</summary>
    public bool Free(ReadOnlySpan<int> variables)
    {
        int depth = Depth;
        foreach (int variable in variables)
        {
            Free(variable);
        }

        return Depth > depth;
    }

    /// <summary>Fixes again all but the first <paramref name="depth"/> variables.</summary>
    public void Restore(int depth) => Depth = depth;

    /// <summary>
    /// For each free variable, in the order of freeing, its z minus the value that minimises the statistic.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> biases)
    {
        for (int k = Depth - 1; k >= 0; k--)
        {
            Level level = _levels[k + 1];
            double sum = level.Step;
            for (int i = k + 1; i < Depth; i++)
            {
                sum -= level.Column[this[i]] * biases[i];
            }

            biases[k] = sum / level.Column[level.Variable];
        }
    }

    /// <summary>The variance of a free variable given those that are not free: a diagonal entry of (L·Lᵀ)⁻¹.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Variance(int depth)
    {
        double variance = 0;
        for (int i = depth; i < Depth; i++)
        {
            double sum = i == depth ? 1 : 0;
            for (int k = depth; k < i; k++)
            {
                sum -= FactorEntry(i, k) * _biases[k];
            }

            _biases[i] = sum / FactorEntry(i, i);
            variance += _biases[i] * _biases[i];
        }

        return variance;
    }

    /// <summary>
    /// An entry of the lower triangular factor of Φ's free rows and columns, in the order of freeing.
    /// </summary>
    public double FactorEntry(int row, int column) => _levels[column + 1].Column[this[row]];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> Vectors(double[] values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Subtract(double[] from, double times, double[] other, double[] into)
    {
        Span<Vector<double>> x = Vectors(from), y = Vectors(other), result = Vectors(into);
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = x[i] - (times * y[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(Level below, Level level, int variable)
    {
        _form!.CopyColumn(variable, level.Column.AsSpan(0, size));
        for (int k = 1; k < Depth; k++)
        {
            Subtract(level.Column, _levels[k].Column[variable], _levels[k].Column, level.Column);
        }

        double pivot = Math.Sqrt(below.Curvature[variable]), inverse = 1 / pivot;
        Span<Vector<double>> column = Vectors(level.Column), first = Vectors(_levels[0].Curvature);
        Span<Vector<double>> before = Vectors(below.Curvature), after = Vectors(level.Curvature);
        for (int i = 0; i < column.Length; i++)
        {
            column[i] *= inverse;
            Vector<double> left = before[i] - (column[i] * column[i]);
            after[i] = Vector.ConditionalSelect(
                Vector.GreaterThan(left, tolerance * first[i]), left, new Vector<double>(double.PositiveInfinity));
        }

        level.Column[variable] = pivot;
        level.Curvature[variable] = double.PositiveInfinity;
        (level.Variable, _factored) = (variable, Depth);
    }

    private sealed class Level(int size)
    {
        public readonly double[] Column = Padded(size), Curvature = Padded(size), Gradient = Padded(size);
        public int Variable;
        public double Step, Value;

        private static double[] Padded(int size) =>
            new double[Matrix.RoundUp(size, Math.Max(Matrix.Line, Vector<double>.Count))];
    }
}
