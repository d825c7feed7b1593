using FastRecon.Monitoring;

namespace FastRecon.Native;

internal sealed unsafe class ModelHandle(PcaModel model) : Handle(model.Tags, model.Tags, [.. Notes(model)])
{
    protected override (int Before, int After) Context => (model.ContextRows, 0);

    public static ModelHandle Fit(CBatch* history, byte** tags, CFitOptions* options)
    {
        Rows rows = new(history, "history");
        if (rows.Count * rows.Columns != rows.Values.Length)
        {
            throw new CallException("A history has no context rows.");
        }

        string[] names = Arguments.Strings(tags, (nuint)rows.Columns, "tags");
        PcaOptions chosen = options is null ? new() : Read(Arguments.Sized(options, "options"));
        bool usesTimes = chosen.Lags > 0 || chosen.Derived.Count > 0;
        return new(RobustPca.Fit(rows.Values, names, chosen, usesTimes ? Rows.ToTimes(rows.Nanoseconds) : [], rows.Run));
    }

    public void Save(byte* json, nuint capacity, out nuint length)
    {
        Span<byte> buffer = Arguments.Span(json, Math.Min(capacity, int.MaxValue), "json");
        using MemoryStream text = new();
        model.Save(text);
        length = (nuint)text.Length;
        if (json is not null && !text.GetBuffer().AsSpan(0, (int)length).TryCopyTo(buffer))
        {
            throw new ShortBufferException($"The model takes {length} bytes, and the buffer holds {capacity}.");
        }
    }

    protected override int[] Match(string[] offered)
    {
        NameIndex index = new(offered);
        int[] positions = index.FindAll(model.Tags);
        return positions.Any(position => position >= 0)
            ? positions
            : throw new InputException($"The data share no tag with the model, whose first is '{model.Tags[0]}'.{index.Suggestion(model.Tags[0])}");
    }

    protected override void Judge(Rows rows, Findings findings, ResultBuffers buffers)
    {
        if (buffers.WantsReconciliation)
        {
            throw new CallException("A model gives no 'deviations', 'statistics', 'chi_square' or 'degrees_of_freedom'. Leave them NULL.");
        }

        int end = rows.First + rows.Count;
        DateTime[] times = model.ContextRows > 0 && !rows.Nanoseconds.IsEmpty ? Rows.ToTimes(rows.Nanoseconds[..end]) : [];
        model.Diagnose(rows.Values[..(end * rows.Columns)], rows.First, findings, buffers.Estimates.Values, times, rows.Run);
    }

    private static PcaOptions Read(CFitOptions options)
    {
        string[] names = Arguments.Strings(options.DerivedNames, options.DerivedCount, "derived_names");
        string[] formulas = Arguments.Strings(options.DerivedFormulas, options.DerivedCount, "derived_formulas");
        PcaOptions chosen = new()
        {
            Method = (PcaMethod)options.Method,
            Components = options.Components == 0 ? null : options.Components,
            Lags = options.Lags,
            Beta = options.HasBeta == 0 ? null : options.Beta,
            Derived = [.. names.Zip(formulas, (name, formula) => new DerivedTag(name, formula))],
        };
        return options.FalseAlarmRate == 0 ? chosen : chosen with { FalseAlarmRate = options.FalseAlarmRate };
    }

    private static IEnumerable<string> Notes(PcaModel model) => model.SetAside
        .Select(tag => $"'{tag.Name}' is set aside: {tag.Reason}")
        .Concat(model.Notes)
        .Concat(model.Converged ? [] : ["The fit did not converge."]);
}
