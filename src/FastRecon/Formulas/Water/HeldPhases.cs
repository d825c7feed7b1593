namespace FastRecon.Formulas.Water;

/// <summary>
/// The phase in which a solver holds each state of water, and where the last evaluation found that state.
/// </summary>
internal sealed class HeldPhases(int states)
{
    public Phase[] Phases { get; } = new Phase[states];

    /// <inheritdoc cref="Steam.Superheat"/>
    public double[] Superheats { get; } = new double[states];

    /// <summary>
    /// How many kelvins a state lies on the wrong side of the saturation line. Negative on the right side.
    /// </summary>
    public double Overshoot(int state) => Phases[state] == Phase.Liquid ? Superheats[state] : -Superheats[state];

    /// <summary>
    /// A state that is not yet held takes the phase that it is found in. A state of -1 is never held.
    /// </summary>
    public Phase Visit(int state, double bars, double celsius)
    {
        if (state < 0)
        {
            return Phase.Natural;
        }

        double superheat = Superheats[state] = Steam.Superheat(bars, celsius);
        if (Phases[state] == Phase.Natural && !double.IsNaN(superheat))
        {
            Phases[state] = superheat > 0 ? Phase.Vapour : Phase.Liquid;
        }

        return Phases[state];
    }
}

/// <summary>A solver's phases as one formula sees them: with the state, or -1, of each of its steps.</summary>
internal readonly record struct PhaseView(HeldPhases? Held, int[]? States);
