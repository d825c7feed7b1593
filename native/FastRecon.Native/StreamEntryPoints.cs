using System.Runtime.InteropServices;
using static FastRecon.Native.Calls;

namespace FastRecon.Native;

/// <summary>What gate.c calls for streams, one for each function of fastrecon.h.</summary>
internal static unsafe class StreamEntryPoints
{
    [UnmanagedCallersOnly(EntryPoint = "engine_open_monitor")]
    public static Status OpenMonitor(Message* message, nint model, CSeriesOptions* options, nint* stream) =>
        Create(message, stream, "stream", () =>
            Handle.Find<ModelHandle>(model, "model").Open(Arguments.Options(options, "options")));

    [UnmanagedCallersOnly(EntryPoint = "engine_open_reconcile")]
    public static Status OpenReconcile(Message* message, nint plant, CSeriesOptions* options, nint* stream) =>
        Create(message, stream, "stream", () =>
            Handle.Find<PlantHandle>(plant, "plant").Open(Arguments.Options(options, "options")));

    [UnmanagedCallersOnly(EntryPoint = "engine_open_filter")]
    public static Status OpenFilter(
        Message* message, byte** tags, nuint count, CFilterOptions* options, nint* stream) =>
        Create(message, stream, "stream", () =>
            SignalStreams.Filter(Arguments.Strings(tags, count, "tags"), Arguments.Options(options, "options")));

    [UnmanagedCallersOnly(EntryPoint = "engine_open_validate")]
    public static Status OpenValidate(Message* message, byte* sensor, CValidateOptions* options, nint* stream) =>
        Create(message, stream, "stream", () =>
        {
            byte* name = sensor;
            return SignalStreams.Validate(Arguments.Strings(&name, 1, "sensor")[0], Arguments.Read(options, "options"));
        });

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_add_references")]
    public static Status AddReferences(Message* message, nint stream, long* times, double* values, nuint count) =>
        On(message, stream, it =>
            it.AddReferences(Arguments.Span(times, count, "times"), Arguments.Span(values, count, "values")));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_describe")]
    public static Status Describe(Message* message, nint stream, CStreamNames* names) =>
        On(message, stream, it => it.Describe(ref Arguments.Sized(names, "names")));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_judge")]
    public static Status Judge(Message* message, nint stream, CBatch* batch, nuint* rows) =>
        On(message, stream, it => it.Judge(batch, out Arguments.Target(rows, "rows")));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_finish")]
    public static Status Finish(Message* message, nint stream, nuint* rows) =>
        On(message, stream, it => it.Finish(out Arguments.Target(rows, "rows")));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_results")]
    public static Status Results(Message* message, nint stream, CResults* results) =>
        On(message, stream, it => it.CopyResults(results));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_events")]
    public static Status Events(
        Message* message, nint stream, CEvents which, CEvent* events, nuint capacity, nuint* count) =>
        On(message, stream, it => Arguments.Give<CEvent>(it.Events(which), events, capacity, count, "events"));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_summary")]
    public static Status Summary(Message* message, nint stream, byte* json, nuint capacity, nuint* length) =>
        On(message, stream, it => Arguments.Give(it.Summary().Write, json, capacity, length, "json"));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_save")]
    public static Status Save(Message* message, nint stream, byte* state, nuint capacity, nuint* length) =>
        On(message, stream, it => Arguments.Give(it.Save, state, capacity, length, "state"));

    [UnmanagedCallersOnly(EntryPoint = "engine_stream_restore")]
    public static Status Restore(Message* message, nint stream, byte* state, nuint length) =>
        On(message, stream, it => it.Restore(Arguments.Text(state, length, "state")));

    private static Status On(Message* message, nint stream, Action<StreamHandle> work) =>
        Guard(message, () => StreamHandle.Use(stream, work));
}
