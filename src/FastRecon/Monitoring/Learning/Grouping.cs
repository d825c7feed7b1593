namespace FastRecon.Monitoring.Learning;

/// <summary>A unit before it is learned. Its tags are columns of the history.</summary>
internal sealed record UnitPlan(string Name, int[] Tags, int[] Borrowed, bool IsLoose = false)
{
    /// <summary>A few tags that a site's history ties to nothing else, such as one instrument's channels.</summary>
    public bool IsFragment { get; init; }
}

/// <summary>Decides the units of a site: those that the user gave, and then those that the history shows.</summary>
/// <param name="history">The history.</param>
/// <param name="watched">The tags to place, in ascending order.</param>
/// <param name="inputs">The tags that the user called inputs.</param>
/// <param name="options">The user's units, and the lags.</param>
/// <param name="run">Threads, cancellation and progress.</param>
internal sealed class Grouping(
    Chronicle history, int[] watched, IReadOnlySet<int> inputs, SiteOptions options, RunOptions run)
{
    /// <summary>A plant of no more tags is one unit, unless it clearly falls into parts.</summary>
    public const int SmallPlant = 64;

    // A row costs the square of a unit's size, and a larger unit predicts no better.
    private const int MostVariables = 128, RowsForEachVariable = 8, LoosePack = 32;

    // A shorter history cannot show that two parts are unrelated, and a smaller part is not worth its own unit.
    private const int LeastRowsToSplit = 400, RowsForEachSplitTag = 20, LeastPart = 4;

    // A tag of another unit is borrowed when its ties to this one are together as strong as one correlation of 0.8.
    private const double LeastLoan = 0.4;
    private const int MostBorrowed = 4;

    public List<UnitPlan> Plan()
    {
        if (options.WantsOneUnit)
        {
            return [new("unit 1", watched, [])];
        }

        (List<UnitPlan> units, List<int> loose, HashSet<int> placed) = Given();
        int[] rest = [.. watched.Where(tag => !placed.Contains(tag))];
        foreach ((int[] tags, int[] borrowed) in Found(rest))
        {
            int size = tags.Length + borrowed.Length;
            if (size > 1)
            {
                bool isFragment = size < LeastPart && size < rest.Length;
                units.Add(new(FreeName("unit", units), tags, borrowed) { IsFragment = isFragment });
            }
            else
            {
                loose.AddRange(tags);
            }
        }

        foreach (int[] pack in loose.Order().Chunk(LoosePack))
        {
            units.Add(new(FreeName("other tags", units), pack, [], IsLoose: true));
        }

        return units;
    }

    private static string FreeName(string stem, List<UnitPlan> units)
    {
        HashSet<string> taken = [.. units.Select(unit => unit.Name)];
        return Enumerable.Range(1, units.Count + 1)
            .Select(number => $"{stem} {number}")
            .First(name => !taken.Contains(name));
    }

    private (List<UnitPlan> Units, List<int> Loose, HashSet<int> Placed) Given()
    {
        NameIndex names = new(history.Tags);
        HashSet<int> isWatched = [.. watched], placed = [];
        List<(string? Unit, int Tag, bool IsOwn)> members = [];
        foreach (UnitMember member in options.Units)
        {
            int tag = names.Find(member.Tag);
            if (isWatched.Contains(tag))
            {
                members.Add((string.IsNullOrWhiteSpace(member.Unit) ? null : member.Unit.Trim(), tag, placed.Add(tag)));
            }
        }

        List<UnitPlan> units = [];
        List<int> loose = [];
        foreach (var unit in members.DistinctBy(member => (member.Unit, member.Tag)).GroupBy(member => member.Unit))
        {
            int[] own = [.. unit.Where(member => member.IsOwn).Select(member => member.Tag).Order()];
            int[] borrowed = [.. unit.Select(member => member.Tag)
                .Union(inputs.Where(isWatched.Contains).Except(placed))
                .Except(own)
                .Order()];
            if (unit.Key is null)
            {
                loose.AddRange(own);
            }
            else if (own.Length > 0)
            {
                units.Add(new(unit.Key, own, borrowed, IsLoose: own.Length + borrowed.Length == 1));
            }
        }

        return (units, loose, placed);
    }

    private IEnumerable<(int[] Tags, int[] Borrowed)> Found(int[] tags)
    {
        bool isSmall = tags.Length <= SmallPlant && options.Units.Count == 0;
        if (tags.Length == 0
            || (isSmall
                && (tags.Length < 2 * LeastPart
                    || history.Count < Math.Max(LeastRowsToSplit, RowsForEachSplitTag * tags.Length))))
        {
            return tags.Length == 0 ? [] : [(tags, [])];
        }

        int affordable = Math.Min(MostVariables, history.Count / RowsForEachVariable) / (1 + options.Pca.Lags);
        Dictionary<int, double>[] ties = Clusters.Ties(Links.Of(history, tags, run));
        List<int[]> groups = Clusters.Of(ties, Math.Max(isSmall ? SmallPlant : 2 * LeastPart, affordable));
        if (isSmall && groups.Count(group => group.Length >= LeastPart) < 2)
        {
            return [(tags, [])];
        }

        return groups.Select(group => (Columns(group), Columns(Lenders(group, ties, tags))));

        int[] Columns(IEnumerable<int> positions) => [.. positions.Select(position => tags[position]).Order()];
    }

    /// <summary>The outsiders that a group leans on most. A given input needs only to be linked.</summary>
    private IEnumerable<int> Lenders(int[] group, Dictionary<int, double>[] ties, int[] tags) => group
        .SelectMany(member => ties[member])
        .Where(tie => !group.Contains(tie.Key))
        .AggregateBy(tie => tie.Key, 0.0, (sum, tie) => sum + tie.Value)
        .Where(lender => lender.Value >= LeastLoan || inputs.Contains(tags[lender.Key]))
        .OrderByDescending(lender => (inputs.Contains(tags[lender.Key]), lender.Value))
        .Take(MostBorrowed)
        .Select(lender => lender.Key);
}
