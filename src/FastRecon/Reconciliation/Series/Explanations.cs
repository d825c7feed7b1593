using System.Numerics.Tensors;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Series;

/// <summary>
/// Lets biased meters and leaking nodes compete to explain the imbalances of many rows (Narasimhan and Mah 1987). For
/// pooled errors e the gradient is g = Φe, and freeing a set S of suspects takes g_Sᵀ Φ_SS⁻¹ g_S off χ².
/// </summary>
internal sealed class Explanations(Plant plant)
{
    // Every set of up to three among the best few single suspects is tried.
    private const int Shortlist = 24, LargestSet = 3;

    // A further suspect must explain more than a linearisation could leave of the first.
    private const double LeastShare = 0.02;

    // With less than this share of its curvature left, a suspect only repeats those that were freed before it.
    private const double Repeats = 1e-8;

    // Nodes seldom gain flow, so a gain must explain far more than a meter does.
    private const double GainHandicap = 20;
    private readonly int _n = plant.Count, _width = plant.Count + plant.Nodes.Length;
    private double[] _gradient = [];

    private Solver Solver => field ??= new(new(Leaky.Of(plant.Reduced())));

    private Lane Lane => Solver.Lanes[0];

    /// <summary>Linearises the plant at these values, with the suspects that are already known set free.</summary>
    public void Bind(ReadOnlySpan<double> values, ReadOnlySpan<int> known)
    {
        double[] snapshot = [.. values, .. new double[_width - _n]];
        Lane.Load(snapshot, known);
        Lane.Iteration.Resume(snapshot);
        Solver.Tailor();
        Solver.Step();
    }

    /// <summary>Takes pooled errors whose noise has this variance.</summary>
    public void Weigh(double[] errors, double variance) =>
        _gradient =
            Times([.. Enumerable.Range(0, _width)], Array.ConvertAll(errors, error => error / Math.Sqrt(variance)));

    public double Curvature(int suspect) => Lane.Curvature(suspect);

    public double Sigma(int meter) => Lane.Sigmas[meter];

    public double[] Column(int suspect) => Times([suspect], [1]);

    /// <summary>What freeing a suspect takes off χ², less its handicap.</summary>
    public double Gain(int suspect) => Curvature(suspect) > 0
        ? (_gradient[suspect] * _gradient[suspect] / Curvature(suspect)) - Handicap(suspect, _gradient[suspect])
        : double.NegativeInfinity;

    /// <summary>
    /// The suspects that could be freed, the likeliest first. Of exact twins, the one that the rows blamed leads.
    /// </summary>
    public int[] Ranked(double[] errors)
    {
        int[] ranked = [.. Enumerable.Range(0, _width).Where(j => double.IsFinite(Gain(j))).OrderByDescending(Gain)];
        return [.. ranked.GroupBy(j => Lane.Plan.Twins[j] is [int first, ..] && j < _n ? first : j)
            .SelectMany(twins => twins.OrderByDescending(j => Blamed(j, errors)).ThenBy(j => j))];
    }

    /// <summary>What one suspect explains once another is free.</summary>
    public double GainAfter(int suspect, int other)
    {
        double shared = Column(other)[suspect] / Curvature(other);
        double gradient = _gradient[suspect] - (shared * _gradient[other]);
        double curvature = Curvature(suspect) - (shared * shared * Curvature(other));
        return curvature > Repeats * Curvature(suspect) ? gradient * gradient / curvature : 0;
    }

    /// <summary>The set that explains most beyond the charge for each member. It is empty if none does.</summary>
    public int[] BestSet(double[] errors, double charge)
    {
        int[] list = [.. Ranked(errors).Take(Shortlist)], best = [];
        double[][] matrix = [.. list.Select(Column).Select(column => list.Select(j => column[j]).ToArray())];
        double bestGain = 0;
        charge = Math.Max(charge, LeastShare * list.Select(Gain).FirstOrDefault());
        Extend([], 0, 0, matrix, [.. list.Select(j => _gradient[j])]);
        return best;

        void Extend(int[] set, int from, double gain, double[][] left, double[] gradient)
        {
            for (int k = from; k < list.Length; k++)
            {
                double[] pivot = left[k];
                if (!(pivot[k] > Repeats * matrix[k][k]))
                {
                    continue;
                }

                double size = gradient[k] / pivot[k];
                double total = gain + (size * gradient[k]) - charge - Handicap(list[k], size);
                if (total > bestGain * (1 + Repeats))
                {
                    best = [.. set, list[k]];
                    bestGain = total;
                }

                if (set.Length + 1 < LargestSet)
                {
                    double[][] rest = [.. left.Select(row => Less(row, row[k] / pivot[k], pivot))];
                    Extend([.. set, list[k]], k + 1, total, rest, Less(gradient, size, pivot));
                }
            }
        }
    }

    /// <summary>What a leak must explain beyond a meter. Its meter reads zero, so a loss is a negative error.</summary>
    public static double LeakHandicap(double error) => error < 0 ? Ranking.Tie / 2 : GainHandicap;

    private static double[] Less(double[] row, double times, double[] other)
    {
        double[] rest = new double[row.Length];
        TensorPrimitives.MultiplyAdd(other, -times, row, rest);
        return rest;
    }

    private double Handicap(int suspect, double error) => suspect < _n ? 0 : LeakHandicap(error);

    /// <summary>
    /// An error in sigmas, so coarsely that least squares, which spreads an error evenly, prefers no twin.
    /// </summary>
    private double Blamed(int j, double[] errors) =>
        j < _n && errors[j] != 0 ? Math.Round(Math.Log10(Math.Abs(errors[j]) / Sigma(j)), 1) : double.NegativeInfinity;

    private double[] Times(int[] suspects, double[] sizes)
    {
        double[] product = new double[_width];
        Solver.Uncertainty.Multiply(Lane, suspects, sizes, product);
        return product;
    }
}
