using System.Runtime.CompilerServices;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Searches;

/// <summary>
/// Giving a reading this extra variance lowers the cost by this gain. No extra variance clears it of suspicion.
/// </summary>
internal readonly record struct Move(int Variable, double Extra, double Gain) : IComparable<Move>
{
    public int CompareTo(Move other) =>
        Gain == other.Gain ? Variable.CompareTo(other.Variable) : other.Gain.CompareTo(Gain);
}

/// <summary>
/// A set of suspects in a lane, each with a wide variance, and its cost: −2 log of the likelihood of the residuals
/// times the prior of the set. The effect of changing any one variance follows from the last solve by a rank-one
/// formula.
/// </summary>
internal sealed class Hypothesis(Lane lane, ReconcileOptions options)
{
    // Shares of a suspect's curvature: below the first a move is lost in rounding, and the second keeps a ratio finite.
    private const double LeastKept = 1e-9, NothingKept = 1e-12;

    // A fault far wider than the usual width is allowed but less likely, as under a Student distribution with four
    // degrees of freedom. The cost of that is capped below the cost of a second suspect, so one huge fault is never
    // split in two.
    private const double TailSlope = 4, MostTailCost = 9, LeastGain = 0.02;
    private const int LargePlant = 200;
    private readonly double[] _widths = [.. Enumerable.Range(0, lane.Readings.Length)
        .Select(j => (lane.Solver.Plans.Plant.IsAssay(j) ? options.AssayWidthRatio : null) ?? options.WidthRatio)
        .Select(ratio => (ratio * ratio) - 1)];

    private readonly double[] _extras = new double[lane.Readings.Length];
    private readonly List<Move> _moves = [];
    private readonly bool[] _isTaken = new bool[lane.Solver.Plans.Plant.AllEquations.Length];

    public List<int> Suspects { get; } = [];

    /// <summary>The charge for each suspect.</summary>
    public double Penalty { get; set; }

    public double Extra(int variable) => _extras[variable];

    public double UsualExtra(int variable) => _widths[variable] * lane.Sigmas[variable] * lane.Sigmas[variable];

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

        _extras[variable] = extra;
        lane.Variance(variable) = (lane.Sigmas[variable] * lane.Sigmas[variable]) + extra;
    }

    /// <summary>Makes the best move, if any helps.</summary>
    public bool Improve(int barred = -1) => Make(FindMove(barred));

    /// <summary>In a large plant this also makes good moves in other equations, to keep the rounds few.</summary>
    public bool ImproveBoldly()
    {
        const double BoldShare = 0.25;
        if (lane.Plan.Redundant.Length <= LargePlant)
        {
            return Improve();
        }

        Move best = FindMove(listedShare: BoldShare);
        MakeSeparateMoves(lane.Plan, BoldShare * best.Gain);
        return best.Variable >= 0;
    }

    public bool Make(Move move)
    {
        if (move.Variable >= 0)
        {
            Set(move.Variable, move.Extra);
        }

        return move.Variable >= 0;
    }

    /// <summary>
    /// The move with the most gain, with variable -1 if none helps. Those with a share of that gain are listed on the
    /// way.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Move FindMove(int barred = -1, bool newOnly = false, double listedShare = 1)
    {
        Move best = new(-1, 0, LeastGain);
        _moves.Clear();
        foreach (int j in lane.Plan.Redundant)
        {
            // A new suspect gains less than its share, so most need no logarithm.
            double gradient = lane.Gradient(j), bar = Math.Max(LeastGain, listedShare * best.Gain);
            bool mayHelp = _extras[j] > 0 ? !newOnly : gradient * gradient > (Penalty + bar) * lane.Curvature(j);
            if (mayHelp && j != barred && BestMove(j) is Move move && move.Gain > bar)
            {
                best = move.Gain > best.Gain * (1 + Ranking.Rounding) ? move : best;
                _moves.Add(move);
            }
        }

        return best;
    }

    /// <summary>What clearing a suspect would add to χ².</summary>
    public double Evidence(int suspect) =>
        lane.Share(suspect) / Math.Max(NothingKept, 1 - (_extras[suspect] * lane.Curvature(suspect)));

    private double Prior(int j, double extra) =>
        Penalty + (extra > UsualExtra(j) ? Math.Min(MostTailCost, TailSlope * Math.Log(extra / UsualExtra(j))) : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Move BestMove(int j)
    {
        // The share and curvature that the reading would have if it were trusted. For an enormous error they are lost
        // in rounding.
        double extra = _extras[j];
        double kept = 1 - (extra * lane.Curvature(j));
        double share = lane.Share(j) / kept;
        double curvature = lane.Curvature(j) / kept;
        if (!(kept > LeastKept && curvature > 0 && share < double.PositiveInfinity))
        {
            return default;
        }

        double wide = Math.Max(UsualExtra(j), share / ((1 + TailSlope) * curvature));
        double ifWide = CostWith(wide), now = extra == 0 ? 0 : extra == wide ? ifWide : CostWith(extra);
        return ifWide < 0 ? new(j, wide, now - ifWide) : new(j, 0, now);

        double CostWith(double variance) =>
            Math.Log(1 + (variance * curvature)) - (share * variance * curvature / (1 + (variance * curvature)))
                + Prior(j, variance);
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
                isFree = isFree && !_isTaken[entry.Index];
                _isTaken[entry.Index] = true;
            }

            if (isFree)
            {
                Set(move.Variable, move.Extra);
            }
        }
    }
}
