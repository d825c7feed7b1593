using System.CommandLine;
using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Cells;
using FastRecon.IO.Writing;

namespace FastRecon.Cli;

/// <summary>
/// One run of a command: its arguments, its streams, the files it has claimed and what it has to tell the user.
/// </summary>
internal sealed class Invocation(ParseResult line, Terminal terminal, CancellationToken cancellation)
{
    /// <summary>Stands for standard input or output in place of a path.</summary>
    public const string Standard = "-";

    private readonly List<string> _inputs = [], _outputs = [];
    private readonly HashSet<string> _warnings = [];

    public Terminal Terminal { get; } = terminal;

    public Summary Summary { get; } = new();

    /// <summary>The thread limit and Ctrl-C, for every long call.</summary>
    public RunOptions Run { get; set; } = new() { Cancellation = cancellation };

    /// <summary>The data keep coming, so each row of a table goes out as soon as it is written.</summary>
    public bool IsLive { get; set; }

    /// <summary>The series that this run is part of, for the commands that can go on from an earlier run.</summary>
    public Continuation? Series { get; set; }

    /// <summary>A result goes to standard output, so the summary may not.</summary>
    public bool UsesStandardOutput => _outputs.Contains(Standard);

    public IReadOnlyCollection<string> Warnings => _warnings;

    public T? Get<T>(Option<T> option) => line.GetValue(option);

    public T Get<T>(Argument<T> argument) => line.GetRequiredValue(argument);

    public bool Has(Option option) => line.GetResult(option) is { Implicit: false };

    public void Warn(string text)
    {
        if (_warnings.Add(text))
        {
            Terminal.Error.WriteLine($"warning: {text}");
        }
    }

    /// <summary>Marks a file as one that no output may replace, and returns its path.</summary>
    public string ClaimInput(string path)
    {
        RefuseOverlap([path], _outputs);
        _inputs.Add(path);
        return path;
    }

    /// <summary>
    /// Marks a file as an output, which may be neither an input nor another output, and returns its path.
    /// </summary>
    public string ClaimOutput(string path)
    {
        path = path == "/dev/stdout" ? Standard : path;
        if (path.Length == 0 || _outputs.Exists(other => other == path || IsSameFile(other, path)))
        {
            throw new UsageException(
                path.Length == 0 ? "the output's name is empty." : $"two outputs cannot both go to '{path}'.");
        }

        RefuseOverlap(_inputs, [path]);
        _outputs.Add(path);
        return path;
    }

    /// <summary>Reads a model or a plant, and puts the file's name on any complaint about it.</summary>
    public T Load<T>(string path, Func<Stream, T> read)
    {
        using Stream stream = InputFile.OpenPath(ClaimInput(path));
        return About(path, () => read(stream));
    }

    /// <summary>The same on another thread, while this one opens the data. A missing file fails at once.</summary>
    public Task<T> StartLoading<T>(string path, Func<Stream, T> read)
    {
        Stream stream = InputFile.OpenPath(ClaimInput(path));
        return Task.Run(() =>
        {
            using (stream)
            {
                return About(path, () => read(stream));
            }
        });
    }

    /// <summary>Puts a file's name on a complaint from the engine, which knows no files.</summary>
    public static T About<T>(string name, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw new InputException($"{name}: {error.Message}", error);
        }
    }

    /// <summary>Starts a table at a claimed path.</summary>
    public TableWriter CreateTable(string path, TableSchema schema) => path == Standard
        ? TableWriter.Create((IsLive ? Terminal.OpenPipe() : null) ?? Terminal.Output, schema, IsLive, Run)
        : IsLive && Series is not null
            ? Series.Outputs.Create(path, schema, rowsComeAgain: !_inputs.Contains(Standard), Run)
        : TableWriter.Create(path, schema, IsLive, Run);

    /// <summary>
    /// Ends a table, and tells the user. A run that had nothing to add leaves an earlier file as it was.
    /// </summary>
    /// <param name="writer">The table.</param>
    /// <param name="path">Its claimed path.</param>
    /// <param name="contents">What it holds, such as "3 events", if that is worth saying.</param>
    public void CompleteTable(TableWriter writer, string path, string? contents = null)
    {
        bool replacesFile = path != Standard && File.Exists(path) && !(IsLive && TableWriter.IsPlainText(path));
        if (Series is { IsIdle: true } && replacesFile)
        {
            Summary.Note($"There are no new rows, so {path} stays as it was.");
            return;
        }

        writer.Complete();
        if (path != Standard)
        {
            Summary.Note(contents is null ? $"Wrote {path}." : $"Wrote {contents} to {path}.");
        }
    }

    /// <summary>Runs a long step, with a progress line if a person is watching.</summary>
    public T WithProgress<T>(string step, Func<RunOptions, T> work)
    {
        bool showsProgress = Terminal.ErrorIsScreen && !IsLive && !(UsesStandardOutput && Terminal.OutputIsScreen);
        using ProgressLine? progress = showsProgress ? new(Terminal.Error, step) : null;
        return work(Run with { Progress = progress });
    }

    private static bool IsSameFile(string first, string second) =>
        first is not ("" or Standard) && second is not ("" or Standard) && OutputFile.IsSame(first, second);

    private static void RefuseOverlap(List<string> inputs, List<string> outputs)
    {
        if (outputs.Find(output => inputs.Exists(input => IsSameFile(input, output))) is string path)
        {
            throw new UsageException(
                $"'{path}' is an input, and will not be overwritten. Choose another name for the output.");
        }
    }
}
