using System.CommandLine;
using System.Globalization;
using System.Runtime.InteropServices;
using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>The options that give the absolute limits, or say how to learn them.</summary>
internal sealed class LimitOptions
{
    private readonly Option<(double Low, double High)?> _limits = Pair(
        "--limits",
        "The absolute limits. By default they are learned.",
        (low, high) => low < high && double.IsFinite(high - low),
        "the lower first");

    private readonly Option<Source?> _source = Flags.Choice(
        "--absolute", "Learn the limits from the readings' quantiles (the default), or their mean and deviation.",
        ("density", Source.Density), ("normal", Source.Normal));

    private readonly Option<(double Low, double High)?> _tails = Pair(
        "--tails", "The shares of readings below and above the density limits. Default: 0.025,0.025.",
        (low, high) => low is >= 0 and < 0.5 && high is >= 0 and < 0.5, "each at least 0 and below 0.5");

    private readonly Option<double?> _sigmas =
        Flags.Number("--sigmas", "K", "Deviations from the mean to each normal limit. Default: 2.", 0.001, 1e6);
    private readonly Option<string?> _from =
        Flags.Text("--learn-from", "TIME", "The first time or row to learn the limits from.");
    private readonly Option<string?> _to =
        Flags.Text("--learn-to", "TIME", "The last time or row to learn them from. A date takes in the whole day.");

    private enum Source
    {
        Density,
        Normal,
    }

    public void AddTo(Command command) =>
        Array.ForEach<Option>([_limits, _source, _tails, _sigmas, _from, _to], command.Add);

    public void Check(Invocation call)
    {
        call.RefuseUnless(
            !call.Has(_limits),
            "to learned limits, so it cannot go with --limits",
            _source,
            _tails,
            _sigmas,
            _from,
            _to);
        call.RefuseUnless(call.Get(_source) != Source.Normal, "with --absolute density", _tails);
        call.RefuseUnless(call.Get(_source) == Source.Normal, "with --absolute normal", _sigmas);
    }

    public bool AreLearned(Invocation call) => !call.Has(_limits);

    /// <summary>The limits, and where they came from in words. Learning them takes a pass over the data.</summary>
    public (AbsoluteLimits Limits, string Origin) Find(
        Invocation call, TableReader reader, int tag, ValidateMethod method)
    {
        if (call.Get(_limits) is (double low, double high))
        {
            return (new(low, high), "as given");
        }

        Func<RowName, int> againstFrom = Bound(call, _from, reader);
        Func<RowName, int> againstTo = Bound(call, _to, reader);
        List<double> history = call.WithProgress("Learning", run => reader.ReadBlocks(run)
            .SelectMany(block => Enumerable.Range(0, block.Count)
                .Where(row => againstFrom(block.NameOf(row)) >= 0 && againstTo(block.NameOf(row)) <= 0)
                .Select(row => block.Row(row)[tag]))
            .Where(double.IsFinite)
            .ToList());
        string period = call.Has(_from) || call.Has(_to)
            ? $" from {call.Get(_from) ?? "the start"} to {call.Get(_to) ?? "the end"}"
            : "";
        AbsoluteLimits limits = Invocation.About($"{reader.Name}, {reader.Schema.Tags[tag]}{period}", () =>
            Learn(call, CollectionsMarshal.AsSpan(history), method));
        string origin = $"learned from {Wording.Count(history.Count, "reading")}{period}";
        bool isWidened = method == ValidateMethod.Paired && !call.Has(_source) && !call.Has(_tails);
        return (limits, isWidened ? $"{origin}, and widened" : origin);
    }

    private static Option<(double Low, double High)?> Pair(
        string name, string description, Func<double, double, bool> isSound, string rule)
    {
        static double Number(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
        return Flags.Parsed<(double, double)?>(
            name, "LOW,HIGH", description,
            text => Array.ConvertAll(text.Split(','), Number) is [double low, double high] && isSound(low, high)
                ? (low, high)
                : null,
            text => $"two numbers with a comma between them, {rule}, not '{text}'.");
    }

    /// <summary>
    /// Tells whether a row is before the option's time or row number (negative), at it or after it. Without the option,
    /// all are at it.
    /// </summary>
    private static Func<RowName, int> Bound(Invocation call, Option<string?> option, TableReader reader)
    {
        if (call.Get(option) is not string text)
        {
            return _ => 0;
        }

        string given = $"{option.Name} {Wording.Quote(text)}";
        if (reader.Schema.Key != RowKey.Time)
        {
            Require.That(
                long.TryParse(text, CultureInfo.InvariantCulture, out long number),
                $"{reader.Name} has no times, and {given} is not a row's number.");
            return row => row.Number.CompareTo(number);
        }

        if (!DateText.TryParse(text.Trim(), out DateText date) || !date.IsFixed
            || !date.TryResolve(DateOrder.YearFirst, out Stamp bound))
        {
            throw new InputException($"{given} is not a time. Write it as 2026-03-14 or 2026-03-14T12:45.");
        }

        Require.That(
            reader.Schema.HasOffsets || !bound.HasOffset,
            $"{given} has an offset from UTC, and the times of {reader.Name} have none.");
        long unit = date.Clock is null ? TimeSpan.TicksPerDay : 1;
        return row => ((bound.HasOffset ? row.Time!.Value.Ticks : row.Time!.Value.LocalTicks) / unit).CompareTo(
            bound.Ticks / unit);
    }

    private AbsoluteLimits Learn(Invocation call, ReadOnlySpan<double> history, ValidateMethod method) =>
        (call.Get(_source), call.Get(_sigmas), call.Get(_tails)) switch
        {
            (Source.Normal, double sigmas, _) => AbsoluteLimits.FromNormal(history, sigmas),
            (Source.Normal, _, _) => AbsoluteLimits.FromNormal(history),
            (_, _, (double lower, double upper)) => AbsoluteLimits.FromDensity(history, lower, upper),
            (Source.Density, _, _) => AbsoluteLimits.FromDensity(history),
            _ => AbsoluteLimits.Usual(history, method),
        };
}
