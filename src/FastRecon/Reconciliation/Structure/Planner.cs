using FastRecon.Kernels;
using FastRecon.LinearAlgebra;
using FastRecon.Statistics;

namespace FastRecon.Reconciliation.Structure;

/// <summary>Makes a <see cref="Plan"/> by recording one solve on a sample of the plant's numbers.</summary>
internal sealed class Planner(Plant plant, Layout layout, bool[] isMeasured)
{
    // Moves that cancel to this share of their sizes cancel exactly.
    private const double Cancelled = 1e-10;

    // Sigmas further apart than this are eliminated in separate tiers, since their squares would swamp each other.
    private const double TierRatio = 300;
    private const int MostFactorEntries = 20_000_000;
    private readonly Tape _tape = new(layout.Count);

    /// <param name="point">Where to linearise.</param>
    /// <param name="sigmas">The sigmas to keep apart by size, or null to treat them as alike.</param>
    public Plan Plan(double[] point, double[]? sigmas)
    {
        Row[] rows = Linearisation.Record(plant.AllEquations, layout, point, _tape);
        List<List<int>> tiers = Tiers(rows, sigmas);
        RowReduction reduction = new(rows, plant.Count, _tape);
        List<Pivot> pivots =
            reduction.Eliminate(Enumerable.Range(0, plant.Count).Where(j => !isMeasured[j]), asTheyWere: false);
        Row[] redundant =
            [.. tiers.SelectMany(tier => reduction.Eliminate(tier, asTheyWere: true)).Select(pivot => pivot.Row)];

        (int[] positions, FactorPattern pattern) = MinimumDegree.Order(Graph(Columns(redundant), redundant.Length));
        Require.That(
            pattern.Rows.Length <= MostFactorEntries,
            "The plant's equations are too tangled: their factor would not fit in memory.");
        Array.Sort(positions, redundant);
        Entry[][] columns = Columns(redundant);
        int entries = pattern.Rows.Length;
        FactorSlots slots =
            new(
                _tape.Reserve(entries),
                _tape.Reserve(entries),
                _tape.Reserve(pattern.Order),
                _tape.Reserve(2 * pattern.Order),
                layout.SmallestPivot);

        Redundancy[] redundancies = [.. redundant.Select((row, i) => RecordResidual(row, slots.Solution + i))];
        _tape.NextStage();
        Product[][] squares = RecordMatrix(columns, pattern, slots);
        _tape.NextStage();
        Deduction[] deductions =
            [.. pivots.Select(pivot => new Deduction(
                pivot.Variable, pivot.Slot, [.. Entries(pivot.Row).Where(entry => entry.Index != pivot.Variable)]))];
        RecordEstimates(columns, redundancies, pivots, slots);
        _tape.NextStage();
        for (int j = 0; j < plant.Count; j++)
        {
            _tape.Add(_tape.Zero, squares[j], into: layout.Curvature + j);
        }

        (int[][] programs, (int, double)[] constants) = _tape.Compile(
            [
                .. reduction.Assumptions.SelectMany(each => new[] { each.Slot, each.Reference }),
                .. deductions.Select(each => each.Pivot),
            ]);
        int[] deductionOf = [.. Enumerable.Repeat(-1, plant.Count)];
        Array.ForEach([.. deductions.Index()], each => deductionOf[each.Item.Variable] = each.Index);
        VariableClass[] classes = Classify(columns, deductions, deductionOf);
        return new()
        {
            Residuals = programs[0],
            Assemble = programs[1],
            Adjust = programs[2],
            Weigh = programs[3],
            Constants = constants,
            SlotCount = _tape.Count,
            Pattern = pattern,
            Slots = slots,
            Redundancies = redundancies,
            Columns = columns,
            Deductions = deductions,
            DeductionOf = deductionOf,
            Assumptions = [.. reduction.Assumptions],
            Classes = classes,
            Redundant = [.. Enumerable.Range(0, plant.Count).Where(j => classes[j] == VariableClass.Redundant)],
            Unobservable = [.. Enumerable.Range(0, plant.Count).Where(j => classes[j] == VariableClass.Unobservable)],
            Twins = Twins(columns),
        };
    }

