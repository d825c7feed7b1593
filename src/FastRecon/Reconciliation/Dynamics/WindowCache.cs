using FastRecon.Kernels;
using FastRecon.Reconciliation.Solving;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Dynamics;

/// <summary>
/// Solvers for the shapes of window that were met last. Gaps and uneven steps make new shapes without end, so the
/// least recently used go.
/// </summary>
internal sealed class WindowCache(Plant plant, ReconcileOptions options, Errors errors)
{
    // Room for the seven ways in which weekends fall in a window, and for the shorter windows at a series' ends.
    internal const int MostShapes = 16;
    private readonly List<Shape> _shapes = [];
    private readonly Lock _gate = new();

    public bool HasStocks { get; } = plant.HasStocks;

    public int Count => _shapes.Count;

    /// <param name="rows">The window's length.</param>
    /// <param name="steps">How each row follows the one before, or nothing if that does not matter.</param>
    public ScratchPool<WindowSolver> For(int rows, ReadOnlySpan<RowStep> steps)
    {
        lock (_gate)
        {
            int at = _shapes.Count - 1;
            while (at >= 0 && !(_shapes[at].Rows == rows && steps.SequenceEqual(_shapes[at].Steps)))
            {
                at--;
            }

            Shape shape = at >= 0 ? _shapes[at] : Make(rows, [.. steps]);
            if (at >= 0 || _shapes.Count == MostShapes)
            {
                _shapes.RemoveAt(Math.Max(at, 0));
            }

            _shapes.Add(shape);
            return shape.Solvers;
        }
    }

    private Shape Make(int rows, RowStep[] steps)
    {
        PlanCache plans = new(plant.Unrolled(rows, steps.Length > 0 ? steps : null));
        Thresholds thresholds = new(options, plans.Plant);
        return new(rows, steps, new(() => new(plans, thresholds, plant.Count, errors)));
    }

    private sealed record Shape(int Rows, RowStep[] Steps, ScratchPool<WindowSolver> Solvers);
}
