using System.Runtime.CompilerServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Searches;

/// <summary>Giving a reading this extra variance lowers the cost by this gain. No extra variance clears it of suspicion.</summary>
internal readonly record struct Move(int Variable, double Extra, double Gain) : IComparable<Move>
{
    public int CompareTo(Move other) => Gain == other.Gain ? Variable.CompareTo(other.Variable) : other.Gain.CompareTo(Gain);
}

/// <summary>
/// A set of suspects in a lane, each with a wide variance, and its cost: −2 log of the likelihood of the residuals times
/// the prior of the set. The effect of changing any one variance follows from the last solve by a rank-one formula.
/// </summary>
internal sealed class Hypothesis(Lane lane, ReconcileOptions options)
{
    // A fault far wider than the usual width is allowed but less likely, like a heavy tail.
    private const double MostTailCost = 12, LeastGain = 0.02;
    private const int LargePlant = 200;
    private readonly double _width = (options.WidthRatio * options.WidthRatio) - 1;
    private readonly double[] _extras = new double[lane.Readings.Length];
    private readonly List<Move> _moves = [];
    private readonly bool[] _isTaken = new bool[lane.Solver.Plans.Plant.AllEquations.Length];

    public List<int> Suspects { get; } = [];

    /// <summary>The charge for each suspect.</summary>
    public double Penalty { get; set; }

    public double Extra(int variable) => _extras[variable];

    public double UsualExtra(int variable) => _width * lane.Sigmas[variable] * lane.Sigmas[variable];

    public double Cost()
    {
        double cost = lane.ChiSquare + lane.LogDeterminant();
        foreach (int j in Suspects)
        {
            cost += Prior(j, _extras[j]);
        }

        return cost;
    }

    public void Clear()
    {
        while (Suspects.Count > 0)
        {
            Set(Suspects[^1], 0);
        }
    }

    public void Set(int variable, double extra)
    {
        if (extra == 0)
        {
            Suspects.RemoveAt(Suspects.LastIndexOf(variable));
        }
        else if (_extras[variable] == 0)
        {
            Suspects.Add(variable);
        }

        (_extras[variable], lane.Variance(variable)) = (extra, (lane.Sigmas[variable] * lane.Sigmas[variable]) + extra);
    }

    /// <summary>Makes the best move, if any helps. In a large plant it also makes good moves in other equations, to keep the rounds few.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Improve(int barred = -1, bool boldly = false)
    {
        const double BoldShare = 0.25;
        Plan plan = lane.Plan;
        bool collects = boldly && plan.Redundant.Length > LargePlant;
        Move best = new(-1, 0, LeastGain);
        _moves.Clear();
        foreach (int j in plan.Redundant)
        {
            double gradient = lane.Gradient(j), bar = collects ? BoldShare * best.Gain : best.Gain;
            // A new suspect gains less than its share, so most need no logarithm.
            if ((_extras[j] > 0 || gradient * gradient > (Penalty + bar) * lane.Curvature(j)) && j != barred && BestMove(j) is Move move && move.Gain > bar)
            {
                best = move.Gain > best.Gain * (1 + 1e-9) ? move : best;
                _moves.Add(move);
            }
        }

        if (best.Variable < 0)
        {
            return false;
        }

        if (collects)
        {
            MakeSeparateMoves(plan, Math.Max(LeastGain, BoldShare * best.Gain));
        }
        else
        {
            Set(best.Variable, best.Extra);
        }

        return true;
    }

    /// <summary>What clearing a suspect would add to χ².</summary>
    public double Evidence(int suspect) => lane.Share(suspect) / Math.Max(1e-12, 1 - (_extras[suspect] * lane.Curvature(suspect)));

    private double Prior(int j, double extra) => Penalty + (extra > UsualExtra(j) ? Math.Min(MostTailCost, Math.Log(extra / UsualExtra(j))) : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Move BestMove(int j)
    {
        // The share and curvature that the reading would have if it were trusted. For an enormous error they are lost in rounding.
        double extra = _extras[j], kept = 1 - (extra * lane.Curvature(j)), share = lane.Share(j) / kept, curvature = lane.Curvature(j) / kept;
        if (!(kept > 1e-9 && curvature > 0 && share < double.PositiveInfinity))
        {
            return default;
        }

        double wide = Math.Max(UsualExtra(j), share / (2 * curvature));
        double ifWide = CostWith(wide), now = extra == 0 ? 0 : extra == wide ? ifWide : CostWith(extra);
        return ifWide < 0 ? new(j, wide, now - ifWide) : new(j, 0, now);

        double CostWith(double variance) => Math.Log(1 + (variance * curvature)) - (share * variance * curvature / (1 + (variance * curvature))) + Prior(j, variance);
    }

    private void MakeSeparateMoves(Plan plan, double leastGain)
    {
        Array.Clear(_isTaken);
        _moves.Sort();
        foreach (Move move in _moves)
        {
            bool isFree = move.Gain >= leastGain;
            foreach (Entry entry in plan.Columns[move.Variable])
            {
                (isFree, _isTaken[entry.Index]) = (isFree && !_isTaken[entry.Index], true);
            }

            if (isFree)
            {
                Set(move.Variable, move.Extra);
            }
        }
    }
}
