using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Two doubles in a 128-bit register.</summary>
internal readonly unsafe struct Simd128(Vector128<double> value) : ISimd<Simd128>
{
    private readonly Vector128<double> _v = value;

    public static int Count => Vector128<double>.Count;

    [MethodImpl(Inline)] public static Simd128 All(double x) => new(Vector128.Create(x));
    [MethodImpl(Inline)] public static Simd128 Broadcast(double x) => All(x);
    [MethodImpl(Inline)] public static Simd128 Load(double* source) => new(Vector128.Load(source));
    [MethodImpl(Inline)] public static void Store(Simd128 x, double* destination) => x._v.Store(destination);
    [MethodImpl(Inline)] public static Simd128 operator +(Simd128 x, Simd128 y) => new(x._v + y._v);
    [MethodImpl(Inline)] public static Simd128 operator -(Simd128 x, Simd128 y) => new(x._v - y._v);
    [MethodImpl(Inline)] public static Simd128 operator *(Simd128 x, Simd128 y) => new(x._v * y._v);
    [MethodImpl(Inline)] public static Simd128 operator /(Simd128 x, Simd128 y) => new(x._v / y._v);
    [MethodImpl(Inline)]
    public static Simd128 MultiplyAdd(Simd128 x, Simd128 y, Simd128 z) =>
        new(Vector128.MultiplyAddEstimate(x._v, y._v, z._v));
    [MethodImpl(Inline)] public static Simd128 Min(Simd128 x, Simd128 y) => new(Vector128.MinNative(x._v, y._v));
    [MethodImpl(Inline)] public static Simd128 Max(Simd128 x, Simd128 y) => new(Vector128.MaxNative(x._v, y._v));
    [MethodImpl(Inline)] public static Simd128 Abs(Simd128 x) => new(Vector128.Abs(x._v));
    [MethodImpl(Inline)] public static Simd128 Sqrt(Simd128 x) => new(Vector128.Sqrt(x._v));
    [MethodImpl(Inline)] public static double Sum(Simd128 x) => Vector128.Sum(x._v);
    [MethodImpl(Inline)] public static double Largest(Simd128 x) => double.MaxNative(x._v[0], x._v[1]);

    [MethodImpl(Inline)]
    public static Simd128 IfLess(Simd128 x, Simd128 y, Simd128 then, Simd128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(x._v, y._v), then._v, otherwise._v));

    [MethodImpl(Inline)]
    public static Simd128 Fraction(Simd128 x) => new(x._v - Vector128.Floor(x._v));

    [MethodImpl(Inline)]
    public static Simd128 Scale(Simd128 x, Simd128 power) =>
        new((x._v.AsInt64() + ((Vector128.Floor(power._v) + Vector128.Create(ToLowBits)).AsInt64() << 52)).AsDouble());
}
