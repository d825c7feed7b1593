using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

/// <summary>One double: the kernels on a machine without vector instructions, and the tails of their loops.</summary>
internal readonly unsafe struct Scalar(double value) : ISimd<Scalar>
{
    private readonly double _v = value;

    public static int Count => 1;

    [MethodImpl(Inline)] public static Scalar All(double x) => new(x);
    [MethodImpl(Inline)] public static Scalar Broadcast(double x) => All(x);
    [MethodImpl(Inline)] public static Scalar Load(double* source) => new(*source);
    [MethodImpl(Inline)] public static void Store(Scalar x, double* destination) => *destination = x._v;
    [MethodImpl(Inline)] public static Scalar operator +(Scalar x, Scalar y) => new(x._v + y._v);
    [MethodImpl(Inline)] public static Scalar operator -(Scalar x, Scalar y) => new(x._v - y._v);
    [MethodImpl(Inline)] public static Scalar operator *(Scalar x, Scalar y) => new(x._v * y._v);
    [MethodImpl(Inline)] public static Scalar operator /(Scalar x, Scalar y) => new(x._v / y._v);
    [MethodImpl(Inline)]
    public static Scalar MultiplyAdd(Scalar x, Scalar y, Scalar z) => new(double.MultiplyAddEstimate(x._v, y._v, z._v));
    [MethodImpl(Inline)] public static Scalar Min(Scalar x, Scalar y) => x._v < y._v ? x : y;
    [MethodImpl(Inline)] public static Scalar Max(Scalar x, Scalar y) => x._v > y._v ? x : y;
    [MethodImpl(Inline)] public static Scalar Abs(Scalar x) => new(Math.Abs(x._v));
    [MethodImpl(Inline)] public static Scalar Sqrt(Scalar x) => new(Math.Sqrt(x._v));
    [MethodImpl(Inline)] public static double Sum(Scalar x) => x._v;
    [MethodImpl(Inline)] public static double Largest(Scalar x) => x._v;
    [MethodImpl(Inline)]
    public static Scalar IfLess(Scalar x, Scalar y, Scalar then, Scalar otherwise) => x._v < y._v ? then : otherwise;

    [MethodImpl(Inline)]
    public static Scalar Fraction(Scalar x) => new(x._v - Math.Floor(x._v));

    [MethodImpl(Inline)]
    public static Scalar Scale(Scalar x, Scalar power) => new(Math.ScaleB(x._v, (int)Math.Floor(power._v)));
}
