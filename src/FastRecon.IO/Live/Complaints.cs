using FastRecon.IO.Values;

namespace FastRecon.IO.Live;

/// <summary>Reports the rows that a live run skips, as it skips them, without flooding the log.</summary>
internal sealed class Complaints(Action<string> warn)
{
    private const int MostEachMinute = 20;
    private long _skipped, _minuteEnds;
    private int _thisMinute;

    public void Skip(string cause)
    {
        _skipped++;
        if (Environment.TickCount64 >= _minuteEnds)
        {
            _minuteEnds = Environment.TickCount64 + TimeSpan.MillisecondsPerMinute;
            _thisMinute = 0;
        }

        if (_thisMinute < MostEachMinute)
        {
            string more = ++_thisMinute == MostEachMinute ? " Any more in this minute are only counted." : "";
            warn($"{cause} The row was skipped.{more}");
        }
    }

    public void Report(Remarks remarks)
    {
        if (_skipped > 0)
        {
            remarks.Warn($"Skipped as late or malformed: {Wording.Count(_skipped, "row")}.");
        }
    }
}
