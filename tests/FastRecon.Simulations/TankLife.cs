namespace FastRecon.Simulations;

/// <summary>
/// Hourly readings of a flow of 100 through a stock of 5,000, with two meters on each side of the tank.
/// </summary>
public static class TankLife
{
    public const int Fill = 1, Stock = 4;

    public const string Yaml = """
        streams:
          supply: {to: pump, sigma: 1}
          fill: {from: pump, to: tank, sigma: 1}
          draw: {from: tank, to: valve, sigma: 1}
          user: {from: valve, sigma: 1}
        nodes:
          tank: {stock: {sigma: 2}, per: h}
        """;

    /// <summary>Sound readings. The flow meters' errors have this correlation from one row to the next.</summary>
    public static Table Readings(int seed, double correlation = 0)
    {
        const double FlowOfUnitSigma = 1 / GrossErrors.RelativeSigma;
        Random random = new(-seed - 100);
        Network meters = new([.. Enumerable.Repeat(new Pipe(-1, -1, FlowOfUnitSigma), Stock)]);
        return new PlantLife(meters).Readings(seed, correlation)
            .Change((_, _, x) => x - FlowOfUnitSigma + 100)
            .WithColumn("tank.stock", _ => 5000 + (2 * random.Normal()));
    }
}
