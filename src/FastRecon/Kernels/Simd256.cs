using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Four doubles in a 256-bit register.</summary>
internal readonly unsafe struct Simd256(Vector256<double> value) : ISimd<Simd256>
{
    private readonly Vector256<double> _v = value;

    public static int Count => Vector256<double>.Count;

    [MethodImpl(Inline)] public static Simd256 All(double x) => new(Vector256.Create(x));
    [MethodImpl(Inline)] public static Simd256 Broadcast(double x) => All(x);
    [MethodImpl(Inline)] public static Simd256 Load(double* source) => new(Vector256.Load(source));
    [MethodImpl(Inline)] public static void Store(Simd256 x, double* destination) => x._v.Store(destination);
    [MethodImpl(Inline)] public static Simd256 operator +(Simd256 x, Simd256 y) => new(x._v + y._v);
    [MethodImpl(Inline)] public static Simd256 operator -(Simd256 x, Simd256 y) => new(x._v - y._v);
    [MethodImpl(Inline)] public static Simd256 operator *(Simd256 x, Simd256 y) => new(x._v * y._v);
    [MethodImpl(Inline)] public static Simd256 operator /(Simd256 x, Simd256 y) => new(x._v / y._v);
    [MethodImpl(Inline)]
    public static Simd256 MultiplyAdd(Simd256 x, Simd256 y, Simd256 z) =>
        new(Vector256.MultiplyAddEstimate(x._v, y._v, z._v));
    [MethodImpl(Inline)] public static Simd256 Min(Simd256 x, Simd256 y) => new(Vector256.MinNative(x._v, y._v));
    [MethodImpl(Inline)] public static Simd256 Max(Simd256 x, Simd256 y) => new(Vector256.MaxNative(x._v, y._v));
    [MethodImpl(Inline)] public static Simd256 Abs(Simd256 x) => new(Vector256.Abs(x._v));
    [MethodImpl(Inline)] public static Simd256 Sqrt(Simd256 x) => new(Vector256.Sqrt(x._v));
    [MethodImpl(Inline)] public static double Sum(Simd256 x) => Vector256.Sum(x._v);
    [MethodImpl(Inline)]
    public static double Largest(Simd256 x) =>
        Simd128.Largest(new(Vector128.MaxNative(x._v.GetLower(), x._v.GetUpper())));

    [MethodImpl(Inline)]
    public static Simd256 IfLess(Simd256 x, Simd256 y, Simd256 then, Simd256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(x._v, y._v), then._v, otherwise._v));

    [MethodImpl(Inline)]
    public static Simd256 Fraction(Simd256 x) => new(x._v - Vector256.Floor(x._v));

    [MethodImpl(Inline)]
    public static Simd256 Scale(Simd256 x, Simd256 power) =>
        new((x._v.AsInt64() + ((Vector256.Floor(power._v) + Vector256.Create(ToLowBits)).AsInt64() << 52)).AsDouble());
}
