using System.Runtime.CompilerServices;
using System.Text;

namespace FastRecon.IO.Values;

/// <summary>
/// Numbers the distinct words of a column, and keeps one string for each. Tags come in the same order time after time,
/// so the word that followed the last one before is tried ahead of any hashing.
/// </summary>
internal sealed class WordIndex
{
    private const int LongestOnStack = 256;
    private readonly Dictionary<string, int> _numbers = [];
    private string[] _words = new string[16];
    private int[] _successors = new int[16];
    private int _last;

    public int Count { get; private set; }

    public string this[int number] => _words[number];

    /// <summary>The word's number. A new word gets the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(ReadOnlySpan<char> word)
    {
        int guess = _successors[_last];
        _last = Count > 0 && word.SequenceEqual(_words[guess]) ? guess : LookUp(word);
        return _last;
    }

    /// <summary>The same for a word that is mostly the very string that it was the last time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(string? word)
    {
        int guess = _successors[_last];
        if (Count > 0 && ReferenceEquals(word, _words[guess]))
        {
            return _last = guess;
        }

        int number = Add(word.AsSpan());
        _words[number] = word ?? "";
        return number;
    }

    /// <summary>The number of a word in ASCII, or -1 if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ReadOnlySpan<byte> word)
    {
        int guess = _successors[_last];
        return Count > 0 && Ascii.Equals(word, _words[guess]) ? _last = guess : LookUp(word);
    }

    /// <summary>The one string with this text, or null for no text.</summary>
    public string? Share(ReadOnlySpan<char> word) => word.IsEmpty ? null : this[Add(word)];

    private int LookUp(ReadOnlySpan<byte> word)
    {
        Span<char> letters = word.Length <= LongestOnStack ? stackalloc char[word.Length] : new char[word.Length];
        Ascii.ToUtf16(word, letters, out _);
        return _numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(letters, out int number)
            ? _last = _successors[_last] = number
            : -1;
    }

    private int LookUp(ReadOnlySpan<char> word)
    {
        if (!_numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(word, out int number))
        {
            if (Count == _words.Length)
            {
                Array.Resize(ref _words, 2 * Count);
                Array.Resize(ref _successors, 2 * Count);
            }

            number = Count++;
            _words[number] = word.ToString();
            _numbers.Add(_words[number], number);
        }

        _successors[_last] = number;
        return number;
    }
}
