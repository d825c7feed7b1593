namespace FastRecon.Simulations;

public static class Noise
{
    /// <summary>A standard normal draw (Box and Muller).</summary>
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public static double Uniform(this Random random, double low, double high) =>
        low + ((high - low) * random.NextDouble());

    public static int Sign(this Random random) => (2 * random.Next(2)) - 1;

    /// <summary>So many different numbers below n, in random order.</summary>
    public static int[] Choose(this Random random, int n, int count)
    {
        int[] all = [.. Enumerable.Range(0, n)];
        random.Shuffle(all);
        return all[..count];
    }
}
