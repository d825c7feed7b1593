using System.Runtime.CompilerServices;
using FastRecon.Formulas;
using FastRecon.Kernels;
using FastRecon.Statistics;

namespace FastRecon.Monitoring;

/// <summary>A tag's reading, so many rows ago.</summary>
internal readonly record struct Source(int Tag, int Lag);

/// <summary>One variable of the model: a reading, or a formula of readings.</summary>
internal sealed record Feature(string Name, Source[] Sources, DerivedTag? Definition = null, Formula? Formula = null)
{
    /// <summary>The tag whose present reading this is, or -1.</summary>
    public int Reading { get; } = Formula is null && Sources[0].Lag == 0 ? Sources[0].Tag : -1;

    public static Feature Of(IReadOnlyList<string> tags, int tag, int lag) =>
        new(lag == 0 ? tags[tag] : $"{tags[tag]}[-{lag}]", [new(tag, lag)]);

    public static Feature Of(IReadOnlyList<string> tags, DerivedTag derived)
    {
        NameIndex names = new(tags);
        Formula formula = FormulaParser.ParseExpression(derived.Formula);
        Require.That(!string.IsNullOrWhiteSpace(derived.Name), $"The derived tag '{derived.Formula}' has no name.");
        Require.That(names.Find(derived.Name) < 0, $"The derived tag '{derived.Name}' has the name of a measured tag.");
        Require.That(formula.Inputs.Count > 0, $"The derived tag '{derived.Name}' uses no tag.");
        return new(derived.Name, [.. formula.Inputs.Select(Resolve)], derived, formula);

        Source Resolve(FormulaInput input) => names.Find(input.Name) is >= 0 and int tag
            ? new(tag, input.Lag)
            : throw new InputException(
                $"The derived tag '{derived.Name}' uses '{input.Name}', "
                    + $"which is not a tag.{names.Suggestion(input.Name)}");
    }
}

/// <summary>Rows of tags, with their times if they have any.</summary>
internal readonly ref struct Series(ReadOnlySpan<double> values, ReadOnlySpan<DateTime> times)
{
    public ReadOnlySpan<double> Values { get; } = values;

    public ReadOnlySpan<DateTime> Times { get; } = times;
}

/// <summary>Turns rows of tags into rows of the model's variables (Tharrault et al., equation 37).</summary>
internal sealed class FeatureMap
{
    private readonly int[] _readings;
    private readonly bool _isIdentity;

    public FeatureMap(int tags, Feature[] features, TimeSpan? interval)
    {
        TagCount = tags;
        Features = features;
        Interval = interval;
        _readings = [.. features.Select(feature => feature.Reading)];
        _isIdentity = _readings.SequenceEqual(Enumerable.Range(0, tags));
        MaxLag = features.SelectMany(feature => feature.Sources).Select(source => source.Lag).DefaultIfEmpty().Max();
        ScratchLength = features.Length
            + features.Select(feature => 2 * (feature.Formula?.ScratchLength ?? 0)).DefaultIfEmpty().Max();
    }

    public int TagCount { get; }

    public Feature[] Features { get; }

    public int Count => Features.Length;

    /// <summary>The time between the training rows. A lag does not reach across a step that differs from it.</summary>
    public TimeSpan? Interval { get; }

    public int MaxLag { get; }

    public int ScratchLength { get; }

    /// <summary>The other variables that use any of this one's tags.</summary>
    public IEnumerable<int> Relatives(int variable) => Enumerable.Range(0, Count).Where(other =>
        other != variable && Features[other].Sources
            .IntersectBy(Features[variable].Sources.Select(source => source.Tag), source => source.Tag)
            .Any());

    /// <summary>
    /// Writes standardised variables for consecutive rows into the block, from its row <paramref name="at"/>.
    /// </summary>
    public void Load(
        Series series,
        int first,
        int count,
        Scaling scaling,
        KernelSet kernels,
        Span<double> scratch,
        Matrix block,
        int at)
    {
        if (_isIdentity)
        {
            kernels.Standardise(
                series.Values[(first * TagCount)..], TagCount, count, scaling.Center, scaling.Factor, block, at);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            kernels.Standardise(
                Evaluate(series, first + i, scratch), Count, 1, scaling.Center, scaling.Factor, block, at + i);
        }
    }

    /// <summary>
    /// The variables of consecutive rows in engineering units: the rows themselves where they can be, or else the
    /// buffer.
    /// </summary>
    public ReadOnlySpan<double> Evaluate(Series series, int first, int count, Span<double> scratch, Span<double> buffer)
    {
        for (int i = 0; !_isIdentity && i < count; i++)
        {
            Evaluate(series, first + i, scratch).CopyTo(buffer[(i * Count)..]);
        }

        return _isIdentity ? series.Values.Slice(first * Count, count * Count) : buffer[..(count * Count)];
    }

    /// <summary>
    /// One row's variables in engineering units, NaN where a reading is missing or out of a lag's reach.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Evaluate(Series series, int row, Span<double> scratch)
    {
        ReadOnlySpan<double> present = series.Values.Slice(row * TagCount, TagCount);
        if (_isIdentity)
        {
            return present;
        }

        int reach = Reach(series.Times, row);
        for (int j = 0; j < _readings.Length; j++)
        {
            scratch[j] = _readings[j] >= 0
                ? present[_readings[j]]
                : Compute(Features[j], series.Values, row, reach, scratch[Count..]);
        }

        return scratch[..Count];
    }

    /// <summary>How many rows before this one follow each other without a break, up to the longest lag.</summary>
    public int Reach(ReadOnlySpan<DateTime> times, int row)
    {
        int most = Math.Min(row, MaxLag);
        if (times.IsEmpty)
        {
            return most;
        }

        int reach = 0;
        while (reach < most && Timeline.IsStep(times[row - reach] - times[row - reach - 1], Interval))
        {
            reach++;
        }

        return reach;
    }

    private double Compute(Feature feature, ReadOnlySpan<double> values, int row, int reach, Span<double> scratch)
    {
        for (int k = 0; k < feature.Sources.Length; k++)
        {
            (int tag, int lag) = feature.Sources[k];
            double value = lag <= reach ? values[((row - lag) * TagCount) + tag] : double.NaN;
            if (feature.Formula is null || double.IsNaN(value))
            {
                return value;
            }

            scratch[k] = value;
        }

        return feature.Formula!.Evaluate(scratch, scratch[feature.Sources.Length..]);
    }
}
