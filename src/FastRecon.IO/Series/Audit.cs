using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Watches the rows go by for times out of order, and for numbers that look like codes for "no value".
/// </summary>
internal sealed class Audit(TableSchema schema)
{
    private static readonly double[] Sentinels =
    [
        -99, -200, -999, -999.25, -999.9, -9999, -32_767, -32_768, -99_999, -999_999,
        9999, 32_767, 65_535, 99_999, 999_999,
    ];

    private readonly double[] _low = [.. schema.Tags.Select(_ => double.PositiveInfinity)];
    private readonly double[] _high = [.. schema.Tags.Select(_ => double.NegativeInfinity)];
    private readonly Dictionary<(int Tag, double Value), long> _suspects = [];
    private Stamp? _last, _firstRepeat, _firstStepBack;
    private long _repeats, _stepsBack;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(TableBlock block)
    {
        for (int row = 0; row < block.Count; row++)
        {
            AddValues(block.Row(row));
            if (schema.Key == RowKey.Time)
            {
                AddTime(block.StampAt(row));
            }
        }
    }

    public void Report(Remarks remarks)
    {
        if (_repeats > 0)
        {
            remarks.Warn(
                $"The time of the row before is repeated in {Wording.Count(_repeats, "row")}, first at {_firstRepeat}. "
                    + $"Every row was kept.{Hint(_repeats)}");
        }

        if (_stepsBack > 0)
        {
            remarks.Warn(
                $"The time goes back {Wording.Count(_stepsBack, "time")}, first to {_firstStepBack}, "
                    + "as it does at the end of daylight saving "
                    + $"or in an unsorted file. Every row was kept, in its place.{Hint(_stepsBack)}");
        }

        foreach (IGrouping<double, int> tags in
            _suspects.Where(IsFarOut).GroupBy(found => found.Key.Value, found => found.Key.Tag))
        {
            string value = tags.Key.ToString(CultureInfo.InvariantCulture);
            string names = Wording.List(tags.Order().Select(tag => schema.Tags[tag]), most: 3);
            remarks.Warn(
                $"{value} lies far from the other readings of {names}. If it stands for no value, "
                    + $"give --missing {value}.");
        }
    }

    private string Hint(long count) =>
        schema.TextCount > 0 || count > 1
            ? " If a column says which sensor each row is of, name it with --tag-column."
            : "";

    private bool IsFarOut(KeyValuePair<(int Tag, double Value), long> found)
    {
        ((int tag, double value), long count) = found;
        double distance = Math.Max(_low[tag] - value, value - _high[tag]);
        return (count > 1 || Math.Abs(value) >= 999)
            && (_low[tag] > _high[tag] || distance > 0.1 * (_high[tag] - _low[tag]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddValues(ReadOnlySpan<double> values)
    {
        int tag = 0, lanes = Vector<double>.Count;
        // Nearly every reading lies inside the range seen so far.
        while (tag + lanes <= values.Length && new Vector<double>(values[tag..]) is var some
            && !Vector.LessThanAny(some, new(_low, tag)) && !Vector.GreaterThanAny(some, new(_high, tag)))
        {
            tag += lanes;
        }

        for (; tag < values.Length; tag++)
        {
            if (values[tag] < _low[tag] || values[tag] > _high[tag])
            {
                Widen(tag, values[tag]);
            }
        }
    }

    private void Widen(int tag, double value)
    {
        if (Sentinels.AsSpan().Contains(value))
        {
            _suspects[(tag, value)] = _suspects.GetValueOrDefault((tag, value)) + 1;
        }
        else
        {
            _low[tag] = Math.Min(_low[tag], value);
            _high[tag] = Math.Max(_high[tag], value);
        }
    }

    private void AddTime(Stamp stamp)
    {
        if (stamp.Ticks == _last?.Ticks)
        {
            _repeats++;
            _firstRepeat = _firstRepeat ?? stamp;
        }
        else if (stamp.Ticks < _last?.Ticks)
        {
            _stepsBack++;
            _firstStepBack = _firstStepBack ?? stamp;
        }

        _last = stamp;
    }
}
