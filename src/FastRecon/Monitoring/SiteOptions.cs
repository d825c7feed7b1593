namespace FastRecon.Monitoring;

/// <summary>Puts a tag in a unit.</summary>
/// <param name="Tag">The tag. If it is listed again, it also explains that other unit.</param>
/// <param name="Unit">The unit's name, or null to watch the tag by itself.</param>
public sealed record UnitMember(string Tag, string? Unit);

/// <summary>The choices for <see cref="SiteModel.Fit"/>. The defaults suit most plants.</summary>
public sealed record SiteOptions
{
    /// <summary>The robust fit of each unit, the false alarm rate, and any lagged or derived variables.</summary>
    public PcaOptions Pca { get; init; } = new();

    /// <summary>Set points, modes and weather: they explain other tags and are never blamed.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>Overrides the units that the history shows. Tags that it leaves out are grouped as usual.</summary>
    public IReadOnlyList<UnitMember> Units { get; init; } = [];

    /// <summary>
    /// Makes one unit of all the tags, however many. So does any method but the default, or a number of components,
    /// unless <see cref="Units"/> are given.
    /// </summary>
    public bool OneUnit { get; init; }

    internal bool WantsOneUnit =>
        Units.Count == 0 && (OneUnit || Pca.Method != PcaMethod.Robust || Pca.Components is not null);

    /// <summary>Refuses what can be refused before any row is read.</summary>
    internal SiteOptions Checked(IReadOnlyList<string> tags)
    {
        Require.That(
            tags.Count <= SiteModel.MostTags,
            FormattableString.Invariant(
                $"A model has at most {SiteModel.MostTags:N0} tags, and there are {tags.Count:N0}. ")
                + "Fit each area of the site by itself.");
        NameIndex names = new(tags);
        if (Inputs.FirstOrDefault(input => names.Find(input) < 0) is string input)
        {
            throw new InputException($"The input '{input}' is not a tag.{names.Suggestion(input)}");
        }

        return Units.FirstOrDefault(member => names.Find(member.Tag) < 0) is UnitMember member
            ? throw new InputException(
                $"The units name '{member.Tag}', which is not a tag.{names.Suggestion(member.Tag)}")
            : this;
    }
}
