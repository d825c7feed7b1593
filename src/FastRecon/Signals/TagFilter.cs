using System.Runtime.CompilerServices;

namespace FastRecon.Signals;

/// <summary>Filters one tag.</summary>
internal sealed class TagFilter(FilterOptions options)
{
    private readonly SortedWindow _window = new(options.Window);
    private long _changed;

    public long Changed => _changed;

    public void Clear() => _window.Clear();

    public void Transfer(StateCodec codec)
    {
        _window.Transfer(codec);
        codec.Value(ref _changed);
    }

    /// <summary>
    /// Replaces each reading by the output that it completes: that of the row <see cref="FilterOptions.Delay"/> before
    /// it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Span<double> values)
    {
        SortedWindow window = _window;
        FilterMethod method = options.Method;
        int delay = options.Delay;
        int changed = 0;
        foreach (ref double value in values)
        {
            window.Push(value);
            ReadOnlySpan<double> sorted = window.Sorted;
            double reading = window.Before(delay);
            bool present = reading < double.PositiveInfinity;
            value = !present && (sorted.IsEmpty || !options.FillGaps) ? double.NaN : method switch
            {
                FilterMethod.Median => WindowStatistics.Median(sorted),
                FilterMethod.Hampel => WindowStatistics.Hampel(sorted, reading, options.Threshold),
                FilterMethod.Trimmed =>
                    WindowStatistics.TrimmedMean(sorted, options.Trim, options.UpperTrim ?? options.Trim),
                _ => WindowStatistics.WinsorizedMean(sorted, options.Trim, options.UpperTrim ?? options.Trim),
            };
            changed += Unsafe.BitCast<bool, byte>(present & (value != reading));
        }

        _changed += changed;
    }
}
