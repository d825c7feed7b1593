using System.Globalization;

namespace FastRecon.IO.Values;

/// <summary>
/// A row's time. With an offset the ticks are UTC, so that rows compare rightly across a change of clocks.
/// </summary>
/// <param name="Ticks">As in <see cref="DateTime.Ticks"/>.</param>
/// <param name="Offset">Minutes ahead of UTC, or <see cref="NoOffset"/>.</param>
internal readonly record struct Stamp(long Ticks, short Offset = Stamp.NoOffset)
{
    public const short NoOffset = short.MinValue;

    /// <summary>The room that <see cref="Write"/> needs.</summary>
    public const int Room = 36;

    public const long UnixEpoch = 719_162 * TimeSpan.TicksPerDay;

    // The years from 1600 to 2999.
    private const long Earliest = 584_022 * TimeSpan.TicksPerDay, Latest = 1_095_362 * TimeSpan.TicksPerDay;

    /// <summary>It lies in the years that a written date may have.</summary>
    public bool IsPlausible => Ticks is >= Earliest and < Latest;

    public bool HasOffset => Offset != NoOffset;

    /// <summary>What the plant's clock showed.</summary>
    public long LocalTicks => HasOffset ? Ticks + (Offset * TimeSpan.TicksPerMinute) : Ticks;

    /// <summary>A count that would overflow gives a time that is out of range, and never a wrong one.</summary>
    public static long TicksAfterUnixEpoch(long count, long unit) =>
        Math.Abs((double)count * unit) < 2 * Latest ? UnixEpoch + (count * unit) : -1;

    /// <summary>Writes ISO 8601 as UTF-8 and returns its length.</summary>
    public int Write(Span<byte> text)
    {
        DateTime local = new(LocalTicks);
        bool isWhole = local.Ticks % TimeSpan.TicksPerSecond == 0;
        local.TryFormat(text, out int length, isWhole ? "s" : "O", CultureInfo.InvariantCulture);
        length = isWhole ? length : text[..length].TrimEnd((byte)'0').Length;
        if (!HasOffset)
        {
            return length;
        }

        text[length] = (byte)(Offset < 0 ? '-' : '+');
        TimeSpan.FromMinutes(Math.Abs(Offset))
            .TryFormat(text[(length + 1)..], out _, "c", CultureInfo.InvariantCulture);
        return length + 6;
    }

    public override string ToString()
    {
        Span<byte> text = stackalloc byte[Room];
        return System.Text.Encoding.ASCII.GetString(text[..Write(text)]);
    }
}
