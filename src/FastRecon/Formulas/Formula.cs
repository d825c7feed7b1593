using FastRecon.Formulas.Water;

namespace FastRecon.Formulas;

internal enum Operation
{
    Constant,
    Input,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Exp,
    Log,
    Sqrt,
    Abs,
    Tanh,
    Min,
    Max,
    LogMean,
    Enthalpy,
    Entropy,
    Density,
    WetEnthalpy,
    BoilingPoint,
    VapourPressure,
}

/// <summary>
/// One operation on the results of earlier steps. An input step holds the input's number in <c>Left</c>.
/// </summary>
internal readonly record struct Step(Operation Operation, int Left = 0, int Right = 0, double Constant = 0);

/// <summary>A named value, <paramref name="Lag"/> rows ago.</summary>
internal readonly record struct FormulaInput(string Name, int Lag);

/// <summary>An expression as a flat list of steps, whose last is the result. Nothing that walks it recurses.</summary>
internal sealed class Formula(Step[] steps, FormulaInput[] inputs)
{
    public IReadOnlyList<FormulaInput> Inputs => inputs;

    public IReadOnlyList<Step> Steps => steps;

    public bool UsesWater { get; } = steps.Any(step => step.Operation.IsOfWater());

    /// <summary>The length of the scratch that <see cref="Evaluate"/> and <see cref="Differentiate"/> need.</summary>
    public int ScratchLength => 2 * steps.Length;

    public static Formula Of(double constant) => new([new(Operation.Constant, Constant: constant)], []);

    public double Evaluate(ReadOnlySpan<double> values, Span<double> scratch, PhaseView phases = default)
    {
        for (int i = 0; i < steps.Length; i++)
        {
            Step step = steps[i];
            scratch[i] = step.Operation switch
            {
                Operation.Constant => step.Constant,
                Operation.Input => values[step.Left],
                >= Operation.Min =>
                    Functions.At(step.Operation, scratch[step.Left], scratch[step.Right], phases, i).Value,
                _ => Apply(step.Operation, scratch[step.Left], scratch[step.Right]),
            };
        }

        return scratch[steps.Length - 1];
    }

    /// <summary>Returns the value and sets the exact derivative for each input, by one backward sweep.</summary>
    public double Differentiate(
        ReadOnlySpan<double> values, Span<double> scratch, Span<double> gradient, PhaseView phases = default)
    {
        double result = Evaluate(values, scratch, phases);
        Span<double> adjoints = scratch.Slice(steps.Length, steps.Length);
        adjoints.Clear();
        adjoints[^1] = 1;
        gradient[..inputs.Length].Clear();
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            Step step = steps[i];
            if (step.Operation == Operation.Input)
            {
                gradient[step.Left] += adjoints[i];
            }
            else if (step.Operation >= Operation.Min && adjoints[i] != 0)
            {
                Tangent tangent = Functions.At(step.Operation, scratch[step.Left], scratch[step.Right], phases, i);
                adjoints[step.Left] += adjoints[i] * tangent.Left;
                adjoints[step.Right] += adjoints[i] * tangent.Right;
            }
            else if (step.Operation != Operation.Constant && adjoints[i] != 0)
            {
                (double left, double right) =
                    Partials(step.Operation, scratch[step.Left], scratch[step.Right], scratch[i]);
                adjoints[step.Left] += adjoints[i] * left;
                adjoints[step.Right] += adjoints[i] * right;
            }
        }

        return result;
    }

    /// <summary>
    /// Names the first state of water at these values that its function does not cover, if there is one.
    /// </summary>
    public string? Uncovered(ReadOnlySpan<double> values, Span<double> scratch)
    {
        Evaluate(values, scratch);
        for (int i = 0; i < steps.Length; i++)
        {
            Step step = steps[i];
            if (step.Operation.IsOfWater() && double.IsNaN(scratch[i])
                && !double.IsNaN(scratch[step.Left] + scratch[step.Right]))
            {
                return Steam.Complaint(step.Operation, scratch[step.Left], scratch[step.Right]);
            }
        }

        return null;
    }

    /// <summary>Writes out in full each input that stands for another formula.</summary>
    public Formula Substitute(Func<FormulaInput, Formula?> meaning)
    {
        List<Step> all = [];
        OrderedDictionary<FormulaInput, int> kept = [];
        int[] results = [.. inputs.Select(input => meaning(input) is Formula inner
            ? Append(inner, [.. inner.Inputs.Select(Read)])
            : Read(input))];
        Append(this, results);
        return new([.. all], [.. kept.Keys]);

        int Read(FormulaInput input)
        {
            kept.TryAdd(input, kept.Count);
            all.Add(new(Operation.Input, kept[input]));
            return all.Count - 1;
        }

        int Append(Formula formula, int[] arguments)
        {
            int[] moved = new int[formula.Steps.Count];
            foreach ((int i, Step step) in formula.Steps.Index())
            {
                if (step.Operation == Operation.Input)
                {
                    moved[i] = arguments[step.Left];
                    continue;
                }

                moved[i] = all.Count;
                all.Add(step with { Left = moved[step.Left], Right = moved[step.Right] });
            }

            return moved[^1];
        }
    }

    /// <summary>Whether the formula is a constant plus a weighted sum of its inputs.</summary>
    public bool IsLinear()
    {
        const int Nonlinear = 2;
        int[] degrees = new int[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            Step step = steps[i];
            degrees[i] = step.Operation switch
            {
                Operation.Constant => 0,
                Operation.Input => 1,
                Operation.Add or Operation.Subtract or Operation.Negate =>
                    Math.Max(degrees[step.Left], degrees[step.Right]),
                Operation.Multiply => Math.Min(Nonlinear, degrees[step.Left] + degrees[step.Right]),
                Operation.Divide when degrees[step.Right] == 0 => degrees[step.Left],
                _ => degrees[step.Left] + degrees[step.Right] == 0 ? 0 : Nonlinear,
            };
        }

        return degrees[^1] < Nonlinear;
    }

    // A function of one argument has it as both x and y.
    private static double Apply(Operation operation, double x, double y) => operation switch
    {
        Operation.Add => x + y,
        Operation.Subtract => x - y,
        Operation.Multiply => x * y,
        Operation.Divide => x / y,
        Operation.Power => Math.Pow(x, y),
        Operation.Negate => -x,
        Operation.Exp => Math.Exp(x),
        Operation.Log => Math.Log(x),
        Operation.Sqrt => Math.Sqrt(x),
        Operation.Abs => Math.Abs(x),
        _ => Math.Tanh(x),
    };

    private static (double Left, double Right) Partials(
        Operation operation, double x, double y, double result) => operation switch
        {
            Operation.Add => (1, 1),
            Operation.Subtract => (1, -1),
            Operation.Multiply => (y, x),
            Operation.Divide => (1 / y, -result / y),
            Operation.Power => (y == 0 ? 0 : y * Math.Pow(x, y - 1), x > 0 ? result * Math.Log(x) : 0),
            Operation.Negate => (-1, 0),
            Operation.Exp => (result, 0),
            Operation.Log => (1 / x, 0),
            Operation.Sqrt => (0.5 / result, 0),
            Operation.Abs => (x < 0 ? -1 : 1, 0),
            _ => (1 - (result * result), 0),
        };
}
