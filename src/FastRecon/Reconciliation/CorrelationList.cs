using FastRecon.Kernels;
using FastRecon.LinearAlgebra;

namespace FastRecon.Reconciliation;

/// <summary>The correlations that a user gives, and the checks that they make a covariance.</summary>
internal sealed class CorrelationList
{
    // When the others leave less than this share of an error's variance, the third decimal of a coefficient moves the
    // estimates.
    private const double NearlySingular = 0.01;
    private readonly List<(string First, string Second, double Coefficient, string Place)> _given = [];

    public void Add(string first, string second, double coefficient, string place) =>
        _given.Add((first, second, coefficient, place));

    public Correlation[] Resolve(PlantVariable[] variables, Scope scope, List<string> warnings)
    {
        bool hasMeters = variables.Any(variable => variable.OwnerOffset > 0);
        Dictionary<(int, int), Correlation> pairs = [];
        foreach ((string first, string second, double coefficient, string place) in _given)
        {
            int i = scope.Variable(first, place), j = scope.Variable(second, place);
            Require.That(
                variables[i].Sigma is not null && variables[j].Sigma is not null,
                $"{place}'{first}' and '{second}' must both have a sigma to be correlated."
                + (hasMeters ? " Name one of several meters by its tag." : ""));
            Require.That(i != j, $"{place}'{first}' is correlated with itself.");
            Require.That(
                pairs.TryAdd((Math.Min(i, j), Math.Max(i, j)), new(i, j, coefficient)),
                $"{place}The correlation of '{first}' and '{second}' is given twice.");
        }

        DisjointSets linked = new(variables.Length);
        Correlation[] all = [.. pairs.Values];
        Array.ForEach(all, pair => linked.Join(pair.First, pair.Second));
        foreach (IGrouping<int, int> group in Enumerable.Range(0, all.Length).GroupBy(k => linked.Find(all[k].First)))
        {
            int[] members = [.. group.SelectMany(k => new[] { all[k].First, all[k].Second }).Distinct().Order()];
            Matrix matrix = Matrix.From(members.Length, members.Length, (i, j) =>
                i == j ? 1 : pairs.GetValueOrDefault((members[Math.Min(i, j)], members[Math.Max(i, j)])).Coefficient);
            string names = string.Join(", ", members.Take(8).Select(j => $"'{variables[j].Name}'"));
            string subject = $"{_given[group.Last()].Place}The correlations of {names}";
            Matrix factor = Dense.Cholesky(matrix, RunOptions.Default)
                ?? throw new InputException(
                    $"{subject} are impossible together: their matrix is not positive definite.");
            if (LeastOwnVariance(factor) < NearlySingular)
            {
                warnings.Add(
                    $"{subject} make their covariance nearly singular. The estimates may lie outside all the readings, "
                    + "with deviations that are far too small. Check the coefficients.");
            }
        }

        return all;
    }

    /// <summary>
    /// The least variance of an error given the others, which is one over a diagonal entry of the inverse.
    /// </summary>
    private static double LeastOwnVariance(Matrix factor)
    {
        Matrix inverse = Dense.InvertLower(factor);
        IEnumerable<int> all = Enumerable.Range(0, factor.Rows);
        return 1 / all.Max(j => all.Skip(j).Sum(i => inverse[i, j] * inverse[i, j]));
    }
}
