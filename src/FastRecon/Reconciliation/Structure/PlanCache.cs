using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using FastRecon.Reconciliation.Solving;

namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// A plant's plans by pattern of missing readings. They are made from the plant alone and never from data, so a row's
/// result does not depend on which rows came first.
/// </summary>
internal sealed class PlanCache
{
    // Random gaps make new plans without end, so the cache starts afresh at this size.
    private const long MostSlots = 1_000_000;
    private readonly ConcurrentDictionary<string, Plan> _plans = new(StringComparer.Ordinal);
    private readonly Lazy<double[]> _point;
    private readonly Lazy<Plan> _complete;
    private readonly Lazy<PlanCache> _withSlack;
    private long _slots;

    public PlanCache(Plant plant)
    {
        Plant = plant;
        Layout = new(plant);
        HasFixedMatrix = plant.IsLinear && !plant.AllVariables.Any(variable => variable.SigmaIsRelative);
        Bounded = [.. Enumerable.Range(0, plant.Count).Where(j => plant.AllVariables[j].IsBounded)];
        Sigmas = [.. plant.AllVariables.Select(variable => variable.Sigma ?? double.NaN)];
        Partners = [.. Enumerable.Range(0, plant.Count).Select(_ => new List<Entry>())];
        foreach ((int k, Correlation pair) in plant.Correlations.Index())
        {
            Partners[pair.First].Add(new(pair.Second, Layout.Covariances + k));
            Partners[pair.Second].Add(new(pair.First, Layout.Covariances + k));
        }

        _point = new(() => GenericPoint.Of(this));
        _complete = new(() => Make([], HasFixedMatrix));
        _withSlack = new(() => new(Bounds.WithSlack(plant, Bounded)));
    }

    public Plant Plant { get; }

    public Layout Layout { get; }

    /// <summary>Whether BVBᵀ is the same for every snapshot, which makes least squares one projection.</summary>
    public bool HasFixedMatrix { get; }

    public int[] Bounded { get; }

    /// <summary>Each variable's sigma as given, or NaN.</summary>
    public double[] Sigmas { get; }

    /// <summary>For each variable, those correlated with it and the slots of their covariances.</summary>
    public List<Entry>[] Partners { get; }

    public double[] Point => _point.Value;

    public Plan Complete => _complete.Value;

    public PlanCache WithSlack => _withSlack.Value;

    /// <param name="missing">The variables that have a sigma but no reading, ascending.</param>
    public Plan For(ReadOnlySpan<int> missing)
    {
        if (missing.IsEmpty)
        {
            return Complete;
        }

        ReadOnlySpan<char> key = MemoryMarshal.Cast<int, char>(missing);
        if (!_plans.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out Plan? plan))
        {
            plan = Make(missing, HasFixedMatrix);
            if (Interlocked.Add(ref _slots, plan.SlotCount) > MostSlots)
            {
                _plans.Clear();
                Interlocked.Exchange(ref _slots, 0);
            }

            _plans[new(key)] = plan;
        }

        return plan;
    }

    /// <summary>
    /// Without <paramref name="tiered"/>, the redundancy equations stay as close to the plant's own as they can.
    /// </summary>
    public Plan Make(ReadOnlySpan<int> missing, bool tiered)
    {
        bool[] isMeasured = [.. Sigmas.Select(sigma => !double.IsNaN(sigma))];
        foreach (int j in missing)
        {
            isMeasured[j] = false;
        }

        return new Planner(Plant, Layout, isMeasured).Plan(Point, tiered ? Sigmas : null);
    }
}
