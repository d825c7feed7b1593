using FastRecon.LinearAlgebra;

namespace FastRecon.Reconciliation.Structure;

/// <summary>A row that was solved for one of its variables.</summary>
internal sealed record Pivot(int Variable, Row Row)
{
    public int Slot => Row.Coefficients[Variable];
}

/// <summary>A slot that was taken for zero because the sample had it below a share of another.</summary>
internal readonly record struct Assumption(int Slot, int Reference, double Share);

/// <summary>
/// Sparse Gaussian elimination of a plant's linearised equations, a group of variables at a time, recorded on a tape.
/// </summary>
internal sealed class RowReduction
{
    // A constant that shrinks to this share is zero, or a repeated equation would contradict itself.
    private const double CancelledConstant = 1e-12;

    // Shares of an entry's former size, and of its row's largest, that are only rounding. Then the share of the best
    // pivot that a sparser one must reach.
    private const double Cancelled = 1e-9, Negligible = 1e-13, PivotThreshold = 0.1;
    private readonly Tape _tape;
    private readonly Row?[] _rows;
    private readonly double[] _rowScales;
    private readonly HashSet<int>[] _rowsOf;

    public RowReduction(Row[] rows, int variables, Tape tape)
    {
        _tape = tape;
        _rows = [.. rows];
        _rowScales = new double[rows.Length];
        _rowsOf = [.. Enumerable.Range(0, variables).Select(_ => new HashSet<int>())];
        foreach ((int i, Row row) in rows.Index())
        {
            int largest = row.Coefficients.Values.DefaultIfEmpty(tape.Zero).MaxBy(Size);
            _rowScales[i] = Size(largest);
            foreach ((int variable, int slot) in row.Coefficients)
            {
                if (tape.IsConstant(slot) ? slot == tape.Zero : Vanishes(slot, largest, Negligible))
                {
                    row.Coefficients.Remove(variable);
                }
                else
                {
                    _rowsOf[variable].Add(i);
                }
            }
        }
    }

    /// <summary>What must hold in any snapshot that this reduction serves.</summary>
    public List<Assumption> Assumptions { get; } = [];

    /// <summary>Refuses linear equations that no values can satisfy.</summary>
    public static void RequireConsistent(Plant plant)
    {
        Equation[] linear = [.. plant.AllEquations.Where(equation => equation.IsLinear)];
        if (linear.Any(equation => equation.Constant != 0))
        {
            Layout layout = new(plant);
            Tape tape = new(layout.Count);
            RowReduction reduction =
                new(Linearisation.Record(linear, layout, new double[plant.Count], tape), plant.Count, tape);
            reduction.Eliminate(Enumerable.Range(0, plant.Count), asTheyWere: false);
            Equation? wrong =
                reduction._rows.FirstOrDefault(row => row is not null && row.Constant != tape.Zero)?.Origin;
            Require.That(
                wrong is null,
                $"{wrong?.Place}The equation '{wrong?.Name}' contradicts the others: no values satisfy them all.");
        }
    }

    /// <summary>
    /// Removes these variables from the remaining rows, and returns the rows that it used up on them. Each of those is
    /// free of the earlier pivots' variables. With <paramref name="asTheyWere"/> they are instead as this call found
    /// them: just as independent, and sparser.
    /// </summary>
    public List<Pivot> Eliminate(IEnumerable<int> variables, bool asTheyWere)
    {
        List<Pivot> pivots = [];
        Dictionary<int, Row> originals = [];
        HashSet<int> pending = [.. variables];
        // The rarest variable goes first. On a flowsheet that peels the nodes from the boundary inwards, with no
        // arithmetic.
        PriorityQueue<int, (int, int)> queue =
            new(pending.Select(variable => (variable, (_rowsOf[variable].Count, variable))));
        while (queue.TryDequeue(out int variable, out _))
        {
            if (!pending.Remove(variable) || _rowsOf[variable].Count == 0)
            {
                continue;
            }

            int chosen = ChoosePivot(variable);
            Pivot pivot = new(variable, Retire(chosen));
            foreach (int i in _rowsOf[variable].Order().ToArray())
            {
                if (asTheyWere && !originals.ContainsKey(i))
                {
                    originals[i] = _rows[i]!.Copy();
                }

                Subtract(pivot, i);
            }

            pivots.Add(originals.TryGetValue(chosen, out Row? original) ? pivot with { Row = original } : pivot);
            queue.EnqueueRange(
                pivot.Row.Coefficients.Keys.Where(pending.Contains)
                    .Select(other => (other, (_rowsOf[other].Count, other))));
        }

        return pivots;
    }

    private double Size(int slot) => Math.Abs(_tape[slot]);

    private bool Vanishes(int slot, int reference, double share)
    {
        bool vanishes = Size(slot) <= share * Size(reference);
        if (vanishes && !_tape.IsConstant(slot))
        {
            Assumptions.Add(new(slot, reference, 1000 * share));
        }

        return vanishes;
    }

    /// <summary>
    /// Of the entries that are large enough: a constant, which no snapshot can make zero, and then the shortest row.
    /// </summary>
    private int ChoosePivot(int variable)
    {
        double Relative(int i) => Size(_rows[i]!.Coefficients[variable]) / _rowScales[i];
        double least = PivotThreshold * _rowsOf[variable].Max(Relative);
        return _rowsOf[variable].MinBy(i => (
            Relative(i) < least,
            !_tape.IsConstant(_rows[i]!.Coefficients[variable]),
            _rows[i]!.Coefficients.Count,
            i));
    }

    private Row Retire(int i)
    {
        Row row = _rows[i]!;
        _rows[i] = null;
        foreach (int variable in row.Coefficients.Keys)
        {
            _rowsOf[variable].Remove(i);
        }

        return row;
    }

    private void Subtract(Pivot pivot, int i)
    {
        Row row = _rows[i]!;
        int times = _tape.Divide(row.Coefficients[pivot.Variable], pivot.Slot);
        foreach ((int variable, int slot) in pivot.Row.Coefficients)
        {
            int before = row.Coefficients.GetValueOrDefault(variable, _tape.Zero);
            int after = variable == pivot.Variable ? _tape.Zero : _tape.Subtract(before, [new(times, slot)]);
            if (Vanishes(after, before, Cancelled))
            {
                row.Coefficients.Remove(variable);
                _rowsOf[variable].Remove(i);
            }
            else
            {
                row.Coefficients[variable] = after;
                _rowsOf[variable].Add(i);
            }
        }

        int constant = _tape.Subtract(row.Constant, [new(times, pivot.Row.Constant)]);
        row.Constant = _tape.IsConstant(constant) && Size(constant) <= CancelledConstant * Size(row.Constant)
            ? _tape.Zero
            : constant;
        row.Merged += 1 + pivot.Row.Merged;
    }
}
