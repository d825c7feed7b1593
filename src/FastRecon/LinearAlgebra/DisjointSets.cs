namespace FastRecon.LinearAlgebra;

/// <summary>The connected parts of a graph, built edge by edge.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    public int Find(int member)
    {
        while (_parents[member] != member)
        {
            member = _parents[member] = _parents[_parents[member]];
        }

        return member;
    }

    public void Join(int first, int second) => _parents[Find(first)] = Find(second);
}
