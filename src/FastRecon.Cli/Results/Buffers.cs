namespace FastRecon.Cli.Results;

/// <summary>Scratch arrays that serve block after block.</summary>
internal static class Buffers
{
    /// <summary>
    /// Grows the array if it must, with room to spare, and returns its start. The contents are not kept.
    /// </summary>
    public static Span<T> Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            array = new T[length + (length / 4)];
        }

        return array.AsSpan(0, length);
    }
}
