using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

public class DynamicTests
{
    internal const string Tank = """
        variables:
          level: {sigma: 0.01}
          inflow: {sigma: 1}
          outflow: {sigma: 1}
        equations:
          - level = level[-1] + 0.01 * (inflow - outflow)
        """;

    internal static Table TankSeries(int rows)
    {
        (Random random, double level) = (new(1), 2);
        return Table.Of(Enumerable.Range(0, rows).Select(k => new[]
        {
            (level += 0.1 * Math.Sin(k / 7.0)) + (0.01 * random.Normal()),
            50 + (10 * Math.Sin(k / 7.0)) + random.Normal(),
            50 + random.Normal(),
        }), ["level", "inflow", "outflow"]);
    }

    [Fact]
    public void The_three_faults_of_the_third_order_system_are_found_on_the_right_signals()
    {
        DynamicReconciler reconciler = new(System(outputs: 3));
        for (int seed = 0; seed < 10; seed++)
        {
            (Table truth, Table readings) = ThirdOrderSystem.Simulate(400, seed, withFaults: true);
            Reconciled result = reconciler.Run(WithStates(readings, 3));
            Assert.All(ThirdOrderSystem.Faults, fault =>
            {
                int[] rows = [.. Enumerable.Range(fault.First - 10, fault.Last - fault.First + 21)
                    .Where(row => result.Findings[row].Names(fault.Column))];
                Assert.Equal(fault.First, rows[0], 1.0);
                Assert.Equal(fault.Last, rows[^1], 1.0);
                Assert.Equal(rows[^1] - rows[0] + 1, rows.Length);
                Close.Equal(fault.Bias, rows.Average(row => result.Findings[row].Biases[0]), 0.2);
            });
            Assert.InRange(result.Findings.Count(finding => finding.Status != RowStatus.Ok), 50, 58);
            Assert.InRange(
                truth.Change((row, column, x) => x - result.Values[(7 * row) + column]).Spread(0),
                0,
                0.5 * ThirdOrderSystem.Sigma);
        }
    }

    [Fact]
    public void A_sound_series_rarely_alarms() =>
        Assert.InRange(
            new DynamicReconciler(System(3)).Run(WithStates(
                ThirdOrderSystem.Simulate(5000, 1, withFaults: false).Readings, 3)).Findings.AlarmRate(), 0, 0.005);

    [Fact]
    public void Unmeasured_states_are_estimated_as_precisely_as_stated()
    {
        (Table truth, Table readings) = ThirdOrderSystem.Simulate(2000, 2, withFaults: false);
        Reconciled result = new DynamicReconciler(System(outputs: 1)).Run(WithStates(readings, 1));
        Assert.Equal(1, truth
            .Change((row, _, _) => (truth[row, 2] - result.Values[(5 * row) + 4]) / result.Deviations[(5 * row) + 4])
            .Spread(0), 0.15);
    }

    [Fact]
    public void The_sliding_window_agrees_with_the_dense_solution_of_the_whole_series()
    {
        const int Rows = 45;
        Table series = TankSeries(Rows);
        double[][] m = Algebra.Build(
            Rows - 1, 3 * Rows, (k, j) => (j - (3 * k)) switch { 0 => 1, 3 => -1, 4 => 0.01, 5 => -0.01, _ => 0 });
        double[][] v = Balances.Diagonal(series.Values.Select((_, j) => j % 3 == 0 ? 0.01 : 1));
        double[][] vm = Algebra.Times(v, Algebra.Transpose(m));
        double[] whole = Algebra.Minus(
            series.Values,
            Algebra.Times(vm, Algebra.Times(Algebra.Inverse(Algebra.Times(m, vm)), Algebra.Times(m, series.Values))));
        Close.Equal(
            whole,
            new DynamicReconciler(PlantFile.Parse(Tank), new()
            {
                Method = ReconcileMethod.Wls,
            }).Run(series.Values).Values);
        Close.Equal(
            whole,
            new DynamicReconciler(PlantFile.Parse(Tank), new()
            {
                Method = ReconcileMethod.Wls,
                Window = 8,
            }).Run(series.Values).Values,
            1e-5);
    }

    [Fact]
    public void A_bias_on_one_of_a_tanks_flows_could_be_the_others()
    {
        Plant plant = PlantFile.Parse(Tank);
        Table series = TankSeries(600).Change((row, column, x) => column == 1 && row is >= 100 and < 400 ? x + 6 : x);
        Findings findings = new DynamicReconciler(plant).Run(series.Values).Findings;
        Assert.InRange(
            findings.Skip(100).Take(300).Share(finding => plant.Candidates(finding) is ["inflow", "outflow"]), 0.98, 1);
        Assert.InRange(findings.Take(98).Concat(findings.Skip(402)).AlarmRate(), 0, 0.02);
        Assert.Equal([["inflow", "outflow"]], new PlantAnalysis(plant).Groups);
        Assert.Equal(1, new PlantAnalysis(plant).DegreesOfFreedom);
    }

    [Fact]
    public void Lags_do_not_reach_across_a_gap_in_time_and_threads_change_nothing()
    {
        DynamicReconciler reconciler = new(PlantFile.Parse(Tank));
        Table series = TankSeries(500).Change((row, column, x) => column == 0 && row >= 200 ? x + 1 : x);
        DateTime[] times =
            [.. Enumerable.Range(0, 500).Select(row => DateTime.UnixEpoch.AddMinutes(row + (row >= 200 ? 60 : 0)))];
        Assert.Contains(
            reconciler.Run(series.Values).Findings.Skip(195).Take(10), finding => finding.Status == RowStatus.Fault);
        Assert.DoesNotContain(reconciler.Run(series.Values, times).Findings.Skip(195).Take(10), finding =>
            finding.Status != RowStatus.Ok);
        Assert.Equal(
            reconciler.Run(series.Values, times, new() { Threads = 1 }).Describe(),
            reconciler.Run(series.Values, times, new() { Threads = 2 }).Describe());
    }

    [Fact]
    public void A_nonlinear_lagged_equation_is_reconciled()
    {
        (Random random, double level) = (new(3), 1);
        Table truth = Table.Of(Enumerable.Range(0, 300)
            .Select(k => new[] { level += 0.1 * (2 + Math.Sin(k / 5.0) - Math.Sqrt(level)), 2 + Math.Sin(k / 5.0) }));
        Plant plant = PlantFile.Parse(
            "variables: {h: {sigma: 0.05}, q: {sigma: 0.05}}\nequations:\n - h = h[-1] + 0.1 * (q - sqrt(h[-1]))");
        Reconciled result =
            new DynamicReconciler(plant).Run(truth.Change((_, _, x) => x + (0.05 * random.Normal())).Values);
        Assert.InRange(truth.Change((row, column, x) => x - result.Values[(2 * row) + column]).Spread(0), 0, 0.02);
    }

    private static Plant System(int outputs) => Plant.FromStateSpace(
        [.. ThirdOrderSystem.A], [.. ThirdOrderSystem.B], [.. Algebra.Identity(3).Take(outputs).SelectMany(row => row)],
        [.. Enumerable.Range(1, outputs).Select(i => new PlantVariable($"y{i}") { Sigma = ThirdOrderSystem.Sigma })],
        [new("u") { Sigma = ThirdOrderSystem.Sigma }], [new("x1"), new("x2"), new("x3")]);

    private static double[] WithStates(Table readings, int outputs) =>
        [.. readings.ToRows()
            .SelectMany(row => (double[])[.. row[..outputs], row[3], double.NaN, double.NaN, double.NaN])];
}
