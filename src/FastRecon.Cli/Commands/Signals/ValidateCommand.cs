using System.CommandLine;
using System.Globalization;
using FastRecon.Cli.Options;
using FastRecon.Cli.Report;
using FastRecon.Cli.Results;
using FastRecon.Cli.State;
using FastRecon.IO;
using FastRecon.Signals;

namespace FastRecon.Cli.Commands.Signals;

internal sealed class ValidateCommand : ToolCommand
{
    private readonly Option<string?> _tag = Flags.Text("--tag", "T", "The sensor to check.");
    private readonly ReferenceOptions _reference = new();
    private readonly LimitOptions _limits = new();

    private readonly Option<ValidateMethod?> _method = Flags.Choice(
        "--method",
        "Default: paired, which corrects the sensor by its offset. held keeps the limits around the last reference.",
        ("paired", ValidateMethod.Paired), ("held", ValidateMethod.Held));

    private readonly Option<FuzzyMethod?> _fuzzy = Flags.Choice(
        "--fuzzy", "The fuzzy limits. Default: modified, which stay narrow when the sensor turns erratic.",
        ("modified", FuzzyMethod.Modified), ("deviation", FuzzyMethod.Deviation), ("constant", FuzzyMethod.Constant));

    private readonly Option<int?> _window =
        Flags.Whole("--window", "The readings in the moving deviation. Default: 30.", 2, FilterOptions.MaxWindow);
    private readonly Option<double?> _sigmas =
        Flags.Number("--fuzzy-sigmas", "K", "Deviations from the reference to a fuzzy limit. Default: 2.", 0.001, 1e6);
    private readonly Option<double?> _margin =
        Flags.Number("--margin", "SHARE", "The share of the range in each constant fuzzy zone. Default: 0.1.", 0, 0.5);

    private readonly Option<double?> _divisor =
        Flags.Number(
            "--range-divisor",
            "D",
            "The modified deviation halves the weight of a reading range/D from the mean. Default: 4.",
            0.001,
            1e6);

    private readonly Option<TimeSpan?> _stale =
        Flags.Duration("--stale", "The age at which a reference lapses. Default: three times its usual interval.");
    private readonly Option<int?> _staleRows =
        Flags.Whole("--stale-rows", "The rows that a reference serves before it lapses.", least: 1);
    private readonly OutputOption _output = new();
    private readonly ReportOption _report = new();
    private readonly EventOptions _events = new();
    private readonly StateOptions _state = new();
    private readonly DataOptions _data = new(canFollow: true);

    public ValidateCommand()
        : base(
            "validate",
            "Check a sensor against a rare but reliable reference, such as a laboratory's.",
            "fastrecon validate analyser.csv --tag analyser --reference lab --limits 15,25 -o validated.csv",
            "fastrecon validate plant.csv --tag AI-101 --reference lab.csv --reference-delay 2h --learn-to 2026-03-05")
    {
        _tag.Required = true;
        Add(_tag);
        _reference.AddTo(this);
        _limits.AddTo(this);
        Array.ForEach<Option>([_method, _fuzzy, _window, _sigmas, _margin, _divisor, _stale, _staleRows], Add);
        _output.AddTo(this);
        _report.AddTo(this);
        _events.AddTo(this);
        _state.AddTo(this);
        _data.AddTo(this);
    }

    public override void Run(Invocation call)
    {
        FuzzyOptions options = Read(call);
        string? output = _output.Claim(call);
        string? events = _events.Claim(call);
        _limits.Check(call);
        using ReportFile? page = _report.Open(call);
        using Continuation series = _state.Open(call, this);
        bool learns = _limits.AreLearned(call) && !series.IsResumed;
        if (learns && _data.Follows(call))
        {
            throw new UsageException(
                "--follow cannot learn limits. Give --limits, or a --state that a run on a history made.");
        }

        using TableReader reader = series.OpenData(_data, [call.Get(_tag)!, .. _reference.Columns(call)]);
        int tag = reader.FindTag(call.Get(_tag)!, _tag);
        Require.That(
            options.MaxReferenceAge is null || reader.Schema.Key == RowKey.Time,
            $"{reader.Name}: --stale needs a column of times. Use --stale-rows instead.");
        ReferenceSource reference = _reference.Open(call, this, reader, tag);
        ValidateMethod method = call.Get(_method) ?? default;

        // The state brings back the limits that were learned, in place of these.
        (AbsoluteLimits limits, string origin) = _limits.AreLearned(call) && !learns
            ? (new(0, 1), "as the first run learned them")
            : _limits.Find(call, reader, tag, method);
        string sensor = reader.Schema.Tags[tag];
        ValidateStream stream = new(sensor, limits, new()
        {
            Method = method,
            Fuzzy = options,
            ReferenceDelay = _reference.Delay(call),
            LimitsAreLearned = _limits.AreLearned(call),
        });
        series.Resume(stream);
        reference.Values.ForEach(each => stream.AddReference(each.Value, each.Sampled));
        using EventLog log = _events.CreateLog(call, events, stream);
        series.Keep(log);
        ValidateStep step = new(stream, reader.Schema, tag, reference, log, call.Run)
        {
            Report = page is null ? null : new(page, log),
        };
        long rows = Pipeline.Run(call, reader, output, step);

        call.Summary.Line(
            $"{sensor} against {reference.Name}, with {options.Method.ToString().ToLowerInvariant()} fuzzy limits.");
        call.Summary.Line(string.Create(
            CultureInfo.InvariantCulture,
            $"Absolute limits: {stream.Limits.Low:G7} to {stream.Limits.High:G7}, {origin}."));
        step.Summarise(call);
        log.Complete();
        page?.WriteUnlessEmpty(rows, () => step.Report!.Write(reader.Name, reference.Name, stream.Limits, origin));
        series.Save();
        if (output is null)
        {
            call.Summary.Note("Give -o FILE to keep the validated signal.");
        }
    }

    private FuzzyOptions Read(Invocation call)
    {
        FuzzyOptions usual = new(), options = new()
        {
            Method = call.Get(_fuzzy) ?? usual.Method,
            Window = call.Get(_window) ?? usual.Window,
            Sigmas = call.Get(_sigmas) ?? usual.Sigmas,
            Margin = call.Get(_margin) ?? usual.Margin,
            RangeDivisor = call.Get(_divisor) ?? usual.RangeDivisor,
            MaxReferenceAge = call.Get(_stale),
            MaxReferenceRows = call.Get(_staleRows),
        };

        // --window is allowed with any method, so that one command line can compare all three.
        call.RefuseUnless(options.Method != FuzzyMethod.Constant, "with --fuzzy modified or deviation", _sigmas);
        call.RefuseUnless(options.Method == FuzzyMethod.Modified, "with --fuzzy modified", _divisor);
        return options;
    }
}
