using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Simulations;
using FastRecon.Tests.IO;
using FastRecon.Tests.Reconciliation;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Cli;

public sealed class ReconcileCommandTests : IDisposable
{
    private const string Node =
        "streams:\n  a: {to: n, sigma: 1, tag: FI-1}\n  b: {from: n, sigma: 1}\n  c: {from: n, to: m, sigma: 1}\n  d: "
            + "{from: m}\n  e: {from: m}\n";
    private static readonly string Data = Repository.PathTo("examples/flotation.csv");
    private static readonly string Circuit = Repository.PathTo("examples/flotation.yaml");
    private readonly ScratchFolder _folder = new();

    [Fact]
    public void The_table_has_the_contracts_columns_and_empty_cells_for_what_is_unobservable()
    {
        Tool run = Reconcile("C,other,fi-1 ,B\n40,7,103,60\n", Node, "-o", "-").Succeeded();
        Dictionary<string, string> row = Assert.Single(Tool.Rows(run.Output));
        Assert.Equal(
            "row,status,chi2,dof,suspects,alternatives,a,a.sd,b,b.sd,c,c.sd,d,d.sd,e,e.sd", string.Join(',', row.Keys));
        Assert.Equal(
            ("ok", "3", "1", "102", "61", "", ""),
            (row["status"], row["chi2"], row["dof"], row["a"], row["b"], row["d"], row["e.sd"]));
        Assert.Contains("do not determine d, e", run.Error);
    }

    [Fact]
    public void Statistics_and_alternatives_are_written()
    {
        Dictionary<string, string> row =
            Assert.Single(Tool.Rows(Reconcile("FI-1,b,c\n130,60,40\n", Node, "--statistics", "-o", "-").Output));
        Assert.Equal(("fault", "a", "b;c", ""), (row["status"], row["suspects"], row["alternatives"], row["d.z"]));
        Assert.Equal(30 / Math.Sqrt(3), double.Parse(row["a.z"]), 1e-9);
    }

    [Fact]
    public void The_examples_faults_are_its_events()
    {
        Dictionary<string, string>[] events =
            Tool.Rows(
                Tool.Run(
                    "reconcile", Data, "--plant", Circuit, "--events", "-", "--min-event", "5").Succeeded().Output);
        Assert.Equal(
            FlotationCircuit.Faults.Select(fault => (fault.Variable, $"{fault.Rows}")),
            events.Select(found => (found["suspects"], found["rows"])));
        Assert.All(FlotationCircuit.Faults.Zip(events), pair =>
            Close.Equal(pair.First.Bias, double.Parse(pair.Second["bias"]), 0.05));
    }

    [Fact]
    public void A_long_series_with_lags_streams_to_the_librarys_result()
    {
        Simulations.Table series =
            DynamicTests.TankSeries(20_000).Change((row, column, x) => column == 0 && row % 1000 == 700 ? x + 0.3 : x);
        string data = string.Concat(
            series.ToRows().Select(row => $"{string.Join(',', row)}\n").Prepend("level,inflow,outflow\n"));
        Dictionary<string, string>[] rows = Tool.Rows(Reconcile(data, DynamicTests.Tank, "-o", "-").Succeeded().Output);
        Reconciled whole = new DynamicReconciler(PlantFile.Parse(DynamicTests.Tank)).Run(series.Values);
        Assert.Equal(whole.Values, rows.SelectMany(row => series.Tags.Select(tag => double.Parse(row[tag]))));
        Assert.Equal(
            whole.Findings.Select(finding => finding.Names(0)), rows.Select(row => row["suspects"] == "level"));
        Assert.Equal("level", rows[9700]["suspects"]);
    }

    [Fact]
    public void The_summary_gives_a_suspects_tag_and_advice_on_failed_rows()
    {
        Assert.Contains("a is FI-1.", Reconcile("FI-1,b,c\n130,60,40\n", Node).Output);
        Assert.Contains(
            "'start'",
            Reconcile(
                "x\n2\n",
                "variables: {x: {sigma: 1}, y: {}}\nequations: [x = log(y - 900), x = sqrt(y - 903)]").Output);
    }

    [Fact]
    public void Mistakes_name_the_file_and_the_line()
    {
        Reconcile("FI-2,b,c\n1,2,3\n", Node).Failed(
            1, "plant.yaml: line 2: The tag 'FI-1' is not a column of readings in");
        Reconcile("FI-2,b,c\n1,2,3\n", Node).Failed(1, "Did you mean 'FI-2'?");
        Reconcile("FI-1,b,c\n1,2,3\n", Node.Replace("tag", "tga", StringComparison.Ordinal))
            .Failed(1, "plant.yaml: line 2: The stream 'a' has the unknown key");
        Reconcile("FI-1,b,c\n1,2,3\n", Node, "--max-suspects", "2").Failed(2, "--method exhaustive");
        Tool.Run("reconcile", Data).Failed(2, "--plant");
    }

    [Fact]
    public void Analyze_prints_classes_precisions_signatures_and_groups()
    {
        string output = Tool.Run("analyze", _folder.Write("plant.yml", Node)).Succeeded().Output;
        Assert.Contains("Degrees of freedom: 1.", output);
        Assert.Matches(@"a +redundant +1 +0.8165 +6.3\d+\s", output);
        Assert.Matches(@"d +unobservable", output);
        Assert.Contains("Cannot be told apart: a, b, c.", output);
        Assert.Contains("made-up", Tool.Run("analyze", Circuit).Output);
        Assert.Matches(@"feed +redundant +[34]\.\d+ ", Tool.Run("analyze", Circuit, "--data", Data).Succeeded().Output);
    }

    public void Dispose() => _folder.Dispose();

    private Tool Reconcile(string data, string plant, params string[] flags) =>
        Tool.Run(
            ["reconcile", _folder.Write("data.csv", data), "--plant", _folder.Write("plant.yaml", plant), .. flags]);
}
