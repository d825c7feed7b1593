using static FastRecon.Reference.Algebra;

namespace FastRecon.Reference;

/// <summary>The limits of one tag's tests. Each multiplies a variance, but for the squared material error.</summary>
public sealed record TagLimits(double Jump, double Stand, double Gross, double Slow, double Rough, double Material);

/// <summary>What is remembered of one tag from row to row.</summary>
public sealed record TagMemory(
    double Error,
    double ErrorVariance,
    double Slow,
    double SlowVariance,
    double Rough,
    double Unrest,
    double StepUnrest);

/// <summary>One row of monitoring through time, a tag at a time.</summary>
public static class Tracking
{
    /// <summary>
    /// One variable of a Student-t cloud minus its regression on the others, and the variance of that.
    /// </summary>
    public static (double Residual, double Variance) Conditional(
        double[][] scatter, double[] x, int tag, double degrees)
    {
        int[] others = [.. Enumerable.Range(0, x.Length).Where(j => j != tag)];
        double[] given = [.. others.Select(j => x[j])], coupling = [.. others.Select(j => scatter[tag][j])];
        double[][] inverse = Inverse(Build(others.Length, others.Length, (i, j) => scatter[others[i]][others[j]]));
        double widening = (degrees + Quadratic(inverse, given)) / (degrees + others.Length);
        return (
            x[tag] - Dot(coupling, Times(inverse, given)),
            widening * (scatter[tag][tag] - Quadratic(inverse, coupling)));
    }

    /// <summary>The tag's memory after the row, and its test.</summary>
    public static (TagMemory Next, double Test) Weigh(
        TagMemory last,
        (double Residual, double Variance) level,
        (double Residual, double Variance) step,
        TagLimits limits,
        double inertia,
        double reversion,
        double jumpScale)
    {
        double prior = last.Error + step.Residual, priorVariance = last.ErrorVariance + (inertia * step.Variance);
        double variance = 1 / ((1 / priorVariance) + (1 / level.Variance));
        double error = variance * ((prior / priorVariance) + (level.Residual / level.Variance));
        double jump = step.Residual + (reversion * last.Error);
        double slow = (0.85 * last.Slow) + (0.15 * level.Residual);
        double slowVariance = (0.85 * last.SlowVariance) + (0.15 * level.Variance);
        double unrest = Math.Max(1, last.Unrest), stepUnrest = Math.Max(1, last.StepUnrest);

        double stands = Test(error, variance * unrest * limits.Stand, 1);
        double gross = Test(error, variance * unrest * limits.Gross, 2);
        double lasts = Test(slow, slowVariance * unrest * limits.Slow, 1.1);
        double jumps = Test(jump, step.Variance * stepUnrest * limits.Jump, 1);
        double shake = Math.Min(2.5, Test(jump, step.Variance * stepUnrest * limits.Rough, 1.5));
        double rough = (0.8 * last.Rough) + (0.2 * shake);
        bool grows = error * error > Math.Max(last.Error * last.Error, limits.Material);
        double sudden = new[] { jumps, jumps * stands, 4 * stands, grows ? double.MaxValue : 0.5 }.Min();

        TagMemory next = new(
            error,
            variance,
            slow,
            slowVariance,
            rough,
            Follow(last.Unrest, 9 * error * error / (variance * limits.Stand)),
            Follow(last.StepUnrest, jump * jump / (step.Variance * jumpScale)));
        return (next, new[] { sudden, gross, Math.Min(lasts, stands), Math.Min(rough, shake) }.Max());

        double Test(double x, double limit, double materials) =>
            x * x / Math.Max(limit, materials * materials * limits.Material);

        static double Follow(double mean, double square) =>
            (0.995 * mean) + (0.005 * Math.Min(square, 7.84 * Math.Max(1, mean)));
    }
}
