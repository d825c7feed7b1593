using System.Globalization;
using FastRecon.IO.Values;
using Spectre.Console;

namespace FastRecon.Cli;

/// <summary>
/// What a command tells a person when it ends. Users' names are printed as they are, never as markup.
/// </summary>
internal sealed class Summary
{
    private const int UnlimitedWidth = 1000;
    private readonly List<Action<TextWriter, Func<IAnsiConsole>>> _parts = [];
    private readonly List<string> _notes = [];

    /// <summary>
    /// A quantity to four significant digits, without an exponent where a person would not write one.
    /// </summary>
    public static string Number(double value) => double.IsNaN(value) ? ""
        : value.ToString(Math.Abs(value) is >= 1000 and < 1e9 ? "0" : "G4", CultureInfo.InvariantCulture);

    public static string Signed(double value) => value > 0 ? $"+{Number(value)}" : Number(value);

    public static string Share(long part, long whole) =>
        part > 0 && 1000 * part < whole
            ? "<0.1%"
            : string.Create(CultureInfo.InvariantCulture, $"{100.0 * part / Math.Max(1, whole):0.#}%");

    public void Line(string text = "") => _parts.Add((writer, _) => writer.WriteLine(Wording.Printable(text)));

    /// <summary>A line about how the run went, which is printed after the findings.</summary>
    public void Note(string text) => _notes.Add(text);

    public void Table(string[] headings, IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows];
        _parts.Add((_, console) => console().Write(Render(headings, cells)));
    }

    public void Print(Terminal terminal, bool onError)
    {
        using TextWriter output = terminal.OpenText();
        (TextWriter writer, bool isScreen) = onError
            ? (terminal.Error, terminal.ErrorIsScreen)
            : (output, terminal.OutputIsScreen);
        if (_notes.Count > 0)
        {
            Line();
            _notes.Distinct().ToList().ForEach(Line);
        }

        _parts.ForEach(part => part(writer, () => CreateConsole(writer, isScreen)));
    }

    private static Grid Render(string[] headings, string[][] rows)
    {
        Grid grid = new();
        foreach (int column in Enumerable.Range(0, headings.Length))
        {
            bool isNumeric = column > 0
                && rows.All(row => row[column].Length == 0 || NumberText.IsNumber(row[column].Trim('%', '<')));
            grid.AddColumn(
                new GridColumn { Alignment = isNumeric ? Justify.Right : Justify.Left, Padding = new(2, 0, 0, 0) });
        }

        grid.AddRow([.. headings.Select(heading => new Text(heading, new Style(decoration: Decoration.Bold)))]);
        Array.ForEach(rows, row => grid.AddRow([.. row.Select(cell => new Text(Wording.Printable(cell)))]));
        return grid;
    }

    private static IAnsiConsole CreateConsole(TextWriter writer, bool isScreen)
    {
        bool isStyled = isScreen && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        IAnsiConsole console = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = isStyled ? AnsiSupport.Detect : AnsiSupport.No,
            ColorSystem = isStyled ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.No,
            // The defaults turn colour on under a build server, even when redirected.
            Enrichment = new() { UseDefaultEnrichers = false },
        });
        console.Profile.Width = isScreen && Console.WindowWidth > 0 ? Console.WindowWidth : UnlimitedWidth;
        return console;
    }
}
