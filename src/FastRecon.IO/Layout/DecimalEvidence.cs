using FastRecon.IO.Cells;
using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// Gathers what a file's numbers say about its decimal mark. 1,204 says nothing; 81,25 and 1,204.5 do.
/// </summary>
internal sealed class DecimalEvidence(CellSource source)
{
    private long _points, _commas;
    private (long Line, string Text)? _doubt;

    public char? Proven => _points + _commas == 0 ? null : _points >= _commas ? '.' : ',';

    /// <summary>
    /// Where commas separate the cells, a decimal point needs no proof unless a number has a comma in it.
    /// </summary>
    public bool IsSettled =>
        Proven is not null || (source.Separator is ',' or null && _doubt?.Text.Contains(',') != true);

    public void Add(ReadOnlySpan<char> text, long line)
    {
        if (!text.ContainsAny('.', ','))
        {
            return;
        }

        bool withPoint = NumberText.TryParse(text, '.', out _), withComma = NumberText.TryParse(text, ',', out _);
        _points += withPoint && !withComma ? 1 : 0;
        _commas += withComma && !withPoint ? 1 : 0;
        if (withPoint && withComma && (_doubt is null || (text.Contains(',') && !_doubt.Value.Text.Contains(','))))
        {
            _doubt = (line, text.ToString());
        }
    }

    /// <param name="elsewhere">What the other files of the series prove.</param>
    /// <param name="remarks">Receives a warning when the choice rests on custom alone.</param>
    public char Decide(char? elsewhere, Remarks remarks)
    {
        if (Proven is not null || _doubt is not (long line, string text)
            || (source.Separator == ',' && !text.Contains(',')))
        {
            return Proven ?? '.';
        }

        if (elsewhere is char mark)
        {
            return mark;
        }

        if (text.Contains(',') || source.Separator == ';')
        {
            throw source.Error(
                line,
                $"{Wording.Quote(text)} may have a decimal mark or a thousands separator, "
                    + "and no other number settles it. "
                    + "Give --decimal point or --decimal comma.");
        }

        remarks.Warn(
            $"{source.Place(line)}: {Wording.Quote(text)} was read with a decimal point. "
                + "If the point separates thousands, give --decimal comma.");
        return '.';
    }
}
