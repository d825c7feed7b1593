using System.Diagnostics;

namespace FastRecon.Cli;

/// <summary>One line that is redrawn as a step advances and wiped when it ends. A quick step shows nothing.</summary>
internal sealed class ProgressLine(TextWriter screen, string step) : IProgress<double>, IDisposable
{
    private const int BarWidth = 30;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);
    private long _drawn = Stopwatch.GetTimestamp();
    private int _length;

    public void Report(double value)
    {
        if (Stopwatch.GetElapsedTime(_drawn) >= Pause)
        {
            Draw(Math.Clamp(value, 0, 1));
        }
    }

    public void Draw(double share)
    {
        string line = $"{step} [{new string('#', (int)(share * BarWidth)),-BarWidth}] {100 * share,3:0}%";
        screen.Write($"\r{line}");
        _drawn = Stopwatch.GetTimestamp();
        _length = line.Length;
    }

    public void Dispose()
    {
        if (_length > 0)
        {
            screen.Write($"\r{new string(' ', _length)}\r");
        }
    }
}
