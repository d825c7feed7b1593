using System.Runtime.CompilerServices;
using static FastRecon.Kernels.SimdMath;

namespace FastRecon.Kernels;

internal static class Strip
{
    /// <summary>The doubles in a <see cref="Strip{V, T}"/> of the widest vectors.</summary>
    public const int Widest = 24;
}

/// <summary>
/// Up to three adjacent vectors of one row. Every <c>vectors</c> argument is a constant once inlined, so the unused
/// fields cost nothing.
/// </summary>
internal unsafe struct Strip<V, T> where V : unmanaged, IRegister<V, T> where T : unmanaged
{
    public V A, B, C;

    [MethodImpl(Inline)]
    public static Strip<V, T> Load(T* source, int vectors = 3) => new()
    {
        A = V.Load(source),
        B = vectors > 1 ? V.Load(source + V.Count) : default,
        C = vectors > 2 ? V.Load(source + (2 * V.Count)) : default,
    };

    [MethodImpl(Inline)]
    public readonly void Store(T* destination, int vectors = 3)
    {
        V.Store(A, destination);
        if (vectors > 1)
        {
            V.Store(B, destination + V.Count);
        }

        if (vectors > 2)
        {
            V.Store(C, destination + (2 * V.Count));
        }
    }

    [MethodImpl(Inline)]
    public readonly Strip<V, T> Plus(V shift) => new() { A = A + shift, B = B + shift, C = C + shift };

    [MethodImpl(Inline)]
    public void AddSquares(in Strip<V, T> other, int vectors)
    {
        A = V.MultiplyAdd(other.A, other.A, A);
        B = vectors > 1 ? V.MultiplyAdd(other.B, other.B, B) : B;
        C = vectors > 2 ? V.MultiplyAdd(other.C, other.C, C) : C;
    }

    [MethodImpl(Inline)]
    public void AddScaled(V factor, in Strip<V, T> other, int vectors)
    {
        A = V.MultiplyAdd(factor, other.A, A);
        B = vectors > 1 ? V.MultiplyAdd(factor, other.B, B) : B;
        C = vectors > 2 ? V.MultiplyAdd(factor, other.C, C) : C;
    }
}

/// <summary>
/// The micro-kernel: four rows by three vectors of a matrix product, held in registers. Twelve accumulators hide the
/// latency of two FMA units, and with the operands they just fit the sixteen registers of AVX2.
/// </summary>
internal unsafe struct Tile<V, T> where V : unmanaged, IRegister<V, T> where T : unmanaged
{
    public Strip<V, T> Row0, Row1, Row2, Row3;

    [MethodImpl(Inline)]
    public static Tile<V, T> Load(T* source, nint stride, int vectors = 3) => new()
    {
        Row0 = Strip<V, T>.Load(source, vectors),
        Row1 = Strip<V, T>.Load(source + stride, vectors),
        Row2 = Strip<V, T>.Load(source + (2 * stride), vectors),
        Row3 = Strip<V, T>.Load(source + (3 * stride), vectors),
    };

    [MethodImpl(Inline)]
    public readonly void Store(T* destination, nint stride, int vectors = 3)
    {
        Row0.Store(destination, vectors);
        Row1.Store(destination + stride, vectors);
        Row2.Store(destination + (2 * stride), vectors);
        Row3.Store(destination + (3 * stride), vectors);
    }

    /// <summary>
    /// Adds A·B, where A[i, k] is at <c>a + i·aRow + k·aStep</c> and row k of B is at <c>b + k·bStride</c>.
    /// </summary>
    [MethodImpl(Inline)]
    public void AddProduct(T* a, nint aRow, nint aStep, T* b, nint bStride, int depth, int vectors = 3)
    {
        nint aRow2 = 2 * aRow, aRow3 = 3 * aRow;
        for (; depth > 0; depth--, a += aStep, b += bStride)
        {
            Strip<V, T> row = Strip<V, T>.Load(b, vectors);
            Row0.AddScaled(V.Broadcast(a[0]), row, vectors);
            Row1.AddScaled(V.Broadcast(a[aRow]), row, vectors);
            Row2.AddScaled(V.Broadcast(a[aRow2]), row, vectors);
            Row3.AddScaled(V.Broadcast(a[aRow3]), row, vectors);
        }
    }
}
