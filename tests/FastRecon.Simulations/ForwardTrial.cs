using FastRecon.Reference;

namespace FastRecon.Simulations;

/// <summary>
/// What a monitor says of a table: which rows alarm, which readings it blames, and the validated values.
/// </summary>
public sealed record Verdicts(bool[] Alarmed, bool[] Blamed, double[] Validated);

/// <summary>A count over a count, which adds up over trials.</summary>
public readonly record struct Ratio(double Part, double Whole)
{
    public double Value => Part / Whole;

    public static Ratio operator +(Ratio a, Ratio b) => new(a.Part + b.Part, a.Whole + b.Whole);
}

/// <summary>
/// Monitoring as it is used: the first half of a history, with faults in a tenth of its rows, trains. The second half
/// is judged as it is, and then with faults added one at a time.
/// </summary>
public sealed class ForwardTrial
{
    public static readonly string[] Kinds = ["bias", "drift", "gain", "stuck", "noise", "spike"];

    // A smaller error, in the tag's standard deviations, need not be found.
    private const double Material = 0.5, LastingMaterial = 1.5;
    private const int Sound = -1, Stuck = 3, Spike = 5;
    private readonly Random _random;
    private readonly Table _future, _spoiled, _lasting, _creep, _fine;
    private readonly double[] _spreads;
    private readonly int[] _kinds;

    /// <param name="plant">The whole history.</param>
    /// <param name="seed">Of the faults.</param>
    public ForwardTrial(Table plant, int seed)
    {
        int half = (plant.Rows + 1) / 2;
        Table past = plant.Where(row => row < half);
        _random = new(seed);
        _future = plant.Where(row => row >= half);
        _spreads = [.. Enumerable.Range(0, plant.Columns).Select(past.Spread)];
        History = Inject(past, gap: 800).Data;
        (_spoiled, _kinds) = Inject(_future, gap: 200);
        _lasting = FromHalfway(_ => 2);
        _creep = FromHalfway(share => 4 * share);
        _fine = SmallBiases([.. Leftover(plant).Select(deviation => 8 * deviation)]);
    }

    public Table History { get; }

    public Table Future => _future;

    public Dictionary<string, Ratio> Score(Func<Table, Verdicts> monitor)
    {
        Verdicts quiet = monitor(_future), seen = monitor(_spoiled);
        int n = _future.Columns;
        Dictionary<string, Ratio> figures = new()
        {
            ["alarms"] = new(Count(_future.Rows, row => quiet.Alarmed[row]), _future.Rows),
            ["events"] =
                new(1000 * Cells(cell => quiet.Blamed[cell] && (cell < n || !quiet.Blamed[cell - n])), _future.Rows),
        };

        bool[] wrong = [.. _kinds.Select(
            (kind, cell) => Error(_spoiled.Values, cell) >= (kind == Stuck ? double.Epsilon : Material))];
        int hits = Cells(cell => seen.Blamed[cell] && wrong[cell]);
        int slanders = Cells(cell => seen.Blamed[cell] && _kinds[cell] == Sound);
        figures["F1"] = new(2 * hits, hits + slanders + Cells(cell => wrong[cell]));
        figures["left"] = new(TotalError(seen.Validated), TotalError(_spoiled.Values));
        foreach ((int kind, string name) in Kinds.Index())
        {
            figures[name] = Found(seen, cell => wrong[cell] && _kinds[cell] == kind);
        }

        figures["lasting"] = Found(monitor(_lasting), cell => Error(_lasting.Values, cell) >= LastingMaterial);
        figures["creep"] = Found(monitor(_creep), cell => Error(_creep.Values, cell) >= LastingMaterial);
        figures["fine"] = Found(monitor(_fine), cell => Error(_fine.Values, cell) > 0);
        return figures;
    }

    /// <summary>What a regression on the others leaves of each tag, as a standard deviation.</summary>
    private static IEnumerable<double> Leftover(Table plant)
    {
        const double Ridge = 1e-3;
        double[][] covariance =
            Pca.SampleMoments([.. plant.ToRows().Where(row => row.All(double.IsFinite))]).Covariance;
        double[][] ridged =
            Algebra.Build(plant.Columns, plant.Columns, (i, j) => covariance[i][j] * (i == j ? 1 + Ridge : 1));
        return Algebra.Inverse(ridged).Select((row, j) => 1 / Math.Sqrt(row[j]));
    }

    private static int Count(int length, Func<int, bool> holds)
    {
        int count = 0;
        for (int i = 0; i < length; i++)
        {
            count += holds(i) ? 1 : 0;
        }

        return count;
    }

    private int Cells(Func<int, bool> holds) => Count(_future.Values.Length, holds);

    private Ratio Found(Verdicts seen, Func<int, bool> isWrong) =>
        new(Cells(cell => seen.Blamed[cell] && isWrong(cell)), Cells(isWrong));

    private double Error(double[] values, int cell) =>
        Math.Abs(values[cell] - _future.Values[cell]) / _spreads[cell % _spreads.Length];

    private double TotalError(double[] values) =>
        Enumerable.Range(0, values.Length).Sum(cell => Error(values, cell) is double error and > 0 ? error : 0);

    private double LogUniform(double low, double high) => Math.Exp(_random.Uniform(Math.Log(low), Math.Log(high)));

    private (Table Data, int[] Kinds) Inject(Table clean, int gap)
    {
        Table data = clean.Copy();
        int[] kinds = [.. data.Values.Select(_ => Sound)];
        for (int start = _random.Next(gap / 2, gap), kind = _random.Next(Kinds.Length);
            start < clean.Rows - 20;
            kind = (kind + 1) % Kinds.Length)
        {
            int length = kind == Spike ? _random.Next(1, 4) : (int)LogUniform(20, 300);
            int tag = _random.Next(clean.Columns);
            double size = _random.Sign() * LogUniform(1, 4) * _spreads[tag], first = clean[start, tag];
            for (int i = 0, rows = Math.Min(length, clean.Rows - start); i < rows && !double.IsNaN(first); i++)
            {
                double x = clean[start + i, tag];
                kinds[((start + i) * clean.Columns) + tag] = kind;
                data[start + i, tag] = Kinds[kind] switch
                {
                    "bias" => x + size,
                    "drift" => x + (size * i / (rows - 1)),
                    "gain" => x + (size * (1 + ((x - first) / (3 * _spreads[tag])))),
                    "stuck" => double.IsNaN(x) ? x : first,
                    "noise" => x + (size * _random.Normal() / 2),
                    _ => x + (2 * size),
                };
            }

            start += length + _random.Next(gap / 2, 3 * gap / 2);
        }

        return (data, kinds);
    }

    private Table FromHalfway(Func<double, double> spreadsAt)
    {
        Table data = _future.Copy();
        (int tag, int sign, int half) = (_random.Next(data.Columns), _random.Sign(), data.Rows / 2);
        for (int row = half; row < data.Rows; row++)
        {
            data[row, tag] += sign * _spreads[tag] * spreadsAt((row - half) / (data.Rows - half - 1.0));
        }

        return data;
    }

    private Table SmallBiases(double[] sizes)
    {
        Table data = _future.Copy();
        int[] tags = [.. Enumerable.Range(0, data.Columns).Where(tag => sizes[tag] < LastingMaterial * _spreads[tag])];
        for (int start = 200; start < data.Rows && tags.Length > 0; start += 400)
        {
            (int tag, int sign) = (tags[_random.Next(tags.Length)], _random.Sign());
            for (int row = start; row < Math.Min(start + 100, data.Rows); row++)
            {
                data[row, tag] += sign * sizes[tag];
            }
        }

        return data;
    }
}
