namespace FastRecon.Kernels;

/// <summary>The <see cref="LaneKernel{V}"/> compiled for one number of lanes.</summary>
internal abstract class LaneSet
{
    public static LaneSet Single { get; } = new Compiled<Scalar>();

    public abstract int Lanes { get; }

    /// <inheritdoc cref="LaneKernel{V}.Run"/>
    public abstract void Run(int[] program, LaneMemory memory);

    /// <inheritdoc cref="LaneKernel{V}.Worst"/>
    public abstract void Worst(int[] variables, int gradients, int curvatures, int result, LaneMemory memory);

    /// <inheritdoc cref="LaneKernel{V}.Factor"/>
    public abstract void Factor(FactorPattern pattern, FactorSlots at, LaneMemory memory);

    /// <inheritdoc cref="LaneKernel{V}.Solve"/>
    public abstract void Solve(FactorPattern pattern, FactorSlots at, LaneMemory memory);

    /// <inheritdoc cref="LaneKernel{V}.Invert"/>
    public abstract void Invert(FactorPattern pattern, FactorSlots at, LaneMemory memory);

    public sealed class Compiled<V> : LaneSet where V : unmanaged, ILanes<V>
    {
        public override int Lanes => V.Count;

        public override void Run(int[] program, LaneMemory memory) => LaneKernel<V>.Run(program, memory);

        public override void Worst(int[] variables, int gradients, int curvatures, int result, LaneMemory memory) =>
            LaneKernel<V>.Worst(variables, gradients, curvatures, result, memory);

        public override void Factor(FactorPattern pattern, FactorSlots at, LaneMemory memory) =>
            LaneKernel<V>.Factor(pattern, at, memory);

        public override void Solve(FactorPattern pattern, FactorSlots at, LaneMemory memory) =>
            LaneKernel<V>.Solve(pattern, at, memory);

        public override void Invert(FactorPattern pattern, FactorSlots at, LaneMemory memory) =>
            LaneKernel<V>.Invert(pattern, at, memory);
    }
}
