using System.Text.Json.Nodes;
using FastRecon.IO;
using FastRecon.Reconciliation;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Reconciliation;

public class PublishedCaseTests
{
    // Ragot 2021, table 2.
    private static readonly double[] TableTwo =
    [
        0.86, 0.61, 0.95, 1.54, 1.24, 1.49, 0.98, 2.45, 2.15, 2.01, 0.29, 2.30, 1.62, 2.17, 0.80, 2.96, 1.50, 2.05,
        0.90, 2.95,
        1.69, 1.81, 0.95, 2.39, 1.31, 1.48, 0.89, 2.37, 1.13, 1.17, 0.94, 2.13, 1.45, 0.91, 0.55, 1.45, 1.15, 0.68,
        0.73, 1.40,
        1.27, 0.50, 0.58, 1.07, 2.77, 0.86, 0.03, 0.38, 1.37, 0.25, 0.44, 0.69, 1.02, 0.18, 0.65, 0.82, 1.20, 0.12,
        0.52, 0.64,
        1.45, 0.09, 0.37, 0.46, 0.43, 0.06, 0.94, 0.99, 0.64, 0.04, 0.83, 0.87, 0.59, 0.03, 0.85, 0.88, 1.42, 0.02,
        0.37, 0.39,
    ];

    public static TheoryData<string> Cases =>
        [.. Directory.GetDirectories(Repository.Case("reconciliation")).Select(folder => Path.GetFileName(folder))];

    [Theory, MemberData(nameof(Cases))]
    public void A_published_case_comes_out_at_every_width(string name)
    {
        (Plant plant, double[] readings) = PlantSteps.Case(name);
        JsonNode expected = JsonNode.Parse(File.ReadAllText(Repository.Case($"reconciliation/{name}/expected.json")))!;
        Reconciler reconciler =
            new(plant, new() { Method = Enum.Parse<ReconcileMethod>((string)expected["method"]!, ignoreCase: true) });
        foreach (int bits in Widths.All)
        {
            Reconciled result = reconciler.Run(readings, Widths.Run(bits));
            AssertNear("value", j => result.Values[j]);
            AssertNear("sd", j => result.Deviations[j]);
            AssertNear("bias", j => -result.Adjustments[j]);
            Assert.Equal((double?)expected["chi2"] ?? result.ChiSquare[0], result.ChiSquare[0], 1e-6);
            Assert.Equal((int?)expected["dof"] ?? result.Dof[0], result.Dof[0]);
            Assert.True(expected["bias"] is not JsonObject biases || biases.Select(bias => bias.Key)
                .Order()
                .SequenceEqual(plant.Names(result.Findings[0].Suspects).Split('|').Order()));
        }

        Dictionary<string, VariableClass> classes =
            new PlantAnalysis(plant).Variables.ToDictionary(variable => variable.Name, variable => variable.Class);
        Assert.All(expected["class"]?.AsObject() ?? [], entry =>
            Assert.Equal((string)entry.Value!, classes[entry.Key].ToString(), ignoreCase: true));

        void AssertNear(string section, Func<int, double> actual) =>
            Assert.All(expected[section]?.AsObject() ?? [], entry =>
            {
                double value = (double?)entry.Value ?? double.NaN;
                double tolerance = (double?)expected["tolerance"] ?? (1e-6 * double.MaxNumber(Math.Abs(value), 0.1));
                Assert.Equal(
                    value,
                    actual(plant.Variables.ToList().FindIndex(variable => variable.Name == entry.Key)),
                    tolerance);
            });
    }

    [Theory]
    [InlineData(ReconcileMethod.Sequential)]
    [InlineData(ReconcileMethod.Exhaustive)]
    [InlineData(ReconcileMethod.Cauchy)]
    [InlineData(ReconcileMethod.Contaminated)]
    public void The_other_methods_find_both_faults_of_ragot_2021(ReconcileMethod method)
    {
        (Plant plant, double[] readings) = PlantSteps.Case("ragot-2021-robust");
        Finding finding = plant.Solve(readings, method).Finding;
        Assert.Equal("S2|S11.y", plant.Names(finding.Suspects));
        Assert.Equal(12, finding.Biases[0], 1.0);
        Assert.Equal(6, finding.Biases[1], 1.0);
    }

    [Theory, MemberData(nameof(PlantSteps.Methods), MemberType = typeof(PlantSteps))]
    public void The_nonlinear_example_of_table_2_flags_rows_6_and_12(ReconcileMethod method)
    {
        Plant plant = PlantFile.Parse("""
            variables: {x1: &meter {sigma: 0.02}, x2: *meter, x3: *meter, x4: *meter}
            equations: [x1^2 - x2 + 2 * log(x3) = 0, x2 + x3 = x4]
            """);
        Findings findings = new Reconciler(plant, new() { Method = method }).Run(TableTwo).Findings;
        Assert.Equal(
            [6, 12], findings.Index().Where(row => row.Item.Status != RowStatus.Ok).Select(row => row.Index + 1));
        Assert.True(method != ReconcileMethod.Robust
            || (plant.Candidates(findings[5]).Contains("x3") && plant.Candidates(findings[11]).Contains("x2")));
    }
}
