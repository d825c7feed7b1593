using FastRecon.Statistics;

namespace FastRecon.Monitoring;

/// <summary>How well a model watches one tag, in the tag's units.</summary>
public sealed record TagAnalysis
{
    internal TagAnalysis(string name) => Name = name;

    /// <summary>The tag.</summary>
    public string Name { get; }

    /// <summary>Its standard deviation in normal operation.</summary>
    public double Spread { get; internal init; }

    /// <summary>The standard deviation of its reading minus its reconstruction from the other variables.</summary>
    public double ReconstructionError { get; internal init; }

    /// <summary>The smallest bias that alarms in nine rows out of ten.</summary>
    public double DetectableBias { get; internal init; }

    /// <summary>
    /// False when the others explain under a fifth of its variance, so that only its range is checked.
    /// </summary>
    public bool HasRedundancy => ReconstructionError * ReconstructionError < 0.8 * Spread * Spread;
}

/// <summary>What a model can detect, tell apart and reconstruct (Tharrault et al., section 4.3).</summary>
public sealed class ModelAnalysis
{
    // The paper asks for k "close to zero", and treats 0.33 as isolable.
    private const double Indistinct = 0.1, MostSetsToCompare = 1000, DetectionPower = 0.9;
    private readonly Isolability _isolability;
    private readonly int _variables;

    /// <summary>Analyses a model.</summary>
    public ModelAnalysis(PcaModel model, RunOptions? run = null)
    {
        int n = _variables = model.Variables.Count, largestSet = Math.Max(model.Components, n - model.Components) - 1;
        Space = new(model, run);
        _isolability = new(Space.Spectrum, model.Components);
        int[] readings = [.. Enumerable.Range(0, n).Where(j => model.Map.Features[j].Reading >= 0)];
        double shift = Math.Sqrt(Distributions.Noncentrality(n, model.Limit, DetectionPower));
        Tags = [.. readings.Select(j => Describe(model, j, shift))];

        List<List<int[]>> singles = Group([.. Enumerable.Range(0, n).Select(j => new[] { j })]);
        Groups = [.. singles
            .Select(group => group.Select(set => set[0]).Intersect(readings).Select(j => model.Variables[j]).ToArray())
            .Where(group => group.Length > 1)];
        Reconstructions = Enumerable.Range(1, largestSet).Sum(size => Distributions.Combinations(n, size));
        UsefulReconstructions = Reconstructions <= MostSetsToCompare
            ? Enumerable.Range(1, largestSet).Sum(size => Group([.. Subsets(n, size)]).Count)
            : Enumerable.Range(1, largestSet).Sum(size => Distributions.Combinations(singles.Count, size));
    }

    /// <summary>The components that the analysis rests on.</summary>
    public PrincipalSpace Space { get; }

    /// <summary>Each watched tag, in the order of the model's variables.</summary>
    public IReadOnlyList<TagAnalysis> Tags { get; }

    /// <summary>Groups of tags whose faults look the same: k is below 0.1.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Groups { get; }

    /// <summary>The number of sets of variables that could be reconstructed (equation 33).</summary>
    public double Reconstructions { get; }

    /// <summary>
    /// That number, counting once the sets that look the same. Above 1,000 sets only single variables are compared,
    /// which makes it an upper bound.
    /// </summary>
    public double UsefulReconstructions { get; }

    /// <summary>
    /// The indicator k of equation 36 for two sets of <see cref="PcaModel.Variables"/>: 0 when their faults look the
    /// same, 1 at best.
    /// </summary>
    public double Isolability(ReadOnlySpan<int> first, ReadOnlySpan<int> second)
    {
        if (first.ContainsAnyExceptInRange(0, _variables - 1) || second.ContainsAnyExceptInRange(0, _variables - 1))
        {
            throw new ArgumentException($"A variable's position must be from 0 to {_variables - 1}.");
        }

        return Monitoring.Isolability.Between(_isolability.Signature([.. first]), _isolability.Signature([.. second]));
    }

    private static TagAnalysis Describe(PcaModel model, int variable, double shift)
    {
        double spread = model.Shape.Scaling.Scale[variable], error = spread / Math.Sqrt(model.Shape.Diagonal[variable]);
        return new(model.Variables[variable])
        {
            Spread = spread,
            ReconstructionError = error,
            DetectableBias = shift * error,
        };
    }

    private static IEnumerable<int[]> Subsets(int n, int size) => size == 0
        ? [[]]
        : from last in Enumerable.Range(0, n) from rest in Subsets(last, size - 1) select (int[])[.. rest, last];

    /// <summary>Puts each set with the first group whose founder it cannot be told from.</summary>
    private List<List<int[]>> Group(int[][] sets)
    {
        List<(FaultSignature Founder, List<int[]> Members)> groups = [];
        foreach (int[] set in sets)
        {
            FaultSignature signature = _isolability.Signature(set);
            int home = groups.FindIndex(group => Monitoring.Isolability.Between(group.Founder, signature) < Indistinct);
            if (home < 0)
            {
                groups.Add((signature, []));
            }

            groups[home < 0 ? ^1 : home].Members.Add(set);
        }

        return [.. groups.Select(group => group.Members)];
    }
}
