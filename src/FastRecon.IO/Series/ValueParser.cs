using System.Runtime.CompilerServices;
using FastRecon.IO.Cells;
using FastRecon.IO.Layout;
using FastRecon.IO.Values;

namespace FastRecon.IO.Series;

/// <summary>
/// Reads one reading, with its quality, and counts it if it is bad. Any number of threads may share it.
/// </summary>
internal sealed class ValueParser(FilePlan plan, TableOptions options)
{
    private readonly double[] _sentinels = [.. options.Missing
        .Select(text => NumberText.TryParseEitherMark(text, out double value) ? value : double.NaN)
        .Where(double.IsFinite)];

    public bool HasSentinels => _sentinels.Length > 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Read(CellRows row, Channel channel, string tag, ParsedChunk chunk)
    {
        if (channel.Quality?.IsGood(row, plan.Source) == false)
        {
            chunk.Bad.Add(tag, $"quality {row[channel.Quality.Column]}");
            return double.NaN;
        }

        int column = channel.Column;
        for (int i = 0; i < channel.Alternatives.Length && row.IsEmpty(column); i++)
        {
            column = channel.Alternatives[i];
        }

        return row.TryPlainNumber(column, plan.DecimalMark, out double value) && !_sentinels.AsSpan().Contains(value)
            ? value
            : ReadText(row, row[column], channel, tag, chunk);
    }

    private double ReadText(CellRows row, ReadOnlySpan<char> text, Channel channel, string tag, ParsedChunk chunk)
    {
        if (text.IsEmpty)
        {
            return TableBlock.Absent;
        }

        double value = row.Stored(channel.Column);
        bool isNumber = !double.IsNaN(value) || NumberText.TryParse(text, plan.DecimalMark, out value)
            || TryQuantity(row, text, channel, tag, out value);
        if (isNumber && !_sentinels.AsSpan().Contains(value))
        {
            return value;
        }

        if (plan.Layout != TableLayout.Wide && States.TryParse(text, out double state)
            && !options.Missing.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase))
        {
            return state;
        }

        if (!isNumber && text.ContainsAnyInRange('0', '9'))
        {
            CheckNearNumber(row, text, tag, chunk);
        }

        chunk.Bad.Add(tag, text);
        return double.NaN;
    }

    private bool TryQuantity(CellRows row, ReadOnlySpan<char> text, Channel channel, string tag, out double value)
    {
        value = double.NaN;
        try
        {
            return channel.Units?.TryRead(text, plan.DecimalMark, tag, out value) == true;
        }
        catch (FormatException error)
        {
            throw plan.Source.Error(row.Line, error.Message);
        }
    }

    private void CheckNearNumber(CellRows row, ReadOnlySpan<char> text, string tag, ParsedChunk chunk)
    {
        if (NumberText.TryParse(text, NumberText.OtherMark(plan.DecimalMark), out _))
        {
            string mark = plan.DecimalMark == '.' ? "point" : "comma";
            throw plan.Source.Error(
                row.Line,
                $"{Wording.Quote(text)} under '{tag}' does not fit the decimal {mark} of this file. See --decimal.");
        }

        chunk.NearNumber ??= text is ['[' or '#', ..] || char.IsLetter(text[0]) ? null : (row.Line, text.ToString());
    }
}
