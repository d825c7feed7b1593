using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FastRecon.Kernels;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// One snapshot in a <see cref="Solver"/>: its readings, the variances that it is being solved with, and the last
/// solution.
/// </summary>
internal sealed class Lane
{
    // A reading of zero counts as this share of the row's smallest other, and never as so little that a variance
    // underflows.
    private const double ShareForZero = 1e-3, LeastReading = 1e-100;

    // Within these a product of pivots cannot overflow in one more step, so it needs no logarithm yet.
    private const double LeastProduct = 1e-50, MostProduct = 1e50;

    /// <summary>
    /// A reading this large is a historian's code for a failure. Any sum with it would lose the other readings.
    /// </summary>
    public const double Absurd = 1e20;

    private readonly LaneMemory _memory;
    private readonly Layout _layout;
    private readonly int _index;
    private readonly int[] _missing;
    private int _missingCount;

    public Lane(Solver solver, int index)
    {
        int n = solver.Plans.Plant.Count;
        Solver = solver;
        _memory = solver.Memory;
        _layout = solver.Plans.Layout;
        _index = index;
        Readings = new double[n];
        Sigmas = new double[n];
        _missing = new int[n];
        Iteration = new(this);
    }

    public Solver Solver { get; }

    public Plan Plan => Solver.Plan;

    public Iteration Iteration { get; }

    /// <summary>NaN where there is none.</summary>
    public double[] Readings { get; }

    /// <summary>The standard deviation of each sound reading, or 0.</summary>
    public double[] Sigmas { get; }

    /// <summary>The variables that have a sigma but no usable reading.</summary>
    public ReadOnlySpan<int> Missing => _missing.AsSpan(0, _missingCount);

    public double ChiSquare => Math.Max(0, this[_layout.ChiSquare]);

    public ref double this[int slot] => ref _memory[slot, _index];

    /// <summary>Lists the variables that have a sigma but no usable reading, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FindMissing(ReadOnlySpan<double> readings, double[] sigmas, Span<int> missing)
    {
        int count = 0;
        for (int j = FirstDoubt(readings, sigmas); j < readings.Length; j++)
        {
            if (!(Math.Abs(readings[j]) < Absurd) && sigmas[j] > 0)
            {
                missing[count++] = j;
            }
        }

        return count;
    }

    public ref double Variance(int variable) => ref this[_layout.Variances + variable];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Estimate(int variable) => this[_layout.Estimates + variable];

    public double Gradient(int variable) => this[_layout.Gradient + variable];

    public double Curvature(int variable) => this[_layout.Curvature + variable];

    /// <summary>The squared measurement test of a redundant variable: what deleting it would take off χ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Share(int variable)
    {
        double gradient = Gradient(variable);
        double curvature = Curvature(variable);
        return curvature > 0 ? gradient * gradient / curvature : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasShareAbove(int variable, double bar) =>
        Curvature(variable) > 0 ? Gradient(variable) * Gradient(variable) > bar * Curvature(variable) : bar < 0;

    /// <inheritdoc cref="Solver.Worst"/>
    public int Worst() => Solver.Worst(_index);

    /// <summary>
    /// Takes a snapshot with the plant's sigmas, as if the <paramref name="deleted"/> readings were missing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<double> readings, ReadOnlySpan<int> deleted = default)
    {
        PlanCache plans = Solver.Plans;
        readings.CopyTo(Readings);
        foreach (int j in deleted)
        {
            Readings[j] = double.NaN;
        }

        _missingCount = FindMissing(Readings, plans.Sigmas, _missing);
        double smallest = double.PositiveInfinity;
        for (int j = 0; j < Readings.Length; j++)
        {
            bool isRead = plans.Sigmas[j] > 0 && Math.Abs(Readings[j]) < Absurd;
            (Readings[j], Sigmas[j]) = isRead ? (Readings[j], plans.Sigmas[j]) : (double.NaN, 0);
            smallest = isRead && Readings[j] != 0 ? double.MinNative(smallest, Math.Abs(Readings[j])) : smallest;
        }

        // Without a floor, a reading of zero would be exact, and two such readings contradictory.
        double floor = Math.Max(LeastReading, ShareForZero * (double.IsFinite(smallest) ? smallest : 1));
        for (int j = 0; !plans.HasFixedMatrix && j < Readings.Length; j++)
        {
            if (Sigmas[j] > 0 && plans.Plant.AllVariables[j] is { SigmaIsRelative: true } variable)
            {
                Sigmas[j] = variable.SigmaFloor > 0 ? variable.SigmaAt(Readings[j])
                    : Sigmas[j] * Math.Max(Math.Abs(Readings[j]), floor);
            }
        }

        Commit();
    }

    /// <summary>Takes readings, NaN for none, with sigmas of the caller's own.</summary>
    public void Assume(ReadOnlySpan<double> readings, ReadOnlySpan<double> sigmas)
    {
        readings.CopyTo(Readings);
        sigmas.CopyTo(Sigmas);
        Commit();
    }

    /// <summary>Trusts every reading again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ResetVariances()
    {
        for (int j = 0; j < Sigmas.Length; j++)
        {
            Variance(j) = Sigmas[j] * Sigmas[j];
        }
    }

    /// <summary>The logarithm of the determinant that the likelihood of the readings has beside χ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogDeterminant()
    {
        Plan plan = Plan;
        double logarithm = 0;
        double product = 1;
        for (int i = 0; i < plan.DegreesOfFreedom + plan.Deductions.Length; i++)
        {
            double factor = i < plan.DegreesOfFreedom
                ? this[plan.Slots.Factor + plan.Pattern.Starts[i]]
                : Math.Pow(this[plan.Deductions[i - plan.DegreesOfFreedom].Pivot], -2);
            product *= factor > 0 ? factor : 1;
            if (product is not (> LeastProduct and < MostProduct))
            {
                logarithm += Math.Log(product);
                product = 1;
            }
        }

        return -(logarithm + Math.Log(product));
    }

    /// <summary>Skips the whole vectors in which nothing is missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FirstDoubt(ReadOnlySpan<double> readings, ReadOnlySpan<double> sigmas)
    {
        ReadOnlySpan<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(readings);
        ReadOnlySpan<Vector<double>> s = MemoryMarshal.Cast<double, Vector<double>>(sigmas);
        int i = 0;
        Vector<double> absurd = new(Absurd);
        while (i < x.Length
            && Vector.AndNot(Vector.GreaterThan(s[i], default), Vector.LessThan(Vector.Abs(x[i]), absurd)) == default)
        {
            i++;
        }

        return i * Vector<double>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Commit()
    {
        for (int j = 0; j < Readings.Length; j++)
        {
            this[_layout.Readings + j] = Readings[j];
            this[_layout.Point + j] = 0;
        }

        Correlation[] correlations = Solver.Plans.Plant.Correlations;
        for (int k = 0; k < correlations.Length; k++)
        {
            this[_layout.Covariances + k] =
                correlations[k].Coefficient * Sigmas[correlations[k].First] * Sigmas[correlations[k].Second];
        }

        ResetVariances();
        Iteration.Restart();
    }
}
