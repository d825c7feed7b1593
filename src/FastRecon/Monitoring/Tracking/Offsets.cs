using System.Numerics.Tensors;
using FastRecon.Kernels;

namespace FastRecon.Monitoring.Tracking;

/// <summary>
/// Follows the plant as it wanders from its history, with a slow running mean of each row's deviation. A blamed tag
/// goes in as its reconstruction, so a fault is never learned.
/// </summary>
internal sealed class Offsets(TagSheet sheet)
{
    /// <summary>The offsets move once in so many rows.</summary>
    public const int Period = 16;

    /// <summary>Their time constant.</summary>
    public const double MemoryRows = 300;

    // At the start they move faster, as if the history were worth only so many rows.
    private const double PriorRows = 50;

    // Meanwhile variances are larger by this share, which halves in so many rows.
    private const double FirstDoubt = 2, SettlingRows = 25;

    // A row beyond so many times the usual distance counts for less, so that an upset is not followed.
    private const double FullWeight = 2;
    private long _rows;
    private int _pending;

    /// <summary>
    /// A factor on the variances of levels, for as long as the offsets have had few rows to learn from.
    /// </summary>
    public double Caution { get; private set; } = CautionAfter(0);

    /// <param name="distance">A row's distance over the usual one.</param>
    public static double Weight(double distance) => distance > FullWeight ? FullWeight / distance : 1;

    /// <summary>Writes Φ·offset as the gradient: over Φⱼⱼ, it is how far tag j has wandered from the others.</summary>
    /// <returns>The squared distance of the offsets.</returns>
    public static double Project(TagSheet sheet, Shape regime, TrackSet kernels) =>
        kernels.Apply(regime.Precision, sheet.Padded(Line.Offset), sheet.Padded(Line.Gradient));

    public void Transfer(StateCodec codec)
    {
        codec.Value(ref _rows);
        codec.Value(ref _pending);
        Caution = CautionAfter(_rows);
    }

    /// <summary>After a long gap the plant may be anywhere again.</summary>
    public void Unsettle()
    {
        _rows = 0;
        Caution = CautionAfter(0);
    }

    /// <summary>Counts a committed row. True when the offsets have moved.</summary>
    public bool Advance()
    {
        if (++_pending < Period)
        {
            return false;
        }

        _pending = 0;
        _rows += Period;
        double rate = 1 / Math.Min(MemoryRows, _rows + PriorRows);
        TensorPrimitives.MultiplyAdd(sheet[Line.DeviationSum], rate, sheet[Line.Offset], sheet[Line.Offset]);
        sheet[Line.DeviationSum].Clear();
        Caution = CautionAfter(_rows);
        return true;
    }

    private static double CautionAfter(long rows) => 1 + (FirstDoubt * SettlingRows / (SettlingRows + rows));
}
