using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Eight floats in a 256-bit register.</summary>
internal readonly unsafe struct Singles256(Vector256<float> value) : IRegister<Singles256, float>
{
    private readonly Vector256<float> _v = value;

    public static int Count => Vector256<float>.Count;

    [MethodImpl(Inline)]
    public static Singles256 All(double x) => new(Vector256.Create((float)x));

    [MethodImpl(Inline)]
    public static Singles256 Broadcast(float x) => new(Vector256.Create(x));

    [MethodImpl(Inline)]
    public static Singles256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(Inline)]
    public static void Store(Singles256 x, float* destination) => x._v.Store(destination);

    [MethodImpl(Inline)]
    public static Singles256 operator +(Singles256 x, Singles256 y) => new(x._v + y._v);

    [MethodImpl(Inline)]
    public static Singles256 MultiplyAdd(Singles256 x, Singles256 y, Singles256 z) =>
        new(Vector256.MultiplyAddEstimate(x._v, y._v, z._v));

    [MethodImpl(Inline)]
    public static Singles256 Max(Singles256 x, Singles256 y) => new(Vector256.MaxNative(x._v, y._v));

    [MethodImpl(Inline)]
    public static double Sum(Singles256 x) => Vector256.Sum(x._v);

    [MethodImpl(Inline)]
    public static double Largest(Singles256 x) =>
        Singles128.Largest(new(Vector128.MaxNative(x._v.GetLower(), x._v.GetUpper())));

    [MethodImpl(Inline)]
    public static Singles256 Fraction(Singles256 x) => new(x._v - Vector256.Floor(x._v));

    [MethodImpl(Inline)]
    public static Singles256 Scale(Singles256 x, Singles256 power) =>
        new((x._v.AsInt32()
            + ((Vector256.Floor(power._v) + Vector256.Create(ToLowBitsOfSingle)).AsInt32() << 23)).AsSingle());
}
