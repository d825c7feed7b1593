using System.Runtime.InteropServices;
using FastRecon.IO;
using FastRecon.Kernels;
using FastRecon.Monitoring;
using FastRecon.Statistics;
using static FastRecon.Native.Calls;

namespace FastRecon.Native;

/// <summary>What gate.c calls for models and plants, one for each function of fastrecon.h.</summary>
internal static unsafe class EntryPoints
{
    [UnmanagedCallersOnly(EntryPoint = "engine_vector_bits")]
    public static Status VectorBits(Message* message, int* bits) =>
        Guard(message, () => Arguments.Target(bits, "bits") = KernelSet.Widest.Bits);

    [UnmanagedCallersOnly(EntryPoint = "engine_fit")]
    public static Status Fit(Message* message, CBatch* history, byte** tags, CFitOptions* options, nint* model) =>
        Create(message, model, "model", () => ModelHandle.FitRows(history, tags, options));

    [UnmanagedCallersOnly(EntryPoint = "engine_fit_site")]
    public static Status FitSite(
        Message* message, CBatch* history, byte** tags, CFitOptions* options, CSiteOptions* site, nint* model) =>
        Create(message, model, "model", () => ModelHandle.FitSite(history, tags, options, site));

    [UnmanagedCallersOnly(EntryPoint = "engine_model_load")]
    public static Status LoadModel(Message* message, byte* json, nuint length, nint* model) =>
        Create(message, model, "model", () => new ModelHandle(SiteModel.Load(Arguments.Text(json, length, "json"))));

    [UnmanagedCallersOnly(EntryPoint = "engine_model_save")]
    public static Status SaveModel(Message* message, nint model, byte* json, nuint capacity, nuint* length) =>
        Guard(message, () =>
            Arguments.Give(Handle.Find<ModelHandle>(model, "model").Save, json, capacity, length, "json"));

    [UnmanagedCallersOnly(EntryPoint = "engine_diagnose")]
    public static Status Diagnose(Message* message, nint model, CBatch* batch, CResults* results) =>
        Guard(message, () => Handle.Find<ModelHandle>(model, "model").Judge(batch, results));

    [UnmanagedCallersOnly(EntryPoint = "engine_plant_load")]
    public static Status LoadPlant(Message* message, byte* yaml, nuint length, CPlantOptions* options, nint* plant) =>
        Create(message, plant, "plant", () =>
        {
            CPlantOptions chosen = Arguments.Options(options, "options", appendedBytes: sizeof(double));
            return new PlantHandle(PlantFile.Load(Arguments.Text(yaml, length, "yaml")), PlantHandle.Read(chosen));
        });

    [UnmanagedCallersOnly(EntryPoint = "engine_reconcile")]
    public static Status Reconcile(Message* message, nint plant, CBatch* batch, CResults* results) =>
        Guard(message, () => Handle.Find<PlantHandle>(plant, "plant").Judge(batch, results));

    [UnmanagedCallersOnly(EntryPoint = "engine_analyze")]
    public static Status Analyse(
        Message* message, nint handle, double* readings, nuint count, byte* json, nuint capacity, nuint* length) =>
        Guard(message, () =>
        {
            EngineHandle engine = Handle.Find<EngineHandle>(handle, "model or plant");
            Arguments.Give(
                engine.Analyse(Arguments.Span(readings, count, "readings")).Write, json, capacity, length, "json");
        });

    [UnmanagedCallersOnly(EntryPoint = "engine_describe")]
    public static Status Describe(Message* message, nint handle, CDescription* description) =>
        Guard(message, () => TakingRows(handle).Describe(ref Arguments.Sized(description, "description")));

    [UnmanagedCallersOnly(EntryPoint = "engine_match")]
    public static Status Match(
        Message* message, nint handle, byte** names, nuint count, int* positions, nuint columns) =>
        Guard(message, () => TakingRows(handle).Match(
            Arguments.Strings(names, count, "names"), Arguments.Span(positions, columns, "positions")));

    [UnmanagedCallersOnly(EntryPoint = "engine_usual_step")]
    public static Status UsualStep(Message* message, long* times, nuint count, long* interval) => Guard(message, () =>
    {
        TimeSpan step = Timeline.TypicalStep(Rows.ToTimes(Arguments.Span(times, count, "times"))) ?? TimeSpan.Zero;
        Arguments.Target(interval, "interval") =
            long.CreateSaturating((Int128)step.Ticks * TimeSpan.NanosecondsPerTick);
    });

    [UnmanagedCallersOnly(EntryPoint = "engine_token_create")]
    public static Status CreateToken(Message* message, nint* token) =>
        Create(message, token, "token", () => new TokenHandle(new()));

    [UnmanagedCallersOnly(EntryPoint = "engine_token_cancel")]
    public static Status Cancel(Message* message, nint token) =>
        Guard(message, () => Handle.Find<TokenHandle>(token, "token").Cancel());

    [UnmanagedCallersOnly(EntryPoint = "engine_free")]
    public static Status Free(Message* message, nint handle) => Guard(message, () => Handle.Free(handle));

    private static RowHandle TakingRows(nint handle) => Handle.Find<RowHandle>(handle, "model, plant or stream");
}
