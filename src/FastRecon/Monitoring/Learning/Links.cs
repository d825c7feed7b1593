using System.Numerics.Tensors;
using FastRecon.Kernels;

namespace FastRecon.Monitoring.Learning;

/// <summary>A relation to another tag: the squared correlation of their moves, where it is weakest.</summary>
internal readonly record struct Link(int Tag, double Strength) : IComparable<Link>
{
    /// <summary>The strongest first.</summary>
    public int CompareTo(Link other) => (other.Strength, Tag).CompareTo((Strength, other.Tag));
}

/// <summary>
/// Finds each tag's closest relatives. Slow signals correlate by chance, so it compares their moves, over a few time
/// scales, and believes a relation only as far as it holds in both halves of the history.
/// </summary>
internal sealed class Links
{
    private const int MostLinks = 12, PanelTags = Panel.Columns, MostMoves = 768, LeastMoves = 24;

    // A correlation must be this large, and so many of its standard errors, in each half.
    private const double LeastCorrelation = 0.1, Deviations = 3;

    // A move is cut at so many times the mean size, so that faults and trips count little.
    private const double Clip = 4;

    // The lags over which a tag's moves may follow each other.
    private const int Memory = 8;

    // Tags that are restless at the same times share a plant, though neither predicts the other: the weakest of links.
    private const double UnrestWeight = 0.1;
    private static readonly View[] AllViews = [new(1), new(6), new(24), new(6, IsUnrest: true)];
    private readonly Chronicle _history;
    private readonly RunOptions _run;
    private readonly View[] _views;
    private readonly List<Link>[] _links;

    // By panel of tags, then by view and half: a column for each tag.
    private readonly float[][][] _moves;

    private Links(Chronicle history, int tags, RunOptions run)
    {
        _history = history;
        _run = run;
        _views = [.. AllViews.Where(view => view.Rows == 1 || Moves(view) >= LeastMoves)];
        _links = [.. Enumerable.Range(0, tags).Select(_ => new List<Link>(MostLinks + 1))];
        _moves = [.. _links.Chunk(PanelTags).Select(_ => _views.SelectMany(Halves).ToArray())];

        float[][] Halves(View view) => [new float[Moves(view) * PanelTags], new float[Moves(view) * PanelTags]];
    }

    /// <summary>
    /// The links of each of some tags, the strongest first. They give positions in <paramref name="tags"/>.
    /// </summary>
    public static List<Link>[] Of(Chronicle history, int[] tags, RunOptions run)
    {
        Links links = new(history, tags.Length, run);
        history.ForEachColumn(tags, run.Stage(0, 0.3), links.Measure);
        int panels = links._moves.Length;
        Workers.For(panels, run.Stage(0.3, 1), chunk => links.Compare(panels - 1 - chunk));
        return links._links;
    }

    private static double Mean(ReadOnlySpan<double> readings)
    {
        double sum = 0, count = 0;
        foreach (double reading in readings)
        {
            sum += double.IsFinite(reading) ? reading : 0;
            count += double.IsFinite(reading) ? 1 : 0;
        }

        return sum / count;
    }

