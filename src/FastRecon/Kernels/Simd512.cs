using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Eight doubles in a 512-bit register.</summary>
internal readonly unsafe struct Simd512(Vector512<double> value) : ISimd<Simd512>
{
    public const byte RoundDownQuietly = 9;

    private readonly Vector512<double> _v = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(Inline)] public static Simd512 All(double x) => new(Vector512.Create(x));
    [MethodImpl(Inline)] public static Simd512 Broadcast(double x) => All(x);
    [MethodImpl(Inline)] public static Simd512 Load(double* source) => new(Vector512.Load(source));
    [MethodImpl(Inline)] public static void Store(Simd512 x, double* destination) => x._v.Store(destination);
    [MethodImpl(Inline)] public static Simd512 operator +(Simd512 x, Simd512 y) => new(x._v + y._v);
    [MethodImpl(Inline)] public static Simd512 operator -(Simd512 x, Simd512 y) => new(x._v - y._v);
    [MethodImpl(Inline)] public static Simd512 operator *(Simd512 x, Simd512 y) => new(x._v * y._v);
    [MethodImpl(Inline)] public static Simd512 operator /(Simd512 x, Simd512 y) => new(x._v / y._v);
    [MethodImpl(Inline)]
    public static Simd512 MultiplyAdd(Simd512 x, Simd512 y, Simd512 z) =>
        new(Vector512.MultiplyAddEstimate(x._v, y._v, z._v));
    [MethodImpl(Inline)] public static Simd512 Min(Simd512 x, Simd512 y) => new(Vector512.MinNative(x._v, y._v));
    [MethodImpl(Inline)] public static Simd512 Max(Simd512 x, Simd512 y) => new(Vector512.MaxNative(x._v, y._v));
    [MethodImpl(Inline)] public static Simd512 Abs(Simd512 x) => new(Vector512.Abs(x._v));
    [MethodImpl(Inline)] public static Simd512 Sqrt(Simd512 x) => new(Vector512.Sqrt(x._v));
    [MethodImpl(Inline)] public static double Sum(Simd512 x) => Vector512.Sum(x._v);
    [MethodImpl(Inline)]
    public static double Largest(Simd512 x) =>
        Simd256.Largest(new(Vector256.MaxNative(x._v.GetLower(), x._v.GetUpper())));

    [MethodImpl(Inline)]
    public static Simd512 IfLess(Simd512 x, Simd512 y, Simd512 then, Simd512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(x._v, y._v), then._v, otherwise._v));

    [MethodImpl(Inline)]
    public static Simd512 Fraction(Simd512 x) =>
        new(Avx512DQ.IsSupported ? Avx512DQ.Reduce(x._v, RoundDownQuietly) : x._v - Vector512.Floor(x._v));

    [MethodImpl(Inline)]
    public static Simd512 Scale(Simd512 x, Simd512 power) => new(Avx512F.IsSupported
        ? Avx512F.Scale(x._v, power._v)
        : (x._v.AsInt64() + ((Vector512.Floor(power._v) + Vector512.Create(ToLowBits)).AsInt64() << 52)).AsDouble());
}
