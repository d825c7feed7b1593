using System.Text;
using FastRecon.IO;
using FastRecon.Monitoring;
using FastRecon.Simulations;
using FastRecon.Tests.IO;
using FastRecon.Tests.Support;

namespace FastRecon.Tests.Cli;

public sealed class UnitCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly Site _site = new([30, 30, 20, 1], seed: 3);

    private string Model => _folder.PathOf("model.json");

    [Fact]
    public void Analyze_writes_the_units_and_fit_takes_them_back_as_edited()
    {
        string history = Csv(_site.Next(1500));
        Tool.Pipe(history, ["fit", "-", "-o", Model]).Succeeded();
        string found = Tool.Run("analyze", Model, "--units", "-").Succeeded().Output;
        string edited = found.Replace("unit 1", "boiler").Replace("unit 2", "boiler");
        Tool.Pipe(history, ["fit", "-", "-o", Model, "--units", _folder.Write("units.csv", edited)]).Succeeded();

        Assert.Equal(
            ["", "unit 1", "unit 2", "unit 3"], Tool.Rows(found).Select(row => row["unit"]).Distinct().Order());
        Assert.Equal(edited.Split('\n').Order(), Tool.Run("analyze", Model, "--units", "-").Output.Split('\n').Order());
    }

    [Fact]
    public void The_summary_opens_with_the_site_and_events_carry_their_unit()
    {
        Tool.Pipe(Csv(_site.Next(1500)), ["fit", "-", "-o", Model]).Succeeded();
        int tag = _site.TagsOf(2)[0];
        Simulations.Table future = _site.Next(300).Spoil(tag, 100..200, (_, reading) => reading + 3);
        Tool run = Tool.Pipe(Csv(future), ["monitor", "-", "--model", Model, "--events", "-", "--min-event", "5"]);
        string unit = Tool.Rows(Tool.Run("analyze", Model, "--units", "-").Output)
            .First(row => row["tag"] == future.Tags[tag])["unit"];

        Assert.Equal([unit], run.Texts("unit"));
        Assert.Matches($@"(?s)in need of attention: 1 of 4\..*{unit} +1 +0 +{future.Tags[tag]}.*bias", run.Error);
    }

    [Fact]
    public void The_lasting_bias_that_analyze_promises_is_found()
    {
        Tool.Pipe(MixingPlant.Csv(1000, seed: 1), ["fit", "-", "-o", Model]).Succeeded();
        string line = Tool.Run("analyze", Model).Output.Split('\n').Last(line => line.Contains(" Sum "));
        double bias = double.Parse(line.Split("Sum")[1].Split(' ', StringSplitOptions.RemoveEmptyEntries)[0]);

        Assert.Contains("Sum", Suspects(bias));
        Assert.DoesNotContain("Sum", Suspects(bias / 4));

        string[] Suspects(double size) => Tool.Pipe(
            MixingPlant.Csv(300, seed: 2, (row, tag) => tag == "Sum" && row >= 200 ? size : 0),
            ["monitor", "-", "--model", Model, "-o", "-"]).Texts("suspects");
    }

    [Fact]
    public void An_input_is_never_blamed()
    {
        Tool.Pipe(MixingPlant.Csv(1000, seed: 1), ["fit", "-", "-o", Model, "--inputs", "A,B"]).Succeeded();
        string future = MixingPlant.Csv(200, seed: 2, (row, tag) => tag == "A" && row >= 100 ? 20 : 0);

        Assert.DoesNotContain("A", Tool.Pipe(future, ["monitor", "-", "--model", Model, "-o", "-"]).Texts("suspects"));
        Tool.Pipe(future, ["fit", "-", "-o", Model, "--inputs", "Summ"]).Failed(1, "The input 'Summ' is not a tag.");
    }

    [Theory]
    [InlineData("tag,unit\na,boiler\n\"b, c\",\n", "utf-8")]
    [InlineData("Unit;Tag\r\nboiler; a\r\n\r\n;b, c\r\n", "utf-16")]
    [InlineData("a\tboiler\nb, c\t", "utf-8")]
    public void A_units_file_reads_in_any_dialect(string text, string encodingName)
    {
        Encoding encoding = Encoding.GetEncoding(encodingName);
        using MemoryStream file = new([.. encoding.Preamble, .. encoding.GetBytes(text)]);
        Assert.Equal([new("a", "boiler"), new UnitMember("b, c", null)], UnitsFile.Read(file));
    }

    [Theory]
    [InlineData("", "units.csv: It names no tag")]
    [InlineData("tag,area\nA,1\n", "units.csv: Line 1: it must be a table of two columns")]
    [InlineData("tag,unit\nA,x\nB,x,y\n", "units.csv: Line 3 has too many cells")]
    [InlineData("tag,unit\n,x\n", "units.csv: Line 2 has no tag")]
    [InlineData("tag,unit\n\"A,x\n", "units.csv: A quote is never closed")]
    [InlineData("tag,unit\nMixx,x\n", "'Mixx', which is not a tag")]
    public void A_wrong_units_file_gets_its_line_and_cause(string text, string message) => Tool
        .Pipe(MixingPlant.Csv(100, seed: 1), ["fit", "-", "-o", Model, "--units", _folder.Write("units.csv", text)])
        .Failed(1, message);

    public void Dispose() => _folder.Dispose();

    private static string Csv(Simulations.Table table) => IO.Table.Lines(
        table.Values.Chunk(table.Columns).Select(row => string.Join(',', row)).Prepend(string.Join(',', table.Tags)));
}
