namespace FastRecon.Kernels;

/// <summary>Doubles side by side, with arithmetic that never mixes them. The default value is all zeros.</summary>
internal interface ILanes<V> where V : unmanaged, ILanes<V>
{
    static abstract int Count { get; }

    static abstract V All(double x);
    static abstract V operator +(V x, V y);
    static abstract V operator -(V x, V y);
    static abstract V operator *(V x, V y);
    static abstract V operator /(V x, V y);

    /// <summary>x·y + z, fused where the processor can.</summary>
    static abstract V MultiplyAdd(V x, V y, V z);

    /// <summary>What a NaN gives depends on the processor.</summary>
    static abstract V Min(V x, V y);

    /// <summary>Chooses lane by lane. A NaN in the comparison chooses <paramref name="otherwise"/>.</summary>
    static abstract V IfLess(V x, V y, V then, V otherwise);
}

/// <summary>A register of doubles. Kernels are generic over it, so each is written once and compiled for each width.</summary>
internal unsafe interface ISimd<V> : ILanes<V> where V : unmanaged, ISimd<V>
{
    static abstract V Load(double* source);
    static abstract void Store(V x, double* destination);

    /// <inheritdoc cref="ILanes{V}.Min"/>
    static abstract V Max(V x, V y);

    static abstract V Abs(V x);
    static abstract V Sqrt(V x);

    /// <summary>x − ⌊x⌋.</summary>
    static abstract V Fraction(V x);

    /// <summary>x · 2^⌊power⌋, where both x and the result are normal numbers.</summary>
    static abstract V Scale(V x, V power);

    /// <summary>The sum of the lanes.</summary>
    static abstract double Sum(V x);

    /// <summary>The largest lane.</summary>
    static abstract double Largest(V x);
}
