using FastRecon.Formulas.Water;

namespace FastRecon.Reconciliation.Solving;

/// <summary>
/// Chooses the phase of each state of water in a lane. A solve holds the phases that it starts in, so that no step
/// meets the jump at the saturation line. Between solves, the other phase is tried for a state that ended well beyond
/// the line, or that started beside it in a snapshot that does not fit.
/// </summary>
internal sealed class PhaseSearch(int states, int variables)
{
    // Kelvins. Sound instruments can put a saturated state this far on the wrong side of the line.
    private const double Margin = 5;

    // A state that belongs in the other phase may raise χ² by this much in going there; one that may stay must lower
    // it.
    private const double CostOfMoving = 10, GainToMove = 1;
    private readonly bool[] _startedNear = new bool[states], _isTried = new bool[states];
    private readonly double[] _start = new double[variables];
    private int _onTrial = -1;
    private double _chiSquareToBeat;

    public HeldPhases Held { get; } = new(states);

    /// <summary>Where each trial starts.</summary>
    public ReadOnlySpan<double> Start => _start;

    /// <summary>Whether a χ² is beyond all doubt too large for sound readings.</summary>
    public static bool Misfits(double chiSquare, int dof) => !(chiSquare < 10 + (2 * dof));

    /// <summary>Lets the next evaluation choose the phases.</summary>
    public void Release()
    {
        Array.Clear(Held.Phases);
        _onTrial = -1;
    }

    /// <summary>Takes note of the point at which the phases were chosen.</summary>
    public void NoteStart(ReadOnlySpan<double> point)
    {
        point.CopyTo(_start);
        for (int state = 0; state < states; state++)
        {
            _startedNear[state] = Math.Abs(Held.Superheats[state]) < Margin;
        }
    }

    public void Begin() => Array.Clear(_isTried);

    /// <summary>Whether some state is held in a phase that it cannot have.</summary>
    public bool IsStranded()
    {
        bool isStranded = false;
        for (int state = 0; state < states; state++)
        {
            isStranded |= Held.Overshoot(state) > Margin;
        }

        return isStranded;
    }

    /// <summary>
    /// Takes in a solve, whose χ² is infinite if it failed. True when the phases have changed and need another.
    /// </summary>
    public bool Change(double chiSquare, int dof)
    {
        int tried = _onTrial;
        _onTrial = -1;
        if (tried >= 0 && !(chiSquare < _chiSquareToBeat && !(Held.Overshoot(tried) > Margin)))
        {
            Flip(tried);
            return true;
        }

        for (int state = 0; state < states; state++)
        {
            double overshoot = Held.Overshoot(state);
            if (!_isTried[state] && (overshoot > Margin || (_startedNear[state] && Misfits(chiSquare, dof))))
            {
                _isTried[state] = true;
                _onTrial = state;
                _chiSquareToBeat = chiSquare + (overshoot > Margin ? CostOfMoving : -GainToMove);
                Flip(state);
                return true;
            }
        }

        return false;
    }

    private void Flip(int state) =>
        Held.Phases[state] = Held.Phases[state] == Phase.Liquid ? Phase.Vapour : Phase.Liquid;
}
