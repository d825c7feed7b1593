using FastRecon.IO.Values;

namespace FastRecon.IO.Layout;

/// <summary>
/// Tells a column of text from a tag that shows status text. A tag has a number sooner or later, and few different
/// words.
/// </summary>
internal sealed class ColumnEvidence(Channel channel, IReadOnlyList<string> missing)
{
    private const int MostStatuses = 20;
    private readonly HashSet<string> _words = [];
    private long _numbers, _texts;
    private bool _hasUnknownWords;

    public Channel Channel { get; } = channel;

    public bool HasNumbers => _numbers > 0;

    public IReadOnlySet<string> Words => _words;

    public bool IsSettled => HasNumbers || IsVaried || (_words.Count > 0 && !_hasUnknownWords);

    private bool IsVaried => _words.Count > MostStatuses;

    public void AddNumber() => _numbers++;

    public void Add(ReadOnlySpan<char> text)
    {
        if (NumberText.IsNumber(text))
        {
            _numbers++;
        }
        else if (!text.IsEmpty)
        {
            _texts++;
            if (!IsVaried && _words.GetAlternateLookup<ReadOnlySpan<char>>().Add(text))
            {
                string word = text.ToString();
                _hasUnknownWords |=
                    !Vocabulary.IsStatus(word) && !missing.Contains(word, StringComparer.OrdinalIgnoreCase);
            }
        }
    }

    /// <param name="statuses">The words that stand among numbers in the file's other columns.</param>
    public bool IsText(IReadOnlySet<string> statuses) =>
        HasNumbers ? IsVaried && _texts > _numbers : _hasUnknownWords && !_words.IsSubsetOf(statuses);
}
