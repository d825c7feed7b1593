using System.Runtime.CompilerServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>What one tag's samples in long data were like, in a fixed amount of memory.</summary>
internal sealed class TagHistory(string name)
{
    // The median of so many steps, spread evenly over the series, is the median of all for any use here.
    private const int MostSteps = 512;
    private readonly List<long> _steps = [];
    private long _firstTicks, _lastTicks, _sortedTicks = -1, _stride = 1, _skips;

    public string Name { get; } = name;

    public long Count { get; private set; }

    /// <summary>How many samples were words such as ON and OFF.</summary>
    public long StateCount { get; private set; }

    public bool IsAnalogue { get; private set; }

    public bool IsNewestFirst => _firstTicks > _lastTicks;

    /// <summary>The usual time between samples, in ticks, or 0 for a tag with one sample.</summary>
    public long Spacing => _steps.Count == 0 ? 0 : _steps.Order().ElementAt((_steps.Count - 1) / 2);

    /// <summary>Sees the samples in the order of the files.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAsRead(long ticks, double value)
    {
        _firstTicks = Count++ == 0 ? ticks : _firstTicks;
        _lastTicks = ticks;
        StateCount += States.IsState(value) ? 1 : 0;
        IsAnalogue = IsAnalogue || States.IsAnalogue(value);
    }

    /// <summary>Sees them again by time. Returns false if the last one had the same time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool AddInOrder(long ticks)
    {
        long before = _sortedTicks;
        _sortedTicks = ticks;
        if (before >= 0 && ticks > before && --_skips < 0)
        {
            Keep(ticks - before);
        }

        return ticks > before;
    }

    private void Keep(long step)
    {
        _steps.Add(step);
        if (_steps.Count == MostSteps)
        {
            // An odd stride does not fall in with samples that come in pairs.
            int position = 0;
            _steps.RemoveAll(_ => position++ % 3 != 0);
            _stride *= 3;
        }

        _skips = _stride - 1;
    }
}
