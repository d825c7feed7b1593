using FastRecon.Formulas;

namespace FastRecon.Reconciliation;

/// <summary>A coefficient times a variable, and times another if <paramref name="Other"/> is not -1.</summary>
internal readonly record struct Term(double Coefficient, int Variable, int Other = -1);

internal readonly record struct Correlation(int First, int Second, double Coefficient);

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

    public Formula? Formula { get; init; }

    /// <summary>The variable behind each of the formula's inputs.</summary>
    public int[] Inputs { get; init; } = [];

    public bool IsLinear => Formula is null && Terms.All(term => term.Other < 0);

    public IEnumerable<int> Variables => Terms.Select(term => term.Variable).Concat(Terms.Select(term => term.Other).Where(other => other >= 0)).Concat(Inputs);

    public int ScratchLength => (2 * Inputs.Length) + (Formula?.ScratchLength ?? 0);

    public Equation Shifted(int by) => this with
    {
        Terms = [.. Terms.Select(term => new Term(term.Coefficient, term.Variable + by, term.Other < 0 ? -1 : term.Other + by))],
        Inputs = [.. Inputs.Select(input => input + by)],
    };

    /// <summary>The formula's value. Its gradient is left at the start of the scratch.</summary>
    public double Differentiate(ReadOnlySpan<double> values, Span<double> scratch)
    {
        for (int k = 0; k < Inputs.Length; k++)
        {
            scratch[Inputs.Length + k] = values[Inputs[k]];
        }

        return Formula?.Differentiate(scratch[Inputs.Length..], scratch[(2 * Inputs.Length)..], scratch) ?? 0;
    }

    /// <summary>The left-hand side, and Σ |derivative|·size: how far it moves when each variable moves by its size.</summary>
    public (double Imbalance, double Reach) Evaluate(ReadOnlySpan<double> values, ReadOnlySpan<double> sizes, Span<double> scratch)
    {
        double imbalance = Constant + Differentiate(values, scratch), reach = 0;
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
