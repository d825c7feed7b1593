namespace FastRecon.Kernels;

/// <summary>Numbers side by side, with arithmetic that never mixes them. The default value is all zeros.</summary>
internal interface IArithmetic<V> where V : unmanaged, IArithmetic<V>
{
    static abstract int Count { get; }

    static abstract V All(double x);
    static abstract V operator +(V x, V y);

    /// <summary>x·y + z, fused where the processor can.</summary>
    static abstract V MultiplyAdd(V x, V y, V z);
}

/// <summary>Doubles side by side, each lane a problem of its own.</summary>
internal interface ILanes<V> : IArithmetic<V> where V : unmanaged, ILanes<V>
{
    static abstract V operator -(V x, V y);
    static abstract V operator *(V x, V y);
    static abstract V operator /(V x, V y);

    /// <summary>What a NaN gives depends on the processor.</summary>
    static abstract V Min(V x, V y);

    /// <summary>Chooses lane by lane. A NaN in the comparison chooses <paramref name="otherwise"/>.</summary>
    static abstract V IfLess(V x, V y, V then, V otherwise);
}

/// <summary>A register of floats or doubles, with what a matrix product and an exponential need.</summary>
internal unsafe interface IRegister<V, T> : IArithmetic<V> where V : unmanaged, IRegister<V, T> where T : unmanaged
{
    static abstract V Load(T* source);
    static abstract V Broadcast(T x);
    static abstract void Store(V x, T* destination);

    /// <inheritdoc cref="ILanes{V}.Min"/>
    static abstract V Max(V x, V y);

    /// <summary>x − ⌊x⌋.</summary>
    static abstract V Fraction(V x);

    /// <summary>x · 2^⌊power⌋, where both x and the result are normal numbers.</summary>
    static abstract V Scale(V x, V power);

    /// <summary>The sum of the lanes.</summary>
    static abstract double Sum(V x);

    /// <summary>The largest lane.</summary>
    static abstract double Largest(V x);
}

/// <summary>A register of doubles. Kernels are generic over it, so each is written once for every width.</summary>
internal interface ISimd<V> : ILanes<V>, IRegister<V, double> where V : unmanaged, ISimd<V>
{
    static abstract V Abs(V x);
    static abstract V Sqrt(V x);
}
