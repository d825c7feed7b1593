using System.Globalization;

namespace FastRecon.Reconciliation.Series;

/// <summary>Hashes what decides a stream's answers. Comments and line numbers in a plant file do not count.</summary>
internal static class PlantFingerprint
{
    public static ulong Of(Plant plant, ReconcileOptions options, SeriesOptions series)
    {
        ulong hash = StateCodec.Hash("reconcile");
        Add(
            (int)options.Method,
            options.FalseAlarmRate,
            options.OutlierShare,
            options.WidthRatio,
            options.AssayWidthRatio);
        Add(options.CauchyWidth, options.MaxSuspects, options.Window);
        Add(series.EachRow, series.Statistics, series.Weights, series.FlowsPer);
        foreach (PlantVariable each in plant.AllVariables)
        {
            Add(each.Name, each.Tag, each.Sigma, each.SigmaIsRelative, each.SigmaFloor, each.Min, each.Max, each.Start);
        }

        foreach (Equation equation in plant.Relations)
        {
            Add(equation.Name, equation.Constant, equation.Per, string.Join(' ', equation.Inputs));
            foreach (Term term in equation.Terms)
            {
                Add(term.Coefficient, term.Variable, term.Other);
            }

            foreach (Formulas.Step step in equation.Formula?.Steps ?? [])
            {
                Add(step.Operation, step.Left, step.Right, step.Constant);
            }
        }

        foreach (Correlation pair in plant.Correlations)
        {
            Add(pair.First, pair.Second, pair.Coefficient);
        }

        return hash;

        void Add(params object?[] parts) => hash = StateCodec.Hash(
            string.Concat(parts.Select(part => Convert.ToString(part, CultureInfo.InvariantCulture) + '\n')), hash);
    }
}
