using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Sixteen floats in a 512-bit register.</summary>
internal readonly unsafe struct Singles512(Vector512<float> value) : IRegister<Singles512, float>
{
    private readonly Vector512<float> _v = value;

    public static int Count => Vector512<float>.Count;

    [MethodImpl(Inline)]
    public static Singles512 All(double x) => new(Vector512.Create((float)x));

    [MethodImpl(Inline)]
    public static Singles512 Broadcast(float x) => new(Vector512.Create(x));

    [MethodImpl(Inline)]
    public static Singles512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(Inline)]
    public static void Store(Singles512 x, float* destination) => x._v.Store(destination);

    [MethodImpl(Inline)]
    public static Singles512 operator +(Singles512 x, Singles512 y) => new(x._v + y._v);

    [MethodImpl(Inline)]
    public static Singles512 MultiplyAdd(Singles512 x, Singles512 y, Singles512 z) =>
        new(Vector512.MultiplyAddEstimate(x._v, y._v, z._v));

    [MethodImpl(Inline)]
    public static Singles512 Max(Singles512 x, Singles512 y) => new(Vector512.MaxNative(x._v, y._v));

    [MethodImpl(Inline)]
    public static double Sum(Singles512 x) => Vector512.Sum(x._v);

    [MethodImpl(Inline)]
    public static double Largest(Singles512 x) =>
        Singles256.Largest(new(Vector256.MaxNative(x._v.GetLower(), x._v.GetUpper())));

    [MethodImpl(Inline)]
    public static Singles512 Fraction(Singles512 x) =>
        new(Avx512DQ.IsSupported ? Avx512DQ.Reduce(x._v, Simd512.RoundDownQuietly) : x._v - Vector512.Floor(x._v));

    [MethodImpl(Inline)]
    public static Singles512 Scale(Singles512 x, Singles512 power) => new(Avx512F.IsSupported
        ? Avx512F.Scale(x._v, power._v)
        : (x._v.AsInt32()
            + ((Vector512.Floor(power._v) + Vector512.Create(ToLowBitsOfSingle)).AsInt32() << 23)).AsSingle());
}