    private static IEnumerable<Entry> Entries(Row row) =>
        row.Coefficients.Select(entry => new Entry(entry.Key, entry.Value)).OrderBy(entry => entry.Index);

    /// <summary>
    /// The measured variables in groups of similar weight, the largest first. Reducing the rows group by group
    /// separates the balances of small streams from those of large ones, whose rounding would otherwise swamp them in
    /// BVBᵀ.
    /// </summary>
    private List<List<int>> Tiers(Row[] rows, double[]? sigmas)
    {
        double[] weights = new double[plant.Count];
        foreach ((int j, int slot) in rows.SelectMany(row => row.Coefficients))
        {
            weights[j] = sigmas is null ? 0 : double.MaxNumber(weights[j], Math.Abs(_tape[slot]) * sigmas[j]);
        }

        List<List<int>> tiers = [];
        foreach (int j in Enumerable.Range(0, plant.Count).Where(j => isMeasured[j]).OrderByDescending(j => weights[j]))
        {
            if (tiers.Count == 0 || weights[j] * TierRatio < weights[tiers[^1][0]])
            {
                tiers.Add([]);
            }

            tiers[^1].Add(j);
        }

        return tiers;
    }

    private Entry[][] Columns(Row[] rows)
    {
        ILookup<int, Entry> byVariable =
            rows.SelectMany((row, i) => row.Coefficients.Select(entry => (entry.Key, Entry: new Entry(i, entry.Value))))
                .ToLookup(e => e.Key, e => e.Entry);
        return [.. Enumerable.Range(0, plant.Count).Select(j => byVariable[j].ToArray())];
    }

    /// <summary>Each entry of V on or off the diagonal, with the two columns of B that it joins.</summary>
    private IEnumerable<(int First, int Second, int Slot)> Covariances() => Enumerable.Range(0, plant.Count)
        .Select(j => (j, j, layout.Variances + j))
        .Concat(plant.Correlations.SelectMany((pair, k) => new[] { (pair.First, pair.Second, layout.Covariances + k),
            (pair.Second, pair.First, layout.Covariances + k) }));

    private HashSet<int>[] Graph(Entry[][] columns, int rows)
    {
        HashSet<int>[] neighbours = [.. Enumerable.Range(0, rows).Select(_ => new HashSet<int>())];
        foreach ((int first, int second, _) in Covariances())
        {
            foreach (Entry a in columns[first])
            {
                neighbours[a.Index].UnionWith(columns[second].Select(b => b.Index).Where(other => other != a.Index));
            }
        }

        return neighbours;
    }

    private Redundancy RecordResidual(Row row, int rightHandSide)
    {
        Entry[] entries = [.. Entries(row)];
        int residual = _tape.Add(
            row.Constant,
            [.. entries.Select(entry => new Product(entry.Slot, layout.Readings + entry.Index))],
            into: _tape.Reserve(1));
        _tape.Add(residual, [], into: rightHandSide);
        return new(
            row.Merged == 0 ? row.Origin.Name : $"{row.Origin.Name} (+{row.Merged})", row.Position, residual, entries);
    }

    /// <summary>
    /// Records BVBᵀ, and returns the terms of each variable's curvature, which use the same products.
    /// </summary>
    private Product[][] RecordMatrix(Entry[][] columns, FactorPattern pattern, FactorSlots slots)
    {
        List<Product>?[] terms = new List<Product>?[pattern.Rows.Length];
        List<Product>[] squares = [.. columns.Select(_ => new List<Product>())];
        foreach ((int first, int second, int covariance) in Covariances())
        {
            foreach ((Entry a, Entry b) in
                from a in columns[first] from b in columns[second] where a.Index >= b.Index select (a, b))
            {
                int entry = pattern.Entry(a.Index, b.Index), product = _tape.Times(a.Slot, b.Slot);
                (terms[entry] ??= []).Add(new(product, covariance));
                if (first == second)
                {
                    squares[first].Add(
                        new(_tape.Times(product, a == b ? _tape.One : _tape.Constant(2)), slots.Inverse + entry));
                }
            }
        }

        for (int entry = 0; entry < terms.Length; entry++)
        {
            _tape.Add(_tape.Zero, [.. terms[entry] ?? []], into: slots.Factor + entry);
        }

        return [.. squares.Select(each => each.ToArray())];
    }

