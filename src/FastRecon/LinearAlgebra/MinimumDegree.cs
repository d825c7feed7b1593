using FastRecon.Kernels;

namespace FastRecon.LinearAlgebra;

/// <summary>
/// Orders a sparse symmetric matrix so that its factor stays sparse (Liu 1985). Each round eliminates many unconnected
/// nodes of low degree, which also keeps the elimination tree shallow, and with it the solves with a sparse right-hand
/// side.
/// </summary>
internal static class MinimumDegree
{
    /// <summary>
    /// Consumes the graph. Returns each node's position, and the factor's pattern in those positions.
    /// </summary>
    public static (int[] Positions, FactorPattern Pattern) Order(HashSet<int>[] neighbours)
    {
        List<int> left = [.. Enumerable.Range(0, neighbours.Length)], order = new(neighbours.Length);
        int[] touchedIn = new int[neighbours.Length], positions = [.. left.Select(_ => -1)];
        for (int round = 1; left.Count > 0; round++)
        {
            int least = left.Min(node => neighbours[node].Count), most = least + Math.Max(1, least / 4);
            bool isClique = least == left.Count - 1;
            foreach (int node in
                left.Where(node => neighbours[node].Count <= most).OrderBy(node => neighbours[node].Count).ToArray())
            {
                if (isClique || touchedIn[node] != round)
                {
                    positions[node] = order.Count;
                    order.Add(node);
                    foreach (int other in neighbours[node])
                    {
                        touchedIn[other] = round;
                        neighbours[other].UnionWith(isClique ? [] : neighbours[node]);
                        neighbours[other].Remove(other);
                        neighbours[other].Remove(node);
                    }
                }
            }

            left.RemoveAll(node => positions[node] >= 0);
        }

        return (
            positions,
            Pattern([.. order.Select(
                node => neighbours[node].Append(node).Select(other => positions[other]).Order().ToArray())]));
    }

    private static FactorPattern Pattern(int[][] columns)
    {
        int[] starts = new int[columns.Length + 1];
        int[] rowStarts = new int[columns.Length + 1];
        int[] rows = [.. columns.SelectMany(column => column)];
        Array.ForEach(rows, row => rowStarts[row + 1]++);
        for (int j = 0; j < columns.Length; j++)
        {
            starts[j + 1] = starts[j] + columns[j].Length;
            rowStarts[j + 1] = rowStarts[j] + rowStarts[j + 1] - 1;
        }

        int[] next = [.. rowStarts], rowColumns = new int[rowStarts[^1]], rowEntries = new int[rowStarts[^1]];
        for (int j = 0; j < columns.Length; j++)
        {
            for (int p = starts[j] + 1; p < starts[j + 1]; p++)
            {
                int q = next[rows[p]]++;
                rowColumns[q] = j;
                rowEntries[q] = p;
            }
        }

        return new(starts, rows, rowStarts, rowColumns, rowEntries);
    }
}
