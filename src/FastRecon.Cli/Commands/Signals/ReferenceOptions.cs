using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.IO;
using FastRecon.IO.Values;

namespace FastRecon.Cli.Commands.Signals;

/// <summary>The reference: a column of the data, or with a column of -1 the values of a second file.</summary>
internal sealed record ReferenceSource(string Name, int Column, List<(double Value, DateTime Sampled)> Values);

/// <summary>The options that say where the reference values are, and when they became known.</summary>
internal sealed class ReferenceOptions
{
    private readonly Option<string?> _source =
        Flags.Text("--reference", "R", "A sparse column of DATA, or a second file with its own times.");
    private readonly Option<string?> _tag =
        Flags.Text("--reference-tag", "NAME", "The column of the reference file, if it has several.");
    private readonly Option<TimeSpan?> _delay =
        Flags.Duration("--reference-delay", "How long after its time a reference value is known.");

    public void AddTo(Command command)
    {
        _source.Required = true;
        Array.ForEach<Option>([_source, _tag, _delay], command.Add);
    }

    public TimeSpan Delay(Invocation call) => call.Get(_delay) ?? TimeSpan.Zero;

    /// <summary>The reference's tag, unless it is a file.</summary>
    public IEnumerable<string> Columns(Invocation call) =>
        call.Get(_source) is string source && !File.Exists(source) && !LooksLikeATable(source) ? [source] : [];

    /// <param name="call">The run.</param>
    /// <param name="command">
    /// The command, some of whose options for reading the data serve a reference file too.
    /// </param>
    /// <param name="data">The data.</param>
    /// <param name="sensor">The position of the tag that is checked.</param>
    public ReferenceSource Open(Invocation call, Command command, TableReader data, int sensor)
    {
        T? Shared<T>(string name) => call.Get((Option<T>)command.Options.Single(option => option.Name == name));
        string source = call.Get(_source)!;
        Require.That(
            Delay(call) == TimeSpan.Zero || data.Schema.Key == RowKey.Time,
            $"{data.Name}: --reference-delay needs a column of times.");
        if (new NameIndex(data.Schema.Tags).Find(source) < 0
            && (File.Exists(source) || call.Has(_tag) || LooksLikeATable(source)))
        {
            TableOptions options =
                new() { Missing = Shared<string[]>("--missing") ?? [], DateOrder = Shared<DateOrder?>("--date-order") };
            using TableReader file = TableReader.Open([call.ClaimInput(source)], options, call.Run);
            return Load(call, file, data, sensor);
        }

        int column = data.FindTag(source, _source);
        call.RefuseUnless(applies: false, "when --reference is a file", _tag);
        if (column == sensor || Shared<Resampling?>("--resample") == Resampling.Interpolate)
        {
            throw new UsageException(column == sensor
                ? "--tag and --reference name the same column."
                : "--resample interpolate would use reference values before they were known. Hold them, "
                    + "or give them as a file.");
        }

        return new(data.Schema.Tags[column], column, []);
    }

    /// <summary>Tags have dots in them too, so only these endings make a missing name a missing file.</summary>
    private static bool LooksLikeATable(string name) =>
        Path.GetExtension(name).ToLowerInvariant() is ".csv" or ".txt" or ".gz" or ".parquet" or ".xlsx" or ".xls";

    private ReferenceSource Load(Invocation call, TableReader file, TableReader data, int sensor)
    {
        TableReader? untimed = Array.Find([data, file], reader => reader.Schema.Key != RowKey.Time);
        Require.That(
            untimed is null,
            $"{untimed?.Name} has no column of times, so the references cannot be matched with the readings.");
        Require.That(
            file.Schema.HasOffsets == data.Schema.HasOffsets,
            $"Only one of {data.Name} and {file.Name} has offsets from UTC, so their times cannot be compared.");
        IReadOnlyList<string> tags = file.Schema.Tags;
        int column = call.Get(_tag) is string name ? file.FindTag(name, _tag)
            : tags.Count == 1 ? 0
            : new NameIndex(tags).Find(data.Schema.Tags[sensor]);
        Require.That(
            column >= 0,
            $"{file.Name}: choose the reference with --reference-tag. "
                + $"Its tags are {Wording.List(tags.DefaultIfEmpty("none"))}.");

        List<(double, DateTime)> values = [];
        foreach (TableBlock block in file.ReadBlocks())
        {
            for (int row = 0; row < block.Count; row++)
            {
                values.Add((block.Row(row)[column], block.Times[row]));
            }
        }

        DataOptions.Report(call, file);
        return new($"{tags[column]} of {file.Name}", Column: -1, values);
    }
}
