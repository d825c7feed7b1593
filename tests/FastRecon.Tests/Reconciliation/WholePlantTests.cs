using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Reference;
using FastRecon.Simulations;
using FastRecon.Tests.Cli;
using FastRecon.Tests.Support;
using ScratchFolder = FastRecon.Tests.IO.ScratchFolder;

namespace FastRecon.Tests.Reconciliation;

/// <summary>
/// The parts of a plant beyond streams and equations: floors, several meters, stocks, outputs and water.
/// </summary>
public class WholePlantTests
{
    private const double None = double.NaN;
    private const string Splitter =
        "streams:\n  a: {to: n, sigma: 2}\n  b: {from: n, sigma: 1}\n  c: {from: n, sigma: 1}\n";

    // Steam is cooled by a spray of water.
    private const string Mixer = """
        streams:
          steam: {to: n, sigma: 0.1}
          water: {to: n, sigma: 0.1}
          out: {from: n, sigma: 0.1}
        variables:
          t: {sigma: 1, start: 20}
        equations:
          - steam * h_pt(10, 300) + water * h_pt(10, 100) = out * h_pt(10, t)
        """;

    private static readonly string VersionTwoPath = Repository.PathTo("tests/FastRecon.Tests/Fixtures/plant-v2.yaml");
    private static readonly string VersionTwo = File.ReadAllText(VersionTwoPath);

    [Fact]
    public void A_version_2_file_opens_whole_and_means_what_the_builder_says()
    {
        PlantVariable meter = new("") { Sigma = 0.01, SigmaIsRelative = true, SigmaFloor = 0.1 };
        Plant file = PlantFile.Parse(VersionTwo), code = new PlantBuilder()
            .Constant("cp", 4.18)
            .Stream(new("crude"), to: "drum")
            .Meter("crude", meter with { Name = "FI-1A" })
            .Meter("crude", meter with { Name = "FI-1B" })
            .Stream(new("draw") { Sigma = 2 }, from: "drum")
            .Stock("drum", new("stock") { Sigma = 5, Tag = "LI-1" }, TimeSpan.FromHours(1))
            .Variable(new("t_in") { Sigma = 0.5 })
            .Variable(new("t_out"))
            .Meter("t_out", new("TI-2A") { Sigma = 0.5 })
            .Meter("t_out", new("TI-2B") { Sigma = 1 })
            .Output("duty", "draw * cp * (t_out - t_in)")
            .Output("heat", "draw * (h_pt(5, t_out) - h_pt(5, t_in))")
            .Output("ua", "duty / lmtd(t_sat(5) - t_in, max(1, t_sat(5) - t_out))")
            .Build();
        Assert.Equal(
            ["crude", "draw", "t_in", "t_out", "drum.stock", "FI-1A", "FI-1B", "TI-2A", "TI-2B"],
            file.Variables.Select(variable => variable.Name));
        Assert.Equal(code.Variables, file.Variables);

        Table rows =
            Table.Of([[None, 90, 20, None, 500, 100, 100, 60, 61], [None, 90, 20, None, 520, 100, 100, 60, 61]]);
        DateTime[] times = Streamed.Hours(2, row => 2 * row);
        Streamed run = Streamed.Of(file, rows, times);
        Assert.Equal(Streamed.Of(code, rows, times).Transcript(), run.Transcript());
        Close.Equal([520, 60.2, 90 * 4.18 * 40.2], [run["drum.stock"][1], run["t_out"][1], run["duty"][1]]);
        Close.Equal(run["duty"], run["heat"], 1e-3);
    }

    [Fact]
    public void Version_1_may_have_variables_named_like_the_later_functions()
    {
        Plant plant = PlantFile.Parse(
            "variables: {min: {sigma: 1}, max: {sigma: 1}, lmtd: {}}\nequations: [min = max, lmtd = 2 * max]");
        Close.Equal([10.5, 10.5, 21], plant.Solve([10, 11, None]).Values);
    }

