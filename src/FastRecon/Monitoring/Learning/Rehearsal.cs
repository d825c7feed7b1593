using FastRecon.Kernels;
using FastRecon.Monitoring.Tracking;

namespace FastRecon.Monitoring.Learning;

/// <summary>
/// The residuals of a history, each part of it predicted by a model of the others. A row for each variable.
/// </summary>
internal sealed class Rehearsal(int variables, int rows)
{
    // The regime is chosen again every few rows, and in a row at this distance, where the usual one is about 1.
    private const int RegimePeriod = 4, RegimeDoubt = 2;

    public Matrix Residuals { get; } = new(variables, rows);

    public Matrix ResidualVariances { get; } = new(variables, rows);

    public Matrix Steps { get; } = new(variables, rows);

    public Matrix StepVariances { get; } = new(variables, rows);

    /// <summary>How far each variable had wandered from the others, at each move of the offsets.</summary>
    public List<double>[] Wander { get; } = [.. Enumerable.Range(0, variables).Select(_ => new List<double>())];

    /// <summary>Each row's distance for each degree of freedom, or NaN.</summary>
    public double[] Distances { get; } = new double[rows];

    public double[] StepDistances { get; } = new double[rows];

    /// <summary>Predicts some rows in order, with offsets that follow them, and blames nothing.</summary>
    public void Run(Unit unit, Matrix readings, Stride[] strides, Range part, RunOptions run)
    {
        TrackSet kernels = run.Kernels.Track;
        TagSheet sheet = unit.NewSheet();
        Predictor predictor = new(unit.Shapes, sheet);
        Offsets offsets = new(sheet);
        for (int row = part.Start.Value; row < part.End.Value; row++)
        {
            readings[row].CopyTo(sheet[Line.Reading]);
            unit.CutSteps(sheet, strides[row]);
            RowSurvey survey = kernels.Survey(sheet, pace: 1);
            predictor.Start(kernels);
            if (survey.HasGaps)
            {
                predictor.FreeGaps();
            }

            if (row % RegimePeriod == 0 || predictor.Distance > RegimeDoubt)
            {
                predictor.ChooseRegime();
            }

            predictor.WriteResiduals(offsets.Caution);
            Record(row, sheet, predictor);
            predictor.Reconstruct();
            kernels.Commit(sheet, Offsets.Weight(predictor.Distance));
            if (offsets.Advance())
            {
                Offsets.Project(sheet, predictor.Regime, kernels);
                for (int j = 0; j < unit.Size; j++)
                {
                    Wander[j].Add(sheet[Line.Gradient, j] / predictor.Regime.Diagonal[j]);
                }
            }
        }
    }

    public void Release() =>
        Array.ForEach([Residuals, ResidualVariances, Steps, StepVariances], each => each.Release());

    private void Record(int row, TagSheet sheet, Predictor predictor)
    {
        for (int j = 0; j < sheet.Tags; j++)
        {
            Residuals[j, row] = sheet[Line.Residual, j];
            ResidualVariances[j, row] = sheet[Line.ResidualVariance, j];
            Steps[j, row] = sheet[Line.StepResidual, j];
            StepVariances[j, row] = sheet[Line.StepVariance, j];
        }

        Distances[row] = 2 * predictor.Level.Depth <= sheet.Tags ? predictor.Distance : double.NaN;
        StepDistances[row] = 2 * predictor.Step.Depth <= sheet.Tags ? predictor.StepDistance : double.NaN;
    }
}
