using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// Two windows see different rows, so they disagree a little where they meet, and the books would not close there.
/// This solves the later one again from the values that were already given out, taken as all but exact readings.
/// </summary>
internal sealed class Seam
{
    // A pin gives way by the square of this share of the disagreement, which is below rounding.
    private const double Stiffness = 1e-7;

    // Values that agree this well already close the books.
    private const double Agreement = 1e-13;
    private readonly Solver _solver;
    private readonly ResultWriter _writer;
    private readonly RowResult _result;
    private readonly Verdict _verdict = new();
    private readonly double[] _readings;

    /// <param name="window">The unrolled plant.</param>
    /// <param name="options">The options.</param>
    /// <param name="first">The first variable that has not been given out.</param>
    /// <param name="pins">How many before it are pinned. The ones before those play no part.</param>
    public Seam(Plant window, ReconcileOptions options, int first, int pins)
    {
        First = first;
        double sigma = Stiffness * window.LeastSigma;
        PlantVariable[] variables = [.. window.AllVariables.Select((variable, j) => j >= first ? variable
            : new(variable.Name) { Sigma = sigma, IsExact = true, Start = variable.Start })];
        Plant plant = window.With(
            window.AllEquations.Where(equation => equation.Variables.All(j => j >= first - pins)),
            window.Definitions.Where(definition => definition.Variable >= first),
            variables);
        PlanCache plans = new(plant);
        _solver = new(plans);
        _writer = new(plans, new(options with { Method = ReconcileMethod.Wls }, plant));
        _result = new(plant);
        _readings = new double[plant.Count];
    }

    public int First { get; }

    /// <summary>Whether a window's own values differ from those that were given out.</summary>
    public static bool IsOpen(ReadOnlySpan<double> given, ReadOnlySpan<double> own)
    {
        for (int j = 0; j < given.Length; j++)
        {
            if (Math.Abs(given[j] - own[j]) > Agreement * Math.Abs(given[j]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Moves a window's values and outputs. They stay as they are if no solution goes on from the pins.
    /// </summary>
    public void Close(
        ReadOnlySpan<double> readings, ReadOnlySpan<int> deleted, ReadOnlySpan<double> pins, RowResult window)
    {
        readings.CopyTo(_readings);
        foreach (int cell in deleted)
        {
            _readings[cell] = double.NaN;
        }

        _readings.AsSpan(0, First).Clear();
        pins.CopyTo(_readings.AsSpan(First - pins.Length));
        Lane lane = _solver.Load(_readings);
        lane.Iteration.Resume(window.Values.AsSpan(0, _readings.Length));
        _verdict.Clear();
        _verdict.IsSolved = _solver.Converge();
        _writer.Write(_result.OpenValues(_readings), 0, lane, _verdict);
        for (int j = First; j < window.Values.Length; j++)
        {
            if (double.IsFinite(_result.Values[j] + window.Values[j]))
            {
                window.Move(j, _result.Values[j]);
            }
        }
    }
}
