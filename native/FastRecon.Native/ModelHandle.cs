using System.Text.Json.Nodes;
using FastRecon.Monitoring;

namespace FastRecon.Native;

internal sealed unsafe class ModelHandle(SiteModel model)
    : EngineHandle(model.Tags, model.Tags, [.. Notes(model, model.Whole?.SetAside ?? model.SetAside)])
{
    protected override (int Before, int After) Context =>
        (model.Whole?.ContextRows ?? model.Units.Max(unit => unit.Model?.ContextRows ?? 0), 0);

    public static ModelHandle FitRows(CBatch* history, byte** tags, CFitOptions* options)
    {
        Rows rows = History(history, tags, out string[] names);
        PcaOptions chosen = Read(Arguments.Options(options, "options"));
        bool usesTimes = chosen.Lags > 0 || chosen.Derived.Count > 0;
        DateTime[] times = usesTimes ? Rows.ToTimes(rows.Nanoseconds) : [];
        return new(SiteModel.Of(RobustPca.Fit(rows.Values, names, chosen, times, rows.Run)));
    }

    public static ModelHandle FitSite(CBatch* history, byte** tags, CFitOptions* options, CSiteOptions* site)
    {
        Rows rows = History(history, tags, out string[] names);
        SiteOptions chosen =
            Read(Arguments.Options(site, "site")) with { Pca = Read(Arguments.Options(options, "options")) };
        return new(SiteModel.Fit(rows.Values, names, chosen, Rows.ToTimes(rows.Nanoseconds), rows.Run));
    }

    public void Save(Stream json) => model.Save(json);

    public override StreamHandle Open(CSeriesOptions options)
    {
        SiteMonitor monitor = new(model, eachRow: options.EachRow != 0);
        return new(monitor, this, [.. Notes(model, monitor.SetAside)]);
    }

    public override JsonObject Analyse(ReadOnlySpan<double> readings) => Accounts.Of(model);

    public override int[] Match(string[] offered)
    {
        NameIndex index = new(offered);
        int[] positions = index.FindAll(model.Tags);
        string first = model.Tags[0];
        return positions.Any(position => position >= 0)
            ? positions
            : throw new InputException(
                $"The data share no tag with the model, whose first is '{first}'.{index.Suggestion(first)}");
    }

    protected override void Judge(Rows rows, ResultBuffers buffers)
    {
        buffers.RequireNoReconciliation("A model");
        int end = rows.First + rows.Count;
        ReadOnlySpan<double> readings = rows.Values[..(end * rows.Columns)];
        DateTime[] times = Context.Before > 0 && !rows.Nanoseconds.IsEmpty ? Rows.ToTimes(rows.Nanoseconds[..end]) : [];
        if (model.Whole is PcaModel whole)
        {
            whole.Diagnose(readings, rows.First, Findings, buffers.Estimates.Values, times, rows.Run);
            buffers.Write(Findings);
        }
        else
        {
            StreamResults results = new();
            new SiteMonitor(model, eachRow: true).Judge(readings, results, times, rows.Run);
            buffers.Write(results, rows.First);
        }
    }

    private static Rows History(CBatch* history, byte** tags, out string[] names)
    {
        Rows rows = new(history, "history");
        rows.RequireNoContext("A history");
        names = Arguments.Strings(tags, (nuint)rows.Columns, "tags");
        return rows;
    }

    private static PcaOptions Read(CFitOptions options)
    {
        string[] names = Arguments.Strings(options.DerivedNames, options.DerivedCount, "derived_names");
        string[] formulas = Arguments.Strings(options.DerivedFormulas, options.DerivedCount, "derived_formulas");
        return new()
        {
            Method = (PcaMethod)options.Method,
            Components = options.Components == 0 ? null : options.Components,
            Lags = options.Lags,
            Beta = options.HasBeta == 0 ? null : options.Beta,
            FalseAlarmRate = options.FalseAlarmRate.Or(new PcaOptions().FalseAlarmRate),
            Derived = [.. names.Zip(formulas, (name, formula) => new DerivedTag(name, formula))],
        };
    }

    private static SiteOptions Read(CSiteOptions options)
    {
        string[] tags = Arguments.Strings(options.MemberTags, options.MemberCount, "member_tags");
        string[] units = Arguments.Strings(options.MemberUnits, options.MemberCount, "member_units");
        return new()
        {
            OneUnit = options.OneUnit != 0,
            Inputs = Arguments.Strings(options.Inputs, options.InputCount, "inputs"),
            Units = [.. tags.Zip(units, (tag, unit) => new UnitMember(tag, unit))],
        };
    }

    private static IEnumerable<string> Notes(SiteModel model, IEnumerable<SetAsideTag> setAside) => setAside
        .Select(tag => $"'{tag.Name}' is set aside: {tag.Reason}")
        .Concat(model.Notes)
        .Concat(model.Whole is { Converged: false } ? ["The fit did not converge."] : []);
}
