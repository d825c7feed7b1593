using System.Runtime.InteropServices;
using FastRecon.IO;
using FastRecon.Kernels;
using FastRecon.Monitoring;
using FastRecon.Statistics;

namespace FastRecon.Native;

/// <summary>What gate.c calls, one for each function of fastrecon.h. An exception that left one would end the process.</summary>
internal static unsafe class EntryPoints
{
    [UnmanagedCallersOnly(EntryPoint = "engine_vector_bits")]
    public static Status VectorBits(Message* message, int* bits) => Guard(message, () =>
        Arguments.Target(bits, "bits") = KernelSet.Widest.Bits);

    [UnmanagedCallersOnly(EntryPoint = "engine_fit")]
    public static Status Fit(Message* message, CBatch* history, byte** tags, CFitOptions* options, nint* model) => Guard(message, () =>
    {
        Arguments.Target(model, "model") = 0;
        *model = ModelHandle.Fit(history, tags, options).Register();
    });

    [UnmanagedCallersOnly(EntryPoint = "engine_model_load")]
    public static Status LoadModel(Message* message, byte* json, nuint length, nint* model) => Guard(message, () =>
    {
        Arguments.Target(model, "model") = 0;
        *model = new ModelHandle(PcaModel.Load(Arguments.Text(json, length, "json"))).Register();
    });

    [UnmanagedCallersOnly(EntryPoint = "engine_model_save")]
    public static Status SaveModel(Message* message, nint model, byte* json, nuint capacity, nuint* length) => Guard(message, () =>
        Handle.Find<ModelHandle>(model, "model").Save(json, capacity, out Arguments.Target(length, "length")));

    [UnmanagedCallersOnly(EntryPoint = "engine_diagnose")]
    public static Status Diagnose(Message* message, nint model, CBatch* batch, CResults* results) => Guard(message, () =>
        Handle.Find<ModelHandle>(model, "model").Judge(batch, results));

    [UnmanagedCallersOnly(EntryPoint = "engine_plant_load")]
    public static Status LoadPlant(Message* message, byte* yaml, nuint length, CPlantOptions* options, nint* plant) => Guard(message, () =>
    {
        Arguments.Target(plant, "plant") = 0;
        CPlantOptions chosen = options is null ? default : Arguments.Sized(options, "options");
        *plant = new PlantHandle(PlantFile.Load(Arguments.Text(yaml, length, "yaml")), PlantHandle.Read(chosen)).Register();
    });

    [UnmanagedCallersOnly(EntryPoint = "engine_reconcile")]
    public static Status Reconcile(Message* message, nint plant, CBatch* batch, CResults* results) => Guard(message, () =>
        Handle.Find<PlantHandle>(plant, "plant").Judge(batch, results));

    [UnmanagedCallersOnly(EntryPoint = "engine_describe")]
    public static Status Describe(Message* message, nint handle, CDescription* description) => Guard(message, () =>
        Handle.Find<Handle>(handle, "model or plant").Describe(ref Arguments.Sized(description, "description")));

    [UnmanagedCallersOnly(EntryPoint = "engine_match")]
    public static Status Match(Message* message, nint handle, byte** names, nuint count, int* positions, nuint columns) => Guard(message, () =>
        Handle.Find<Handle>(handle, "model or plant").Match(Arguments.Strings(names, count, "names"), Arguments.Span(positions, columns, "positions")));

    [UnmanagedCallersOnly(EntryPoint = "engine_usual_step")]
    public static Status UsualStep(Message* message, long* times, nuint count, long* interval) => Guard(message, () =>
    {
        TimeSpan step = Timeline.TypicalStep(Rows.ToTimes(Arguments.Span(times, count, "times"))) ?? TimeSpan.Zero;
        Arguments.Target(interval, "interval") = long.CreateSaturating((Int128)step.Ticks * TimeSpan.NanosecondsPerTick);
    });

    [UnmanagedCallersOnly(EntryPoint = "engine_free")]
    public static Status Free(Message* message, nint handle) => Guard(message, () =>
        Handle.Free(handle));

    private static Status Guard(Message* message, Action call)
    {
        try
        {
            call();
            return Status.Ok;
        }
        catch (Exception error)
        {
            return message->Report(error);
        }
    }
}