    /// <summary>Makes the product of two columns their correlation, discounted as far as both are smooth.</summary>
    private static void Normalise(Span<double> moves, View view)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            double bound =
                Clip * TensorPrimitives.SumOfMagnitudes<double>(moves) / Math.Max(1, moves.Length - moves.Count(0));
            TensorPrimitives.Clamp(moves, -bound, bound, moves);
        }

        if (view.IsUnrest)
        {
            TensorPrimitives.Abs(moves, moves);
        }

        TensorPrimitives.Subtract(moves, TensorPrimitives.Average<double>(moves), moves);
        double length = TensorPrimitives.Norm<double>(moves);
        TensorPrimitives.Multiply(moves, length is > 1e-150 and < 1e150 ? 1 / length : 0, moves);

        // Bartlett's variance of a chance correlation is at most the geometric mean of this sum for the two tags.
        double inflation = 1;
        for (int lag = 1; lag <= Math.Min(Memory, moves.Length / Memory); lag++)
        {
            inflation += 2 * Math.Pow(TensorPrimitives.Dot<double>(moves[lag..], moves[..^lag]), 2);
        }

        TensorPrimitives.Multiply(moves, Math.Pow(inflation, -0.25), moves);
    }

    /// <summary>Moves overlap by up to half.</summary>
    private int Moves(View view) =>
        Math.Clamp(((_history.Count / 2) - (2 * view.Rows)) / ((view.Rows + 1) / 2), 1, MostMoves);

    /// <summary>A move is the step from the mean of some rows to the mean of the next, or zero for a gap.</summary>
    private void Measure(int tag, double[] readings)
    {
        int half = readings.Length / 2;
        Span<double> moves = stackalloc double[MostMoves];
        foreach ((int part, float[] panel) in _moves[tag / PanelTags].Index())
        {
            int scale = _views[part / 2].Rows, count = panel.Length / PanelTags;
            for (int k = 0; k < count; k++)
            {
                int first =
                    (part % 2 * half) + (int)((long)Math.Max(0, half - (2 * scale)) * k / Math.Max(1, count - 1));
                bool isWhole = first + (2 * scale) <= readings.Length && !_history.Strides[first + scale].IsBreak;
                double move = isWhole
                    ? Mean(readings.AsSpan(first + scale, scale)) - Mean(readings.AsSpan(first, scale))
                    : 0;
                moves[k] = double.IsFinite(move) ? move : 0;
            }

            Normalise(moves[..count], _views[part / 2]);
            for (int k = 0; k < count; k++)
            {
                panel[(k * PanelTags) + (tag % PanelTags)] = (float)moves[k];
            }
        }
    }

    /// <summary>Compares a panel with itself and with those before it.</summary>
    private void Compare(int panel)
    {
        float[] early = new float[PanelTags * PanelTags], late = new float[early.Length];
        float[] strengths = new float[early.Length];
        for (int other = 0; other <= panel; other++)
        {
            _run.Cancellation.ThrowIfCancellationRequested();
            Array.Clear(strengths);
            foreach ((int k, View view) in _views.Index())
            {
                Correlate(panel, other, part: 2 * k, early);
                Correlate(panel, other, part: (2 * k) + 1, late);
                double least = Math.Max(LeastCorrelation, Deviations / Math.Sqrt(Moves(view)));
                KeepStronger(early, late, least, view.IsUnrest ? UnrestWeight : 1, strengths);
            }

            Offer(panel, other, strengths);
        }
    }

    private int TagsIn(int panel) => Math.Min(PanelTags, _links.Length - (panel * PanelTags));

    private void Correlate(int panel, int other, int part, float[] correlations) =>
        _run.Kernels.CrossProduct(_moves[panel][part], _moves[other][part], TagsIn(panel), TagsIn(other), correlations);

    private static void KeepStronger(float[] early, float[] late, double least, double weight, float[] strengths)
    {
        for (int j = 0; j < early.Length; j++)
        {
            if (early[j] * late[j] > least * least)
            {
                double held = Math.Min(Math.Abs(early[j]), Math.Abs(late[j]));
                strengths[j] = Math.Max(strengths[j], held > least ? (float)(weight * held * held) : 0);
            }
        }
    }

    private void Offer(int panel, int other, float[] strengths)
    {
        // The best links are the same in whatever order they come.
        lock (_links)
        {
            for (int i = 0; i < TagsIn(panel); i++)
            {
                ReadOnlySpan<float> row = strengths.AsSpan(i * PanelTags, panel == other ? i : TagsIn(other));
                for (int j = 0; j < row.Length; j++)
                {
                    if (row[j] > 0)
                    {
                        Offer(_links[(panel * PanelTags) + i], new((other * PanelTags) + j, row[j]));
                        Offer(_links[(other * PanelTags) + j], new((panel * PanelTags) + i, row[j]));
                    }
                }
            }
        }
    }

    private static void Offer(List<Link> best, Link link)
    {
        if (best.Count < MostLinks || link.CompareTo(best[^1]) < 0)
        {
            best.Insert(~best.BinarySearch(link), link);
            best.RemoveRange(Math.Min(MostLinks, best.Count), Math.Max(0, best.Count - MostLinks));
        }
    }

    /// <summary>A way to look at a tag: its moves between means of so many rows, or only their sizes.</summary>
    private readonly record struct View(int Rows, bool IsUnrest = false);
}
