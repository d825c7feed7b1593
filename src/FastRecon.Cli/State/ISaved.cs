namespace FastRecon.Cli.State;

/// <summary>What the tool itself remembers from one run to the next, beside the stream's own state.</summary>
internal interface ISaved
{
    void Save(BinaryWriter state);

    void Restore(BinaryReader state);
}
