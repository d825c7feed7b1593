using FastRecon.Kernels;

namespace FastRecon.Tests.Support;

public static class Widths
{
    /// <summary>Every vector width in bits. Those that the processor lacks run in software.</summary>
    public static TheoryData<int> All => [64, 128, 256, 512];

    internal static RunOptions Run(int bits, int threads = 2)
    {
        RunOptions run = new() { Kernels = KernelSet.OfWidth(bits), Threads = threads };
        Assert.Equal(bits, run.Kernels.Bits);
        return run;
    }
}
