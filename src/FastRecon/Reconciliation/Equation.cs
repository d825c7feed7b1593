using FastRecon.Formulas;
using FastRecon.Formulas.Water;

namespace FastRecon.Reconciliation;

/// <summary>A coefficient times a variable, and times another if <paramref name="Other"/> is not -1.</summary>
internal readonly record struct Term(double Coefficient, int Variable, int Other = -1);

internal readonly record struct Correlation(int First, int Second, double Coefficient);

/// <summary>A variable that one equation alone gives, and that nothing else needs.</summary>
internal sealed record Definition(int Variable, Equation Equation);

/// <summary>
/// Constant + Σ terms + formula = 0. In a plant with lags, variable j of k rows ago is numbered j − k·n, which makes
/// unrolling over a window a plain shift.
/// </summary>
internal sealed record Equation(string Name, Term[] Terms, double Constant = 0)
{
    /// <summary>The start of an error message: where the user wrote it.</summary>
    public string Place { get; init; } = "";

    /// <summary>The node whose total or assay balance this is.</summary>
    public string? Node { get; init; }

    /// <summary>
    /// Whether it is the balance of a node with a stock. Its last two terms are then the stock now and before.
    /// </summary>
    public bool HasStock { get; init; }

    /// <summary>The time that the flows of such a node are per. Null when they are amounts for each row.</summary>
    public TimeSpan? Per { get; init; }

    public Formula? Formula { get; init; }

    /// <summary>The variable behind each of the formula's inputs.</summary>
    public int[] Inputs { get; init; } = [];

    public bool IsLinear => Formula is null && Terms.All(term => term.Other < 0);

    public IEnumerable<int> Variables =>
        Terms.Select(term => term.Variable)
            .Concat(Terms.Select(term => term.Other).Where(other => other >= 0))
            .Concat(Inputs);

    public int ScratchLength => (2 * Inputs.Length) + (Formula?.ScratchLength ?? 0);

    /// <summary>The balance of a stock over a step in time.</summary>
    public Equation Over(TimeSpan step) => Per is not TimeSpan per ? this : this with
    {
        Terms =
        [
            .. Terms[..^2],
            .. Terms[^2..].Select(term => term with { Coefficient = term.Coefficient * (per / step) }),
        ],
    };

    public Equation Shifted(int by) => Renumbered(variable => variable + by);

    public Equation Renumbered(Func<int, int> number) => this with
    {
        Terms = [.. Terms.Select(term =>
            new Term(term.Coefficient, number(term.Variable), term.Other < 0 ? -1 : number(term.Other)))],
        Inputs = [.. Inputs.Select(number)],
    };

    /// <summary>The formula's value. Its gradient is left at the start of the scratch.</summary>
    public double Differentiate(ReadOnlySpan<double> values, Span<double> scratch, PhaseView phases = default)
    {
        for (int k = 0; k < Inputs.Length; k++)
        {
            scratch[Inputs.Length + k] = values[Inputs[k]];
        }

        return Formula?.Differentiate(scratch[Inputs.Length..], scratch[(2 * Inputs.Length)..], scratch, phases) ?? 0;
    }

    /// <summary>
    /// The left-hand side, and Σ |derivative|·size: how far it moves when each variable moves by its size.
    /// </summary>
    public (double Imbalance, double Reach) Evaluate(
        ReadOnlySpan<double> values, ReadOnlySpan<double> sizes, Span<double> scratch, PhaseView phases = default)
    {
        double imbalance = Constant + Differentiate(values, scratch, phases), reach = 0;
        for (int k = 0; k < Inputs.Length; k++)
        {
            reach += Math.Abs(scratch[k] * sizes[Inputs[k]]);
        }

        foreach ((double coefficient, int variable, int other) in Terms)
        {
            imbalance += coefficient * values[variable] * (other < 0 ? 1 : values[other]);
            reach += Math.Abs(coefficient * sizes[variable] * (other < 0 ? 1 : sizes[other]));
        }

        return (imbalance, reach);
    }
}
