using System.Runtime.CompilerServices;
using FastRecon.IO.Values;

namespace FastRecon.IO.Cells;

/// <summary>A file as rows of cells, whatever its format. It can be read any number of times.</summary>
internal abstract class CellSource(string name)
{
    /// <summary>The file, as messages call it.</summary>
    public string Name { get; } = name;

    /// <summary>The character between cells, in a text file.</summary>
    public virtual char? Separator => null;

    /// <summary>The format itself says that the first row holds the names.</summary>
    public virtual bool HasNames => false;

    /// <summary>It is a workbook whose serial dates count from 1904.</summary>
    public virtual bool CountsFrom1904 => false;

    /// <summary>The columns that the file itself says identify its rows.</summary>
    public virtual IReadOnlyList<string> IndexColumns => [];

    /// <summary>The file in pieces that can be read on different threads. The caller disposes of each.</summary>
    public abstract IEnumerable<CellRows> Chunks();

    /// <summary>The same pieces, from a format that can use several threads to make each.</summary>
    public virtual IEnumerable<CellRows> Chunks(int threads) => Chunks();

    /// <summary>Every row in turn, as a cursor that stands on it.</summary>
    public IEnumerable<CellRows> Rows()
    {
        foreach (CellRows chunk in Chunks())
        {
            using (chunk)
            {
                while (chunk.MoveNext())
                {
                    yield return chunk;
                }
            }
        }
    }

    public string Place(long line) => $"{Name}, {(Separator is null ? "row" : "line")} {line}";

    public InputException Error(long line, string cause) => new($"{Place(line)}: {cause}");

    public InputException Error(string cause, Exception? inner = null) => new($"{Name}: {cause}", inner);

    /// <summary>Runs a call into a format's library, which may throw anything at a damaged file.</summary>
    protected T Decode<T>(string format, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error)
            when (error is not (InputException or OperationCanceledException or DllNotFoundException))
        {
            throw Error(
                $"it is damaged, or not {format} that can be read ({Wording.Printable(error.Message).TrimEnd('.')}).",
                error);
        }
    }
}

/// <summary>A cursor over consecutive rows of cells.</summary>
internal abstract class CellRows : IDisposable
{
    /// <summary>The number of cells in this row.</summary>
    public int Count { get; protected set; }

    /// <summary>Where this row starts in the file, from 1.</summary>
    public long Line { get; protected set; }

    /// <summary>About how many rows there are.</summary>
    public int ExpectedRows { get; init; }

    /// <summary>The share of the file that lies before the end of these rows.</summary>
    public double Progress { get; init; }

    /// <summary>A cell's text without padding or quotes, or nothing beyond the row's end.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    public abstract bool MoveNext();

    /// <summary>
    /// The cell's value if the file stores it as a number, so that no spelling is in doubt. Otherwise NaN.
    /// </summary>
    public virtual double Stored(int column) => double.NaN;

    /// <summary>The quick way to a number. False means only that the cell needs a closer look.</summary>
    public virtual bool TryPlainNumber(int column, char mark, out double value) =>
        !double.IsNaN(value = Stored(column));

    /// <summary>
    /// Reads the plain numbers of some columns in order, with NaN for other cells. Returns false if there are any.
    /// </summary>
    public virtual bool TryPlainNumbers(ReadOnlySpan<int> columns, char mark, Span<double> values)
    {
        values.Fill(double.NaN);
        return TryFillIn(columns, mark, values);
    }

    /// <summary>The cell's value if the file stores it as a time, or in a spelling that leaves no doubt.</summary>
    public virtual bool TryStoredTime(int column, out Stamp stamp)
    {
        stamp = default;
        return false;
    }

    public virtual bool IsEmpty(int column) => this[column].IsEmpty;

    public bool IsBlankFrom(int first)
    {
        for (int column = first; column < Count; column++)
        {
            if (!IsEmpty(column))
            {
                return false;
            }
        }

        return true;
    }

    public string[] ToStrings()
    {
        string[] cells = new string[Count];
        for (int column = 0; column < cells.Length; column++)
        {
            cells[column] = this[column].ToString();
        }

        return cells;
    }

    public virtual void Dispose()
    {
    }

    /// <summary>The same for those values that are still NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected bool TryFillIn(ReadOnlySpan<int> columns, char mark, Span<double> values)
    {
        bool hasAll = true;
        for (int j = 0; j < values.Length; j++)
        {
            if (double.IsNaN(values[j]) && !TryPlainNumber(columns[j], mark, out values[j]))
            {
                values[j] = double.NaN;
                hasAll = false;
            }
        }

        return hasAll;
    }
}
