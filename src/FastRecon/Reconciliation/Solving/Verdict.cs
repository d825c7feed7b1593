namespace FastRecon.Reconciliation.Solving;

/// <summary>What a search has found in one snapshot.</summary>
internal sealed class Verdict
{
    /// <summary>The global test of the raw readings over its limit.</summary>
    public double Score { get; set; }

    public int DegreesOfFreedom { get; set; }

    /// <summary>Whether the last solve converged.</summary>
    public bool IsSolved { get; set; }

    /// <summary>Whether an inconsistency is left that the suspects do not explain.</summary>
    public bool IsUnexplained { get; set; }

    public List<int> Suspects { get; } = [];

    /// <summary>Meters that could take a suspect's place and explain the snapshot as well.</summary>
    public List<(int Suspect, int Rival)> Rivals { get; } = [];

    /// <summary>Enough suspects explain anything.</summary>
    public int MostSuspects => Math.Max(1, 2 * DegreesOfFreedom / 3);

    public bool HasTooManySuspects => Suspects.Count > MostSuspects;

    /// <summary>Whether what is left of χ² is many times its limit.</summary>
    public bool IsFarOff { get; set; }

    /// <summary>Whether the search went so wrong that its suspects are no place to go on from.</summary>
    public bool IsLost => !IsSolved || IsFarOff || HasTooManySuspects;

    public void Clear()
    {
        Suspects.Clear();
        Rivals.Clear();
        IsUnexplained = false;
    }

    /// <summary>
    /// Lists the meters whose faults the equations cannot tell from a suspect's, whatever the readings.
    /// </summary>
    public void AddTwins(Structure.Plan plan)
    {
        foreach (int suspect in Suspects)
        {
            int[] twins = plan.Twins[suspect];
            foreach (int twin in twins.AsSpan(0, Math.Min(twins.Length, Statistics.Ranking.Capacity)))
            {
                if (!Suspects.Contains(twin) && !Rivals.Contains((suspect, twin)))
                {
                    Rivals.Add((suspect, twin));
                }
            }
        }
    }
}
