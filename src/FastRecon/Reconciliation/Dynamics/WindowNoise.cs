namespace FastRecon.Reconciliation.Dynamics;

/// <summary>What a search for faults may assume of the errors of one meter in different rows.</summary>
internal enum Errors
{
    Independent,
    MayPersist,
}

/// <summary>
/// The mean squared difference between neighbouring blocks of a meter's tests, over what independent errors of the
/// stated sigmas would give, and the number of blocks behind it.
/// </summary>
internal readonly record struct Roughness(double Mean, double Blocks);

/// <summary>
/// Remembers from window to window whether each meter's test looks like white noise. Errors that persist make it too
/// smooth from row to row, or too rough from block to block. One window alone is too short to tell.
/// </summary>
internal sealed class WindowNoise(int meters)
{
    // Eight strides of the usual window: enough to be sure, and short enough to follow a change of meter.
    private const double MemoryRows = 1024;

    // White noise gives 1. These allow for sigmas that are a little off and for the edges of faults.
    private const double Smooth = 0.85, Rough = 1.3;

    // What chance can add to either, times the root of the number of blocks.
    private const double ChanceSmooth = 6, ChanceRough = 2.4;
    private readonly Roughness[] _seen = new Roughness[meters * BlockRows.Length];

    /// <summary>The lengths of the blocks. Only the long ones see through the noise of a tank's gauge.</summary>
    public static ReadOnlySpan<int> BlockRows => [1, 16];

    /// <summary>Takes a window's roughness, for each meter at each length of block.</summary>
    public void Add(ReadOnlySpan<Roughness> window)
    {
        for (int k = 0; k < _seen.Length; k++)
        {
            if (window[k].Blocks > 0)
            {
                double blocks =
                    Math.Min(_seen[k].Blocks + window[k].Blocks, MemoryRows / BlockRows[k % BlockRows.Length]);
                _seen[k] =
                    new(double.Lerp(_seen[k].Mean, window[k].Mean, Math.Min(1, window[k].Blocks / blocks)), blocks);
            }
        }
    }

    public bool IsWhite(int meter)
    {
        foreach ((double mean, double blocks) in _seen.AsSpan(meter * BlockRows.Length, BlockRows.Length))
        {
            double root = Math.Sqrt(blocks);
            if (blocks > 0 && (mean * (1 + (ChanceSmooth / root)) < Smooth || mean > Rough + (ChanceRough / root)))
            {
                return false;
            }
        }

        return true;
    }

    public void Transfer(StateCodec codec) => codec.Values<Roughness>(_seen);
}
