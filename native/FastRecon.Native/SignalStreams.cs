using FastRecon.Signals;

namespace FastRecon.Native;

/// <summary>Starts the streams that have no model or plant, from C's options.</summary>
internal static unsafe class SignalStreams
{
    public static StreamHandle Filter(string[] tags, CFilterOptions options)
    {
        Require.That(tags.Length > 0, "There is no tag to filter.");
        FilterOptions usual = new(), chosen = new()
        {
            Method = (FilterMethod)options.Method,
            Window = options.Window.Or(usual.Window),
            Causal = options.Causal != 0,
            FillGaps = options.FillGaps != 0,
            Trim = Given(options.Trim) ?? usual.Trim,
            UpperTrim = Given(options.UpperTrim),
            Threshold = Given(options.Threshold) ?? usual.Threshold,
        };
        return new(new FilterStream(tags, chosen), engine: null, notes: []);
    }

    public static StreamHandle Validate(string sensor, CValidateOptions options)
    {
        FuzzyOptions usual = new();
        ValidateOptions chosen = new()
        {
            Method = (ValidateMethod)options.Method,
            ReferenceDelay = Arguments.Duration(options.ReferenceDelay) ?? TimeSpan.Zero,
            LimitsAreLearned = options.Limits is null,
            Fuzzy = new()
            {
                Method = (FuzzyMethod)options.Fuzzy,
                Window = options.Window.Or(usual.Window),
                Sigmas = options.FuzzySigmas.Or(usual.Sigmas),
                Margin = Given(options.Margin) ?? usual.Margin,
                RangeDivisor = options.RangeDivisor.Or(usual.RangeDivisor),
                MaxReferenceAge = Arguments.Duration(options.Stale),
                MaxReferenceRows = options.StaleRows == 0 ? null : int.CreateSaturating(options.StaleRows),
            },
        };
        AbsoluteLimits limits = options.Limits is null ? Learn(options) : new(options.Limits[0], options.Limits[1]);
        return new(new ValidateStream(sensor, limits, chosen), engine: null, notes: []);
    }

    private static AbsoluteLimits Learn(CValidateOptions options)
    {
        ReadOnlySpan<double> history = Arguments.Span(options.History, options.HistoryCount, "history");
        return options.Absolute switch
        {
            CAbsolute.Normal when options.Sigmas != 0 => AbsoluteLimits.FromNormal(history, options.Sigmas),
            CAbsolute.Normal => AbsoluteLimits.FromNormal(history),
            CAbsolute.Usual or CAbsolute.Density when options.Tails is not null =>
                AbsoluteLimits.FromDensity(history, options.Tails[0], options.Tails[1]),
            CAbsolute.Density => AbsoluteLimits.FromDensity(history),
            CAbsolute.Usual => AbsoluteLimits.Usual(history, (ValidateMethod)options.Method),
            _ => throw new CallException($"'absolute' is {(int)options.Absolute}, and none of FASTRECON_ABSOLUTE_*."),
        };
    }

    private static double? Given(double* value) => value is null ? null : *value;
}
