using System.CommandLine;
using FastRecon.Cli.Databases;
using FastRecon.IO;
using FastRecon.IO.Cells;
using FastRecon.IO.Live;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Options;

/// <summary>Where the data come from: files, folders, standard input or a database, read once or followed.</summary>
/// <param name="canFollow">The command can work on data that keep coming.</param>
internal sealed class SourceOptions(bool canFollow)
{
    private const string StandardInput = "standard input";
    private static readonly TimeSpan UsualPause = TimeSpan.FromSeconds(1);

    private readonly Argument<string[]> _data = new("DATA")
    {
        Description = "Exports (CSV or other text, gzip, Parquet, xlsx, xls), folders of them, - for standard input, "
            + "or a database as postgresql://... or odbc:....",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string?> _query =
        Flags.Text("--query", "SQL", "The query for a database. It may use @from and @to.");

    private readonly Option<bool> _follow =
        Flags.Switch("--follow", "Keep reading standard input, a growing file or a database, until stopped.");

    private readonly Option<TimeSpan?> _poll =
        Flags.Duration("--poll", "The pause between queries with --follow. Default: 1s.");

    public void AddTo(Command command)
    {
        command.Add(_data);
        Array.ForEach<Option>(canFollow ? [_query, _follow, _poll] : [_query], command.Add);
    }

    public bool Follows(Invocation call) => canFollow && call.Get(_follow);

    /// <inheritdoc cref="DataOptions.Open"/>
    public TableReader Open(Invocation call, TableOptions options, Stamp? after, IReadOnlyList<string> expectedTags)
    {
        string[] data = call.Get(_data);
        bool isDatabase = data.Any(Database.IsAddress);
        Refuse(isDatabase && data.Length > 1, "a database must be the only DATA.");
        Refuse(isDatabase != call.Has(_query), isDatabase
            ? "a database needs --query."
            : "--query needs a database as DATA: postgresql://... or odbc:....");
        Refuse(canFollow && call.Has(_poll) && !(isDatabase && Follows(call)), "--poll needs a database and --follow.");
        Following? following = Follows(call) ? StartFollowing(call, expectedTags) : null;
        return isDatabase
            ? OpenDatabase(call, Database.At(data[0]), options, after, following)
            : OpenFiles(call, data, options, following);
    }

    private static void Refuse(bool isWrong, string message)
    {
        if (isWrong)
        {
            throw new UsageException(message);
        }
    }

    /// <summary>
    /// Ctrl-C is how a live run ends, so from here on it stops the reader and lets everything else finish.
    /// </summary>
    private static Following StartFollowing(Invocation call, IReadOnlyList<string> expectedTags)
    {
        Following following = new(text => call.Terminal.Error.WriteLine($"warning: {text}"), call.Run.Cancellation)
        {
            ExpectedTags = expectedTags,
        };
        call.Run = call.Run with { Cancellation = default };
        call.IsLive = true;
        return following;
    }

    private static TableReader OpenFiles(Invocation call, string[] data, TableOptions options, Following? following)
    {
        Refuse(following is not null && (data.Length > 1 || Directory.Exists(data[0])), "--follow takes one file.");
        string[] paths = [.. data.SelectMany(Expand).SelectMany(Folders.Expand).Select(call.ClaimInput)];
        Refuse(paths.Count(path => path == Invocation.Standard) > 1, "standard input can be read only once.");
        Refuse(following is not null && paths.Length > 1, "--follow takes one file.");
        return following is null ? call.WithProgress(
            "Reading", run => TableReader.Open(paths.Select(OpenFile), options, run))
            : paths[0] == Invocation.Standard
                ? LiveTable.FromStream(StandardInput, call.Terminal.Input, options, following, call.Run)
            : LiveTable.FromFile(paths[0], options, following, call.Run);

        InputFile OpenFile(string path) => path == Invocation.Standard
            ? InputFile.FromStream(StandardInput, call.Terminal.Input, call.Run.Cancellation)
            : InputFile.FromPath(path, call.Run.Cancellation);
    }

    /// <summary>Windows shells leave wildcards to the program.</summary>
    private static IEnumerable<string> Expand(string path)
    {
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } named ? named : ".";
        string pattern = Path.GetFileName(path);
        return pattern.AsSpan().ContainsAny('*', '?') && !File.Exists(path) && Directory.Exists(folder)
            ? Directory.GetFiles(folder, pattern).Order(StringComparer.Ordinal).DefaultIfEmpty(path)
            : [path];
    }

    private static Stamp Now() => new(DateTime.UtcNow.Ticks, (short)DateTimeOffset.Now.TotalOffsetMinutes);

    private TableReader OpenDatabase(
        Invocation call, Database database, TableOptions options, Stamp? after, Following? following)
    {
        QueryText query = new(call.Get(_query)!);
        Refuse(following is not null && !query.Parameters.Contains(Bound.From),
            "with --follow, the query must ask for the rows from @from on, as in: where time > @from.");
        Stamp start = after ?? SelectedSeries.ParseTime(options.From, options, isEnd: false) ?? new(Stamp.UnixEpoch);

        // A live run ends when it sees a row beyond --to, so its query must not stop short of that.
        Stamp? end = following is null ? SelectedSeries.ParseTime(options.To, options, isEnd: true) : null;
        return following is null
            ? call.WithProgress("Reading", run => TableReader.Open(Run(start, run.Cancellation), options, run))
            : LiveTable.FromQuery(
                database.Name,
                from => Run(from ?? start, following.Stop),
                call.Get(_poll) ?? UsualPause,
                options,
                following,
                call.Run);

        QuerySource Run(Stamp from, CancellationToken cancellation) =>
            database.Run(query, from, end ?? Now(), cancellation);
    }
}