    [Theory]
    [InlineData(
        "1% + 0.1", "1% - 0.1", "line 4: 'sigma' must be a number with a decimal point, as in 0.5, 2% or 1% + 0.1")]
    [InlineData("[0.5, 1]", "[0.5, 1, 2]", "line 10: 't_out' has 2 tags and 3 sigmas")]
    [InlineData("FI-1B", "FI-1A", "line 4: 'FI-1A' is defined twice")]
    [InlineData("sigma: 1% + 0.1, ", "", "line 4: The meter 'FI-1A' of 'crude' needs a sigma")]
    [InlineData("  drum: {stock", "  drun: {stock", "line 7: .*Did you mean 'drum'")]
    [InlineData(", per: h", "", "line 7: The node 'drum' needs 'per'")]
    [InlineData("per: h", "per: hour", "line 7: 'per' must be one of s, min, h, d")]
    [InlineData("cp: 4.18", "cp: warm", "line 2: The constant 'cp' must be a number")]
    [InlineData("cp: 4.18", "draw: 4.18", "line 5: 'draw' is defined twice")]
    [InlineData("draw * cp", "draw * cpp", "line 12: .*Did you mean 'cp'")]
    [InlineData("draw * cp", "ua * cp", "line 12: .*'ua'")]
    [InlineData("draw * cp", "draw[-1] * cp", "line 12: .*lag")]
    [InlineData("h_pt(5, t_out)", "h_pt(t_out)", @"line 13: .*h_pt\(bar, °C\)")]
    [InlineData("h_pt(5, t_out)", "h_tp(5, t_out)", "line 13: .*h_pt")]
    [InlineData("outputs:", "equations: [duty = 5]\noutputs:", "line 11: .*'duty'.*output")]
    public void A_mistake_is_named_with_its_line_and_its_fix(string from, string to, string message) => Assert.Matches(
        message.Contains(".*") ? message : System.Text.RegularExpressions.Regex.Escape(message),
        Assert.Throws<InputException>(
            () => PlantFile.Parse(VersionTwo.Replace(from, to, StringComparison.Ordinal))).Message);

