using System.Runtime.CompilerServices;

namespace FastRecon.Reconciliation.Solving;

/// <summary>A snapshot's solution, without and with its <see cref="Bounds"/>.</summary>
/// <param name="Free">The lane that was solved without them.</param>
/// <param name="Final">The lane to give out, which is the same where none binds. Null if there is no solution.</param>
internal readonly record struct Solution(Lane Free, Lane? Final)
{
    /// <summary>Whether the bounds moved the estimates further than noise would.</summary>
    public bool IsInConflict { get; init; }

    /// <summary>The variables that are beyond their bounds by no more than their noise, and get no value.</summary>
    public int[] Vague { get; init; } = [];

    /// <summary>A variable's estimate, with rounding beyond a bound taken off. NaN if it is unobservable.</summary>
    public double Value(int j)
    {
        PlantVariable variable = Free.Solver.Plans.Plant.AllVariables[j];
        return Final!.Plan.Classes[j] == VariableClass.Unobservable
            ? double.NaN
            : Math.Clamp(Final.Estimate(j), variable.Min, variable.Max);
    }

    /// <summary>Reads the values, and their deviations if there is room for them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Span<double> values, Span<double> deviations)
    {
        Lane lane = Final!;
        lane.Solver.Uncertainty.Deviations(lane, deviations);
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = lane.Estimate(j);
        }

        // A lane within bounds has a slack variable for each, after the plant's own.
        foreach (int j in lane.Plan.Unobservable)
        {
            if (j < values.Length)
            {
                values[j] = double.NaN;
            }
        }

        int[] bounded = Free.Solver.Plans.Bounded;
        for (int k = 0, slack = values.Length; k < bounded.Length; k++, slack++)
        {
            bool isActive = slack < lane.Readings.Length && !double.IsNaN(lane.Readings[slack]);
            values[bounded[k]] = isActive ? lane.Readings[slack] : Value(bounded[k]);
            if (isActive && !deviations.IsEmpty)
            {
                deviations[bounded[k]] = 0;
            }
        }

        foreach (int j in Vague)
        {
            values[j] = double.NaN;
            if (!deviations.IsEmpty)
            {
                deviations[j] = double.NaN;
            }
        }
    }
}
