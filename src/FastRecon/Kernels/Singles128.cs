using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>Four floats in a 128-bit register.</summary>
internal readonly unsafe struct Singles128(Vector128<float> value) : IRegister<Singles128, float>
{
    private readonly Vector128<float> _v = value;

    public static int Count => Vector128<float>.Count;

    [MethodImpl(Inline)]
    public static Singles128 All(double x) => new(Vector128.Create((float)x));

    [MethodImpl(Inline)]
    public static Singles128 Broadcast(float x) => new(Vector128.Create(x));

    [MethodImpl(Inline)]
    public static Singles128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(Inline)]
    public static void Store(Singles128 x, float* destination) => x._v.Store(destination);

    [MethodImpl(Inline)]
    public static Singles128 operator +(Singles128 x, Singles128 y) => new(x._v + y._v);

    [MethodImpl(Inline)]
    public static Singles128 MultiplyAdd(Singles128 x, Singles128 y, Singles128 z) =>
        new(Vector128.MultiplyAddEstimate(x._v, y._v, z._v));

    [MethodImpl(Inline)]
    public static Singles128 Max(Singles128 x, Singles128 y) => new(Vector128.MaxNative(x._v, y._v));

    [MethodImpl(Inline)]
    public static double Sum(Singles128 x) => Vector128.Sum(x._v);

    [MethodImpl(Inline)]
    public static double Largest(Singles128 x) =>
        float.MaxNative(float.MaxNative(x._v[0], x._v[1]), float.MaxNative(x._v[2], x._v[3]));

    [MethodImpl(Inline)]
    public static Singles128 Fraction(Singles128 x) => new(x._v - Vector128.Floor(x._v));

    [MethodImpl(Inline)]
    public static Singles128 Scale(Singles128 x, Singles128 power) =>
        new((x._v.AsInt32()
            + ((Vector128.Floor(power._v) + Vector128.Create(ToLowBitsOfSingle)).AsInt32() << 23)).AsSingle());
}
