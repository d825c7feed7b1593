using System.Text.RegularExpressions;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Where files hold different sensors under the same headings, as with a file for each point or a folder for each
/// device, their paths name the series. Files that continue or repeat each other stay one series.
/// </summary>
internal static partial class FileNames
{
    private const int SamplesCompared = 200;

    // A file with names of its own is searched only this far for another's start. A warning follows if that misses it.
    private const int BlocksSearched = 2;

    public static void Apply(IReadOnlyList<FilePlan> plans, TableOptions options, RunOptions run, Remarks remarks)
    {
        FilePlan[] timed = [.. plans.Where(
            plan => plan is { Path: not null, Time: not null } && plan.Channels.Exists(one => !one.IsText))];
        foreach (FilePlan[] alike in timed.GroupBy(Headings).Select(group => group.ToArray()))
        {
            string[] names = Array.ConvertAll(alike, plan => NameByPartitions(plan, alike, options));
            if (names.Any(name => name.Length == 0))
            {
                names = alike.Length > 1 && FindRivals(alike, options, run) is (int one, int other)
                    ? NameByPaths(alike, one, other)
                    : [];
            }

            foreach ((FilePlan plan, string name) in alike.Zip(names))
            {
                plan.Layout = TableLayout.Stacked;
                plan.Prefix = name;
                plan.Channels.RemoveAll(channel => channel.IsText);
            }

            if (names.Length > 0)
            {
                remarks.Note(
                    "The files hold different series under the same headings, so their paths name them: "
                        + $"{Wording.List(names.Distinct())}.");
            }
        }
    }

    private static string Headings(FilePlan plan) => plan.Layout == TableLayout.Stacked ? "" : string.Join(
        '\n', plan.Channels.Where(one => !one.IsText)
            .Select(one => one.IsNameless ? "value" : one.Name.ToLowerInvariant())
            .Order());

    private static string NameByPartitions(FilePlan plan, FilePlan[] all, TableOptions options)
    {
        bool needsName =
            plan.Layout == TableLayout.Wide && plan.Channels.Where(one => !one.IsText).All(one => one.IsNameless);
        return string.Join('.', plan.Partitions.Where(Names).Select(folder => folder.Value));

        bool Names((string Key, string Value) folder) =>
            options.TagColumns.Contains(folder.Key, StringComparer.OrdinalIgnoreCase)
                || (needsName && Vocabulary.IsTag(folder.Key))
                || ((Vocabulary.IsTag(folder.Key) || Vocabulary.IsDevice(folder.Key))
                    && !all.All(other => other.Partitions.Contains(folder)));
    }

    /// <summary>Two files that give one tag different readings over the same period.</summary>
    private static (int One, int Other)? FindRivals(FilePlan[] plans, TableOptions options, RunOptions run)
    {
        Reading[][] starts = Array.ConvertAll(
            plans, plan => Readings(plan, options, run, BlocksSearched).Take(SamplesCompared).ToArray());
        int[] order = [.. Enumerable.Range(0, plans.Length)
            .Where(file => starts[file].Length > 0)
            .OrderBy(file => starts[file].Min(one => one.Ticks))];
        foreach ((int one, int other) in order.Zip(order.Skip(1)))
        {
            long from = starts[other].Min(reading => reading.Ticks), to = starts[other].Max(reading => reading.Ticks);
            long slack = (to - from) / (2 * starts[other].Length);
            HashSet<string> tags = [.. starts[other].Select(reading => reading.Tag)];
            int blocks = plans[one].Layout == TableLayout.Wide && plans[one].Channels[0].IsNameless
                ? int.MaxValue
                : BlocksSearched;
            Reading[] during = [.. Readings(plans[one], options, run, blocks)
                .Where(reading => reading.Ticks >= from - slack && reading.Ticks <= to + slack
                    && tags.Contains(reading.Tag)).Take(SamplesCompared)];
            // Exports that meet at midnight, or at a change of clocks, overlap by far less than this.
            bool overlap = during.Length > 1 && 3 * (during.Max(r => r.Ticks) - during.Min(r => r.Ticks)) >= to - from
                && to > from;
            if (overlap && 2 * during.Count(starts[other].Contains) < during.Length)
            {
                return (one, other);
            }
        }

        return null;
    }

    /// <summary>Each row's readings as one, so that tags which are idle in both files do not make them agree.</summary>
    private static IEnumerable<Reading> Readings(FilePlan plan, TableOptions options, RunOptions run, int blocks)
    {
        int[] tags =
            [.. plan.Channels.Where(one => !one.IsText).Index().OrderBy(one => one.Item.Name).Select(one => one.Index)];
        foreach (TableBlock block in new FileSeries(plan, options).Read(Pass.Preview(run)).Take(blocks))
        {
            for (int row = 0; row < block.Count; row++)
            {
                bool isWide = plan.Layout == TableLayout.Wide;
                HashCode values = default;
                foreach (int tag in isWide ? tags : [0])
                {
                    values.Add(block.Row(row)[tag]);
                }

                yield return new(isWide ? "" : block.Texts[row]!, block.Times[row].Ticks, values.ToHashCode());
            }

            block.Release();
        }
    }

    /// <summary>What differs between the paths, less any dates, so that a point's monthly files share a name.</summary>
    private static string[] NameByPaths(FilePlan[] plans, int rival, int otherRival)
    {
        string[][] paths =
            Array.ConvertAll(plans, plan => Path.GetFullPath(plan.Path!).Split(Path.DirectorySeparatorChar));
        Array.ForEach(paths, path => path[^1] = Extension().Replace(path[^1], ""));
        string[] names = Differences([.. paths.Select(path => path.Select(Undated).ToArray())]);
        return names[rival] != names[otherRival] && names.All(name => name.Length > 0) ? names : Differences(paths);
    }

    private static string[] Differences(string[][] paths) => Array.ConvertAll(paths, path => string.Join('.', path
        .Where((part, depth) => part.Length > 0 && !paths.All(other => other.ElementAtOrDefault(depth) == part))
        .Select(part => Uri.UnescapeDataString(part[(part.IndexOf('=') + 1)..]))));

    private static string Undated(string part) => Period().Replace(part, "").Trim(' ', '_', '-', '.');

    [GeneratedRegex(@"(\.(csv|tsv|txt|dat|log|lvm|parquet|pq|snappy|zstd|xlsx?|gz))+$", RegexOptions.IgnoreCase)]
    private static partial Regex Extension();

    // A partition by time, a numbered piece, a date, or a month's name.
    [GeneratedRegex(
        @"^(year|month|day|date|dt|hour)=.*|^(part|data)[-_]?\d.*|^(19|20)\d\d$"
        + @"|(?<![a-z\d])((19|20)\d\d[-_.]?[01]\d[-_.T\d]*"
        + @"|(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?"
        + @"|aug(ust)?|sep(tember)?|oct(ober)?|nov(ember)?|dec(ember)?)"
        + @"([-_ ]?(20)?\d\d)?)(?![a-z\d])",
        RegexOptions.IgnoreCase)]
    private static partial Regex Period();

    private readonly record struct Reading(string Tag, long Ticks, int Values);
}
