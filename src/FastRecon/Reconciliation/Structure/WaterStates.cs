using FastRecon.Formulas;
using FastRecon.Formulas.Water;

namespace FastRecon.Reconciliation.Structure;

/// <summary>
/// Numbers the pairs of pressure and temperature in a plant's equations. Every call with the same pair, in an output
/// too, is then in the same phase.
/// </summary>
internal sealed class WaterStates
{
    private readonly Dictionary<Equation, int[]> _statesOfSteps = new(ReferenceEqualityComparer.Instance);

    public WaterStates(Plant plant)
    {
        Dictionary<Step, int> expressions = [];
        Dictionary<(int Pressure, int Temperature), int> states = [];
        foreach ((int i, Equation equation) in plant.Relations.Index()
            .Where(each => each.Item.Formula is { UsesWater: true }))
        {
            IReadOnlyList<Step> steps = equation.Formula!.Steps;
            int[] expressionOf = new int[steps.Count], stateOf = _statesOfSteps[equation] = new int[steps.Count];
            foreach ((int k, Step step) in steps.Index())
            {
                Step plain = step.Operation switch
                {
                    Operation.Constant => new(step.Operation, Constant: step.Constant),
                    Operation.Input => new(step.Operation, equation.Inputs[step.Left]),
                    _ => new(step.Operation, expressionOf[step.Left], expressionOf[step.Right]),
                };
                expressions.TryAdd(plain, expressions.Count);
                expressionOf[k] = expressions[plain];
                if (step.Operation.HasPhases() && i < plant.AllEquations.Length)
                {
                    states.TryAdd((plain.Left, plain.Right), states.Count);
                }

                stateOf[k] = states.GetValueOrDefault((plain.Left, plain.Right), -1);
            }
        }

        Count = states.Count;
    }

    public int Count { get; }

    public PhaseView View(Equation equation, HeldPhases? held) =>
        held is not null && _statesOfSteps.TryGetValue(equation, out int[]? states) ? new(held, states) : default;
}
