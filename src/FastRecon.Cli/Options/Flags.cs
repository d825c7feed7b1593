using System.CommandLine;
using System.Globalization;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Options;

/// <summary>Makes options whose mistakes are all worded alike.</summary>
internal static class Flags
{
    private static readonly (string[] Names, double Seconds)[] Units =
    [
        (["ms"], 0.001), (["s", "sec", "second", "seconds"], 1), (["m", "min", "minute", "minutes"], 60),
        (["h", "hr", "hour", "hours"], 3600),
        (["d", "day", "days"], 86_400),
    ];

    public static Option<string?> Text(string name, string value, string description, params string[] aliases) =>
        new(name, aliases) { Description = description, HelpName = value };

    /// <summary>An option that may be given several times.</summary>
    public static Option<string[]> Repeated(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    /// <summary>One of some words, or null when the option is not given.</summary>
    public static Option<T?> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = [.. choices.Select(choice => choice.Word)];
        NameIndex index = new(words);
        return Parsed(name, string.Join('|', words), description, text =>
            index.Find(text) is >= 0 and int found ? choices[found].Value : (T?)null,
            text => $"one of {string.Join(", ", words)}, not '{text}'.{index.Suggestion(text)}");
    }

    public static Option<int?> Whole(string name, string description, int least, int most = int.MaxValue) =>
        Parsed(name, "N", description,
            text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
                ? value
                : (int?)null,
            text => $"a whole number from {least}{(most == int.MaxValue ? " up" : $" to {most}")}, not '{text}'.");

    public static Option<double?> Number(string name, string value, string description, double least, double most) =>
        Parsed(name, value, description,
            text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                && number >= least && number <= most
                ? number
                : (double?)null,
            text => $"a number from {least} to {most}, not '{text}'.");

    public static Option<TimeSpan?> Duration(string name, string description) =>
        Parsed(name, "TIME", description, ParseDuration, text =>
            $"a length of time such as 30s, 5min, 1h or 1d, not '{text}'.");

    /// <param name="name">The option.</param>
    /// <param name="value">What the help calls its value.</param>
    /// <param name="description">A sentence for the help.</param>
    /// <param name="parse">Gives null for text that it cannot use.</param>
    /// <param name="expected">Completes "--name must be ..." for such text.</param>
    public static Option<T?> Parsed<T>(
        string name,
        string value,
        string description,
        Func<string, T?> parse,
        Func<string, string> expected) => new(name)
        {
            Description = description,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                T? parsed = parse(result.Tokens[0].Value);
                if (parsed is null)
                {
                    result.AddError($"{name} must be {expected(result.Tokens[0].Value)}");
                }

                return parsed;
            },
        };

    /// <summary>Runs one of the library's checks on what the user typed, whose failure is then wrong usage.</summary>
    public static void AsUsage(Action check)
    {
        try
        {
            check();
        }
        catch (InputException error)
        {
            throw new UsageException(error.Message);
        }
    }

    private static TimeSpan? ParseDuration(string text)
    {
        int end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        string word = text[end..].Trim();
        double unit = Array.Find(Units, known => known.Names.Contains(word, StringComparer.OrdinalIgnoreCase)).Seconds;
        double seconds = text.AsSpan().Count(':') == 2
            && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out TimeSpan span) ? span.TotalSeconds
            : NumberText.TryParse(text.AsSpan(0, end), '.', out double count) ? count * unit : 0;
        return seconds is >= 0.001 and <= 3e8
            ? TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond))
            : null;
    }
}
