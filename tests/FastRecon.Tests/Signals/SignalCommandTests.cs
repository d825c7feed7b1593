using System.Globalization;
using System.Text;
using FastRecon.Cli;

namespace FastRecon.Tests.Signals;

/// <summary>Runs the tool in this process on files in a folder of the test's own.</summary>
public abstract class SignalCommandTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("fastrecon-");

    public void Dispose()
    {
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static Outcome Run(string options, params string[] files)
    {
        using MemoryStream output = new();
        using StringWriter error = new();
        int status = App.Run([.. options.Split(' ').Select(word => string.Format(word, files))], new(Stream.Null, output, error));
        return new(status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    protected string Write(string name, IEnumerable<string> lines)
    {
        string path = Path.Combine(_folder.FullName, name);
        File.WriteAllLines(path, lines);
        return path;
    }

    protected sealed record Outcome(int Status, string Output, string Error)
    {
        public string[] Texts(string column)
        {
            Assert.True(Status == 0, Error);
            string[][] rows = [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.TrimEnd().Split(','))];
            return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], column)])];
        }

        public double[] Numbers(string column) =>
            Array.ConvertAll(Texts(column), cell => cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture));
    }
}
