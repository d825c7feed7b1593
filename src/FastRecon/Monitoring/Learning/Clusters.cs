namespace FastRecon.Monitoring.Learning;

/// <summary>
/// Gathers linked tags into groups. Two groups join when their links to each other are a fair share of all the links
/// of the lesser one, so a common driver such as the weather does not make one group of a whole site.
/// </summary>
internal sealed class Clusters
{
    private const double LeastShare = 0.1;

    // A smaller group has little to tell a sensor from the plant by, so it joins whatever it leans on most.
    private const int LeastSize = 8;
    private readonly int _mostSize;
    private readonly List<int>[] _members;
    private readonly Dictionary<int, double>[] _ties;
    private readonly double[] _volumes;
    private readonly PriorityQueue<(int First, int Second), (double Rank, int First, int Second)> _queue = new();

    private Clusters(Dictionary<int, double>[] ties, int mostSize)
    {
        _mostSize = mostSize;
        _members = [.. ties.Select((_, tag) => new List<int> { tag })];
        _ties = [.. ties.Select(each => new Dictionary<int, double>(each))];
        _volumes = [.. ties.Select(each => each.Values.Sum())];
    }

    /// <summary>The strength of each tag's links in either direction, by the tag at their other end.</summary>
    public static Dictionary<int, double>[] Ties(List<Link>[] links)
    {
        Dictionary<int, double>[] ties = [.. links.Select(_ => new Dictionary<int, double>())];
        foreach ((int tag, Link link) in links.SelectMany((own, tag) => own.Select(link => (tag, link))))
        {
            // Squared again, so that one close relative outweighs many distant ones.
            ties[tag][link.Tag] = ties[link.Tag][tag] = link.Strength * link.Strength;
        }

        return ties;
    }

    /// <summary>Every tag is in one group. The groups and their tags are in ascending order.</summary>
    public static List<int[]> Of(Dictionary<int, double>[] ties, int mostSize)
    {
        Clusters clusters = new(ties, mostSize);
        clusters.Join();
        int[] homes = new int[ties.Length], sizes = [.. clusters._members.Select(members => members.Count)];
        foreach ((int group, List<int> members) in clusters._members.Index())
        {
            members.ForEach(tag => homes[tag] = group);
        }

        // An early choice knew little of the groups, so each tag chooses again.
        for (int tag = 0; tag < ties.Length; tag++)
        {
            int home = homes[tag];
            homes[tag] = ties[tag]
                .Where(tie => homes[tie.Key] == home || sizes[homes[tie.Key]] < mostSize)
                .AggregateBy(tie => homes[tie.Key], 0.0, (sum, tie) => sum + tie.Value)
                .OrderByDescending(group => group.Value)
                .Select(group => group.Key)
                .FirstOrDefault(home);
            sizes[home]--;
            sizes[homes[tag]]++;
        }

        return [.. Enumerable.Range(0, ties.Length).GroupBy(tag => homes[tag]).Select(group => group.ToArray())];
    }

    private void Join()
    {
        for (int group = 0; group < _ties.Length; group++)
        {
            Propose(group);
        }

        while (_queue.TryDequeue(out (int First, int Second) pair, out (double Rank, int, int) priority))
        {
            // A proposal is stale when either group has changed since.
            if (_ties[pair.First].ContainsKey(pair.Second) && priority.Rank == -Share(pair.First, pair.Second)
                && MayJoin(pair.First, pair.Second))
            {
                Absorb(pair.First, pair.Second);
                Propose(pair.First);
            }
        }
    }

    private double Share(int first, int second) => _ties[first][second] / Math.Min(_volumes[first], _volumes[second]);

    private bool MayJoin(int first, int second) => _members[first].Count + _members[second].Count <= _mostSize
        && (Share(first, second) >= LeastShare || Math.Min(_members[first].Count, _members[second].Count) < LeastSize);

    private void Propose(int group)
    {
        foreach (int other in _ties[group].Keys.Where(other => MayJoin(group, other)))
        {
            _queue.Enqueue((group, other), (-Share(group, other), group, other));
        }
    }

    private void Absorb(int group, int other)
    {
        _members[group].AddRange(_members[other]);
        _members[other].Clear();
        _volumes[group] += _volumes[other];
        foreach ((int third, double strength) in _ties[other])
        {
            _ties[third].Remove(other);
            if (third != group)
            {
                _ties[group][third] = _ties[third][group] = _ties[group].GetValueOrDefault(third) + strength;
            }
        }

        _ties[other].Clear();
    }
}
