using System.Runtime.CompilerServices;

namespace FastRecon.Signals;

/// <summary>Filters one tag.</summary>
internal sealed class TagFilter(FilterOptions options)
{
    private readonly SortedWindow _window = new(options.Window);

    public long Changed { get; private set; }

    public void Clear() => _window.Clear();

    /// <summary>Replaces each reading by the output that it completes: that of the row <see cref="FilterOptions.Delay"/> before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Span<double> values)
    {
        (SortedWindow window, FilterMethod method, int delay, int changed) = (_window, options.Method, options.Delay, 0);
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
                FilterMethod.Trimmed => WindowStatistics.TrimmedMean(sorted, options.Trim),
                _ => WindowStatistics.WinsorizedMean(sorted, options.Trim),
            };
            changed += Unsafe.BitCast<bool, byte>(present & (value != reading));
        }

        Changed += changed;
    }
}