    [Fact]
    public void No_mutation_of_a_file_crashes()
    {
        Random random = new(2);
        for (int trial = 0; trial < 1000; trial++)
        {
            int at = random.Next(VersionTwo.Length - 8);
            string text = VersionTwo.Remove(at, random.Next(8)).Insert(at, $"{"{}[]:,-+*()'%\n 0"[random.Next(16)]}");
            Exception? error = Record.Exception(() =>
            {
                Plant plant = PlantFile.Parse(text);
                Streamed.Of(plant, Table.Of([[.. plant.Variables.Select((_, j) => 10.0 + j)]]), Streamed.Hours(1));
            });
            Assert.True(error is null or InputException, $"{text}\n{error}");
        }
    }

    [Theory, InlineData("1% + 0.1", 1.1), InlineData("0.1+1%", 1.1), InlineData("1 % + 1e-1", 1.1), InlineData("1%", 1)]
    public void A_floor_is_added_to_the_share_of_the_reading(string sigma, double expected)
    {
        Plant plant = PlantFile.Parse($"streams:\n  a: {{to: n, sigma: {sigma}}}\n  b: {{from: n}}");
        Close.Equal([expected, expected], plant.Solve([-100, None]).Deviations);
    }

    [Fact]
    public void One_of_several_meters_is_blamed_by_its_tag()
    {
        using ScratchFolder folder = new();
        string plant = folder.Write(
            "plant.yaml", Splitter.Replace("sigma: 2", "sigma: 2, tag: [FI-1A, FI-1B]", StringComparison.Ordinal));
        string data = folder.Write("data.csv", "FI-1A,FI-1B,b,c\n102,98,60,40\n100,140,60,40\n,103,60,40\n");
        Tool run = Tool.Run("reconcile", data, "--plant", plant, "--method", "sequential", "-o", "-");
        Assert.Equal(["", "FI-1B", ""], run.Texts("suspects"));
        Assert.Equal([2, 2, 1], run.Numbers("dof"));
        Close.Equal([100, 100, 101], run.Numbers("a"));
        Close.Equal(1, run.Numbers("a.sd")[0]);
    }

    [Theory, MemberData(nameof(Widths.All), MemberType = typeof(Widths))]
    public void Covariances_and_the_deviations_of_outputs_match_the_reference(int bits) => Assert.All([1, 2, 3], seed =>
    {
        const int N = 14;
        Network network = Network.Random(N, seed);
        PlantLife life = new(network);
        int n = network.Pipes.Length;
        Plant plant = PlantFile.Parse(life.Yaml + "correlations: [[S1, S4, 0.5]]\noutputs: {ratio: S2 / S5}");
        double[] y = life.Readings(seed, rows: 1).Values;
        double[] covariance = new double[n * n];
        double[] x = new double[n];
        double[] sd = new double[1];
        new Reconciler(plant, new() { Method = ReconcileMethod.Wls })
            .Reconcile(
                y,
                new Findings(),
                new() { Values = x, Covariances = covariance, OutputDeviations = sd },
                Widths.Run(bits));

        // Maquin and Ragot 1991, equation 11.
        double[][] m = network.Matrix(), v = Balances.Diagonal(life.Sigmas);
        v[1][4] = v[4][1] = 0.5 * life.Sigmas[1] * life.Sigmas[4];
        double[][] mv = Algebra.Times(m, v), inverse = Algebra.Inverse(Algebra.Times(mv, Algebra.Transpose(m)));
        double[][] expected = Algebra.Minus(v, Algebra.Times(Algebra.Transpose(mv), Algebra.Times(inverse, mv)));
        Close.Equal(expected.SelectMany(row => row), covariance, 1e-9);
        double[] slope = [.. x.Select((_, j) => j == 2 ? 1 / x[5] : j == 5 ? -x[2] / (x[5] * x[5]) : 0)];
        Close.Equal(Math.Sqrt(Algebra.Quadratic(expected, slope)), sd[0], 1e-8);
    });

    [Fact]
    public void An_output_checks_nothing_and_costs_only_its_own_cells()
    {
        Plant plant = PlantFile.Parse(Splitter + "outputs: {split: b / a, loss: a - b - c, root: sqrt(c - b)}");
        ReconciledSnapshot with = plant.Solve([106, 60, 40]), without = PlantFile.Parse(Splitter).Solve([106, 60, 40]);
        Assert.Equal(without.Values, with.Values);
        Assert.Equal(without.Finding.Describe(), with.Finding.Describe());
        Close.Equal([61.0 / 102, 0, None], with.Outputs);
        Assert.Equal(0, with.OutputDeviations[1], 1e-7);
        Assert.Equal(
            [None, None, None],
            plant.Solve([None, 60, None]).Outputs.Where((_, k) => k != 1).Append(with.OutputDeviations[2]));
    }

    [Fact]
    public void The_analysis_ranks_the_meters_behind_an_output()
    {
        // The estimate of a is (a + 2b + 2c) / 3, and the three parts have a variance of 4/9 each.
        Plant plant = PlantFile.Parse(Splitter + "variables: {t: {sigma: 0.02}}\noutputs: {heat: a * t}");
        OutputAnalysis heat = Assert.Single(new PlantAnalysis(plant, [100, 60, 40, 1]).Outputs);
        Close.Equal([100, Math.Sqrt(4 + (4.0 / 3))], [heat.Value, heat.Deviation]);
        Assert.Equal("t", heat.Contributions[0].Meter);
        Close.Equal([0.75, 1.0 / 12, 1.0 / 12, 1.0 / 12], heat.Contributions.Select(part => part.Share));
    }

    [Fact]
    public void Analyze_covers_stocks_meters_and_outputs()
    {
        string said = Tool.Run(
            "analyze",
            Repository.PathTo("examples/tank-farm.yaml"),
            "--data",
            Repository.PathTo("examples/tank-farm.csv"))
            .Succeeded().Output;
        Assert.Contains("storage holds a stock, with flows per h", said);
        Assert.Contains("crude is read by FI-101A, FI-101B", said);
        Assert.Matches(@"inventory .* storage\.stock \d+%", said);
    }

    [Fact]
    public void The_final_weights_are_those_of_the_paper_with_a_width_for_each_kind()
    {
        (Plant plant, double[] readings) = PlantSteps.Case("ragot-2005-robust");
        ReconcileOptions options =
            new() { Method = ReconcileMethod.Contaminated, OutlierShare = 0.1, WidthRatio = 10, AssayWidthRatio = 25 };
        ReconciledSnapshot result = new Reconciler(plant, options).Reconcile(readings);
        Assert.Contains(result.Weights, weight => weight < 0.02);
        Assert.All(plant.Variables.Index().Where(each => each.Item.Sigma is not null), each =>
        {
            double u = result.Adjustments[each.Index] / each.Item.SigmaAt(readings[each.Index]);
            double ratio = each.Index < plant.Flows.Count ? 10 : 25;
            Assert.Equal(Balances.ContaminatedWeight(u, 0.9, ratio), result.Weights[each.Index], 2e-3);
        });
    }

    /// <summary>At 10 bar water boils at 179.9 °C, and these flows give steam of 181 °C.</summary>
    [Theory, InlineData(181.5), InlineData(179), InlineData(None)]
    public void A_reading_or_a_start_on_the_wrong_side_of_the_saturation_line_does_not_derail_the_solve(double t)
    {
        ReconciledSnapshot result = PlantFile.Parse(Mixer).Solve([89.7, 10.3, 100, t], ReconcileMethod.Robust);
        Assert.Equal(RowStatus.Ok, result.Finding.Status);
        Assert.Equal(181, result.Values[3], 2.0);
        Assert.Equal(89.7, result.Values[0], 0.2);
    }

    [Fact]
    public void A_state_outside_the_tables_is_named_with_its_line()
    {
        Plant plant = PlantFile.Parse(Splitter + "outputs:\n  h: h_pt(2.5 * a, 380)");
        Streamed run = Streamed.Of(plant, new(["a", "b", "c"], [10, 6, 4, 100, 60, 40]));
        Assert.Equal([false, true], run["h"].Select(double.IsNaN));
        Assert.Matches(@"Row 2 .*line 6: .*h_pt\(250 bar, 380 °C\) is outside", run.Notices);
    }

    [Fact]
    public void A_part_that_fails_does_not_take_the_others_with_it()
    {
        Plant plant =
            PlantFile.Parse(Splitter + "variables: {x: {sigma: 1}, y: {sigma: 1}}\nequations: [x^2 + y^2 = -1]");
        ReconciledSnapshot result = plant.Solve([106, 60, 40, 1, 2]);
        Close.Equal([102, 61, 41, None, None], result.Values);
    }

    [Theory, InlineData("tank-farm", "transfer", 8), InlineData("steam-cycle", "steam", 2.5)]
    public void The_fault_of_each_example_is_found_and_its_totals_are_a_table(
        string example, string suspect, double bias)
    {
        using ScratchFolder folder = new();
        string stem = Repository.PathTo($"examples/{example}");
        Tool run = Tool.Run(
            "reconcile",
            $"{stem}.csv",
            "--plant",
            $"{stem}.yaml",
            "--events",
            "-",
            "--min-event",
            "2",
            "--totals",
            folder.PathOf("totals.csv"));
        Assert.Equal([suspect], run.Texts("suspects"));
        Assert.Equal(bias, run.Numbers("bias")[0], 0.1 * bias);

        Dictionary<string, string>[] totals = Tool.Rows(File.ReadAllText(folder.PathOf("totals.csv")));
        Assert.Equal(["name", "kind", "measured", "reconciled", "sd", "sd_lasting", "coverage"], totals[0].Keys);
        Assert.Equal(suspect, totals
            .Where(row => row["kind"] == "stream" && row["measured"] != "")
            .MaxBy(row => double.Parse(row["measured"]) - double.Parse(row["reconciled"]))!["name"]);
        Assert.All(totals.Where(row => row["kind"] == "node"), node =>
            Assert.Equal(0, double.Parse(node["reconciled"]), 1e-5));
    }
}
