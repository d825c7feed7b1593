using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring.Fitting;

/// <summary>Finds a core of sound rows by the local covariance and scale-M, on data made fit for them first.</summary>
internal static class RobustStart
{
    private const int EmIterations = 10;

    /// <summary>The local covariance only starts the iteration, so it sees this many rows at most.</summary>
    public static int SampleRows(int variables) => Math.Max(2000, 5 * variables);

    /// <summary>The sample moments of the rows that scale-M keeps, scaled for what it trimmed.</summary>
    public static (Ellipsoid Shape, TrainingRows Kept, bool Converged) Of(
        TrainingRows rows, TagProfile[] profiles, PcaOptions options, int iterations, RunOptions run)
    {
        Scaling robust = new([.. profiles.Select(tag => tag.Median)], [.. profiles.Select(tag => tag.Scale)]);
        Ellipsoid rough = ClassicalFit.Of(rows, robust, BlockScorer.Wild, EmIterations, run).Shape;
        // Lags add directions in which a lasting bias is invisible, so the default method chooses its core without
        // them.
        int[] judged = [.. Enumerable.Range(0, rows.Variables)
            .Where(j =>
                options.Method != PcaMethod.Robust || rows.Map.Features[j].Sources.All(source => source.Lag == 0))];
        Matrix complete = ClassicalFit.Complete(rows, rough, BlockScorer.Wild, run);
        Matrix smooth = Smooth(complete, judged, rough.Scaling, profiles);
        complete.Release();
        rough.Release();
        (bool[]? kept, bool converged) = smooth.Columns < 2
            ? (null, true)
            : Trim(new(smooth, run), options, iterations);

        TrainingRows core = rows.Where(position => kept?[position] ?? true);
        Ellipsoid shape = ClassicalFit.Of(core, robust, BlockScorer.Wild, 3 * EmIterations, run).Shape;
        Estimate trimmed =
            new Estimate(new double[shape.Size], shape.Correlation).Times(ScaleM.TrimmingFactor(shape.Size));
        shape.Release();
        return (trimmed.Spend(shape.Scaling, run), core, converged);
    }

    private static (bool[]? Kept, bool Converged) Trim(Cloud cloud, PcaOptions options, int iterations)
    {
        int n = cloud.Variables, starters = Math.Min(cloud.Count, SampleRows(n));
        Cloud sample = starters == cloud.Count
            ? cloud
            : new(
                Matrix.From(starters, n, (i, j) => cloud.Rows[(int)((long)i * cloud.Count / starters), j]), cloud.Run);
        Matrix local = LocalCovariance.Start(sample, options.BetaFor(n), cloud.Run);
        int components = Math.Min(options.Components ?? ReconstructionVariance.BestComponents(local, cloud.Run), n - 1);
        (bool[] Kept, bool Converged) chosen = ScaleM.ChooseRows(cloud, local, components, iterations);
        sample.Release();
        cloud.Release();
        return chosen;
    }

    /// <summary>
    /// Scale-M would take one level of a discrete tag for a perfect relation. So steps are blurred, and on/off tags are
    /// left out once their effect on the others is removed. The result is standardised by median and MAD.
    /// </summary>
    private static Matrix Smooth(Matrix rows, int[] variables, Scaling units, TagProfile[] profiles)
    {
        int[] continuous = [.. variables.Where(j => !profiles[j].IsSwitch)];
        bool[][] switches = [.. variables.Except(continuous).Select(j => rows.Column(j).Select(z => z > 0).ToArray())];
        Matrix smooth = new(rows.Rows, continuous.Length);
        double[] column = new double[rows.Rows];
        foreach ((int k, int j) in continuous.Index())
        {
            TagProfile tag = profiles[j];
            for (int i = 0; i < column.Length; i++)
            {
                double dither = tag.Step > 0 ? tag.Step * (Scramble.Uniform(((long)j << 32) + i) - 0.5) : 0;
                column[i] = ((rows[i, j] * units.Scale[j]) + (units.Center[j] - tag.Median) + dither) / tag.Scale;
            }

            Array.ForEach(switches, states => RemoveEffect(states, column));
            for (int i = 0; i < column.Length; i++)
            {
                smooth[i, k] = column[i];
            }
        }

        return smooth;
    }

    private static void RemoveEffect(bool[] states, double[] column)
    {
        double on = OrderStatistics.Median([.. column.Where((_, i) => states[i])]);
        double off = OrderStatistics.Median([.. column.Where((_, i) => !states[i])]);
        for (int i = 0; i < column.Length; i++)
        {
            column[i] -= states[i] ? on : off;
        }
    }
}
