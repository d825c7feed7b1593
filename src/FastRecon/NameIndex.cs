namespace FastRecon;

/// <summary>
/// Finds a user's name in a list whatever its case or padding, and suggests the nearest when it is not there.
/// </summary>
internal sealed class NameIndex
{
    private readonly Dictionary<string, int> _exact = new(StringComparer.Ordinal);
    private readonly Dictionary<string, int> _loose = new(StringComparer.OrdinalIgnoreCase);

    public NameIndex(IEnumerable<string> names)
    {
        foreach ((int position, string name) in names.Index())
        {
            _exact.TryAdd(name.Trim(), position);
            // Names that differ only by case must be spelled exactly.
            _loose[name.Trim()] = _loose.ContainsKey(name.Trim()) ? -1 : position;
        }
    }

    /// <summary>The name's position, or -1.</summary>
    public int Find(string name) =>
        _exact.TryGetValue(name.Trim(), out int position) ? position : _loose.GetValueOrDefault(name.Trim(), -1);

    /// <summary>
    /// The position of each name, or -1. No position is given twice: an exact spelling has the first claim.
    /// </summary>
    public int[] FindAll(IReadOnlyList<string> names)
    {
        HashSet<int> taken = [.. names.Select(name => _exact.GetValueOrDefault(name.Trim(), -1))];
        return [.. names.Select(name => _exact.ContainsKey(name.Trim()) || taken.Add(Find(name)) ? Find(name) : -1)];
    }

    /// <summary>
    /// A sentence that offers the nearest name, with a space before it, or nothing when none is near.
    /// </summary>
    public string Suggestion(string name)
    {
        string? nearest = _exact.Keys.MinBy(known => EditDistance(known, name));
        return nearest is not null && EditDistance(nearest, name) <= Math.Max(2, name.Length / 3)
            ? $" Did you mean '{nearest}'?"
            : "";
    }

    private static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int replace = diagonal + (char.ToUpperInvariant(a[i - 1]) == char.ToUpperInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