    private void RecordEstimates(Entry[][] columns, Redundancy[] redundancies, List<Pivot> pivots, FactorSlots slots)
    {
        _tape.Add(
            _tape.Zero,
            [.. redundancies.Select((row, i) => new Product(row.Residual, slots.Solution + i))],
            into: layout.ChiSquare);
        for (int j = 0; j < plant.Count; j++)
        {
            _tape.Add(
                _tape.Zero,
                [.. columns[j].Select(entry => new Product(entry.Slot, slots.Solution + entry.Index))],
                into: layout.Gradient + j);
        }

        ILookup<int, Product> pulls = Covariances().Where(each => columns[each.Second].Length > 0)
            .ToLookup(each => each.First, each => new Product(each.Slot, layout.Gradient + each.Second));
        for (int j = 0; j < plant.Count; j++)
        {
            // A variable that no pivot below determines is free, and stays where it is.
            _tape.Subtract(
                (isMeasured[j] ? layout.Readings : layout.Point) + j,
                isMeasured[j] ? [.. pulls[j]] : [],
                into: layout.Estimates + j);
        }

        foreach (Pivot pivot in Enumerable.Reverse(pivots))
        {
            IEnumerable<Product> others = Entries(pivot.Row)
                .Where(entry => entry.Index != pivot.Variable)
                .Select(entry => new Product(entry.Slot, layout.Estimates + entry.Index));
            _tape.Subtract(
                _tape.Zero,
                [.. others, new(pivot.Row.Constant, _tape.One)],
                into: layout.Estimates + pivot.Variable,
                divisor: pivot.Slot);
        }
    }

    /// <summary>Moves the free variables by random amounts: whatever moves with them is unobservable.</summary>
    private VariableClass[] Classify(Entry[][] columns, Deduction[] deductions, int[] deductionOf)
    {
        double[] moves =
            [.. deductionOf.Select((deduction, j) => isMeasured[j] || deduction >= 0 ? 0 : 1 + Scramble.Uniform(j))];
        foreach (Deduction deduction in Enumerable.Reverse(deductions))
        {
            double[] terms = [.. deduction.Others.Select(entry => _tape[entry.Slot] * moves[entry.Index])];
            moves[deduction.Variable] = Math.Abs(terms.Sum()) > Cancelled * terms.Sum(Math.Abs)
                ? -terms.Sum() / _tape[deduction.Pivot]
                : 0;
        }

        return [.. moves.Select((move, j) => isMeasured[j]
            ? columns[j].Length > 0 ? VariableClass.Redundant : VariableClass.NonRedundant
            : move == 0 ? VariableClass.Observable : VariableClass.Unobservable)];
    }

    private int[][] Twins(Entry[][] columns)
    {
        // Parallel columns have the same ratio between any two mixtures of their entries.
        double Mixture(int j, int salt) =>
            columns[j].Sum(entry => _tape[entry.Slot] * (1 + Scramble.Uniform((2L * entry.Index) + salt)));
        int[][] twins = [.. columns.Select(_ => Array.Empty<int>())];
        IEnumerable<int> redundant = Enumerable.Range(0, columns.Length).Where(j => columns[j].Length > 0);
        foreach (int[] group in redundant
            .GroupBy(j => (columns[j][0].Index, columns[j][^1].Index, (float)(Mixture(j, 0) / Mixture(j, 1))))
            .Select(group => group.ToArray()))
        {
            Array.ForEach(group, j => twins[j] = group.Length > 1 ? group : []);
        }

        return twins;
    }
}
