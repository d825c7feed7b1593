// Scores the same rows with the JIT and with the libfastrecon at the given path, turn about on one thread, and prints
// table rows.
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FastRecon;
using FastRecon.Monitoring;
using FastRecon.Native;
using FastRecon.Native.Comparison;
using FastRecon.Simulations;

const int Cells = 2_000_000;
TimeSpan effort = TimeSpan.FromSeconds(3);
if (args is not [string path])
{
    Console.Error.WriteLine("Give the path of a libfastrecon.so.");
    return 2;
}

nint library = NativeLibrary.Load(path);
int jitBits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
foreach (int tags in (int[])[20, 50, 100, 200])
{
    LatentPlant plant = new(tags, factors: tags / 5, seed: 1);
    Table history = plant.Next(50 * tags);
    PcaModel model = RobustPca.Fit(history.Values, history.Tags);
    NativeModel native = new(library, model);
    if (native.VectorBits() != jitBits)
    {
        Console.Error.WriteLine($"The library runs at {native.VectorBits()} bits and the JIT at {jitBits}.");
        return 1;
    }

    int count = Cells / tags;
    double[] rows = plant.Next(count).Values, validated = new double[rows.Length], scores = new double[count];
    RowStatus[] status = new RowStatus[count];
    CSuspect[] suspects = new CSuspect[4 * count];
    Findings findings = new();
    RunOptions run = new() { Threads = 1 };
    double jit = double.MaxValue;
    double aot = double.MaxValue;
    for (Stopwatch clock = Stopwatch.StartNew(); clock.Elapsed < effort;)
    {
        jit = Math.Min(jit, Seconds(() => model.Diagnose(rows, findings, validated, run: run)));
        aot = Math.Min(aot, Seconds(() => native.Diagnose(rows, status, scores, validated, suspects)));
    }

    if (!findings.Select(finding => finding.Status).SequenceEqual(status))
    {
        Console.Error.WriteLine($"The verdicts differ at {tags} tags.");
        return 1;
    }

    Console.WriteLine($"| {jitBits} | {tags} | {count / jit / 1e6:F2} | {count / aot / 1e6:F2} | {jit / aot:P0} |");
}

return 0;

static double Seconds(Action action)
{
    long start = Stopwatch.GetTimestamp();
    action();
    return Stopwatch.GetElapsedTime(start).TotalSeconds;
}
