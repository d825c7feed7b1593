using System.Globalization;
using System.Text;
using FastRecon.Cli;

namespace FastRecon.Tests.Cli;

/// <summary>One run of the tool, inside the test's process.</summary>
internal sealed record Tool(int Status, string Output, string Error)
{
    public static Tool Run(params string[] args) => Pipe("", args);

    public static Tool Pipe(string input, string[] args, CancellationToken cancellation = default)
    {
        using MemoryStream output = new();
        using StringWriter error = new();
        int status = App.Run(args, new(new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error), cancellation);
        return new(status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    /// <summary>The rows of a result without quoted cells, by column name.</summary>
    public static Dictionary<string, string>[] Rows(string csv)
    {
        string[][] lines = [.. csv.TrimEnd('\n').Split('\n').Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public string[] Texts(string column) => [.. Rows(Succeeded().Output).Select(row => row[column])];

    public double[] Numbers(string column) =>
        [.. Texts(column).Select(cell => cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture))];

    public Tool Succeeded()
    {
        Assert.True(Status == 0, Error);
        return this;
    }

    public void Failed(int status, string message)
    {
        Assert.Contains(message, Error);
        Assert.Equal((status, ""), (Status, Output));
    }
}
