using FastRecon.Kernels;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Reconciles the rare row that the plant as it stands cannot serve, on a variant of the plant with the same variables.
/// Each method overwrites the row's results if its variant does better.
/// </summary>
internal sealed class Detours(PlanCache plans, ReconcileOptions options)
{
    private const int MostVariants = 16;

    // Two solves agree to far better than this share of a value, and a change of scale moves it by far more.
    private const double Unmoved = 1e-5;
    private readonly Plant _plant = plans.Plant;
    private readonly Dictionary<string, ChunkWorker> _variants = [];
    private Parts? _parts;

    /// <summary>
    /// With no reading to set the scale of the flows, zero flows would satisfy every balance whatever the assays. So
    /// the plan's anchors are fixed at a made-up size, twice over, and what differs between the two solutions is
    /// unobservable.
    /// </summary>
    public bool Anchor(in Batch batch, int row, Plan plan)
    {
        RowResult first = Anchored(batch, row, plan, 1), second = Anchored(batch, row, plan, 2);
        if (first.Status == RowStatus.Failed || second.Status == RowStatus.Failed)
        {
            return false;
        }

        for (int j = 0; j < first.Values.Length; j++)
        {
            double size = Math.Abs(first.Values[j]) + first.Deviations[j];
            if (!(Math.Abs(first.Values[j] - second.Values[j]) <= Unmoved * size))
            {
                first.Forget(j);
            }
        }

        first.CopyTo(batch, row, first.Status);
        return true;
    }

    /// <summary>
    /// The bound of a defined variable binds the other estimates too, so its equation must join the solve.
    /// </summary>
    public void BindDefinitions(in Batch batch, int row)
    {
        RowResult result = Solve(batch, row, "whole", () =>
            _plant.With(_plant.AllEquations.Concat(_plant.Definitions.Select(each => each.Equation)), []));
        if (result.Status != RowStatus.Failed)
        {
            result.CopyTo(batch, row, result.Status);
        }
    }

    /// <summary>
    /// Gives a failed row the results of its sound parts. It stays failed, unless they have a meter to blame.
    /// </summary>
    public void Salvage(in Batch batch, int row)
    {
        int[] lost = (_parts ??= new(_plant, options)).Failing(batch.Readings(row));
        if (lost.Length > 0)
        {
            RowResult result = Solve(batch, row, $"without {string.Join(',', lost)}", () => _parts.Without(lost));
            result.CopyTo(batch, row, result.Status == RowStatus.Fault ? RowStatus.Fault : RowStatus.Failed);
        }
    }

    private RowResult Anchored(in Batch batch, int row, Plan plan, int trial)
    {
        int[] unobservable = [.. plan.Unobservable.Except(_plant.Definitions.Select(each => each.Variable))];
        string key = $"anchor {trial} of {string.Join(',', plan.Anchors)} for {string.Join(',', unobservable)}";
        return Solve(batch, row, key, mayAnchor: false, variant: () => _plant.With(
            _plant.AllEquations.Concat(plan.Anchors.Select(j => new Equation("anchor", [new(1, j)], -Size(j)))),
            _plant.Definitions,
            [.. _plant.AllVariables
                .Select((variable, j) => unobservable.Contains(j) ? Unbounded(variable) : variable)]));

        double Size(int j) => plans.Point[j] * (trial == 1 ? 1 : 1.1 + (0.2 * Scramble.Uniform(j)));

        static PlantVariable Unbounded(PlantVariable variable) =>
            variable with { Min = double.NegativeInfinity, Max = double.PositiveInfinity };
    }

    private RowResult Solve(in Batch batch, int row, string key, Func<Plant> variant, bool mayAnchor = true)
    {
        if (!_variants.TryGetValue(key, out ChunkWorker? worker))
        {
            if (_variants.Count == MostVariants)
            {
                _variants.Clear();
            }

            Plant plant = variant();
            worker = _variants[key] = new(new(plant), new(options, plant), LaneSet.Single, mayAnchor);
        }

        RowResult result = new(_plant, withCovariances: !batch.Estimates.Covariances.IsEmpty);
        worker.Run(result.Open(batch.Readings(row)), 0, 1, CancellationToken.None);
        return result;
    }
}
