using FastRecon.Kernels;
using FastRecon.Reconciliation.Structure;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Weighted least squares under the linearised equations (Maquin and Ragot 1991, section 1), for one snapshot in each
/// vector lane. With one lane it can also make a plan to fit that snapshot's own numbers.
/// </summary>
internal sealed class Solver
{
    private const int StepsInPlanning = 100;
    private readonly LaneSet _kernels;
    private Plan? _plan;
    private bool _knowsWorst;

    public Solver(PlanCache plans, LaneSet? kernels = null)
    {
        Plans = plans;
        _kernels = kernels ?? LaneSet.Single;
        Memory = new(_kernels.Lanes);
        Memory.Reserve(plans.Layout.Count);
        Uncertainty = new(plans);
        Lanes = [.. Enumerable.Range(0, _kernels.Lanes).Select(index => new Lane(this, index))];
    }

    public PlanCache Plans { get; }

    public LaneMemory Memory { get; }

    public Lane[] Lanes { get; }

    public Uncertainty Uncertainty { get; }

    /// <summary>The work done so far, in steps. Unlike a clock, it bounds a search the same way in every run.</summary>
    public long Effort { get; private set; }

    public Plan Plan => _plan!;

    public void Bind(Plan plan)
    {
        if (_plan != plan)
        {
            Memory.Reserve((_plan = plan).SlotCount);
            foreach ((int slot, double value) in plan.Constants)
            {
                Memory.Slots(slot, 1).Fill(value);
            }
        }
    }

    /// <summary>
    /// Plans for the first lane's own point and variances. This allocates, and is for the rare snapshot that needs it.
    /// </summary>
    public void Tailor()
    {
        Lane lane = Lanes[0];
        Effort += StepsInPlanning;
        Planner planner = new(Plans.Plant, Plans.Layout, [.. lane.Readings.Select(reading => !double.IsNaN(reading))]);
        Bind(planner.Plan(lane.Iteration.Point, [.. lane.Readings.Select((_, j) => Math.Sqrt(lane.Variance(j)))]));
    }

    public void Step()
    {
        Plan plan = Plan;
        Effort++;
        _knowsWorst = false;
        _kernels.Run(plan.Residuals, Memory);
        _kernels.Run(plan.Assemble, Memory);
        _kernels.Factor(plan.Pattern, plan.Slots, Memory);
        _kernels.Solve(plan.Pattern, plan.Slots, Memory);
        _kernels.Run(plan.Adjust, Memory);
        _kernels.Invert(plan.Pattern, plan.Slots, Memory);
        _kernels.Run(plan.Weigh, Memory);
    }

    /// <summary>A step for new readings with the factor of the last one.</summary>
    public void Project()
    {
        _knowsWorst = false;
        _kernels.Run(Plan.Residuals, Memory);
        _kernels.Solve(Plan.Pattern, Plan.Slots, Memory);
        _kernels.Run(Plan.Adjust, Memory);
    }

    /// <summary>
    /// The first variable with the largest share in a lane, or -1. The first lane to ask after a step pays for all.
    /// </summary>
    public int Worst(int lane)
    {
        Layout layout = Plans.Layout;
        if (!_knowsWorst)
        {
            _kernels.Worst(Plan.Redundant, layout.Gradient, layout.Curvature, layout.Worst, Memory);
            _knowsWorst = true;
        }

        return (int)Memory[layout.Worst, lane];
    }

    /// <summary>
    /// Iterates the first lane alone, with new plans where it needs them. False when it does not converge.
    /// </summary>
    public bool Converge(Accuracy accuracy = Accuracy.Exact)
    {
        Iteration iteration = Lanes[0].Iteration;
        iteration.Begin(accuracy);
        Progress progress;
        do
        {
            Step();
            if ((progress = iteration.Advance(isTailored: false)) == Progress.NeedsOwnPlan)
            {
                Tailor();
                Step();
                progress = iteration.Advance(isTailored: true);
            }
        }
        while (progress == Progress.Pending);
        return progress == Progress.Converged;
    }

    /// <summary>Loads a snapshot into the first lane, with the cached plan for its gaps.</summary>
    public Lane Load(ReadOnlySpan<double> readings, ReadOnlySpan<int> deleted = default)
    {
        Lane lane = Lanes[0];
        lane.Load(readings, deleted);
        Bind(Plans.For(lane.Missing));
        return lane;
    }
}
