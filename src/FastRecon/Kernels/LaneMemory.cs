using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace FastRecon.Kernels;

/// <summary>Numbered slots of one vector each. Every lane of the vectors holds a problem of its own.</summary>
/// <param name="lanes">The doubles in a slot.</param>
/// <param name="allocate">Gives so many zeros. By default they are pinned.</param>
internal sealed class LaneMemory(int lanes, Func<int, ArraySegment<double>>? allocate = null)
{
    private double[] _data = [];
    private int _origin, _slots;

    public int Lanes => lanes;

    public ref double this[int slot, int lane] => ref _data[_origin + (slot * lanes) + lane];

    /// <summary>Consecutive slots, lane by lane within each.</summary>
    public Span<double> Slots(int first, int count) => _data.AsSpan(_origin + (first * lanes), count * lanes);

    public bool Holds(int first, int count) => first >= 0 && first + count <= _slots;

    public ref double GetPinnableReference() => ref _data[_origin];

    /// <summary>
    /// Puts each row of <paramref name="count"/> values into a lane of consecutive slots, from the lane given on.
    /// </summary>
    [MethodImpl(SimdMath.Hot)]
    public unsafe void Write(int first, int count, int lane, ReadOnlySpan<double> rows)
    {
        Debug.Assert(rows.Length % count == 0 && lane + (rows.Length / count) <= lanes, "Each row has a lane.");
        fixed (double* slots = Slots(first, count), from = rows)
        {
            Transposition.Copy(from, count, rows.Length / count, count, slots + lane, lanes);
        }
    }

    /// <summary>The reverse of <see cref="Write"/>.</summary>
    [MethodImpl(SimdMath.Hot)]
    public unsafe void Read(int first, int count, int lane, Span<double> rows)
    {
        Debug.Assert(rows.Length % count == 0 && lane + (rows.Length / count) <= lanes, "Each row has a lane.");
        fixed (double* slots = Slots(first, count), to = rows)
        {
            Transposition.Copy(slots + lane, lanes, count, rows.Length / count, to, count);
        }
    }

    /// <summary>Grows to at least so many slots, keeping their contents.</summary>
    public void Reserve(int slots)
    {
        if (slots > _slots)
        {
            slots += _slots > 0 ? slots / 4 : 0;
            ArraySegment<double> larger = (allocate ?? Storage.Pinned)(checked(slots * lanes));
            Slots(0, _slots).CopyTo(larger);
            _data = larger.Array!;
            _origin = larger.Offset;
            _slots = slots;
        }
    }
}
