using System.Data.Common;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Series;
using FastRecon.IO.Values;

namespace FastRecon.IO;

/// <summary>
/// Reads historian exports as they are: delimited text (also gzipped), Parquet, xlsx and xls, in wide, long or paired
/// layouts. What a file leaves in doubt is an <see cref="InputException"/> that names the place and the option that
/// settles it.
/// </summary>
public sealed class TableReader : IDisposable
{
    private readonly List<IDisposable> _owned;
    private readonly Remarks _remarks;
    private readonly RunOptions _run;
    private readonly SelectedSeries _series;
    private readonly int _files;

    internal TableReader(
        string name, SelectedSeries series, int files, List<IDisposable> owned, Remarks remarks, RunOptions run)
    {
        Name = name;
        _series = series;
        _files = files;
        _owned = owned;
        _remarks = remarks;
        _run = run;
        if (Schema.TagCount == 0)
        {
            string texts = Schema.TextCount > 0
                ? $", only text: {Wording.List(Schema.TextColumns.Select(text => Wording.Quote(text)))}"
                : "";
            throw new InputException(
                $"{Name}: it has no readings{texts}. If it should have, check --separator and --header-row.");
        }

        if (Schema.TextCount > 0)
        {
            _remarks.Note($"Kept as text, not as readings: {Wording.List(Schema.TextColumns)}.");
        }
    }

    /// <summary>The table's columns.</summary>
    public TableSchema Schema => _series.Schema;

    /// <summary>
    /// The choices that were made and what was skipped, in sentences for a person. Reading the rows may add to them.
    /// </summary>
    public IReadOnlyList<string> Notes => _remarks.Notes;

    /// <summary>What may make a result wrong, in sentences for a person. Reading the rows may add to them.</summary>
    public IReadOnlyList<string> Warnings => _remarks.Warnings;

    /// <summary>
    /// After all rows have been read: the tags that had status text or a bad quality anywhere in the files, the worst
    /// first.
    /// </summary>
    public IReadOnlyList<BadReadings> BadReadings { get; private set; } = [];

    /// <summary>The rows keep coming, and can be gone through only once.</summary>
    internal bool IsLive => _series.IsLive;

    /// <summary>The files, as messages call them.</summary>
    internal string Name { get; }

    /// <summary>
    /// Opens files, and all the tables in any folders among them, as one series, matched by tag and merged by time.
    /// </summary>
    /// <exception cref="InputException">A file cannot be read, or is ambiguous.</exception>
    public static TableReader Open(IReadOnlyList<string> paths, TableOptions? options = null, RunOptions? run = null) =>
        Open(
            paths.SelectMany(Folders.Expand).Select(path => InputFile.FromPath(path, run?.Cancellation ?? default)),
            options,
            run);

    /// <summary>Opens a table from a stream, which is first copied to a temporary file.</summary>
    /// <param name="stream">The table, in any of the formats. It is left open.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="options">What the table does not say for itself.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    public static TableReader Open(Stream stream, string name, TableOptions? options = null, RunOptions? run = null) =>
        Open([InputFile.FromStream(name, stream, run?.Cancellation ?? default)], options, run);

    /// <summary>Opens the result of a query on any database, which is first streamed to a temporary file.</summary>
    /// <param name="reader">
    /// The result, wide or long, before its first row. It is read to its end and left open.
    /// </param>
    /// <param name="options">What the result does not say for itself.</param>
    /// <param name="run">Threads, cancellation and progress.</param>
    /// <exception cref="InputException">The query fails, gives no rows, or is ambiguous.</exception>
    public static TableReader Open(DbDataReader reader, TableOptions? options = null, RunOptions? run = null) =>
        Open(
            new QuerySource("the query", reader, run?.Cancellation ?? default),
            options ?? new(),
            run ?? RunOptions.Default);

    /// <summary>
    /// The rows from the start, in blocks that are each valid until the next. It may be called again.
    /// </summary>
    /// <exception cref="InputException">A row cannot be read.</exception>
    public IEnumerable<TableBlock> ReadBlocks() => ReadBlocks(_run);

    /// <inheritdoc/>
    public void Dispose() => _owned.ForEach(thing => thing.Dispose());

    internal static TableReader Open(IEnumerable<InputFile> inputs, TableOptions? options, RunOptions? run) =>
        Owning(owned =>
        {
            TableOptions chosen = options ?? new();
            Remarks remarks = new();
            owned.AddRange(inputs);
            InputFile[] files = [.. owned.Cast<InputFile>()];
            Require.That(files.Length > 0, "No data file was given.");
            return Assemble(
                Wording.List(files.Select(file => file.Name), most: 2),
                [.. files.Select(file => (file.Path, (Func<CellSource>)(() => file.ToCells(chosen, remarks))))],
                owned, chosen, remarks, run ?? RunOptions.Default);
        });

    internal static TableReader Open(QuerySource result, TableOptions options, RunOptions run) => Owning(owned =>
    {
        Remarks remarks = new();
        owned.Add(result);
        return Assemble(result.Name, [(null, () => result.ToCells(remarks))], owned, options, remarks, run);
    });

    /// <summary>Opens a reader that is to own some things, and disposes of them if that fails.</summary>
    internal static TableReader Owning(Func<List<IDisposable>, TableReader> open)
    {
        List<IDisposable> owned = [];
        try
        {
            return open(owned);
        }
        catch
        {
            owned.ForEach(thing => thing.Dispose());
            throw;
        }
    }

    internal IEnumerable<TableBlock> ReadBlocks(RunOptions run)
    {
        Pass pass = new(run, _remarks, _files);
        Audit audit = new(Schema);
        foreach (TableBlock block in _series.Read(pass))
        {
            audit.Add(block);
            yield return block;
            block.Release();
        }

        audit.Report(_remarks);
        NameIndex kept = new(Schema.Tags);
        BadReadings = [.. pass.Bad.Tags.Where(bad => kept.Find(bad.Tag) >= 0).OrderByDescending(bad => bad.Count)];
    }

    private static TableReader Assemble(
        string name,
        (string?, Func<CellSource>)[] sources,
        List<IDisposable> owned,
        TableOptions options,
        Remarks remarks,
        RunOptions run)
    {
        options.Check();
        Stages stages = new(options, run, remarks);
        owned.Add(stages);
        FilePlan[] plans = stages.Plan(sources);
        IRowSeries series = stages.Join(plans);
        series = stages.Resample(plans, series, name, () => stages.ChooseGrid(plans, series, name), isLive: false);
        return new(name, new(series, options), plans.Length, owned, remarks, run);
    }
}
