using System.CommandLine;
using FastRecon.Cli.Options;
using FastRecon.Cli.Results;
using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.IO.Values;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

internal sealed class FilterCommand : ToolCommand
{
    private const int TagsListed = 10;

    private readonly Option<FilterMethod?> _method = Flags.Choice(
        "--method", "What to make of each window. Default: hampel, which replaces only outliers.",
        ("hampel", FilterMethod.Hampel),
        ("median", FilterMethod.Median),
        ("trimmed", FilterMethod.Trimmed),
        ("winsorized", FilterMethod.Winsorized));

    private readonly Option<int?> _window =
        Flags.Whole("--window", "The rows in a window. Default: 11.", least: 1, most: FilterOptions.MaxWindow);
    private readonly Option<bool> _causal =
        Flags.Switch("--causal", "A window ends at its row, instead of being centred on it.");
    private readonly Option<double?> _trim =
        Flags.Number("--trim", "SHARE", "The share to trim or winsorize at each end. Default: 0.2.", 0, 0.499);
    private readonly Option<double?> _upperTrim =
        Flags.Number("--upper-trim", "SHARE", "The share at the high end, where it differs.", 0, 0.499);
    private readonly Option<double?> _threshold =
        Flags.Number("--threshold", "K", "The robust deviations that hampel allows. Default: 3.", 0, 1e6);
    private readonly Option<bool> _fillGaps = Flags.Switch("--fill-gaps", "A missing reading gets its window's value.");
    private readonly OutputOption _output = new(printsByDefault: true);
    private readonly StateOptions _state = new();
    private readonly DataOptions _data = new(canFollow: true);

    public FilterCommand()
        : base(
            "filter",
            "Remove spikes from each tag with a moving window.",
            "fastrecon filter plant.csv --method hampel --window 11 -o clean.csv",
            "fastrecon filter plant.csv --method trimmed --window 9 --trim 0.3 --causal --tags 'FI-*' -o smooth.csv")
    {
        Array.ForEach<Option>([_method, _window, _causal, _trim, _upperTrim, _threshold, _fillGaps], Add);
        _output.AddTo(this);
        _state.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        FilterOptions options = Read(call);
        string? output = _output.Claim(call);
        using Continuation series = _state.Open(call, this);
        using TableReader reader = series.OpenData(_data);
        IReadOnlyList<string> tags = reader.Schema.Tags;
        Require.That(tags.Count > 0, $"{reader.Name}: it has no column of readings to filter.");
        FilterStream filter = new(tags, options);
        FilterStep step = new(filter, reader.Schema, call.Run);
        series.Resume(filter);
        series.Keep(step.Waiting);
        Pipeline.Run(call, reader, output, step);
        series.Save();

        (string Tag, long Count)[] changed =
            [.. tags.Select((tag, j) => (tag, Count: filter.Changed(j))).OrderByDescending(tag => tag.Count)];
        string window = $"{(options.Causal ? "causal" : "centred")} window of {Wording.Count(options.Window, "row")}";
        call.Summary.Line(
            $"{options.Method} filter, {window}: {Wording.Count(changed.Sum(tag => tag.Count), "reading")} changed.");
        if (options.Method == FilterMethod.Hampel && changed[0].Count > 0)
        {
            call.Summary.Table(
                ["tag", "replaced", "share of rows"],
                changed.Where(tag => tag.Count > 0)
                    .Take(TagsListed)
                    .Select(tag => new[] { tag.Tag, $"{tag.Count}", Summary.Share(tag.Count, filter.Rows) }));
        }
    }

    private FilterOptions Read(Invocation call)
    {
        FilterOptions usual = new(), options = new()
        {
            Method = call.Get(_method) ?? usual.Method,
            Window = call.Get(_window) ?? usual.Window,
            Causal = call.Get(_causal),
            Trim = call.Get(_trim) ?? usual.Trim,
            UpperTrim = call.Get(_upperTrim),
            Threshold = call.Get(_threshold) ?? usual.Threshold,
            FillGaps = call.Get(_fillGaps),
        };
        call.RefuseUnless(
            options.Method is FilterMethod.Trimmed or FilterMethod.Winsorized,
            "with --method trimmed or winsorized",
            _trim,
            _upperTrim);
        call.RefuseUnless(options.Method is FilterMethod.Hampel, "with --method hampel", _threshold);
        return options;
    }
}
