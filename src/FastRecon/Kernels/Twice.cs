using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Two registers used as one. A sparse loop then reads its indices once for twice the lanes.</summary>
internal readonly struct Twice<V>(V low, V high) : ILanes<Twice<V>> where V : unmanaged, ILanes<V>
{
    private readonly V _low = low, _high = high;

    public static int Count => 2 * V.Count;

    [MethodImpl(Inline)] public static Twice<V> All(double x) => new(V.All(x), V.All(x));
    [MethodImpl(Inline)]
    public static Twice<V> operator +(Twice<V> x, Twice<V> y) => new(x._low + y._low, x._high + y._high);
    [MethodImpl(Inline)]
    public static Twice<V> operator -(Twice<V> x, Twice<V> y) => new(x._low - y._low, x._high - y._high);
    [MethodImpl(Inline)]
    public static Twice<V> operator *(Twice<V> x, Twice<V> y) => new(x._low * y._low, x._high * y._high);
    [MethodImpl(Inline)]
    public static Twice<V> operator /(Twice<V> x, Twice<V> y) => new(x._low / y._low, x._high / y._high);
    [MethodImpl(Inline)]
    public static Twice<V> Min(Twice<V> x, Twice<V> y) => new(V.Min(x._low, y._low), V.Min(x._high, y._high));

    [MethodImpl(Inline)]
    public static Twice<V> MultiplyAdd(Twice<V> x, Twice<V> y, Twice<V> z) =>
        new(V.MultiplyAdd(x._low, y._low, z._low), V.MultiplyAdd(x._high, y._high, z._high));

    [MethodImpl(Inline)]
    public static Twice<V> IfLess(Twice<V> x, Twice<V> y, Twice<V> then, Twice<V> otherwise) =>
        new(
            V.IfLess(x._low, y._low, then._low, otherwise._low),
            V.IfLess(x._high, y._high, then._high, otherwise._high));
}
